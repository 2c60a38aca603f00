"""The names, colours and stated assumptions of the valuation bases, for the report and the dossier."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from pensionlens.reporting.shared.charts import BLUE, GREEN, GREY, ORANGE, VERMILION
from pensionlens.restatement.bases import BASIS_RATES, salary_premium_bp
from pensionlens.study.model import Study
from pensionlens.valuation.approximation import MATERIAL_ERROR_PCT, understatement_pct

_COLOURS = dict(zip(BASIS_RATES, (GREY, BLUE, VERMILION, ORANGE, GREEN), strict=True))
_EXPECTED_RETURN_SOURCES = {
    "reported": "the rate that the sponsor reports",
    "amount": "the reported expected return over opening assets",
    "equity_share": "the government rate plus the equity share times an assumed premium of {premium}%",
}
_CREDITED_SOURCES = {
    "amount": "the reported expected return",
    "rate": "the reported expected rate on opening assets",
    "net_interest": "the opening discount rate on opening assets (from {year})",
}
_RISKLESS_SOURCES = {
    "government": "government rate",
    "benchmark": "AA rate (the study has no government curve for the currency; this understates the bias)",
}


def basis_names(study: Study) -> dict[str, str]:
    return {
        "reported": "Reported",
        "benchmark": ("Benchmark" if study.curves.local else "Peers' benchmark")
        if study.benchmark.method == "peers"
        else "AA benchmark",
        "government": "Government",
        "salary_risk": "Salary risk",
        "expected_return": "Expected return",
    }


def basis_scale(study: Study, bases: Sequence[str]) -> alt.Scale:
    """Each basis keeps its colour whichever others are shown."""
    names = basis_names(study)
    return alt.Scale(domain=[names[basis] for basis in bases], range=[_COLOURS[basis] for basis in bases])


def known_bases(rows: pd.DataFrame) -> list[str]:
    return [basis for basis in BASIS_RATES if rows[f"deficit_{basis}"].notna().any()]


def basis_notes(study: Study, rows: pd.DataFrame, workings: pd.DataFrame) -> list[str]:
    """What was assumed for these rows, and why a basis is absent."""
    settings, known = study.bases, known_bases(rows)
    notes = [
        "Each basis moves the reported obligation to its own rate by equation (4), at the scheme's duration. "
        "That treats the payments as one, so it understates the obligation, and more so the wider the gap "
        f"between the rates{_likely_shortfall(study, rows, known)}. A negative deficit is a surplus."
    ]
    if "government" in known:
        origin = (
            "Khorasanee's estimate for the UK" if settings.salary_risk_premium_bp is None else "the study's"
        )
        reach = (
            "the whole obligation, though only active members bear that risk, so the relief is the most it can be"
            if settings.salary_linked_pct == 100
            else f"{settings.salary_linked_pct:g}% of the obligation's duration"
        )
        notes.append(
            f"Salary risk adds a premium of {salary_premium_bp(settings):.0f} bp ({origin}) to the government "
            f"rate. It is applied to {reach}."
        )
    if beyond := int(workings["government_extrapolated"].sum()):
        notes.append(
            f"The government curve is held flat beyond its range for {beyond:,} of the scheme-years."
        )
    if "expected_return" in known:
        sources = _used(_EXPECTED_RETURN_SOURCES, workings["expected_return_source"])
        notes.append(
            f"The expected return is {sources.format(premium=settings.equity_premium_pct)}. "
            "It is a funding basis, which counts a risk premium before it is earned."
        )
    return [*notes, *_absences(known, rows)]


def _likely_shortfall(study: Study, rows: pd.DataFrame, known: Sequence[str]) -> str:
    rate, names = rows["discount_rate_pct"], basis_names(study)
    medians_pct = {
        names[basis]: understatement_pct(
            100 * (rate - rows[BASIS_RATES[basis]]), rows["duration_years"], rate
        ).median()
        for basis in known
    }
    material = [f"{name} {pct:.0f}%" for name, pct in medians_pct.items() if pct >= MATERIAL_ERROR_PCT]
    return f" (the likely shortfall at the median: {'; '.join(material)})" if material else ""


def _absences(known: Sequence[str], rows: pd.DataFrame) -> list[str]:
    if rows["duration_years"].isna().all():
        return ["Without a duration, only the reported basis can be shown."]
    reasons = {
        "benchmark": "The benchmark basis is absent: there is no benchmark for the year-end.",
        "government": "The government and salary-risk bases are absent: the run has no government curve "
        "for the currency and year-end.",
        "expected_return": "The expected-return basis is absent: no usable expected return is reported.",
    }
    return [reason for basis, reason in reasons.items() if basis not in known]


def bias_notes(study: Study, workings: pd.DataFrame) -> list[str]:
    """`workings` are those of the rows that have an earnings bias."""
    settings = study.bases
    credited = _used(_CREDITED_SOURCES, workings["credited_source"]).format(
        year=settings.net_interest_from_year
    )
    tax = f"Tax at {settings.tax_rate_pct:g}%" if settings.tax_rate_pct else "No tax"
    notes = [
        f"The return credited is {credited}. The riskless rate is the {settings.riskless_maturity_years:g}-year "
        f"{_used(_RISKLESS_SOURCES, workings['riskless_source'])} at the previous year-end.",
        f"{tax} is taken off the bias before it is divided by net income, which must be positive.",
    ]
    if settings.net_interest_from_year is None:
        notes.append(
            "The accounts are taken to credit the expected return, as US GAAP does. IAS 19 has credited only the "
            "discount rate since 2013: for such sponsors, set net_interest_from_year under [bases]."
        )
    return notes


def why_no_bias(workings: pd.DataFrame) -> str:
    if workings["opening_assets"].isna().all():
        lack = "the assets of a year earlier"
    elif workings["credited_return"].isna().all():
        lack = "an expected return on plan assets"
    else:
        lack = "a market curve for the previous year-end"
    return f"Gold's earnings bias is not given: it needs {lack}."


def _used(wording: dict[str, str], sources: pd.Series) -> str:
    present = set(sources.dropna().unique())
    return ", or else ".join(words for source, words in wording.items() if source in present)
