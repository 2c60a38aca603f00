"""A worksheet that writes a long table a column at a time: the same bytes as XlsxWriter's, many times sooner.

XlsxWriter makes an object and a dozen calls for each cell. This uses some of its private methods, so a test
compares the two.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

_SPAN_ROWS = 16  # Each block of so many rows states the columns that it spans.
FIRST_BULK_ROW = 2 * _SPAN_ROWS
_ROWS_AT_ONCE = 256 * _SPAN_ROWS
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
        def number(text: str) -> int:
            if len(text) <= _LONGEST_PLAIN_TEXT:
                return self.str_table._get_shared_string_index(text)
            self.write_string(row := int(texts.index[0]), column, text)
            return self.table[row].pop(column).string

        codes, distinct = pd.factorize(texts)
        self.str_table.count += len(texts) - len(distinct)
        return np.array(list(map(number, distinct.tolist())))[codes]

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
        numbers = pa.array(np.arange(start + 1, start + _ROWS_AT_ONCE + 1)).cast(pa.string())
        filled, cells = np.zeros((_ROWS_AT_ONCE, self.dim_colmax + 1), dtype=bool), []
        for column in sorted(self._bulk, key=lambda column: column.number):
            part = slice(*np.searchsorted(column.rows, [start, start + _ROWS_AT_ONCE]))
            filled[column.rows[part] - start, column.number] = True
            values = _spelt(column.values[part], filled[:, column.number])
            look = f's="{column.style._get_xf_index()}"' + (column.cell_type and f' t="{column.cell_type}"')
            opening = f'<c r="{xl_col_to_name(column.number)}'
            cells.append(_joined(opening, numbers, f'" {look}><v>', values, "</v></c>"))
        used = filled.reshape(-1, _SPAN_ROWS, filled.shape[1]).max(axis=1)
        firsts, lasts = used.argmax(axis=1) + 1, filled.shape[1] - used[:, ::-1].argmax(axis=1)
        spans = pa.array([f"{first}:{last}" for first, last in zip(firsts, lasts, strict=True)])
        spans = spans.take(np.arange(_ROWS_AT_ONCE) // _SPAN_ROWS)
        rows = _joined('<row r="', numbers, '" spans="', spans, '">', *cells, "</row>", gaps="replace")
        return "".join(rows.filter(filled.any(axis=1)).to_pylist())


def _spelt(values: np.ndarray, present: np.ndarray) -> Any:
    """As text, in the places that are `present`. Each distinct value is spelt once; its bits keep -0 from 0."""
    places = np.zeros(len(present), "int64")
    places[present], distinct = pd.factorize(values.astype("float64").view("int64"))
    texts = ("%.16G " * len(distinct) % tuple(distinct.view("float64").tolist())).split()
    return pa.array(texts, pa.string()).take(pa.array(places, mask=~present))


def _joined(*parts: Any, gaps: str = "emit_null") -> Any:
    """Row by row. A gap in any part is a gap in the whole, unless `gaps` are replaced by nothing."""
    texts = [pa.scalar(part, pa.string()) if isinstance(part, str) else part for part in (*parts, "")]
    return pc.binary_join_element_wise(*texts, null_handling=gaps)
