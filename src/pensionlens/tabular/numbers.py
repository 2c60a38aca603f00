"""Numbers as people write them: 1,234.5, 1.234,5, (123), £1,200, 4.25%."""

import re
import unicodedata

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pensionlens.study.dialect import INFERRED, Dialect
from pensionlens.tabular.sheet import Parsed, cell_error, gaps_among, to_arrow, to_mask

POINT, COMMA, EITHER = ".", ",", ".,"

_COMMON_GAPS = pa.array(["", "NA", ".", "-", "n/a", "N/A"], pa.large_string())
_CODES = "GBP|USD|EUR|CHF|JPY|KRW|CAD|AUD|NZD|SEK|NOK|DKK|ZAR|HKD|SGD|CNY|INR|BRL|MXN|PLN"
_CURRENCY = rf"(?:(?:US|C|CA|A|AU|NZ|HK|S|R)?\p{{Sc}}|{_CODES})"
_PERCENT, _BASIS_POINTS = r"(?i:%|pp|pct|per ?cent)", r"(?i:bps?)"
_BEFORE = rf"(?:{_CURRENCY} *)?"
_AFTER = rf"(?: *(?:{_CURRENCY}|{_PERCENT}|{_BASIS_POINTS}))?"
_DIGITS = r"[\d.,](?:[\d.,' ]*[\d.,])?(?:[eE][+-]?\d+)?"
_AMOUNT = rf"{_BEFORE}{_DIGITS}{_AFTER}"
_NEGATIVE = rf"^{_BEFORE}(?:- *{_AMOUNT}|\( *{_AMOUNT} *\){_AFTER}|{_DIGITS}-{_AFTER})$"
_POSITIVE = rf"^{_BEFORE}\+? *{_AMOUNT}$"
_AROUND_DIGITS = r"^[^\d.,]+|[^\d.,]+$"
# The one spelling that is a whole number under one convention and a fraction under the other.
_TWO_WAYS = r"[1-9]\d{0,2}[.,]\d{3}"
_TYPED_TWO_WAYS = re.compile(rf"-?{_TWO_WAYS}")
_DOMINANT_SHARE = 0.9


def _spelling(mark: str, separator: str) -> str:
    groups = "|".join(rf"(?:[{each}]\d{{3}})+" for each in (separator, " ", "'"))
    indian = rf"[1-9]\d?(?:[{separator}]\d\d)+[{separator}]\d{{3}}"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{groups})" + (f"|{indian}" if mark == POINT else "")
    return rf"^(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?$"


_SPELLINGS = {POINT: _spelling(POINT, COMMA), COMMA: _spelling(COMMA, POINT)}


def parse_numbers(
    text: pd.Series,
    file: str,
    dialect: Dialect = INFERRED,
    *,
    below_1000: bool = False,
    file_mark: str | None = None,
) -> Parsed:
    """A column's numbers. 4.25% gives 4.25.

    A cell such as 1,234 is settled by `below_1000` (true of rates and years of maturity), then by the
    dialect, the other cells, and `file_mark`: the decimal mark of the file's other columns. Failing those,
    a point is taken as a decimal mark, and a comma raises an error that names `file`.
    """
    cells = to_arrow(text)
    if below_1000 or (dialect.decimal_mark or file_mark or POINT) == POINT:
        plain = _plain_numbers(cells)
        if plain is not None:
            return Parsed(text, pd.Series(plain, text.index, name=text.name), pd.Series(False, text.index))

    gaps = to_mask(gaps_among(cells))
    digits, sign, in_percent, in_bp = _take_apart(cells)
    fits = {mark: _matches(digits, spelling) for mark, spelling in _SPELLINGS.items()}
    two_ways = fits[POINT] & fits[COMMA] & _matches(digits, "[.,]")
    with_comma = fits[COMMA] & ~fits[POINT]
    has_comma = _matches(digits, COMMA)
    fraction = two_ways & (below_1000 | in_percent | _matches(digits, "[eE]"))
    with_comma |= fraction & has_comma
    if (open_cells := two_ways & ~fraction).any():
        shown = _dominant(int((fits[POINT] & ~fits[COMMA]).sum()), int(with_comma.sum()), share=1)
        mark = dialect.decimal_mark or shown or file_mark
        if mark == EITHER or (mark is None and (open_cells & has_comma).any()):
            at = int((open_cells if mark else open_cells & has_comma).argmax())
            remedy = 'Set decimal_mark = "." or "," in the study file, or leave out thousands separators.'
            raise cell_error(
                text, at, "could have a decimal mark or a thousands separator.", remedy, file, "decimal_mark"
            )
        with_comma |= open_cells & (mark == COMMA)

    values = sign * _to_floats(digits, with_comma, fits[POINT] | fits[COMMA]) / np.where(in_bp, 100, 1)
    values[~np.isfinite(values)] = np.nan
    marked = (in_percent | in_bp) & ~np.isnan(values)
    return Parsed(
        text,
        pd.Series(values, text.index, name=text.name),
        pd.Series(np.isnan(values) & ~gaps, text.index),
        pd.Series(marked, text.index) if marked.any() else None,
        ("Numbers were read with a decimal comma.",) if with_comma.any() else (),
    )


