"""One column's text into values, with what is wrong with each cell."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pensionlens.domain.columns import (
    COLUMNS,
    HIGHEST_RATE_PCT,
    LIFE_EXPECTANCIES,
    LOWEST_RATE_PCT,
    PERCENT_SENSITIVITIES,
)
from pensionlens.domain.months import nearest_month_end
from pensionlens.ingest.extract import Extract
from pensionlens.ingest.units import (
    InPercent,
    infer_rate_unit,
    rates_in_percent,
    sensitivities_in_percent,
    shares_in_percent,
)
from pensionlens.ingest.vendors.presets import vendor_key
from pensionlens.study.duration import LONGEST_YEARS, SHORTEST_YEARS
from pensionlens.study.schemes import SchemeSettings
from pensionlens.tabular.columnar import SAS_EPOCH
from pensionlens.tabular.dates import years_in
from pensionlens.tabular.sheet import header_key, no_problems
from pensionlens.tabular.values import Parsed, is_gap, parse_dates, parse_numbers

_TINY, _LARGEST, _HUGE = 1e-30, 1e30, float("inf")
_RATE_RANGE = (LOWEST_RATE_PCT, HIGHEST_RATE_PCT, f"is outside {LOWEST_RATE_PCT:g}% to {HIGHEST_RATE_PCT:g}%")
_GROWTH_RANGE = (-10.0, 30.0, "is outside -10% to 30%")
_POSITIVE = (_TINY, _HUGE, "is not above zero")
_PLAUSIBLE = {
    "discount_rate": _RATE_RANGE,
    "discount_rate_low": _RATE_RANGE,
    "discount_rate_high": _RATE_RANGE,
    "expected_return_rate": _RATE_RANGE,
    "inflation_rate": _GROWTH_RANGE,
    "rpi_rate": _GROWTH_RANGE,
    "cpi_rate": _GROWTH_RANGE,
    "salary_growth_rate": _GROWTH_RANGE,
    "life_expectancy_age": (50.0, 80.0, "is outside 50 to 80, the ages at which pensions start"),
    **dict.fromkeys(LIFE_EXPECTANCIES, (5.0, 45.0, "is outside 5 to 45 further years")),
    "life_expectancy_future_years": (1.0, 50.0, "is outside 1 to 50 years from now"),
    "discount_sensitivity": (1.0, 40.0, "is outside 1% to 40% of the obligation for a point"),
    "inflation_sensitivity": (0.0, 40.0, "is outside 0% to 40% of the obligation for a point"),
    "life_sensitivity": (0.2, 10.0, "is outside 0.2% to 10% of the obligation for a year"),
    "obligation": _POSITIVE,
    "plan_assets": (0.0, _HUGE, "is negative"),
    "total_assets": _POSITIVE,
    "market_value": _POSITIVE,
    "year": (1970.0, 2100.0, "is not a year from 1970 to 2100"),
    "founded_year": (1000.0, 2100.0, "is not a year"),
    "duration": (SHORTEST_YEARS, LONGEST_YEARS, "is outside 1 to 40 years"),
    "sensitivity_step": (0.01, 5.0, "is outside 0.01 to 5 percentage points"),
    "obligation_change_rate_up": (-_HUGE, -_TINY, "has the wrong sign: a higher rate lowers the obligation"),
    "obligation_change_rate_down": (_TINY, _HUGE, "has the wrong sign: a lower rate raises the obligation"),
    "equity_share": (0.0, 100.0, "is outside 0% to 100%"),
    "insured_assets": (0.0, _HUGE, "is negative"),
    "hedge_ratio": (0.0, 150.0, "is outside 0% to 150%"),
}
_MONEY_AS_DURATION_FROM = 200
_AGE_AT_DEATH = (65, 110)
_FEWEST_FOR_A_SIGN_RULE = 3
# Figures that have no sign, though a report may print them as a fall or an outflow.
_SIZES = (*PERCENT_SENSITIVITIES, "employer_contributions")
_DECIMAL_BELOW = {"discount_sensitivity": 0.5, "inflation_sensitivity": 0.3, "life_sensitivity": 0.15}
_SENSITIVITIES = ("obligation_change_rate_up", "obligation_change_rate_down")
_MAY_BE_PERCENT = ("sensitivity_step", *_SENSITIVITIES, *PERCENT_SENSITIVITIES)
_DAYS_FROM_1960 = (3653, 25568)  # 1970 to 2029, which Excel would count as years before 1970.
_LAST_SPLIT_YEAR = 1999
# Words that people type beside a number.
_WORDS = {
    **dict.fromkeys(
        ("duration", "life_expectancy_age", *LIFE_EXPECTANCIES, "life_expectancy_future_years"),
        r"(?i) *(?:years?|yrs?|y)\.?$",
    ),
    **dict.fromkeys(("sensitivity_step", *PERCENT_SENSITIVITIES), r"^(?:±|\+/-) *"),
}


@dataclass(frozen=True)
class Cells:
    """A column by place, from 0. Faults and doubts are phrases that follow its name, for the cells that have one."""

    values: pd.Series
    faults: pd.Series = field(default_factory=no_problems)  # These cells have no value.
    doubts: pd.Series = field(default_factory=no_problems)
    notes: tuple[str, ...] = ()
    unit: str | None = None

    def filled(self, default: str | pd.Series | None) -> "Cells":
        """A default fills gaps, but never stands in for a cell that could not be read."""
        gaps = self.values.isna() & ~self.values.index.isin(self.faults.index)
        return self if default is None else replace(self, values=self.values.mask(gaps, default))

    def doubting(self, doubts: pd.Series | None) -> "Cells":
        if doubts is None or doubts.empty:
            return self
        doubts = doubts[self.values.notna()[doubts.index].to_numpy()]
        return replace(self, doubts=pd.concat([self.doubts, doubts]))

    def without(self, faulty: pd.Series, fault: str | pd.Series) -> "Cells":
        if not faulty.any():
            return self
        faults = pd.concat([self.faults, pd.Series(fault, faulty.index[faulty], dtype="str")])
        doubts = self.doubts[~faulty[self.doubts.index].to_numpy()]
        return replace(
            self, values=self.values.mask(faulty), faults=faults[~faults.index.duplicated()], doubts=doubts
        )


def read_text(name: str, text: pd.Series) -> Cells:
    text = text.reset_index(drop=True)
    if not text.str.isascii().all():
        # Ids that look the same must be the same.
        text = text.str.normalize("NFC").str.replace("\N{NO-BREAK SPACE}", " ")
    if name == "scheme_id":
        return _read_ids(text)
    # NA is Namibia, and may be a name.
    return Cells(
        text.mask(is_gap(text) if name in ("industry", "financial_sector") else _is_placeholder(text))
    )


def read_dates(extract: Extract, settings: SchemeSettings) -> Cells:
    dates = _by_place(parse_dates(extract.texts["year_end"], extract.label, settings))
    if not (dates.values.dt.year >= _PLAUSIBLE["year"][0]).any():
        dates = _days_from_1960(dates)
    low, high, _ = _PLAUSIBLE["year"]
    cells = Cells(dates.values, notes=dates.notes).without(dates.unreadable, "is not a date")
    years = dates.values.dt.year
    return cells.without((years < low) | (years > high), f"is not a date from {low:.0f} to {high:.0f}")


def _days_from_1960(dates: Parsed) -> Parsed:
    """A date of SAS or Stata that has lost its format. Most must fall within a week of a month-end."""
    counts = pd.to_numeric(dates.text.reset_index(drop=True), errors="coerce")
    days = (SAS_EPOCH + pd.to_timedelta(counts.where(counts.between(*_DAYS_FROM_1960)), "D")).astype(
        "datetime64[us]"
    )
    known = days.dropna()
    if not ((nearest_month_end(known) - known).abs() < pd.Timedelta(days=7)).mean() > 0.5:
        return dates
    note = "Dates were read as days from 1 January 1960, as SAS and Stata count them."
    unreadable = (dates.unreadable | dates.values.notna()) & days.isna()
    return replace(dates, values=days, unreadable=unreadable, notes=(note,))


def read_numbers(
    name: str,
    extract: Extract,
    settings: SchemeSettings,
    rows: Mapping[str, pd.Series],
    leading_unit: str | None,
) -> Cells:
    """`rows` has the ids and currencies, and the obligations once they are read.

    `leading_unit` is the discount rate's for a rate, and `discount_sensitivity`'s for a sensitivity.
    """
    kind, text = COLUMNS[name].kind, extract.texts[name]
    if name in _WORDS:
        text = text.str.replace(_WORDS[name], "", regex=True)
    if name == "year":
        text = _spelled_out(text)
    is_small = kind in ("rate", "share", "number")
    numbers, *parts = (
        _by_place(
            parse_numbers(each, extract.label, settings, below_1000=is_small, file_mark=extract.decimal_mark)
        )
        for each in (text, *extract.parts.get(name, ()))
    )
    doubts = _doubts_of_parts(name, [numbers, *parts], rows) if parts else None
    for part in parts:
        unreadable = numbers.unreadable | part.unreadable
        total = numbers.values.add(part.values, fill_value=0).round(9).mask(unreadable)
        numbers = replace(numbers, values=total, unreadable=unreadable)
    # Arithmetic on these would overflow.
    if (absurd := np.abs(numbers.values.to_numpy()) > _LARGEST).any():
        numbers = replace(numbers, values=numbers.values.mask(absurd), unreadable=numbers.unreadable | absurd)
    if kind in ("rate", "share") or name in PERCENT_SENSITIVITIES:
        converted = _in_percent(name, numbers, extract, settings, rows, leading_unit)
        cells = Cells(converted.values, doubts=converted.doubts, unit=converted.unit)
    elif kind == "money":
        cells = _amounts(name, numbers, extract, settings, rows)
    else:
        cells = Cells(numbers.values)
    cells = replace(cells, notes=numbers.notes + cells.notes).without(numbers.unreadable, "is not a number")
    if numbers.in_percent is not None and kind not in ("rate", "share") and name not in _MAY_BE_PERCENT:
        cells = cells.without(numbers.in_percent, "is a percentage")
    if name in extract.cell_faults:
        faults = extract.cell_faults[name]
        cells = cells.without(pd.Series(cells.values.index.isin(faults.index)), faults)
    return _plausible(name, cells).doubting(doubts).doubting(extract.cell_doubts.get(name))


def _spelled_out(years: pd.Series) -> pd.Series:
    cells = list(years.unique())
    plain = {cell: str(year or cell) for cell, year in zip(cells, years_in(cells), strict=True)}
    return years if all(key == value for key, value in plain.items()) else years.map(plain).astype("str")


def _doubts_of_parts(name: str, parts: list[Parsed], rows: Mapping[str, pd.Series]) -> pd.Series:
    """Debt has both its parts as a rule. Plans have had one since the standards stopped splitting them."""
    headers = " and ".join(str(part.text.name) for part in parts)
    if name == "total_debt":
        doubted, doubt = pd.concat([part.values for part in parts], axis=1).isna().any(axis=1), "lacks one of"
    else:
        is_split = pd.concat([part.values > 0 for part in parts], axis=1).all(axis=1)
        doubted = is_split & (rows["year_end"].dt.year > _LAST_SPLIT_YEAR)
        doubt = f"may count a plan twice, since after {_LAST_SPLIT_YEAR} it is still the sum of"
    return pd.Series(f"{doubt} {headers}", doubted.index[doubted], dtype="str")


def _by_place(parsed: Parsed) -> Parsed:
    marked = None if parsed.in_percent is None else parsed.in_percent.reset_index(drop=True)
    values, unreadable = parsed.values.reset_index(drop=True), parsed.unreadable.reset_index(drop=True)
    return replace(parsed, values=values, unreadable=unreadable, in_percent=marked)


def _is_placeholder(text: pd.Series) -> pd.Series:
    return text.isin(["", "-", "#N/A", "n/a", "N/A"]) | text.str.startswith("$$ER")


def _read_ids(text: pd.Series) -> Cells:
    ids = text.mask(_is_placeholder(text))
    if ids.str.startswith('="').any():
        ids = ids.str.replace(r'^="(.*)"$', r"\1", regex=True)  # An export's way to keep leading zeros.
    # A tool that stored whole-number ids as floats wrote 12.0, or 12,0, for 12.
    if ids.str.endswith((".0", ",0")).any() and not ids.str.fullmatch(r"\d+[.,]\d*[1-9]\d*").any():
        ids = ids.str.replace(r"^(\d+)[.,]0$", r"\1", regex=True)
    rounded = ids.index[ids.str.fullmatch(r"\d[.,]\d+[eE]\+\d+")]
    return Cells(
        ids,
        doubts=pd.Series("has been rounded by a spreadsheet, so schemes may share it", rounded, dtype="str"),
    )


def _in_percent(
    name: str,
    numbers: Parsed,
    extract: Extract,
    settings: SchemeSettings,
    rows: Mapping[str, pd.Series],
    fallback: str | None,
) -> InPercent:
    header = str(numbers.text.name)
    is_ours = header_key(header) == header_key(COLUMNS[name].stored)
    if COLUMNS[name].kind == "share":
        return shares_in_percent(numbers, rows["scheme_id"], is_percent=is_ours)
    if name in PERCENT_SENSITIVITIES:
        return sensitivities_in_percent(numbers, _DECIMAL_BELOW[name], "percent" if is_ours else fallback)
    stated = "percent" if is_ours else settings.rate_unit
    # A vendor's export may have been converted since, so its usual unit only settles a doubt.
    fallback = "percent" if "%" in header else fallback or extract.layout.rate_unit
    unit = stated or infer_rate_unit(numbers, rows["currency"], extract.label, fallback)
    return rates_in_percent(numbers, unit, rows, is_stated=stated is not None)


def _amounts(
    name: str, numbers: Parsed, extract: Extract, settings: SchemeSettings, rows: Mapping[str, pd.Series]
) -> Cells:
    header, notes = str(numbers.text.name), []
    own_scale = extract.layout.scale.get(vendor_key(header), 1) if name not in settings.scale else 1
    if own_scale != 1:
        notes.append(f"{header} was multiplied by {own_scale:,g}, into the units of the other amounts.")
    parts = extract.layout.parts.get(name, ())
    if name == "total_debt" and name not in extract.parts and vendor_key(header) in map(vendor_key, parts):
        notes.append(f"{name} is {header} alone. Export both {' and '.join(parts)} for the whole of it.")
    scale = own_scale * settings.scale_of(name)
    if (
        name == "obligation"
        and (numbers.values < 0).sum() == numbers.values.count() >= _FEWEST_FOR_A_SIGN_RULE
    ):
        scale = -scale
        notes.append("Every obligation is negative, as accounts show a liability, and was read as positive.")
    amounts = numbers.values if scale == 1 else numbers.values * scale
    if name in _SENSITIVITIES and numbers.in_percent is not None:
        amounts = amounts.mask(numbers.in_percent, numbers.values / 100 * rows["obligation"])
        notes.append("Sensitivities with a % sign were read as shares of the obligation.")
    return Cells(amounts, notes=tuple(notes))


def _as_sizes(name: str, cells: Cells) -> Cells:
    """A column of negatives follows a convention. One among positives may be a slip, or another figure."""
    is_negative = cells.values < 0
    if is_negative.sum() >= _FEWEST_FOR_A_SIGN_RULE and not (cells.values > 0).any():
        note = f"Every value of {name} is negative, and was read as positive."
        return replace(cells, values=cells.values.abs(), notes=(*cells.notes, note))
    return cells.without(is_negative, "is negative: give its size, with no sign")


def _plausible(name: str, cells: Cells) -> Cells:
    if name == "duration":
        is_money = cells.values.abs() >= _MONEY_AS_DURATION_FROM
        cells = cells.without(is_money, "is far too large for years, and looks like a money amount")
    if name in LIFE_EXPECTANCIES:
        fault = "looks like an age at death: give the further years, by taking off life_expectancy_age"
        cells = cells.without(cells.values.between(*_AGE_AT_DEATH), fault)
    if name in _SIZES:
        cells = _as_sizes(name, cells)
    if name not in _PLAUSIBLE:
        return cells
    low, high, fault = _PLAUSIBLE[name]
    outside = (cells.values < low) | (cells.values > high)
    return cells.without(outside | (cells.values % 1 > 0) if COLUMNS[name].kind == "year" else outside, fault)
