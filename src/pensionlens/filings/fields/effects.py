"""What a passage's tables and sentences say that a step in an assumption does to the obligation."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pensionlens.filings.fields.declared import Field
from pensionlens.filings.fields.effect_columns import EffectColumn, effect_columns, fields_in, targets_in
from pensionlens.filings.fields.steps import Amount, Step, amounts_in, steps_in, way_in
from pensionlens.filings.layout.cells import NIL, Cell
from pensionlens.filings.layout.statements import Statement
from pensionlens.filings.scope.columns import Headings
from pensionlens.filings.scope.plans import FOREIGN, Scope
from pensionlens.filings.scope.units import unit_in
from pensionlens.filings.wording import first_said, prints, says, squash

_CLAUSE = re.compile(
    r"; ?(?:and )?|,? (?:and|while|whilst|whereas),? (?=(?:an?|if|each|every|(?:in|de)creasing|reducing) )|, (?=an? )"
)
_ENDS_IN_A_FIGURE = re.compile(r"(?:[\d%]|\dm|\d million|\d per ?cent| -|n/a)\)?$")
_WHAT_CHANGES = re.compile(
    r" ?\)? ?(?:in|de|re)(?:crease|duction)(?: ?/ ?\(?\w{8}\)?)? (?:in|to|of) [^,.;£$€]{0,70}"
)
_ONLY_A_CHANGE = re.compile(
    r"\b(?:(?:in|de)creased?|reduc\w{1,5}|rise|fall|higher|lower|plus|minus|by|of|in|the|an?|one|years?|impact|effect"
    r"|change|assumption|rate|per|cent|annum|percentage|basis|points?|bps?|pa|m|million|longer|shorter|older|younger"
    r"|approximately|around|half|months)\b|[^a-z]"
)
_OTHER_WAY = re.compile(r"[ ,)(]{0,3}(?:(?:in|de)crease )?(?:or\b|and\b|/)")
_MOST_HEADING_LINES, _MOST_LINES_APART, _MOST_BETWEEN_WAYS = 30, 14, 70


@dataclass(frozen=True)
class Effect:
    """One column's figure for one step. `table` counts the tables and paragraphs, and `scale` is their heading's.

    Unless `of_obligation`, its words name the deficit or nothing, which is the same if the assets do not move.
    """

    field: Field
    step: Step
    amount: Amount
    scope: Scope
    of_obligation: bool
    table: int
    statement: Statement
    of_one_scheme: bool = False
    scale: float | None = None
    cell: Cell = NIL


def find_effects(statements: Sequence[Statement], headings: Headings) -> list[Effect]:
    """This year's effects on the obligation of the country's schemes, or of schemes of no stated country."""
    reader = _Reader(headings)
    return [effect for statement in statements for effect in reader.read(statement)]


class _Reader:
    """Keeps what the lines above have said, which a row such as "Decrease of 1%" relies on."""

    def __init__(self, headings: Headings) -> None:
        self._headings = headings
        self._table = self._line = 0
        self._introduction = self._step_words = ""
        self._heading: list[str] = []
        self._in_rows = self._step_is_titled = False
        self._subject: Field | None = None
        self._titled: set[Scope] = set()
        self._spoken_of: tuple[int, set[Scope]] = 0, set()

    def read(self, statement: Statement) -> list[Effect]:
        if statement.first_line - self._line > _MOST_LINES_APART:
            self._subject, self._step_words = None, ""
        self._line = statement.line
        is_sentence = statement.prose and not _ENDS_IN_A_FIGURE.search(statement.text)
        if is_sentence and (statement.text.endswith((".", ":", ";")) or prints("verb", statement.text)):
            return self._read_sentence(statement)
        return self._read_line_of_a_table(statement)

    def _read_sentence(self, statement: Statement) -> list[Effect]:
        words = statement.this_year
        fields = set(fields_in(words))
        if says("sensitivity", squash(words)) and (places := self._places_in(words)):
            self._spoken_of = statement.line, places
        clauses = _CLAUSE.split(words)
        clauses = clauses if sum(bool(fields_in(clause)) for clause in clauses) > 1 else [words]
        found = (
            [effect for clause in clauses for effect in self._in_clause(statement, clause)] if fields else []
        )
        # A sentence such as "A rise of 1% in inflation would have this effect:" can stand among the rows.
        if found or not (fields and words.endswith(":") and targets_in(" ".join(self._heading))):
            self._table += self._in_rows or not fields
            self._introduction, self._heading, self._in_rows, self._titled = words, [], False, set()
        introduces = len(fields) == 1 and not found
        self._subject, self._step_words = (fields.pop(), words) if introduces else (None, "")
        self._step_is_titled = False
        return found

    def _read_line_of_a_table(self, statement: Statement) -> list[Effect]:
        words = statement.this_year
        marked = list(zip(statement.cells, _steps_among(statement.cells), strict=True))
        cells = [cell for cell, is_a_step in marked if not is_a_step]
        label = " ".join([words, *(cell.text for cell, is_a_step in marked if is_a_step)])
        fields, another = set(fields_in(label)), says("other_assumption", squash(words))
        if fields or another:
            self._subject, self._step_words = _subject(label), ""
        # Under a title that gives the step, a row such as "Effect on liabilities 1.5%" has only amounts.
        has_no_step = self._step_is_titled and not fields and bool(targets_in(words))
        if not has_no_step and (steps_in(label, "points") or steps_in(label, "years")):
            self._step_words = label
        if statement.cells:
            amounts = [amounts_in(cell.text) for cell in cells]
        elif has_no_step:
            amounts = _by_cell(words, amounts_in(words))
        else:
            amounts = _by_cell(words, self._bare_amounts(words))
        if fields or another:
            self._step_is_titled = self._step_words == label and not any(amounts)
        if not any(amounts):
            self._add_heading(words, names_a_row=bool(fields) or another or self._step_words == label)
            return []
        self._in_rows = True
        if not fields and (another or not _goes_on(words)):
            self._subject = None
        if not fields and another:
            return []
        found = list(self._in_row(statement, label, cells or [NIL] * len(amounts), amounts))
        return [effect for effect in found if effect.of_obligation] or found

    def _add_heading(self, words: str, names_a_row: bool) -> None:
        headings = self._headings
        is_dated = bool(headings.years_in(words))
        if self._in_rows and (is_dated or not names_a_row):
            begins_a_table = is_dated or bool(unit_in(words) or targets_in(words))
            self._table += begins_a_table or Scope.SCHEME in headings.scopes_in(words)
            if begins_a_table:
                # A year alone heads more rows under the same columns.
                kept = [line for line in self._heading if targets_in(line) and not headings.years_in(line)]
                self._heading, self._in_rows = kept * (is_dated and len(words) < 20), False
                self._subject = self._subject if names_a_row else _subject(self._introduction)
        if self._in_rows and headings.scopes_in(words) and not names_a_row:
            self._titled = self._places_in(words)
        if not self._in_rows:
            self._heading = [*self._heading[-_MOST_HEADING_LINES:], words]

    def _bare_amounts(self, words: str) -> list[Amount]:
        """The amounts of a bare row without its step, or the assumption itself, which comes before the step."""
        unit = self._subject.of[0] if self._subject else "points"
        steps, amounts = steps_in(words, unit), amounts_in(words)
        all_small = len(steps) == len(amounts) > 1 and steps[0].size != steps[-1].size
        if not steps or (all_small and steps_in(" ".join(self._heading), unit)):
            return amounts
        step = min(steps, key=lambda one: one.size > 1)
        after = [one for one in amounts if one.start >= step.end - 1 and not _is_the_step(one, step, steps)]
        if any(one.value or not one.percent for one in after):
            return after
        return [one for one in amounts if one.end <= step.start and one.value and not one.percent]

    def _in_row(
        self, statement: Statement, label: str, cells: list[Cell], amounts: list[list[Amount]]
    ) -> Iterator[Effect]:
        over = " ".join(self._heading)
        around = squash(self._introduction + over + label)
        is_turned = not fields_in(label) and len(set(fields_in(over))) > 1
        if not (self._subject or is_turned) or says("not_of_pensions", around):
            return
        if not says("of_a_step", around) and not re.search("[+±]", over + label):
            return
        columns = effect_columns(
            self._headings, self._heading, cells, [one[0].value if one else 0 for one in amounts]
        )
        by_country = any(column.scope in (Scope.HOME, *FOREIGN) for column in columns)
        named = (
            self._titled
            or (set() if by_country else self._places_in(over))
            or self._places_in(self._introduction)
        )
        whose = self._whose(self._places_in(label) or named)
        own = targets_in(label)[:1] if len({column.target for column in columns}) == 1 else []
        unit = unit_in(over) or unit_in(self._introduction) or unit_in(label)
        of_one_scheme = any(prints("scheme_title", line) for line in self._heading) or _names_one_scheme(
            f"{self._introduction} {over}"
        )
        for column, cell, printed in zip(columns, cells, amounts, strict=False):
            field = column.field if is_turned else self._subject
            target = next(iter(own), None) or column.target or self._introduced_target()
            keeps_own = whose is Scope.SCHEME or (by_country and whose is not Scope.HEALTH)
            scope = (
                column.scope if keeps_own or (whose is Scope.HOME and column.scope is Scope.TOTAL) else whose
            )
            if (
                field is None
                or column.lag
                or target in ("assets", "cost")
                or field.unless.search(squash(label))
            ):
                continue
            if scope in (*FOREIGN, Scope.OTHER, Scope.PARENT) or not (
                step := self._step(field, label, column)
            ):
                continue
            for amount in printed:
                amount = amount._replace(percent=amount.percent or (column.percent and not amount.signed))
                if amount.percent and target == "net":
                    continue  # A percentage of the deficit says nothing of the obligation.
                scale = unit.scale if unit else None
                yield Effect(
                    field,
                    step,
                    amount,
                    scope,
                    target == "obligation",
                    self._table,
                    statement,
                    of_one_scheme,
                    scale,
                    cell,
                )

    def _step(self, field: Field, label: str, column: EffectColumn) -> Step | None:
        """From the nearest words that give one."""
        unit = field.of[0]
        own_words = "" if self._step_is_titled and targets_in(label) else label
        for words in (
            own_words,
            column.heading,
            self._step_words,
            " ".join(self._heading),
            self._introduction,
        ):
            if steps := steps_in(words, unit):
                step = min(steps, key=lambda one: one.size > 1)
                own = way_in(squash(label)) if words is not label and not targets_in(label) else 0
                return step._replace(way=column.way or own or step.way)
        return None

    def _introduced_target(self) -> str | None:
        targets = set(targets_in(self._introduction))
        return next((target for target in ("obligation", "cost") if target in targets), None)

    def _places_in(self, words: str) -> set[Scope]:
        """What is said of pensions and medical plans together is not for the medical plans alone."""
        places = self._headings.places_in(words)
        return places - {Scope.HEALTH} if says("pensions_too", squash(words)) else places

    def _whose(self, named: set[Scope]) -> Scope:
        """A section's title far above can be about something else, so one abroad makes the scope only `UNCLEAR`."""
        line, spoken_of = self._spoken_of
        named = named or (spoken_of if self._line - line < _MOST_HEADING_LINES else set())
        places = named or self._headings.section_places(self._line)
        if len(places) != 1:
            return Scope.HEALTH if Scope.HEALTH in named else Scope.SCHEME
        return next(iter(places)) if named or Scope.HOME in places else Scope.UNCLEAR

    def _in_clause(self, statement: Statement, words: str) -> list[Effect]:
        key, field = squash(words), _subject(words)
        if field is None or field.unless.search(key) or not (steps := steps_in(words, field.of[0])):
            return []
        if says("not_of_pensions", key) or says("has_happened", key) or says("funding_basis", key):
            return []
        named_at = next(field.words.finditer(key)).start() * len(words) / len(key)
        step = min(steps, key=lambda one: abs(one.start - named_at))
        places = self._places_in(words)
        found: list[Effect] = []
        target, start = None, 0
        for amount in (one for one in amounts_in(words) if not _is_the_step(one, step, steps)):
            before, follows = words[start : amount.start], _WHAT_CHANGES.match(words, amount.end)
            target = [*targets_in(follows[0] if follows else "")[:1], *targets_in(before)[-1:], target][0]
            scope = self._whose(self._places_in(before) if len(places) > 1 else places)
            is_money = amount.value and (amount.signed or amount.scale or amount.percent)
            if (
                target in ("obligation", None if amount.percent else "net")
                and target
                and is_money
                and scope not in FOREIGN
            ):
                found.append(
                    Effect(
                        field,
                        step,
                        amount,
                        scope,
                        target == "obligation",
                        self._table,
                        statement,
                        _names_one_scheme(words),
                    )
                )
            start = amount.end
        found = [effect for effect in found if effect.of_obligation] or found
        # A second amount is the other side, if the step goes both ways. Otherwise it is a part of the first.
        if step.way == 0 and len(found) > 1 and found[0].amount.percent == found[1].amount.percent:
            between = words[found[0].amount.end : found[1].amount.start]
            if _OTHER_WAY.match(between) and len(between) < _MOST_BETWEEN_WAYS:
                return found[:2]
        return found[:1]


