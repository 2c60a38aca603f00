"""Remake the built-in table of sponsors' practice: `python benchmarks/practice_table.py EXTRACTION`.

EXTRACTION is the folder that `pensionlens extract` writes for the 906 older UK reports. Needs ../shared.
"""

import sys
from itertools import pairwise
from pathlib import Path

import curve_accuracy
import numpy as np
import pandas as pd
import practice_evidence as evidence

from pensionlens.references import builtin
from pensionlens.references.benchmark_doubt import tilt_shape
from pensionlens.references.inflation import CPI_BEGINS, REFORM_CONFIRMED, reform_gap_pct
from pensionlens.references.life import life_gaps
from pensionlens.references.practice import FEWEST_SPONSORS, RANGE_SCALES, durations_or_usual

REPORTS, RATES = "annual reports", "published rates"
SURVEY_WEIGHT = 10  # A survey's average counts as so many sponsors. It has more, but mostly large ones.
FEWEST_IN_A_MONTH = 3
# Sponsors scatter by 10 bp within a month and months by 7, so the usual gap counts as two of a month's rates.
USUAL_GAP_WEIGHT = 2
LEAST_DRIFT = 0.03  # A judgement, for a measure with one period or none that differ.
LIFE_PERIODS = ("2004", "2007", "2008", "2016", "2018", "2022")
_COLUMNS = [
    *("measure", "currency", "start", "first", "last"),
    *("centre", "scale", "drift", "count", "sponsors", "surveys", "source"),
]
_HEADER = """\
# What sponsors typically do against each reference. Computed by pensionlens: see docs/references.md.
# A row serves from `start`, and its evidence runs from `first` to `last`. `scale` is a standard deviation,
# and `drift` is that of the centre's move in a year. Percent, years of life or a ratio, as the measure is.
"""


def summary(rows, values, by_date=False):
    """The median, and a scale from the miss that nine in ten stay within, which a few misreadings cannot move."""
    values = values.dropna()
    rows = rows.loc[values.index]
    centre = (values.groupby(rows["month_end"]).mean() if by_date else values).median()
    return {
        "first": rows["month_end"].min(),
        "last": rows["month_end"].max(),
        "centre": centre,
        "scale": (values - centre).abs().quantile(0.9) / RANGE_SCALES,
        "count": len(values),
        "sponsors": rows["sponsor"].nunique(),
        "surveys": 0,
    }


def with_surveys(line, averages):
    weight = SURVEY_WEIGHT * len(averages)
    centre = (line["sponsors"] * line["centre"] + SURVEY_WEIGHT * averages.sum()) / (
        line["sponsors"] + weight
    )
    return line | {"centre": centre, "surveys": len(averages)}


def by_period(measure, rows, values, starts, source=REPORTS, surveyed=None):
    """`surveyed` holds surveys' averages of the same measure, by month-end."""
    edges, lines = [*pd.to_datetime(list(starts), format="mixed"), pd.Timestamp.max], []
    for start, end in pairwise(edges):
        line = summary(rows, values[rows["month_end"].between(start, end, "left")], by_date=source == RATES)
        if surveyed is not None:
            line = with_surveys(line, surveyed[(surveyed.index >= start) & (surveyed.index < end)].dropna())
        if (
            lines and line["sponsors"] < FEWEST_SPONSORS
        ):  # A few that agree are no ground to narrow the range.
            line["scale"] = max(line["scale"], lines[-1]["scale"])
        lines.append(line | {"start": start})
    table = pd.DataFrame(lines).assign(measure=measure, currency=rows["currency"].iloc[0], source=source)
    years_apart = (table["first"] + (table["last"] - table["first"]) / 2).diff().dt.days / 365.25
    drift = np.sqrt((table["centre"].diff() ** 2).sum() / years_apart.sum()) if len(table) > 1 else 0.0
    return table.assign(drift=max(drift, LEAST_DRIFT))


def usual_sterling_gap(rates):
    return by_period("rate_less_builtin", rates, rates["gap"], ["2016"], RATES)


def sterling_rate(rates):
    """The usual gap to the built-in curve, then each month whose own rates are enough to move it."""
    usual = usual_sterling_gap(rates)
    centre, months = usual["centre"].iloc[0], []
    for month, rows in rates.groupby("month_end"):
        if len(rows) >= FEWEST_IN_A_MONTH:
            line = summary(rows, rows["gap"])
            shrunk = centre + (line["centre"] - centre) * len(rows) / (len(rows) + USUAL_GAP_WEIGHT)
            months.append(
                line | {"measure": "rate_in_month", "start": month, "centre": shrunk, "scale": np.nan}
            )
    return [usual, pd.DataFrame(months).assign(currency="GBP", source=RATES)]


