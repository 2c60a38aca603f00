"""As much of CSS as says whether text is shown, raised or bold, what it is a part of, and where it is placed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto


class Role(Enum):
    INLINE = auto()
    SPACED = auto()  # On its neighbours' line, but apart from them.
    BLOCK = auto()
    TABLE = auto()
    ROWS = auto()
    ROW = auto()
    CELL = auto()


_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_TABLE_TAGS = {
    **{"table": Role.TABLE, "tr": Role.ROW, "td": Role.CELL, "th": Role.CELL},
    **dict.fromkeys(("thead", "tbody", "tfoot"), Role.ROWS),
}
_BLOCK_TAGS = {
    *("p", "div", "hr", "li", "dt", "dd", "pre", "section", "article", "blockquote", "center", "caption"),
    *("title", "header", "footer", "main", "aside", "nav", "address", "figure", "figcaption", "summary"),
    *("ul", "ol", "dl", "body", "text", *_HEADINGS),
}
_UNSHOWN_TAGS = {"script", "style", "template", "noframes", "iframe"}
_DISPLAYS = {
    **{"table": Role.TABLE, "inline-table": Role.TABLE, "table-row": Role.ROW, "table-cell": Role.CELL},
    **dict.fromkeys(("block", "flex", "grid", "list-item"), Role.BLOCK),
    "inline": Role.INLINE,
}
_PIXELS = {"px": 1.0, "": 1.0, "pt": 4 / 3, "pc": 16.0, "in": 96.0, "cm": 96 / 2.54, "mm": 96 / 25.4}
_LENGTH = re.compile(r"([-+]?(?:\d{1,7}(?:\.\d{0,20})?|\.\d{1,20}))([a-z%]{0,3})")
_FONT_SIZE = re.compile(r"(?<![\w.])[\d.]{1,12}(?:p[xt]|r?em|%)")
_VARIABLE = re.compile(r"var\((--[\w-]{1,60})\)")
_PAGE_BREAKS = ("always", "page", "left", "right")
BOLD = ("bold", "bolder", "600", "700", "800", "900")
_ROOT_SIZE, _LARGEST_MARK, _LARGEST_SIZE = 16.0, 10, 10_000
_MOST_VARIABLES = 100


@dataclass(eq=False, slots=True)
class Look:
    """An element's style. Lengths are in pixels."""

    declared: Mapping[str, str] = field(default_factory=dict)
    role: Role = Role.INLINE
    position: str = ""  # "absolute", "relative" or neither.
    breaks_before: bool = False
    breaks_after: bool = False
    indent: float = 0.0  # The room that it takes before its text.
    extent: float | None = None  # The room that it takes in a line, if that is not its text's.
    is_plain: bool = True  # It only styles the text in a line.
    # The rest is inherited.
    hidden: bool = False  # It takes no room.
    unseen: bool = False  # It takes room.
    lift: float = 0.0  # Above the line.
    line_size: float = _ROOT_SIZE  # Of the nearest text around it that is on the line.
    raised: bool = False
    bold: bool = False
    heading: bool = False
    preformatted: bool = False
    keeps_spaces: bool = False
    size: float = _ROOT_SIZE
    family: str = ""
    letter_spacing: float = 0.0
    word_spacing: float = 0.0
    scopes: frozenset[str] = frozenset()  # The names around it that some selector asks for.
    variables: Mapping[str, str] = field(default_factory=dict)
    heir: int = 0  # The same for all looks that hand down the same.

    @property
    def handed_down(self) -> tuple[object, ...]:
        text = (self.bold, self.heading, self.preformatted, self.keeps_spaces, self.size, self.family)
        line = (self.lift, self.line_size, self.raised, self.letter_spacing, self.word_spacing, self.in_row)
        return (self.hidden, self.unseen, text, line, self.scopes, *self.variables.items())

    @property
    def in_row(self) -> bool:
        """Whether the blocks within it lie side by side."""
        get = self.declared.get
        return get("display") == "flex" and not get("flex-direction", "").startswith("column")

    def length(self, name: str, whole: float | None = None) -> float | None:
        value = self.declared.get(name)
        return None if value is None else pixels(value, self.size, whole)


