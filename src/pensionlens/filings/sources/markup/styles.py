"""Which of a file's own style rules apply to an element."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pensionlens.filings.sources.markup.looks import BOLD, Look, first_family, look_of

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|<!--|-->|<!\[CDATA\[|\]\]>", re.DOTALL)
_BRACE = re.compile(r"([{}])")
_COMPOUND = re.compile(r"(?:[\w*-]++|[.#][\w-]++)(?:[.#][\w-]++)*+")
_SIMPLE = re.compile(r"[.#]?[\w-]+")
_MOST_LOOKS, _MOST_RULES_A_NAME, _MOST_SCOPES = 20_000, 400, 100


class _Rule(NamedTuple):
    weight: tuple[int, int, int, int]
    names: frozenset[str]
    scopes: frozenset[str]
    declared: dict[str, str]


class Styles:
    """The file's own style sheets. Selectors of tags, classes, ids and ancestors count; others match nothing."""

    def __init__(self) -> None:
        self.fonts: dict[tuple[str, bool], str] = {}  # The @font-face rules, by family and boldness.
        self._rules: dict[str, list[_Rule]] = {}
        self._scopes: set[str] = set()
        self._ids: set[str] = set()
        self._count = 0
        self._looks: dict[tuple[int, str, str, str, str], Look] = {}
        self._heirs: dict[tuple[object, ...], int] = {}

    def add(self, sheet: str) -> None:
        self._looks.clear()
        for selectors, body in _screen_rules(sheet):
            declared = _declared(body)
            if selectors == "@font-face":
                family, weight = first_family(declared.get("font-family", "")), declared.get("font-weight")
                self.fonts.setdefault((family, weight in BOLD), body)
                continue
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
            style = attributes.get("style", "")
            style = f"display:none;{style}" if "hidden" in attributes else style
            identity = attributes["id"] if self._ids and attributes.get("id") in self._ids else ""
            key = (outer.heir, tag, attributes.get("class", ""), identity, style)
        else:
            key = (outer.heir, tag, "", "", "")
        look = self._looks.get(key)
        if look is None:
            if len(self._looks) > _MOST_LOOKS:
                self._looks.clear()
            look = self._looks[key] = self._cascade(outer, *key[1:])
            look.heir = self._heirs.setdefault(look.handed_down, len(self._heirs) + 1)
        return look

    def _cascade(self, outer: Look, tag: str, classes: str, identity: str, style: str) -> Look:
        declared: dict[str, str] = {}
        scopes = outer.scopes
        if self._rules:
            names = {"*", tag, f"#{identity}", *(f".{name}" for name in classes.split())}
            for rule in sorted(rule for name in names for rule in self._rules.get(name, ())):
                if rule.names <= names and rule.scopes <= scopes:
                    declared |= rule.declared
            if len(scopes) < _MOST_SCOPES and (asked := names & self._scopes):
                scopes |= asked
        declared |= _declared(style)
        return look_of(outer, tag, declared, scopes)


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
