"""A table as CSV text. Arrow's kernels do this several times faster than `DataFrame.to_csv`."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_ROWS_PER_CHUNK, _ROWS_AT_A_TIME = 4_096, 512
_FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"
_PLAIN_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
# A spreadsheet set to split on semicolons or tabs must not find a new cell inside this one.
_NEEDS_QUOTES = r'[",;\t\r\n]'
_LARGEST_EXACT_WHOLE = 2**53


def csv_chunks(frame: pd.DataFrame) -> Iterator[str]:
    yield ",".join(_text_cells(pd.Series(frame.columns)).to_pylist()) + "\n"
    chunks = [frame.iloc[start : start + _ROWS_PER_CHUNK] for start in range(0, len(frame), _ROWS_PER_CHUNK)]
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        yield from pool.map(_lines, chunks) if len(chunks) > 1 else map(_lines, chunks)


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """In less memory than `csv_chunks`, whose threads each keep what Arrow gave them."""
    starts = range(0, len(frame), _ROWS_AT_A_TIME)
    rows = (_lines(frame.iloc[start : start + _ROWS_AT_A_TIME]).encode() for start in starts)
    return b"".join([next(csv_chunks(frame)).encode(), *rows])


def _lines(rows: pd.DataFrame) -> str:
    lines = pc.binary_join_element_wise(
        *(_cells(values) for _, values in rows.items()), ",", null_handling="replace"
    )
    return pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")[0].as_py() + "\n"


def _cells(values: pd.Series) -> Any:
    if values.dtype.kind not in "fiu":
        return _text_cells(values)
    numbers = pa.array(values)
    cells = numbers.cast(pa.string())
    if values.dtype.kind != "f":
        return cells
    # Arrow would give a large whole amount an exponent.
    is_whole = pc.and_(pc.equal(pc.trunc(numbers), numbers), pc.less(pc.abs(numbers), _LARGEST_EXACT_WHOLE))
    if not pc.any(is_whole).as_py():
        return cells
    return pc.if_else(is_whole, numbers.cast(pa.int64(), safe=False).cast(pa.string()), cells)


def _text_cells(values: pd.Series) -> Any:
    codes, distinct = pd.factorize(values)
    cells = pa.array(distinct.astype("str").tolist(), pa.string())
    if pc.any(pc.match_substring_regex(cells, f"{_FORMULA_START}|{_NEEDS_QUOTES}")).as_py():
        cells = _guarded(cells)
    return cells.take(pa.array(codes, mask=codes < 0))


def _guarded(cells: Any) -> Any:
    risky = pc.and_not(
        pc.match_substring_regex(cells, _FORMULA_START), pc.match_substring_regex(cells, _PLAIN_NUMBER)
    )
    cells = pc.if_else(risky, pc.binary_join_element_wise("'", cells, ""), cells)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(cells, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(cells, _NEEDS_QUOTES), quoted, cells)
