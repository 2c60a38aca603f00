"""Projecting a finished run, on its study's curves as they are now."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from pensionlens.curves.benchmark import BenchmarkCurves, NoCurveError
from pensionlens.curves.quote import month_end_of
from pensionlens.errors import InputError
from pensionlens.measures.study_curves import study_curves
from pensionlens.restatement.equities import read_equity_index
from pensionlens.restatement.projection import Projection, Projector
from pensionlens.restatement.rolling import Scenario
from pensionlens.runs.folder import Run, open_run
from pensionlens.runs.verification import require_intact
from pensionlens.screening.doubts import input_doubts
from pensionlens.study.analysis import ProjectionSettings
from pensionlens.study.base import InputFile
from pensionlens.study.loading import as_study, validate_settings
from pensionlens.study.model import Study


def project_run(
    run: Run | str | Path,
    to: date | str,
    *,
    from_year: int | None = None,
    rate_shift_bp: float = 0.0,
    equity_shock_pct: float = 0.0,
    equity_index: str | Path | None = None,
    equity_share_pct: float | None = None,
    bond_duration_years: float | None = None,
    curves: Study | str | Path | None = None,
    inflation_shock_bp: float = 0.0,
    hedge_ratio_pct: float | None = None,
    insured_share_pct: float | None = None,
    contributions: str | None = None,
    typical_benefits_pct: float | None = None,
) -> Projection:
    """Roll each scheme's latest accounts, or those of `from_year`, forward to the month-end nearest `to`.

    `to` may be "latest". Assumptions that are not given are those of the study's `[projection]`.
    `curves` is another study whose curves to use. Raises `InputError` for a month that the curves lack.
    """
    scenario = Scenario(rate_shift_bp, equity_shock_pct, inflation_shock_bp)
    run = require_intact(run if isinstance(run, Run) else open_run(run))
    settings = _overridden(
        run.study.projection or ProjectionSettings(),
        equity_share_pct=equity_share_pct,
        bond_duration_years=bond_duration_years,
        hedge_ratio_pct=hedge_ratio_pct,
        insured_share_pct=insured_share_pct,
        contributions=contributions,
        typical_benefits_pct=typical_benefits_pct,
    )
    # Not pinned to the files that the run read, since later months come in new and longer ones.
    current = run.study.located(run.study.path)
    named = InputFile(Path(equity_index), str(equity_index)) if equity_index else None
    index = named or _index_now(current) or index_file(run.study)

    if curves is None:
        market, notes = _curves_now(current, run)
    else:
        other = as_study(curves)
        market, notes = (
            study_curves(other),
            [f"The curves are those of {other.path.name}. {other.caveat}".strip()],
        )
    projector = projector_for(run, market, settings, index)
    month = projector.latest_month(date.today()) if to == "latest" else month_end_of(to)
    try:
        projection = projector.project(month, from_year, scenario)
    except NoCurveError as lack:
        remedy = " ".join([*notes, lack.remedy, "--curves names another study whose curves have it."])
        raise NoCurveError(lack.problem, remedy) from None
    return replace(
        projection, assumptions=[*filter(None, [run.study.caveat]), *notes, *projection.assumptions]
    )


def _overridden(stored: ProjectionSettings, **options: float | str | None) -> ProjectionSettings:
    given = {key: value for key, value in options.items() if value is not None}
    # Either way of saying how assets follow rates replaces the study's.
    hedging = {"bond_duration_years", "hedge_ratio_pct"}
    kept = stored.model_dump(exclude=hedging if hedging & set(given) else None)
    return validate_settings(ProjectionSettings, kept | given)


def projector_for(
    run: Run, curves: BenchmarkCurves, settings: ProjectionSettings, index: InputFile | None
) -> Projector:
    doubted = input_doubts(run.scheme_years, run.data_issues)["doubt"].notna()
    return Projector(run.scheme_years, doubted, curves, settings, read_equity_index(index) if index else None)


def index_file(study: Study) -> InputFile | None:
    if not (study.projection and study.projection.equity_index):
        return None
    first, *others = study.find([study.projection.equity_index])
    if others:
        raise InputError(
            "equity_index matches several files.", "Name one under [projection].", file=study.path
        )
    return first


def _index_now(study: Study) -> InputFile | None:
    try:
        return index_file(study)
    except InputError:
        return None  # The run's own record of the file serves, or else names what is missing.


def _curves_now(current: Study, run: Run) -> tuple[BenchmarkCurves, list[str]]:
    """A run that has left its study behind still has the copies that it kept, or the months that it used."""
    try:
        return study_curves(current), []
    except InputError as error:
        place = f"{error.file}: " if error.file else ""
        unread = f"The study's curves cannot be read ({place}{error.problem.rstrip('.')})"
    if all(record.kept_as for record in run.manifest.inputs):
        return study_curves(run.study), [f"{unread}, so the run's copies of them serve."]
    return run.curves, [f"{unread}, so only the months that the run stored are known."]
