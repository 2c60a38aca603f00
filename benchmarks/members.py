"""The speed of valuing a file of members, and the error of equation (4), on synthetic memberships.

Where ../shared holds the Korean schemes, their disclosed sensitivities test the error's estimate too.

python benchmarks/members.py
"""

import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from pensionlens.curves.curve import Curve
from pensionlens.valuation import Basis, read_members, value_scheme
from pensionlens.valuation.approximation import typical_dispersion_years, understatement_pct
from pensionlens.valuation.member.scheme import compare_with_equation_4
from pensionlens.valuation.member.synthetic import PROFILES, synthetic_members

RATE_PCT = 4.25
BASIS = Basis(Curve.flat(RATE_PCT))
MOST_SECONDS = 10
# Of the time for 100,000 members over the time for 25,000. Linear scaling gives 4.
MOST_RATIO = 6
KOREA = Path(__file__).parents[2] / "shared" / "data" / "schemes" / "korea"


def cpu_seconds(count: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "members.csv"
        synthetic_members(count, "balanced").to_csv(file, index_label="member_id")
        start = time.process_time()
        value_scheme(read_members(file, BASIS).members, BASIS)
        return time.process_time() - start


def print_errors() -> None:
    print(f"Equation (4)'s shortfall in percent, and in brackets its estimate, from a rate of {RATE_PCT}%")
    for profile in PROFILES:
        scheme = value_scheme(synthetic_members(10_000, profile), BASIS)
        errors = [
            f"{row.gap_bp} bp: {row.understatement_pct:.2f} "
            f"({understatement_pct(row.gap_bp, scheme.duration_years, RATE_PCT):.2f})"
            for row in compare_with_equation_4(scheme, (25, 100, 300, -300)).itertuples()
        ]
        print(f"{profile:<11} duration {scheme.duration_years:4.1f}", *errors, sep="   ")


def print_spread(label: str, ratios: pd.Series) -> None:
    points = ratios.quantile([0, 0.05, 0.25, 0.5, 0.75, 0.95, 1])
    print(
        f"{label:<28} n {len(ratios):>5}",
        *(f"{at:.0%}: {value:.2f}" for at, value in points.items()),
        sep="   ",
    )


def synthetic_ratios(count: int) -> pd.Series:
    ratios = []
    for profile, rate_pct, increase_pct, seed in product(
        PROFILES, (1.5, 4.25, 7.5), (0, 2.5), range(100, 110)
    ):
        scheme = value_scheme(
            synthetic_members(count, profile, seed, increase_pct), Basis(Curve.flat(rate_pct))
        )
        true = compare_with_equation_4(scheme, (-300, -100, 25, 100, 300))
        likely_pct = understatement_pct(true["gap_bp"], scheme.duration_years, rate_pct)
        ratios.append(true["understatement_pct"] / likely_pct)
    return pd.concat(ratios)


def korean_ratios() -> pd.DataFrame:
    """ln(obligation) moves by n x + s^2 x^2 / 2, so the changes for a point up and a point down give n and s."""
    names = ["DBO", "DiscountRate_Mid", "SensitivityDR_1pct", "SensitivityDR_1pct_down", "Duration_Mid"]
    rows = pd.concat(map(pd.read_csv, sorted(KOREA.glob("*.csv"))), ignore_index=True)
    obligation, rate_pct, up, down, reported_years = (
        pd.to_numeric(rows[name], errors="coerce") for name in names
    )
    signed = (-obligation < up) & (up < 0) & (down > 0)
    x_up, x_down = (np.log((100 + rate_pct) / (100 + rate_pct + step)) for step in (1, -1))
    log_up, log_down = (np.log1p(change.where(signed) / obligation) for change in (up, down))
    variance = 2 * (log_down / x_down - log_up / x_up) / (x_down - x_up)
    years = log_down / x_down - variance * x_down / 2
    # Agreement with the reported duration shows that the step was one point and the units are alike.
    usable = years.between(1, 40) & ((years / reported_years - 1).abs() < 0.15)
    return pd.DataFrame({"years": years, "ratio": variance / typical_dispersion_years(years) ** 2})[usable]


def print_estimates_range() -> None:
    print("The true shortfall over its estimate")
    for count in (30, 300, 3_000):
        print_spread(f"Synthetic, {count:,} members", synthetic_ratios(count))
    if KOREA.is_dir():
        korea = korean_ratios()
        print_spread("Korean schemes", korea["ratio"])
        print_spread("  duration above 11 years", korea.loc[korea["years"] > 11, "ratio"])


def main() -> int:
    print_errors()
    print_estimates_range()
    small, large = cpu_seconds(25_000), cpu_seconds(100_000)
    print(f"Reading and valuing: {small:.1f} CPU-seconds for 25,000 members, {large:.1f} for 100,000")
    return int(large > MOST_SECONDS or large / small > MOST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
