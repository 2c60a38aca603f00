import io
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from xlsxwriter import Workbook

from pensionlens.reporting.workbook import long_sheet
from pensionlens.reporting.workbook.packing import StreamedWorkbook
from pensionlens.reporting.workbook.sheets import Book


def written(frame, opened=lambda stream: Workbook(stream, {"in_memory": True})):
    stream = io.BytesIO()
    with opened(stream) as workbook:
        workbook.set_properties({"created": datetime(1980, 1, 1)})
        book = Book(workbook, "Synthetic data.", 1)
        book.table_sheet("First", frame)
        book.table_sheet("Second", frame.iloc[::-1, ::-1])
    return stream.getvalue()


def parts(workbook):
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        return [(part.filename, part.date_time, archive.read(part)) for part in archive.infolist()]


@pytest.mark.parametrize("rows", [0, 29, 30, 45, 46, 2200, 4200])
def test_a_table_written_in_bulk_has_the_bytes_that_xlsxwriter_gives_it(rows, monkeypatch):
    rng = np.random.default_rng(rows)
    texts = ["=1+1", "<a & b>", " padded ", "", "\x01", "_x0041_", "연금", "0012", "x" * 40_000]
    frame = pd.DataFrame(
        {
            "name": pd.array(rng.choice(np.array(texts, dtype=object), rows), "str"),
            "year_end": pd.Timestamp("2018-12-31") + pd.to_timedelta(rng.integers(0, 999, rows), "D"),
            "obligation": rng.normal(size=rows) * 10.0 ** rng.integers(-20, 20, rows),
            "in_sample": pd.array(rng.random(rows) < 0.5, "boolean"),
            "t": rng.choice([np.inf, -0.0, 0.0, 1e16, 3], rows),
            "p_value": np.where(np.arange(rows) > 40, 0.5, np.nan),
        }
    )
    # Gaps, among them empty rows and whole blocks that lack the outer columns.
    frame = frame.mask(rng.random(frame.shape) < 0.4)
    frame.iloc[100:140, [0, -1]] = np.nan
    frame.iloc[200:240] = np.nan
    in_bulk = written(frame)
    assert parts(written(frame, StreamedWorkbook)) == parts(in_bulk)
    monkeypatch.setattr(long_sheet, "FIRST_BULK_ROW", 10**7)
    assert in_bulk == written(frame)
