"""The part of the watchlist or the shortlist that an analyst asks for."""

from collections.abc import Sequence

import pandas as pd

from pensionlens.errors import InputError, did_you_mean
from pensionlens.screening.flags import Flag
from pensionlens.screening.watchlist import WATCHLIST_COLUMNS, by_materiality

_INDUSTRIES_LISTED = 15


def select(
    panel: pd.DataFrame,
    ranks: pd.Series,
    years: Sequence[int] = (),
    industries: Sequence[str] = (),
    flags: Sequence[str] = (),
) -> pd.DataFrame:
    """The watchlist's rows that pass every filter, with their `ranks`.

    Naming a flag also brings its rows that are not on the watchlist, unranked and last.
    """
    wanted = panel["flag"].isin(_known_flags(flags)) if flags else panel.index.to_series().isin(ranks.index)
    wanted &= _passing(panel, years, industries)
    rows = by_materiality(panel.filter(WATCHLIST_COLUMNS)[wanted])
    rows.insert(0, "rank", ranks.reindex(rows.index).astype("Int64"))
    return rows.sort_values("rank", kind="stable")


def select_listed(
    panel: pd.DataFrame,
    listed: pd.DataFrame,
    years: Sequence[int] = (),
    industries: Sequence[str] = (),
    flags: Sequence[str] = (),
) -> pd.DataFrame:
    """The shortlist's rows that pass every filter."""
    flagged = listed["flag"].isin(_known_flags(flags) or list(Flag))
    return listed[flagged & _passing(panel, years, industries).loc[listed.index]]


def _passing(panel: pd.DataFrame, years: Sequence[int], industries: Sequence[str]) -> pd.Series:
    wanted = _of_years(panel["year"], years) if years else pd.Series(True, panel.index)
    return wanted & _of_industries(panel["industry"], industries) if industries else wanted


def _known_flags(flags: Sequence[str]) -> list[str]:
    names = [flag.lower().replace("-", "_").replace(" ", "_") for flag in flags]
    for name in names:
        if name not in list(Flag):
            raise InputError(f"'{name}' is not a flag.", f"The flags are {', '.join(Flag)}.")
    return names


def _of_years(year: pd.Series, years: Sequence[int]) -> pd.Series:
    held = sorted(year.unique())
    for wanted in years:
        if wanted not in held:
            raise InputError(f"the run has no year {wanted}.", f"It has {', '.join(map(str, held))}.")
    return year.isin(years)


def _of_industries(industry: pd.Series, industries: Sequence[str]) -> pd.Series:
    """A whole name, in any case; or failing that, part of one."""
    held = sorted(industry.dropna().unique())
    if not held:
        raise InputError("the run has no industries.", "Add an industry column to the scheme files.")
    chosen = []
    for wanted in industries:
        folded = wanted.strip().casefold()
        matches = [name for name in held if name.casefold() == folded]
        if not (matches := matches or [name for name in held if folded in name.casefold()]):
            examples = f"It has, for example, {', '.join(held[:_INDUSTRIES_LISTED])}."
            raise InputError(f"the run has no industry '{wanted}'.", did_you_mean(wanted, held) or examples)
        chosen += matches
    return industry.isin(chosen)
