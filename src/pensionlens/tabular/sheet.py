"""The form into which every kind of file is read, a grid of text, and what reading one of its columns gives."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pensionlens.errors import InputError

_TEXT = pd.StringDtype("pyarrow", na_value=np.nan)
_TOP_ROWS = 100
_NO_TEXT = pd.Series(dtype=_TEXT)  # Ten times quicker to copy than to make.
_FIGURE = re.compile(r"[^\w;|\t]*\d[^A-Za-z;|\t]*(?:[eE][+-]?\d+)?")
# Dashes, with or without the currency sign of an accounting format; the marks of databases, Stata and
# SAS; and Datastream's errors. A failed formula such as #DIV/0! is not a gap.
_GAP = (
    r"(?i)^(?:|\p{Sc}?\s*[\p{Pd}\x{2212}]+\s*\p{Sc}?|\.+|\.[a-z]|#?n[./ ]?a\.?|<na>|nan|nat|nd|n\.d\.|n/?m"
    r"|null|none|\\n|#n/a .*|\$\$er.*)$"
)


@dataclass(frozen=True)
class Sheet:
    cells: pd.DataFrame  # Trimmed text, '' where empty. Rows count from 1 and columns from 0.
    name: str = ""
    notes: tuple[str, ...] = ()
    # Of text files alone:
    delimiter: str | None = None
    cells_per_row: np.ndarray | None = None
    ends_mid_line: bool = False
    # Of Stata files alone: by header, the numbers behind a column whose cells are their labels.
    codes: dict[str, pd.Series] = field(default_factory=dict)

    @cached_property
    def columns(self) -> list[pa.ChunkedArray]:
        return [to_arrow(column) for _, column in self.cells.items()]

    def row(self, number: int) -> list[str]:
        return [column[number - 1].as_py() for column in self.columns]

    @cached_property
    def top(self) -> list[tuple[str, ...]]:
        """The rows among which a header is looked for."""
        return list(zip(*(column[:_TOP_ROWS].to_pylist() for column in self.columns), strict=True))

    @cached_property
    def top_words(self) -> list[list[str]]:
        """The cells of each of those rows that are not figures."""
        words = {cell for cell in set().union(*self.top) if cell and not is_figure(cell)}
        return [[cell for cell in row if cell in words] for row in self.top]


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """What is left of a header without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", header.casefold())


def is_figure(cell: str) -> bool:
    """Whether a cell is shaped like a number or a numeric date, as headers and footnotes are not."""
    return bool(_FIGURE.fullmatch(cell))


def has_figures(cells: Iterable[str]) -> bool:
    return any(map(is_figure, cells))


def to_arrow(text: pd.Series) -> pa.ChunkedArray:
    cells = pa.array((text if text.dtype == _TEXT else text.astype(_TEXT)).array, pa.large_string())
    cells = cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])
    return pc.fill_null(cells, "") if cells.null_count else cells


def to_mask(truths: pa.ChunkedArray) -> np.ndarray:
    return np.asarray(truths.to_numpy(zero_copy_only=False), dtype=bool)


def no_problems() -> pd.Series:
    """Phrases by row, for no row."""
    return _NO_TEXT.copy(deep=False)


def no_text(rows: int) -> pd.api.extensions.ExtensionArray:
    return pd.array(pa.nulls(rows, pa.large_string()), dtype=_TEXT)


def has_only_figures(text: pd.Series) -> bool:
    """Whether a column holds nothing but digits, signs and marks, which its bytes show faster than a pattern would."""
    for chunk in to_arrow(text).chunks:
        if len(chunk):
            ends = np.frombuffer(chunk.buffers()[1], dtype="int64")[
                chunk.offset : chunk.offset + len(chunk) + 1
            ]
            codes = np.frombuffer(chunk.buffers()[2] or b"", dtype="uint8")[ends[0] : ends[-1]]
            if codes.min(initial=ord("0")) < ord("+") or codes.max(initial=0) > ord("9"):
                return False
    return True


def columns_of(rows: Sequence[Sequence[str]]) -> list[pa.Array]:
    return [pa.array(column, pa.large_string()) for column in zip_longest(*rows, fillvalue="")]


def cells_frame(columns: Sequence[pa.Array | pa.ChunkedArray]) -> pd.DataFrame:
    trimmed = {at: pd.array(_trimmed(column), dtype=_TEXT) for at, column in enumerate(columns)}
    return pd.DataFrame(trimmed, pd.RangeIndex(1, len(columns[0]) + 1 if columns else 1), copy=False)


def _trimmed(column: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    """Most columns hold only visible ASCII, which their bytes show faster than trimming would."""
    for chunk in chunks_of(column):
        codes = np.frombuffer(chunk.buffers()[2] or b"", dtype="int8")
        if codes.min(initial=127) <= ord(" "):  # As a signed byte, anything past ASCII is negative.
            return pc.utf8_trim_whitespace(column)
    return column


def chunks_of(column: pa.Array | pa.ChunkedArray) -> list[pa.Array]:
    return column.chunks if isinstance(column, pa.ChunkedArray) else [column]


def column_letters(place: int) -> str:
    """A for 0, as a spreadsheet heads its columns."""
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def name_rows(rows: Sequence[int], most: int = 5) -> str:
    """'row 3', or 'rows 3, 4 and 9', for a note."""
    names = [*map(str, rows[:most]), *([f"{len(rows) - most:,} more"] if len(rows) > most else [])]
    return f"row {names[0]}" if len(names) == 1 else f"rows {', '.join(names[:-1])} and {names[-1]}"


@dataclass(frozen=True)
class Parsed:
    text: pd.Series
    values: pd.Series  # Missing where the cell is a gap or unreadable.
    unreadable: pd.Series
    in_percent: pd.Series | None = None  # The cells that say so themselves, as 4.25% does. None if none does.
    notes: tuple[str, ...] = ()

    def or_refuse(self, file: str, what: str) -> pd.Series:
        """The values, for tables in which one unreadable cell makes the file unusable."""
        if self.unreadable.any():
            at = int(self.unreadable.argmax())
            raise cell_error(self.text, at, f"is not {what}.", "Correct the cell or leave it empty.", file)
        return self.values


def cell_error(
    text: pd.Series, at: int, problem: str, remedy: str, file: str, setting: str | None = None
) -> InputError:
    column = None if text.name is None else str(text.name)
    quoted = f"'{text.iloc[at][:60]}' {problem}"
    return InputError(quoted, remedy, file=file, row=int(text.index[at]), column=column, setting=setting)


def gaps_among(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.match_substring_regex(cells, _GAP)


def is_gap(text: pd.Series) -> pd.Series:
    return pd.Series(to_mask(gaps_among(to_arrow(text))), text.index)
