"""Making a decision on a scheme-year, and reading how each one stands against a run's figures."""

import getpass
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from pensionlens.errors import InputError, did_you_mean
from pensionlens.reviews.shortlists import run_shortlist
from pensionlens.reviews.trail import Decision, Status, append, read_trail, trail_file
from pensionlens.runs.folder import Run, open_run
from pensionlens.runs.manifest import MANIFEST, MANIFEST_HASH
from pensionlens.runs.verification import require_intact
from pensionlens.storage.workspace import Workspace

_CANDIDATES_LISTED = 5
LAPSED = "lapsed"
NEEDS_A_LOOK = (Status.OPEN, LAPSED)
DECISION_COLUMNS = [
    *("decision", "decided_at", "decided_by", "note", "restated"),
    *("earlier_decision", "earlier_year", "earlier_note"),
]
# Only what the sponsor reported: a revised curve or a retrained model restates nothing.
_FIGURES = {
    "year_end": "year-end",
    "currency": "currency",
    "discount_rate_pct": "rate",
    "obligation": "obligation",
    "plan_assets": "plan assets",
    "reported_duration_years": "duration",
    "inflation_rate_pct": "inflation",
    "salary_growth_rate_pct": "salary growth",
    "rpi_rate_pct": "RPI",
    "cpi_rate_pct": "CPI",
    "life_expectancy_age": "the age for life expectancy",
    "life_expectancy_male": "men's life expectancy",
    "life_expectancy_female": "women's life expectancy",
    "life_expectancy_male_future": "younger men's life expectancy",
    "life_expectancy_female_future": "younger women's life expectancy",
}
_TRAIL_COLUMNS = [
    "number",
    "decided_at",
    "decided_by",
    "study",
    "scheme_id",
    "name",
    "year",
    "status",
    "note",
]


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


def record_decision(
    run: Run | str | Path,
    scheme_id: str,
    status: str,
    *,
    year: int | None = None,
    note: str = "",
    by: str | None = None,
    workspace: str | Path | None = None,
) -> Decision:
    """Add a decision on one scheme-year to the workspace's trail. The run folder is not touched.

    The default year is the scheme's latest with a benchmark, and `by` is the user who is logged in.
    """
    if (status := status.strip().lower()) not in list(Status):
        raise InputError(f"'{status}' is not a status.", f"Give one of {', '.join(Status)}.")
    by = _user() if by is None else by.strip()
    if not by:
        raise InputError("a decision needs the name of who made it.", "Give it with --by.")
    if any("\ud800" <= character <= "\udfff" for character in note + by):
        raise InputError(
            "the note or the name is not valid text.", "Set the terminal to UTF-8, and type it again."
        )
    run, file = _intact(run), _trail(workspace)
    for folder in file.parents:
        if (folder / MANIFEST).exists() and (folder / MANIFEST_HASH).exists():
            problem = "this run folder is sealed, and decisions are no part of it."
            raise InputError(problem, "Give --workspace a folder outside it.", file=folder)
    row = find_row(run, scheme_id, year)
    decision = Decision(
        number=0,
        decided_at=datetime.now(UTC).isoformat(timespec="seconds"),
        decided_by=by,
        study=run.study.name,
        scheme_id=row["scheme_id"],
        name=row["name"] if pd.notna(row["name"]) else "",
        year=int(row["year"]),
        status=status,
        note=note,
        run_id=run.manifest.run_id,
        caveat=run.study.caveat,
        figures=_figures(row),
    )
    return append(file, decision)


def list_decisions(
    run: Run | str | Path | None = None, *, workspace: str | Path | None = None
) -> pd.DataFrame:
    """The trail, oldest first. With a run: only its study's, each with its `standing` on that run's figures."""
    opened = None if run is None else _intact(run)
    trail = read_trail(_trail(workspace), opened.study.name if opened else None)
    table = pd.DataFrame(
        [vars(decision) | decision.figures for decision in trail],
        columns=[*_TRAIL_COLUMNS, *_FIGURES, "run_id", "caveat"],
    )
    if opened:
        table.insert(_TRAIL_COLUMNS.index("note"), "standing", standings(trail, opened.scheme_years))
    return table


def read_shortlist(run: Run | str | Path, *, workspace: str | Path | None = None) -> pd.DataFrame:
    """A run's shortlist, with the workspace's decision on each sponsor."""
    run = _intact(run)
    return with_decisions(run_shortlist(run), run.scheme_years, study_trail(run, workspace))


