"""Small strict tables that users bring to a valuation: one bad cell makes the file unusable."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from pensionlens.errors import InputError, did_you_mean
from pensionlens.study.base import InputFile
from pensionlens.tabular.table import Table, header_key, read_table

_PLAIN_FILE = "Save the table alone as a UTF-8 CSV file, with decimal points and no thousands separators."


@contextmanager
def _without_a_study() -> Iterator[None]:
    """The readers settle an ambiguous file by a key of the study file, and these tables have none."""
    try:
        yield
    except InputError as error:
        if error.setting is None:
            raise
        raise InputError(
            error.problem, _PLAIN_FILE, file=error.file, row=error.row, column=error.column
        ) from None


@dataclass(frozen=True)
class UserTable:
    table: Table

    @classmethod
    def read(cls, path: str | Path, expected: Collection[str]) -> "UserTable":
        if not Path(path).is_file():
            raise InputError("there is no such file.", "Check the path.", file=path)
        with _without_a_study():
            return cls(read_table(InputFile(Path(path), str(path)), expected))

    @property
    def label(self) -> str:
        return self.table.file.label

    def notes(self, known: Collection[str]) -> list[str]:
        """What the reader skipped or inferred, and each column that is not among those `known`."""
        keys, absent = set(map(header_key, known)), [name for name in known if not self.has(name)]
        unread = [name for name in self.table.cells.columns if name and header_key(name) not in keys]
        hints = [f"Column '{name}' is not read. {did_you_mean(name, absent)}".strip() for name in unread]
        return [*self.table.notes, *hints]

    def only(self, rows: pd.Series) -> "UserTable":
        return UserTable(replace(self.table, cells=self.table.cells[rows]))

    def has(self, column: str) -> bool:
        return self.table.find(column) is not None

    def text(self, column: str) -> pd.Series:
        return self.table.require(column, "Add it.")

    def numbers(
        self,
        column: str,
        low: float,
        high: float,
        *,
        optional: bool = False,
        whole: bool = False,
        remedy: str = "",
    ) -> pd.Series:
        """By row. An optional column may be absent or have gaps, which come as NaN.

        In a column of chances, from 0 to 1, a cell written as 1.2% is 0.012.
        """
        if optional and not self.has(column):
            return pd.Series(float("nan"), index=self.table.cells.index)
        with _without_a_study():
            parsed = self.table.numbers(self.text(column), below_1000=max(high, -low) < 1000)
        values = parsed.or_refuse(self.label, "a number")
        if parsed.in_percent is not None and (low, high) == (0, 1):
            values = values.mask(parsed.in_percent, values / 100)
        if not optional:
            self.refuse(values.isna(), column, "is not a number, and this column needs one.", "Fill it in.")
        outside = (values < low) | (values > high)
        self.refuse(outside, column, f"is not between {low:g} and {high:g}.", remedy or "Correct it.")
        if whole:
            self.refuse(values % 1 > 0, column, "is not a whole number.", "Correct it.")
        return values

    def refuse(self, faulty: pd.Series, column: str, problem: str, remedy: str) -> None:
        """Raise for the first faulty row, quoting its cell ahead of `problem`."""
        if not faulty.any():
            return
        row, count = int(faulty.idxmax()), int(faulty.sum())
        cell = self.text(column)[row] if self.has(column) else ""
        subject = f"'{cell}'" if cell else "an empty cell"
        others = f" {count:,} rows are like this." if count > 1 else ""
        raise InputError(f"{subject} {problem}{others}", remedy, file=self.label, row=row, column=column)
