"""Where a browser would draw the text of absolutely placed boxes, as converters from PDF write them."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from pensionlens.filings.sources.markup.fonts import Fonts
from pensionlens.filings.sources.markup.looks import Look, pixels
from pensionlens.filings.sources.pages import Word

_SMALLEST_PAGE = 300
_LINE_HEIGHT = 1.2
_WIDE_GAP, _SPACE = 0.6, 0.12  # In ems.
_FUNCTION = re.compile(r"(matrix|scale[xy]?|translate[xy]?|rotate)\(([^()]{1,200})\)")
_RUN = re.compile(r"\S+(?:\s\S+)*|\s+")
_EDGES = {"left": "0", "top": "0", "center": "50%", "right": "100%", "bottom": "100%"}


@dataclass(eq=False)
class Sheet:
    """What boxes are placed on. Only a page has a size."""

    width: float = 0.0
    height: float = 0.0


class Placed(NamedTuple):
    word: Word  # As seen with the sheet turned so that it is upright.
    sheet: Sheet
    turns: int  # Quarters of a circle.


class _Map(NamedTuple):
    """From a box's own points to the sheet's: the images of a step across, a step down, and the corner."""

    across: complex = 1
    down: complex = 1j
    corner: complex = 0

    def at(self, point: complex) -> complex:
        return self.corner + self.across * point.real + self.down * point.imag

    def after(self, inner: "_Map") -> "_Map":
        across, down = (self.at(step) - self.corner for step in inner[:2])
        return _Map(across, down, self.at(inner.corner))


@dataclass(slots=True)
class Box:
    """A positioned element, with a pen that moves on as its text is drawn."""

    sheet: Sheet
    map: _Map
    width: float | None = None
    height: float | None = None
    in_page: bool = False
    has_left: bool = False
    has_top: bool = False
    x: float = 0.0
    top: float = 0.0
    baseline: float | None = None
    size: float = 0.0  # Of the text on the pen's line.
    word_end: float | None = None  # Where the last word ends, if more may be added to it.

    @property
    def is_placed(self) -> bool:
        return self.has_left and self.has_top

    def end_line(self) -> None:
        if self.size:
            self.top += self.size * _LINE_HEIGHT
            self.x, self.size, self.baseline, self.word_end = 0.0, 0.0, None, None


def page_box() -> Box:
    return Box(Sheet(), _Map())


def box_in(outer: Box, look: Look) -> Box:
    width, height = look.length("width", outer.width), look.length("height", outer.height)
    if not outer.in_page and width and height and min(width, height) >= _SMALLEST_PAGE:
        return Box(Sheet(width, height), _Map(), width, height, in_page=True)
    if look.position == "relative" and not (outer.in_page and outer.is_placed):
        # It lies where the flow of text puts it, which is not known.
        return Box(Sheet(), _Map(), width, height, outer.in_page)
    left, right = look.length("left", outer.width), look.length("right", outer.width)
    top, bottom = look.length("top", outer.height), look.length("bottom", outer.height)
    if left is None and right is not None and outer.width and width:
        left = outer.width - right - width
    tall, baseline = height or look.size, None
    if top is None and bottom is not None:
        top = (outer.height or 0) - bottom - tall
        baseline = tall if tall < 2 * look.size else None
    corner = complex(outer.x if left is None else left, outer.top if top is None else top)
    corner += complex(look.length("margin-left") or 0, look.length("margin-top") or 0)
    own = _Map(corner=corner)
    if "transform" in look.declared:
        own = own.after(_transform(look, width or 0, tall))
    has_left, has_top = outer.has_left or left is not None, outer.has_top or top is not None
    return Box(
        outer.sheet, outer.map.after(own), width, height, outer.in_page, has_left, has_top, baseline=baseline
    )


def _transform(look: Look, width: float, height: float) -> _Map:
    edges = look.declared.get("transform-origin", "").split()[:2]
    if edges[:1] in (["top"], ["bottom"]) or edges[1:] in (["left"], ["right"]):
        edges = [*edges, "center"][1::-1]
    x, y = (
        pixels(_EDGES.get(edge, edge), look.size, whole) or 0
        for edge, whole in zip([*edges, "center", "center"], (width, height), strict=False)
    )
    whole = _Map(corner=complex(x, y))
    for name, arguments in _FUNCTION.findall(look.declared["transform"])[:8]:
        values = [pixels(one.strip().removesuffix("deg"), look.size) or 0 for one in arguments.split(",")]
        whole = whole.after(_function(name, values))
    return whole.after(_Map(corner=-complex(x, y)))


def _function(name: str, values: list[float]) -> _Map:
    first = values[0]
    if name == "matrix" and len(values) == 6:
        return _Map(*map(complex, values[::2], values[1::2]))
    if name.startswith("scale"):
        return _Map(1 if name == "scaley" else first, 1j * (1 if name == "scalex" else values[-1]))
    if name.startswith("translate"):
        return _Map(corner=first * 1j if name == "translatey" else complex(first, sum(values[1:2])))
    turn = complex(math.cos(math.radians(first)), math.sin(math.radians(first)))
    return _Map(turn, turn * 1j) if name == "rotate" else _Map()


class Pen:
    """Draws text in boxes, as words that end at each wide gap."""

    def __init__(self, fonts: Fonts) -> None:
        self.words: list[Placed] = []
        self._fonts = fonts
        self._box: Box | None = None
        self._lift = 0.0

    def take(self) -> list[Placed]:
        words, self.words, self._box = self.words, [], None
        return words

    def draw(self, box: Box, look: Look, text: str, line: int) -> None:
        if not look.keeps_spaces:
            text = re.sub(r"[ \t\n]+", " ", text if box.size else text.lstrip(" \t\n"))
        # Converters stretch the spaces of one string to carry its figures to their columns.
        is_stretched = look.word_spacing + look.letter_spacing > look.size / 3
        is_wrapped = not look.keeps_spaces and box.width and self._fonts.width(text, look) > 1.3 * box.width
        runs = re.findall(r"\S+|\s+", text) if is_stretched or is_wrapped else _RUN.findall(text)
        if look.letter_spacing > look.size * _WIDE_GAP:
            runs = list(text)
        for run in runs:
            width = self._fonts.width(run, look)
            if not run.isspace():
                if is_wrapped and box.x + width > (box.width or 0):
                    box.end_line()
                self._word(box, look, " ".join(run.split()), width - look.letter_spacing, line)
            box.x += width

    def _word(self, box: Box, look: Look, text: str, width: float, line: int) -> None:
        box.size = max(box.size, look.size, 1e-3)
        if box.baseline is None:
            box.baseline = box.top + look.size
        across = box.map.across
        turns = round(math.atan2(across.imag, across.real) / (math.pi / 2)) % 4 if across.imag else 0
        upright = (-1j) ** turns
        start = box.map.at(complex(box.x, box.baseline - look.lift)) * upright
        right, height = start.real + width * abs(across), look.size * abs(box.map.down)
        if not math.isfinite(right + height + start.imag):
            start, right, height = 0j, width, look.size
        word = Word(text, start.real, start.imag - height, max(right, start.real), start.imag, line)
        gap = math.inf if box.word_end is None or box is not self._box else box.x - box.word_end
        if (
            look.lift == self._lift
            and -look.size < gap < look.size * _WIDE_GAP
            and len((last := self.words[-1].word).text) < 500
        ):
            text = last.text + " " * (gap > look.size * _SPACE) + text
            word = Word(
                text, last.left, min(last.top, word.top), max(last.right, right), last.bottom, last.line
            )
            self.words.pop()
        self.words.append(Placed(word, box.sheet, turns))
        self._box, self._lift, box.word_end = box, look.lift, box.x + width
