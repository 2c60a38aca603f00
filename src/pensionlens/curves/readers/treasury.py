"""The US Treasury's workbooks of HQM corporate and TNC government spot rates."""

import pandas as pd

from pensionlens.curves.readers.points import maturity_rows, points_by_date, sheet_grids
from pensionlens.domain.months import own_month_end
from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.study.curves import CurveSettings
from pensionlens.tabular.dates import MONTH_NUMBERS

_KINDS = {
    "corporate": ("hqm", "high quality market"),
    "real": ("trc", "real coupon"),
    "government": ("tnc", "nominal"),
}
_REMEDY = "A 'treasury' file is an HQM or TNC workbook of spot rates, as published."
_HEADING_ROWS = 30


def read(file: InputFile, settings: CurveSettings) -> pd.DataFrame:
    for _, grid in sheet_grids(file, settings):
        top = grid.head(_HEADING_ROWS).map(str.lower)
        for at in range(1, len(top)):
            cells = top.iloc[at]
            if cells.str.startswith("maturit").any() and cells.str[:3].isin(MONTH_NUMBERS).any():
                return _points(top.iloc[: at + 1], grid.iloc[at + 1 :], file.label, settings)
    raise InputError("no row has 'Maturity' beside the names of months.", _REMEDY, file=file.label)


def _points(heading: pd.DataFrame, body: pd.DataFrame, file: str, settings: CurveSettings) -> pd.DataFrame:
    """`heading` ends with a row of months, which has a row of years above it."""
    title = " ".join(heading.to_numpy().ravel())
    kind = next((kind for kind, words in _KINDS.items() if any(word in title for word in words)), None)
    if kind is None or "spot" not in title:
        raise InputError("its title does not name HQM or TNC spot rates.", _REMEDY, file=file)
    # A year stands above its January only.
    above = heading.iloc[:-1, 1:].apply(pd.to_numeric, errors="coerce").dropna(how="all")
    if above.empty:
        raise InputError("no years stand above the months.", _REMEDY, file=file, row=int(heading.index[-1]))
    years = above.iloc[-1].ffill()
    firsts = pd.to_datetime(
        {"year": years, "month": heading.iloc[-1, 1:].str[:3].map(MONTH_NUMBERS), "day": 1}, errors="coerce"
    )
    points = points_by_date(maturity_rows(body, file, settings), own_month_end(firsts), file, settings)
    return points.assign(kind=kind, note="a monthly average, not the month-end" if "average" in title else "")
