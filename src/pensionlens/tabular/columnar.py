"""Parquet, Stata and SAS files. The header is row 1, as it would be in a spreadsheet."""

import re
import warnings
from dataclasses import replace
from typing import Any, Literal

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.tabular import limits
from pensionlens.tabular.formats import Format, damaged
from pensionlens.tabular.numbers import floats_text
from pensionlens.tabular.sheet import Sheet, cells_frame

SAS_EPOCH = pd.Timestamp("1960-01-01")  # Stata counts from it too.

_TEXT = pa.large_string()
_TRANSPORT_RECORD_BYTES = 80
_STATA_TIME = re.compile(r"%-?(?:t?d|t([cC]))")
_STATA_MONTHS = {"%tm": 1, "%tq": 3, "%th": 6}
# The formats that show a number as a moment or a day. SAS has no other mark of a date.
_SAS_SECONDS = re.compile(r"(?i)DATETIME|DATEAMPM|DT(?:DATE|MONYY)|(?:[BE]|IS)8601D[NTXZ]|NLDATM|MDYAMPM")
_SAS_DAYS = re.compile(
    r"(?i)DATE|DDMMYY|MMDDYY|YYMM|MMYY|MONYY|YYMON|YYQ|WORDDAT|WEEKDAT|(?:[BE]|IS)8601DA|NLDATE"
)


def read_parquet(file: InputFile) -> Sheet:
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(file.path) as source:
            about = source.metadata
            limits.check_shape(file, about.num_rows, about.num_columns)
            groups = (about.row_group(at) for at in range(about.num_row_groups))
            limits.check_unpacked_size(file, sum(group.total_byte_size for group in groups))
            return _sheet(source.read(use_threads=False))
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise damaged(file, "Parquet file", error) from None


def read_stata(file: InputFile) -> Sheet:
    try:
        with warnings.catch_warnings(action="ignore"):
            frame, codes = _stata_frame(file)
        sheet = _sheet(pa.Table.from_pandas(frame, preserve_index=False))
        behind = _sheet(pa.Table.from_pandas(codes, preserve_index=False)).cells
        return replace(sheet, codes={name: behind[at] for at, name in enumerate(codes)})
    except InputError:
        raise
    except Exception as error:  # pandas fails in many ways on a damaged file.
        raise damaged(file, "Stata file", error) from None


def _stata_frame(file: InputFile) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table with labels in place of numbers, and those numbers where they have a meaning of their own."""
    with pd.read_stata(file.path, iterator=True, convert_categoricals=False) as reader:
        reader.variable_labels()  # Reads the header.
        limits.check_shape(file, reader._nobs, reader._nvar)
        frame = reader.read() if reader._nobs else pd.DataFrame(columns=list(reader.variable_labels()))
        label_sets, codes = reader.value_labels(), {}
        for name, label_set, display in zip(frame.columns, reader._lbllist, reader._fmtlist, strict=True):
            # Encoded text is stored as numbers with labels. A column with only some labels holds real numbers.
            if (labels := label_sets.get(label_set)) and frame[name].dropna().isin(labels).all():
                if not _is_encoded_text(labels):
                    codes[name] = frame[name]
                frame[name] = frame[name].map(labels)
            elif display.startswith("%ty") and frame[name].dtype.kind == "M":
                frame[name] = frame[name].dt.year  # pandas makes 1 January of a year.
            elif (months := _STATA_MONTHS.get(display[:3])) and frame[name].dtype.kind == "M":
                frame[name] += pd.offsets.MonthEnd(months)  # It gives a period's first day.
            elif (shown := _STATA_TIME.match(display)) and frame[name].dtype.kind != "M":
                unit = "ms" if shown[1] else "D"  # In formats that pandas does not know.
                frame[name] = pd.to_datetime(
                    frame[name].astype("float64"), unit=unit, origin=SAS_EPOCH, errors="coerce"
                )
    return frame, pd.DataFrame(codes)


def _is_encoded_text(labels: dict[int, str]) -> bool:
    """Stata's `encode` and pandas number distinct texts in order from 1 or 0, differently in each file."""
    is_a_count = min(labels) in (0, 1) and max(labels) - min(labels) + 1 == len(labels)
    return is_a_count and [labels[code] for code in sorted(labels)] == sorted(set(labels.values()))


def read_sas(file: InputFile, kind: Format, encoding: str | None) -> Sheet:
    import pyreadstat

    read = pyreadstat.read_xport if kind is Format.SAS_TRANSPORT else pyreadstat.read_sas7bdat
    options: dict[str, Any] = {"disable_datetime_conversion": True, "encoding": encoding}
    notes: tuple[str, ...] = ()
    try:
        # It does not count its rows, so a lost end shows only in its length.
        if kind is Format.SAS_TRANSPORT and file.path.stat().st_size % _TRANSPORT_RECORD_BYTES:
            raise ValueError("it stops in the middle of a record")
        about = read(str(file.path), metadataonly=True, **options)[1]
        limits.check_shape(file, about.number_rows or 0, about.number_columns or 0)
        try:
            frame, about = read(str(file.path), **options)
        except UnicodeDecodeError:  # A transport file does not record its encoding.
            options["encoding"] = "cp1252"
            frame, about = read(str(file.path), **options)
            notes = ("The text is not Unicode and was read as cp1252. If that is wrong, set encoding.",)
        for name, display in about.original_variable_types.items():
            if frame[name].dtype.kind == "f" and (unit := _sas_time_unit(display or "")):
                frame[name] = pd.to_datetime(frame[name], unit=unit, origin=SAS_EPOCH, errors="coerce")
        return replace(_sheet(pa.Table.from_pandas(frame, preserve_index=False)), notes=notes)
    except (
        pyreadstat.ReadstatError,
        pyreadstat.PyreadstatError,
        ValueError,
        TypeError,
        OverflowError,
    ) as error:
        raise damaged(file, "SAS file", error) from None


def _sas_time_unit(display: str) -> Literal["s", "D"] | None:
    return "s" if _SAS_SECONDS.match(display) else "D" if _SAS_DAYS.match(display) else None


def _sheet(table: pa.Table) -> Sheet:
    columns = [
        pa.chunked_array([pa.array([name], _TEXT), *pc.fill_null(_text(column), "").chunks])
        for name, column in zip(table.column_names, table.columns, strict=True)
    ]
    return Sheet(cells_frame(columns))


def _text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_timestamp(column.type):
        column = (pc.local_timestamp(column) if column.type.tz else column).cast(pa.date32(), safe=False)
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        return floats_text(column)
    try:
        return column.cast(_TEXT)
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        return pa.chunked_array([pa.repeat(pa.scalar(f"<{column.type}>", _TEXT), len(column))])
