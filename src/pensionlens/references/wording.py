"""The evidence behind one expected value, or the reason that there is none, in plain words."""

import pandas as pd

from pensionlens.curves.benchmark import Method
from pensionlens.domain.columns import LIFE_EXPECTANCIES
from pensionlens.references.estimates import Reference
from pensionlens.references.inflation import CPI_BEGINS, REFORM_CONFIRMED
from pensionlens.references.life import USUAL_FUTURE_YEARS
from pensionlens.references.practice import FEWEST_SPONSORS, LONGEST_STRETCH_YEARS, OLD_YEARS

_GET_MARKET_RPI = "`pensionlens fetch` gets the market's RPI from the Bank of England."
_LEAST_TILT_PCT = 0.05


def evidence(name: str, found: pd.Series, known: pd.Series) -> str:
    """`found` is a row of an estimate, and `known` the row that it was made from."""
    if found["reference"] == Reference.SPONSORS_RPI:
        sentences = [_from_sponsors(found)]
    else:
        sentences = [f"{_usual_gap(name, found, known)}, going by {_sample(found)}.", _why_wide(found, known)]
    return " ".join(filter(None, [*sentences, *_remarks(name, found, known)]))


def reason(name: str, found: pd.Series | None, known: pd.Series) -> str:
    """`found` is None where the currency has no references."""
    if found is None:
        return f"There is no evidence of what {known['currency']} schemes typically assume for this."
    if name == "cpi_rate" and known["month_end"] < CPI_BEGINS:
        return f"UK schemes rarely assumed a rate of CPI before {CPI_BEGINS:%B %Y}."
    lacks_market = found["reference"] == Reference.SPONSORS_RPI and pd.isna(known["market_rpi_pct"])
    if found["years_away"] > LONGEST_STRETCH_YEARS and not lacks_market:
        return (
            f"All the evidence of sponsors' practice is over {LONGEST_STRETCH_YEARS:g} years from this date."
        )
    if name in LIFE_EXPECTANCIES:
        if pd.isna(known["life_expectancy_age"]):
            return "The age from which it is counted is not known."
        return "The table of ONS life expectancies covers ages from 50 to 75, reached up to 50 years later."
    if name != "discount_rate":
        return f"The market's RPI at this date is not at hand, nor any sponsor's within a year. {_GET_MARKET_RPI}"
    if pd.isna(known["benchmark_rate_pct"]):
        return "There is no benchmark at this date."
    if known["benchmark_source"] == Method.PEERS:
        return "The benchmark is already what other sponsors report."
    return f"How far {known['currency']} schemes typically lie from this benchmark has not been measured."


def _usual_gap(name: str, found: pd.Series, known: pd.Series) -> str:
    gap, value = found["centre"], found["reference_value"]
    if name in LIFE_EXPECTANCIES:
        size = (
            f"{abs(gap):.1f} years {'more' if gap > 0 else 'less'} than" if round(gap, 1) else "the same as"
        )
        population = f"the Office for National Statistics' {found['edition']}-based projection for the UK"
        figure = f"{value:.1f} years from age {known['life_expectancy_age']:g}"
        return f"Sponsors typically assume {size} {population} ({figure})"
    size = f"{abs(gap):.2f} points {'above' if gap > 0 else 'below'}" if round(gap, 2) else "the same as"
    reference = found["reference"].replace("its own", "their own")
    here = "here " if reference != found["reference"] else ""
    return f"Sponsors typically assume {size} {reference} ({here}{value:.2f}%)"


def _sample(found: pd.Series) -> str:
    if found["source"] == "published rates":
        sample = f"{found['count']:.0f} published rates"
    else:
        sample = f"{found['count']:.0f} year-ends of {_counted(found['sponsors'], 'sponsor')}"
    surveys = f" and {_counted(found['surveys'], 'survey')}" if found["surveys"] else ""
    years = " to ".join(dict.fromkeys(f"{found[end]:%Y}" for end in ("first", "last")))
    return f"{sample}{surveys}, {years}"


def _from_sponsors(found: pd.Series) -> str:
    dates = " to ".join(dict.fromkeys(f"{found[end]:%B %Y}" for end in ("first", "last")))
    return (
        "The market's RPI is not at hand, so this rests on what sponsors assumed at "
        f"{_counted(found['count'], 'year-end')}, {dates}, the nearest counting for most. "
        "The range allows for the market's moves between those dates and this."
    )


def _why_wide(found: pd.Series, known: pd.Series) -> str:
    faults = []
    if found["sponsors"] < FEWEST_SPONSORS:
        faults.append("is thin")
    if found["years_away"] > OLD_YEARS:
        is_after = known["month_end"] > found["last"]
        faults.append(f"ends in {found['last']:%B %Y}" if is_after else f"begins in {found['first']:%B %Y}")
    return f"That evidence {' and '.join(faults)}, so the range is wide." if faults else ""


def _remarks(name: str, found: pd.Series, known: pd.Series) -> list[str]:
    remarks = []
    if pd.notna(found.get("in_month")):
        remarks.append(f"Most weight goes to the {found['in_month']:.0f} at this month-end.")
    if abs(found.get("tilt", 0)) >= _LEAST_TILT_PCT:
        remarks.append("That allows for this curve being steeper than sponsors' rates are.")
    if found.get("turmoil"):
        remarks.append(
            "Markets moved fast that month and the benchmark is a poor guide, so the range is wide."
        )
    if name == "cpi_rate" and known["month_end"] >= REFORM_CONFIRMED:
        remarks.append("The gap allows for RPI following CPIH from 2030.")
    if found["reference"] == Reference.EXPECTED_RPI:
        remarks.append("The range also allows for doubt about that RPI.")
    if pd.notna(found.get("as_cpi")):
        remarks.append(
            f"The rate is not named, so the range takes in both RPI ({found['as_rpi']:.2f}%) and CPI "
            f"({found['as_cpi']:.2f}%)."
        )
    if name == "salary_growth_rate":
        remarks.append("It can be lower where pensionable pay is capped or frozen.")
    if name.endswith("_future") and pd.isna(known["life_expectancy_future_years"]):
        remarks.append(f"That age is taken to be reached in {USUAL_FUTURE_YEARS:g} years.")
    if found.get("extrapolated"):
        remarks.append("That projection is the nearest held, and is carried to this date.")
    return remarks


def _counted(count: int, noun: str) -> str:
    return f"one {noun}" if count == 1 else f"{count:.0f} {noun}s"
