"""A worksheet that writes a long table a column at a time: the same bytes as XlsxWriter's, many times sooner.

XlsxWriter makes an object and a dozen calls for each cell. This uses some of its private methods, so a test
compares the two.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

_SPAN_ROWS = 16  # Each block of so many rows states the columns that it spans.
FIRST_BULK_ROW = 2 * _SPAN_ROWS
_ROWS_AT_ONCE = 128 * _SPAN_ROWS
_LONGEST_PLAIN_TEXT = 16_000  # XlsxWriter may have to cut a longer one.


@dataclass(frozen=True)
class _Column:
    number: int
    rows: np.ndarray
    values: np.ndarray
    style: Any
    cell_type: str  # As the file spells it: `s` for the number of a shared text, `b` for a truth value.


class LongSheet(Worksheet):
    dim_rowmax: Any

    def __init__(self) -> None:
        super().__init__()
        self._bulk: list[_Column] = []

    def write_cells(self, column: int, values: pd.Series, cell_type: str, style: Any, bulk: bool) -> None:
        """`values` are by row, in order. With `bulk`, nothing else may be written from `FIRST_BULK_ROW` down."""
        write = {"s": self.write_string, "b": self.write_boolean, "": self.write_number}[cell_type]
        singly = values[values.index < FIRST_BULK_ROW] if bulk else values
        for row, value in zip(singly.index.tolist(), singly.tolist(), strict=True):
            write(row, column, value, style)
        if len(rest := values.iloc[len(singly) :]):
            self._check_dimensions(int(rest.index[-1]), column)
            held = self._shared(rest, column) if cell_type == "s" else rest.to_numpy("float64")
            self._bulk.append(_Column(column, rest.index.to_numpy(), held, style, cell_type))

    def _shared(self, texts: pd.Series, column: int) -> np.ndarray:
        def number(row: int, text: str) -> int:
            if len(text) <= _LONGEST_PLAIN_TEXT:
                return self.str_table._get_shared_string_index(text)
            self.write_string(row, column, text)
            return self.table[row].pop(column).string

        return np.array(list(map(number, texts.index.tolist(), texts.tolist())))

    def _write_rows(self) -> None:
        last_row = self.dim_rowmax
        if self._bulk:
            self.dim_rowmax = FIRST_BULK_ROW - 1
        super()._write_rows()
        if self._bulk:
            self.dim_rowmax = last_row
            # Styles are numbered as they are first met.
            for column in sorted(self._bulk, key=lambda column: (column.rows[0], column.number)):
                column.style._get_xf_index()
            for start in range(FIRST_BULK_ROW, last_row + 1, _ROWS_AT_ONCE):
                self.fh.write(self._rows_xml(start))

    def _rows_xml(self, start: int) -> str:
        cells = np.full((_ROWS_AT_ONCE, self.dim_colmax + 1), "", dtype=object)
        filled = np.zeros(cells.shape, dtype=bool)
        for column in self._bulk:
            part = slice(*np.searchsorted(column.rows, [start, start + _ROWS_AT_ONCE]))
            rows, letters = column.rows[part], xl_col_to_name(column.number)
            look = f's="{column.style._get_xf_index()}"' + (column.cell_type and f' t="{column.cell_type}"')
            filled[rows - start, column.number] = True
            cells[rows - start, column.number] = [
                f'<c r="{letters}{row}" {look}><v>{value:.16G}</v></c>'
                for row, value in zip((rows + 1).tolist(), column.values[part].tolist(), strict=True)
            ]
        used = filled.reshape(-1, _SPAN_ROWS, cells.shape[1]).max(axis=1)
        firsts, lasts = used.argmax(axis=1) + 1, cells.shape[1] - used[:, ::-1].argmax(axis=1)
        spans = [f"{first}:{last}" for first, last in zip(firsts, lasts, strict=True)]
        return "".join(
            f'<row r="{start + at + 1}" spans="{spans[at // _SPAN_ROWS]}">{row}</row>'
            for at, row in enumerate(map("".join, cells.tolist()))
            if row
        )
