"""What `pensionlens value member` prints and saves. It imports pandas, so load it only when the command runs."""

from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd

from pensionlens.cli.terminal import print_json, print_table, printable, tell
from pensionlens.cli.value.shared import print_notes
from pensionlens.reporting.shared.labels import number
from pensionlens.runs.publishing import published
from pensionlens.storage.text import write_csv
from pensionlens.valuation.member.basis import Basis
from pensionlens.valuation.member.individual import (
    TYPICAL_BIAS_PCT,
    AssetMix,
    Holding,
    MemberValue,
    asset_mix,
)
from pensionlens.valuation.member.members import Member
from pensionlens.valuation.member.reading import MemberFile
from pensionlens.valuation.member.scheme import SchemeValue, compare_with_equation_4

_BAND_YEARS = 10
_LAST_BAND = 6
_PAPER_TIMING = (
    "The paper's timing counts half a year of life too many; --timing middle is nearer to monthly payment."
)


@dataclass(frozen=True)
class Setting:
    basis: Basis
    discounted_at: str
    notes: list[str]
    out: Path | None
    as_json: bool

    @property
    def assumptions(self) -> dict[str, object]:
        return {
            "discounted_at": self.discounted_at,
            "male_mortality": self.basis.male.name,
            "female_mortality": self.basis.female.name,
            "timing": self.basis.timing,
            "default_premium_pct": self.basis.default_premium_pct,
            "guarantee": self.basis.guarantee,
        }


def show_member(
    member: Member, valued: MemberValue, setting: Setting, tax_rate_pct: float | None, holdings: list[Holding]
) -> None:
    """The first holding is the pension."""
    after_tax = None if tax_rate_pct is None else holdings[0].after_tax(tax_rate_pct)
    mix = asset_mix(holdings, tax_rate_pct or 0) if len(holdings) > 1 else None
    notes = [*setting.notes, *valued.notes]
    _save(setting, notes, cash_flows=valued.cash_flows)
    if setting.as_json:
        extras = {"after_tax_value": after_tax, "asset_mix": mix, "member": member}
        print_json(_document(valued, setting, notes) | extras)
        return

    start = f"from age {member.retirement_age:g}" if member.retirement_age > member.age else "in payment"
    print(
        f"A pension of {number(member.annual_benefit, 0)} a year {start}, for a {member.sex} aged {member.age:g}"
    )
    rows = [
        ["Value of expected cash flows", number(valued.value, 0)],
        ["Multiple", number(valued.multiple, 3)],
    ]
    rows += _rate_rows(valued)
    if after_tax is not None:
        rows.append([f"Value after tax at {tax_rate_pct:g}%", number(after_tax, 0)])
    if shortcut := valued.shortcut:
        rows += [
            [
                f"Value through life expectancy ({shortcut.life_expectancy_years:.1f} years)",
                number(shortcut.value, 0),
            ],
            ["  its bias (%)", number(shortcut.bias_pct, 1, signed=True)],
            [f"  adjusted for a typical bias of {TYPICAL_BIAS_PCT:g}%", number(shortcut.adjusted_value, 0)],
        ]
    print_table(["Figure", "Amount"], rows)
    if mix:
        _print_mix(mix)
    _print_footer(setting, notes)


def show_scheme(file: MemberFile, valued: SchemeValue, setting: Setting) -> None:
    notes = [*setting.notes, *file.notes, *valued.notes]
    if setting.basis.inflation and not file.members["indexed"].any():
        notes.append("No pension is indexed, so the real yield or inflation is not used.")
    if setting.basis.timing == "paper":
        notes.append(_PAPER_TIMING)
    comparison = compare_with_equation_4(valued)
    values = file.members[["member_id", "annual_benefit"]].assign(value=valued.member_values).reset_index()
    _save(setting, notes, cash_flows=valued.cash_flows, member_values=values)
    if setting.as_json:
        extras = {"members": len(values), "equation_4": comparison.to_dict("records")}
        print_json(_document(valued, setting, notes) | extras)
        return

    totals = [["Members", number(len(values), 0)], ["Obligation", number(valued.obligation, 0)]]
    print_table(["Figure", "Amount"], [*totals, *_rate_rows(valued)])
    print()
    flows = valued.cash_flows
    bands = flows.groupby(((flows["year"] - 1) // _BAND_YEARS).clip(upper=_LAST_BAND))
    print_table(
        ["Years", "Expected payments", "Present value"],
        [
            [f"{band['year'].min()} to {band['year'].max()}"]
            + [number(band[name].sum(), 0) for name in ("expected_payment", "present_value")]
            for _, band in bands
        ],
    )
    print()
    print_table(
        ["Rate lower by (bp)", "Full revaluation", "Equation (4)", "Its shortfall (%)"],
        [
            [
                f"{row.gap_bp:g}",
                number(row.revalued, 0),
                number(row.equation_4, 0),
                number(row.understatement_pct),
            ]
            for row in comparison.itertuples()
        ],
    )
    _print_footer(setting, notes)


def _document(valued: MemberValue | SchemeValue, setting: Setting, notes: list[str]) -> dict[str, object]:
    figures = {name: value for name, value in asdict(valued).items() if name != "member_values"}
    cash_flows = valued.cash_flows.to_dict("records")
    return figures | {"cash_flows": cash_flows, "notes": notes, "assumptions": setting.assumptions}


def _rate_rows(valued: MemberValue | SchemeValue) -> list[list[str]]:
    rows = [
        ["Duration (years)", number(valued.duration_years)],
        ["Equivalent single rate (%)", number(valued.equivalent_rate_pct, 3)],
    ]
    if valued.default_discount:
        rows.append(["Already taken off for default risk", number(valued.default_discount, 0)])
    return rows


def _print_mix(mix: AssetMix) -> None:
    shares = [
        [f"{name} (%)", number(mix.financial_mix_pct.get(name, 0), 1), number(share_pct, 1)]
        for name, share_pct in mix.family_mix_pct.items()
    ]
    print()
    print_table(
        ["Asset mix", "Financial, before tax", "With pensions, after tax"],
        [*shares, ["Total", number(mix.financial_total, 0), number(mix.family_total, 0)]],
    )


def _print_footer(setting: Setting, notes: list[str]) -> None:
    tables = " and ".join(dict.fromkeys([setting.basis.male.name, setting.basis.female.name]))
    print(printable(f"\nDiscounted at {setting.discounted_at}. Mortality: {tables}."))
    print_notes(notes)


def _save(setting: Setting, notes: list[str], **tables: pd.DataFrame) -> None:
    if setting.out is None:
        return
    lines = [*(f"{name}: {value}" for name, value in setting.assumptions.items()), *notes]
    with published(setting.out) as folder:
        for name, table in tables.items():
            write_csv(table, folder / f"{name}.csv")
        (folder / "assumptions.txt").write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    tell(f"Saved in {setting.out}")
