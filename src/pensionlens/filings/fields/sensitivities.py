"""The obligation's sensitivities, in percent of it for a point or a year, as cited figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import fmean

from pensionlens.filings.fields.declared import FIELDS, Field
from pensionlens.filings.fields.effects import Effect, find_effects
from pensionlens.filings.fields.notes import Note
from pensionlens.filings.fields.steps import steps_in
from pensionlens.filings.layout.grid import rebuild
from pensionlens.filings.layout.statements import statements
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import Figure
from pensionlens.filings.scope.choice import UNTOTALLED, Choice
from pensionlens.filings.scope.columns import Headings
from pensionlens.filings.scope.plans import Scope
from pensionlens.filings.wording import says, squash

_DISCOUNT = FIELDS["discount_sensitivity"]
# The duration that a sensitivity implies lies within these multiples of the stated one.
_NEAR_THE_DURATION = (0.65, 1.5)
_SHORTEST_BRITISH_YEARS = 8
# An amount this close to the obligation is the new total, not the change.
_NEW_TOTAL = (0.7, 1.4)
# The most that two statements of one sensitivity, and the two ways of one step, differ by.
_ROUNDING, _CONVEXITY = 1.1, 1.75
# The group's sensitivity serves for a country with this much of the obligation.
_NEARLY_ALL = 0.9
_LINES_ROUND, _MOST_ELSEWHERE = 14, 8


@dataclass(frozen=True)
class _Side:
    """The change for one way of a step: an amount in whole units, or if `percent`, in percent of the obligation."""

    effects: tuple[Effect, ...]
    size: float
    percent: bool

    def share_pct(self, obligation: float) -> float:
        return self.size if self.percent else 100 * self.size / obligation


_Sides = list[_Side]


def read_sensitivities(text: Text, note: Note, choice: Choice, duration: float | None) -> list[Figure]:
    """From the note, or failing that, from the critical estimates or the management's discussion."""
    figures = _figures(text, note, choice, duration, find_effects(note.statements, note.headings))
    sure = {figure.column for figure in figures if not figure.doubt}
    if _DISCOUNT.column in sure:
        return figures
    elsewhere = _figures(text, note, choice, duration, list(_elsewhere(text, note)))
    others = {one.column: one for one in elsewhere if not one.doubt and one.column not in sure}
    return [*({figure.column: figure for figure in figures} | others).values()]


def _elsewhere(text: Text, note: Note) -> Iterator[Effect]:
    passages: list[range] = []
    for line in text.lines_with("discountrate"):
        if (
            line in note.passage
            or len(passages) == _MOST_ELSEWHERE
            or (passages and line in passages[-1][:-5])
        ):
            continue
        packed = "".join(text.packed_lines[max(line - 8, 0) : line + 8])
        if says("pension_obligation", packed) and steps_in(text.passage(line - 3, line + 3), "points"):
            passages.append(range(max(line - _LINES_ROUND, 0), min(line + _LINES_ROUND, len(text.lines))))
    for number, passage in enumerate(passages, 1):
        rows = rebuild(text, passage)
        headings = Headings(rows, note.headings.plans, note.headings.year_end)
        for effect in find_effects(statements(text, passage, rows), headings):
            first, last = effect.statement.span
            if effect.of_obligation and says(
                "pension_obligation", "".join(text.packed_lines[max(first - 10, 0) : last + 2])
            ):
                yield replace(effect, table=1000 * number + effect.table)


def _figures(
    text: Text, note: Note, choice: Choice, duration: float | None, effects: list[Effect]
) -> list[Figure]:
    clear = [one for one in effects if one.scope is not Scope.UNCLEAR]
    at_home = {one.table for one in effects if one.scope is Scope.HOME}
    effects = [one for one in effects if one.table in at_home] or clear or effects
    tables: dict[Field, list[_Sides]] = {}
    for _, grouped in groupby(effects, key=lambda effect: effect.table):
        table = list(grouped)
        named = dict.fromkeys(effect.field for effect in table)
        found = {field: _sides([one for one in table if one.field is field], choice) for field in named}
        # A table whose effect of the discount rate is out of bounds is of something else, such as the year's cost.
        for field, sides in found.items() if found.get(_DISCOUNT, True) else ():
            tables.setdefault(field, []).extend([sides] if sides else [])
    figures = [
        figure
        for field, each in tables.items()
        if each
        for figure in _cited(text, note, choice, duration, field, each)
    ]
    doubt = next((one.doubt for one in figures if one.column == _DISCOUNT.column), "")
    return [replace(figure, doubt=figure.doubt or doubt) for figure in figures]