def study_trail(run: Run, workspace: str | Path | None) -> list[Decision]:
    return read_trail(_trail(workspace), run.study.name)


def with_decisions(rows: pd.DataFrame, panel: pd.DataFrame, trail: Sequence[Decision]) -> pd.DataFrame:
    """`rows` have the index of `panel`. One that nobody has decided on is `open`."""
    by_scheme = _by_scheme(trail)
    decided = panel.loc[rows.index[rows["scheme_id"].isin(by_scheme)]]
    found = [_decision_on(row, by_scheme[row["scheme_id"]]) for row in decided.to_dict("records")]
    columns = pd.DataFrame(found, decided.index, DECISION_COLUMNS).reindex(rows.index)
    columns = columns.astype(dict.fromkeys(DECISION_COLUMNS, "str") | {"earlier_year": "Int64"})
    return rows.join(columns.fillna({"decision": Status.OPEN.value}))


def standings(trail: Sequence[Decision], panel: pd.DataFrame) -> list[str]:
    """For each decision: `stands`, `superseded` by a later one, `lapsed`, or `not in run`."""
    by_scheme = _by_scheme(trail)
    decided = panel[panel["scheme_id"].isin(by_scheme)].to_dict("records")
    rows = {(row["scheme_id"], row["year"]): row for row in decided}

    def standing(decision: Decision) -> str:
        if (row := rows.get((decision.scheme_id, decision.year))) is None:
            return "not in run"
        if _restated(decision, row):
            return LAPSED
        return "stands" if decision is _governing(row, by_scheme[decision.scheme_id]) else "superseded"

    return [standing(decision) for decision in trail]


def _decision_on(row: Mapping[str, Any], decisions: Sequence[Decision]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if own := _governing(row, decisions):
        restated = _restated(own, row)
        status = LAPSED if restated and own.status != Status.OPEN else own.status
        found = {"decision": status, "decided_at": own.decided_at, "decided_by": own.decided_by}
        found |= {"note": own.note or None, "restated": restated or None}
        if status == LAPSED:
            return found | {
                "earlier_decision": own.status,
                "earlier_year": own.year,
                "earlier_note": found["note"],
            }
    if earlier := [decision for decision in decisions if decision.year < row["year"]]:
        last = max(earlier, key=lambda decision: (decision.year, decision.number))
        found |= {
            "earlier_decision": last.status,
            "earlier_year": last.year,
            "earlier_note": last.note or None,
        }
    return found


def _governing(row: Mapping[str, Any], decisions: Sequence[Decision]) -> Decision | None:
    """The latest decision on these very figures, or failing that on this year."""
    of_year = [decision for decision in decisions if decision.year == row["year"]]
    candidates = [decision for decision in of_year if not _restated(decision, row)] or of_year
    return candidates[-1] if candidates else None


def _restated(decision: Decision, row: Mapping[str, Any]) -> str:
    """What has changed since the decision, in words.

    A figure that was blank and is now given has not, nor has one that an earlier release did not record.
    """
    now = _figures(row)
    return "; ".join(
        f"{_FIGURES[name]} {_shown(was)} to {_shown(now[name])}"
        for name, was in decision.figures.items()
        if name in now and not _same(was, now[name])
    )


def _same(was: float | str, now: float | str) -> bool:
    return was == now if isinstance(was, str) or isinstance(now, str) else math.isclose(was, now)


def _shown(figure: float | str) -> str:
    return figure if isinstance(figure, str) else f"{figure:,.15g}"


def _figures(row: Mapping[str, Any]) -> dict[str, float | str]:
    words = {"year_end": f"{row['year_end']:%Y-%m-%d}", "currency": row["currency"]}
    return {name: words.get(name) or float(row[name]) for name in _FIGURES if pd.notna(row.get(name))}


def _by_scheme(trail: Sequence[Decision]) -> dict[str, list[Decision]]:
    grouped = defaultdict(list)
    for decision in trail:
        grouped[decision.scheme_id].append(decision)
    return grouped


def _intact(run: Run | str | Path) -> Run:
    return require_intact(run if isinstance(run, Run) else open_run(run))


def _trail(workspace: str | Path | None) -> Path:
    return trail_file(Workspace.locate(workspace).root)


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""
