"""An assessment's two tables as text, for the page and the terminal alike."""

import re
from dataclasses import dataclass

from pensionlens.assessment.records import Assessment, CitedLine, Total
from pensionlens.assessment.sources import Source
from pensionlens.assessment.tax import TAX_NAMES, enacted_tax_rate_pct
from pensionlens.assessment.words import VERDICTS, day, level, percent, sentence, span
from pensionlens.screening.lines import Status
from pensionlens.screening.pricing import TYPICAL

NOT_PROOF = (
    "An assumption outside its range is a reason to ask, not proof of a fault: a scheme can have good grounds for "
    "it. An effect is the approximate change in the obligation if the expected value were used; effects may not "
    "add exactly. Assets are held as reported, though insured ones would move with the obligation. Pension "
    "increases and future improvements in life expectancy are not assessed."
)
_BLANKS = {Status.NOT_READ: "Not read", Status.NOT_DISCLOSED: "None found", Status.NOT_GIVEN: "Not held"}
_NO_VERDICT = "No verdict"
_QUOTED_CHARACTERS, _WEIGHTED = 120, "Our average, weighted by obligation, of "
_POSITIONS = {True: ("Deficit", -1), False: ("Surplus", 1)}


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
    return f"Defined-benefit pension assumptions at {day(assessment.year_end)}"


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
                VERDICTS[line.verdict] if is_judged else _NO_VERDICT * (line.reported is not None),
                line.verdict if is_judged else "",
                _effect(line, assessment)
                + " †" * (line.priced_by == TYPICAL and line.effect_pct is not None),
                _without(line.compared_with, before) if line.unit == "years" else line.compared_with,
                quotation(line.source),
            )
        )
        before = line.compared_with if line.unit == "years" else ""
    return rows


def _without(text: str, said: str) -> str:
    """The second sex's line need not repeat the sentences of the first's."""
    return " ".join(part for part in re.split(r"(?<=\.) ", text) if part not in said)


def total_row(assessment: Assessment) -> Row | None:
    if (total := assessment.total) is None:
        return None
    priced = [line for line in assessment.assumptions if line.effect_pct is not None]
    is_judged = all(line.status == Status.JUDGED for line in priced)
    verdict = VERDICTS[total.verdict] if is_judged else _NO_VERDICT
    return Row(
        "Total of those compared", "", "", "", verdict, total.verdict * is_judged, _effect(total, assessment)
    )


def quotation(source: Source | None) -> str:
    if source is None:
        return ""
    if source.corrected:
        return "Entered by hand, as a correction."
    lead = _WEIGHTED * source.weighted
    place = f" ({source.place})" * bool(source.place)
    return f"{lead}“{source.excerpt(_QUOTED_CHARACTERS - len(lead))}”{place}"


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
    name, sign = ("Surplus (negative: deficit)", 1) if len(signs) > 1 else _POSITIONS[surplus < 0]
    rows = [
        row("Obligation", obligation, effect),
        [*row("Scheme assets", assets, effect and 0.0)[:3], ""],
        row(f"{name} before tax", sign * surplus, effect and -sign * effect),
    ]
    if total and total.effect_after_tax is not None:
        # The sponsor's own deferred tax is not read, so only the change is shown after tax.
        after_tax = money(-sign * total.effect_after_tax, signed=True)
        rows.append([f"The change after tax at {total.tax_rate_pct:g}%", "", "", after_tax])
    return rows


def position_notes(assessment: Assessment) -> list[str]:
    total, size, money = assessment.total, assessment.size, assessment.money
    if total is None or total.effect is None:
        return []
    said = ["This is an illustration, not a proposed adjustment."]
    if size is None:
        said.append("We have no figure for the sponsor's size to set it against.")
    else:
        before = f"{_share(total.effect, size.amount)} of the sponsor's {size.measure} ({money(size.amount)})"
        after = total.effect_after_tax
        after_tax = "" if after is None else f"; after tax, {_share(after, size.amount)}"
        said.append(f"Before tax the change is {before}{after_tax}.")
    if total.tax_rate_pct:
        is_enacted = total.tax_rate_pct == enacted_tax_rate_pct(assessment.currency, assessment.year_end)
        rate = (
            f"the {TAX_NAMES[assessment.currency]} rate then enacted" if is_enacted else "the rate supplied"
        )
        said.append(
            f"Tax is at {rate}; a charity, or a sponsor without taxable profits, would get no relief."
        )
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
