"""Users' text, made safe for file names and CSV cells."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    import pandas as pd

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def safe_file_name(text: str) -> str:
    """Letters of any script, digits, '-' and '_': never a path, a hidden file or a device."""
    name = re.sub(r"[^\w-]+", "-", text).strip("-")[:60] or "unnamed"
    return f"{name}_" if _WINDOWS_DEVICES.fullmatch(name) else name


def write_csv(frame: "pd.DataFrame", target: Path | TextIO) -> None:
    """UTF-8 CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    from pensionlens.storage.csv_lines import csv_chunks

    if isinstance(target, Path):
        with target.open("w", encoding="utf-8", newline="") as stream:
            stream.writelines(csv_chunks(frame))
    else:
        target.writelines(csv_chunks(frame))
