"""The few lines that close a run in the terminal."""

from pensionlens.duration.card import DurationSummary
from pensionlens.econometrics.notes import RegressionNotes
from pensionlens.ingest.summary import IngestSummary
from pensionlens.reporting.dossier.wording import one_line
from pensionlens.reporting.report.shortlist import extent
from pensionlens.reporting.shared.cautions import advice, check_sentences
from pensionlens.reporting.shared.headlines import estimate_of_b
from pensionlens.reporting.shared.influence import caution
from pensionlens.reporting.shared.labels import coefficient, counted, number
from pensionlens.reporting.shared.rows import scheme_names
from pensionlens.reviews.shortlists import run_shortlist
from pensionlens.runs.folder import Run
from pensionlens.screening.summary import ScreenSummary

_SPONSORS_NAMED = 3


def recap(run: Run) -> list[str]:
    rows_read = run.detail("ingest", IngestSummary).rows_read
    lines = [
        run.study.caveat,
        f"{counted(rows_read, 'row')} read, {len(run.scheme_years):,} usable, {len(run.sample):,} in the regressions.",
    ]
    if len(run.data_issues):
        counts = run.data_issues["action"].value_counts()
        lines.append(
            f"data_issues.csv lists: {', '.join(f'{n:,} {action}' for action, n in counts.items())}."
        )
    lines += run.detail("duration", DurationSummary).notes
    failed: dict[str, dict[str, None]] = {}
    for model in run.detail("regressions", RegressionNotes).models:
        if model.failure:
            failed.setdefault(model.failure, {})[model.spec] = None
    lines += [f"Not estimated: {', '.join(specs)}, because {reason}." for reason, specs in failed.items()]
    lines += [*check_sentences(run), *advice(run)]
    screen = run.detail("screen", ScreenSummary)
    lines += [*screen.market_warnings[:1], " ".join(screen.splits), *_shortlist(run), _slope(run)]
    return [*filter(None, lines), f"Report: {run.path / 'report.html'}"]


def _shortlist(run: Run) -> list[str]:
    listed = run_shortlist(run)
    top = listed.head(_SPONSORS_NAMED)
    named = zip(top["rank"], scheme_names(top), top["why"], strict=True)
    return [
        f"Shortlist: {extent(listed, run)}",
        *(f"  {rank}. {one_line(name)}: {why}" for rank, name, why in named),
    ]


def _slope(run: Run) -> str:
    if (line := estimate_of_b(run, "controls")) is None:
        return ""
    figures = f"b = {coefficient(line['estimate'])} (t = {number(line['t'])})"
    return f"Rate on deficit ratio: {figures}. {caution(run, 'controls')}".strip()
