"""Any file's cells as text, numbered as a spreadsheet would number them."""

from collections.abc import Collection, Iterator

import pandas as pd

from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.study.dialect import INFERRED, Dialect
from pensionlens.tabular.archive import is_archive, unpacked
from pensionlens.tabular.columnar import read_parquet, read_sas, read_stata
from pensionlens.tabular.delimited import read_delimited
from pensionlens.tabular.formats import Format, file_format
from pensionlens.tabular.sheet import Sheet, header_key
from pensionlens.tabular.workbook import read_worksheet, worksheet_names

EVERY_SHEET = "*"  # Excel allows no star in a sheet's name.
_WORKBOOKS = (Format.XLS, Format.ZIPPED_WORKBOOK)


def sheet_names(file: InputFile) -> list[str]:
    """A workbook's sheets in order; none for any other file."""
    return worksheet_names(file) if file_format(file) in _WORKBOOKS else []


def read_grid(file: InputFile, sheet: str | None = None, dialect: Dialect = INFERRED) -> pd.DataFrame:
    """Trimmed text, '' where empty, indexed by row from 1. Typed dates come as ISO dates."""
    return next(read_sheets(file, sheet, dialect)).cells


def read_sheets(
    file: InputFile, sheet: str | None = None, dialect: Dialect = INFERRED, expected: Collection[str] = ()
) -> Iterator[Sheet]:
    """The sheet named, or else each visible one. A file that is no workbook is one sheet."""
    kind = file_format(file)
    if kind in _WORKBOOKS:
        for name in _chosen_sheets(file, sheet or dialect.sheet):
            yield read_worksheet(file, name)
    elif kind in (Format.ZIP, Format.GZIP):
        with unpacked(file) as members:
            if len(members) != 1 or is_archive(members[0]):
                raise InputError("this archive does not hold one table.", "Unpack it first.", file=file.label)
            sheets = list(read_sheets(members[0], sheet, dialect, expected))
        yield from sheets
    elif kind is Format.TEXT:
        yield read_delimited(file, dialect, expected)
    elif kind in (Format.SAS, Format.SAS_TRANSPORT):
        yield read_sas(file, kind, dialect.encoding)
    else:
        yield read_parquet(file) if kind is Format.PARQUET else read_stata(file)


def _chosen_sheets(file: InputFile, wanted: str | None) -> list[str]:
    if wanted in (None, EVERY_SHEET):
        if visible := worksheet_names(file, hidden=False):
            return visible
        raise InputError("the workbook shows no sheet of cells.", "Add one.", file=file.label)
    names = worksheet_names(file)
    alike = [name for name in names if header_key(name) == header_key(wanted or "")]
    if wanted not in names and len(alike) != 1:
        raise InputError(f"no sheet '{wanted}'.", f"Its sheets are {', '.join(names)}.", file=file.label)
    return [wanted] if wanted in names else alike
