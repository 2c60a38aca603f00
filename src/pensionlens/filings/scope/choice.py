"""Which of a note's balances are the country's schemes."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations

from pensionlens.filings.fields.balances import ROLLS_FORWARD, Balance, close
from pensionlens.filings.scope.plans import FOREIGN, Scope

# These bound the search for parts that sum to a total.
_MOST_COLUMNS, _MOST_SCHEMES, _MOST_PARTS = 200, 13, 6
# Assets this many times the obligation are two unrelated rows.
_HIGHEST_COVER = 8
_PASSING_MENTIONS, _MAIN_SHARE = 4, 0.85
PARTS_SUM = "the parts sum to the stated total"
UNTOTALLED = "the sum of the schemes that the note sets out alike"
_UNCLEAR = "The table's headings do not show which columns are the country's."
_UNTIED = "The note has several tables of assets and obligations, and no total that ties them."


@dataclass(frozen=True)
class Choice:
    """`split` has the schemes that a total is known to be made of."""

    parts: tuple[Balance, ...]
    checks: tuple[str, ...] = ()
    doubt: str = ""
    split: tuple[Balance, ...] = ()

    @property
    def schemes(self) -> tuple[Balance, ...]:
        return self.split or self.parts

    @property
    def is_named_home(self) -> bool:
        return all(part.scope is Scope.HOME and part.firm_scope for part in self.parts)

    @property
    def obligation(self) -> float:
        return float(round(sum(part.obligation * part.scale for part in self.parts)))

    @property
    def assets(self) -> float:
        return float(round(sum(part.assets * part.scale for part in self.parts)))


def choose(balances: list[Balance], printed: set[float], abroad: list[int]) -> Choice | None:
    """The balances of one year that make up the country's schemes.

    `printed` holds the note's other amounts, and `abroad` the rows that follow words about schemes elsewhere.
    """
    balances = ([one for one in balances if one.dated] or balances)[:_MOST_COLUMNS]
    balances = [one for one in balances if one.assets < _HIGHEST_COVER * one.obligation]
    balances = [one for one in balances if not _is_a_net(one, balances)]
    if abroad and any(one.scope is Scope.SCHEME and one.by_column for one in balances):
        # A column of "other plans" beside the principal ones is where those abroad are.
        balances = [replace(one, scope=Scope.ABROAD) if one.scope is Scope.OTHER else one for one in balances]
    return _by_column(balances) or _by_table(distinct(balances)[:_MOST_SCHEMES], printed, abroad)


def first_is_main(balances: list[Balance], lag: int) -> bool:
    """Whether there are several schemes, of which the first has nearly all of the obligation."""
    schemes = distinct([one for one in balances if one.lag == lag and not one.is_total][:100])
    owed = [one.obligation * one.scale for one in schemes if one.scope is not Scope.HEALTH]
    if len(owed) > 2 and abs(sum(owed) / max(owed) - 2) < 0.01:
        owed.remove(max(owed))
    return len(owed) > 1 and owed[0] >= _MAIN_SHARE * sum(owed)


def _is_a_net(one: Balance, balances: list[Balance]) -> bool:
    """A deficit can pass for an obligation or for assets, since it too differs from them by a printed amount."""
    for other in (other for other in balances if other.assets and one.assets and other is not one):
        net = abs(other.assets - other.obligation)
        if (
            one.obligation == other.obligation
            and other.assets > one.assets
            and close(one.assets, net, one.step)
        ):
            return True
        if (
            not one.by_column
            and one.obligation < other.obligation
            and close(one.obligation, net, one.step / 2)
        ):
            return True
    return False


def _by_column(balances: list[Balance]) -> Choice | None:
    """The country's columns, from the table that most others agree with."""
    choices = []
    for index in dict.fromkeys(one.index for one in balances if one.by_column and one.scope is Scope.HOME):
        row = list({one.place: one for one in balances if one.index == index}.values())
        home = [one for one in row if one.scope is Scope.HOME]
        split = tuple(one for one in home if not one.is_total)
        home = [one for one in home if one.is_total][-1:] or home
        if any(one.assets for one in home):
            unclear = any(one.scope is Scope.UNCLEAR and one.obligation != home[0].obligation for one in row)
            checks = ("headed by its country", *[PARTS_SUM] * any(one.is_total for one in row))
            choices.append(Choice(tuple(home), checks, _UNCLEAR * unclear, split))
    choices = [choice for choice in choices if not choice.doubt] or choices
    if not choices:
        return None
    votes = Counter(choice.assets for choice in choices)
    votes.update(
        float(round(one.assets * one.scale))
        for one in balances
        if not one.by_column and one.scope is Scope.HOME
    )
    assets = max((choice.assets for choice in choices), key=lambda assets: (votes[assets], assets))
    # The same assets can be set against the funded obligation alone.
    same = [choice for choice in choices if choice.assets == assets]
    return max(same, key=lambda choice: (ROLLS_FORWARD in choice.parts[0].checks, choice.obligation))


