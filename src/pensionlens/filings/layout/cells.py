"""Printed figures: one cell's, or those of a bare line of text, with the labels between them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from pensionlens.filings.sources.pages import Piece
from pensionlens.filings.wording import MONTH


@dataclass(frozen=True, slots=True)
class Cell:
    """A printed figure. A range or a pair such as 2.4/3.4 has a `second` value.

    A cell is `nil` if it is empty, a dash or words. Where the source shows the columns, `heading` has the words over
    the cell, from the top down, and `piece` is the cell as printed, unless it is empty.
    """

    value: float
    decimals: int = 0
    percent: bool = False
    nil: bool = False
    second: float | None = None
    pair: bool = False
    heading: tuple[str, ...] | None = field(default=None, compare=False)
    piece: Piece | None = field(default=None, compare=False)

    @property
    def size(self) -> float:
        return abs(self.value)

    @property
    def text(self) -> str:
        return plain(self.piece.text) if self.piece else ""

    @property
    def worded(self) -> bool:
        return self.nil and bool(self.text) and not _NIL.fullmatch(self.text.strip("$£€% "))


NIL = Cell(0.0, nil=True)

_PLAIN = (
    {"ﬁ": "fi", "ﬂ": "fl", "ﬀ": "ff", "ﬃ": "ffi", "ﬄ": "ffl"}
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212", "-")
    | dict.fromkeys("\u2018\u2019", "'")
)

_DIGITS = r"\d{1,3}(?:,\d{3}){1,4}(?:\.\d{1,4})?|\d{1,13}(?:\.\d{1,4})?"
_NUMBER = re.compile(rf"[£$€]?([(\-+]?)[£$€]?({_DIGITS})(?:m|k|bn)?(%?)(\)?)(%?)", re.ASCII)
_TWO_NUMBERS = re.compile(
    r"(?:\((\d(?:\.\d{1,3})?)%?\)|(\d{1,2}(?:\.\d{1,3})?))%?([-/~])(\d{1,2}(?:\.\d{1,3})?)(%?)", re.ASCII
)
_AFTER_A_FIGURE = re.compile(
    r"(?<=[\d)]) ?(?:years?|yrs)\b|(?<=\d%) ?\(?[a-z1-9]\)$|(?<=\d%)\d$|(?<=\d) ?\([a-z]\)$"
)
_RANGE_MARK = re.compile(r"(?<=[\d%)]) ?(?:-|to) ?(?=\d{1,2}(?:\.\d{1,3})? ?%?$)")
_LONGEST_FIGURE, _LAST_CELL = 60, 24
_TWO_FIGURES = re.compile(
    r"[\d?][^a-zA-Z]{0,6}(?:[a-z.]{1,6}[^a-zA-Z]{0,4}){0,2}[ (%)][\d?n-]|[-al] [\d(£$€]"
)
_NIL = re.compile(r"[£$€]?-%?|n/?a%?|n\.a\.?|£?nil%?|none", re.IGNORECASE)
# A scan's figure that could not be read surely still holds its place.
_ILLEGIBLE = re.compile(r"[(£$€-]{0,3}\?[?,.]{0,18}[)%m]{0,2}")
_YEAR = re.compile(r"\(?(?:19[89]|20[0-4])\d\)?%?")
_MONTH = re.compile(rf"(?:{MONTH})[,.]?(?:\d{{4}})?$", re.IGNORECASE)
_FILLER = re.compile(
    r"[$£€%|*†‡#^]{1,4}|\(?p\.?a\.?\)?|\([a-z]\)|\.{2,200}|_{2,200}|[-=]{7,200}", re.IGNORECASE
)
_BEFORE_A_REFERENCE = {
    "note",
    "notes",
    "(note",
    "ias",
    "frs",
    "ifric",
    "ifrs",
    "page",
    "age",
    "aged",
    "level",
}
_Replacement = str | Callable[[re.Match[str]], str]
_REPAIRS: list[tuple[re.Pattern[str], _Replacement]] = [
    # A footnote's mark, in brackets or as a star.
    (
        re.compile(r"(?<=[A-Za-z]) ?\(\d\)(?= \$)|(?<=[a-z])\(\d\)|(?<=[a-z]\))\(\d\)|(?<=[\d%)])[*†‡]{1,3}"),
        "",
    ),
    # Spaces within a figure.
    (re.compile(r"\( ?[£$€]? ?\d[\d ,.]{0,18}%? ?\)"), lambda match: match[0].replace(" ", "")),
    (re.compile(r"(?<=\d) (?=\.\d|,\d ?\d ?\d|[.,] \d)"), ""),
    (re.compile(r"(?<=\d\.) (?=\d)|(?<=\d,) (?=\d\d\d(?!\d))"), ""),
    (re.compile(r"(?<=,\d) (\d) ?(\d)(?!\d)"), r"\1\2"),
    (re.compile(r"(?<=,\d\d) (?=\d(?![\d.,]))"), ""),
    # Percentages, ranges and pairs, each in one form.
    (re.compile(r"(?<=[\d)]) ?(?:%|per ?cent\b)\.?(?: ?p\.? ?a\b\.?| per (?:annum|year)| a year)?"), "%"),
    (re.compile(r"(?<=[\d%]) to (?=\d{1,2}\.\d)"), "~"),
    (re.compile(r"(?<=[\d%]) ?/ ?(?=\d{1,2}\.\d)"), "/"),
    # Cells that have run together.
    (re.compile(r"(?<=[%)])(?=\(?\d)|(?<=\d)(?=\(\d)|(?<=[a-z]{3})(?=\(?\d{1,3}[.,]\d)"), " "),
    (re.compile(r"(?<![^ ])-{2,6}(?![^ ])"), lambda match: " ".join(match[0])),
]
_LETTER_SPACED = re.compile(
    r"[a-z] [a-z] [a-z] .{0,60}2 ?0 ?\d ?\d|^2 ?0 \d ?\d|^2 0\d ?\d$|20\d \d(?![\d.,])"
)
# The margin in "Index + 1%" is no figure by itself.
_FORMULA = re.compile(
    r"(?<=[a-z%)] )[A-Z]{3,4} ?(?:[+-]|plus|less|minus) ?\d(?:\.\d{1,2})? ?%(?= [A-Z]{3}| ?$| \d| n/a)"
)
_CELLS_IN_YEARS = re.compile(r"\d ?y(?:ea)?rs? \d\d(?:\.\d\d?)? ?y(?:ea)?rs?|\d\.\d ?y(?:ea)?rs?$")
_IN_YEARS = re.compile(r"(?<=\d) ?y(?:ea)?rs?(?= [\dA-Z]| ?$| -| n/a)")
_AMOUNT = re.compile(r"\d[.,]\d|\(\d")
_HAS_FIGURE = re.compile(r"[\d?-]|n/a|nil", re.IGNORECASE)


def plain(text: str) -> str:
    """Without ligatures, and with one kind of dash and of apostrophe."""
    if not text.isascii():
        for typeset, typed in _PLAIN.items():
            text = text.replace(typeset, typed)
    return text


def figures_in(text: str) -> tuple[Cell, ...]:
    """What a cell holds, if it is only figures. It has several where the source ran two cells together."""
    text = " ".join(plain(text).split())
    if len(text) > _LONGEST_FIGURE or not _HAS_FIGURE.search(text):
        return ()
    if cell := _cell(text):
        return (cell,)
    text = _RANGE_MARK.sub("~", _AFTER_A_FIGURE.sub("", text))
    for pattern, replacement in _REPAIRS:
        text = pattern.sub(replacement, text)
    cells = tuple(
        _cell(token)
        for token in re.sub(r"(?<=[-+]) (?=[£$€]?\d)", "", text).split()
        if not _FILLER.fullmatch(token)
    )
    figures = tuple(cell for cell in cells if cell)
    return figures if len(figures) == len(cells) else ()


def split_rows(line: str) -> list[tuple[str, tuple[Cell, ...]]]:
    """The line's labels, each with the figures that follow it. Words after the last figures have none.

    A line can hold several rows, where a PDF's lines or columns have run together.
    """
    line = " ".join(line.split())
    # A row's figures end it, or stand side by side within it.
    if not _HAS_FIGURE.search(line) or not (
        _HAS_FIGURE.search(line[-_LAST_CELL:]) or _TWO_FIGURES.search(line)
    ):
        return [(line, ())] if line else []
    if _LETTER_SPACED.search(line) and not _AMOUNT.search(line):
        return [(line, ())]
    line = _FORMULA.sub("n/a", _IN_YEARS.sub("", line) if _CELLS_IN_YEARS.search(line) else line)
    for pattern, replacement in _REPAIRS:
        line = pattern.sub(replacement, line)
    tokens = line.split()
    rows: list[tuple[str, tuple[Cell, ...]]] = []
    words: list[str] = []
    cells: list[Cell] = []
    printed: list[str] = []
    for place, token in enumerate(tokens):
        if _FILLER.fullmatch(token) and (cells or token not in "£$€%"):
            continue
        cell = _cell(token)
        if cell is not None and not _is_wording(tokens, place):
            cells.append(cell)
            printed.append(token)
            continue
        if len(cells) > 1 and (words or not all(cell.nil for cell in cells)) and not token[0].islower():
            rows.append((_label(words), tuple(cells)))
            words = []
        else:
            words += printed
        words.append(token)
        cells, printed = [], []
    if words or not all(cell.nil for cell in cells):
        rows.append((_label(words) if cells else " ".join(words), tuple(cells)))
    return rows


def _label(words: list[str]) -> str:
    return " ".join(words).rstrip("£$€ ")


def _cell(token: str) -> Cell | None:
    if match := _NUMBER.fullmatch(token):
        sign, digits, percent, closed, percent_after = match.groups()
        if _YEAR.fullmatch(token) or (sign == "(") != bool(closed) or token.lstrip("£$€").startswith("00"):
            return None
        value = float(digits.replace(",", ""))
        negative = sign in ("(", "-")
        return Cell(
            -value if negative else value, len(digits.partition(".")[2]), bool(percent or percent_after)
        )
    if match := _TWO_NUMBERS.fullmatch(token):
        bracketed, low, mark, high, percent = match.groups()
        if "." in token or percent or mark == "~":
            low = low or f"-{bracketed}"
            return Cell(
                float(low), len(low.partition(".")[2]), bool(percent), second=float(high), pair=mark == "/"
            )
    return NIL if _NIL.fullmatch(token) or _ILLEGIBLE.fullmatch(token) else None


def _is_wording(tokens: list[str], place: int) -> bool:
    """Whether a number is the day of a date, or numbers a note or a standard."""
    if tokens[max(place - 2, 0) : place] == ["born", "in"]:
        return True
    if len(tokens[place]) > 3 or not tokens[place].rstrip(")").isdigit():
        return False
    before = tokens[place - 1].lower() if place else ""
    after = tokens[place + 1 : place + 4]
    if before in _BEFORE_A_REFERENCE or any(_MONTH.match("".join(after[:n])) for n in (1, 2, 3)):
        return True
    return bool(_MONTH.match(before)) and not (place > 1 and tokens[place - 2].isdigit())


def with_ranges(cells: tuple[Cell, ...]) -> tuple[Cell, ...]:
    """The other reading of "2.4 - 5.0": one range, and not two figures with an empty cell between."""
    joined: list[Cell] = []
    for cell in cells:
        if (
            len(joined) > 1
            and joined[-1].nil
            and not joined[-2].nil
            and joined[-2].second is None
            and not cell.nil
        ):
            joined[-2:] = [replace(joined[-2], second=cell.value)]
        else:
            joined.append(cell)
    return tuple(joined)


def with_split_digits(cells: tuple[Cell, ...]) -> tuple[Cell, ...]:
    """The other reading of "27 1.9" among figures with decimals: one figure."""
    joined: list[Cell] = []
    for cell in reversed(cells):
        if (
            joined
            and joined[-1].decimals
            and joined[-1].value > 0
            and not cell.decimals
            and 0 < cell.value < 1000
        ):
            joined[-1] = replace(joined[-1], value=float(f"{cell.value:.0f}{joined[-1].value}"))
        else:
            joined.append(cell)
    return tuple(reversed(joined))


def with_spaced_thousands(cells: tuple[Cell, ...]) -> tuple[Cell, ...]:
    """The other reading of "1 180": one figure."""
    joined: list[Cell] = []
    for cell in cells:
        if joined and 0 < joined[-1].value < 100 and not joined[-1].decimals and 100 <= cell.value < 1000:
            joined[-1] = replace(cell, value=joined[-1].value * 1000 + cell.value)
        else:
            joined.append(cell)
    return tuple(joined)
