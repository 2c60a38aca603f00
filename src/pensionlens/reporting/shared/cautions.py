"""What a reader must know before relying on the figures: above all, whether the benchmark agrees with the sponsors."""

import math
from weakref import WeakKeyDictionary

import pandas as pd

from pensionlens.curves.accuracy import advice_on
from pensionlens.curves.benchmark import Method
from pensionlens.measures.agreement import AGREES_WITHIN_BP, Agreement, Verdict, agreements, compared_rows
from pensionlens.reporting.shared.labels import counted, percent, year_span
from pensionlens.runs.folder import Run
from pensionlens.screening.foreign import at_home
from pensionlens.screening.summary import ScreenSummary
from pensionlens.valuation.approximation import MATERIAL_ERROR_PCT, error_matters, understatement_pct

METHOD_NAMES: dict[str, str] = {
    Method.LOCAL: "the local AA curve",
    Method.ANCHORED: "the anchored parity curve",
    Method.PARITY: "the parity curve",
    Method.PEERS: "the peers' curve",
}
_VERDICTS = {
    Verdict.TOO_FEW: "they are too few to test the benchmark",
    Verdict.CIRCULAR: "they agree, as they must, since that curve is set by sponsors' rates",
    Verdict.AGREES: "the benchmark agrees with practice",
    Verdict.TOO_HIGH: "with {share} of them below it, the benchmark looks too high, not the sponsors prudent, and "
    "obligations at it are understated",
    Verdict.TOO_LOW: "with {share} of them above it, suspect first that the benchmark is too low and overstates "
    "obligations, and only then a lean that they all share",
    Verdict.ANOTHER_STANDARD: "no error in a curve is that large, so they probably follow another standard",
}
_FEW_ROWS = 0.05
_WRONG = (Verdict.TOO_HIGH, Verdict.TOO_LOW)
# Weak, so that it keeps no run's tables in memory.
_CHECKED: WeakKeyDictionary[Run, tuple[pd.DataFrame, list[Agreement]]] = WeakKeyDictionary()


def benchmark_check(run: Run) -> tuple[pd.DataFrame, list[Agreement]]:
    if run not in _CHECKED:
        rows = compared_rows(run.scheme_years, run.curves, at_home(run.scheme_years))
        _CHECKED[run] = rows, agreements(rows, run.curves)
    return _CHECKED[run]


def check_sentences(run: Run) -> list[str]:
    """One for each currency and source of benchmark."""
    return [_sentence(agreement) for agreement in benchmark_check(run)[1]]


def advice(run: Run) -> list[str]:
    found = benchmark_check(run)[1]
    return list(dict.fromkeys(filter(None, (advice_on(one.source, one.currency) for one in found))))


def benchmark_warning(run: Run) -> str:
    """Empty unless a benchmark looks wrong, or is known to be."""
    found = benchmark_check(run)[1]
    wrong = [_sentence(one) for one in found if one.verdict in _WRONG]
    # A few old rows are left to the benchmark's own section.
    few, last_year = _FEW_ROWS * len(run.scheme_years), run.scheme_years["year"].max()
    misled = [
        one
        for one in found
        if advice_on(one.source, one.currency) and (one.rows > few or one.years[1] == last_year)
    ]
    known = [
        f"For {counted(one.rows, f'{one.currency} scheme-year')} ({year_span(*one.years)}), the benchmark is "
        "converted from a dollar curve, which has put it above the market and made deficits look smaller. "
        "The report's section on the benchmark says how to do better."
        for one in misled
    ]
    return " ".join([*wrong, *known])


def _sentence(one: Agreement) -> str:
    curve = (
        "the dollar AA curve"
        if (one.currency, one.method) == ("USD", Method.PARITY)
        else METHOD_NAMES[one.method]
    )
    parity = "the dollar AA curve" if one.currency == "USD" else "the paper's parity curve"
    beside = "" if math.isnan(one.parity_gap_bp) else f", and {_side(one.parity_gap_bp)} {parity}"
    verdict = _VERDICTS[one.verdict].format(share=percent(one.share_on_that_side))
    if one.verdict in (Verdict.AGREES, Verdict.CIRCULAR) and len(strays := one.stray_months):
        verdict += (
            f", except at {counted(len(strays), 'month-end')} where it looks wrong by over {AGREES_WITHIN_BP:g} bp "
            f"(most in {strays.index[0]:%Y-%m}, with sponsors {_side(strays.iloc[0])} it)"
        )
    return (
        f"In {year_span(*one.years)} the median {one.currency} rate ({counted(one.rows, 'scheme-year')}) lies "
        f"{_side(one.median_gap_bp)} {curve}{beside}: {verdict}."
    )


def _side(gap_bp: float) -> str:
    return f"{abs(gap_bp):,.0f} bp {'above' if gap_bp > 0 else 'below'}" if round(gap_bp) else "on"


def opening_warnings(run: Run) -> list[str]:
    """Peer groups that split or lie far from the market, and a benchmark that looks wrong, come before all else."""
    screen = run.detail("screen", ScreenSummary)
    of_groups = (" ".join(screen.market_warnings), " ".join(screen.splits))
    return [warning for warning in (*of_groups, benchmark_warning(run), *run.manifest.notices) if warning]


def screen_notes(run: Run) -> list[str]:
    """Those that are not among the opening warnings."""
    screen = run.detail("screen", ScreenSummary)
    return [note for note in screen.notes if note not in screen.splits]


def approximation_warning(run: Run) -> list[str]:
    """A paragraph if equation (4) is too rough for some rows; nothing otherwise."""
    inputs = [run.scheme_years[name] for name in ("discretion_bp", "duration_years", "discount_rate_pct")]
    shortfalls_pct = understatement_pct(*inputs)[error_matters(*inputs)]
    if shortfalls_pct.empty:
        return []
    return [
        f"In {counted(len(shortfalls_pct), 'scheme-year')} the rate lies so far from the benchmark that equation "
        f"(4), which ignores convexity, likely understates the restated obligation by {MATERIAL_ERROR_PCT:g}% or "
        f"more (median {shortfalls_pct.median():.1f}%, give or take half of that). Read those restated deficits as "
        "low estimates."
    ]
