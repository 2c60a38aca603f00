"""Dated published rates that set the level of the parity curve."""

import numpy as np
import pandas as pd

from pensionlens.curves.accuracy import CurveError
from pensionlens.curves.benchmark import BenchmarkCurves, Method, NoCurveError
from pensionlens.curves.checks import in_percent, refuse_rows
from pensionlens.curves.curve import POINT_COLUMNS, CurveHistory, CurveInfo, Floats
from pensionlens.domain.months import nearest_month_end
from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.study.curves import AnchorSettings
from pensionlens.study.duration import LONGEST_YEARS, SHORTEST_YEARS
from pensionlens.tabular.table import read_table

# Of a move in the dollar credit spread, the share that another currency's AA yield is taken to follow.
SPREAD_SHARE = 0.5
_MONTHS_PAST_THE_ENDS, _MONTHS_FROM_ANY_ANCHOR = 6, 12
_LARGEST_SHIFT_PCT = 3.0  # Parity's worst miss of UK sponsors, in 2008, was 1.7.
_FEWEST_TO_MEASURE, _LEAST_ERROR_BP = 8, 10.0
_UK_ERROR = CurveError(
    25, 25, "what anchoring missed by on UK rates, as these anchors are too few to measure", lasting=False
)
_KINDS = {
    "market": "published market rates",
    "sponsors": "sponsors' own rates, so discretion that all sponsors share cannot be seen",
}


def read_anchors(files: list[InputFile], settings: AnchorSettings, currency: str) -> pd.DataFrame:
    """`month_end`, `rate_pct` and `maturity_years`, with the `file` and `row` of each."""
    leg = f"anchors.{currency}"
    anchors = pd.concat(_read(file, settings, currency) for file in files).reset_index(names="row")
    anchors = anchors.dropna(subset="rate_pct")
    if anchors.empty:
        raise InputError(
            f"no {currency} rates found.", f"Check the files under [curves.{leg}].", file=files[0].label
        )
    refuse_rows(anchors[anchors["date"].isna()], "a rate lacks its date.")
    remedy = f"Fill in its duration_years, or set duration_years under [curves.{leg}]."
    refuse_rows(anchors[anchors["maturity_years"].isna()], "a rate lacks its duration.", remedy)
    refuse_rows(
        anchors[~anchors["maturity_years"].between(SHORTEST_YEARS, LONGEST_YEARS)],
        f"a duration lies outside {SHORTEST_YEARS:g} to {LONGEST_YEARS:g} years.",
    )
    return anchors.assign(
        month_end=nearest_month_end(anchors["date"]), rate_pct=in_percent(anchors, settings, leg)
    )


def _read(file: InputFile, settings: AnchorSettings, currency: str) -> pd.DataFrame:
    table = read_table(file, ("date", "rate_pct", "duration_years", "currency"), dialect=settings)
    remedy = "Anchors have the columns date and rate_pct, and may have duration_years and currency."
    dates, rates = (table.require(header, remedy) for header in ("date", "rate_pct"))
    anchors = pd.DataFrame(
        {
            "date": table.dates(dates).or_refuse(file.label, "a date"),
            "rate_pct": table.numbers(rates, below_1000=True).or_refuse(file.label, "a rate"),
            "maturity_years": settings.duration_years or np.nan,
            "file": file.label,
        }
    )
    if (years := table.find("duration_years")) is not None:
        given = table.numbers(years, below_1000=True).or_refuse(file.label, "a duration")
        anchors["maturity_years"] = given.fillna(anchors["maturity_years"])
    if (codes := table.find("currency")) is None:
        return anchors
    unknown = ~codes.str.fullmatch("[A-Za-z]{3}") & anchors["rate_pct"].notna()
    refuse_rows(
        anchors[unknown].reset_index(names="row"), "a rate lacks a three-letter currency, such as GBP."
    )
    return anchors[codes.str.upper() == currency]