def shown_mark(cells: pa.ChunkedArray, *, below_1000: bool = False) -> str | None:
    """The decimal mark that these cells show: EITHER if they disagree, None if they do not say."""
    digits = _take_apart(cells.filter(pc.match_substring_regex(cells, "[.,]")))[0]
    point, comma = (_matches(digits, _SPELLINGS[mark]) for mark in (POINT, COMMA))
    if below_1000:
        has_comma = _matches(digits, COMMA)
        point, comma = point & ~(comma & has_comma), comma & ~(point & ~has_comma)
    return _dominant(int((point & ~comma).sum()), int((comma & ~point).sum()), _DOMINANT_SHARE)


def number_text(number: float) -> str:
    """A stored number as text that reads back the same under either decimal mark."""
    if number.is_integer() and abs(number) < 1e18:
        return str(int(number))
    text = repr(number)
    return f"{text}0" if text[-4:-3] == POINT and _TYPED_TWO_WAYS.fullmatch(text) else text


def floats_text(numbers: pa.ChunkedArray) -> pa.ChunkedArray:
    """`number_text` for a whole column."""
    doubles = numbers.cast(pa.float64(), safe=False)
    is_whole = pc.and_(pc.equal(pc.floor(doubles), doubles), pc.less(pc.abs(doubles), 1e18))
    whole = pc.if_else(is_whole, doubles, None).cast(pa.int64(), safe=False).cast(pa.large_string())
    if whole.null_count == numbers.null_count:
        return whole
    text = pc.replace_substring_regex(numbers.cast(pa.large_string()), rf"^-?{_TWO_WAYS}$", r"\00")
    return pc.coalesce(whole, text)


def _plain_numbers(cells: pa.ChunkedArray) -> np.ndarray | None:
    """The fast way, for a column that a program wrote."""
    try:
        numbers = pc.if_else(pc.is_in(cells, _COMMON_GAPS), None, cells).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    values = numbers.to_numpy()
    return None if np.isinf(values).any() else values


def _matches(cells: pa.ChunkedArray, pattern: str) -> np.ndarray:
    return to_mask(pc.match_substring_regex(cells, pattern))


def _take_apart(cells: pa.ChunkedArray) -> tuple[pa.ChunkedArray, np.ndarray, np.ndarray, np.ndarray]:
    """Each cell's digits and marks ('' if it is no amount), its sign, and whether it is in % or in bp."""
    if not _matches(cells, r"[^\d.,-]|.-|^-$").any():
        none = np.zeros(len(cells), dtype=bool)
        return pc.utf8_ltrim(cells, "-"), np.where(to_mask(pc.starts_with(cells, "-")), -1.0, 1.0), none, none
    cells = _tidied(cells)
    negative = _matches(cells, _NEGATIVE)
    is_amount = negative | _matches(cells, _POSITIVE)
    digits = pc.replace_substring_regex(pc.if_else(is_amount, cells, ""), _AROUND_DIGITS, "")
    return (
        digits,
        np.where(negative, -1.0, 1.0),
        _matches(cells, _PERCENT),
        _matches(cells, rf"[\d ]{_BASIS_POINTS}\)?$"),
    )


def _tidied(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without typographic spaces, dashes and digits, a text cell's apostrophe or a footnote's star."""
    for pattern, plain in (
        (r"^'|[*†‡]+$|\p{Cf}", ""),
        (r"[\x{A0}\x{2009}\x{202F}]", " "),
        (r"[\x{2010}-\x{2014}\x{2212}]", "-"),
        (r"\x{2019}", "'"),
    ):
        if _matches(cells, pattern).any():
            cells = pc.replace_substring_regex(cells, pattern, plain)
    # Full-width forms alone: the same normalisation would make a digit of a footnote's superscript.
    if _matches(cells, r"[\x{FF01}-\x{FF5E}]").any():
        narrow = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFF01, 0xFF5F)}
        cells = pa.chunked_array([[cell.translate(narrow) for cell in cells.to_pylist()]], pa.large_string())
    return cells


def _dominant(with_point: int, with_comma: int, share: float) -> str | None:
    total = with_point + with_comma
    if total == 0:
        return None
    return POINT if with_point >= share * total else COMMA if with_comma >= share * total else EITHER


def _to_floats(digits: pa.ChunkedArray, with_comma: np.ndarray, readable: np.ndarray) -> np.ndarray:
    plain = pc.replace_substring(digits, COMMA, "")
    if with_comma.any():
        swapped = pc.replace_substring(pc.replace_substring(digits, POINT, ""), COMMA, POINT)
        plain = pc.if_else(with_comma, swapped, plain)
    plain = pc.replace_substring(pc.replace_substring(plain, " ", ""), "'", "")
    return pc.if_else(readable, plain, None).cast(pa.float64()).to_numpy()
