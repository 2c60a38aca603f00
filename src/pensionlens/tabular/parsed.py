"""What reading a column of text gives, and the cells that stand for no value."""

from dataclasses import dataclass

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pensionlens.errors import InputError
from pensionlens.tabular.sheet import to_arrow, to_mask

# Dashes, with or without the currency sign of an accounting format; the marks of databases, Stata and
# SAS; and Datastream's errors. A failed formula such as #DIV/0! is not a gap.
_GAP = (
    r"(?i)^(?:|\p{Sc}?\s*[\p{Pd}\x{2212}]+\s*\p{Sc}?|\.+|\.[a-z]|#?n[./ ]?a\.?|<na>|nan|nat|nd|n\.d\.|n/?m"
    r"|null|none|\\n|#n/a .*|\$\$er.*)$"
)


@dataclass(frozen=True)
class Parsed:
    text: pd.Series
    values: pd.Series  # Missing where the cell is a gap or unreadable.
    unreadable: pd.Series
    in_percent: pd.Series | None = None  # The cells that say so themselves, as 4.25% does. None if none does.
    notes: tuple[str, ...] = ()

    def or_refuse(self, file: str, what: str) -> pd.Series:
        """The values, for tables in which one unreadable cell makes the file unusable."""
        if self.unreadable.any():
            at = int(self.unreadable.argmax())
            raise cell_error(self.text, at, f"is not {what}.", "Correct the cell or leave it empty.", file)
        return self.values


def cell_error(
    text: pd.Series, at: int, problem: str, remedy: str, file: str, setting: str | None = None
) -> InputError:
    column = None if text.name is None else str(text.name)
    quoted = f"'{text.iloc[at][:60]}' {problem}"
    return InputError(quoted, remedy, file=file, row=int(text.index[at]), column=column, setting=setting)


def gaps_among(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.match_substring_regex(cells, _GAP)


def is_gap(text: pd.Series) -> pd.Series:
    return pd.Series(to_mask(gaps_among(to_arrow(text))), text.index)