def pixels(value: str, size: float, whole: float | None = None) -> float | None:
    if not (found := _LENGTH.fullmatch(value)):
        return None
    relative = {"em": size, "rem": _ROOT_SIZE, "ex": size / 2, "%": whole and whole / 100}
    unit = _PIXELS.get(found[2]) or relative.get(found[2])
    return float(found[1]) * unit if unit else None


def first_family(value: str) -> str:
    return value.partition(",")[0].strip("'\" ")


def look_of(outer: Look, tag: str, declared: dict[str, str], scopes: frozenset[str]) -> Look:
    variables = outer.variables
    for name, value in declared.items():
        if name.startswith("--") and len(variables) < _MOST_VARIABLES:
            variables = {**variables, name: value}
        elif variables and (found := _VARIABLE.fullmatch(value)):
            declared[name] = variables.get(found[1], "")
    get = declared.get
    name = tag.rpartition(":")[2]
    font, weight, position = get("font", ""), get("font-weight", ""), get("position", "")
    shorthand = _FONT_SIZE.search(font)
    size = pixels(get("font-size") or (shorthand[0] if shorthand else ""), outer.size, outer.size)
    is_metadata = name in _UNSHOWN_TAGS or (name == "header" and name != tag)
    look = Look(
        declared=declared,
        role=_TABLE_TAGS.get(name) or _role(outer, name, declared),
        position=position if position in ("absolute", "relative") else "",
        breaks_before=get("page-break-before", get("break-before")) in _PAGE_BREAKS or name == "page",
        breaks_after=get("page-break-after", get("break-after")) in _PAGE_BREAKS,
        hidden=outer.hidden or is_metadata or get("display") == "none",
        unseen=get("visibility", "hidden" if outer.unseen else "") in ("hidden", "collapse"),
        bold=weight in BOLD if weight else outer.bold or name in ("b", "strong") or "bold" in font,
        heading=outer.heading or name in _HEADINGS,
        preformatted=name == "pre" or (outer.preformatted and name not in ("td", "th")),
        keeps_spaces=get("white-space", "pre" if outer.keeps_spaces else "") in ("pre", "pre-wrap"),
        size=outer.size * (0.8 if name == "sup" else 1) if size is None else min(abs(size), _LARGEST_SIZE),
        family=first_family(get("font-family", outer.family)),
        scopes=scopes,
        variables=variables,
    )
    look.letter_spacing = (
        look.length("letter-spacing") or 0 if "letter-spacing" in declared else outer.letter_spacing
    )
    look.word_spacing = look.length("word-spacing") or 0 if "word-spacing" in declared else outer.word_spacing
    look.line_size = look.size
    if look.role is Role.INLINE and look.position == "absolute":
        look.role = Role.SPACED
    elif look.role is Role.INLINE:
        _set_in_line(look, outer, name)
    look.is_plain = look.role is Role.INLINE and not (
        look.indent or look.extent is not None or look.breaks_before or look.breaks_after or name == "style"
    )
    return look


def _set_in_line(look: Look, outer: Look, name: str) -> None:
    align = look.declared.get("vertical-align", "")
    is_mark = (
        name == "sup"
        or "super" in (align, look.declared.get("font-variant-position"))
        or (align in ("top", "text-top") and look.size < min(outer.size * 0.85, _LARGEST_MARK))
    )
    lift = look.length("vertical-align", look.size) or 0
    if look.position == "relative":
        lift += look.length("bottom") or -(look.length("top") or 0)
    look.lift, look.position = outer.lift + (lift or is_mark * outer.size / 3), ""
    if look.lift > look.size / 5 or is_mark:
        look.line_size = outer.line_size
        # A converter from PDF also lifts whole figures that lie a little off their label's line.
        look.raised = is_mark or outer.raised or not look.keeps_spaces or look.size < 0.9 * look.line_size
    look.indent = (look.length("margin-left") or 0) + (look.length("padding-left") or 0)
    if look.declared.get("display") == "inline-block":
        look.extent = look.length("width")
    if look.indent + (look.extent or 0) > look.size / 8:
        look.role = Role.SPACED


def _role(outer: Look, name: str, declared: Mapping[str, str]) -> Role:
    if name == "br":
        return Role.BLOCK
    display = declared.get("display", "")
    if name not in _BLOCK_TAGS:
        return _DISPLAYS.get(display, Role.INLINE)
    return Role.SPACED if outer.in_row or display == "inline-block" else _DISPLAYS.get(display, Role.BLOCK)
