"""Columns of text into numbers and dates."""

from pensionlens.tabular.dates import parse_dates
from pensionlens.tabular.numbers import parse_numbers
from pensionlens.tabular.sheet import Parsed, is_gap

__all__ = ["Parsed", "is_gap", "parse_dates", "parse_numbers"]
