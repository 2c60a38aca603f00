"""The dossier as one self-contained page."""

from pensionlens.reporting.blocks import Section
from pensionlens.reporting.dossier import (
    alternatives,
    decisions,
    finding,
    history,
    levers,
    limits,
    questions,
    sources,
    working,
)
from pensionlens.reporting.dossier.bases import scheme_section
from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.html import render


def dossier_sections(case: Case) -> list[Section]:
    warnings = finding.first_warnings(case)
    sections = [
        Section("market", "Read this first", warnings) if warnings else None,
        finding.section(case),
        decisions.section(case),
        questions.section(case),
        history.section(case),
        levers.section(case),
        working.section(case),
        alternatives.section(case),
        sources.section(case),
        scheme_section(case.run, case.row["scheme_id"]),
        limits.section(case),
    ]
    return [section for section in sections if section]


def dossier_html(case: Case) -> str:
    title = f"Discount rate review: {case.title}"
    return render("dossier.html", title=title, caveat=case.run.study.caveat, sections=dossier_sections(case))
