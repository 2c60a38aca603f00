"""Durations that follow from a scheme's own disclosures."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.domain.data_issues import Action, combine_issues, issues_for
from pensionlens.domain.sensitivity import implied_duration
from pensionlens.study.duration import LONGEST_YEARS, SHORTEST_YEARS, DurationSettings

PAYMENT_COLUMNS = [*(f"payments_year_{n}" for n in range(1, 6)), "payments_years_6_to_10"]
_MID_YEARS = np.arange(10) + 0.5
# A closed group's payments follow a bell as members retire and then die. A geometric tail never
# dies out, and overstates durations by about a seventh.
_BELL_SD_YEARS = 14.0
# Years 6 to 10 against years 4 and 5, a year. Beyond these the total is one year's, or all ten's.
_LEAST_STEP, _GREATEST_STEP = 0.35, 2.0
_UP, _DOWN = "obligation_change_rate_up", "obligation_change_rate_down"


def payments_duration(rows: pd.DataFrame) -> pd.DataFrame:
    """Macaulay duration in `years`, or else the `problem` and its `column`, for rows with any payments."""
    rows = rows[rows[PAYMENT_COLUMNS].notna().any(axis=1)]
    disclosed = rows[PAYMENT_COLUMNS].to_numpy()
    obligation = rows["obligation"].to_numpy()
    with np.errstate(all="ignore"):
        step = disclosed[:, 5] / 5 / disclosed[:, 3:5].mean(axis=1)
        # A young scheme's growth over the 3 years before can last for the 3.5 that the step spans.
        earlier_step = disclosed[:, 3:5].sum(axis=1) / disclosed[:, :2].sum(axis=1)
        greatest_step = np.fmax(_GREATEST_STEP, earlier_step ** (3.5 / 3))
        discount = (1 + rows[["discount_rate_pct"]].to_numpy() / 100) ** -_MID_YEARS
        values = _yearly_payments(disclosed) * discount
        tail_value = obligation - values.sum(axis=1)
        tail_years = _MID_YEARS[-1] + _mean_tail_years(tail_value / values[:, -1])
        years = ((values * _MID_YEARS).sum(axis=1) + tail_value * tail_years) / obligation

    problems = {
        "the expected payments do not cover all ten years": np.isnan(disclosed).any(axis=1),
        "an expected payment is not positive": (disclosed <= 0).any(axis=1),
        "the payments of years 6 to 10 are out of line with those of years 4 and 5": (
            (step < _LEAST_STEP) | (step > greatest_step)
        ),
        "ten years of payments are worth more than the whole obligation": tail_value < 0,
        "the payments imply a duration outside 1 to 40 years": ~(
            (years >= SHORTEST_YEARS) & (years <= LONGEST_YEARS)
        ),
    }
    problem = pd.Series(np.select(list(problems.values()), list(problems), ""), rows.index, dtype="str")
    faulty = ~(disclosed > 0)
    column = np.take(PAYMENT_COLUMNS, np.where(faulty.any(axis=1), faulty.argmax(axis=1), -1))
    return pd.DataFrame(
        {"years": np.where(problem == "", years, np.nan), "problem": problem, "column": column}
    )


def _yearly_payments(disclosed: np.ndarray) -> np.ndarray:
    """Spread the total of years 6 to 10 at the growth from years 3 to 5, which centre four years earlier."""
    total = disclosed[:, 5:]
    growth = (total / 5 / disclosed[:, 2:5].mean(axis=1, keepdims=True)) ** (1 / 4)
    shape = growth ** np.arange(5)
    return np.hstack([disclosed[:, :5], total * shape / shape.sum(axis=1, keepdims=True)])


def _mean_tail_years(multiple: np.ndarray) -> np.ndarray:
    """How long after year 10 a tail falls on average, if it is worth `multiple` times that year's payment.

    Discounting a bell only moves its peak, so one table of peaks serves every rate.
    """
    later = np.arange(1, 101)
    # Dense where real schemes lie; the far end is a tail worth next to nothing.
    slopes = np.concatenate([np.linspace(-12, -0.51, 200), np.linspace(-0.5, 0.4, 900)])
    values = np.exp(slopes[:, None] * later - later**2 / (2 * _BELL_SD_YEARS**2))
    multiples = values.sum(axis=1)
    return np.interp(multiple, multiples, (values * later).sum(axis=1) / multiples, right=np.nan)


@dataclass(frozen=True)
class KnownDurations:
    years: pd.Series
    source: pd.Series
    by_source: pd.DataFrame  # What each source gives, used or not, in order of preference.
    issues: pd.DataFrame


def known_durations(schemes: pd.DataFrame, settings: DurationSettings) -> KnownDurations:
    """Each row's result depends on that row alone."""
    reported = schemes["reported_duration_years"]
    step = schemes["sensitivity_step_pct"].fillna(settings.sensitivity_step or np.nan)
    implied = implied_duration(schemes, settings.sensitivity_step)
    payments = payments_duration(schemes)
    by_source = pd.DataFrame(
        {
            "reported": reported,
            "sensitivity": implied.where(implied.between(SHORTEST_YEARS, LONGEST_YEARS)),
            "payments": payments["years"].reindex(schemes.index),
        }
    )
    years, source = pd.Series(np.nan, schemes.index), pd.Series(index=schemes.index, dtype="str")
    for name, values in by_source.items():
        source = source.mask(years.isna() & values.notna(), name)
        years = years.fillna(values)

    # A source's failure matters only where no better source serves.
    failed = schemes[reported.isna() & by_source["sensitivity"].isna()]
    unusable = payments[years[payments.index].isna()]
    issues = [
        *_sensitivity_issues(failed, step[failed.index]),
        *(
            issues_for(schemes.loc[rows.index], column, rows["problem"], Action.BLANKED, schemes[column])
            for column, rows in unusable.groupby("column")
        ),
    ]
    return KnownDurations(years, source, by_source, combine_issues(issues))


def _sensitivity_issues(failed: pd.DataFrame, step: pd.Series) -> list[pd.DataFrame]:
    has_up, has_down = failed[_UP].notna(), failed[_DOWN].notna()
    no_step = "a sensitivity has no step; set sensitivity_step under [duration]"
    implausible = "the sensitivities imply a duration outside 1 to 40 years"
    percent = failed.reindex(columns=["discount_sensitivity_pct"])["discount_sensitivity_pct"]
    percent_failed = percent.notna() & ~((has_up | has_down) & failed["sensitivity_step_pct"].notna())
    has_up, has_down = has_up & ~percent_failed, has_down & ~percent_failed
    return [
        issues_for(failed[percent_failed], "discount_sensitivity", implausible, Action.BLANKED, percent),
        issues_for(failed[(has_up | has_down) & step.isna()], "sensitivity_step", no_step, Action.BLANKED),
        *(
            issues_for(failed[rows & step.notna()], side, implausible, Action.BLANKED, failed[side])
            for side, rows in {_UP: has_up, _DOWN: has_down & ~has_up}.items()
        ),
    ]
