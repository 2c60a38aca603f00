"""One number or date as a person types it, read by the rules that serve a file's cells."""

from datetime import date

import pandas as pd

from pensionlens.errors import InputError
from pensionlens.tabular.dates import parse_dates
from pensionlens.tabular.numbers import POINT, parse_numbers


def typed_number(text: str, is_rate: bool = False) -> float:
    """As 3.4%, 3,4 or 1,200."""
    try:
        return float(text)
    except ValueError:
        parsed = parse_numbers(_cell(text), "", below_1000=is_rate, file_mark=POINT)
    if parsed.values.isna().all() or (parsed.in_percent is not None and not is_rate):
        remedy = "Write it as 3.4 or 3.4%." if is_rate else "Write it in figures alone, as 1200 or 1,200.5."
        raise InputError(f"'{text[:60]}' is not a {'rate' if is_rate else 'plain number'}.", remedy)
    return float(parsed.values.iloc[0])


def typed_date(text: date | str) -> date:
    """As 2018-12-31, 31/12/2018 or 31 Dec 2018. A day that can be read in two ways is refused."""
    text = text.isoformat()[:10] if isinstance(text, date) else text
    try:
        day = parse_dates(_cell(text), "").values.iloc[0]
    except InputError as error:
        raise InputError(error.problem, "Write it as 2018-12-31, or name the month.") from None
    if pd.isna(day):
        raise InputError(
            f"'{text[:60]}' is not a date of any accounts.", "Write it as 2018-12-31 or 31/12/2018."
        )
    return day.date()


def _cell(text: str) -> pd.Series:
    # An argument that is not valid Unicode arrives with surrogates, which Arrow refuses.
    return pd.Series([text.encode(errors="replace").decode().strip()], dtype="str")