def distinct(balances: list[Balance]) -> list[Balance]:
    """One balance for each set of schemes, however many tables show it, under the firmest name that any gives it."""
    groups = [[balance] for balance in balances]
    for alike in (_equal, _variants):
        merged: list[list[Balance]] = []
        for group in groups:
            if (earlier := next((other for other in merged if alike(other, group)), None)) is None:
                merged.append(group)
            else:
                earlier += group
        groups = merged
    return [_merged(group) for group in groups]


def _equal(group: list[Balance], other: list[Balance]) -> bool:
    one, two = group[0], other[0]
    if one.index == two.index or one.scale == two.scale:
        slack = one.step * (one.index != two.index)
        return close(one.obligation, two.obligation, slack) and close(one.assets, two.assets, slack)
    step = max(one.step * one.scale, two.step * two.scale)
    scaled = close(one.obligation * one.scale, two.obligation * two.scale, step) and close(
        one.assets * one.scale, two.assets * two.scale, step
    )
    return scaled or (one.obligation, one.assets) == (two.obligation, two.assets)


def _variants(group: list[Balance], other: list[Balance]) -> bool:
    """Two tables with one amount in common: one leaves out unfunded pensions, or limits the assets."""
    one, two = group[0], other[0]
    if {(each.index, each.checks) for each in group} & {(each.index, each.checks) for each in other}:
        return False
    if one.obligation < 30 * one.step:
        return False
    return close(one.obligation, two.obligation, 0) or (one.assets > 0 and close(one.assets, two.assets, 0))


def _merged(group: list[Balance]) -> Balance:
    votes = Counter((one.obligation, one.assets) for one in group)
    best = max(
        group,
        key=lambda one: (
            -one.step * one.scale,
            one.assets > 0,
            one.scope is Scope.HOME and ROLLS_FORWARD in one.checks,
            one.funded_only is not None,
            ROLLS_FORWARD in one.checks,
            votes[one.obligation, one.assets],
        ),
    )
    named = max(
        group,
        key=lambda one: (
            one.by_column and one.scope is not Scope.UNCLEAR,
            one.scope in (Scope.HOME, *FOREIGN) and one.firm_scope,
            one.scope not in (Scope.UNSTATED, Scope.UNCLEAR) and one.firm_scope,
            one.scope in FOREIGN,
            one.scope is Scope.HOME,
            one.scope is Scope.UNSTATED,
        ),
    )
    checks = dict.fromkeys(
        check for one in group if one.obligation == best.obligation for check in one.checks
    )
    disputed = (
        named.scope in FOREIGN and not named.by_column and any(one.scope is Scope.UNSTATED for one in group)
    )
    firm = named.firm_scope and not disputed
    tables = len({one.index for one in group})
    # A row with a label is the better one to quote.
    same = (one for one in (best, *group) if (one.obligation, one.assets) == (best.obligation, best.assets))
    quoted = next((one for one in same if one.label), best)
    return replace(
        best,
        obligation_spans=quoted.obligation_spans,
        asset_spans=quoted.asset_spans,
        cells=quoted.cells,
        scope=named.scope,
        firm_scope=firm,
        by_column=named.by_column,
        checks=tuple(checks),
        tables=tables,
    )