def _names_one_scheme(words: str) -> bool:
    return prints("one_scheme", words) and not prints("several_schemes", words)


def _subject(words: str) -> Field | None:
    """The one assumption that some words change. "Salary growth above inflation" is not inflation."""
    fields, key = set(fields_in(words)), squash(words)
    if len(fields) != 1:
        return None
    field = fields.pop()
    return (
        None if 0 <= first_said("other_assumption", key) < next(field.words.finditer(key)).start() else field
    )


def _by_cell(words: str, amounts: list[Amount]) -> list[list[Amount]]:
    """Two amounts with a stroke between them share a cell."""
    cells: list[list[Amount]] = []
    for amount in amounts:
        if cells and words[cells[-1][-1].end : amount.start].strip(" ()") == "/":
            cells[-1].append(amount)
        else:
            cells.append([amount])
    return cells


def _is_the_step(amount: Amount, step: Step, steps: list[Step]) -> bool:
    return any(one.size == step.size and amount.start < one.end and one.start < amount.end for one in steps)


def _steps_among(cells: Sequence[Cell]) -> list[bool]:
    """Whether each cell's column says what changes, and not what comes of it."""
    steps = [steps_in(cell.text, "years") or steps_in(cell.text, "points") for cell in cells]
    if any(cell.text.startswith("+") for cell in cells) and all(
        own or not cell.value for own, cell in zip(steps, cells, strict=True)
    ):
        return [True] * len(cells)
    keys = [squash(" ".join(cell.heading or ())) for cell in cells]
    # "Increase in assumption" heads an effect if "Decrease in assumption" stands beside it.
    ways = [says("rate_up", key) - says("rate_down", key) for key in keys]
    return [
        (says("step_heading", key) and not (way and -way in ways))
        or (cell.worded and bool(steps_in(cell.text, "years")))
        if key
        else bool(own) and own[0].size <= 1 and not re.search("[£$€]", cell.text)
        for cell, own, key, way in zip(cells, steps, keys, ways, strict=True)
    ]


def _goes_on(words: str) -> bool:
    """Whether a label says only which way, or what it is the effect on, and so belongs to the assumption above."""
    rest = _ONLY_A_CHANGE.sub("", words.lower())
    return len(rest) < 12 or bool(targets_in(words) and says("effect_row", squash(words)))
