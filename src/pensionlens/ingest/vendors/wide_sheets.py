"""One of Datastream's sheets: companies down and years across, or the other way round."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.errors import InputError
from pensionlens.ingest.vendors.presets import conversion_in, vendor_key
from pensionlens.ingest.vendors.series_labels import (
    ID_LABELS,
    ITEM_CODE,
    ITEM_NAMES,
    describe_series,
    is_known_series,
    series_code,
)
from pensionlens.study.base import InputFile
from pensionlens.study.dialect import Dialect
from pensionlens.tabular.dates import year_of, years_in
from pensionlens.tabular.sheet import Sheet, has_figures, header_key, is_figure
from pensionlens.tabular.values import is_gap, parse_dates

ANY_YEAR = 0
# These describe a company, not one of its years.
STATIC_ITEMS = tuple(
    item
    for item, name in ITEM_NAMES.items()
    if name in ("name", "country", "industry", "currency", "currency of the accounts")
)
# These are values on the day of their heading. Worldscope's items belong to the financial year of theirs.
MARKET_ITEMS = ("mv", "mvc")
CELL_TYPES = {
    **dict.fromkeys(["scheme_id", "item", "text", "file", "currency"], "str"),
    **{"year": "int64", "row": "int64", "date": "datetime64[us]", "is_converted": "boolean"},
}

_TOP_ROWS = 30
_PERIODS_TRIED = 200
_YEARS = range(1970, 2100)


@dataclass(frozen=True)
class ItemSheet:
    file: str
    cells: (
        pd.DataFrame | None
    )  # A row for each value of an item that is used, with the columns of `CELL_TYPES`.
    note: str


@dataclass(frozen=True)
class _Periods:
    """A sheet turned so that its periods run across."""

    cells: np.ndarray
    rows: np.ndarray  # Each cell's row in the file.
    at: int  # The line of headings.
    years: dict[int, int]  # By place in that line.

    def headings(self) -> pd.Series:
        places = list(self.years)
        return pd.Series(
            map(_unmangled, self.cells[self.at, places]), self.rows[self.at, places], dtype="str"
        )


def item_sheets(file: InputFile, sheets: Sequence[Sheet], dialect: Dialect) -> list[ItemSheet]:
    """All the file's sheets if any is Datastream's, and otherwise none."""
    found, is_datastream = [], False
    for sheet in sheets:
        label = f"{file.label}[{sheet.name}]" if len(sheets) > 1 else file.label
        titles = [sheet.name, file.path.stem] if len(sheets) == 1 else [sheet.name]
        read = None
        if not _lists_requests(sheet):
            read = _static(sheet.cells) or _time_series(sheet.cells, titles, label, dialect)
        if read is None:
            found.append(ItemSheet(file.label, None, f"{label} was not read: it shows no item by company."))
        else:
            cells, note = read
            used = cells[cells["item"].isin(ITEM_NAMES)].assign(file=label)
            used = used.reindex(columns=list(CELL_TYPES)).astype(CELL_TYPES)
            found.append(ItemSheet(file.label, used if len(used) else None, f"{label} holds {note}."))
            is_datastream = True
    return found if is_datastream else []


def is_other_request(sheets: Sequence[Sheet]) -> bool:
    """Whether a file with no item has the shape of a request's answer, or lists requests."""
    return any(
        _lists_requests(sheet) or (sheet.top and sheet.top[0][0] == "Type") or _periods(sheet.cells)
        for sheet in sheets
    )


def _lists_requests(sheet: Sheet) -> bool:
    """The add-in's own sheet names items and dates, but holds no figure."""
    words = [sheet.name, *(cell for row in sheet.top[:_TOP_ROWS] for cell in row[:_TOP_ROWS])]
    return not {"requesttable", "requesttype", "serieslookup"}.isdisjoint(map(header_key, words))


def _item_in_title(title: str) -> str | None:
    """By its code, with or without the WC, or by our name for it."""
    if code := ITEM_CODE.search(title):
        return vendor_key(code[0])
    by_name = {header_key(name): item for item, name in reversed(ITEM_NAMES.items())}
    words = [vendor_key(word) for word in re.split(r"[\W_]+", title)]
    return next((word for word in words if word in ITEM_NAMES), by_name.get(header_key(title)))


