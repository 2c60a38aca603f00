"""Dates as people write them. The order of day and month is inferred from the whole column."""

import re
from calendar import monthrange
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pensionlens.study.dialect import INFERRED, Dialect
from pensionlens.tabular.sheet import Parsed, cell_error, gaps_among, to_arrow, to_mask

# By order, the dates that a cell could be. A cell that needs no order has the one key _CERTAIN.
Readings = dict[str, date]
_CERTAIN, _DAY, _MONTH, _YEAR = "", "day-first", "month-first", "year-first"

_MONTH_NAMES = "january february march april may june july august september october november december"
MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, 9)
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_TIME = re.compile(r"[t :,]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d:?\d\d)?$")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b")
_BEFORE_YEAR = r"(?i)(?:fye?|cy|year|yr?|[xv])?[ _]?"
_SPAN = re.compile(rf"{_BEFORE_YEAR}(\d{{4}}) ?[/\N{{EN DASH}}-] ?(\d\d|\d{{4}})")
_EXCEL_EPOCH = date(1899, 12, 30)
_FIRST_YEAR, _LAST_YEAR = 1800, 2200
_CENTURY_PIVOT = 69


def parse_dates(text: pd.Series, file: str, dialect: Dialect = INFERRED) -> Parsed:
    """A month alone gives its last day. A column that can be read in two ways raises an error naming `file`."""
    cells = to_arrow(text)
    days = _iso_dates(cells)
    notes: tuple[str, ...] = ()
    if days is None:
        distinct = pc.unique(cells)
        places = pc.index_in(cells, distinct).to_numpy()
        readings = [_readings(cell) for cell in distinct.to_pylist()]
        orders = [dialect.date_order] if dialect.date_order else _orders_shown(readings)
        chosen = [_candidates(each, orders) for each in readings]
        if (unclear := np.array([len(each) > 1 for each in chosen], dtype=bool)[places]).any():
            at = int(unclear.argmax())
            first, second = sorted(chosen[places[at]])[:2]
            problem = f"could be {first.day} {first:%B %Y} or {second.day} {second:%B %Y}."
            remedy = f'Set date_order = "{orders[0]}" or "{orders[1]}" in the study file, or write dates as 2018-12-31.'
            raise cell_error(text, at, problem, remedy, file, "date_order")
        days = np.array([each.pop() if each else None for each in chosen], dtype="datetime64[D]")[places]
        if not dialect.date_order and any(each and _CERTAIN not in each for each in readings):
            notes = (f"Dates were read {' or '.join(orders)}, as the column shows.",)
    values = pd.Series(days.astype("datetime64[us]"), text.index, name=text.name)
    unreadable = values.isna()
    if unreadable.any():
        unreadable &= ~to_mask(gaps_among(cells))
    return Parsed(text, values, unreadable, notes=notes)


def year_of(cell: str) -> int | None:
    """The year of a cell that could be a date, which the order of day and month does not change."""
    return next((day.year for day in _readings(cell).values()), None)


def years_in(cells: Sequence[str]) -> list[int | None]:
    """For each cell that spells a year alone, as 2017, FY17, x2017 and 2016/17 do, the year in which it ends."""
    spans = [_SPAN.fullmatch(cell) for cell in cells]
    # 2011-12 is a month if 2012-12 stands beside it.
    are_years = all(int(span[2]) % 100 == (int(span[1]) + 1) % 100 for span in spans if span)
    return [
        (int(span[1]) + 1 if are_years else None) if span else _plain_year(cell)
        for cell, span in zip(cells, spans, strict=True)
    ]


def _plain_year(cell: str) -> int | None:
    if short := re.fullmatch(r"(?i)[fc]y ?'?(\d\d)", cell):
        return _with_century(int(short[1]))
    whole = re.fullmatch(rf"{_BEFORE_YEAR}(\d)[,.\s]?(\d{{3}})(?:[.,]0+|[ay년年])?", cell)
    return int(whole[1] + whole[2]) if whole else None


def _with_century(year: int) -> int:
    return year + (1900 if year >= _CENTURY_PIVOT else 2000)


def _iso_dates(cells: pa.ChunkedArray) -> np.ndarray | None:
    """The fast way, for a column that a program wrote."""
    try:
        days = pc.if_else(pc.equal(cells, ""), None, cells).cast(pa.date32()).to_numpy()
    except pa.ArrowInvalid:
        return None
    outside = (days < np.datetime64(str(_FIRST_YEAR))) | (days >= np.datetime64(str(_LAST_YEAR)))
    return None if outside.any() else days


