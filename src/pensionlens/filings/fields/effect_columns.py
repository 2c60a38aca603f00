"""What each column of a table of sensitivities is: the effect of what, on what, in which year and for whose plans."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from pensionlens.filings.fields.balances import total_columns
from pensionlens.filings.fields.declared import Field, fields_of
from pensionlens.filings.fields.steps import way_in
from pensionlens.filings.layout.cells import Cell
from pensionlens.filings.scope.bare_headings import name_columns, unnamed_columns
from pensionlens.filings.scope.columns import Headings, names_over_columns
from pensionlens.filings.scope.plans import FOREIGN, PLACES, Scope
from pensionlens.filings.wording import WORDING, squash

_FIELDS = [field for field in fields_of("sensitivities") if field.of]
_TARGETS = re.compile("|".join(f"(?P<{name}>{'|'.join(one)})" for name, one in WORDING["effect_on"].items()))
_WAYS = re.compile(
    r"(?<![/(])(?<!or )(?:in|de)crease"
    r"(?!\)? ?/| or |\)? in (?:the )?(?:defined|oblig|liab|pension|scheme|plan|pbo|dbo|def))"
    r"|higher|lower|plus|minus|(?<![/\w])[+-](?= ?\d)",
    re.IGNORECASE,
)
_UNITS = re.compile(r"(?<![\d)])(?<!\d )%|[£$€] ?'? ?(?:m|000|k|bn)")


class EffectColumn(NamedTuple):
    heading: str
    field: Field | None
    target: str | None
    way: int | None
    percent: bool
    lag: int
    scope: Scope


@lru_cache(maxsize=8)
def fields_in(words: str) -> list[Field]:
    """The assumptions named, in order."""
    key = squash(words)
    found = [
        (match.start(), place) for place, field in enumerate(_FIELDS) for match in field.words.finditer(key)
    ]
    return [_FIELDS[place] for _, place in sorted(found)]


def targets_in(words: str) -> list[str]:
    """What an effect is said to be on, in order: the obligation, the assets, their net, or the year's cost."""
    return [match.lastgroup or "" for match in _TARGETS.finditer(squash(words))]


def effect_columns(
    headings: Headings, lines: list[str], cells: Sequence[Cell], values: list[float]
) -> list[EffectColumn]:
    """One for each cell, or none if the `lines` that head a table in bare text do not fit its columns."""
    over, width, unnamed = "\n".join(lines), len(cells), [None] * len(cells)

    def targets(words: str) -> list[str]:
        # A title over bare headings can repeat one of them.
        kinds = list(dict.fromkeys(named := targets_in(words)))
        return kinds if len(kinds) == width and not cells[0].heading else named

    on, years = (names_over_columns(cells, over, targets), names_over_columns(cells, over, headings.years_in))
    if on is None or years is None:
        return []
    if not any(years) and len(titled := headings.years_in(over)) == 1:
        years = [*titled] * width
    dated = [year for year in years if year]
    lag_of = dict(zip(dated, headings.lags_of(dated), strict=True))
    lags = [lag_of[year] if year else 0 for year in years]
    units = _UNITS.findall(over)
    columns = zip(
        (" ".join(cell.heading or ()) for cell in cells),
        names_over_columns(cells, over, fields_in) or unnamed,
        on,
        (len(set(_ways(over))) > 1 and names_over_columns(cells, over, _ways)) or unnamed,
        (
            unit == "%"
            for unit in ("%" in units and names_over_columns(cells, over, _UNITS.findall)) or unnamed
        ),
        lags,
        _scopes(headings, lines, cells, lags, total_columns([abs(value) for value in values], step=0.1)),
        strict=True,
    )
    found = [EffectColumn(*column) for column in columns]
    # "Amount" beside "Change in the obligation, %" is of the obligation too.
    for place in range(1, width):
        if found[place].target is None and found[place].percent != found[place - 1].percent:
            found[place] = found[place]._replace(target=found[place - 1].target)
    return found


def _ways(words: str) -> list[int]:
    return [way_in(squash(word)) or int(f"{word}1") for word in _WAYS.findall(words)]


def _scopes(
    headings: Headings, lines: list[str], cells: Sequence[Cell], lags: list[int], totals: list[int]
) -> list[Scope]:
    if all(cell.heading for cell in cells):
        return [headings.plans.scope_of(cell.heading or ()) for cell in cells]
    over = " ".join(lines)
    whole = headings.scopes_in(over)
    if lags.count(min(lags)) == 1 or not {*whole} & {*FOREIGN, Scope.OTHER}:
        return [Scope.SCHEME] * len(cells)
    named = name_columns([headings.scopes_in(line) for line in lines], whole, lags, totals)
    places = [scope for scope in whole if scope in PLACES]
    spanning = len(places) > 1 and names_over_columns(cells, over, lambda _: places)
    scopes = named or spanning or unnamed_columns(whole, lags, totals)
    return [Scope.OTHER if scope in (None, Scope.UNCLEAR) else scope or Scope.OTHER for scope in scopes]
