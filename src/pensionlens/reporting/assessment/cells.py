"""An assessment's two tables as text, for the page and the terminal alike."""

from dataclasses import dataclass

from pensionlens.assessment.records import Assessment, CitedLine, Total
from pensionlens.assessment.sources import Source
from pensionlens.assessment.tax import TAX_NAMES, enacted_tax_rate_pct
from pensionlens.assessment.words import day, level, percent, sentence, span
from pensionlens.screening.flags import Flag
from pensionlens.screening.lines import Status
from pensionlens.screening.pricing import TYPICAL

NOT_PROOF = (
    "An assumption outside the range is a reason to ask, not proof of a fault: a scheme can have good grounds for "
    "it. Effects are approximate. Pension increases, future improvements in life expectancy and any insurance "
    "policies or hedging in the assets are not assessed."
)
_VERDICTS = {
    Flag.AGGRESSIVE: "Optimistic",
    Flag.UNCERTAIN: "Borderline",
    Flag.IN_LINE: "In line",
    Flag.PRUDENT: "Cautious",
}
_BLANKS = {Status.NOT_READ: "Not read", Status.NOT_DISCLOSED: "None found", Status.NOT_GIVEN: "Not held"}
_NO_VERDICT = "No verdict"
_QUOTED_CHARACTERS = 105
_SCHEMES = {"GBP": "UK pension schemes", "USD": "US pension plans"}


@dataclass(frozen=True)
class Row:
    assumption: str
    reported: str
    expected: str
    expected_range: str
    verdict: str
    stance: str  # The verdict's code, or blank.
    effect: str
    compared_with: str = ""
    quotation: str = ""


def subtitle(assessment: Assessment) -> str:
    schemes = (
        _SCHEMES.get(assessment.currency, "pension schemes") if assessment.in_whole_units else "pensions"
    )
    return f"Assumptions for the defined-benefit {schemes} at {day(assessment.year_end)}"


def assumption_rows(assessment: Assessment) -> list[Row]:
    rows, before = [], ""
    for line in assessment.assumptions:
        is_judged = line.status == Status.JUDGED
        rows.append(
            Row(
                sentence(line.words),
                _BLANKS.get(line.status) or level(line.reported, line.unit),
                level(line.expected, line.unit),
                span(line.expected_low, line.expected_high, line.unit),
                _VERDICTS[Flag(line.verdict)] if is_judged else _NO_VERDICT * (line.reported is not None),
                line.verdict if is_judged else "",
                _effect(line, assessment)
                + " †" * (line.priced_by == TYPICAL and line.effect_pct is not None),
                # The second sex is compared as the first is.
                "" if line.unit == "years" and line.compared_with == before else line.compared_with,
                quotation(line.source),
            )
        )
        before = line.compared_with if line.unit == "years" else ""
    return rows


def total_row(assessment: Assessment) -> Row | None:
    if (total := assessment.total) is None:
        return None
    priced = [line for line in assessment.assumptions if line.effect_pct is not None]
    is_judged = all(line.status == Status.JUDGED for line in priced)
    verdict = _VERDICTS[Flag(total.verdict)] if is_judged else _NO_VERDICT
    return Row(
        "Total of those compared", "", "", "", verdict, total.verdict * is_judged, _effect(total, assessment)
    )


def quotation(source: Source | None) -> str:
    if source is None:
        return ""
    if source.corrected:
        return "Entered by hand, as a correction."
    return f"“{source.excerpt(_QUOTED_CHARACTERS)}”" + f" ({source.place})" * bool(source.place)


def position_rows(assessment: Assessment) -> list[list[str]]:
    """As reported, at the expected values, and the change; the last two are blank if nothing was compared."""
    obligation, assets, total = assessment.obligation, assessment.plan_assets, assessment.total
    if obligation is None or assets is None:
        return []
    money, effect, surplus = assessment.money, total.effect if total else None, assets - obligation

    def row(label: str, reported: float, change: float | None) -> list[str]:
        if change is None:
            return [label, money(reported), "", ""]
        # So that the row adds up as it is printed.
        restated = money.rounded(reported) + money.rounded(change)
        return [label, money(reported), money(restated), money(change, signed=True)]

    signs = {surplus < 0, surplus - (effect or 0) < 0}
    name, sign = ("Surplus (deficit if negative)", 1) if len(signs) > 1 else _NAMES[surplus < 0]
    change = None if effect is None else -sign * effect
    rows = [
        row("Obligation", obligation, effect),
        [*row("Scheme assets", assets, effect and 0.0)[:3], ""],
        row(f"{name} before tax", sign * surplus, change),
    ]
    if total and change is not None and total.tax_rate_pct is not None:
        kept = 1 - total.tax_rate_pct / 100
        rows.append(row(f"{name} after tax at {total.tax_rate_pct:g}%", kept * sign * surplus, kept * change))
    return rows


_NAMES = {True: ("Deficit", -1), False: ("Surplus", 1)}


def position_notes(assessment: Assessment) -> list[str]:
    total, size, money = assessment.total, assessment.size, assessment.money
    if total is None or total.effect is None:
        return []
    if size is None:
        said = ["We could not read the sponsor's size to set this against."]
    else:
        shares = [
            f"{_share(total.effect, size.amount)} of the sponsor's {size.measure} of {money(size.amount)}"
        ]
        if total.effect_after_tax is not None:
            shares = [f"{shares[0]} before tax, and {_share(total.effect_after_tax, size.amount)} after"]
        said = [f"The change is {shares[0]}."]
    if total.tax_rate_pct:
        is_enacted = total.tax_rate_pct == enacted_tax_rate_pct(assessment.currency, assessment.year_end)
        rate = (
            f"the {TAX_NAMES[assessment.currency]} rate then enacted" if is_enacted else "the rate supplied"
        )
        said.append(f"Tax is illustrative, at {rate}: the sponsor's own position may differ.")
    if max(total.surplus or 0, total.surplus_restated or 0) > 0:
        said.append("A surplus is shown before any limit on recognising it.")
    return said


def _share(amount: float, size: float) -> str:
    share = 100 * abs(amount) / size
    return "under 0.1%" if share < 0.05 else percent(share)


def _effect(priced: CitedLine | Total, assessment: Assessment) -> str:
    if priced.effect_pct is None:
        return ""
    share = percent(priced.effect_pct, signed=True)
    return share if priced.effect is None else f"{assessment.money(priced.effect, signed=True)} ({share})"
