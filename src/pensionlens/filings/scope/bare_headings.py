"""Whose plans each column holds, in bare text, which keeps only the order of the headings' words."""

from collections.abc import Iterator, Sequence

from pensionlens.filings.scope.plans import FOREIGN, PLACES, Scope

_DEFINITE = {*PLACES, Scope.TOTAL}
_VAGUE = {Scope.OTHER, Scope.GROUP, Scope.PARENT, Scope.UNFUNDED}


def name_columns(
    lines: list[list[Scope]],
    whole: list[Scope],
    lags: list[int],
    totals: Sequence[int],
    of_which: bool = False,
) -> list[Scope] | None:
    """A name for each column from a heading's words, by line and as a whole, if some reading of them fits.

    A heading that says `of_which` has its totals before their parts.
    """
    if of_which and Scope.HOME in whole:
        return _lay([Scope.TOTAL, Scope.HOME], lags)
    countries = [scope for scope in whole if scope in (Scope.HOME, Scope.ABROAD)]
    scrambled = _is_scrambled(lines)
    kinds = [scope for scope in whole if scope in (Scope.HOME, Scope.ABROAD, Scope.UNFUNDED)]
    # Each country can span a funded column and an unfunded one.
    spanning = len(countries) > 1 and kinds == countries + [Scope.UNFUNDED] * len(countries)
    if spanning and (scopes := _lay([country for country in countries for _ in range(2)], lags)):
        return scopes
    for names in _readings(lines, whole, scrambled):
        scopes = _fit(_spanning_last(names), lags, totals) if {*countries} <= {*names} else None
        if scopes is None or (scopes[0] is Scope.HEALTH and Scope.SCHEME in whole):
            continue
        # A title's words can push the country's name off its column, which is all but always the first.
        if scopes[0] is Scope.HOME or Scope.HOME not in scopes or (scopes[0] is Scope.ABROAD is countries[0]):
            return scopes
    # The first column is the country's if a line that crosses the table begins with it.
    across = [
        line
        for line in lines
        if len(named := _names(line, _DEFINITE | _VAGUE)) > 2 and named[0] is Scope.HOME
    ]
    if scrambled and len(across) == 1 == sum(Scope.HOME in line for line in lines):
        return unnamed_columns(
            across[0] + [scope for line in lines if line is not across[0] for scope in line], lags, totals
        )
    return None


def unnamed_columns(seen: list[Scope], lags: list[int], totals: Sequence[int]) -> list[Scope]:
    """What can be said of columns whose headings do not match them one for one."""
    countries = _names(seen, {Scope.HOME, Scope.ABROAD})
    years = len(set(lags))
    parts = [place for place, lag in enumerate(lags) if lag == min(lags) and place not in totals]
    others = len(
        [name for name in _names(seen, _DEFINITE | _VAGUE) if name in (*FOREIGN, Scope.OTHER, Scope.UNFUNDED)]
    )
    names = [Scope.UNCLEAR] * len(parts)
    if not countries:
        health = min(_names(seen, _DEFINITE).count(Scope.HEALTH), len(parts) - (Scope.SCHEME in seen))
        names = [Scope.SCHEME] * (len(parts) - health) + [Scope.HEALTH] * health
    elif not others and len(countries) >= len(parts):
        names = [Scope.HOME] * len(parts)
    elif countries[0] is Scope.HOME and countries.count(Scope.HOME) in (1, years):
        each_year = others // countries.count(Scope.HOME)
        names = [Scope.HOME] + [Scope.OTHER if each_year >= len(parts) - 1 else Scope.UNCLEAR] * (
            len(parts) - 1
        )
    scopes = []
    for place, lag in enumerate(lags):
        before = sum(earlier == lag and other not in totals for other, earlier in enumerate(lags[:place]))
        whole = place in totals or lags.count(lag) == 1
        scopes.append(Scope.TOTAL if whole else names[before] if before < len(names) else Scope.UNCLEAR)
    return scopes


