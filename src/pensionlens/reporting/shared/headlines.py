"""The few figures at the top of the report."""

from dataclasses import dataclass

import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.econometrics.notes import MechanicalBias
from pensionlens.reporting.shared.coverage import left_out, row_causes
from pensionlens.reporting.shared.influence import brief_caution
from pensionlens.reporting.shared.labels import (
    EXTRA_OBLIGATION,
    coefficient,
    compact,
    counted,
    number,
    percent,
    year_span,
)
from pensionlens.reporting.shared.mechanical import Explained, bias_of, explained, mechanical_share
from pensionlens.reporting.shared.units import in_whole_units
from pensionlens.reporting.shared.yearly import commonest_currencies, deficits_by_year, headline_year
from pensionlens.reviews.shortlists import run_shortlist
from pensionlens.runs.folder import Run
from pensionlens.screening.flags import Flag
from pensionlens.screening.foreign import at_home

_SIGNIFICANT_BELOW = 0.05


@dataclass(frozen=True)
class Headline:
    label: str
    figure: str
    detail: str


def scope(run: Run) -> str:
    panel = run.scheme_years
    return " · ".join(
        [
            counted(panel["scheme_id"].nunique(), "scheme"),
            counted(len(panel), "scheme-year"),
            year_span(panel["year"].min(), panel["year"].max()),
            ", ".join(sorted(panel["currency"].unique())),
        ]
    )


def headlines(run: Run) -> list[Headline]:
    """Those on schemes are for one recent year."""
    panel = run.scheme_years
    year = headline_year(panel)
    latest = panel[(panel["year"] == year) & panel["discretion_bp"].notna()]
    if not at_home(latest).any():
        return []
    lower, median, upper = (
        number(bp, 0, signed=True)
        for bp in latest["discretion_bp"][at_home(latest)].quantile([0.25, 0.5, 0.75])
    )
    flags, surpluses = latest["flag"].value_counts(), (latest["deficit_ratio"] < 1).sum()
    causes = row_causes(run)[panel["year"] == year]
    others = f", leaving out {left_out(causes)}" if (causes != "").any() else ""
    return [
        Headline(
            f"Aggressive rates, {year}",
            f"{flags.get(Flag.AGGRESSIVE, 0):,}",
            f"of {counted((causes == '').sum(), 'scheme')} assessed{others}. On any ground, "
            f"the shortlist has {len(run_shortlist(run)):,}",
        ),
        Headline(f"Median discretion, {year}", f"{median} bp", f"quartiles {lower} and {upper} bp"),
        *_restated_obligations(latest, run),
        Headline(
            f"Surplus to deficit, {year}",
            f"{latest['surplus_is_deficit'].sum():,}",
            f"of {surpluses:,} reported surpluses, at the benchmark",
        ),
        _slope(run),
    ]


def estimate_of_b(run: Run, spec: str) -> pd.Series | None:
    estimates = run.estimates
    lines = estimates[(estimates["spec"] == spec) & (estimates["term"] == "adj_ratio_duration")]
    return lines.iloc[0] if len(lines) else None


def is_clear(estimate: pd.Series) -> bool:
    return bool(estimate["p_value"] < _SIGNIFICANT_BELOW)


def _restated_obligations(latest: pd.DataFrame, run: Run) -> list[Headline]:
    """In the commonest currency alone, since amounts in different ones do not add."""
    if (totals := deficits_by_year(latest, run.data_issues)).empty:
        return []
    total = totals.set_index("currency").loc[commonest_currencies(totals)[0]]
    whose = counted(int(total["schemes"]), f"{total.name} scheme")
    if (amount_currency(latest) != latest["currency"]).any():
        whose = f"{counted(int(total['schemes']), 'scheme')} with amounts in {total.name}"
    whose += " only" if len(totals) > 1 else ""
    share = percent(total["hidden_deficit"] / total["obligation"], 1, signed=True)
    units = "" if in_whole_units(run.study) else " in the study's units"
    detail = f"at the benchmark: {total.name} {compact(total['hidden_deficit'])}{units}, over {whose}"
    return [Headline(f"{EXTRA_OBLIGATION}, {total['year']:.0f}", share, detail)]


def _slope(run: Run) -> Headline:
    label = "Rate on deficit ratio, b"
    if (line := estimate_of_b(run, "controls")) is None:
        return Headline(label, "Unknown", "it could not be estimated")
    verdict = brief_caution(run, "controls") or link_in_words(line, bias_of(run, "controls"))
    t = number(line["t"])
    return Headline(label, coefficient(line["estimate"]), f"t = {t}: {verdict}" if t else verdict)


def link_in_words(estimate: pd.Series, bias: MechanicalBias | None) -> str:
    """No stronger than the report's own test of whether b is mechanical."""
    if not is_clear(estimate):
        return "no clear link, over all years"
    if estimate["estimate"] < 0:
        return "weaker schemes choose lower rates, over all years"
    if bias is None:
        return "a link, not tested for benchmark error"
    if explained(bias) is not Explained.IN_PART:
        return "a link, but honest rates could give all of it"
    return f"a link, of which up to {mechanical_share(bias):.0%} could be mechanical"
