"""The invented report that ships, so that `assess` can be tried with no file."""

from pathlib import Path

EXAMPLE = Path(__file__).parents[1] / "starter" / "synthetic-report.md"
SYNTHETIC = "Synthetic example: the company and its report are invented."


def is_example(path: Path) -> bool:
    """By its content, so that a copy is labelled too."""
    content = EXAMPLE.read_bytes()
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
