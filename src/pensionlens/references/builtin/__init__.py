"""The tables that ship, and the scripts that make them."""

from pathlib import Path

import pandas as pd

LIFE_TABLE, PRACTICE_TABLE = "ons_life_expectancy.csv", "practice.csv"


def read_builtin(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name(name), comment="#")
