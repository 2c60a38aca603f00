"""Where the durations came from, how sure they are, and how well the model predicts them."""

import pandas as pd

from pensionlens.duration.card import Agreement, DurationSummary
from pensionlens.reporting.report.model_card import accuracy_blocks, importance_table, model_description
from pensionlens.reporting.shared.blocks import Figure, Section, Table
from pensionlens.reporting.shared.labels import number
from pensionlens.runs.folder import Run

_SOURCES = ["reported", "sensitivity", "payments", "predicted", "assumed"]
_INFERRED_FROM = {"sensitivity": "sensitivities", "payments": "expected payments"}
_FEATURES_SHOWN = 8


def section(run: Run) -> Section:
    summary = run.detail("duration", DurationSummary)
    blocks: list[str | Table | Figure] = [*summary.notes, _source_table(run.scheme_years)]
    blocks += map(_agreement, summary.agreements)
    if card := summary.card:
        blocks.append(model_description(card))
        if run.study.duration.as_of:
            blocks.append(
                "No year's durations draw on a later year. The model shown is the last that was used."
            )
        blocks += [*accuracy_blocks(card, run.study.caveat), importance_table(card, _FEATURES_SHOWN)]
    return Section("durations", "Durations", blocks)


def _source_table(panel: pd.DataFrame) -> Table:
    by_source = panel.groupby("duration_source")
    means = by_source[["duration_years", "duration_low_years", "duration_high_years"]].mean()
    sources = means.set_axis(["mean_years", "mean_low_years", "mean_high_years"], axis=1)
    sources.insert(0, "scheme_years", by_source.size())
    sources = sources.loc[[source for source in _SOURCES if source in sources.index]].reset_index()
    return Table(
        "duration_sources",
        "Sources of duration",
        ["Source", "Scheme-years", "Mean (years)", "Mean 90% interval"],
        [
            [source, number(size, 0), number(mean, 1), f"{low:.1f} to {high:.1f}"]
            for source, size, mean, low, high in sources.to_numpy()
        ],
        ["Each scheme-year takes the first source that it can."],
        sources,
    )


def _agreement(gap: Agreement) -> str:
    return (
        f"{gap.n_rows:,} scheme-years have both a reported duration and one from {_INFERRED_FROM[gap.source]}. "
        f"The second is on average {abs(gap.mean_gap_years):.1f} years "
        f"{'shorter' if gap.mean_gap_years < 0 else 'longer'} (median difference "
        f"{number(gap.median_gap_years, 1, signed=True)}, s.d. {gap.gap_sd_years:.1f}). Either may be at fault, "
        "so inferred durations are used as they stand, and their intervals allow for the gap."
    )
