"""As much of CSS as says whether text is shown, raised or bold, what it is a part of, and where it is placed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple


class Role(Enum):
    INLINE = auto()
    SPACED = auto()  # On its neighbours' line, but apart from them.
    BLOCK = auto()
    BREAK = auto()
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
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|<!--|-->|<!\[CDATA\[|\]\]>", re.DOTALL)
_BRACE = re.compile(r"([{}])")
_COMPOUND = re.compile(r"(?:[\w*-]++|[.#][\w-]++)(?:[.#][\w-]++)*+")
_SIMPLE = re.compile(r"[.#]?[\w-]+")
_PAGE_BREAKS = ("always", "page", "left", "right")
_ROOT_SIZE = 16.0
_MOST_LOOKS, _MOST_RULES_A_NAME, _MOST_INHERITED = 20_000, 400, 100


@dataclass(eq=False, slots=True)
class Look:
    """An element's style. Lengths are in pixels."""

    declared: Mapping[str, str] = field(default_factory=dict)
    role: Role = Role.INLINE
    position: str = ""  # "absolute", "relative" or neither.
    breaks_before: bool = False
    breaks_after: bool = False
    # The rest is inherited.
    hidden: bool = False  # It takes no room.
    unseen: bool = False  # It takes room.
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

    def length(self, name: str, whole: float | None = None) -> float | None:
        value = self.declared.get(name)
        return None if value is None else pixels(value, self.size, whole)

    @property
    def room(self) -> float:
        """How far an inline element moves the text after it, beside its own text."""
        is_box = self.declared.get("display") == "inline-block"
        return sum(self.length(name) or 0 for name in ("margin-left", "padding-left", "width")[: 2 + is_box])


def pixels(value: str, size: float, whole: float | None = None) -> float | None:
    if not (found := _LENGTH.fullmatch(value)):
        return None
    relative = {"em": size, "rem": _ROOT_SIZE, "ex": size / 2, "%": whole and whole / 100}
    unit = _PIXELS.get(found[2]) or relative.get(found[2])
    return float(found[1]) * unit if unit else None


class _Rule(NamedTuple):
    weight: tuple[int, int, int, int]
    names: frozenset[str]
    scopes: frozenset[str]
    declared: dict[str, str]


class Styles:
    """The file's own style sheets. Selectors of tags, classes, ids and ancestors count; others match nothing."""

    def __init__(self) -> None:
        self.fonts: dict[str, str] = {}  # Each embedded family's @font-face rule.
        self._rules: dict[str, list[_Rule]] = {}
        self._scopes: set[str] = set()
        self._ids: set[str] = set()
        self._count = 0
        self._looks: dict[tuple[Look, str, str, str, str], Look] = {}

    def add(self, sheet: str) -> None:
        self._looks.clear()
        for selectors, body in _screen_rules(sheet):
            if selectors == "@font-face":
                self.fonts[_family(_declared(body).get("font-family", ""))] = body
                continue
            declared = _declared(body)
            for selector in selectors.split(","):
                self._add_rule(selector.replace(":root", "html").split(), declared)

    def _add_rule(self, compounds: list[str], declared: dict[str, str]) -> None:
        # Taking a child for any descendant could hide text that is shown.
        if ">" in compounds and declared.get("display") != "none":
            compounds = [compound for compound in compounds if compound != ">"]
        if not compounds or not all(map(_COMPOUND.fullmatch, compounds)):
            return
        names, scopes = (
            [name if name[0] in ".#" else name.lower() for name in _SIMPLE.findall(" ".join(part))]
            for part in (compounds[-1:], compounds[:-1])
        )
        marks = [name[0] for name in names + scopes]
        self._count += 1
        weight = (marks.count("#"), marks.count("."), len(marks), self._count)
        rules = self._rules.setdefault(names[-1] if names else "*", [])
        if len(rules) < _MOST_RULES_A_NAME:
            rules.append(_Rule(weight, frozenset(names), frozenset(scopes), declared))
            self._scopes.update(scopes)
            self._ids.update(name[1:] for name in names + scopes if name[0] == "#")

    def look(self, outer: Look, tag: str, attributes: Mapping[str, str]) -> Look:
        if attributes:
            style, identity = attributes.get("style", ""), attributes.get("id", "")
            style = f"display:none;{style}" if "hidden" in attributes else style
            key = (outer, tag, attributes.get("class", ""), identity if identity in self._ids else "", style)
        else:
            key = (outer, tag, "", "", "")
        look = self._looks.get(key)
        if look is None:
            if len(self._looks) > _MOST_LOOKS:
                self._looks.clear()
            look = self._looks[key] = self._cascade(*key)
        return look

    def _cascade(self, outer: Look, tag: str, classes: str, identity: str, style: str) -> Look:
        declared: dict[str, str] = {}
        scopes = outer.scopes
        if self._rules:
            names = {"*", tag, f"#{identity}", *(f".{name}" for name in classes.split())}
            for rule in sorted(rule for name in names for rule in self._rules.get(name, ())):
                if rule.names <= names and rule.scopes <= scopes:
                    declared |= rule.declared
            if len(scopes) < _MOST_INHERITED and (asked := names & self._scopes):
                scopes |= asked
        declared |= _declared(style)
        return _look(outer, tag, declared, scopes)


