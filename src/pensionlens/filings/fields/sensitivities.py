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
from pensionlens.filings.wording import says

_DISCOUNT = FIELDS["discount_sensitivity"]
# The duration that a sensitivity implies lies within these multiples of the stated one.
_NEAR_THE_DURATION = (0.65, 1.5)
# An amount this close to the obligation is the new total, not the change.
_NEW_TOTAL = (0.7, 1.4)
_AGREE, _WIDEST_CONVEXITY = 1.1, 1.75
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
    """From the note, or failing that, from the estimates or the management's discussion."""
    figures = _figures(text, note, choice, duration, find_effects(note.statements, note.headings))
    if not any(figure.column == _DISCOUNT.column and not figure.doubt for figure in figures):
        sure = {figure.column for figure in figures if not figure.doubt}
        elsewhere = _figures(text, note, choice, duration, list(_elsewhere(text, note)))
        others = [figure for figure in elsewhere if not figure.doubt and figure.column not in sure]
        figures = [
            figure for figure in figures if figure.column not in {one.column for one in others}
        ] + others
    return figures


def _elsewhere(text: Text, note: Note) -> Iterator[Effect]:
    passages: list[range] = []
    for line in text.lines_with("discountrate"):
        if (
            line in note.passage
            or len(passages) == _MOST_ELSEWHERE
            or (passages and line in passages[-1][:-5])
        ):
            continue
        near = range(max(line - _LINES_ROUND, 0), min(line + _LINES_ROUND, len(text.lines)))
        packed = "".join(text.packed_lines[max(line - 8, 0) : line + 8])
        if says("pension_obligation", packed) and steps_in(text.passage(line - 3, line + 3), "points"):
            passages.append(near)
    for number, passage in enumerate(passages, 1):
        rows = rebuild(text, passage)
        headings = Headings(rows, note.headings.plans, note.headings.year_end)
        for effect in find_effects(statements(text, passage, rows), headings):
            about = "".join(text.packed_lines[max(effect.span[0] - 10, 0) : effect.span[1] + 2])
            if effect.named_target and says("pension_obligation", about):
                yield replace(effect, table=1000 * number + effect.table)


def _figures(
    text: Text, note: Note, choice: Choice, duration: float | None, effects: list[Effect]
) -> list[Figure]:
    clear = [one for one in effects if one.scope is not Scope.UNCLEAR]
    effects = [one for one in effects if one.scope is Scope.HOME] or clear or effects
    tables: dict[Field, list[_Sides]] = {}
    for _, grouped in groupby(effects, key=lambda effect: effect.table):
        table = list(grouped)
        found = {
            field: sides
            for field in dict.fromkeys(effect.field for effect in table)
            if (sides := _sides([one for one in table if one.field is field], choice))
        }
        # A table whose effect of the discount rate is out of bounds is of something else, such as the year's cost.
        if _DISCOUNT in found or all(effect.field is not _DISCOUNT for effect in table):
            for field, sides in found.items():
                tables.setdefault(field, []).append(sides)
    figures = [
        figure
        for field, found in tables.items()
        for figure in _cited(text, note, choice, duration, field, found)
    ]
    doubt = next((one.doubt for one in figures if one.column == _DISCOUNT.column), "")
    return [replace(figure, doubt=figure.doubt or doubt) for figure in figures]


def _sides(effects: list[Effect], choice: Choice) -> _Sides:
    """One table's effects of one assumption, for its first step."""
    field = effects[0].field
    effects = [one for one in effects if field.prefer.search(one.key)] or effects
    effects = [one for one in effects if one.step == effects[0].step]
    effects = [one for one in effects if not one.amount.percent] or effects
    sides: _Sides = []
    for _, row in groupby(effects, key=lambda effect: effect.span):
        by_way: dict[int | None, list[Effect]] = {}
        for effect in row:
            by_way.setdefault(effect.way, []).append(effect)
        for columns in by_way.values():
            sides += _of_columns(columns, choice)
    smallest = min(scheme.obligation * scheme.scale for scheme in choice.schemes if scheme.obligation)
    return [
        side
        for side in sides[:2]
        if any(field.allows(side.share_pct(owed) / effects[0].step) for owed in (choice.obligation, smallest))
    ]