def _time_series(
    grid: pd.DataFrame, titles: list[str], label: str, dialect: Dialect
) -> tuple[pd.DataFrame, str] | None:
    top = [cell for cell in grid.head(_TOP_ROWS).to_numpy().ravel() if cell and not is_figure(cell)]
    named = {vendor_key(code) for cell in top for code in ITEM_CODE.findall(cell)}
    titled = next(filter(None, map(_item_in_title, titles)), None)
    if not (titled or named or any(map(series_code, top))) or not (periods := _periods(grid)):
        return None
    cells, rows, at, first = periods.cells, periods.rows, periods.at, min(periods.years)
    keys = [header_key(cell) for cell in cells[at, :first]]
    above = [*titles, *(cell for cell in top if not is_known_series(cell) or cell.startswith("X("))]
    series = describe_series(
        pd.DataFrame(cells[at + 1 :, :first], columns=keys, dtype="str"),
        named.pop() if len(named) == 1 else titled,
        next(filter(None, map(conversion_in, above)), None),
    ).assign(row=rows[at + 1 :, first])
    # A sheet of remarks may name an item and a date.
    is_labelled = titled or any(map(is_known_series, top)) or not {"name", *ID_LABELS}.isdisjoint(keys)
    if series["item"].isna().all() or (len(periods.years) == 1 and not is_labelled):
        return None
    note = _describe(series["item"].dropna())
    if not series["item"].isin(ITEM_NAMES).any():
        return series.head(0), note
    _refuse_undated(periods, label)

    places = list(periods.years)
    values = series.loc[series.index.repeat(len(places))].reset_index(drop=True)
    values["year"] = np.tile(list(periods.years.values()), len(series))
    values["text"] = pd.array(cells[at + 1 :, places].ravel(), dtype="str")
    values["row"] = rows[at + 1 :, places].ravel()
    if (is_market := values["item"].isin(MARKET_ITEMS)).any():
        values["date"] = pd.Series(np.tile(_days(periods, grid, label, dialect), len(series))).where(
            is_market
        )
    if errors := values["text"].str.startswith("$$ER").sum():
        note += f"; {errors:,} $$ER cells were read as gaps"
    values = values[~is_gap(values["text"])]
    for cell in values[values["item"].isna() | values["scheme_id"].isna()].head(1).itertuples():
        problem = f"the value '{cell.text}' has no company or no item."
        raise InputError(problem, "Label its series, or remove it.", file=label, row=int(cell.row))
    if len(set(periods.years.values())) < len(places):
        _refuse_changes_within_a_year(values, periods, label)
    names = series[(series["item"].map(ITEM_NAMES) == "obligation") & ~is_gap(series["name"])]
    about = names[["scheme_id", "row"]].assign(item="wc06001", text=names["name"], year=ANY_YEAR)
    return pd.concat([values, about]), note


def _periods(grid: pd.DataFrame) -> _Periods | None:
    """The line, across the top or down the side, with the most years."""
    if len(grid.columns) < 2:
        return None
    cells = grid.to_numpy()
    rows = np.broadcast_to(grid.index.to_numpy()[:, None], cells.shape)
    ways = [(cells, rows, at) for at in range(min(len(cells), _TOP_ROWS))]
    ways += [(cells.T, rows.T, at) for at in (0, 1)]
    runs = [_years_along(way[at, :_PERIODS_TRIED]) for way, _, at in ways]
    best = max(range(len(ways)), key=lambda at: (len(set(runs[at].values())), len(runs[at])))
    cells, rows, at = ways[best]
    years = _years_along(cells[at])
    return _Periods(cells, rows, at, years) if years else None


def _years_along(line: np.ndarray) -> dict[int, int]:
    """By place, the years of the periods that follow a line's labels; none unless they run one way."""
    if any(map(is_known_series, line[:_TOP_ROWS])):
        return {}  # A series, whose amounts could pass for years or serial dates.
    headings = [_unmangled(cell) for cell in line]
    found = [year or year_of(cell) for cell, year in zip(headings, years_in(headings), strict=True)]
    years = {place: year for place, year in enumerate(found) if place and year and year in _YEARS}
    if len(years) == 1 and header_key(line[0]) in ("start", "end"):
        return {}
    steps = np.diff(list(years.values()))
    return years if (steps >= 0).all() or (steps <= 0).all() else {}


