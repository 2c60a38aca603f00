"""How near the constant-quantile fair rate comes to the stochastic one, on the synthetic plan."""

import time

from pensionlens.valuation.fair_rate.members import synthetic_members
from pensionlens.valuation.fair_rate.plan import Plan
from pensionlens.valuation.fair_rate.solving import solve_fair_rate

TRIALS = 10_000
CASES = {
    "Open, 80% funded, PPA": {},
    "Open, 120% funded": {"funded_pct": 120},
    "Frozen": {"benefits": {"status": "frozen"}},
    "20% equities, 80% matching bonds": {"investment": {"equity_pct": 20, "matching_pct": 80}},
    "Returns correlated 0.4 with rates, 0.3 with salaries": {
        "correlations": {"interest_returns": 0.4, "salary_returns": 0.3}
    },
    "Public": {"funding": {"policy": "public"}},
    "Unfunded": {"funded_pct": 0, "funding": {"policy": "pay-as-you-go"}},
}


def timed(plan, **options):
    started = time.process_time()
    result = solve_fair_rate(plan, synthetic_members(), **options)
    return result, time.process_time() - started


def main():
    timed(Plan(funded_pct=80))  # Loads the mortality table.
    print(
        "| Plan | Stochastic rate (%) | Its standard error (bp) | Gap, 5 quantiles (bp) | Gap, 15 (bp) | Speed-up, 5 |"
    )
    print("|---|---|---|---|---|---|")
    for name, changes in CASES.items():
        plan = Plan(**{"funded_pct": 80} | changes)
        stochastic, slow = timed(plan, method="stochastic", trials=TRIALS)
        (five, fast), (fifteen, _) = timed(plan), timed(plan, quantiles=15)
        rate_pct = stochastic.rate_before_ceiling_pct
        gaps = " | ".join(
            f"{100 * (each.rate_before_ceiling_pct - rate_pct):+z.1f}" for each in (five, fifteen)
        )
        print(f"| {name} | {rate_pct:.2f} | {stochastic.std_error_bp:.1f} | {gaps} | {slow / fast:.0f} |")


if __name__ == "__main__":
    main()
