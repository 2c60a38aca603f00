"""The pipeline at three sizes, by step, beside `plain_script.py`.

    python benchmarks/pipeline.py [ROWS ...]

Each size runs in a fresh process, with no stored model or curve. Imports are timed apart from the steps.
Exits with 1 if ten times the rows costs over 12 times the time or 10 times the memory.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from itertools import pairwise
from pathlib import Path

SIZES = [2_500, 25_000, 250_000]
ROWS_PER_SPONSOR = 2538 / 389
SLOW_IMPORTS = ("sklearn.ensemble", "sklearn.svm", "pensionlens.reporting.shared.charts", "altair")


def measure_run(study_file):
    start = time.perf_counter()
    from pensionlens import load_study, open_run
    from pensionlens.pipeline.sequence import STEPS, run_step, run_steps
    from pensionlens.runs.draft import RunRequest
    from pensionlens.storage.workspace import Workspace

    for module in (*SLOW_IMPORTS, *(f"pensionlens.pipeline.steps.{name}" for name in STEPS)):
        import_module(module)
    seconds = {"imports": time.perf_counter() - start}

    def timed_step(name, folder):
        began = time.perf_counter()
        run_step(name, folder)
        seconds[name] = time.perf_counter() - began

    root = Path(study_file).parents[2]
    request = RunRequest(Workspace(root, root / "cache"))
    run = open_run(run_steps(load_study(study_file), request, runner=timed_step))
    seconds["total"] = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    b = run.estimates.query("spec == 'controls' and term == 'adj_ratio_duration'")["estimate"].item()
    report_mb = (run.path / "report.html").stat().st_size / 1e6
    print(json.dumps({"seconds": seconds, "peak_mb": peak, "report_mb": report_mb, "b": b}))


def demo_of(folder, rows):
    from pensionlens.simulation.demo import write_demo
    from pensionlens.storage.workspace import Workspace

    return write_demo(Workspace(Path(folder)), sponsors=round(rows / ROWS_PER_SPONSOR))


def in_fresh_process(*arguments):
    return json.loads(subprocess.check_output([sys.executable, *map(str, arguments)]))


def cells(ours, plain):
    seconds, theirs = ours["seconds"], plain["seconds"]
    steps = {
        step: f"{time:.2f}" + (f" ({theirs[step]:.2f})" if step in theirs else "")
        for step, time in seconds.items()
    }
    return steps | {
        "shared steps, ours over plain": f"{sum(seconds[step] for step in theirs) / sum(theirs.values()):.2f}",
        "peak memory, MB": f"{ours['peak_mb']:,.0f}",
        "report.html, MB": f"{ours['report_mb']:.1f}",
        "b, Table 6": f"{ours['b']:.3f} ({plain['b']:.3f})",
    }


def markdown_table(corner, sizes, columns):
    lines = [[corner, *(f"{rows:,} rows" for rows in sizes)], ["---", *["---:"] * len(sizes)]]
    lines += [[label, *(column[label] for column in columns)] for label in columns[0]]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main(sizes):
    ours, columns = {}, []
    for rows in sizes:
        with tempfile.TemporaryDirectory() as folder:
            study = Path(in_fresh_process(__file__, "--write", folder, rows))
            ours[rows] = in_fresh_process(__file__, "--measure", study)
            plain = in_fresh_process(Path(__file__).with_name("plain_script.py"), study.parent)
        columns.append(cells(ours[rows], plain))

    print(markdown_table("Seconds (plain script)", sizes, columns))
    missed = False
    for small, large in pairwise(sizes):
        time_ratio = ours[large]["seconds"]["total"] / ours[small]["seconds"]["total"]
        memory_ratio = ours[large]["peak_mb"] / ours[small]["peak_mb"]
        print(
            f"{small:,} to {large:,} rows: {time_ratio:.1f} times the time, {memory_ratio:.1f} times the memory"
        )
        missed |= time_ratio > 1.2 * large / small or memory_ratio > large / small
    return int(missed)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--measure", study_file]:
            measure_run(study_file)
        case ["--write", folder, rows]:
            print(json.dumps(str(demo_of(folder, int(rows)))))
        case sizes:
            sys.exit(main([int(rows) for rows in sizes] or SIZES))
