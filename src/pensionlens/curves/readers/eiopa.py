"""EIOPA's monthly workbooks, loose or in their zips: average AA spreads, and the risk-free curve."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from pensionlens.curves.curve import Floats
from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.tabular.archive import is_archive, unpacked
from pensionlens.tabular.grid import read_grid, sheet_names
from pensionlens.tabular.sheet import column_letters

MATURITIES_YEARS = np.arange(1.0, 31.0)
_NAME = re.compile(r"EIOPA_RFR_(\d{8})_(PD_Cod|Term_Structures)?", re.IGNORECASE)
_HEADINGS = {"EUR": "Euro", "GBP": "United Kingdom", "USD": "United States"}
_SPREADS_SHEET, _RISK_FREE_SHEET = "LTAS_Corps", "RFR_spot_no_VA"
_ADJUSTED = re.compile(r"shock|withva|^va$", re.IGNORECASE)
_HEADING_ROWS = 20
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
    sheets = _sheets(file, _SPREADS_SHEET, lambda _, cells: _has(cells, rf"{currency}Nonfinan(cials?)?1"))
    found = {name: _spreads_in(file, cells, currency) for name, cells in sheets.items()}
    return _the_one(file, found, _SPREADS_SHEET, f"the average spreads of {currency} corporate bonds")


def _spreads_in(file: InputFile, cells: np.ndarray, currency: str) -> Floats:
    rows = []
    for sector in ("Finan", "Nonfinan"):
        label = rf"{currency}{sector}(cials?)?1"
        columns, row = _line(file, cells.T, label, f"the AA row {currency}_{sector}_1")
        rows.append(
            [_percent(file, cells, row, column, 1, _AVERAGE_SPREAD_PCT, "spread") for column in columns]
        )
    if np.allclose(rows, np.round(rows, _FEWEST_DECIMALS - 1), rtol=0, atol=1e-12):
        problem = "its spreads have been rounded, and a month's spread is recovered from their last digits."
        raise InputError(problem, _REMEDY, file=file.label)
    return np.mean(rows, axis=0)


def _risk_free(file: InputFile, currency: str) -> Floats:
    heading = _HEADINGS[currency]
    label = heading.replace(" ", "")

    def is_basic(name: str, cells: np.ndarray) -> bool:
        is_adjusted = _ADJUSTED.search(_bare(name)) or _has_parameter(cells, "VA")
        return not is_adjusted and _has(cells[:_HEADING_ROWS], label) and (cells == "30").any()

    sheets = _sheets(file, _RISK_FREE_SHEET, is_basic)
    # The shocked curves look the same, but were not fitted, so they give no speed of convergence.
    sheets = {name: cells for name, cells in sheets.items() if _has_parameter(cells, "alpha")} or sheets
    found = {}
    for name, cells in sheets.items():
        rows, column = _line(file, cells, label, f"the column '{heading}'")
        found[name] = np.array(
            [_percent(file, cells, row, column, 100, _RISK_FREE_PCT, "rate") for row in rows]
        )
    return _the_one(file, found, _RISK_FREE_SHEET, "the risk-free curve with no adjustment or shock")


def _sheets(file: InputFile, usual: str, suits: Callable[[str, np.ndarray], bool]) -> dict[str, np.ndarray]:
    """The sheet of the usual name, or else all those whose content suits."""
    names = sheet_names(file)
    if not names or usual in names:
        return {usual: read_grid(file, usual).to_numpy(object)}
    grids = ((name, read_grid(file, name).to_numpy(object)) for name in names)
    return {name: cells for name, cells in grids if suits(name, cells)}


def _the_one(file: InputFile, by_sheet: dict[str, Floats], usual: str, what: str) -> Floats:
    remedy = f"If EIOPA has changed its layout, name the right sheet '{usual}', or upgrade pensionlens."
    if not by_sheet:
        raise InputError(f"no sheet holds {what}.", remedy, file=file.label)
    first, *others = by_sheet.values()
    if not all(np.array_equal(first, other) for other in others):
        raise InputError(f"any of the sheets {', '.join(by_sheet)} may hold {what}.", remedy, file=file.label)
    return first


def _bare(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


def _has(cells: np.ndarray, label: str) -> bool:
    return any(re.fullmatch(label, _bare(cell), re.IGNORECASE) for cell in set(cells.ravel()))


def _has_parameter(cells: np.ndarray, name: str) -> bool:
    """Whether a row above the rates bears this name, and gives a figure other than 0 for some country."""
    return any(_has(row, name) and _has(row, r"0*[1-9]\d*") for row in cells[:_HEADING_ROWS])


def _line(file: InputFile, cells: np.ndarray, label: str, what: str) -> tuple[range, int]:
    """The rows of the maturities 1 to 30, and the column that `label` heads, whatever its case and punctuation."""
    wanted = [f"{years:g}" for years in MATURITIES_YEARS]
    for row, column in np.argwhere(cells == "1"):
        if list(cells[row : row + len(wanted), column]) == wanted:
            headed = {
                at
                for (_, at), cell in np.ndenumerate(cells[:row])
                if cell and re.fullmatch(label, _bare(cell), re.IGNORECASE)
            }
            if len(headed) != 1:
                raise InputError(
                    f"{what} {'stands twice' if headed else 'is missing'}.", _REMEDY, file=file.label
                )
            return range(row, row + len(wanted)), headed.pop()
    raise InputError("it does not list the maturities 1 to 30.", _REMEDY, file=file.label)


def _percent(
    file: InputFile,
    cells: np.ndarray,
    row: int,
    column: int,
    scale: int,
    bounds_pct: tuple[float, float],
    what: str,
) -> float:
    """`scale` takes the stored number to percent. A cell that shows as a percentage comes 100 times as large."""
    text = cells[row, column]
    with suppress(ValueError):
        value = round(scale * float(text.removesuffix("%")) / (100 if text.endswith("%") else 1), 14)
        if bounds_pct[0] <= value <= bounds_pct[1]:
            return value
    problem = f"'{text}' is not a possible {what}."
    raise InputError(problem, _REMEDY, file=file.label, row=row + 1, column=column_letters(column))
