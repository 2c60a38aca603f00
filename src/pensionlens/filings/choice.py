"""Which of a note's balances are the country's schemes, and their sum."""

from dataclasses import dataclass, replace
from itertools import combinations

from pensionlens.filings.balances import ROLLS_FORWARD, Balance, close
from pensionlens.filings.scopes import FOREIGN, Scope

_MOST_BALANCES = 14
PARTS_SUM = "the parts sum to the stated total"


@dataclass(frozen=True)
class Choice:
    parts: tuple[Balance, ...]
    checks: tuple[str, ...] = ()
    doubt: str = ""


def scale(balance: Balance) -> float:
    return balance.unit.scale if balance.unit else 1.0


def _same(one: Balance, other: Balance) -> bool:
    """Whether two tables show the same schemes, perhaps in other units or without the unfunded ones."""
    step = max(one.step * scale(one), other.step * scale(other))
    if close(one.obligation, other.obligation, one.step) and close(one.assets, other.assets, one.step):
        return one.index != other.index or one.obligation == other.obligation
    if (
        not one.assets
        or one.index == other.index
        or not close(one.assets * scale(one), other.assets * scale(other), step)
    ):
        return False
    owed = one.obligation * scale(one), other.obligation * scale(other)
    if close(*owed, step) or one.funded_only == other.obligation or other.funded_only == one.obligation:
        return True
    return not (one.by_column or other.by_column) and abs(owed[0] / owed[1] - 1) < 0.25


def _is_a_net(one: Balance, balances: list[Balance]) -> bool:
    """A deficit and its deferred tax also have a stated difference."""
    nets = [
        abs(other.assets - other.obligation)
        for other in balances
        if other.obligation > one.obligation and other.assets
    ]
    swapped = any(
        one.obligation == other.obligation
        and close(one.assets, abs(other.assets - other.obligation), one.step)
        and other.assets > one.assets
        for other in balances
    )
    return swapped or (
        not one.by_column and one.assets > 0 and any(close(one.obligation, net, one.step / 2) for net in nets)
    )


def distinct(balances: list[Balance]) -> list[Balance]:
    """One balance for each set of schemes, under the firmest name that any table gives it."""
    groups: list[list[Balance]] = []
    for balance in balances:
        group = next((group for group in groups if _same(group[0], balance)), None)
        if group is None:
            groups.append([balance])
        else:
            group.append(balance)
    merged = []
    for group in groups:
        best = min(
            group,
            key=lambda one: (
                not one.dated,
                one.step * scale(one),
                one.funded_only is None,
                ROLLS_FORWARD not in one.checks,
            ),
        )
        named = max(
            group,
            key=lambda one: (
                one.by_column and one.scope is not Scope.UNCLEAR,
                one.scope in (Scope.HOME, *FOREIGN) and one.firm_scope,
                one.scope not in (Scope.UNSTATED, Scope.UNCLEAR, Scope.PARENT) and one.firm_scope,
                one.scope is Scope.HOME,
                one.scope is Scope.UNSTATED,
            ),
        )
        checks = tuple(
            dict.fromkeys(check for one in group if one.obligation == best.obligation for check in one.checks)
        )
        merged.append(
            replace(
                best, scope=named.scope, firm_scope=named.firm_scope, by_column=named.by_column, checks=checks
            )
        )
    return merged


def _parts_of(total: Balance, balances: list[Balance]) -> tuple[Balance, ...]:
    smaller = [one for one in balances if one.obligation * scale(one) < total.obligation * scale(total)]
    for count in range(2, min(len(smaller), 7) + 1):
        slack = total.step * scale(total) * (count - 1)
        for parts in combinations(smaller, count):
            if close(sum(one.assets * scale(one) for one in parts), total.assets * scale(total), slack):
                owed = sum(one.obligation * scale(one) for one in parts)
                if close(owed, total.obligation * scale(total), slack):
                    return parts
    return ()


def choose(balances: list[Balance], printed: set[float], abroad: bool) -> Choice | None:
    """The balances of one year that make up the country's schemes. `printed` holds the report's other figures."""
    balances = [one for one in balances if one.dated] or balances
    balances = distinct([one for one in balances[:200] if not _is_a_net(one, balances[:200])])[
        :_MOST_BALANCES
    ]
    parts = {one: _parts_of(one, balances) for one in balances}
    within = {part for found in parts.values() for part in found}

    def home_parts(one: Balance) -> list[Balance]:
        if one.scope in FOREIGN and (one.firm_scope or not parts[one]):
            return []
        if not parts[one] or (
            one.scope is Scope.HOME
            and one.firm_scope
            and not any(part.by_column and part.scope in FOREIGN for part in parts[one])
        ):
            return [one]
        kept = [part for child in parts[one] for part in home_parts(child)]
        if any(part.scope is Scope.HOME for part in kept) or any(
            part.scope in FOREIGN for part in parts[one]
        ):
            kept = [part for part in kept if part.scope is not Scope.OTHER]
        if any(part.scope is Scope.ABROAD for part in parts[one]):
            kept = [part for part in kept if part.scope is not Scope.UNFUNDED]
        if any(part.scope is Scope.HOME and part.by_column for part in kept):
            kept = [part for part in kept if part.scope not in (Scope.OTHER, Scope.UNCLEAR)]
        return [one] if kept == list(parts[one]) and not any(p.scope is Scope.UNCLEAR for p in kept) else kept

    tops = [one for one in balances if one not in within]
    kept = list(dict.fromkeys(part for top in tops for part in home_parts(top)))
    kept = [one for one in kept if one.scope is not Scope.PARENT] or kept
    if any(one.scope is Scope.HOME and one.firm_scope for one in kept):
        kept = [
            one
            for one in kept
            if one.scope in (Scope.HOME, Scope.SCHEME, Scope.UNFUNDED)
            or (one in within and one.scope is Scope.UNSTATED)
        ]
    if not any(one.assets for one in kept):
        return None
    if any(one.scope is Scope.UNCLEAR for one in kept):
        return Choice(
            tuple(kept[:1]), doubt="The table's headings do not show which column is the country's."
        )
    if all(one in within for one in kept) or (len(kept) == 1 and parts[kept[0]]):
        return Choice(tuple(kept), (PARTS_SUM,))
    if len(kept) == 1:
        return Choice(tuple(kept))
    if len({one.index for one in kept}) == 1 and not any(
        one.scope in (Scope.TOTAL, Scope.GROUP) for one in kept
    ):
        return Choice(tuple(kept), ("the schemes are columns of one table",))
    net = round(abs(sum(one.assets - one.obligation for one in kept)), 4)
    if net in printed and net > 20 * kept[0].step:
        return Choice(tuple(kept), ("the schemes' surpluses and deficits sum to a stated total",))
    if (
        len({one.label for one in kept}) == 1
        and not any(parts[one] or one.scope in (Scope.TOTAL, Scope.GROUP) for one in kept)
        and (all(one.scope is Scope.HOME for one in kept) or not abroad)
    ):
        return Choice(tuple(kept), ("each scheme has a table of the same form",))
    return Choice(
        tuple(kept),
        doubt="The note has several tables of assets and obligations, and no total that ties them.",
    )
