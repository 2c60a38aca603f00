"""The figures of `figures.toml`."""

import re
import tomllib
from dataclasses import dataclass
from importlib import resources
from typing import Any

from pensionlens.filings.wording import WORDING

_NOTHING = "(?!)"


@dataclass(frozen=True, eq=False)
class Field:
    """One declaration. `figures.toml` says what each key means."""

    column: str
    title: str
    table: str
    unit: str
    words: re.Pattern[str]
    unless: re.Pattern[str]
    prefer: re.Pattern[str]
    mention: re.Pattern[str]
    bounds: tuple[float, ...] = (float("-inf"), float("inf"))
    of: tuple[str, ...] = ()
    countries: tuple[str, ...] = ()
    index: str = ""
    part_of: str = ""
    required: bool = False
    summed: bool = False

    def is_in(self, key: str) -> bool:
        return self.words.search(key) is not None

    def names(self, key: str) -> bool:
        """Whether a squashed label is this figure's."""
        return self.is_in(key) and not self.unless.search(key)

    def allows(self, value: float) -> bool:
        return self.bounds[0] <= value <= self.bounds[1]


def _field(column: str, declared: dict[str, Any]) -> Field:
    def pattern(patterns: list[str]) -> re.Pattern[str]:
        shared = (WORDING["squashed"][one[1:]] if one.startswith("@") else [one] for one in patterns)
        return re.compile("|".join(one for listed in shared for one in listed) or _NOTHING)

    declared = {"mention": declared.get("words", [])} | declared
    values: dict[str, Any] = {
        key: tuple(one) if isinstance(one, list) else one for key, one in declared.items()
    }
    values |= {key: pattern(declared.get(key, [])) for key in ("words", "unless", "prefer", "mention")}
    return Field(column, **values)


_DECLARED = tomllib.loads(resources.files(__package__).joinpath("figures.toml").read_text(encoding="utf-8"))
FIELDS = {column: _field(column, declared) for column, declared in _DECLARED.items()}
REQUIRED = tuple(column for column, field in FIELDS.items() if field.required)
# Columns keep the places that they were released in, so newer figures follow the row's own two.
_FIRST_NEW = list(FIELDS).index("reporting_currency") + 1
SCHEME_COLUMNS = ("scheme_id", *[*FIELDS][:_FIRST_NEW], "report", "from_comparative", *[*FIELDS][_FIRST_NEW:])


def fields_of(table: str) -> list[Field]:
    return [field for field in FIELDS.values() if field.table == table]
