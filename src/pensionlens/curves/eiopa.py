"""AA curves recovered from EIOPA's 30-year average spreads, and the table of them that is built in.

Each new weekday enters the average in place of a day from before the bond indices began, which is filled with
the average of December 2015. So a month's change in the average gives that month's own spread.
"""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pandas as pd

from pensionlens.curves.accuracy import EIOPA
from pensionlens.curves.curve import POINT_COLUMNS, CurveHistory, CurveInfo, Floats, Refusal
from pensionlens.curves.readers.eiopa import MATURITIES_YEARS, Figures, Releases

FILL_MONTH = pd.Timestamp("2015-12-31").as_unit("us")
BUILTIN_RATES, BUILTIN_AVERAGES = "aa_month_ends.csv", "average_spreads.csv"
_WEEKDAYS_IN_AVERAGE = 30 * 260
_POSSIBLE_SPREAD_PCT = (-1, 5)
# Every day up to the fill's month behaves as filled, so the first observed one leaves the average late in 2045.
_FILL_ENDS = FILL_MONTH + pd.offsets.BDay(_WEEKDAYS_IN_AVERAGE)
_LAST_LIQUID_YEARS = {"EUR": 20.0}  # Beyond it, EIOPA steers the risk-free curve to a rate that it sets.
_MONTH = pd.offsets.MonthEnd()

_LIMITS = (
    "Computed by pensionlens from material on EIOPA's website (source: EIOPA - European Insurance and Occupational "
    "Pensions Authority, https://eiopa.europa.eu/), which EIOPA neither endorses nor is liable for. Its credit "
    "spread is the month's average, so it lags when spreads move fast."
)
_LIMITS_BY_CURRENCY = {
    "GBP": "It was tested mostly on sponsors' own rates, which shows agreement with practice.",
    "EUR": "It runs low against German and Irish rates. Beyond 20 years it is EIOPA's extrapolation.",
    "USD": "It lay 14 bp below US sponsors' December rates on average, and has no test against an index.",
}
_OWN_TABLE = 'give your own curve as source = "table"'
_FOR_EARLIER_MONTHS = (
    "EIOPA's figures give nothing earlier than 2016. For an earlier date, the study from `pensionlens init` has the "
    "paper's parity curve once `pensionlens fetch` has run in its folder: use it, or copy its [curves] into yours. "
    f"Or {_OWN_TABLE}."
)
_FOR_LATER_MONTHS = (
    "`pensionlens fetch --only eiopa` brings it up to date: EIOPA publishes a month in the first days of the next. "
    'Run it in this folder, or in that of a study whose local curve has files = ["data/eiopa/*.zip"].'
)


def month_spreads(fill: Floats, before: Floats, now: Floats, month_end: pd.Timestamp) -> Floats:
    """The month's mean spread, from the 30-year averages at its two ends. Holidays count as weekdays."""
    start = np.datetime64(f"{month_end:%Y-%m}")
    weekdays = np.busday_count(start.astype("datetime64[D]"), (start + 1).astype("datetime64[D]"))
    return fill + _WEEKDAYS_IN_AVERAGE * (now - before) / weekdays


def recovered_curve(releases: Releases, currency: str, after: pd.Timestamp = FILL_MONTH) -> CurveHistory:
    """Each month after `after`, up to the last in the files, has its curve or the reason why not."""
    last = max([after, *releases.average_spreads, *releases.risk_free])
    rates, sources, refused = {}, [], {}
    for month in pd.date_range(after + _MONTH, last, freq="ME", unit="us"):
        result = _recover(releases, month)
        if isinstance(result, Refusal):
            refused[f"{month:%Y-%m}"] = result
        else:
            rates[month] = result
            sources.append(releases.risk_free[month].file)
    info = CurveInfo(
        f"{currency} AA curve recovered from EIOPA's figures",
        EIOPA,
        "annual",
        f"{_LIMITS} {_LIMITS_BY_CURRENCY[currency]}",
        refused=refused,
        extrapolated_beyond_years=_LAST_LIQUID_YEARS.get(currency),
        for_earlier_months=_FOR_EARLIER_MONTHS,
        for_later_months=_FOR_LATER_MONTHS,
    )
    return CurveHistory(info, _points(pd.DatetimeIndex(list(rates)), np.array(list(rates.values())), sources))


def _recover(releases: Releases, month: pd.Timestamp) -> Floats | Refusal:
    if month > _FILL_ENDS:
        problem = (
            f"from {_FILL_ENDS:%Y} observed days leave EIOPA's 30-year average, and its change no longer gives "
            "the spread"
        )
        return Refusal(problem, f"Upgrade pensionlens, or {_OWN_TABLE}.")
    ends = (FILL_MONTH, month - _MONTH, month)
    lacking = [f"EIOPA_RFR_{end:%Y%m%d}_PD_Cod.xlsx" for end in ends if end not in releases.average_spreads]
    lacking += [f"EIOPA_RFR_{month:%Y%m%d}_Term_Structures.xlsx"] * (month not in releases.risk_free)
    if lacking:
        remedy = (
            "Add what is missing, or its month's zip; `pensionlens fetch --only eiopa` gets recent months."
        )
        return Refusal(f"the files lack {' and '.join(dict.fromkeys(lacking))}", remedy)
    fill, before, now = (releases.average_spreads[end].by_maturity_pct for end in ends)
    if np.array_equal(before, now):
        problem = f"its average spreads are those of {ends[1]:%Y-%m}, so one file is a copy of the other"
        return Refusal(problem, "Get both months again.")
    spreads, (lowest, highest) = month_spreads(fill, before, now, month), _POSSIBLE_SPREAD_PCT
    if spreads.min() < lowest or spreads.max() > highest:
        return Refusal(
            f"its spread comes out at {spreads[np.abs(spreads).argmax()]:.1f}%, so EIOPA's history was restated "
            f"between {ends[1]:%Y-%m} and {month:%Y-%m}",
            f"Get both months again in case they were republished, or {_OWN_TABLE}.",
        )
    return releases.risk_free[month].by_maturity_pct + spreads


def _points(months: pd.DatetimeIndex, rates_pct: Floats, sources: list[str]) -> pd.DataFrame:
    dates = months.as_unit("us").repeat(len(MATURITIES_YEARS))
    labels = pd.array(sources, dtype="str").repeat(len(MATURITIES_YEARS))
    columns = (dates, dates, np.tile(MATURITIES_YEARS, len(months)), rates_pct.ravel(), labels, "")
    return pd.DataFrame(dict(zip(POINT_COLUMNS, columns, strict=True)))


def builtin_table(name: str, currency: str) -> pd.DataFrame:
    """Month-ends down, and maturities across."""
    with (files("pensionlens.curves") / "builtin" / name).open("rb") as stream:
        table = pd.read_csv(stream, comment="#", index_col="date", parse_dates=True)
    return table[table["currency"] == currency].drop(columns="currency")


def builtin_curve(later: Releases, currency: str) -> CurveHistory:
    """The built-in months, and those of `later` that follow them."""
    table = builtin_table(BUILTIN_RATES, currency)
    points = _points(table.index, table.to_numpy(), [""] * len(table))
    averages = {
        month: Figures(row.to_numpy(), "")
        for month, row in builtin_table(BUILTIN_AVERAGES, currency).iterrows()
    }
    # Where the user has these months too, theirs are of one vintage with the months that follow.
    added = recovered_curve(
        Releases(averages | later.average_spreads, later.risk_free), currency, table.index[-1]
    )
    info = replace(added.info, title=f"Built-in {added.info.title}")
    return CurveHistory(info, pd.concat([points, added.points], ignore_index=True))
