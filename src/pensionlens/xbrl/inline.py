"""The facts of an inline XBRL report, gathered as its markup goes by, in time linear in its length."""

import math
import re
from collections import Counter, deque
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta

from pensionlens.xbrl.facts import Fact, Members, local_name
from pensionlens.xbrl.formats import format_name, tagged_number

_LONGEST_TEXT = 200  # A name is short; a tagged block may be a whole note.
_PRECEDING = 40
_SPACE = re.compile(r"\s+")
_FACTS = ("nonfraction", "nonnumeric")
_RESOURCES = ("context", "unit")
_THEIR_PARTS = ("measure", "explicitmember", "typedmember", "instant", "startdate", "enddate")
_WATCHED = {*_FACTS, *_RESOURCES, *_THEIR_PARTS, "continuation", "exclude"}


@dataclass
class _Element:
    tag: str
    attributes: Mapping[str, str]
    start: int  # How much text had gone by when it opened.
    preceded_by: str = ""
    place: tuple[int, int] | None = None
    text: str | None = None  # None if it is too long, or the element never closes.
    children: list["_Element"] = field(default_factory=list)


@dataclass
class _Stream:
    """The text outside any `ix:exclude`, or within one. Open elements share it, so none needs a copy."""

    length: int = 0
    tail: str = ""
    unplaced: list[_Element] = field(default_factory=list)

    def add(self, text: str) -> None:
        text = _SPACE.sub(" ", text)
        self.length += len(text)
        self.tail = (self.tail + text)[-_LONGEST_TEXT:]

    def since(self, start: int) -> str | None:
        length = self.length - start
        return self.tail[len(self.tail) - length :] if length <= _LONGEST_TEXT else None


class FactGatherer:
    """Tags come in lower case and without their prefixes, and attributes' names in lower case."""

    def __init__(self) -> None:
        self._open: list[_Element] = []
        self._open_count: Counter[str] = Counter()
        self._streams = [_Stream()]
        self._lately_shown: deque[str] = deque(maxlen=12)
        self._tagged: list[_Element] = []
        self._named: dict[tuple[str, str], _Element | None] = {}  # None for an id that two elements share.

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag not in _WATCHED:
            return
        if tag == "exclude":
            self._streams.append(_Stream())
        preceded_by = "".join("".join(self._lately_shown).split())[-_PRECEDING:] if tag in _FACTS else ""
        element = _Element(tag, dict(attributes), self._streams[-1].length, preceded_by)
        self._open.append(element)
        self._open_count[tag] += 1
        self._streams[-1].unplaced.append(element)

    def data(self, text: str, place: tuple[int, int] | None) -> None:
        """`place` is the page and line, or None for text that is hidden."""
        is_shown = place is not None and bool(text.strip())
        if is_shown:
            self._lately_shown.append(text[-2 * _PRECEDING :])
        if not self._open:
            return
        stream = self._streams[-1]
        stream.add(text)
        if is_shown:
            while stream.unplaced:
                stream.unplaced.pop().place = place

    def end(self, tag: str) -> None:
        if not self._open_count.get(tag):
            return
        while (element := self._pop()).tag != tag:
            element.text = None
        if tag in _FACTS:
            self._tagged.append(element)
        if tag in (*_RESOURCES, "continuation"):
            key = tag, element.attributes.get("id", "")
            self._named[key] = None if key in self._named else element
        elif self._open and (tag in _THEIR_PARTS or self._open[-1].tag == "nonfraction"):
            self._open[-1].children.append(element)

    def _pop(self) -> _Element:
        element, stream = self._open.pop(), self._streams[-1]
        self._open_count[element.tag] -= 1
        element.text = stream.since(element.start)
        if stream.unplaced and stream.unplaced[-1] is element:
            stream.unplaced.pop()
        if element.tag == "exclude":
            self._streams.pop()
        return element

    def facts(self) -> tuple[Fact, ...]:
        """All but blocks of text, and those that are nil or that the specification does not allow."""
        contexts, units, continuations = {}, {}, {}
        for (tag, name), element in self._named.items():
            if element and tag == "context":
                with suppress(ValueError, KeyError, OverflowError):
                    contexts[name] = _context(element)
            elif element and tag == "unit":
                units[name] = "/".join(local_name(part.text or "") for part in element.children[:2])
            elif element:
                continuations[name] = element
        facts = []
        for element in self._tagged:
            with suppress(ValueError, KeyError):
                facts.append(_fact(element, contexts, units, continuations))
        return tuple(facts)


def _fact(
    element: _Element,
    contexts: Mapping[str, tuple[date, int, Members]],
    units: Mapping[str, str],
    continuations: dict[str, _Element],
) -> Fact:
    attributes = element.attributes
    unit = units[attributes["unitref"]] if element.tag == "nonfraction" else ""
    decimals = attributes.get("decimals", "0").strip()
    return Fact(
        attributes["name"].strip(),
        _value(element, continuations),
        *contexts[attributes["contextref"]],
        unit,
        math.inf if decimals == "INF" else int(decimals),
        *(element.place or (0, 0)),
        _text(element).strip(),
        element.preceded_by,
    )


def _context(context: _Element) -> tuple[date, int, Members]:
    parts = {part.tag: (part.text or "").strip() for part in context.children}
    closing = parts.get("instant") or parts["enddate"]
    # A bare date means the end of that day, which is also the next day's midnight.
    end = date.fromisoformat(closing[:10]) - timedelta(closing[10:].startswith("T00:00:00"))
    days = (end - date.fromisoformat(parts["startdate"][:10])).days if "startdate" in parts else 0
    members = frozenset(
        (local_name(part.attributes.get("dimension", "")), local_name(part.text or ""))
        for part in context.children
        if part.tag.endswith("member")
    )
    return end, days, members


def _value(element: _Element, continuations: dict[str, _Element]) -> float | str:
    attributes = element.attributes
    if any(
        local_name(name) == "nil" and value.strip() in ("true", "1") for name, value in attributes.items()
    ):
        raise ValueError("a nil fact has no value")
    if element.tag == "nonnumeric":
        text = " ".join(_continued(element, continuations).split())
        return tagged_number(text, attributes) if format_name(attributes) == "duryear" else text
    text = _text(element)
    # A number holds text or one other number. With both, a tag was left open and two figures would run together.
    if any(_text(child).strip() != text.strip() for child in element.children):
        raise ValueError("a number within a number differs from it")
    return tagged_number(text, attributes)


def _continued(element: _Element, continuations: dict[str, _Element]) -> str:
    """A continuation serves once, so a cycle raises `KeyError`, as a broken chain does."""
    text = _text(element)
    while "continuedat" in element.attributes:
        element = continuations.pop(element.attributes["continuedat"].strip())
        text += _text(element)
        if len(text) > _LONGEST_TEXT:
            raise ValueError("a block of text")
    return text


def _text(element: _Element) -> str:
    if element.text is None:
        raise ValueError("a block of text")
    return element.text
