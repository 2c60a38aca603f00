"""`assess`: one sponsor's reports to its assessment."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import pandas as pd

from pensionlens.assessment.building import Context, assess_row, total_of
from pensionlens.assessment.example import SYNTHETIC, is_example
from pensionlens.assessment.peers import peers_in, with_months_of
from pensionlens.assessment.reading import read_sponsor
from pensionlens.assessment.records import Assessment, EarlierYear
from pensionlens.assessment.sources import sources_of
from pensionlens.compute.progress import Progress
from pensionlens.curves.benchmark import BenchmarkCurves, Method, NoCurveError
from pensionlens.curves.inflation import FETCH_REMEDY
from pensionlens.curves.quote import month_end_of
from pensionlens.domain.data_issues import combine_issues
from pensionlens.duration.intervals import known_intervals
from pensionlens.duration.known import known_durations
from pensionlens.errors import InputError
from pensionlens.filings.records import Row
from pensionlens.ingest.checks import doubt_values
from pensionlens.measures.study_curves import study_curves, study_or_builtin
from pensionlens.references.practice import durations_or_usual
from pensionlens.runs.folder import Run, open_run
from pensionlens.screening.alone import (
    refuse_impossible_rate,
    scheme_year,
    screen_alone,
    with_given_benchmark,
)
from pensionlens.screening.lines import INDICES, Status, lines
from pensionlens.study.analysis import ScreenSettings
from pensionlens.study.duration import LONGEST_YEARS, SHORTEST_YEARS, DurationSettings
from pensionlens.study.model import Study

_USUAL_US_YEARS = 11.0


@dataclass(frozen=True)
class _Market:
    """What a sponsor's years are compared with. The user's own figures are for one date alone."""

    curves: BenchmarkCurves
    settings: ScreenSettings
    run: Run | None
    benchmark_pct: float | None = None
    rpi_pct: float | None = None


def assess_reports(
    reports: str | Path | Iterable[str | Path],
    *,
    peers: Run | str | Path | None = None,
    benchmark_pct: float | None = None,
    market_rpi_pct: float | None = None,
    country: str = "GB",
    curves: Study | str | Path | None = None,
    tax_rate_pct: float | None = None,
    corrections: str | Path | None = None,
    progress: Progress | None = None,
) -> Assessment:
    """Judge the latest year of one sponsor's annual reports. It writes nothing.

    `peers` is a run whose sponsors serve as peers. `benchmark_pct` and `market_rpi_pct` are the user's own figures
    for the market at the latest year-end; otherwise they come from the peers' run, then from the study `curves`
    or the built-in curves. `corrections` is a file like an extraction's `corrections.csv`.
    Raises `InputError` if the reports are of several sponsors, or none gives an assumption.
    """
    paths = [Path(reports)] if isinstance(reports, str | Path) else list(map(Path, reports))
    _refuse_impossible(benchmark_pct, market_rpi_pct, tax_rate_pct)
    run = peers if peers is None or isinstance(peers, Run) else open_run(peers)
    study = None if curves is None else study_or_builtin(curves, None)
    read = read_sponsor(
        paths, country, Path(corrections) if corrections else None, progress or (lambda *_: None)
    )
    currency = _currency(read.chosen, country)
    study = study or study_or_builtin(None, currency)
    market = _Market(study_curves(study), (run.study if run else study).screen, run)

    row = _screened(
        read.chosen, currency, replace(market, benchmark_pct=benchmark_pct, rpi_pct=market_rpi_pct)
    )
    earlier = (_earlier_year(_screened(year, currency, market), market.settings) for year in read.earlier)
    caveats = [SYNTHETIC * any(map(is_example, paths)), *_caveats(row, study, run)]
    assessment = assess_row(
        row,
        Context(
            market.settings,
            " ".join(dict.fromkeys(filter(None, caveats))),
            sources_of(read.citations, row["scheme_id"], row["year_end"]),
            read.blanks,
            tax_rate_pct,
            [year for year in earlier if year],
            read.remarks,
        ),
    )
    return replace(assessment, notices=(*read.notices, *_remedies(assessment, row, market)))


def _refuse_impossible(
    benchmark_pct: float | None, rpi_pct: float | None, tax_rate_pct: float | None
) -> None:
    if benchmark_pct is not None:
        refuse_impossible_rate("a benchmark", benchmark_pct)
    if rpi_pct is not None:
        refuse_impossible_rate("the market's RPI", rpi_pct)
    if tax_rate_pct is not None and not (tax_rate_pct == 0 or 1 <= tax_rate_pct < 100):
        raise InputError(
            f"a tax rate of {tax_rate_pct:g}% is not possible.", "Give it in percent, as 25 or 0."
        )


def _currency(row: Row, country: str) -> str:
    return str(row.cells().get("currency", "USD" if country.upper() == "US" else "GBP"))


def _screened(year: Row, currency: str, market: _Market) -> pd.Series:
    figures = year.cells()
    year_end = date.fromisoformat(str(figures["year_end"]))
    scheme = scheme_year(figures, year_end, currency).assign(source_file=year.report)
    issues = combine_issues(doubt_values(scheme, None))
    scheme = _with_duration(scheme)
    curves, month_end, peers = market.curves, month_end_of(year_end), None
    if market.benchmark_pct is not None:
        curves = with_given_benchmark(curves, currency, month_end, market.benchmark_pct)
    if market.run:
        peers = peers_in(market.run, scheme.iloc[0])
        curves = with_months_of(market.run.curves, curves, month_end, market.benchmark_pct is not None)
    if market.rpi_pct is not None:
        scheme["market_rpi_pct"] = market.rpi_pct
    return screen_alone(scheme, issues, curves, market.settings, peers)


def _with_duration(scheme: pd.DataFrame) -> pd.DataFrame:
    """As a run finds it, but that one sponsor is too few to train a model on."""
    settings = DurationSettings()
    found = known_durations(scheme, settings)
    years, source = found.years.iloc[0], found.source.iloc[0]
    if pd.isna(years):
        years = durations_or_usual(scheme).iloc[0] if scheme["currency"].iloc[0] == "GBP" else _USUAL_US_YEARS
        source, low, high = (
            "assumed",
            years - settings.assumed_margin_years,
            years + settings.assumed_margin_years,
        )
    else:
        low, high = known_intervals(found.by_source).iloc[0][["low", "high"]]
    return scheme.assign(
        duration_years=years,
        duration_source=source,
        duration_low_years=max(low, SHORTEST_YEARS),
        duration_high_years=min(high, LONGEST_YEARS),
    )


def _earlier_year(row: pd.Series, settings: ScreenSettings) -> EarlierYear | None:
    judged = [line for line in lines(row, settings) if line.status == Status.JUDGED]
    if (total := total_of(judged, row)) is None:
        return None
    names = tuple(line.name for line in judged)
    return EarlierYear(f"{row['year_end']:%Y-%m-%d}", total.verdict, total.effect_pct, names)


def _caveats(row: pd.Series, study: Study, run: Run | None) -> list[str]:
    """Of the studies' own, only those that bear on this row."""
    curves = [curve for one in (study, *([run.study] if run else [])) for curve in one.curves.sections()]
    is_anchored = row["benchmark_method"] == Method.ANCHORED and pd.notna(row["benchmark_rate_pct"])
    caveats = {
        "The peers are synthetic.": run is not None and run.study.synthetic,
        "The yield curves are synthetic.": any(curve.synthetic for curve in curves),
        "The benchmark is a real rate.": any(curve.real for curve in study.curves.legs().values()),
        "The benchmark is set by published rates, so it cannot show optimism that all of them share.": is_anchored,
    }
    return [words for words, applies in caveats.items() if applies]