def anchor_shifts(
    anchors: pd.DataFrame, curves: BenchmarkCurves, currency: str, settings: AnchorSettings
) -> CurveHistory:
    """For each month near an anchor, what to add to the parity curve. Its `date` is the nearest anchor's."""
    gaps = _gaps(anchors, curves, currency)
    times = _month_numbers(gaps.index)
    points = []
    for month in curves.months(currency, Method.PARITY):
        now = _month_numbers(pd.DatetimeIndex([month]))[0]
        nearest = int(np.abs(times - now).argmin())
        reach = _MONTHS_FROM_ANY_ANCHOR if times[0] < now < times[-1] else _MONTHS_PAST_THE_ENDS
        if abs(times[nearest] - now) <= reach:
            years = np.interp(now, times, gaps["years"])
            shift = np.interp(now, times, gaps["gap"]) - _spread_not_followed(curves, currency, month, years)
            points.append((month, gaps.index[nearest], years, shift, gaps["file"].iloc[nearest], ""))

    limits = (
        f"The parity curve's level is set at {len(gaps)} month-ends from {gaps.index[0]:%Y-%m} to "
        f"{gaps.index[-1]:%Y-%m} by {_KINDS[settings.kind]}. Its slope is parity's."
    )
    if unused := anchors["month_end"].nunique() - len(gaps):
        limits += f" Anchors at {unused} more are unused, for want of a parity curve."
    files = tuple(anchors["file"].unique())
    info = CurveInfo(
        f"Shift to {currency} anchors",
        settings.kind,
        "annual",
        limits,
        files,
        settings.synthetic,
        error=_error(gaps),
    )
    return CurveHistory(info, pd.DataFrame(points, columns=POINT_COLUMNS))


def _gaps(anchors: pd.DataFrame, curves: BenchmarkCurves, currency: str) -> pd.DataFrame:
    """By month, how far the anchors lie from what is followed between them."""
    lines = {}
    for month, rows in anchors.groupby("month_end"):
        try:
            parity = curves.benchmark(currency, month, rows["maturity_years"], Method.PARITY).rates_pct
        except NoCurveError:
            continue
        shifts, years = rows["rate_pct"] - parity, rows["maturity_years"].mean()
        refuse_rows(
            rows[shifts.abs() > _LARGEST_SHIFT_PCT],
            f"this rate lies over {_LARGEST_SHIFT_PCT:g} points from the {currency} parity curve, at {parity[0]:.2f}%.",
            "Check its date, currency and unit, or remove the row.",
        )
        gap = shifts.mean() + _spread_not_followed(curves, currency, month, years)
        lines[month] = {"gap": gap, "years": years, "file": rows["file"].iloc[0]}
    if not lines:
        problem = f"no anchor falls in a month that the {currency} parity curve has."
        raise InputError(problem, "Add curve files for those months.", file=anchors["file"].iloc[0])
    return pd.DataFrame.from_dict(lines, orient="index")


def _spread_not_followed(curves: BenchmarkCurves, currency: str, month: pd.Timestamp, years: float) -> float:
    parity = curves.benchmark(currency, month, years, Method.PARITY)
    if currency == "USD":
        return 0.0
    return (1 - SPREAD_SHARE) * float(
        parity.rates_pct[0] - parity.legs[f"government.{currency}"].rates_pct[0]
    )


def _month_numbers(months: pd.DatetimeIndex) -> Floats:
    return (12 * months.year + months.month).to_numpy(np.float64)


def _error(gaps: pd.DataFrame) -> CurveError:
    if len(gaps) < _FEWEST_TO_MEASURE:
        return _UK_ERROR
    times, values = _month_numbers(gaps.index), gaps["gap"].to_numpy()
    misses = [
        np.interp(time, np.delete(times, at), np.delete(values, at)) for at, time in enumerate(times)
    ] - values
    error_bp = max(_LEAST_ERROR_BP, float(np.ceil(100 * np.quantile(np.abs(misses), 0.9))))
    return CurveError(
        error_bp, error_bp, f"measured by leaving out each of {len(gaps)} anchors in turn", lasting=False
    )
