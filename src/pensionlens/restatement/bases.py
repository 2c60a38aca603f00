"""Each scheme-year's deficit on five bases, and Gold's earnings bias."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves, Method
from pensionlens.curves.curve import Curve
from pensionlens.domain.accounts import amount_currency, over
from pensionlens.domain.data_issues import Action, combine_issues, issues_for
from pensionlens.measures.ratios import restate_obligation
from pensionlens.study.analysis import BasesSettings
from pensionlens.valuation.expense.bias import after_tax, anticipated_premium, portfolio_return_pct
from pensionlens.valuation.salary.capm import salary_rate

# Each basis and the column of its rate. Its deficit is in `deficit_<basis>`.
BASIS_RATES = {
    "reported": "discount_rate_pct",
    "benchmark": "benchmark_rate_pct",
    "government": "government_rate_pct",
    "salary_risk": "salary_risk_rate_pct",
    "expected_return": "expected_return_basis_rate_pct",
}
_HIGHEST_EXPECTED_RETURN_PCT = 20
# Assets that change by more in a year have changed their unit or their scope.
_LARGEST_ASSET_MULTIPLE = 10


@dataclass(frozen=True)
class Restated:
    columns: pd.DataFrame  # For the scheme table.
    workings: pd.DataFrame  # By the same rows: where each rate came from, and the terms of the bias.
    issues: pd.DataFrame


def salary_premium_bp(settings: BasesSettings) -> float:
    given = settings.salary_risk_premium_bp
    return salary_rate().premium_bp if given is None else given


def restate_on_bases(panel: pd.DataFrame, curves: BenchmarkCurves, settings: BasesSettings) -> Restated:
    """`panel` has durations and benchmarks. A figure whose inputs are lacking is missing."""
    years = panel["duration_years"]
    government, beyond_curve = _read_curves(
        panel["currency"], panel["month_end"], years, lambda *key: _government_curve(curves, *key)
    )
    salary_force = salary_premium_bp(settings) / 1e4 * settings.salary_linked_pct / 100
    opening, opening_issues = _opening_values(panel)
    reported_return, return_issues = _usable_expected_return(panel, opening["plan_assets"])
    expected, expected_source = _expected_rate(
        panel, over(100 * reported_return, opening["plan_assets"]), government, settings
    )
    columns = pd.DataFrame(
        {
            BASIS_RATES["government"]: government,
            BASIS_RATES["salary_risk"]: (100 + government) * np.exp(salary_force) - 100,
            BASIS_RATES["expected_return"]: expected,
            "deficit_reported": panel["obligation"] - panel["plan_assets"],
        }
    )
    for basis, name in list(BASIS_RATES.items())[1:]:
        rate = columns[name] if name in columns else panel[name]
        obligation = restate_obligation(panel["obligation"], panel["discount_rate_pct"], rate, years)
        # One to the power of a missing duration is one.
        columns[f"deficit_{basis}"] = obligation.where(years.notna()) - panel["plan_assets"]

    terms = _bias_terms(panel, opening, reported_return, curves, settings)
    bias = anticipated_premium(terms["credited_return"], terms["riskless_rate_pct"], terms["opening_assets"])
    columns["earnings_bias"] = bias
    columns["earnings_bias_to_net_income"] = over(after_tax(bias, settings.tax_rate_pct), panel["net_income"])
    workings = terms.assign(expected_return_source=expected_source, government_extrapolated=beyond_curve)
    return Restated(columns, workings, combine_issues([opening_issues, return_issues]))


def _government_curve(curves: BenchmarkCurves, currency: str, month_end: pd.Timestamp) -> Curve | None:
    history = curves.histories.get(f"government.{currency}")
    return history.at(month_end) if history else None


def _riskless_source(curves: BenchmarkCurves, currency: str) -> str | None:
    """Gold counts high-grade bonds as nearly riskless. What peers report is no market rate."""
    if f"government.{currency}" in curves.histories:
        return "government"
    return "benchmark" if curves.method == "parity" or f"local.{currency}" in curves.histories else None


def _riskless_curve(curves: BenchmarkCurves, currency: str, month_end: pd.Timestamp) -> Curve | None:
    if _riskless_source(curves, currency) != "benchmark":
        return _government_curve(curves, currency, month_end)
    is_market = set(curves.sources(currency, month_end)) - {Method.PEERS}
    return curves.whole_curve(currency, month_end) if is_market else None


def _read_curves(
    currency: pd.Series,
    month_end: pd.Series,
    years: pd.Series,
    curve_for: Callable[[str, pd.Timestamp], Curve | None],
) -> tuple[pd.Series, pd.Series]:
    """Each row's rate, and whether its maturity lies outside its curve."""
    maturities = years.to_numpy()
    rates, outside = np.full(len(years), np.nan), np.zeros(len(years), dtype=bool)
    keys = pd.DataFrame({"currency": currency, "month_end": month_end}).reset_index(drop=True)
    known = keys[month_end.notna().to_numpy() & ~np.isnan(maturities)]
    for (code, month), rows in known.groupby(["currency", "month_end"]).indices.items():
        if curve := curve_for(code, pd.Timestamp(month)):
            places = known.index[rows]
            rates[places] = curve.rate_pct(maturities[places])
            outside[places] = ~curve.covers(maturities[places])
    return pd.Series(rates, years.index), pd.Series(outside, years.index)