def _remedies(assessment: Assessment, row: pd.Series, market: _Market) -> list[str]:
    found, said = assessment.assumptions, []
    if assessment.benchmark_rate_pct is None:
        try:
            market.curves.benchmark(row["currency"], row["month_end"], [])
        except NoCurveError as lack:
            own = f"Give that day's AA corporate bond yield at {row['duration_years']:.0f} years with --benchmark."
            said.append(f"The discount rate has no benchmark. {own} Or: {lack.remedy}")
    if found[0].status == Status.WITHIN_ERROR:
        said.append("The curve is too uncertain to judge the discount rate: give --benchmark or --peers.")
    inflation = [line for line in found if line.name in INDICES]
    lacks_rpi = assessment.market_rpi_pct is None and row["currency"] == "GBP"
    if lacks_rpi and any(line.status == Status.NO_REFERENCE for line in inflation):
        said.append(f"Inflation needs the market's RPI: give it with --market-rpi. Or: {FETCH_REMEDY}")
    if market.run and not any(line.peer_count for line in found):
        said.append(
            f"The run has too few other {row['currency']} sponsors in {row['year']} to serve as peers."
        )
    said += [f"{line.name}: {line.reason}" for line in found if line.status == Status.NOT_READ]
    if any(line.status == Status.NOT_READ for line in found):
        said.append("Name such a corrections.csv with --corrections. Its first line is report,column,value.")
    return said
