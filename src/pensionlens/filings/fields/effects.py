"""What a passage's tables and sentences say that a step in an assumption does to the obligation."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pensionlens.filings.fields.declared import Field, fields_of
from pensionlens.filings.fields.steps import Amount, Step, amounts_in, steps_in, way_in
from pensionlens.filings.layout.cells import NIL, Cell
from pensionlens.filings.layout.statements import Statement
from pensionlens.filings.scope.columns import Headings, names_over_columns
from pensionlens.filings.scope.plans import FOREIGN, Scope
from pensionlens.filings.scope.units import unit_in
from pensionlens.filings.wording import WORDING, says, squash

_FIELDS = [field for field in fields_of("sensitivities") if field.of]
_TARGETS = re.compile("|".join(f"(?P<{name}>{'|'.join(one)})" for name, one in WORDING["effect_on"].items()))
_CLAUSE = re.compile(
    r"; ?(?:and )?|,? (?:and|while|whilst|whereas),? (?=(?:an?|if|each|every|increasing|reducing|decreasing) )|, (?=an? )"
)
_WAYS = re.compile(
    r"(?:in|de)crease(?! ?(?:/|or )|\)? in (?:the )?(?:defined|oblig|liab|pension|scheme|plan|pbo|dbo))|higher|lower|plus|minus|[+-](?= ?\d)",
    re.IGNORECASE,
)
_MOST_HEADING_LINES, _MOST_LINES_APART = 30, 14


@dataclass(frozen=True)
class Effect:
    """One column's figure for one step. `table` counts the tables and paragraphs, and `scale` is their heading's."""

    field: Field
    step: float
    way: int | None
    amount: Amount
    scale: float | None
    scope: Scope
    table: int
    span: tuple[int, int]
    key: str
    named_target: bool
    cell: Cell | None = None


def find_effects(statements: Sequence[Statement], headings: Headings) -> list[Effect]:
    """This year's effects on the obligation of the country's schemes, or of schemes of no stated country."""
    reader = _Reader(headings)
    return [effect for statement in statements for effect in reader.read(statement)]


def _fields_in(words: str) -> list[Field]:
    key = squash(words)
    found = [
        (match.start(), place) for place, field in enumerate(_FIELDS) for match in field.words.finditer(key)
    ]
    return [_FIELDS[place] for _, place in sorted(found)]


def _targets(words: str) -> list[str]:
    return [match.lastgroup or "" for match in _TARGETS.finditer(squash(words))]


def _ways(words: str) -> list[int]:
    return [way_in(squash(word)) or int(f"{word}1") for word in _WAYS.findall(words)]


class _Reader:
    """Keeps what the lines above have said, which a row such as "Decrease of 1%" relies on."""

    def __init__(self, headings: Headings) -> None:
        self._headings = headings
        self._table = self._line = 0
        self._spoken_of: tuple[int, set[Scope]] = 0, set()
        self._introduction = ""
        self._heading: list[str] = []
        self._in_rows = False
        self._subject: list[Field] = []
        self._step_words = ""
        self._titled: set[Scope] = set()

    def read(self, statement: Statement) -> list[Effect]:
        words = statement.this_year
        if statement.first_line - self._line > _MOST_LINES_APART:
            self._subject, self._step_words = [], ""
        self._line = statement.line
        fields = _fields_in(words)
        if (
            statement.prose
            and says("sensitivity", squash(words))
            and (places := self._headings.places_in(words))
        ):
            self._spoken_of = statement.line, places
        if not statement.cells and _is_a_sentence(statement):
            found = (
                [one for clause in _clauses(words) for one in self._sentence(statement, clause)]
                if fields
                else []
            )
            # A sentence such as "A rise of 1% in inflation would have this effect:" can stand among the rows.
            if found or not (fields and words.endswith(":") and _targets(" ".join(self._heading))):
                self._table += self._in_rows or not fields
                self._introduction, self._heading, self._in_rows, self._titled = words, [], False, set()
            self._subject, self._step_words = (
                (fields[:1], words) if len(set(fields)) == 1 and not found else ([], "")
            )
            return found
        step_cells = [cell for cell in statement.cells if _is_a_step(cell)]
        label = " ".join([words, *(cell.text for cell in step_cells)])
        cells = [cell for cell in statement.cells if not any(cell is one for one in step_cells)]
        if fields or says("other_assumption", squash(words)):
            self._subject = [] if _leads_with_another(words, fields) or len(set(fields)) > 1 else fields[:1]
            self._step_words = ""
        if any(steps_in(label, unit) for unit in ("points", "years")):
            self._step_words = label
        amounts = (
            [amounts_in(cell.text) for cell in cells]
            if statement.cells
            else [[one] for one in self._bare_amounts(words)]
        )
        if not any(amounts):
            self._add_heading(words, bool(fields))
            return []
        self._in_rows = True
        if not fields and (says("other_assumption", squash(words)) or not _goes_on(words)):
            self._subject = []
            return []
        return list(self._row(statement, label, cells or [NIL] * len(amounts), amounts))

    def _add_heading(self, words: str, names_a_field: bool) -> None:
        if self._in_rows and (
            self._headings.years_in(words) or not (names_a_field or self._step_words == words)
        ):
            is_title = not self._headings.years_in(words) and not unit_in(words) and not _targets(words)
            if not is_title:
                self._heading, self._in_rows = [], False
                self._subject = (
                    self._subject if names_a_field or len(set(_fields_in(self._introduction))) == 1 else []
                )
            self._table += not is_title or Scope.SCHEME in self._headings.scopes_in(words)
        scopes = self._headings.scopes_in(words)
        if (
            len(words) < 60
            and scopes
            and len(self._headings.places_in(words)) < 2
            and scopes.count(Scope.SCHEME) < 3
        ):
            self._titled = (
                self._headings.places_in(words) if self._in_rows or not self._heading else self._titled
            )
        if not self._in_rows:
            self._heading = [*self._heading[-_MOST_HEADING_LINES:], words]

    def _bare_amounts(self, words: str) -> list[Amount]:
        """The amounts of a bare row without its steps, or its present assumption, which comes before them."""
        unit = self._subject[0].of[0] if self._subject else "points"
        steps = steps_in(words, unit)
        amounts = amounts_in(words)
        if not steps or (
            len(steps) == len(amounts) > 1
            and steps[0].size != steps[-1].size
            and steps_in(" ".join(self._heading), unit)
        ):
            return amounts
        step = next((one for one in steps if one.size <= 1), steps[0])
        same = [one for one in steps if one.size == step.size]
        after = [
            one
            for one in amounts
            if one.start >= step.end - 1 and not any(one.start < s.end and s.start < one.end for s in same)
        ]
        if all(one.percent and not one.value for one in after):
            after = []
        return after or [one for one in amounts if one.end <= step.start and not one.percent and one.value]

    def _row(
        self, statement: Statement, label: str, cells: list[Cell], amounts: list[list[Amount]]
    ) -> Iterator[Effect]:
        headings, over = self._headings, " ".join(self._heading)
        if says("other_discounting", squash(self._introduction + over + label)):
            return
        if not says("of_a_step", squash(self._introduction + over + label)) and not re.search(
            "[+±]", over + label
        ):
            return
        turned = not _fields_in(label) and len(set(_fields_in(over))) > 1
        named = [
            names_over_columns(cells, over, _fields_in)
            if turned
            else [next(iter(self._subject), None)] * len(cells),
            names_over_columns(cells, over, self._column_targets(cells, over)),
            names_over_columns(cells, over, headings.years_in),
            self._scopes(cells, over),
        ]
        if None in named:
            return
        ways = names_over_columns(cells, over, _ways) if len({*_ways(over)}) > 1 else None
        years = [year for year in named[2] or [] if isinstance(year, int)]
        lags = dict(zip(years, headings.lags_of(years), strict=True))
        unit = unit_in(over) or unit_in(self._introduction) or unit_in(label)
        own = _targets(label)
        found = []
        for place, (field, target, year, scope) in enumerate(zip(*named, strict=True)):  # type: ignore[arg-type]
            cell, heading = cells[place], " ".join(cells[place].heading or ()) or over
            target = own[0] if own and len({*named[1]}) == 1 else target or self._introduced_target()
            if (
                field is None
                or lags.get(year)
                or scope in (*FOREIGN, Scope.OTHER, Scope.PARENT)
                or target in ("assets", "cost")
            ):
                continue
            sources = (label, heading, self._step_words, over, self._introduction)
            step = next(
                (one[0] for words in sources if (one := _usual_first(steps_in(words, field.of[0])))), None
            )
            if step is None or field.unless.search(squash(label + cell.text)):
                continue
            way = (
                (ways and ways[place])
                or way_in(squash(label)) * (not steps_in(label, field.of[0]))
                or step.way
            )
            for amount in amounts[place]:
                effect = Effect(
                    field,
                    step.size,
                    way,
                    amount,
                    unit and unit.scale,
                    scope,
                    self._table,
                    statement.span,
                    squash(label),
                    target == "obligation",
                    cell if cell.piece else None,
                )
                found.append(effect)
        yield from [one for one in found if one.named_target] or found

    def _column_targets(self, cells: list[Cell], over: str):  # type: ignore[no-untyped-def]
        return lambda words: (
            _targets(words)[-1:] if cells[0].heading else _merged(_targets(words), len(cells))
        )

    def _introduced_target(self) -> str | None:
        targets = set(_targets(self._introduction))
        return "obligation" if "obligation" in targets else "cost" if "cost" in targets else None

    def _scopes(self, cells: list[Cell], over: str) -> list[Scope | None] | None:
        """Each column's, or if the columns name no country, that of the title or the sentence over them."""
        headings = self._headings
        scopes: list[Scope | None] | None
        if cells[0].heading:
            scopes = [headings.plans.scope_of(cell.heading or ()) for cell in cells]
        else:
            scopes = names_over_columns(
                cells, over, lambda words: [one for one in headings.scopes_in(words) if one in _COLUMN_NAMES]
            )
        if scopes is None or (set(scopes) & {Scope.HOME, *FOREIGN} and not self._titled & set(FOREIGN)):
            return scopes
        if (whose := self._whose(self._titled or headings.places_in(self._introduction))) is not Scope.SCHEME:
            return [whose] * len(cells)
        return [scope if scope in (Scope.TOTAL, Scope.OTHER) else Scope.SCHEME for scope in scopes]

    def _whose(self, named: set[Scope]) -> Scope:
        """A section's title far above can be about something else, so one abroad makes the scope only `UNCLEAR`."""
        line, spoken_of = self._spoken_of
        named = named or (spoken_of if self._line - line < _MOST_HEADING_LINES else set())
        places = named or self._headings.section_places(self._line)
        if len(places) != 1:
            return Scope.SCHEME
        return next(iter(places)) if named or Scope.HOME in places else Scope.UNCLEAR

    def _sentence(self, statement: Statement, words: str) -> Iterator[Effect]:
        fields, key = _fields_in(words), squash(words)
        if (
            len(set(fields)) != 1
            or fields[0].unless.search(key)
            or says("other_discounting", key + squash(self._introduction))
        ):
            return
        field = fields[0]
        steps = steps_in(words, field.of[0])
        if (
            not steps
            or says("has_happened", key)
            or says("funding_basis", key)
            or _leads_with_another(words, fields)
        ):
            return
        named = field.words.search(key)
        near = len(words) * (named.start() if named else 0) / len(key)
        step = min(steps, key=lambda one: abs(one.start - near))
        places = self._headings.places_in(words)
        found: list[Effect] = []
        target, start = None, 0
        for amount in amounts_in(words):
            if any(
                one.size == step.size and amount.start < one.end and one.start < amount.end for one in steps
            ):
                continue
            before, after = words[start : amount.start], words[amount.end :]
            follows = _FOLLOWS.match(after)
            target = [*_targets(follows[0] if follows else "")[:1], *_targets(before)[-1:], target][0]
            start = amount.end
            scope = self._whose(self._headings.places_in(before) if len(places) > 1 else places)
            is_money = amount.signed or amount.scale or amount.percent
            if target in ("obligation", "net") and is_money and amount.value and scope not in FOREIGN:
                found.append(
                    Effect(
                        field,
                        step.size,
                        step.way,
                        amount,
                        None,
                        scope,
                        self._table,
                        statement.span,
                        key,
                        target == "obligation",
                    )
                )
        found = [one for one in found if one.named_target] or found
        # A second amount is the other side, if the step goes both ways. Otherwise it is a part of the first.
        if step.way == 0 and len(found) > 1:
            yield from (replace(one, way=None) for one in found[:2])
        else:
            yield from found[:1]


