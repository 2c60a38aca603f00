"""The US Treasury's HQM corporate spot rates, as FRED series."""

import re

import pandas as pd

from pensionlens.curves.readers.points import points_by_maturity
from pensionlens.domain.months import own_month_end
from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.study.curves import CurveSettings
from pensionlens.tabular.table import read_table

# HQMCB6MT, HQMCB10YR, HQMCB10Y6M. The par yields, such as HQMCB10YRP, do not match.
_SERIES = re.compile(r"HQMCB(?:(?P<months>\d+)MT|(?P<years>\d+)(?:YR|Y(?P<and_months>\d+)M))", re.IGNORECASE)


def read(file: InputFile, settings: CurveSettings) -> pd.DataFrame:
    table = read_table(file, ["observation_date", "date"], dialect=settings)
    columns = [
        (int(match["years"] or 0) + int(match["months"] or match["and_months"] or 0) / 12, text)
        for header, text in table.cells.items()
        if (match := _SERIES.fullmatch(header))
    ]
    if not columns:
        remedy = "A 'fred-hqm' file has a column such as HQMCB10YR. Check the source in the study file."
        raise InputError("no HQM spot series found.", remedy, file=file.label)
    dates = table.find("observation_date")
    if dates is None:
        dates = table.require("date", "FRED calls it observation_date or DATE.")
    # FRED dates a monthly average on the 1st of the month that it describes.
    months = own_month_end(table.dates(dates).or_refuse(file.label, "a date"))
    return points_by_maturity(months, columns, file.label, settings).assign(kind="corporate")
