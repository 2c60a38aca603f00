"""The paper's names for our columns, and figures as text."""

import math
from functools import cache

LABELS = {
    "discount_rate_pct": "Discount rate (%)",
    "benchmark_rate_pct": "Benchmark rate (%)",
    "deficit_ratio": "Deficit ratio, reported",
    "adj_ratio_duration": "Deficit ratio, duration-adjusted",
    "adj_ratio_perpetual": "Deficit ratio, perpetual-adjusted",
    "adj_ratio_fixed": "Deficit ratio, fixed-adjusted",
    "duration_years": "Duration (years)",
    "deficit_mv": "Deficit/MV, reported",
    "adj_deficit_duration_mv": "Deficit/MV, duration-adjusted",
    "adj_deficit_perpetual_mv": "Deficit/MV, perpetual-adjusted",
    "adj_deficit_fixed_mv": "Deficit/MV, fixed-adjusted",
    "rel_size": "Size quartile",
    "leverage": "Leverage",
    "roa": "Return on assets",
    "z_score": "Z-score",
    "current_ratio": "Current ratio",
    "const": "Constant",
}
EQUATION_4 = (
    "The obligation at the benchmark is the reported one times ((1 + rate) / (1 + benchmark)) to the power of the "
    "duration. That is equation (4) of Armitage, Gallagher and Xu (2023)."
)
# What pages call `hidden_deficit`, since a scheme in surplus has one too.
EXTRA_OBLIGATION = "Extra obligation"
_NEGLIGIBLE = 1e-9  # Rounding error, in a coefficient.
_SCALES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"))


def number(value: float | None, digits: int = 2, signed: bool = False) -> str:
    """With thousands separators, never as minus zero, and empty if missing."""
    if value is None or math.isnan(value):
        return ""
    return f"{value:{'+' if signed else ''}z,.{digits}f}"


def percent(share: float, digits: int = 0, signed: bool = False) -> str:
    return (text := number(100 * share, digits, signed)) and f"{text}%"


def compact(amount: float) -> str:
    """Three significant digits, as in 1.25bn. Less than a million is written out, as 4,940."""
    return _with_suffix(f"{amount:.3g}") if math.isfinite(amount) else ""


@cache
def _with_suffix(digits: str) -> str:
    rounded = float(digits)
    size, suffix = next((scale for scale in _SCALES if abs(rounded) >= scale[0]), (1, ""))
    scaled = rounded / size
    return number(scaled, 0 if abs(scaled) >= 100 else 1 if abs(scaled) >= 10 else 2) + suffix


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def name_and_id(name: object, scheme_id: str) -> str:
    """An extraction's ids are names, which need not be said twice."""
    return f"{name} ({scheme_id})" if isinstance(name, str) and name not in ("", scheme_id) else scheme_id


def year_span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first} to {last}"


def coefficient(value: float) -> str:
    """Three decimals, or two significant digits where those would show nothing. Never with an exponent."""
    if not _NEGLIGIBLE <= abs(value) < 0.005:
        return number(value, 3)
    return number(value, 1 - math.floor(math.log10(abs(value)))).rstrip("0")


def stars(p_value: float) -> str:
    return "*" * sum(p_value < level for level in (0.10, 0.05, 0.01))