def _candidates(readings: Readings, orders: Sequence[str]) -> set[date]:
    return {readings[order] for order in (_CERTAIN, *orders) if order in readings}


def _orders_shown(readings: list[Readings]) -> list[str]:
    """The orders that the column leaves possible."""
    open_cells = [each for each in readings if each and _CERTAIN not in each]
    # 18/12/31 is also a date day-first. Year-ends and curves fall on month-ends, which tells the two apart.
    if _month_ends(open_cells, _YEAR) > max(_month_ends(open_cells, order) for order in (_DAY, _MONTH)):
        return [_YEAR] if _month_ends(open_cells, _YEAR) > len(open_cells) / 2 else [_DAY, _YEAR, _MONTH]
    proven = [
        order for order in (_DAY, _MONTH) if any(each.keys() - {_YEAR} == {order} for each in open_cells)
    ]
    if proven:
        return proven
    # The first of every month, year after year, is a monthly series and not twelve days of each January.
    for order in (_DAY, _MONTH):
        days = [each[order] for each in open_cells if order in each]
        if {day.day for day in days} == {1} and len({day.month for day in days}) == 12 < len(days):
            return [order]
    return [_DAY, _MONTH]


def _month_ends(readings: list[Readings], order: str) -> int:
    return sum((each[order] + timedelta(1)).day == 1 for each in readings if order in each)


def _readings(cell: str) -> Readings:
    cell = _ORDINAL.sub("", _TIME.sub("", _WEEKDAY.sub("", cell.lower().lstrip("'"))))
    if serial := re.fullmatch(r"([1-9]\d{4})(?:[.,]\d+)?", cell):
        return {_CERTAIN: _EXCEL_EPOCH + timedelta(int(serial[1]))}
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)?(?:\.0)?", cell):
        return _valid({_CERTAIN: (compact[1], compact[2], compact[3])})
    if period := re.fullmatch(r"(\d{4})[ -]?([mq])(\d\d?)", cell):  # As Stata writes a month or a quarter.
        return _valid({_CERTAIN: (period[1], str(int(period[3]) * (3 if period[2] == "q" else 1)), None)})
    if not re.fullmatch(r"[a-z0-9\s,./\-年月日년월일]{5,30}", cell):
        return {}
    numbers, words = re.findall(r"[0-9]+", cell), re.findall(r"[a-z]+", cell)
    if words:
        is_month = len(words) == 1 and words[0] in MONTH_NUMBERS
        return _with_named_month(str(MONTH_NUMBERS[words[0]]), numbers) if is_month else {}
    lengths = [len(number) for number in numbers]
    if lengths in ([4, 2], [2, 4], [1, 4]) and not re.search(r"[.,]|^\d{4}/", cell):
        month, year = sorted(numbers, key=len)
        return _valid({_CERTAIN: (year, month, None)})
    if len(numbers) != 3:
        return {}
    first, second, third = numbers
    if len(first) == 4:
        return _valid({_CERTAIN: (first, second, third)})
    return _valid(
        {_DAY: (third, second, first), _MONTH: (third, first, second), _YEAR: (first, second, third)}
    )


def _with_named_month(month: str, numbers: list[str]) -> Readings:
    if len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return _valid({_CERTAIN: (year, month, day)})
    # "Dec-18" is how Excel shows a month, but "31-Dec" is a day with no year.
    if len(numbers) == 1 and (len(numbers[0]) == 4 or not 28 <= int(numbers[0]) <= 31):
        return _valid({_CERTAIN: (numbers[0], month, None)})
    return {}


def _valid(spellings: dict[str, tuple[str, str, str | None]]) -> Readings:
    readings = {}
    for order, (year_text, month_text, day_text) in spellings.items():
        if len(year_text) not in (2, 4) or len(month_text) > 2 or len(day_text or "") > 2:
            continue
        year, month = int(year_text), int(month_text)
        if len(year_text) == 2:
            year = _with_century(year)
        if _FIRST_YEAR <= year < _LAST_YEAR and 1 <= month <= 12:
            last_day = monthrange(year, month)[1]
            if 1 <= (day := int(day_text or last_day)) <= last_day:
                readings[order] = date(year, month, day)
    return readings
