"""A screened scheme-year as one line an input column: reported, expected, verdict and effect."""

from dataclasses import dataclass, fields, replace
from enum import StrEnum

import numpy as np
import pandas as pd

from pensionlens.references.expected import Expected, Known, NoReference, expected
from pensionlens.screening.assumptions import CPI, DISCOUNT, INFLATION, LIFE, SALARY_GROWTH, Assumption
from pensionlens.screening.findings import Finding, findings
from pensionlens.screening.flags import UNUSUAL_Z, Flag
from pensionlens.screening.footing import TAKEN_AS_CPI
from pensionlens.study.analysis import ScreenSettings

NOT_DISCLOSED = "not_disclosed"
INDICES = ("rpi_rate", "cpi_rate", "inflation_rate")
_LIVES = {"life_expectancy_male": "men", "life_expectancy_female": "women"}


class Status(StrEnum):
    JUDGED = "judged"
    DOUBTED = "doubted"  # Compared, but the figure may be wrong or of another kind.
    WITHIN_ERROR = "within_error"  # The gap is large, but no larger than the benchmark's own error.
    NO_REFERENCE = "no_reference"
    NOT_READ = "not_read"  # The report speaks of it, but no figure could be read surely.
    NOT_DISCLOSED = "not_disclosed"
    NOT_GIVEN = "not_given"  # Absent from a study's data, which does not say why.


@dataclass(frozen=True)
class Line:
    name: str  # The input column.
    words: str
    unit: str  # `pct` or `years`.
    status: Status
    verdict: str  # A flag's word, which is `uncertain` unless the line is judged; or `not_disclosed`.
    reported: float | None = None
    expected: float | None = None
    expected_low: float | None = None  # Outside this range it is not in line.
    expected_high: float | None = None
    effect_pct: float | None = None  # How much larger the obligation is at the expected value.
    effect: float | None = None
    priced_by: str = ""  # `own`, `duration` or `typical`.
    peer_count: int = 0
    reference: str = ""  # Without peers: what the expected value is built on, and the evidence for it.
    evidence: str = ""
    thin: bool = False
    reason: str = ""  # Why it is not judged.

    @property
    def topic(self) -> str:
        """As a sentence names it."""
        whose = {f"life_expectancy_{sex}": f"{sex} life expectancy" for sex in ("male", "female")}
        return whose.get(self.name, "inflation" if self.name == "inflation_rate" else self.words)


def lines(row: pd.Series, settings: ScreenSettings) -> list[Line]:
    """Blank assumptions are included, but for those that only UK schemes are expected to give."""
    found = {finding.assumption: finding for finding in findings(row)}
    listed = []
    for name, (assumption, words) in _inputs(row).items():
        reported = known(row, name if assumption is LIFE else f"{name}_pct")
        line = Line(name, words, assumption.unit, Status.NOT_GIVEN, NOT_DISCLOSED)
        if reported is not None:
            line = replace(line, status=Status.NO_REFERENCE, verdict=Flag.UNCERTAIN, reported=reported)
            listed.append(_compared(line, assumption, found.get(assumption), row, settings))
        elif row["currency"] == "GBP" or assumption in (DISCOUNT, SALARY_GROWTH):
            listed.append(line)
    return listed


def known(row: pd.Series, column: str) -> float | None:
    """A figure that may be blank, or absent from a run of an earlier release."""
    value = row.get(column)
    return None if pd.isna(value) else float(value)


def _inputs(row: pd.Series) -> dict[str, tuple[Assumption, str]]:
    prices = {"rpi_rate": (INFLATION, "RPI inflation"), "cpi_rate": (CPI, "CPI inflation")}
    if row.get("inflation_index") == TAKEN_AS_CPI:
        prices = {"inflation_rate": (CPI, "inflation (taken to be CPI)")}
    elif known(row, "rpi_rate_pct") is None and known(row, "inflation_rate_pct") is not None:
        words = "inflation (taken to be RPI)" if row["currency"] == "GBP" else "inflation"
        prices = {"inflation_rate": (INFLATION, words), "cpi_rate": prices["cpi_rate"]}
    age = known(row, "life_expectancy_age")
    at = "" if age is None else f" at {age:g}"
    return {
        "discount_rate": (DISCOUNT, "discount rate"),
        **prices,
        "salary_growth_rate": (SALARY_GROWTH, "salary growth"),
        **{name: (LIFE, f"life expectancy of {whom}{at}") for name, whom in _LIVES.items()},
    }