def _owed(choice: Choice) -> list[float]:
    return [scheme.obligation * scheme.scale for scheme in choice.schemes]


def _sides(effects: list[Effect], choice: Choice) -> _Sides:
    """One table's effects of one assumption, for its first step."""
    field = effects[0].field
    effects = [one for one in effects if one.scope is Scope.HOME] or effects
    effects = [one for one in effects if field.prefer.search(squash(one.statement.text))] or effects
    effects = [one for one in effects if one.of_obligation] or effects
    effects = [one for one in effects if one.step.size == effects[0].step.size]
    amounts = [one for one in effects if not one.amount.percent]
    # An amount has more digits than the percentage beside it.
    return _possible(amounts, choice) or _possible([one for one in effects if one.amount.percent], choice)


def _possible(effects: list[Effect], choice: Choice) -> _Sides:
    if not effects:
        return []
    field = effects[0].field
    by_way: dict[tuple[int, int | None], list[Effect]] = {}
    for effect in effects:
        by_way.setdefault((effect.statement.line, effect.step.way), []).append(effect)
    sides = [side for columns in by_way.values() for side in _of_columns(columns, choice)]
    # A second row that goes the same way is for another index, or a part of the liabilities.
    if len(sides) > 1 and sides[0].effects[0].statement is not sides[1].effects[0].statement:
        first, second = (side.effects[0] for side in sides[:2])
        if first.step.way == second.step.way and first.amount.value * second.amount.value > 0:
            if field is _DISCOUNT and len(sides) == len(choice.schemes) and not sides[0].percent:
                sides = [_Side(tuple(effects), sum(side.size for side in sides), False)]
            sides = sides[:1]
    return [
        side
        for side in sides[:2]
        if any(
            field.allows(_per_step_pct([side], owed)) for owed in (choice.obligation, *_owed(choice)) if owed
        )
    ]


def _of_columns(effects: list[Effect], choice: Choice) -> _Sides:
    """A row's figures are the two sides of a step, or one for each scheme, or this year's and then others."""
    sizes = [_size(effect, choice) for effect in effects]
    percent = effects[0].amount.percent
    sides = [
        _Side((effect,), abs(size), percent) for effect, size in zip(effects, sizes, strict=True) if size
    ]
    totals = [side for side in sides if side.effects[0].scope is Scope.TOTAL]
    if len(sides) > 2 and abs(sum(side.size for side in sides[:-1]) / sides[-1].size - 1) < 0.02:
        totals = sides[-1:]
    if totals or len(sides) < 2:
        return (totals or sides)[:1]
    first, second = [size for size in sizes if size][:2]
    either_way = effects[0].step.way == 0 and len(choice.schemes) == 1
    if max(abs(first / second), abs(second / first)) < _CONVEXITY and (first * second < 0 or either_way):
        return sides[:2]
    headed = len({effect.cell.heading for effect in effects}) == len(effects)
    if len(effects) == len(choice.schemes) or (headed and len(choice.schemes) > 1 and not percent):
        weights = [owed / choice.obligation for owed in _owed(choice)] if percent else [1.0] * len(sizes)
        return [
            _Side(
                tuple(effects),
                sum(abs(size) * one for size, one in zip(sizes, weights, strict=True)),
                percent,
            )
        ]
    # Of two unexplained figures the first is this year's. Of more, it could be anything.
    return sides[:1] if len(sides) == 2 or effects[0].of_obligation else []


def _size(effect: Effect, choice: Choice) -> float:
    """With its sign. A heading's unit gives way to the obligation's where only that makes sense of the figure."""
    amount, whole, bounds = effect.amount, choice.obligation, effect.field.bounds
    if amount.percent:
        return amount.value
    scales = [amount.scale] if amount.scale else [effect.scale, choice.parts[0].scale, 1.0 * amount.signed]
    sizes = [amount.value * scale for scale in scales if scale]
    for size in sizes:
        for owed in (whole, *_owed(choice)):
            if owed > 0.4 * whole and _NEW_TOTAL[0] < abs(size) / owed < _NEW_TOTAL[1]:
                return round(abs(size) - owed)
        if bounds[0] / 20 < 100 * abs(size) / whole / effect.step.size < bounds[1]:
            return size
    return sizes[0]


def _per_step_pct(sides: Sequence[_Side], obligation: float) -> float:
    return fmean(side.share_pct(obligation) / side.effects[0].step.size for side in sides)


