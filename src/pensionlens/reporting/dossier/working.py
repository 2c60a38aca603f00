"""The working, step by step, with the numbers in."""

import pandas as pd

from pensionlens.curves.benchmark import Benchmark, Method
from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.dossier.wording import amount, basis_points, interval, restatement_table
from pensionlens.reporting.shared.blocks import Points, Section, Table
from pensionlens.reporting.shared.labels import number
from pensionlens.reporting.shared.units import money_units
from pensionlens.reviews.shortlists import has_older_flags
from pensionlens.screening.summary import rule_in_words
from pensionlens.screening.uncertainty import curve_error

_TIMES = "\N{MULTIPLICATION SIGN}"
_DURATION_SOURCES = {
    "reported": "It is as the input gives it.",
    "sensitivity": "It is inferred from the disclosed change in the obligation when the rate moves.",
    "payments": "It is inferred from the disclosed payments, with a tail whose value meets the obligation.",
    "predicted": "The data gives none that is usable for this year, so it is predicted from those that are known.",
    "assumed": "The data gives none that is usable, so it is the one that the study assumes.",
}


def section(case: Case) -> Section | None:
    if not case.has_benchmark:
        return None
    row = case.row
    benchmark = case.run.curves.benchmark(row["currency"], row["month_end"], row["duration_years"])
    peer_gap = _peer_gap(row) if case.has_peers else "Too few schemes share the currency and year."
    settings = case.run.study.screen
    if has_older_flags(case.run):
        settings = settings.model_copy(update={"false_discovery_rate": 1})
    flag = f"{rule_in_words(settings)} Here the flag is {row['flag']}. {row['flag_reasons']}"
    return Section(
        "working",
        f"The working on the discount rate for {row['year']}",
        [
            Points({"1. Duration": _duration(case), "2. Benchmark": _benchmark(row, benchmark)}),
            _legs_table(case, benchmark),
            Points(
                {"3. Discretion": _discretion(row), "4. Peers": peer_gap, "5. Intervals": _intervals(case)}
            ),
            _errors_table(case),
            Points({"6. Flag": flag, "7. Restatement": _restatement(row)}),
            restatement_table(row, money_units(case.run.study)),
        ],
    )


def _duration(case: Case) -> str:
    row = case.row
    source = _DURATION_SOURCES.get(row["duration_source"], "")
    if row["duration_source"] == "reported" and len(case.other_plans):
        source = "It is the mean of the durations of the sponsor's plans, weighted by obligation."
    return (
        f"{round(row['duration_years'], 4):g} years (source: {row['duration_source']}), with a 90% interval of "
        f"{row['duration_low_years']:.1f} to {row['duration_high_years']:.1f}. {source}"
    )


def _growth(rate_pct: float) -> str:
    return f"{1 + rate_pct / 100:.8f}".rstrip("0").rstrip(".")


def _benchmark(row: pd.Series, benchmark: Benchmark) -> str:
    read = f"read at that duration for {row['month_end']:%Y-%m-%d}, the month-end nearest the year-end"
    result = f"{row['benchmark_rate_pct']:.4f}%"
    rates = [leg.rates_pct[0] for leg in benchmark.legs.values()]
    anchoring = ""
    if benchmark.method == Method.ANCHORED:
        shift = rates.pop()
        anchoring = f" The anchors move that by {basis_points(100 * shift, 2)} bp, to {result}."
        result = f"{row['benchmark_rate_pct'] - shift:.4f}%"
    if len(rates) == 1:
        return f"One curve is {read}, and gives {result}.{anchoring}"
    aa, local, dollar = map(_growth, rates)
    return (
        f"Three curves are {read}. Equation (19) converts the dollar AA yield through the two government yields: "
        f"{aa} {_TIMES} {local} / {dollar} - 1 = {result}.{anchoring}"
    )


def _legs_table(case: Case, benchmark: Benchmark) -> Table:
    infos = {leg: history.info for leg, history in case.run.curves.histories.items()}
    notes = [
        "Rates are annually compounded, and interpolated linearly in maturity.",
        case.row["benchmark_note"],
    ]
    if case.row["benchmark_extrapolated"]:
        notes.append("The duration lies beyond the market rates behind a curve, so the rate is extrapolated.")
    return Table(
        "legs",
        "The curves",
        ["Leg", "Curve", "Compounding as published", "Date", "Years", "Rate (%)"],
        [
            [
                *(name, infos[name].title, infos[name].compounding, f"{leg.curve.date:%Y-%m-%d}"),
                *(number(leg.maturities_years[0]), number(leg.rates_pct[0], 4)),
            ]
            for name, leg in benchmark.legs.items()
        ],
        list(filter(None, notes)),
        text_columns=3,
    )


