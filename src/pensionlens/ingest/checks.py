"""Values that can be read but are probably wrong. Each is used as it stands, and listed as doubted."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.domain.columns import COLUMNS, LIFE_EXPECTANCIES
from pensionlens.domain.data_issues import Action, issues_for
from pensionlens.domain.sensitivity import implied_duration
from pensionlens.ingest.units import LOW_RATE_CURRENCIES

# Our column, the rows in doubt, and why.
Doubt = tuple[str, pd.Series, str]

_JUMP_FACTOR = 40  # A hundredfold slip, less what a scheme can really change in a year.
_JUMP_COLUMNS = ("obligation", "plan_assets", "total_assets", "market_value")
# Obligation over assets, when the assets of an ordinarily funded scheme are in units 1,000 times larger.
_THOUSANDFOLD = (500, 3000)
_MOST_OVERFUNDED = 30
_SCALE_FACTOR = 200
_DURATION_FACTOR, _DURATION_GAP_YEARS = 1.5, 2.0
_OF_DURATION = (
    *("discount_rate", "obligation", "duration", "sensitivity_step"),
    *("obligation_change_rate_up", "obligation_change_rate_down", "discount_sensitivity"),
)
_ROUNDING_PCT = 0.01
_AGES_AT_DEATH = (75, 100)
_MOST_YEARS_GAINED = 6
_SCALE_HINT = "; [schemes.scale] converts a column"


def doubt_values(rows: pd.DataFrame, default_step_pct: float | None) -> list[pd.DataFrame]:
    """`rows` has every column, one row a scheme and year, sorted by both."""
    scheme = (rows["scheme_id"] != rows["scheme_id"].shift()).cumsum()
    file = pd.Categorical(rows["source_file"])
    doubts = (
        *_changes(rows, scheme),
        *_jumps(rows, scheme),
        *_scales(rows, scheme, file),
        *_sponsor_scales(rows, file),
        *_rates(rows),
        *_durations(rows, default_step_pct),
        *_inflation(rows),
        *_lives(rows),
        *_contributions(rows),
        ("insured_assets", rows["insured_assets"] > rows["plan_assets"], "insured_assets exceed plan_assets"),
        *_look_alike_ids(rows, scheme),
    )
    return [
        issues_for(rows[doubted], name, problem, Action.DOUBTED, rows[COLUMNS[name].stored])
        for name, doubted, problem in doubts
        if doubted.any()
    ]


def _changes(rows: pd.DataFrame, scheme: pd.Series) -> Iterator[Doubt]:
    follows = scheme == scheme.shift()
    month = rows["month_end"].dt.month
    yield (
        "year_end",
        follows & (month != month.shift()),
        "year_end is in another month than the scheme's last",
    )
    yield (
        "currency",
        follows & (rows["currency"] != rows["currency"].shift()),
        "currency differs from the scheme's last",
    )


def _jumps(rows: pd.DataFrame, scheme: pd.Series) -> Iterator[Doubt]:
    """In a scheme with a jump, the years far from its median are doubted: both sides, if it splits evenly.

    Most of a scheme's years can be the wrong ones. Where other schemes' sizes suggest so, all are doubted.
    """
    currency = amount_currency(rows)
    spell = ((scheme != scheme.shift()) | (currency != currency.shift())).cumsum()
    for name in _JUMP_COLUMNS:
        known = rows[name].notna().to_numpy()
        sizes, spells = np.log(rows[name].to_numpy()[known]), spell.to_numpy()[known]
        is_jump = (np.abs(np.diff(sizes)) >= np.log(_JUMP_FACTOR)) & (np.diff(spells) == 0)
        if not is_jump.any():
            continue
        every, has_jump = pd.Series(sizes, rows.index[known]), np.isin(spells, spells[1:][is_jump])
        size = every[has_jump]
        median = size.groupby(spell).transform("median")
        is_far = (size - median).abs() >= np.log(_JUMP_FACTOR) / 2
        is_far |= _is_outvoted(size, median, every[~has_jump], currency).groupby(spell).transform("any")
        problem = f"{name} jumps {_JUMP_FACTOR}-fold or more between years, as if its unit changed"
        yield name, is_far.reindex(rows.index, fill_value=False), problem


def _is_outvoted(size: pd.Series, median: pd.Series, steady: pd.Series, currency: pd.Series) -> pd.Series:
    """Years of an ordinary size, in a scheme whose median is extraordinary and a power of 1,000 away. All in logs."""
    by_currency = steady.groupby(currency)
    low, high = (
        currency[size.index].map(by_currency.quantile(share)).astype("float64") for share in (0.01, 0.99)
    )
    powers = (size - median).abs() / np.log(1000)
    is_a_unit = (powers > 0.5) & ((powers - powers.round()).abs() < 1 / 6)
    return is_a_unit & size.between(low, high) & ~median.between(low, high)


def _scales(rows: pd.DataFrame, scheme: pd.Series, file: pd.Categorical) -> Iterator[Doubt]:
    """A scheme can really be all but unfunded, so a high ratio alone is not doubted."""
    ratio = rows["obligation"] / rows["plan_assets"]
    low, high = _THOUSANDFOLD
    is_poorly_funded = ratio.between(10, low, inclusive="neither").groupby(scheme).transform("any")
    fits_a_unit = ratio.between(low, high) | (ratio >= 1000 * low)
    file_is_off = _median_by_file(ratio, file) >= _SCALE_FACTOR
    too_small = (fits_a_unit & ~is_poorly_funded) | (file_is_off & (ratio >= _SCALE_FACTOR / 2))
    problem = "plan_assets are so far {} the obligation that their units may differ" + _SCALE_HINT
    yield "plan_assets", too_small, problem.format("below")
    yield "plan_assets", ratio <= 1 / _MOST_OVERFUNDED, problem.format("above")


def _sponsor_scales(rows: pd.DataFrame, file: pd.Categorical) -> Iterator[Doubt]:
    """Sponsors differ too much to judge one row, but the middle of a file shows a column in other units."""
    for name, other, usual_ratio in (("market_value", "total_assets", 1), ("total_assets", "obligation", 10)):
        ratio = rows[name] / rows[other] / usual_ratio
        is_off = np.log(_median_by_file(ratio, file)).abs() >= np.log(_SCALE_FACTOR)
        yield name, is_off & ratio.notna(), f"{name} seems to be in other units than {other}{_SCALE_HINT}"


def _median_by_file(values: pd.Series, file: pd.Categorical) -> pd.Series:
    """Missing for a file with too few values to say."""
    by_file = values.groupby(file.codes)
    medians = by_file.median().where(by_file.count() >= 5)
    return pd.Series(medians.to_numpy()[file.codes], values.index)


def _rates(rows: pd.DataFrame) -> Iterator[Doubt]:
    rate, low, high = (rows[f"discount_rate{end}_pct"] for end in ("", "_low", "_high"))
    is_zero = (rate == 0) & ~rows["currency"].isin(LOW_RATE_CURRENCIES)
    yield "discount_rate", is_zero, "discount_rate is exactly zero, which may stand for a gap"
    outside = (rate < np.minimum(low, high) - _ROUNDING_PCT) | (rate > np.maximum(low, high) + _ROUNDING_PCT)
    yield "discount_rate", outside, "discount_rate is outside the row's own range of rates"


def _durations(rows: pd.DataFrame, default_step_pct: float | None) -> Iterator[Doubt]:
    whole = rows.index
    rows = rows.loc[
        rows["reported_duration_years"].notna()
        & (
            rows["obligation_change_rate_up"].notna()
            | rows["obligation_change_rate_down"].notna()
            | rows["discount_sensitivity_pct"].notna()
        ),
        [COLUMNS[name].stored for name in _OF_DURATION],
    ]
    implied = implied_duration(rows, default_step_pct)
    reported = rows["reported_duration_years"]
    is_far = (implied - reported).abs() > _DURATION_GAP_YEARS
    at_odds = is_far & ~(implied / reported).between(1 / _DURATION_FACTOR, _DURATION_FACTOR)
    # A fall of more than the whole obligation implies no duration at all.
    impossible = reported.notna() & (-rows["obligation_change_rate_up"] >= rows["obligation"])
    doubted = (at_odds | impossible).reindex(whole, fill_value=False)
    yield "duration", doubted, "duration is at odds with the one that the sensitivities imply"


def _inflation(rows: pd.DataFrame) -> Iterator[Doubt]:
    rpi = rows["rpi_rate_pct"]
    swapped = rows["cpi_rate_pct"] > rpi + _ROUNDING_PCT
    yield "cpi_rate", swapped, "cpi_rate is above rpi_rate, as if the two were swapped"
    differs = (rows["inflation_rate_pct"] - rpi).abs() > _ROUNDING_PCT
    yield "inflation_rate", differs, "inflation_rate differs from rpi_rate, though it stands for RPI"


def _lives(rows: pd.DataFrame) -> Iterator[Doubt]:
    age, (low, high) = rows["life_expectancy_age"], _AGES_AT_DEATH
    for name in LIFE_EXPECTANCIES:
        years = rows[name]
        yield name, years.notna() & age.isna(), f"{name} has no life_expectancy_age to count from"
        is_odd = (age + years < low) | (age + years > high)
        yield name, is_odd, f"{name} and life_expectancy_age give an age at death outside {low} to {high}"
    for when in ("", "_future"):
        man, woman = f"life_expectancy_male{when}", f"life_expectancy_female{when}"
        yield woman, rows[woman] < rows[man], f"{woman} is below {man}, as if the two were swapped"
    for today in LIFE_EXPECTANCIES[:2]:
        later = f"{today}_future"
        gain = rows[later] - rows[today]
        yield later, gain < 0, f"{later} is below {today}, as if the two were swapped"
        problem = f"{later} is over {_MOST_YEARS_GAINED} years above {today}, as if counted from another age"
        yield later, gain > _MOST_YEARS_GAINED, problem


def _contributions(rows: pd.DataFrame) -> Iterator[Doubt]:
    too_large = rows["employer_contributions"] > np.maximum(rows["obligation"], rows["plan_assets"])
    problem = "employer_contributions exceed the obligation and the assets, so their units may differ"
    yield "employer_contributions", too_large, problem + _SCALE_HINT


def _look_alike_ids(rows: pd.DataFrame, scheme: pd.Series) -> Iterator[Doubt]:
    ids = rows.loc[scheme != scheme.shift(), "scheme_id"]
    alike = ids[ids.str.lower().str.lstrip("0").duplicated(keep=False)]
    problem = "scheme_id differs from another only in case or leading zeros, and counts as another scheme"
    yield "scheme_id", rows["scheme_id"].isin(alike), problem
