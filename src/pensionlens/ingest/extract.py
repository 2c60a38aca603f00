"""Scheme-years as text under our column names, whatever layout they came in."""

from dataclasses import dataclass, field

import pandas as pd

from pensionlens.ingest.vendors.presets import Preset
from pensionlens.tabular.sheet import no_problems


@dataclass(frozen=True)
class Extract:
    label: str
    layout: Preset
    # All of one length and order. Each has the file's header as its name, and its cells' rows as its index.
    texts: dict[str, pd.Series]
    notes: tuple[str, ...] = ()
    decimal_mark: str | None = None  # What the file as a whole shows.
    unused_headers: tuple[str, ...] = ()
    # By place in `texts`, from 0: why a row cannot be used, and why one is in doubt.
    rejected: pd.Series = field(default_factory=no_problems)
    doubted: pd.Series = field(default_factory=no_problems)
    # The file of each cell, where the columns come from several.
    cell_files: dict[str, pd.Series] = field(default_factory=dict)
    # The rest are by our column, and then by place.
    parts: dict[str, tuple[pd.Series, ...]] = field(default_factory=dict)  # Further texts, to be added to it.
    cell_currencies: dict[str, pd.Series] = field(
        default_factory=dict
    )  # Where amounts have their own labels.
    cell_faults: dict[str, pd.Series] = field(default_factory=dict)
    cell_doubts: dict[str, pd.Series] = field(default_factory=dict)
    # What a vendor says of the currency of the figures or the accounts, the most telling first.
    vendor_currencies: tuple[pd.Series, ...] = ()
    # By place: why a row gives way to any other of its scheme and date, once for each reason.
    second_choices: pd.Series = field(default_factory=no_problems)

    def __len__(self) -> int:
        return len(self.texts["scheme_id"])

    def places(self, name: str = "scheme_id") -> pd.DataFrame:
        """Where each cell of a column stands. That of the id is the place of the row."""
        name = name if name in self.texts else "scheme_id"
        places = pd.DataFrame({"source_row": self.texts[name].index.to_numpy(dtype="int64")})
        return places.assign(source_file=self.cell_files.get(name, self.label))