def _discretion(row: pd.Series) -> str:
    return (
        f"The rate less the benchmark: {row['discount_rate_pct']:g}% - {row['benchmark_rate_pct']:.4f}% = "
        f"{basis_points(row['discretion_bp'], 1)} bp."
    )


def _peer_gap(row: pd.Series) -> str:
    own, peers, gap = (
        basis_points(row[f"{name}_bp"], 1) for name in ("discretion", "peer_discretion", "peer_gap")
    )
    return (
        f"The group is {row['peer_group']}. It has {row['peer_count']:,} other schemes that are fit to "
        f"compare, and their median discretion is {peers} bp. The peer gap is {own} - ({peers}) = {gap} bp."
    ) + _evidence(row)


def _evidence(row: pd.Series) -> str:
    if pd.isna(row.get("q_value")):
        return ""
    q_value = "under 0.001" if row["q_value"] < 0.001 else number(row["q_value"], 3)
    return (
        f" Peers scatter by {row['peer_scatter_bp']:.1f} bp, so the gap is {number(row['peer_z'])} scatters. Among "
        f"that year's {row['currency']} rates, its q-value is {q_value}: the lowest false discovery rate at which "
        "it would count."
    )


def _intervals(case: Case) -> str:
    text = (
        "The errors below are taken as independent, so each side's total is the root of the sum of their squares. "
        f"Discretion lies from {interval(case.row, 'discretion')} bp"
    )
    if not case.has_peers:
        return f"{text}."
    return (
        f"{text}, and the peer gap from {interval(case.row, 'peer_gap')} bp. The curve's error is common to a "
        "year-end, so it cancels in the peer gap."
    )


def _errors_table(case: Case) -> Table:
    row, both = case.row, "Both" if case.has_peers else "Discretion"
    errors = [
        ("The duration, across its interval", both, row["duration_down_bp"], row["duration_up_bp"]),
        ("The curve", "Discretion", row["curve_down_bp"], row["curve_up_bp"]),
    ]
    if row.get("slope_down_bp") or row.get("slope_up_bp"):
        errors.append(("An anchored curve's slope", "Peer gap", row["slope_down_bp"], row["slope_up_bp"]))
    even_errors = [
        ("The rate, a midpoint: half its range", both, row["range_bp"] / 2),
        ("The peers' median", "Peer gap", row["peer_error_bp"]),
        ("Other months' curves, in a widened group", "Peer gap", row["between_months_bp"]),
    ]
    errors += [(source, where, size, size) for source, where, size in even_errors if size > 0]
    allowance = curve_error(case.run.curves, row["currency"], row["month_end"], case.run.study.screen)
    # A peers' curve has their median's error, and a run of an earlier release had allowances of its own.
    is_used = (row["curve_down_bp"], row["curve_up_bp"]) == (allowance.too_low_bp, allowance.too_high_bp)
    return Table(
        "errors",
        "What each source of error could do",
        ["Source", "Counts in", "Lower by (bp)", "Higher by (bp)"],
        [[source, where, number(down, 1), number(up, 1)] for source, where, down, up in errors],
        [f"The curve's allowance is {allowance.basis}."] if is_used else [],
        text_columns=2,
    )


def _restatement(row: pd.Series) -> str:
    obligation, hidden = amount(row["obligation"], row), amount(row["hidden_deficit"], row)
    restated = amount(row["obligation"] + row["hidden_deficit"], row)
    ratio = f"{_growth(row['discount_rate_pct'])} / {_growth(row['benchmark_rate_pct'])}"
    against = (
        "the benchmark" if row["group_far_from_market"] or not row["peer_count"] else "the peers' stance"
    )
    return (
        f"Equation (4) values the obligation at the benchmark: obligation {_TIMES} ((1 + rate) / (1 + benchmark)) ^ "
        f"duration = {obligation} {_TIMES} ({ratio}) ^ {round(row['duration_years'], 4):g} = "
        f"{restated}. Less the reported obligation, that is a change "
        f"of {hidden}. The watchlist ranks on the same equation at {against}, which puts "
        f"{amount(row['amount_at_stake'], row)} at stake. Figures are computed before rounding."
    )
