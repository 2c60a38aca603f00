"""Remake the table of life expectancies: `python -m pensionlens.references.builtin.generate_life FOLDER`.

FOLDER holds ONS's principal projections of the expectation of life, named as in `_FILES`.
"""

import sys
from pathlib import Path

import pandas as pd

from pensionlens.references.builtin import LIFE_TABLE

AGES = (50, 55, 60, 65, 70, 75)
YEARS = range(2000, 2061, 5)
_FILES = {
    **{edition: f"uk_ex_{edition}based.xls" for edition in (2012, 2014, 2016, 2018)},
    2020: "uk_cohort_ex_2020based.csv",
}
_CREDIT = """\
# Cohort life expectancy in the United Kingdom: further years of life, by the year in which the age is reached.
# `edition` is the base year of the principal projection. Selected by pensionlens.
# Source: Office for National Statistics, licensed under the Open Government Licence v3.0.
"""


def cohort_expectancies(folder: Path, edition: int, sex: str) -> pd.DataFrame:
    """A row for each age, and a column for each year."""
    path = folder / _FILES[edition]
    if path.suffix == ".csv":
        return pd.read_csv(path, index_col=["sex", "age"]).loc[sex].rename(columns=int)
    with pd.ExcelFile(path, engine="calamine") as book:
        name = next(name for name in book.sheet_names if name.lower() == f"{sex}s cohort ex")
        cells = pd.read_excel(book, name, header=None, index_col=0)
    numbers = cells.apply(pd.to_numeric, errors="coerce")
    numbers.index = pd.to_numeric(numbers.index, errors="coerce")
    years = numbers[numbers.eq(YEARS[0]).any(axis="columns")].iloc[0]
    return numbers.set_axis(years, axis="columns")[numbers.index.notna()]


def life_table(folder: Path) -> str:
    parts = {
        (edition, sex): cohort_expectancies(folder, edition, sex).reindex(index=AGES, columns=YEARS)
        for edition in _FILES
        for sex in ("male", "female")
    }
    table = pd.concat(parts, names=["edition", "sex", "age"])
    return _CREDIT + table.to_csv(float_format="%.1f", lineterminator="\n")


if __name__ == "__main__":
    Path(__file__).with_name(LIFE_TABLE).write_bytes(life_table(Path(sys.argv[1])).encode())
