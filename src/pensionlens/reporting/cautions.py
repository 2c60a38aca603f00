"""What a reader must know before relying on the figures, in the report and the workbook alike."""

from pensionlens.reporting.benchmark_check import benchmark_warning
from pensionlens.reporting.labels import counted
from pensionlens.runs.folder import Run
from pensionlens.screening.summary import ScreenSummary
from pensionlens.valuation.approximation import MATERIAL_ERROR_PCT, error_matters, understatement_pct


def opening_warnings(run: Run) -> list[str]:
    """Peer groups far from the market, and a benchmark that looks wrong, come before all else."""
    market = " ".join(run.detail("screen", ScreenSummary).market_warnings)
    return [warning for warning in (market, benchmark_warning(run), *run.manifest.notices) if warning]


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