def _screen_rules(sheet: str) -> Iterator[tuple[str, str]]:
    """Each rule's selectors and body, but for those that hold only in print or on some screens."""
    preludes: list[str] = []
    conditions = 0
    parts = _BRACE.split(_COMMENT.sub("", sheet))
    for text, brace in zip(parts[::2], parts[1::2], strict=False):
        if brace == "{":
            preludes.append(text.rpartition(";")[2].strip())
            conditions += _is_condition(preludes[-1])
        elif preludes:
            prelude = preludes.pop()
            if not conditions:
                yield prelude, text
            conditions -= _is_condition(prelude)


def _is_condition(prelude: str) -> bool:
    always = ("@font-face", "@media screen", "@media all", "@media only screen")
    return prelude.startswith("@") and " ".join(prelude.lower().split()) not in always


def _declared(body: str) -> dict[str, str]:
    pairs = (part.partition(":") for part in body.lower().replace("!important", "").split(";"))
    return {name.strip(): value.strip() for name, colon, value in pairs if colon}


def _family(value: str) -> str:
    return value.partition(",")[0].strip("'\" ")


def _look(outer: Look, tag: str, declared: dict[str, str], scopes: frozenset[str]) -> Look:
    variables = outer.variables
    for name, value in declared.items():
        if name.startswith("--") and len(variables) < _MOST_INHERITED:
            variables = {**variables, name: value}
        elif variables and (found := _VARIABLE.fullmatch(value)):
            declared[name] = variables.get(found[1], "")
    get = declared.get
    name = tag.rpartition(":")[2]
    role = _TABLE_TAGS.get(name) or _role(outer, name, declared)
    font, weight = get("font", ""), get("font-weight", "")
    shorthand = _FONT_SIZE.search(font)
    size = pixels(get("font-size") or (shorthand[0] if shorthand else ""), outer.size, outer.size)
    position = get("position", "")
    look = Look(
        declared,
        role,
        position if position in ("absolute", "relative") else "",
        get("page-break-before", get("break-before")) in _PAGE_BREAKS or name == "page",
        get("page-break-after", get("break-after")) in _PAGE_BREAKS,
        outer.hidden or get("display") == "none" or name in _UNSHOWN_TAGS or (name == "header" != tag),
        get("visibility", "hidden" if outer.unseen else "") in ("hidden", "collapse"),
        False,
        weight in ("bold", "bolder", "600", "700", "800", "900")
        if weight
        else outer.bold or name in ("b", "strong") or "bold" in font,
        outer.heading or name in _HEADINGS,
        name == "pre" or (outer.preformatted and role is not Role.CELL),
        get("white-space", "pre" if outer.keeps_spaces else "") in ("pre", "pre-wrap", "nowrap"),
        outer.size if size is None else min(abs(size), 10_000),
        _family(get("font-family", outer.family)),
        outer.letter_spacing,
        outer.word_spacing,
        scopes,
        variables,
    )
    if "letter-spacing" in declared:
        look.letter_spacing = look.length("letter-spacing") or 0.0
    if "word-spacing" in declared:
        look.word_spacing = look.length("word-spacing") or 0.0
    if role is Role.INLINE:
        look.raised = outer.raised or name == "sup" or _is_raised(look, outer)
        if look.position == "absolute" or look.room > look.size / 8:
            look.role = Role.SPACED
    return look


def _role(outer: Look, name: str, declared: Mapping[str, str]) -> Role:
    if name == "br":
        return Role.BREAK
    display = declared.get("display", "")
    if name not in _BLOCK_TAGS:
        return _DISPLAYS.get(display, Role.INLINE)
    around = outer.declared
    in_row = around.get("display") == "flex" and not around.get("flex-direction", "").startswith("column")
    return Role.SPACED if in_row or display == "inline-block" else _DISPLAYS.get(display, Role.BLOCK)


def _is_raised(look: Look, outer: Look) -> bool:
    align = look.declared.get("vertical-align", "")
    if align == "super" or look.declared.get("font-variant-position") == "super":
        return True
    if align in ("top", "text-top"):
        return look.size < outer.size * 0.85 and look.size < 10
    lift = look.length("vertical-align", look.size) or 0
    if look.position == "relative":
        lift += look.length("bottom") or -(look.length("top") or 0)
    return lift > look.size / 5