def other_rates(reports):
    euro = evidence.aa_points("EUR").query("kind != 'index' and month_end >= '2016'")
    euro = euro.assign(years=euro["duration_years"].fillna(curve_accuracy.USUAL_YEARS["EUR"]))
    dollar = curve_accuracy.us_sponsors().assign(sponsor=lambda rows: rows["scheme_id"])
    for rows in (euro, dollar):
        rate_at = curve_accuracy.reader(
            curve_accuracy.builtin(rows["currency"].iloc[0]), rows["currency"].iloc[0]
        )
        gaps = rows["discount_rate_pct"] - list(map(rate_at, rows["month_end"], rows["years"]))
        yield by_period("rate_less_builtin", rows, gaps, ["2016"], RATES)

    rows = reports[reports["month_end"] < "2016"]
    rate, years = rows["discount_rate_pct"], durations_or_usual(rows)
    index = (
        evidence.aa_points("GBP").query("kind == 'index'").groupby("month_end")["discount_rate_pct"].mean()
    )
    yield by_period("rate_less_index", rows, rate - rows["month_end"].map(index), ["2002"])
    parity = rate - evidence.benchmarks_pct(rows, years, "sterling.toml")
    yield by_period("rate_less_parity", rows, parity, ["2002", "2008", "2010"])
    anchored, shape = rate - evidence.benchmarks_pct(rows, years, "uk-listed.toml"), tilt_shape(years)
    tilt = by_period(
        "anchored_tilt", rows, (anchored / shape)[shape.abs() > 0.2].reindex(rows.index), ["2002"]
    )
    yield tilt
    level = anchored - tilt["centre"].iloc[0] * shape
    yield by_period("rate_less_anchored", rows, level, ["2002", "2008", "2010"])


def inflation(rows, surveys):
    unnamed = rows["inflation_rate_pct"]
    rpi = rows["rpi_rate_pct"].fillna(unnamed.where(rows["month_end"] < CPI_BEGINS))
    surveyed = surveys.set_index("month_end", drop=False).rename_axis(None)
    gap, survey_gap = (
        rates - evidence.market_rpi_pct(table, durations_or_usual(table))
        for rates, table in ((rpi, rows), (surveys["rpi_rate_pct"], surveys))
    )
    starts = ["2002", "2006", "2011", "2013", "2019", "2022-10"]
    yield by_period("rpi_less_market", rows, gap, starts, surveyed=survey_gap.set_axis(surveyed.index))
    yield by_period(
        "cpi_less_rpi",
        rows,
        rows["cpi_rate_pct"] - rows["rpi_rate_pct"] + reform_gap_pct(rows),
        [CPI_BEGINS, "2011-07", "2013", "2019-09", REFORM_CONFIRMED],
        surveyed=(surveys["cpi_gap"] + reform_gap_pct(surveys)).set_axis(surveyed.index),
    )
    salary = rows["salary_growth_rate_pct"]
    over_rpi = salary.where(salary > 0) - rows["rpi_rate_pct"].fillna(unnamed)
    starts = ["2002", "2009", "2012", "2018"]
    yield by_period("salary_less_rpi", rows, over_rpi, starts, surveyed=surveyed["real_salary_growth"])

    months = []
    for month, rates in rpi.dropna().groupby(rows["month_end"]):
        line = with_surveys(summary(rows, rates), surveyed["rpi_rate_pct"][surveyed.index == month].dropna())
        months.append(line | {"start": month, "scale": np.nan})
    yield pd.DataFrame(months).assign(
        measure="rpi_in_month", currency="GBP", source=REPORTS, drift=evidence.yearly_rpi_move_pct()
    )


def lives(rows, surveys):
    gaps, surveyed = life_gaps(rows), life_gaps(surveys).set_axis(surveys["month_end"])
    for now in ("life_expectancy_male", "life_expectancy_female"):
        later = f"{now}_future"
        today = by_period(now, rows, gaps[now], LIFE_PERIODS, surveyed=surveyed[now])
        # Surveys give only today's pensioners, so the later figure is today's plus the step that sponsors take.
        step = by_period(later, rows, gaps[later] - gaps[now], LIFE_PERIODS)["centre"]
        yield today
        yield by_period(later, rows, gaps[later], LIFE_PERIODS).assign(centre=today["centre"] + step)


def sensitivities(rows):
    discount = rows["discount_sensitivity_pct"]
    yield by_period("discount_over_duration", rows, discount / rows["duration_years"], ["2002"])
    yield by_period(
        "inflation_over_discount", rows, rows["inflation_sensitivity_pct"] / discount, ["2002", "2013"]
    )
    yield by_period(
        "life_sensitivity", rows, rows["life_sensitivity_pct"], ["2002", "2012", "2015", "2022-06"]
    )


def practice_table(extraction):
    rows, surveys = evidence.reports(extraction), evidence.surveys()
    parts = [*sterling_rate(evidence.published_rates()), *other_rates(rows)]
    parts += [*inflation(rows, surveys), *lives(rows, surveys), *sensitivities(rows)]
    table = pd.concat(parts, ignore_index=True)[_COLUMNS]
    table[["centre", "scale", "drift"]] = table[["centre", "scale", "drift"]].round(3) + 0.0
    return table


if __name__ == "__main__":
    text = _HEADER + practice_table(sys.argv[1]).to_csv(index=False, lineterminator="\n")
    Path(builtin.__file__).with_name(builtin.PRACTICE_TABLE).write_bytes(text.encode())
