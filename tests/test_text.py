import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pensionlens.storage.text import safe_file_name, write_csv


def as_csv(frame):
    stream = io.StringIO(newline="")
    write_csv(frame, stream)
    return stream.getvalue()


@given(
    st.lists(st.tuples(st.text(st.characters(codec="utf-8", min_codepoint=1)), st.floats(allow_nan=False)))
)
def test_python_reads_back_what_was_written(rows):
    header, *lines = csv.reader(io.StringIO(as_csv(pd.DataFrame(rows, columns=["a,b", "x"])), newline=""))
    assert header == ["a,b", "x"]
    for (text, number), (cell, digits) in zip(rows, lines, strict=True):
        assert cell in (text, f"'{text}")
        assert float(digits) == number


def test_each_type_and_its_gaps():
    frame = pd.DataFrame(
        {
            "text": ["007", None],
            "day": pd.to_datetime(["2018-12-31", None]),
            "won": [404354054000.0, np.nan],
            "yes": [True, False],
            "maybe": pd.array([True, None], dtype="boolean"),
            "count": pd.array([3, None], dtype="Int64"),
            "none": None,
        }
    )
    assert as_csv(frame).splitlines()[1:] == ["007,2018-12-31,404354054000,True,True,3,", ",,,False,,,"]


def test_formulas_are_defused_and_numbers_are_not():
    frame = pd.DataFrame({"=x": ["=1+1", " @a", "-2+3", "-2.5", "a-b"]})
    assert as_csv(frame).splitlines() == ["'=x", "'=1+1", "' @a", "'-2+3", "-2.5", "a-b"]


@pytest.mark.parametrize(
    ("text", "name"), [("../x", "x"), ("..", "unnamed"), ("CON", "CON_"), ("삼성 전자", "삼성-전자")]
)
def test_file_names(text, name):
    assert safe_file_name(text) == name
