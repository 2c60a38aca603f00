"""Sheets of one look. Every cell is written by its type, so that users' text is never taken for a formula."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from pensionlens.reporting.shared.charts import BLUE
from pensionlens.reporting.workbook.fields import DATE, FIELDS, MONEY, TEXT, YES_NO
from pensionlens.reporting.workbook.long_sheet import LongSheet

HEADER_ROW = 2  # From zero: under the title and a line of notes.
MUTED, ALERT = "#4B5563", "#B34700"
_DAY_ZERO = pd.Timestamp("1899-12-30")
_WIDEST_TEXT, _NARROWEST = 60, 13
_WHOLE_UNITS_FROM = 1_000
_A4, _COLUMNS_ON_A_PAGE = 9, 14


@dataclass(frozen=True)
class Placed:
    """Where a table's cells lie, for formulas and charts to refer to."""

    sheet: Any
    columns: list[str]
    header_row: int
    rows: int

    def cells(self, name: str) -> str:
        column = self.columns.index(name)
        area = xl_range_abs(self.header_row + 1, column, self.header_row + self.rows, column)
        return f"{quote_sheetname(self.sheet.name)}!{area}"


class Book:
    def __init__(self, workbook: Workbook, caveat: str, typical_amount: float) -> None:
        self.workbook, self._caveat = workbook, caveat
        # Amounts may be given in millions, where whole units would hide most of them.
        self.money_format = "#,##0" if typical_amount >= _WHOLE_UNITS_FROM else "#,##0.00"

    def style(self, number_format: str = "General", **look: Any) -> Any:
        number_format = self.money_format if number_format == MONEY else number_format
        return self.workbook.add_format({"num_format": number_format, **look})

    def heading_style(self, **layout: Any) -> Any:
        return self.style(
            bold=True, font_color="white", bg_color=BLUE, text_wrap=True, valign="top", **layout
        )

    def sheet(self, name: str, notes: Sequence[str] = ()) -> Any:
        """A sheet under its title, with the study's caveat and `notes` on the line below."""
        sheet = self.workbook.add_worksheet(name, LongSheet)
        sheet.write_string(0, 0, name, self.style(bold=True, font_size=14))
        if line := " ".join([self._caveat, *notes]).strip():
            sheet.write_string(1, 0, line, self.style(bold=True, font_color=ALERT))
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L{self._caveat}&R&A, page &P")
        return sheet

    def table_sheet(
        self, name: str, frame: pd.DataFrame, notes: Sequence[str] = (), frozen: int = 0
    ) -> Placed:
        """`frozen` columns stay in view as the sheet scrolls across."""
        sheet = self.sheet(name, notes)
        for column, (key, values) in enumerate(frame.items()):
            sheet.set_column(column, column, _width(FIELDS[key].number_format, values))
        placed = self.write_table(sheet, frame, HEADER_ROW, alone=True)
        sheet.autofilter(HEADER_ROW, 0, HEADER_ROW + len(frame), frame.shape[1] - 1)
        sheet.freeze_panes(HEADER_ROW + 1, frozen)
        sheet.repeat_rows(HEADER_ROW)
        if frame.shape[1] > _COLUMNS_ON_A_PAGE:
            sheet.fit_to_pages(ceil(frame.shape[1] / _COLUMNS_ON_A_PAGE), 0)
            sheet.repeat_columns(0, max(frozen - 1, 0))
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        return placed

    def write_table(self, sheet: Any, frame: pd.DataFrame, header_row: int, alone: bool = False) -> Placed:
        """`alone` says that nothing else will be written beside or below it."""
        sheet.set_row(header_row, 48)
        for column, (key, values) in enumerate(frame.items()):
            field = FIELDS[key]
            # The indent parts words from the figures on their left.
            layout = {"align": "left", "indent": 1} if field.number_format == TEXT else {"align": "right"}
            sheet.write_string(header_row, column, field.title, self.heading_style(**layout))
            by_row = values.set_axis(np.arange(len(values)) + header_row + 1)
            cell_type, present = _cells(field.number_format, by_row)
            sheet.write_cells(column, present, cell_type, self.style(field.number_format, **layout), alone)
        return Placed(sheet, list(frame), header_row, len(frame))


def serial_days(dates: Any) -> Any:
    """A date or a column of dates, as a spreadsheet counts them."""
    return (dates - _DAY_ZERO) / pd.Timedelta(days=1)


def _cells(number_format: str, values: pd.Series) -> tuple[str, pd.Series]:
    """The type of a column's cells, and the values that are not gaps."""
    if number_format == TEXT:
        return "s", values[values.notna() & (values != "")]
    if number_format == YES_NO:
        return "b", values.dropna()
    numbers = serial_days(values) if number_format == DATE else values.astype("float64")
    return "", numbers[np.isfinite(numbers)]


def _width(number_format: str, values: pd.Series) -> float:
    """A number too wide for its column would show as ####."""
    if values.isna().all() or number_format in (DATE, YES_NO):
        return _NARROWEST
    if number_format == TEXT:
        return min(max(values.str.len().max() + 3, _NARROWEST), _WIDEST_TEXT)
    return max(len(f"{-values.abs().max():,.2f}") + 2, _NARROWEST)
