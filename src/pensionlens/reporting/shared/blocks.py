"""What a report is made of. All text here is plain: each format escapes it for itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Table:
    name: str  # Of its files under `tables/`.
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    data: pd.DataFrame | None = None  # Unrounded figures for the CSV file; by default, the cells as shown.
    text_columns: int = 1  # How many columns, from the left, hold words and not figures.

    def shown(self) -> pd.DataFrame:
        return pd.DataFrame(list(self.rows), columns=list(self.header), dtype="str")


@dataclass(frozen=True)
class Figure:
    name: str  # Of its file under `figures/`.
    title: str
    chart: Any  # An Altair chart that holds its own data.
    description: str  # What it shows, in a sentence that can stand in for it.
    caveat: str = ""

    @cached_property
    def svg(self) -> str:
        from pensionlens.reporting.shared.charts import to_svg

        return to_svg(self.chart, self.title, self.caveat)


@dataclass(frozen=True)
class Explorer:
    """A table or chart that the reader can drive."""

    name: str  # Of its markup and its script under `templates/`.
    data: Mapping[str, Any]  # What the script reads, as JSON.
    still: Table | Figure  # What stands in for it with scripts off, and goes to a file.
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Points:
    """Paragraphs, each under a few words that say what it is about."""

    by_topic: Mapping[str, str]


Block = str | Table | Figure | Explorer | Points  # A string is a paragraph.


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    blocks: Sequence[Block]

    @property
    def tables(self) -> list[Table]:
        return [block for block in self._stills if isinstance(block, Table)]

    @property
    def figures(self) -> list[Figure]:
        return [block for block in self._stills if isinstance(block, Figure)]

    @property
    def _stills(self) -> list[Block]:
        return [block.still if isinstance(block, Explorer) else block for block in self.blocks]
