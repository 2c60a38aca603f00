"""A grid's header and the rows under it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from pensionlens.errors import InputError, NothingToReadError, did_you_mean
from pensionlens.study.base import InputFile
from pensionlens.study.dialect import INFERRED, Dialect
from pensionlens.tabular.body import data_rows, filled_cells, misshapen_rows
from pensionlens.tabular.grid import read_sheets
from pensionlens.tabular.numbers import EITHER, POINT, shown_mark
from pensionlens.tabular.sheet import Sheet, header_key, to_arrow
from pensionlens.tabular.values import Parsed, parse_dates, parse_numbers

__all__ = ["Table", "find_header", "header_key", "read_table", "several_sheets", "table_in"]

_MARK_SAMPLE_ROWS = 500
# Where no number shows its decimal mark: a file with commas between its cells uses points, and one with
# semicolons may use either.
_MARK_BY_DELIMITER: dict[str | None, str] = {",": POINT, ";": EITHER}


@dataclass(frozen=True)
class Table:
    file: InputFile
    header_row: int
    cells: pd.DataFrame  # Text under the file's own headers, indexed by row.
    dialect: Dialect
    delimiter: str | None
    notes: tuple[str, ...]  # What was inferred, in plain words.
    broken_rows: pd.Series  # Why each row whose cells cannot be trusted cannot.
    uneven_rows: pd.Index  # Rows with another number of cells than the rest.
    codes: dict[str, pd.Series]  # As a sheet's.

    @cached_property
    def keys(self) -> list[str]:
        return [header_key(name) for name in self.cells.columns]

    @cached_property
    def shown_mark(self) -> str | None:
        """The decimal mark that the table's numbers show, if any does."""
        step = 1 + len(self.cells) // _MARK_SAMPLE_ROWS
        samples = (to_arrow(column) for _, column in self.cells.iloc[::step].items())
        return shown_mark(pa.chunked_array([chunk for each in samples for chunk in each.chunks]))

    @property
    def decimal_mark(self) -> str | None:
        """For a column that does not show its own."""
        return self.shown_mark or _MARK_BY_DELIMITER.get(self.delimiter)

    def find(self, header: str, *, exact_first: bool = False) -> pd.Series | None:
        """The column under `header`, whatever its case or spacing. `exact_first` tells '+1%' from '-1%'."""
        wanted = header_key(header)
        places = [at for at, key in enumerate(self.keys) if key == wanted]
        if exact_first and len(places) > 1:
            places = [at for at in places if self.cells.columns[at] == header] or places
        if len(places) > 1:
            problem, remedy = (
                "this header stands more than once.",
                "Rename all but one: case and punctuation do not count.",
            )
            raise InputError(problem, remedy, file=self.file.label, row=self.header_row, column=header)
        return self.cells.iloc[:, places[0]] if places else None

    def require(self, header: str, remedy: str) -> pd.Series:
        column = self.find(header)
        if column is None:
            hint = did_you_mean(header, self.cells.columns)
            problem = f"there is no column '{header}'. {hint}".strip()
            raise InputError(problem, remedy, file=self.file.label, row=self.header_row)
        return column

    def refuse_broken_rows(self) -> None:
        for row, problem in self.broken_rows.items():
            raise InputError(
                f"{problem}.", "Correct the row, or get the file again.", file=self.file.label, row=row
            )

    def numbers(self, text: pd.Series, *, below_1000: bool = False) -> Parsed:
        mark = None if below_1000 else self.decimal_mark
        return parse_numbers(text, self.file.label, self.dialect, below_1000=below_1000, file_mark=mark)

    def dates(self, text: pd.Series) -> Parsed:
        return parse_dates(text, self.file.label, self.dialect)


def read_table(
    file: InputFile, expected: Collection[str], sheet: str | None = None, dialect: Dialect = INFERRED
) -> Table:
    """The table whose header holds most of the `expected` names. A row that is out of shape is refused."""
    sheets = list(read_sheets(file, sheet, dialect, expected))
    chosen = sheets[0]
    if len(sheets) > 1:
        matches = [find_header(each, expected)[1] for each in sheets]
        best = [each for each, count in zip(sheets, matches, strict=True) if count == max(matches)]
        if len(best) > 1 and max(matches):
            raise several_sheets(file, best)
        chosen = max(best, key=lambda each: each.cells.size)
        chosen = replace(chosen, notes=(f"The table is on sheet '{chosen.name}'.",))
    table = table_in(file, chosen, expected, dialect)
    table.refuse_broken_rows()
    return table


def several_sheets(file: InputFile, sheets: list[Sheet], alternative: str = "") -> InputError:
    names = ", ".join(f"'{sheet.name}'" for sheet in sheets)
    remedy = f'Name one in the study file, as sheet = "{sheets[0].name}"{alternative}.'
    return InputError(
        f"the table could be on any of the sheets {names}.", remedy, file=file.label, setting="sheet"
    )


def find_header(sheet: Sheet, expected: Collection[str]) -> tuple[int, int]:
    """The row with most of the `expected` names, or else with most words; and how many of those names it has."""
    keys = {header_key(name) for name in expected}
    merits = []
    for cells, words in zip(sheet.top, sheet.top_words, strict=True):
        # A vendor's code or a maturity may be a header, though it is a figure.
        names = {*map(header_key, words), *cells} & keys
        merits.append((len(names), len(words), any(cells)))
    return (merits.index(max(merits)) + 1, max(merits)[0]) if merits else (0, 0)


def table_in(file: InputFile, sheet: Sheet, expected: Collection[str], dialect: Dialect) -> Table:
    filled = filled_cells(sheet)
    if not filled.any():
        raise NothingToReadError(
            "the file is empty.", "Give it a header and at least one row.", file=file.label
        )
    header_row = max(find_header(sheet, expected)[0], int(np.argmax(filled > 0)) + 1)
    rows, notes = data_rows(sheet, filled, header_row)
    if rows.empty:
        raise NothingToReadError(
            "the table is empty: it has a header and no rows.", "Add rows.", file=file.label
        )
    is_unbroken_run = rows[-1] - rows[0] + 1 == len(rows)
    cells = sheet.cells.loc[rows[0] : rows[-1]] if is_unbroken_run else sheet.cells.loc[rows]
    return Table(
        file,
        header_row,
        cells.set_axis(sheet.row(header_row), axis="columns"),
        dialect,
        sheet.delimiter,
        (*sheet.notes, *notes),
        *misshapen_rows(sheet, header_row, rows),
        sheet.codes,
    )
