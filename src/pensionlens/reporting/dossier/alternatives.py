"""What other durations, and a wrong curve, would give."""

import pandas as pd

from pensionlens.measures.ratios import restate_obligation
from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.dossier.wording import amount, basis_points
from pensionlens.reporting.shared.blocks import Section, Table
from pensionlens.reporting.shared.labels import EXTRA_OBLIGATION, number
from pensionlens.screening.what_if import at_durations, durations_in_line, nearby_durations
from pensionlens.study.duration import LONGEST_YEARS, SHORTEST_YEARS


def section(case: Case) -> Section | None:
    if not case.has_benchmark:
        return None
    blocks: list[str | Table] = [_break_even(case), _durations_table(case), _curve_table(case.row)]
    return Section("alternatives", "If the duration or the curve is wrong", blocks)


def _break_even(case: Case) -> str:
    threshold = case.run.study.screen.threshold_bp
    claim = f"within {threshold:g} bp of {'its peers' if case.has_peers else 'the benchmark'}"
    if spans := durations_in_line(case.row, case.run.curves, threshold):
        listed = " or ".join(f"{first:g} to {last:g}" for first, last in spans)
        return f"The rate would lie {claim} at a duration of {listed} years."
    return f"No duration from {SHORTEST_YEARS:g} to {LONGEST_YEARS:g} years would put the rate {claim}."


def _durations_table(case: Case) -> Table:
    row = case.row
    remarks = {
        row["duration_low_years"]: "Low end of the interval",
        row["duration_high_years"]: "High end of the interval",
        row["duration_years"]: "Used",
    }
    return Table(
        "other_durations",
        "At other durations",
        ["Case", "Duration", "Benchmark (%)", "Discretion (bp)", "Peer gap (bp)", EXTRA_OBLIGATION],
        [
            [
                remarks.get(
                    other.duration_years, f"{other.duration_years - row['duration_years']:+.0f} years"
                ),
                number(other.duration_years, 1),
                number(other.benchmark_rate_pct, 4),
                basis_points(other.discretion_bp),
                basis_points(other.gap_bp) if case.has_peers else "",
                amount(other.hidden_deficit, row),
            ]
            for other in at_durations(row, case.run.curves, nearby_durations(row)).itertuples()
        ],
    )


def _curve_table(row: pd.Series) -> Table:
    shifts_bp = {"Curve too high": -row["curve_up_bp"], "Used": 0.0, "Curve too low": row["curve_down_bp"]}
    lines = []
    for name, shift in shifts_bp.items():
        benchmark = row["benchmark_rate_pct"] + shift / 100
        restated = restate_obligation(
            row["obligation"], row["discount_rate_pct"], benchmark, row["duration_years"]
        )
        lines.append(
            [
                f"{name} by {abs(shift):.0f} bp" if shift else name,
                number(benchmark, 4),
                basis_points(row["discretion_bp"] - shift),
                basis_points(row["peer_gap_bp"]),
                amount(restated - row["obligation"], row),
            ]
        )
    header = ["Case", "Benchmark (%)", "Discretion (bp)", "Peer gap (bp)", EXTRA_OBLIGATION]
    return Table("other_curves", "With the curve corrected", header, lines)
