"""Members from a file, and the benefit formula that gives their pensions."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.errors import InputError
from pensionlens.tabular.values import is_gap
from pensionlens.valuation.checks import (
    FRACTIONAL_SHARE_PCT,
    LARGEST_AMOUNT,
    fraction_notes,
    require_amount,
    require_between,
)
from pensionlens.valuation.member.basis import Basis
from pensionlens.valuation.member.members import COLUMNS, DEFAULTS, RANGES, Member, complete_members
from pensionlens.valuation.user_table import UserTable

MOST_SERVICE_YEARS = 80
_MONTHS = 12
# What US rules allowed an integrated plan when the paper was written.
_MOST_DISPARITY_PCT = 0.75
_MOST_OFFSET_PCT = 50
_KNOWN = ("member_id", *COLUMNS, "salary", "service_years", "social_security")
_SEXES = {"m": "male", "male": "male", "f": "female", "female": "female"}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)


@dataclass(frozen=True)
class BenefitFormula:
    """The earnings and flat parts add up. Salary above `integration_level` earns `excess_accrual_pct` instead."""

    accrual_pct: float = 0.0  # Of salary, for each year of service.
    flat_amount: float = 0.0  # Of yearly pension, for each month of service.
    excess_accrual_pct: float | None = None
    integration_level: float | None = None
    offset_pct: float = 0.0  # Of the first year's Social Security, taken off the pension.
    early_reduction_pct: float = 0.0

    def __post_init__(self) -> None:
        in_percent = "Give it in percent: 2 for 2%."
        require_between("the accrual rate", self.accrual_pct, 0, 10, in_percent)
        require_between("the excess accrual rate", self.excess_accrual_pct or 0, 0, 10, in_percent)
        require_between("the offset", self.offset_pct, 0, 100, in_percent)
        require_between("the early-retirement reduction", self.early_reduction_pct, 0, 100, in_percent)
        require_amount("the flat amount", self.flat_amount)
        require_amount("the integration level", self.integration_level or 0)
        if (self.excess_accrual_pct is None) != (self.integration_level is None):
            raise InputError(
                "a step rate needs an excess accrual rate and an integration level.", "Give both."
            )
        if not (self.uses_salary or self.flat_amount):
            raise InputError("the benefit formula earns nothing.", "Give an accrual rate or a flat amount.")

    @property
    def uses_salary(self) -> bool:
        return bool(self.accrual_pct or self.excess_accrual_pct)

    def annual_benefit(self, service_years: Any, salary: Any = 0.0, social_security: Any = 0.0) -> Any:
        """The first year's pension, never below zero. Numbers or arrays."""
        earned_pct = self.accrual_pct * salary
        if self.excess_accrual_pct is not None:
            excess_salary = np.maximum(salary - self.integration_level, 0)
            earned_pct = earned_pct + (self.excess_accrual_pct - self.accrual_pct) * excess_salary
        gross = service_years * (earned_pct / 100 + _MONTHS * self.flat_amount)
        net = np.maximum(gross - self.offset_pct / 100 * social_security, 0)
        return net * (1 - self.early_reduction_pct / 100)

    @property
    def notes(self) -> list[str]:
        notes = []
        permitted_pct = min(self.accrual_pct, _MOST_DISPARITY_PCT)
        if round((self.excess_accrual_pct or 0) - self.accrual_pct, 9) > permitted_pct:
            notes.append(
                f"The step between the accrual rates exceeds the US limit of {permitted_pct:g} points."
            )
        if self.offset_pct > _MOST_OFFSET_PCT:
            notes.append(f"The offset exceeds the US limit of {_MOST_OFFSET_PCT}% of Social Security.")
        rates = {"The accrual rate": self.accrual_pct, "The excess accrual rate": self.excess_accrual_pct}
        shares = {"The offset": self.offset_pct, "The early-retirement reduction": self.early_reduction_pct}
        return [*notes, *fraction_notes(rates), *fraction_notes(shares, FRACTIONAL_SHARE_PCT)]