_COLUMN_NAMES = (Scope.HOME, *FOREIGN, Scope.TOTAL)
_FOLLOWS = re.compile(
    r" ?\)? ?(?:in|de|re)(?:crease|duction)(?: ?/ ?\(?\w{8}\)?)? (?:in|to|of) [^,.;£$€]{0,70}"
)


def _merged(targets: list[str], width: int) -> list[str]:
    """Bare headings' targets. A title over them can repeat one, so their distinct kinds may fit better."""
    kinds = list(dict.fromkeys(targets))
    return kinds if len(kinds) in (1, width) else targets


def _usual_first(steps: list[Step]) -> list[Step]:
    return sorted(steps, key=lambda step: step.size > 1)


def _is_a_sentence(statement: Statement) -> bool:
    """A row can be worded as a sentence, but ends in its figures."""
    return statement.prose and not re.search(r"(?:[\d%]|\dm|\d million|\d per ?cent| -)\)?$", statement.text)


def _is_a_step(cell: Cell) -> bool:
    """Whether the cell's column says what changes, and not what comes of it."""
    heading = squash(" ".join(cell.heading or ()))
    if says("step_heading", heading):
        return True
    return not heading and bool(
        steps_in(cell.text, "years")
        or (cell.worded and steps_in(cell.text, "points") and not re.search("[£$€]", cell.text))
    )


def _leads_with_another(words: str, fields: list[Field]) -> bool:
    """ "Salary growth above inflation" is not inflation."""
    key = squash(words)
    named = fields[0].words.search(key) if fields else None
    return named is None or says("other_assumption", key[: named.start()])


def _goes_on(words: str) -> bool:
    """Whether a label says only which way, or what it is the effect on, and so belongs to the assumption above."""
    return len(_ONLY_A_CHANGE.sub("", words.lower())) < 12 or bool(
        _targets(words) and says("effect_row", squash(words))
    )


_ONLY_A_CHANGE = re.compile(
    r"\b(?:(?:in|de)creased?|reduc\w+|rise|fall|higher|lower|plus|minus|by|of|in|the|an?|one|year|impact|effect|change|assumption|rate|per|cent|annum|"
    r"percentage|basis|points?|bps?|pa|m|million|longer|shorter|older|younger)\b|[^a-z]"
)


def _clauses(words: str) -> list[str]:
    clauses = _CLAUSE.split(words)
    return clauses if sum(bool(_fields_in(clause)) for clause in clauses) > 1 else [words]
