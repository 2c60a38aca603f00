"""The `[projection]` section: rolling each scheme's latest accounts forward in every run."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from pensionlens.study.base import Settings


def _date_or_latest(value: Any) -> Any:
    if value == "latest" or isinstance(value, date):
        return value
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(f'{value!r} is neither "latest" nor a date such as 2024-06-30') from None


class ProjectionSettings(Settings):
    to: Annotated[date | Literal["latest"], BeforeValidator(_date_or_latest)] = Field(
        "latest",
        description="The date to project to; by default the last finished month that the curves have",
    )
    equity_index: str | None = Field(
        None,
        min_length=1,
        description="A file of `date` and `level`: a total-return index that equities follow",
    )
    equity_share_pct: float = Field(
        40.0, ge=0, le=100, description="The share of assets in equities, for a scheme that reports none"
    )
    bond_duration_years: float | None = Field(
        None, ge=0, le=50, description="The duration of the other assets; by default the obligation's"
    )