@dataclass(frozen=True)
class MemberFile:
    members: pd.DataFrame  # `member_id` and the fields of `Member`, indexed by row in the file.
    notes: list[str]


def read_members(
    path: str | Path,
    basis: Basis,
    formula: BenefitFormula | None = None,
    defaults: Mapping[str, Any] | None = None,
) -> MemberFile:
    """`formula` gives the pension where `annual_benefit` is empty, and `defaults` fill other fields' gaps."""
    filling = {name: value for name, value in (defaults or {}).items() if value is not None}
    # Checked apart, so that a bad default is not blamed on a cell of the file.
    complete_members(pd.DataFrame([asdict(Member(basis.male.last_age, "male", 1, **filling))]), basis)
    table = UserTable.read(path, _KNOWN)
    members = pd.DataFrame(
        {name: table.numbers(name, *RANGES[name], optional=name != "age") for name in RANGES}
    ).assign(
        member_id=table.text("member_id") if table.has("member_id") else "",
        sex=_choices(table, "sex", _SEXES, "Give male or female, or M or F.", optional=False),
        spouse_sex=_choices(table, "spouse_sex", _SEXES, "Give male or female, or M or F."),
        indexed=_choices(table, "indexed", _ANSWERS, "Give yes or no."),
    )
    notes = [*table.notes(_KNOWN), *_repeated_ids(members["member_id"])]
    unknown = members["annual_benefit"].isna()
    if formula is None:
        remedy = "Give the yearly pension, or a benefit formula (--accrual or --flat) to work it out."
        table.table.require("annual_benefit", remedy)
        table.refuse(unknown, "annual_benefit", "gives no pension.", remedy)
    elif unknown.any():
        earned = _earned(table, formula, unknown, members["age"])
        members["annual_benefit"] = members["annual_benefit"].fillna(earned)
    else:
        notes.append("The benefit formula is not used: every member has an annual_benefit.")

    if gaps := members["retirement_age"].isna().sum():
        age = filling.get("retirement_age", DEFAULTS["retirement_age"])
        notes.append(f"The retirement age is taken to be {age:g} for {gaps:,} of the members.")
    members = members.fillna(filling)
    complete_members(members, basis, table.refuse)
    return MemberFile(members[["member_id", *COLUMNS]].rename_axis("row"), notes)


def _choices(
    table: UserTable, column: str, meanings: Mapping[str, object], remedy: str, optional: bool = True
) -> pd.Series | None:
    if optional and not table.has(column):
        return None
    text = table.text(column)
    values = text.str.lower().map(meanings).astype("object")
    table.refuse(values.isna() & ~(is_gap(text) & optional), column, "is not understood.", remedy)
    return values


def _earned(table: UserTable, formula: BenefitFormula, rows: pd.Series, ages: pd.Series) -> pd.Series:
    needed: dict[str, float] = {"service_years": MOST_SERVICE_YEARS}
    needed |= {"salary": LARGEST_AMOUNT} if formula.uses_salary else {}
    needed |= {"social_security": LARGEST_AMOUNT} if formula.offset_pct else {}
    inputs = {}
    for name, largest in needed.items():
        table.table.require(name, "The benefit formula needs it.")
        inputs[name] = table.numbers(name, 0, largest, optional=True)
        remedy = "Fill it in, or give this member's annual_benefit."
        table.refuse(rows & inputs[name].isna(), name, "leaves the benefit formula without a number.", remedy)
    too_long = rows & (inputs["service_years"] > ages)
    table.refuse(too_long, "service_years", "is more than the member's age.", "Give it in years.")
    return formula.annual_benefit(**inputs)


def _repeated_ids(ids: pd.Series) -> list[str]:
    repeats = ids[ids.duplicated() & (ids != "")]
    if repeats.empty:
        return []
    first = f"first '{repeats.iloc[0]}' in row {repeats.index[0]}"
    return [f"Rows that repeat a member_id are valued as further pensions: {len(repeats):,}, {first}."]