def _parts_of(total: Balance, balances: list[Balance]) -> tuple[Balance, ...]:
    smaller = [one for one in balances if one.obligation * one.scale < total.obligation * total.scale]
    for count in range(2, min(len(smaller), _MOST_PARTS) + 1):
        slack = total.step * total.scale * (count - 1)
        for parts in combinations(smaller, count):
            whole = Choice(parts)
            if close(whole.assets, total.assets * total.scale, slack) and close(
                whole.obligation, total.obligation * total.scale, slack
            ):
                return parts
    return ()


def _by_table(balances: list[Balance], printed: set[float], abroad: list[int]) -> Choice | None:
    """Where no column names the country: a total less its foreign parts, or the sum of each scheme's own table."""
    balances = [one for one in balances if one.scope is not Scope.PARENT] or balances
    if not any(one.assets for one in balances):
        return None
    largest = max(balances, key=lambda one: (one.assets > 0, one.obligation * one.scale))
    if parts := _parts_of(largest, balances):
        kept = _home_parts(largest, parts)
        if any(one.scope is Scope.UNCLEAR for one in kept):
            return Choice(kept[:1], doubt=_UNCLEAR)
        split = parts if kept == (largest,) else ()
        return Choice(kept, (PARTS_SUM,), split=split) if any(one.assets for one in kept) else None
    named = [one for one in balances if one.scope is Scope.HOME and one.assets]
    # Words far above a table can be about something else, so they do not rule out the note's main one.
    kept = tuple(
        one
        for one in balances
        if one.scope not in FOREIGN or (one is largest and not one.firm_scope and not named)
    )
    if any(one.firm_scope for one in named):
        kept = tuple(
            one for one in named if one.firm_scope or (one is not largest and one.label == named[0].label)
        )
    elif any(one.assets and one.tables > 1 for one in kept):
        kept = tuple(one for one in kept if one.tables > 1 or one is largest or one.label == largest.label)
    if largest.scope in (Scope.TOTAL, Scope.GROUP) and largest in kept:
        kept = (largest,)
    if not any(one.assets for one in kept):
        return None
    return _summed(kept, printed, abroad)


def _home_parts(total: Balance, parts: tuple[Balance, ...]) -> tuple[Balance, ...]:
    scopes = {part.scope for part in parts}
    if (
        total.scope in FOREIGN
        and total.firm_scope
        and Scope.HOME not in scopes
        and not total.by_column
        and total.scope is Scope.ABROAD
    ):
        return ()
    left_out = {*FOREIGN}
    if Scope.ABROAD in scopes or Scope.HOME in scopes:
        left_out |= {Scope.OTHER, Scope.UNFUNDED} if Scope.ABROAD in scopes else {Scope.OTHER}
    largest = max(parts, key=lambda part: part.obligation * part.scale)
    kept = tuple(
        part
        for part in parts
        if part.scope not in left_out
        or (part is largest and not part.firm_scope and Scope.HOME not in scopes)
    )
    return (total,) if kept == parts and Scope.UNCLEAR not in scopes else kept


def _summed(kept: tuple[Balance, ...], printed: set[float], abroad: list[int]) -> Choice:
    if any(one.scope is Scope.UNCLEAR for one in kept):
        return Choice(kept[:1], doubt=_UNCLEAR)
    if len(kept) == 1:
        return Choice(kept)
    first, last = min(one.index for one in kept), max(one.index for one in kept)
    named = all(one.scope is Scope.HOME and one.firm_scope for one in kept)
    between = any(first < index <= last or (first == last and index <= last) for index in abroad)
    if not named and between:
        return Choice(kept, doubt=_UNCLEAR)
    net = round(abs(sum(one.assets - one.obligation for one in kept)), 4)
    if net in printed and net > 20 * kept[0].step:
        return Choice(kept, ("the schemes' surpluses and deficits sum to a stated total",))
    alike = len({one.label for one in kept}) == 1 or all(ROLLS_FORWARD in one.checks for one in kept)
    if alike and (named or len(abroad) < _PASSING_MENTIONS):
        return Choice(kept, (UNTOTALLED,))
    return Choice(kept, doubt=_UNTIED)
