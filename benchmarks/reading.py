"""CPU time and memory of reading scheme files, beside pandas.read_csv on the same synthetic panel."""

import argparse
import resource
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from pensionlens.ingest.reading import examine_file
from pensionlens.simulation.demo import synthetic_panel
from pensionlens.simulation.demo_curves import synthetic_curves
from pensionlens.study.base import InputFile


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def write_copies(panel: pd.DataFrame, path: Path, rows: int, dialect: dict[str, str]) -> None:
    """The panel again and again under new ids."""
    header, *lines = panel.to_csv(index=False, lineterminator="\n", **dialect).splitlines(keepends=True)
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.write(header)
        stream.writelines(f"C{at // len(lines)}{lines[at % len(lines)]}" for at in range(rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=250_000)
    parser.add_argument("--clean-only", action="store_true", help="skip the file with decimal commas")
    arguments = parser.parse_args()
    panel = synthetic_panel(synthetic_curves(), seed=0).inputs
    dialects: dict[str, dict[str, str]] = {"clean": {}, "decimal commas": {"sep": ";", "decimal": ","}}
    with TemporaryDirectory() as folder:
        file = InputFile(Path(folder) / "synthetic.csv", "synthetic.csv")
        for name, dialect in list(dialects.items())[: 1 if arguments.clean_only else None]:
            write_copies(panel, file.path, arguments.rows, dialect)
            ours = cpu_seconds(lambda: examine_file(file))
            peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
            theirs = cpu_seconds(lambda dialect=dialect: pd.read_csv(file.path, **dialect))
            print(
                f"{name}: {arguments.rows:,} rows read and checked in {ours:.1f} CPU s, peak {peak_gb:.1f} GB"
            )
            print(f"  {ours / theirs:.1f} times pandas.read_csv, which only reads")


if __name__ == "__main__":
    main()
