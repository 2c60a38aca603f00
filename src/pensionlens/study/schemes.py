"""The `[schemes]` section: which files hold the scheme-years, and how to read them."""

from datetime import datetime
from typing import Literal

from pydantic import Field, PositiveFloat, field_validator

from pensionlens.domain.columns import COLUMNS, SPONSOR_COLUMNS
from pensionlens.errors import did_you_mean
from pensionlens.study.base import Currency, Patterns
from pensionlens.study.dialect import Dialect


class SchemeSettings(Dialect):
    files: Patterns = Field([], description="Files or globs, relative to the study file")
    citations: Patterns = Field([], description="The `citations.csv` of `extract`, for dossiers to quote")
    unread: Patterns = Field(
        [], description="The `unread.csv` of `extract`, to count the reports that gave no row"
    )
    currency: Currency | None = Field(None, description="For rows that name none")
    year_end: str | None = Field(None, description="Month and day, as `12-31`, for rows with only a year")
    rate_unit: Literal["percent", "decimal"] | None = Field(None, description="Inferred when left out")
    preset: Literal["worldscope", "datastream", "compustat", "ppd", "xbrl"] | None = Field(
        None, description="A vendor's layout; recognised when left out"
    )
    consolidate: bool = Field(
        False, description="Rows with one id and year-end are plans of one sponsor: add them up"
    )
    strict: bool = Field(False, description="Fail if any row is dropped, or any value blanked or doubted")
    columns: dict[str, str] = Field({}, description="Our column name = the file's")
    scale: dict[str, PositiveFloat] = Field(
        {}, description="What to multiply amounts by: for one column, or for all of the `scheme` or `sponsor`"
    )

    def scale_of(self, name: str) -> float:
        return self.scale.get(name, self.scale.get("sponsor" if name in SPONSOR_COLUMNS else "scheme", 1.0))

    @field_validator("scale")
    @classmethod
    def _are_amounts(cls, scale: dict[str, float]) -> dict[str, float]:
        known = ["scheme", "sponsor", *(name for name, column in COLUMNS.items() if column.kind == "money")]
        for name in scale:
            if name not in known:
                raise ValueError(
                    f"'{name}' is not a column of money amounts. {did_you_mean(name, known)}".strip()
                )
        return scale

    @field_validator("year_end")
    @classmethod
    def _is_month_and_day(cls, text: str | None) -> str | None:
        try:
            return text and f"{datetime.strptime(f'2001-{text}', '%Y-%m-%d'):%m-%d}"
        except ValueError:
            raise ValueError(f"'{text}' is not a month and day such as \"12-31\"") from None

    @field_validator("columns")
    @classmethod
    def _are_our_names(cls, mapping: dict[str, str]) -> dict[str, str]:
        for name in mapping:
            if name not in COLUMNS:
                hint = (
                    did_you_mean(name, COLUMNS) or "Write our name on the left and the file's on the right."
                )
                raise ValueError(f"'{name}' is not an input column. {hint}")
        return mapping