def _compared(
    line: Line, assumption: Assumption, finding: Finding | None, row: pd.Series, settings: ScreenSettings
) -> Line:
    reference = None if assumption is DISCOUNT else _reference(line.name, assumption, row)
    if finding is None:
        return replace(line, reason=_why_not(assumption, reference, row))
    centre, share, flag = finding.expected, 1.0, finding.flag
    if assumption is LIFE:
        centre, share = _one_sex(line.name, finding, row)
    below = above = reach = _reach(finding, row, settings)
    if assumption is DISCOUNT and not finding.peer_count:
        below = max(reach, (row["discretion_high_bp"] - row["discretion_bp"]) / 100)
        above = max(reach, (row["discretion_bp"] - row["discretion_low_bp"]) / 100)
    if np.isnan(finding.effect_pct) or (assumption is DISCOUNT and not row.get("reliable", True)):
        line = replace(line, status=Status.DOUBTED)
    elif assumption is DISCOUNT and flag == Flag.UNCERTAIN and _within_error(finding, row):
        line = replace(line, status=Status.WITHIN_ERROR)
    else:
        if assumption is LIFE:  # The sexes are judged on their mean, and one of them can lie apart from it.
            is_within = abs(row[line.name] - centre) < reach
            flag = Flag.IN_LINE if is_within else Flag.UNCERTAIN if flag == Flag.IN_LINE else flag
        line = replace(line, status=Status.JUDGED, verdict=flag)
    if not finding.peer_count and isinstance(reference, Expected):
        line = replace(line, reference=reference.reference, evidence=reference.evidence, thin=reference.thin)
    effect_pct, effect = (
        None if np.isnan(x) else float(share * x) for x in (finding.effect_pct, finding.amount)
    )
    return replace(
        line,
        expected=float(centre),
        expected_low=float(centre - below),
        expected_high=float(centre + above),
        effect_pct=effect_pct,
        effect=effect,
        priced_by=finding.priced_by,
        peer_count=finding.peer_count,
    )


def _within_error(finding: Finding, row: pd.Series) -> bool:
    return not finding.peer_count and row["discretion_low_bp"] < 0 < row["discretion_high_bp"]


def _reach(finding: Finding, row: pd.Series, settings: ScreenSettings) -> float:
    """How far from the expected value the screen still calls a figure in line, in percent or years."""
    assumption, gap = finding.assumption, abs(finding.reported - finding.expected)
    threshold = assumption.thresholds * settings.threshold_bp / 100
    z = known(row, assumption.z)
    ordinary = max(threshold, UNUSUAL_Z * gap / abs(z)) if z else threshold
    # Among many outliers the test of chance passes sooner, and a very wide gap is never ordinary.
    return threshold if finding.flag != Flag.IN_LINE and gap < ordinary else ordinary


def _one_sex(name: str, finding: Finding, row: pd.Series) -> tuple[float, float]:
    """One sex's expected years, and its share of the effect: the mean's, spread by the usual gap between them."""
    given = [sex for sex in _LIVES if known(row, sex) is not None]
    references = {sex: _reference(sex, LIFE, row) for sex in given}
    usual = {sex: found.value for sex, found in references.items() if isinstance(found, Expected)}
    usual = usual if len(usual) == len(given) else {sex: row[sex] for sex in given}
    centre = finding.expected + usual[name] - float(np.mean(list(usual.values())))
    both = len(given) * (finding.reported - finding.expected)
    return centre, (row[name] - centre) / both if abs(both) > 1e-9 else 1 / len(given)


def _reference(name: str, assumption: Assumption, row: pd.Series) -> Expected | NoReference:
    """An unnamed rate of inflation is compared as the index that the screen took it for."""
    figures = {field.name: known(row, field.name) for field in fields(Known) if field.type is not str}
    rpi = None if row.get("inflation_index") == TAKEN_AS_CPI else figures["inflation_rate_pct"]
    figures |= {"rpi_rate_pct": figures["rpi_rate_pct"] or rpi, "inflation_rate_pct": None}
    if name == "inflation_rate":
        name = "cpi_rate" if assumption is CPI else "rpi_rate"
    return expected(name, row["year_end"], row["currency"], Known(**figures))  # type: ignore[arg-type]


def _why_not(assumption: Assumption, reference: Expected | NoReference | None, row: pd.Series) -> str:
    if isinstance(reference, NoReference):
        return reference.reason
    if assumption is DISCOUNT or known(row, "discretion_bp") is None:
        return f"There is no benchmark yield for {row['month_end']:%B %Y}."
    return "It was not compared."