def _of_columns(effects: list[Effect], choice: Choice) -> _Sides:
    """A row's figures are the two sides of a step, or one for each scheme, or this year's and then others."""
    sized = [(effect, size) for effect in effects if (size := _size(effect, choice))]
    if not sized:
        return []
    percent = sized[0][0].amount.percent
    sides = [_Side((effect,), abs(size), percent) for effect, size in sized]
    totals = [side for side in sides if side.effects[0].scope is Scope.TOTAL]
    if len(sides) > 2 and abs(sum(side.size for side in sides[:-1]) / sides[-1].size - 1) < 0.02:
        totals = sides[-1:]
    if totals or len(effects) == 1:
        return (totals or sides)[:1]
    alike = (
        len(sides) > 1
        and max(sides[0].size / sides[1].size, sides[1].size / sides[0].size) < _WIDEST_CONVEXITY
    )
    headed = len({effect.cell.heading if effect.cell else None for effect in effects}) == len(effects)
    if alike and (
        sized[0][1] * sized[1][1] < 0 or (effects[0].way in (0, None) and len(choice.schemes) == 1)
    ):
        return sides[:2]
    if len(effects) == len(choice.schemes) or (headed and len(choice.schemes) > 1):
        owed = [scheme.obligation * scheme.scale / choice.obligation for scheme in choice.schemes]
        weighted = sum(side.size * share for side, share in zip(sides, owed, strict=False))
        return [_Side(tuple(effects), weighted if percent else sum(side.size for side in sides), percent)]
    return sides[:1]


def _size(effect: Effect, choice: Choice) -> float:
    """With its sign. A heading's unit gives way to the obligation's where only that makes sense of the figure."""
    amount, whole = effect.amount, choice.obligation
    if amount.percent:
        return amount.value
    scales = (
        [amount.scale]
        if amount.scale
        else [effect.scale, choice.parts[0].scale, 1.0 if amount.signed else None]
    )
    sizes = [amount.value * scale for scale in scales if scale]
    for size in sizes:
        for owed in (whole, *(scheme.obligation * scheme.scale for scheme in choice.schemes)):
            if owed and _NEW_TOTAL[0] < abs(size) / owed < _NEW_TOTAL[1] and abs(size) / whole > 0.4:
                return round(abs(size) - owed)
        if effect.field.bounds[0] / 20 < 100 * abs(size) / whole / effect.step < effect.field.bounds[1]:
            return size
    return sizes[0]


def _per_step_pct(sides: Sequence[_Side], obligation: float) -> float:
    return fmean(side.share_pct(obligation) / side.effects[0].step for side in sides)


def _cited(
    text: Text, note: Note, choice: Choice, duration: float | None, field: Field, tables: list[_Sides]
) -> Iterator[Figure]:
    whole, sides = choice.obligation, tables[0]
    owed = [scheme.obligation * scheme.scale for scheme in choice.schemes]
    checks, doubt = ["the mean of both ways"] * (len(sides) > 1), ""
    each = [_per_step_pct(one, part) for one, part in zip(tables, owed, strict=False)]
    values = [_per_step_pct(one, whole) for one in tables]
    if len(tables) == len(owed) > 1 and all(map(field.allows, each)):
        value = sum(pct * part for pct, part in zip(each, owed, strict=True)) / sum(owed)
        checks, sides = ["the sum of each scheme's own"], [side for one in tables for side in one]
    else:
        value = values[0]
        possible = [one for one in values if field.allows(one)]
        if not field.allows(value) or max(possible) > _AGREE * min(possible):
            doubt = "The note gives several that differ, and they are not one for each scheme."
        elif UNTOTALLED in choice.checks and len(sides[0].effects) == 1 and not duration:
            doubt = "It may be for only one of the schemes."
    first = sides[0].effects[0]
    split = Scope.ABROAD in note.places and choice.parts[0].scope is Scope.HOME
    if split and first.scope is not Scope.HOME and not sides[0].percent:
        doubt = "It seems to be for the whole group, and the obligation is for the country's schemes."
    if field is _DISCOUNT and duration:
        checks.append("implies the stated duration")
        if not _NEAR_THE_DURATION[0] <= value / duration <= _NEAR_THE_DURATION[1]:
            doubt = f"It implies a duration of {value:.0f} years, and the note states {duration:g}."
    checks.insert(0, f"for a step of {first.step:g} {field.of[0]}, in percent of the obligation")
    spans = [effect.span for side in sides for effect in side.effects]
    figure = text.cite(
        field.column,
        round(value, 2),
        *spans,
        checks=tuple(checks),
        doubt=doubt or choice.doubt,
        cell=first.cell,
    )
    yield figure
    if field is _DISCOUNT and len(sides) == len(tables[0]) and (changes := _changes(sides, whole)):
        for column, change in {"sensitivity_step": first.step, **changes}.items():
            yield replace(
                figure,
                column=column,
                value=change,
                checks=figure.checks[1:] or ("implies a possible duration",),
            )


def _changes(sides: _Sides, obligation: float) -> dict[str, float]:
    """A higher rate always lowers the obligation, so only the rate's direction need be read."""
    up, down = "obligation_change_rate_up", "obligation_change_rate_down"
    sizes = [float(round(side.share_pct(obligation) * obligation / 100)) for side in sides]
    ways = [side.effects[0].way for side in sides]
    if all(ways) and len(set(ways)) == len(ways):
        return dict((up, -size) if way == 1 else (down, size) for way, size in zip(ways, sizes, strict=True))
    # By convexity, a fall in the rate has the larger effect.
    return {up: -min(sizes), down: max(sizes)} if len(sides) > 1 or ways == [0] else {}
