"""The regression sample: who is in it, and its winsorised variables."""

import re

import numpy as np
import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.measures.ratios import MEASURES
from pensionlens.study.analysis import SampleSettings

SPONSOR_CONTROLS = ("rel_size", "leverage", "roa", "z_score", "current_ratio")
# In the order of Table 4.
VARIABLES = (
    "discount_rate_pct",
    "benchmark_rate_pct",
    *(ratio for ratio, _ in MEASURES.values()),
    "duration_years",
    *(deficit for _, deficit in MEASURES.values()),
    *SPONSOR_CONTROLS,
)
_INDUSTRIES = ("industry", "financial_sector")


def exclusions(panel: pd.DataFrame, settings: SampleSettings) -> pd.Series:
    """Why each row is left out of the regressions; missing for a row that is in."""
    run = settings.min_consecutive_years
    reasons = {
        "financial sponsor": np.logical_or.reduce(
            [
                _is_financial(panel[name], settings.financial_industries)
                for name in _INDUSTRIES
                if name in panel
            ]
        ),
        f"the scheme has no run of {run} consecutive years": _longest_run(panel) < run,
        "no benchmark": panel["benchmark_rate_pct"].isna(),
    }
    first_reason = np.select(list(reasons.values()), range(len(reasons)), default=-1)
    return pd.Series(pd.array(list(reasons), "str").take(first_reason, allow_fill=True), panel.index)


def _is_financial(industry: pd.Series, starts: list[str]) -> pd.Series:
    pattern = re.compile(rf"(?<!non-)(?<!non )\b(?:{'|'.join(map(re.escape, starts))})", re.IGNORECASE)
    return industry.isin([name for name in industry.dropna().unique() if starts and pattern.search(name)])


def _longest_run(panel: pd.DataFrame) -> np.ndarray:
    """For each row, the most consecutive years that its scheme has."""
    scheme, year = pd.factorize(panel["scheme_id"])[0], panel["year"].to_numpy()
    order = np.lexsort((year, scheme))
    starts_run = np.ones(len(panel), dtype=bool)
    starts_run[1:] = (np.diff(scheme[order]) != 0) | (np.diff(year[order]) != 1)
    starts, longest = np.flatnonzero(starts_run), np.zeros(len(panel), dtype=int)
    np.maximum.at(longest, scheme[order[starts]], np.diff(starts, append=len(panel)))
    return longest[scheme]


def relative_size(rows: pd.DataFrame) -> pd.Series:
    """The quartile of total assets, 1 to 4, among `rows` of the same country, year and currency of amounts."""
    currency = [amount_currency(rows)] if "currency" in rows else []
    ranks = rows.groupby(["country", "year", *currency], dropna=False)["total_assets"].rank(pct=True)
    return np.ceil(4 * ranks)


def winsorise(values: pd.DataFrame, tail_pct: float) -> pd.DataFrame:
    # A column at a time: pandas' own quantile and clip take several times as long.
    clipped = {
        name: _winsorised(column.to_numpy("float64"), tail_pct / 100) for name, column in values.items()
    }
    return pd.DataFrame(clipped, values.index, copy=False)


def _winsorised(values: np.ndarray, tail: float) -> np.ndarray:
    known = values[~np.isnan(values)]
    return values.clip(*np.quantile(known, [tail, 1 - tail])) if len(known) else values.copy()


def regression_sample(panel: pd.DataFrame, settings: SampleSettings) -> pd.DataFrame:
    """The rows with `in_sample`, under the panel's own index."""
    rows = panel.loc[panel["in_sample"], ["scheme_id", "year", "month_end", "currency", *VARIABLES]]
    continuous = winsorise(rows[[name for name in VARIABLES if name != "rel_size"]], settings.winsorise_pct)
    columns = {name: (continuous if name in continuous else rows)[name] for name in rows}
    return pd.DataFrame(columns | {"in_surplus": rows["adj_ratio_duration"] < 1}, copy=False)
