"""The scheme and year that a reviewer names."""

import pandas as pd

from pensionlens.errors import InputError, did_you_mean
from pensionlens.runs.folder import Run

_CANDIDATES_LISTED = 5


def find_row(run: Run, scheme: str, year: int | None = None) -> pd.Series:
    """`scheme` is an id, or a name that only one scheme has. The default year is its latest with a benchmark."""
    years = run.scheme_years[run.scheme_years["scheme_id"] == _scheme_id(run, scheme)].sort_values("year")
    if year is None:
        measured = years[years["discretion_bp"].notna()]
        year = (measured if len(measured) else years)["year"].max()
    if (chosen := years[years["year"] == year]).empty:
        held = ", ".join(years["year"].astype("str"))
        raise InputError(f"this scheme has no usable row for {year}.", f"It has {held}.", file=run.path)
    return chosen.iloc[0]


def _scheme_id(run: Run, scheme: str) -> str:
    ids, names = run.scheme_years["scheme_id"], run.scheme_years["name"].fillna("")
    if (ids == scheme).any():
        return scheme
    folded, folded_names = scheme.strip().casefold(), names.str.casefold()
    named = ids[(folded_names == folded) & (names != "")].unique()
    if len(named) == 1:
        return named[0]

    issues = run.data_issues
    if len(dropped := issues[issues["scheme_id"] == scheme]):
        first = dropped.iloc[0]
        problem = f"no row of scheme {scheme!r} was usable. Here, {first['problem']}."
        raise InputError(
            problem, "Correct the file and run again.", file=first["file"], row=int(first["row"])
        )
    near = folded_names.str.contains(folded, regex=False) | (ids.str.lstrip("0") == scheme.lstrip("0"))
    candidates = pd.Series(names[near].to_numpy(), ids[near]).groupby(level=0).last().head(_CANDIDATES_LISTED)
    listed = ", ".join(f"{key!r} ({name!r})" if name else repr(key) for key, name in candidates.items())
    remedy = f"Give an id, such as {listed}." if listed else did_you_mean(scheme, ids.unique())
    problem = f"several schemes are named {scheme!r}." if len(named) else f"the run has no scheme {scheme!r}."
    raise InputError(problem, remedy or "`pensionlens screen` lists the ids.", file=run.path)
