"""UK sponsors' published assumptions, each beside the market of its date. Needs ../shared."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from pensionlens import load_study
from pensionlens.curves.benchmark import NoCurveError
from pensionlens.curves.curve import to_annual_pct
from pensionlens.domain.columns import COLUMNS
from pensionlens.domain.months import nearest_month_end
from pensionlens.measures.study_curves import study_curves, study_or_builtin
from pensionlens.references.practice import durations_or_usual

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = SHARED / "data"
_FROM_LABELS = {
    "company": "sponsor",
    "rpi_pct": "rpi_rate_pct",
    "cpi_pct": "cpi_rate_pct",
    "inflation_unnamed_pct": "inflation_rate_pct",
    "salary_growth_pct": "salary_growth_rate_pct",
    "life_age": "life_expectancy_age",
    "life_male_now": "life_expectancy_male",
    "life_female_now": "life_expectancy_female",
    "life_male_future": "life_expectancy_male_future",
    "life_female_future": "life_expectancy_female_future",
    "life_future_in_years": "life_expectancy_future_years",
}


def _dated(rows, column):
    return rows.assign(month_end=nearest_month_end(pd.to_datetime(rows[column])), currency="GBP")


def labelled():
    """The model-labelled sterling reports, under the names of `scheme_years`."""
    shared = pd.read_csv(DATA / "reports/basis_labels.csv").query("currency == 'GBP'")
    for at, unread in shared["not_read"].dropna().items():
        shared.loc[at, unread.split()] = np.nan
    ours = pd.read_csv(Path(__file__).with_name("labels") / "recent_assumptions.csv")
    rows = pd.concat([shared, ours]).rename(columns=_FROM_LABELS)
    return _dated(rows.groupby(["sponsor", "year_end"], as_index=False).first(), "year_end")


def extracted(folder):
    """The sterling rows of an extraction's schemes.csv."""
    rows = pd.read_csv(Path(folder) / "schemes.csv").query("currency == 'GBP'")
    names = {name: column.stored for name, column in COLUMNS.items()}
    rows = rows.rename(columns=names | {"scheme_id": "sponsor", "duration": "duration_years"})
    rows["inflation_rate_pct"] = rows["inflation_rate_pct"].where(rows["rpi_rate_pct"].isna())
    return _dated(rows, "year_end")


def reports(folder):
    """The extraction's rows, and the labelled ones that are later than all of them."""
    older, newer = extracted(folder), labelled()
    return pd.concat([older, newer[newer["month_end"] > older["month_end"].max()]], ignore_index=True)


def surveys():
    """Consultancies' averages, a row for each publisher and date, under the same names."""
    rows = pd.read_csv(DATA / "market/uk_assumptions.csv")
    rows = rows[rows["statistic"].isin(["mean", "median", "typical"])]
    table = rows.pivot_table("value", ["publisher", "date"], "measure").reset_index()
    table = table.assign(
        rpi_rate_pct=table["rpi"],
        cpi_gap=-table["rpi_cpi_gap"].fillna(table["rpi"] - table["cpi"]),
        life_expectancy_age=65.0,
        life_expectancy_male=table["life_male_65_now"] - 65,
        life_expectancy_female=table["life_female_65_now"] - 65,
    )
    return _dated(table, "date")


def aa_points(currency):
    """Published rates. `sponsor` is the filer's number or the publisher's site."""
    points = pd.read_csv(DATA / "market/aa_points.csv").rename(columns={"rate_pct": "discount_rate_pct"})
    points = _dated(points[points["currency"] == currency], "date").assign(currency=currency)
    filer, site = (points["source"].str.extract(form)[0] for form in (r"/data/(\d+)", r"^(?:\w+://)?([^/]+)"))
    return points.assign(sponsor=filer.fillna(site))


def published_rates():
    """Sterling sponsors' discount rates from 2016, each once, with `gap` to the built-in curve."""
    points = aa_points("GBP").query("kind != 'index'")
    listed = pd.read_csv(DATA / "schemes/uk_listed.csv").rename(
        columns={"scheme_id": "sponsor", "discount_rate": "discount_rate_pct", "duration": "duration_years"}
    )
    rows = pd.concat([points, _dated(listed, "year_end"), labelled()], keys=range(3), names=["set", "row"])
    # The sets name sponsors differently, so a rate that an earlier set has at that date is taken for the same.
    sets = pd.Series(rows.index.get_level_values("set"), rows.index)
    is_first = sets == sets.groupby([rows["month_end"], rows["discount_rate_pct"]]).transform("min")
    rows = rows[is_first & (rows["month_end"] >= "2016")].reset_index(drop=True)
    return rows.assign(gap=rows["discount_rate_pct"] - benchmarks_pct(rows, durations_or_usual(rows)))


@cache
def curves(study=None):
    return study_curves(load_study(SHARED / "studies" / study) if study else study_or_builtin(None, "GBP"))


def benchmarks_pct(rows, durations, study=None):
    """By the built-in curve, or a shared study's. Blank where it lacks the month."""
    rates = pd.Series(np.nan, rows.index)
    for month, years in durations.groupby(rows["month_end"]):
        try:
            rates[years.index] = curves(study).benchmark("GBP", month, years).rates_pct
        except NoCurveError:
            continue
    return rates


def _bank_curves(*patterns):
    """Continuous spot rates: a row for each month's last day with rates, and a column for each maturity."""
    tables = []
    for path in (path for pattern in patterns for path in sorted(DATA.glob(f"curves/{pattern}"))):
        if path.suffix == ".csv":
            table = pd.read_csv(path, index_col="date")
        else:
            with pd.ExcelFile(path, engine="calamine") as book:
                sheet = next(name for name in book.sheet_names if "spot curve" in name)
                table = pd.read_excel(book, sheet, header=3, index_col=0)
        table = table.rename(columns=float).apply(pd.to_numeric, errors="coerce")
        tables.append(table.set_axis(pd.to_datetime(table.index, errors="coerce", format="mixed")))
    days = pd.concat(tables).dropna(how="all")
    days = days[days.index.notna()].sort_index().sort_index(axis="columns")
    months = days.groupby(days.index + pd.offsets.MonthEnd(0)).tail(1)
    return months.set_axis(months.index + pd.offsets.MonthEnd(0))


@cache
def _implied_rpi():
    nominal = _bank_curves("boe/GLC Nominal*", "boe-recent/GLC Nominal*", "boe-recent/nominal*")
    real = _bank_curves("boe/GLC Real*", "boe-recent/real*")
    return _bank_curves("boe/GLC Inflation*").combine_first(nominal - real).dropna(how="all")


def market_rpi_pct(rows, durations):
    """The Bank of England's implied RPI, annually compounded. Blank where its files lack the month."""
    rates, implied = pd.Series(np.nan, rows.index), _implied_rpi()
    for month, years in durations.groupby(rows["month_end"]):
        if month in implied.index:
            curve = implied.loc[month].dropna()
            rates[years.index] = to_annual_pct(np.interp(years, curve.index, curve), "continuous")
    return rates


def yearly_rpi_move_pct():
    """The root mean square of a year's change in the market's RPI at 15 years, since 2002."""
    rates = _implied_rpi().loc["2002":, 15.0].asfreq("ME")
    return float(np.sqrt((rates.diff(12) ** 2).mean()))