def _is_scrambled(lines: list[list[Scope]]) -> bool:
    """Headings that wrap, read across line by line, name the countries out of order."""
    placed = [found for line in lines if (found := [scope for scope in line if scope in PLACES])]
    late = any(Scope.HOME in line for line in placed[1:]) and Scope.HOME not in placed[0]
    return late and Scope.ABROAD in placed[0] and any(len(line) > 1 for line in placed)


def _readings(lines: list[list[Scope]], whole: list[Scope], scrambled: bool) -> Iterator[list[Scope]]:
    """The ways to read a heading as a list of column names, surest first. A title may lead it."""
    named: list[Scope] = [scope for scope in whole if scope is not Scope.SCHEME]
    # The same names twice over are one set for each year, with no title among them.
    if not scrambled and len(named) > 3 and named == 2 * named[: len(named) // 2]:
        yield named
    # So are two names over and over, where they stand under assets, obligations and their net.
    if len(named) > 4 and named == len(named) // 2 * named[:2]:
        yield named[:2]
    for kept in (_DEFINITE, _DEFINITE | _VAGUE, set(Scope)):
        if not scrambled:
            yield _names(whole, kept)
            for start in range(1, min(len(lines), 6)):
                yield _names([scope for line in lines[start:] for scope in line], kept)
        for line in reversed(lines):
            yield _names(line, kept)


def _names(scopes: list[Scope], kept: set[Scope]) -> list[Scope]:
    """One name a column: "UK pension scheme" is one, and so is "Other overseas"."""
    names: list[Scope] = []
    previous = None
    for scope in scopes:
        qualifies = scope is Scope.SCHEME and previous is not None
        if previous is Scope.OTHER and scope in FOREIGN and names[-1:] == [Scope.OTHER]:
            names[-1] = scope
        elif scope in kept and not qualifies and not (scope is previous is Scope.HEALTH):
            names.append(scope)
        previous = scope
    return names


def _spanning_last(names: list[Scope]) -> list[Scope]:
    """A heading on a line of its own is read first, though its column comes after the countries'."""
    start = 0
    while start < len(names) and names[start] in (Scope.HEALTH, Scope.UNFUNDED, Scope.OTHER, Scope.TOTAL):
        start += 1
    if Scope.HOME not in names[start:] and Scope.SCHEME not in names[start:]:
        return names
    end = len(names) - (names[-1] is Scope.TOTAL)
    return names[start:end] + names[:start] + names[end:]


def _fit(names: list[Scope], lags: list[int], totals: Sequence[int]) -> list[Scope] | None:
    """The names laid over the columns. Where arithmetic shows the totals, their names need not be in place."""
    scopes = _lay(names, lags)
    if (
        scopes
        and totals
        and any(scope is Scope.TOTAL and place < totals[0] for place, scope in enumerate(scopes))
    ):
        scopes = None
    if (
        scopes
        and not (totals and scopes[0] is Scope.TOTAL)
        and all(_can_be_total(scopes, place) for place in totals)
    ):
        return scopes
    rest = [lag for place, lag in enumerate(lags) if place not in totals]
    parts = (
        _lay([name for name in names if name is not Scope.TOTAL], rest) if totals and len(rest) > 1 else None
    )
    if parts is None:
        return None
    remaining = iter(parts)
    return [Scope.TOTAL if place in totals else next(remaining) for place in range(len(lags))]


def _can_be_total(scopes: list[Scope], place: int) -> bool:
    if scopes[place] is Scope.HOME:
        return scopes[place - 1] not in FOREIGN
    return scopes[place] in (Scope.TOTAL, Scope.GROUP, Scope.SCHEME)


def _lay(names: list[Scope], lags: list[int]) -> list[Scope] | None:
    """The names over the columns, if there is one for each, or for each of a year's."""
    per_year = lags.count(min(lags))
    if len(names) == len(lags):
        return names
    if len(names) != per_year:
        return None
    return [
        names[lags[:place].count(lag)] if lags.count(lag) == per_year else Scope.TOTAL
        for place, lag in enumerate(lags)
    ]