def _unmangled(heading: str) -> str:
    """R, MATLAB and Stata start no name with a digit, and make X2016.12.31 or x31_12_2016 of a date."""
    mangled = re.fullmatch(r"[xX_](\d[\w.]*)", heading)
    return mangled[1].replace("_", ".") if mangled else heading


def _days(periods: _Periods, grid: pd.DataFrame, label: str, dialect: Dialect) -> np.ndarray:
    """The day of each period. A bare year has that of the request's start, if the sheet gives one."""
    headings = periods.headings()
    is_year = np.array([year is not None for year in years_in(list(headings))])
    days = parse_dates(headings.mask(is_year, ""), label, dialect).values.to_numpy().copy()
    starts = grid.head(_TOP_ROWS).loc[lambda top: top[0].map(header_key) == "start", 1]
    if (
        is_year.any()
        and len(starts)
        and pd.notna(start := parse_dates(starts, label, dialect).values.iloc[0])
    ):
        by_year = [start + pd.DateOffset(years=year - start.year) for year in periods.years.values()]
        days[is_year] = np.array(by_year, dtype=days.dtype)[is_year]
    return days


def _refuse_changes_within_a_year(values: pd.DataFrame, periods: _Periods, label: str) -> None:
    """A monthly request repeats an annual item, which does no harm. One that changes cannot be given a year."""
    annual = values[values["item"].isin(ITEM_NAMES) & ~values["item"].isin(MARKET_ITEMS)]
    if (annual.groupby(["scheme_id", "item", "year"])["text"].nunique() > 1).any():
        problem, remedy = "the series are not yearly.", "Request them again with the frequency Yearly."
        raise InputError(problem, remedy, file=label, row=int(periods.headings().index[0]))


def _refuse_undated(periods: _Periods, label: str) -> None:
    """Figures beside the periods, under a heading that is no year, would be lost unseen."""
    cells, at, first = periods.cells, periods.at, min(periods.years)
    for place in range(max(first - 1, 1), cells.shape[1]):
        if place in periods.years or not has_figures(cells[at + 1 :, place]):
            continue
        if place > first or _is_spoilt_period(cells[at:, : first + 1]):
            problem, remedy = "heads figures, but is no year or date.", "Correct it, or remove those figures."
            raise InputError(
                f"'{cells[at, place]}' {problem}", remedy, file=label, row=int(periods.rows[at, place])
            )


def _is_spoilt_period(block: np.ndarray) -> bool:
    """Of the column just before the first year, which is usually a label. Codes can be figures too."""
    *before, heading, _ = block[0]
    if is_figure(heading) or re.search(r"\b(?:19|20)\d\d\b", heading):
        return True
    if header_key(heading) in ID_LABELS:
        return False
    is_blank = heading.startswith("#") or is_gap(pd.Series([heading])).item()
    if is_blank and any(header_key(label) in ID_LABELS for label in before):
        return True
    # Under any other word, figures that run on into the next year's are a year's too.
    own, following = (pd.to_numeric(pd.Series(block[1:, place]), errors="coerce") for place in (-2, -1))
    return bool((own / following).dropna().between(1 / 2, 2).mean() > 2 / 3)


def _static(grid: pd.DataFrame) -> tuple[pd.DataFrame, str] | None:
    """A list of companies, with their names, countries, industries or currencies."""
    for row, header in grid.head(_TOP_ROWS).iterrows():
        if (
            header_key(header[0]) not in ("", "name", "company", *ID_LABELS)
            and vendor_key(header[0]) != "wc06008"
        ):
            continue
        items = {
            place: vendor_key(cell)
            for place, cell in header[1:].items()
            if vendor_key(cell) in STATIC_ITEMS and (series_code(cell) or "X")[0] == "X"
        }
        if items and not any(years_in(list(header))):
            body = grid.loc[row + 1 :]
            cells = pd.concat(
                pd.DataFrame({"scheme_id": body[0], "item": item, "text": body[place], "row": body.index})
                for place, item in items.items()
            )
            return cells[~is_gap(cells["text"])].assign(year=ANY_YEAR), _describe(items.values())
    return None


def _describe(items: Iterable[str]) -> str:
    return ", ".join(f"{item.upper()} ({ITEM_NAMES.get(item, 'not used')})" for item in sorted(set(items)))
