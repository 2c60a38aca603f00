"""What the steps of an extraction pass to each other."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

Country = Literal["GB", "US"]
# Nothing in the report speaks of it; something does, but not surely enough; or the file could not be read.
Blank = Literal["not_disclosed", "unsure", "unreadable"]
OF_SOME_MEMBERS = "for one group of members, since the note counts another's from another age"
OF_THE_GROUP = "the whole group's, since the note does not split out the country"
WEIGHTED = "weighted by the obligations"
SCANNED = "read from a scan"


@dataclass(frozen=True)
class Figure:
    """A value for one input column, with the words that it was read from.

    Rates are in percent, amounts in whole units and dates in ISO form. `line` is the file's own, or a PDF page's,
    and `page` is None where the file has no pages. `box` or `cell` places it more closely, where the format allows.
    A figure with a `doubt` stays blank unless another report bears it out.
    """

    column: str
    value: float | str
    page: int | None
    line: int | None
    quote: str
    checks: tuple[str, ...] = ()
    doubt: str = ""
    box: str = ""
    cell: str = ""
    report: str = ""  # Only if it is not the row's own.

    @property
    def place(self) -> str:
        return f"page {self.page}, line {self.line}" if self.page else f"line {self.line}"


@dataclass(frozen=True)
class Unread:
    """Why a figure is blank, or with no `column`, why a report has no row."""

    report: str
    column: str
    reason: str
    kind: Blank = "unsure"
    # Whose accounts the report holds, once the panel has settled that. Empty where the report does not show it.
    scheme_id: str = ""
    year_end: str = ""


@dataclass(frozen=True)
class Reading:
    """All that one report says by itself. `comparatives` are its figures for the year before."""

    report: str
    has_scheme: bool
    figures: tuple[Figure, ...] = ()
    comparatives: tuple[Figure, ...] = ()
    unread: tuple[Unread, ...] = ()
    former_names: tuple[str, ...] = ()
    registration: str = ""
    only_abroad: bool = False  # The note says that all its plans are in other countries.

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Reading":
        def figures(key: str) -> tuple[Figure, ...]:
            return tuple(Figure(**{**item, "checks": tuple(item["checks"])}) for item in stored[key])

        return cls(
            report=stored["report"],
            has_scheme=stored["has_scheme"],
            figures=figures("figures"),
            comparatives=figures("comparatives"),
            unread=tuple(Unread(**item) for item in stored["unread"]),
            former_names=tuple(stored["former_names"]),
            registration=stored["registration"],
            only_abroad=stored.get("only_abroad", False),
        )


@dataclass(frozen=True)
class Row:
    """One company-year. Its figures are all accepted, and are cited from `report` unless they name another."""

    scheme_id: str
    report: str
    from_comparative: bool
    figures: tuple[Figure, ...]

    def cells(self) -> dict[str, float | str | bool]:
        """The row by its columns' names, without its blanks."""
        own = {"scheme_id": self.scheme_id, "report": self.report, "from_comparative": self.from_comparative}
        return {figure.column: figure.value for figure in self.figures} | own  # type: ignore[return-value]


@dataclass(frozen=True)
class Panel:
    rows: tuple[Row, ...]
    unread: tuple[Unread, ...]