def _opening_values(panel: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The same scheme's values twelve months earlier, in the same currency."""
    month_number = 12 * panel["month_end"].dt.year + panel["month_end"].dt.month
    keys = panel[["scheme_id", "currency"]].assign(month_number=month_number, amounts=amount_currency(panel))
    earlier = keys.assign(month_number=month_number + 12).join(
        panel[["month_end", "plan_assets", "discount_rate_pct"]]
    )
    opening = keys.merge(earlier, how="left", on=list(keys), validate="many_to_one").set_axis(panel.index)
    jumped = np.log(panel["plan_assets"] / opening["plan_assets"]).abs() > np.log(_LARGEST_ASSET_MULTIPLE)
    needed = panel[["expected_return", "expected_return_rate_pct"]].notna().any(axis="columns")
    problem = (
        f"assets changed more than {_LARGEST_ASSET_MULTIPLE}-fold in a year, so no earnings bias is given"
    )
    issues = issues_for(panel[jumped & needed], "earnings_bias", problem, Action.DOUBTED)
    return opening.assign(plan_assets=opening["plan_assets"].mask(jumped)), issues


def _usable_expected_return(panel: pd.DataFrame, opening_assets: pd.Series) -> tuple[pd.Series, pd.DataFrame]:
    """Accounts print this amount with either sign, and round a small one to nothing."""
    amount = panel["expected_return"]
    usable = (amount > 0) & (amount <= _HIGHEST_EXPECTED_RETURN_PCT / 100 * opening_assets)
    refused = panel[~usable & amount.notna() & opening_assets.notna()]
    problem = (
        f"not above 0% and within {_HIGHEST_EXPECTED_RETURN_PCT}% of opening assets, "
        "so the expected-return basis and the earnings bias go without it"
    )
    return amount.where(usable), issues_for(refused, "expected_return", problem, Action.DOUBTED, amount)


def _first_known(candidates: dict[str, pd.Series]) -> tuple[pd.Series, pd.Series]:
    """By row, the first value that is not missing, and its key."""
    known = [values.notna().to_numpy() for values in candidates.values()]
    index = next(iter(candidates.values())).index
    chosen = np.select(known, [values.to_numpy() for values in candidates.values()], np.nan)
    sources = pd.Categorical.from_codes(np.select(known, range(len(known)), -1), list(candidates))
    return pd.Series(chosen, index), pd.Series(sources, index)


def _expected_rate(
    panel: pd.DataFrame, implied_pct: pd.Series, government_pct: pd.Series, settings: BasesSettings
) -> tuple[pd.Series, pd.Series]:
    candidates = {
        "reported": panel["expected_return_rate_pct"],
        # Under net interest the amount is the discount rate on assets, which says nothing of expectations.
        "amount": implied_pct.mask(_under_net_interest(panel, settings)),
    }
    if settings.equity_premium_pct is not None:
        equity_pct = government_pct + settings.equity_premium_pct
        candidates["equity_share"] = portfolio_return_pct(
            panel["equity_share_pct"], equity_pct, government_pct
        )
    return _first_known(candidates)


def _under_net_interest(panel: pd.DataFrame, settings: BasesSettings) -> pd.Series:
    return panel["year"] >= (settings.net_interest_from_year or np.inf)


def _bias_terms(
    panel: pd.DataFrame,
    opening: pd.DataFrame,
    reported_return: pd.Series,
    curves: BenchmarkCurves,
    settings: BasesSettings,
) -> pd.DataFrame:
    assets = opening["plan_assets"]
    credited, credited_source = _first_known(
        {
            "net_interest": (assets * opening["discount_rate_pct"] / 100).where(
                _under_net_interest(panel, settings)
            ),
            "amount": reported_return,
            "rate": assets * panel["expected_return_rate_pct"] / 100,
        }
    )
    maturity = pd.Series(settings.riskless_maturity_years, panel.index).where(credited.notna())
    riskless, _ = _read_curves(
        panel["currency"], opening["month_end"], maturity, lambda *key: _riskless_curve(curves, *key)
    )
    sources = {code: _riskless_source(curves, code) for code in panel["currency"].unique()}
    return pd.DataFrame(
        {
            "opening_assets": assets,
            "credited_return": credited,
            "credited_source": credited_source,
            "riskless_rate_pct": riskless,
            "riskless_source": panel["currency"].map(sources).astype("str").where(riskless.notna()),
        }
    )
