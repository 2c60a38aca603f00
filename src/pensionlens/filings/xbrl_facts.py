"""The tagged facts of an inline XBRL report, gathered as its markup goes by."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

_DIGITS = re.compile(r"\d{1,20}(?:\.\d{0,12})?|\.\d{1,12}")
_ZERO_FORMATS = ("fixedzero", "zerodash", "numdash")
_COMMA_FORMATS = ("numcommadecimal", "numdotcomma", "numspacecomma", "numcomma")
_POINT_FORMATS = ("", "numdotdecimal", "numcommadot", "numspacedot")
_LARGEST_SCALE = 12
_LONGEST_TEXT = 200  # A name is short; a tagged block may be a whole note.
_WATCHED = {
    *("nonfraction", "nonnumeric", "context", "unit"),
    *("measure", "explicitmember", "typedmember", "instant", "startdate", "enddate"),
}


@dataclass(frozen=True)
class Fact:
    concept: str  # With its prefix.
    value: float | str
    end: date
    days: int  # Zero for an instant.
    members: frozenset[tuple[str, str]]  # Each axis and its member, without prefixes.
    unit: str
    decimals: float  # The greater, the more exact.
    page: int
    line: int


@dataclass
class _Element:
    tag: str
    attributes: Mapping[str, str]
    place: tuple[int, int] | None = None
    text: str = ""
    children: list["_Element"] = field(default_factory=list)


class FactGatherer:
    """Tags come in lower case and without their prefixes."""

    def __init__(self) -> None:
        self._open: list[_Element] = []
        self._tagged: list[_Element] = []
        self._resources: dict[tuple[str, str], list[_Element]] = {}

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag in _WATCHED:
            self._open.append(_Element(tag, dict(attributes)))

    def data(self, text: str, place: tuple[int, int] | None) -> None:
        """`place` is the page and line, or None for text that is hidden."""
        for element in self._open:
            if len(element.text) <= _LONGEST_TEXT:
                element.text += text
                element.place = element.place or place

    def end(self, tag: str) -> None:
        if not self._open or self._open[-1].tag != tag:
            return
        element = self._open.pop()
        if tag in ("nonfraction", "nonnumeric"):
            self._tagged.append(element)
        elif tag in ("context", "unit"):
            self._resources[tag, element.attributes.get("id", "")] = element.children
        elif self._open:
            self._open[-1].children.append(element)

    def facts(self) -> tuple[Fact, ...]:
        """All but those with no period, or a value that cannot be read."""
        facts = []
        for element in self._tagged:
            with suppress(ValueError, KeyError):
                facts.append(self._fact(element))
        return tuple(facts)

    def _fact(self, element: _Element) -> Fact:
        attributes = element.attributes
        context = self._resources["context", attributes["contextref"]]
        dates = {part.tag: part.text.strip()[:10] for part in context}
        end = date.fromisoformat(dates.get("instant") or dates["enddate"])
        members = frozenset(
            (local_name(part.attributes.get("dimension", "")), local_name(part.text))
            for part in context
            if part.tag.endswith("member")
        )
        measures = self._resources.get(("unit", attributes.get("unitref", "")), [])
        if len(element.text) > _LONGEST_TEXT:
            raise ValueError("a block of text")
        is_number = element.tag == "nonfraction"
        return Fact(
            attributes["name"],
            tagged_number(element.text, attributes) if is_number else " ".join(element.text.split()),
            end,
            (end - date.fromisoformat(dates["startdate"])).days if "startdate" in dates else 0,
            members,
            "/".join(local_name(measure.text) for measure in measures),
            float(attributes.get("decimals", "0")),
            *(element.place or (0, 0)),
        )


def local_name(name: str) -> str:
    return name.strip().rpartition(":")[2]


def tagged_number(text: str, attributes: Mapping[str, str]) -> float:
    """The shown text under its tag's format, scale and sign. Raises `ValueError` if it is no such number."""
    form = local_name(attributes.get("format", "")).replace("-", "").lower()
    if form in _ZERO_FORMATS:
        return 0.0
    digits = "".join(text.split())
    digits = digits.replace(".", "").replace(",", ".") if form in _COMMA_FORMATS else digits.replace(",", "")
    scale = int(attributes.get("scale", "0"))
    if form not in _COMMA_FORMATS + _POINT_FORMATS or not _DIGITS.fullmatch(digits):
        raise ValueError(f"{text!r} is not a number")
    if abs(scale) > _LARGEST_SCALE:
        raise ValueError(f"no figure has a scale of {scale}")
    return float(Decimal(digits).scaleb(scale)) * (-1 if attributes.get("sign") == "-" else 1)
