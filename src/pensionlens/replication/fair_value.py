"""The figures of the fair-value paper, which prints its building blocks and no full valuation."""

from pensionlens.replication.figure import Figure, should_hold
from pensionlens.valuation.fair_rate.markets import Lognormal, pe_adjustment_pct

TITLE = "The fair-value paper, on the discount rate that a sponsor's exit price implies"
_PLACE = "A Corrected Model"


def figures() -> list[Figure]:
    salary = Lognormal.from_moments(1.035, 0.01)
    paths = salary.quantile_paths(quantiles=5, years=2)
    growth = {
        "at quantile 0.1": (("1.022216", "1.029657"), paths[0]),
        "at quantile 0.9": (("1.047846", "1.040273"), paths[-1]),
        "averaged over the five paths": (("1.034989", "1.034958"), paths.mean(axis=0)),
    }
    return [
        should_hold(_PLACE, "Salary scale at age 40, mu", "0.034355", float(salary.mu)),
        should_hold(_PLACE, "Salary scale at age 40, sigma", "0.009662", float(salary.sigma)),
        *(
            should_hold(_PLACE, f"Salary factor in year {year + 1}, {where}", printed[year], ours[year])
            for where, (printed, ours) in growth.items()
            for year in range(2)
        ),
        should_hold(
            _PLACE, "Return lost to a P/E 20% above its norm (bp a year)", "184", 100 * pe_adjustment_pct(20)
        ),
    ]
