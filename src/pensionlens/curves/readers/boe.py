"""The Bank of England's spot curves of nominal gilts, real gilts and implied inflation, as workbooks or zips."""

import re
from contextlib import suppress

import pandas as pd

from pensionlens.curves.readers.points import points_by_maturity, small_numbers
from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.study.curves import CurveSettings
from pensionlens.tabular.archive import is_archive, unpacked
from pensionlens.tabular.grid import read_grid, sheet_names
from pensionlens.tabular.sheet import column_letters, has_figures
from pensionlens.tabular.values import parse_dates

_REMEDY = (
    "A 'boe' file is the Bank of England's workbook or zip of nominal, real or inflation spot curves, "
    "as published."
)


class _OtherCurveError(InputError):
    """A workbook of the Bank's that is not about gilts. Its zip of the current month holds two."""


def read(file: InputFile, settings: CurveSettings) -> pd.DataFrame:
    if not is_archive(file):
        return _read_workbook(file, settings)
    with unpacked(file, suffixes=(".xlsx", ".xls")) as members:
        parts = []
        for member in members:
            with suppress(_OtherCurveError):
                parts.append(_read_workbook(member, settings))
    if not parts:
        raise InputError("the zip holds no workbook of gilt curves.", _REMEDY, file=file.label)
    return pd.concat(parts)


def _read_workbook(file: InputFile, settings: CurveSettings) -> pd.DataFrame:
    sheets = sheet_names(file)
    spot = settings.sheet or next(
        (name for name in sheets if re.search(r"spot\s+curve", name, re.IGNORECASE)), None
    )
    if spot is None and len(sheets) > 1:
        raise InputError("no sheet is named 'spot curve'.", _REMEDY, file=file.label)
    grid = read_grid(file, spot, dialect=settings)
    grid = grid.loc[:, (grid != "").any()]
    header_rows = grid.index[grid.iloc[:, 0].str.lower().str.startswith("years")] if grid.size else []
    if not len(header_rows):
        raise InputError("no row of maturities starts with 'years:'.", _REMEDY, file=file.label)
    title = " ".join(grid.loc[: header_rows[0] - 1].to_numpy().ravel()).lower()
    if other := re.search(r"forward|\bois\b|liability", title):
        raise _OtherCurveError(
            f"its title says '{other[0]}': it is no gilt spot curve.", _REMEDY, file=file.label
        )

    maturities = small_numbers(grid.loc[header_rows[0]].iloc[1:], file.label, settings).values.dropna()
    if maturities.empty:
        raise InputError("no maturities follow 'years:'.", _REMEDY, file=file.label, row=int(header_rows[0]))
    body = grid.loc[header_rows[0] + 1 :]
    # The Bank's own formulas work in the row under the maturities, and leave "Refresh" or undated rates there.
    if header_rows[0] + 1 in body.index and not re.search(r"\d", body.iat[0, 0]):
        body = body.iloc[1:]
    body = body[body.iloc[:, 0] != "Refresh"]
    for at in body.columns[1:].difference(maturities.index):
        if has_figures(body[at]):
            problem = f"'{grid.at[header_rows[0], at]}' heads rates, but is no maturity."
            remedy = "Correct the cell, or remove those rates."
            raise InputError(
                problem, remedy, file=file.label, row=int(header_rows[0]), column=column_letters(at)
            )
    body = body[(body[maturities.index] != "").any(axis="columns")]
    dates = parse_dates(body.iloc[:, 0].rename("date"), file.label, settings).or_refuse(file.label, "a date")
    columns = [(years, body[at].rename(f"{years:g} years")) for at, years in maturities.items()]
    named = re.search(r"\b(inflation|real)\b", f"{title} {spot}".lower())
    kind = named[1] if named else "government"
    return points_by_maturity(dates, columns, file.label, settings).assign(kind=kind)