def _cited(
    text: Text, note: Note, choice: Choice, duration: float | None, field: Field, tables: list[_Sides]
) -> Iterator[Figure]:
    whole, owed = choice.obligation, _owed(choice)
    doubt = "" if len(tables) == 1 and tables[0][0].percent else choice.doubt
    each = [_per_step_pct(one, part) for one, part in zip(tables, owed, strict=False)]
    if summed := len(tables) == len(owed) > 1 and all(map(field.allows, each)):
        value = sum(pct * part for pct, part in zip(each, owed, strict=True)) / sum(owed)
        sides, checks = [side for one in tables for side in one], ["the sum of each scheme's own"]
    else:
        possible = [one for one in tables if field.allows(_per_step_pct(one, whole))]
        values = [_per_step_pct(one, whole) for one in possible or tables]
        sides, value = (possible or tables)[0], values[0]
        checks = ["the mean of both ways"] * (len(sides) > 1)
        if max(values) > _ROUNDING * min(values):
            doubt = "The note gives several that differ, and they are not one for each scheme."
        elif not possible or _is_for_one_scheme(sides[0], choice, duration):
            doubt = "It seems to be for only one of the schemes."
    first = sides[0].effects[0]
    if (
        first.scope is not Scope.HOME
        and not sides[0].percent
        and (share := _share_of_group(note, choice)) < 1
    ):
        value, summed = value * share, True
        checks.append(f"of the group's obligation, {share:.0%} of which is these schemes'")
        if share < _NEARLY_ALL:
            doubt = "It seems to be for the whole group, and the obligation is for the country's schemes."
    if field is _DISCOUNT:
        checks.append("implies the stated duration" if duration else "implies a possible duration")
        if not duration and note.headings.country == "GB" and value < _SHORTEST_BRITISH_YEARS:
            doubt = (
                f"It implies a duration of only {value:.0f} years, so may be for a part of the obligation."
            )
        if duration and not _NEAR_THE_DURATION[0] <= value / duration <= _NEAR_THE_DURATION[1]:
            doubt = f"It implies a duration of {value:.0f} years, and the note states {duration:g}."
    scaled = f"from a step of {first.step.size:g} {field.of[0]}, in percent of the obligation"
    spans = [effect.statement.span for side in sides for effect in side.effects]
    figure = text.cite(
        field.column, round(value, 2), *spans, checks=(scaled, *checks), doubt=doubt, cell=first.cell
    )
    yield figure
    if field is _DISCOUNT and not summed and (changes := _changes(sides, whole)):
        for column, change in {"sensitivity_step": first.step.size, **changes}.items():
            yield replace(
                figure, column=column, value=change, checks=figure.checks[-1:], doubt=doubt or choice.doubt
            )


def _is_for_one_scheme(side: _Side, choice: Choice, duration: float | None) -> bool:
    """Whether a lone figure, among several schemes of some size, is introduced as one's or has no total beside it."""
    if len(side.effects) > 1 or max(_owed(choice)) > _NEARLY_ALL * choice.obligation:
        return False
    effect = side.effects[0]
    is_untied = UNTOTALLED in choice.checks and not duration
    return effect.scope is not Scope.TOTAL and (effect.of_one_scheme or is_untied)


def _share_of_group(note: Note, choice: Choice) -> float:
    """How much of the group's obligation is the country's: nothing, if the note splits it and gives no total."""
    if Scope.ABROAD not in note.places or choice.parts[0].scope is not Scope.HOME:
        return 1.0
    this_year = [one for one in note.balances if not one.lag]
    largest = max(one.obligation * one.scale for one in (*this_year, *choice.parts))
    abroad = {one.obligation * one.scale for one in this_year if one.scope is Scope.ABROAD}
    group = max(largest, choice.obligation + sum(abroad)) if largest <= choice.obligation else largest
    return choice.obligation / group if group > choice.obligation else 0.0


def _changes(sides: _Sides, obligation: float) -> dict[str, float]:
    """A higher rate always lowers the obligation, so only the rate's direction need be read."""
    up, down = "obligation_change_rate_up", "obligation_change_rate_down"
    sizes = [float(round(side.share_pct(obligation) * obligation / 100)) for side in sides]
    ways = [side.effects[0].step.way for side in sides]
    if all(ways) and len(set(ways)) == len(ways):
        return dict((up, -size) if way == 1 else (down, size) for way, size in zip(ways, sizes, strict=True))
    # By convexity, a fall in the rate has the larger effect.
    return {up: -min(sizes), down: max(sizes)} if len(sides) > 1 or ways == [0] else {}
