"""The FTSE (once Citigroup) Pension Discount Curve workbook, with its current and old methods."""

import pandas as pd

from pensionlens.curves.readers.points import maturity_rows, points_by_date, sheet_grids
from pensionlens.domain.months import nearest_month_end
from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.study.curves import CurveSettings
from pensionlens.tabular.dates import year_of
from pensionlens.tabular.sheet import has_figures, is_figure
from pensionlens.tabular.values import parse_dates

_CURRENT_METHOD_FROM = pd.Timestamp("2009-12-31")
_FEWEST_MATURITIES = 3
_REMEDY = "An 'ftse' file is FTSE's workbook as published."
_OLD_METHOD = "FTSE's old method, replaced in December 2009"


def read(file: InputFile, settings: CurveSettings) -> pd.DataFrame:
    blocks = []
    for sheet, grid in sheet_grids(file, settings):
        block = _curve_block(grid, file.label, settings)
        if block is not None:
            blocks.append(block.assign(note=_OLD_METHOD if "old" in sheet.lower().split() else ""))
    if not blocks:
        problem = "no block is headed 'Pension Discount Curve', with a row of dates below."
        raise InputError(problem, _REMEDY, file=file.label)
    # The methods overlap. The sheet that runs latest has the current one, which wins from its start.
    latest, *earlier = sorted(blocks, key=lambda block: block["month_end"].max(), reverse=True)
    older = [
        block[block["month_end"] < min(_CURRENT_METHOD_FROM, latest["month_end"].min())] for block in earlier
    ]
    points = pd.concat([latest, *older])
    points["note"] = points["note"].mask(points["month_end"] < _CURRENT_METHOD_FROM, _OLD_METHOD)
    return points.assign(kind="corporate")


def _has_curve_shape(grid: pd.DataFrame) -> bool:
    """Whether a row of dates has many rows of figures under it. The index blocks have only a few."""
    rows = grid.iloc[:, :4].to_numpy()
    dated = [at for at, row in enumerate(rows) if year_of(row[-1])]
    return (
        bool(dated)
        and sum(is_figure(row[0]) and is_figure(row[-1]) for row in rows[dated[0] :]) >= _FEWEST_MATURITIES
    )


def _curve_block(grid: pd.DataFrame, file: str, settings: CurveSettings) -> pd.DataFrame | None:
    """The index blocks above the curve have rows of dates too, so the curve is found by its title."""
    labels = grid.iloc[:, 0].str.lower().str.replace(r"\s+", " ", regex=True)
    date_rows = labels.index[labels.str.fullmatch(r"dates?:?")]
    titles = labels.index[labels.str.contains("discount curve")]
    dated = [row for row in titles if (date_rows > row).any()]
    if not dated:
        # A sheet of notes may name the curve too, but has no maturities with rates beside them.
        if len(titles) and any(
            is_figure(row[0]) and has_figures(row[1:]) for row in grid.loc[titles[0] :].to_numpy()
        ):
            problem = "no row under this title starts with 'Date'."
            raise InputError(problem, _REMEDY, file=file, row=int(titles[0]))
        if not len(titles) and _has_curve_shape(grid):
            problem = (
                "a sheet has dates and rates, but no title 'Pension Discount Curve' in its first column."
            )
            raise InputError(problem, _REMEDY, file=file, row=int(grid.index[0]))
        return None
    date_row = date_rows[date_rows > dated[-1]][0]
    body = maturity_rows(grid.loc[date_row + 1 :], file, settings)
    dates = parse_dates(grid.loc[date_row, body.columns[1:]], file, settings)
    if dates.unreadable.any():
        problem = f"'{dates.text[dates.unreadable].iloc[0]}' is not a date."
        raise InputError(problem, "Correct the cell.", file=file, row=int(date_row))
    points = points_by_date(body, dates.values, file, settings)
    return points.assign(month_end=nearest_month_end(points["date"]))
