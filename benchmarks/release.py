"""A whole run beside the same run by release 53ff927, which is taken from this repository's history.

    pip install pandera==0.37.1  # Only the release needs it.
    python benchmarks/release.py [ROUNDS]

The panels are the demo's, with 80% of durations missing. Each run starts with no stored model or curve, and with
a Prefect database that has been used once. Time is the best of the rounds, and memory the peak of the sum over
all of a run's processes. Exits with 1 if a target is missed.
"""

import io
import os
import resource
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import psutil
from pipeline import demo_of

REPOSITORY, RELEASE = Path(__file__).resolve().parents[1], "53ff927"
# Rows, the options of `run`, and the largest share of the release's time that is allowed.
CASES = [(25_000, ["--no-prefect"], 0.5), (2_500, [], 0.6)]


def release_source(folder):
    archive = subprocess.check_output(["git", "archive", RELEASE, "src"], cwd=REPOSITORY)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder / "src"


def cpu_seconds():
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def measured(source, scratch, *arguments):
    """Seconds, CPU seconds and peak megabytes."""
    workspace = Path(tempfile.mkdtemp(dir=scratch))
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT")} | {
        "PYTHONPATH": str(source),
        "PREFECT_HOME": str(scratch / "prefect"),
        "PENSIONLENS_WORKSPACE": str(workspace),
        "PENSIONLENS_CACHE": str(workspace / "cache"),
    }
    command, log = [sys.executable, "-m", "pensionlens", *map(str, arguments)], workspace / "log"
    start, cpu_start, peak = time.perf_counter(), cpu_seconds(), 0
    with log.open("w") as stream:
        run = psutil.Popen(command, cwd=workspace, env=environment, stdout=stream, stderr=stream)
        while run.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(process.memory_info().rss for process in [run, *run.children(True)]))
            time.sleep(0.1)
    if run.returncode:
        sys.exit(log.read_text())
    return time.perf_counter() - start, cpu_seconds() - cpu_start, peak / 1e6


def main(scratch, rounds):
    if not find_spec("pandera"):
        sys.exit("The release needs a library that we no longer do: pip install pandera==0.37.1")
    sources, missed = [release_source(scratch), REPOSITORY / "src"], False
    for source in sources:
        subprocess.run([sys.executable, "-m", "compileall", "-q", source], check=True)
    measured(sources[1], scratch, "simulate", "--reps", 2)
    print("| Run | Seconds | CPU seconds | Peak MB | Target |\n|---|---:|---:|---:|---|")
    for rows, options, allowed in CASES:
        study = demo_of(scratch, rows)
        runs = [
            [measured(source, scratch, "run", study, *options) for source in sources] for _ in range(rounds)
        ]
        before, now = (
            [min(figures) for figures in zip(*side, strict=True)] for side in zip(*runs, strict=True)
        )
        met = now[0] <= allowed * before[0] and now[2] <= before[2]
        missed |= not met
        cells = " | ".join(
            f"{new:,.1f} / {old:,.1f} = {new / old:.2f}" for new, old in zip(now, before, strict=True)
        )
        title = f"{rows:,} rows, {' '.join(options) or 'under Prefect'}"
        print(f"| {title} | {cells} | {allowed}: {'met' if met else 'missed'} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(Path(folder), int(sys.argv[1]) if sys.argv[1:] else 2))
