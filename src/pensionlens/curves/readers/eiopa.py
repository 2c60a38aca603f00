"""EIOPA's monthly workbooks, loose or in their zips: average AA spreads, and the risk-free curve."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from pensionlens.curves.curve import Floats
from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.tabular.archive import is_archive, unpacked
from pensionlens.tabular.grid import read_grid
from pensionlens.tabular.sheet import column_letters, header_key

MATURITIES_YEARS = np.arange(1.0, 31.0)
_NAME = re.compile(r"EIOPA_RFR_(\d{8})_(PD_Cod|Term_Structures)?", re.IGNORECASE)
_HEADINGS = {"EUR": "Euro", "GBP": "United Kingdom", "USD": "United States"}
_REMEDY = "Use EIOPA's workbook or monthly zip as published, under its own name."
_RISK_FREE_PCT, _AVERAGE_SPREAD_PCT = (-3, 20), (0.05, 5)
_FEWEST_DECIMALS = 5  # The recipe multiplies an error by 360, so rounding here would cost 0.2 bp.


@dataclass(frozen=True)
class Figures:
    by_maturity_pct: Floats
    file: str


@dataclass(frozen=True)
class Releases:
    """One currency's figures, by month-end."""

    average_spreads: dict[pd.Timestamp, Figures] = field(default_factory=dict)  # The mean of the two AA rows.
    risk_free: dict[pd.Timestamp, Figures] = field(default_factory=dict)


def read_releases(files: Iterable[InputFile], currency: str) -> Releases:
    releases = Releases()
    for file, month_end, is_spreads in _workbooks(files):
        found = releases.average_spreads if is_spreads else releases.risk_free
        figures = _average_spreads(file, currency) if is_spreads else _risk_free(file, currency)
        first = found.setdefault(month_end, Figures(figures, file.label))
        if not np.allclose(first.by_maturity_pct, figures, rtol=0, atol=1e-9):
            problem = f"its {currency} figures for {month_end:%Y-%m} differ from those of {first.file}."
            raise InputError(problem, "Keep the one that EIOPA published last.", file=file.label)
    return releases


def _workbooks(files: Iterable[InputFile]) -> Iterator[tuple[InputFile, pd.Timestamp, bool]]:
    """Those that the recipe needs, with their month and whether they hold spreads. A release has others too."""
    for file in files:
        if is_archive(file):
            with unpacked(file, suffixes=(".xlsx",)) as members:
                named = [member for member in members if _NAME.search(PurePosixPath(member.label).name)]
                if not named:
                    raise InputError("the zip holds no workbook of EIOPA's.", _REMEDY, file=file.label)
                yield from _workbooks(named)
            continue
        name = _NAME.search(PurePosixPath(file.label).name)
        # Only the name gives the date: the sheets spell it in several ways, and once not at all.
        day = pd.to_datetime(name[1], format="%Y%m%d", errors="coerce") if name else pd.NaT
        if not name or day is pd.NaT or not day.is_month_end:
            problem = "its name gives no month-end, as EIOPA_RFR_20181231_PD_Cod.xlsx does."
            raise InputError(problem, _REMEDY, file=file.label)
        if name[2]:
            yield file, day.as_unit("us"), name[2].lower() == "pd_cod"


def _average_spreads(file: InputFile, currency: str) -> Floats:
    grid = read_grid(file, "LTAS_Corps").T
    grid.index, rows = grid.index.map(column_letters), []
    for sector in ("finan", "nonfinan"):
        label = re.compile(rf"{currency.lower()}{sector}(cials?)?1")
        cells = _line_at_maturities(file, grid, label, f"the AA row {currency}_{sector.title()}_1")
        rows.append(_numbers(file, cells, _AVERAGE_SPREAD_PCT, across=True))
    if np.allclose(rows, np.round(rows, _FEWEST_DECIMALS - 1), rtol=0, atol=1e-12):
        problem = "its spreads have been rounded, and a month's spread is recovered from their last digits."
        raise InputError(problem, _REMEDY, file=file.label)
    return np.mean(rows, axis=0)


def _risk_free(file: InputFile, currency: str) -> Floats:
    heading = _HEADINGS[currency]
    grid = read_grid(file, "RFR_spot_no_VA")
    grid.columns = grid.columns.map(column_letters)
    cells = _line_at_maturities(file, grid, re.compile(_letters(heading)), f"the column '{heading}'")
    return _numbers(file, cells, _RISK_FREE_PCT, across=False)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", header_key(text))


def _line_at_maturities(file: InputFile, grid: pd.DataFrame, label: re.Pattern[str], what: str) -> pd.Series:
    """The cells for 1 to 30 years, in the column of `grid` that `label` heads."""
    cells, wanted = grid.to_numpy(dtype=object), [f"{years:g}" for years in MATURITIES_YEARS]
    for row, column in np.argwhere(cells == "1"):
        if list(cells[row : row + len(wanted), column]) == wanted:
            headed = [
                at
                for at, top in enumerate(cells[:row].T)
                if any(label.fullmatch(_letters(c)) for c in top if c)
            ]
            if len(headed) != 1:
                raise InputError(
                    f"{what} {'stands twice' if headed else 'is missing'}.", _REMEDY, file=file.label
                )
            return grid.iloc[row : row + len(wanted), headed[0]]
    raise InputError("it does not list the maturities 1 to 30.", _REMEDY, file=file.label)


def _numbers(file: InputFile, cells: pd.Series, bounds_pct: tuple[float, float], across: bool) -> Floats:
    """In percent. Spreads run `across` their sheet and are in percent; rates run down theirs, as decimals."""
    values = pd.to_numeric(cells.str.removesuffix("%"), errors="coerce").to_numpy(np.float64)
    values = np.where(cells.str.endswith("%") == across, 100 * values, values).round(14)
    if (faulty := ~((values >= bounds_pct[0]) & (values <= bounds_pct[1]))).any():
        place = cells.index[faulty.argmax()]
        row, column = (cells.name, place) if across else (place, cells.name)
        problem = f"'{cells[place]}' is not a possible {'spread' if across else 'rate'}."
        raise InputError(problem, _REMEDY, file=file.label, row=int(row), column=column)
    return values
