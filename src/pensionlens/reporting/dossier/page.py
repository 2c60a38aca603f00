"""A dossier's sections in order, and its file."""

from pathlib import Path

from pensionlens.errors import InputError
from pensionlens.reporting.assessment.page import assessment_block
from pensionlens.reporting.dossier import (
    alternatives,
    assumptions,
    decisions,
    finding,
    history,
    limits,
    questions,
    sources,
    working,
)
from pensionlens.reporting.dossier.bases import scheme_section
from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.shared.blocks import Section
from pensionlens.reporting.shared.html import render
from pensionlens.runs.manifest import MANIFEST, MANIFEST_HASH
from pensionlens.storage.atomic import replace_file
from pensionlens.storage.hashing import value_hash
from pensionlens.storage.text import safe_file_name

_STAMP_START = "<!-- pensionlens dossier, format 1: "
_ID_CHARACTERS = 40  # At four bytes each, they keep a name within a file system's 255.


def dossier_sections(case: Case) -> list[Section]:
    sections = [
        finding.section(case),
        decisions.section(case),
        questions.section(case),
        history.section(case),
        assumptions.section(case),
        working.section(case),
        alternatives.section(case),
        sources.section(case),
        scheme_section(case.run, case.row["scheme_id"]),
        limits.section(case),
    ]
    return [section for section in sections if section]


def dossier_html(case: Case) -> str:
    """The one-page assessment opens it, without its questions: the draft that follows has the sponsor's history."""
    return render(
        "dossier.html",
        title=f"Pension assumptions review: {case.title}",
        caveat=case.run.study.caveat,
        warnings=finding.first_warnings(case),
        standing=finding.standing(case),
        assessment=assessment_block(case.assessment, with_questions=False),
        sections=dossier_sections(case),
    )


def dossier_path(case: Case, out: Path | None, default_folder: Path) -> Path:
    """An `out` that is a folder, or has no suffix, takes a file named for the scheme and year."""
    target = (out or default_folder).resolve()
    if not out or target.is_dir() or not (target.suffix or target.exists()):
        # The hash keeps apart runs, and ids that differ only in case or in characters that a name cannot hold.
        scheme = safe_file_name(case.row["scheme_id"])[:_ID_CHARACTERS]
        target /= f"dossier-{scheme}-{case.row['year']}-{value_hash(_identity(case))[:8]}.html"
    if target.suffix.lower() not in (".html", ".htm"):
        remedy = "End the name in .html; a browser can save it as PDF."
        raise InputError("a dossier is an HTML file.", remedy, file=target)
    for folder in target.parents:
        if (folder / MANIFEST).exists() and (folder / MANIFEST_HASH).exists():
            remedy = "Give --out a place outside it."
            raise InputError(
                "this run folder is sealed, and a dossier is no part of it.", remedy, file=folder
            )
    return target


def save_dossier(case: Case, html: str, target: Path) -> None:
    """Only an unedited dossier on the same scheme from the same run is replaced."""
    if target.exists():
        there = target.read_bytes().decode(errors="replace") if target.is_file() else ""
        if there != _stamped(case, there.rpartition(_STAMP_START)[0]):
            problem = "this exists, and is not an unedited dossier on this scheme from this run."
            raise InputError(problem, "Give --out another name, or remove it.", file=target)
    replace_file(target, _stamped(case, html).encode())


def _identity(case: Case) -> list[str]:
    return [case.run.manifest.run_id, case.row["scheme_id"]]


def _stamped(case: Case, html: str) -> str:
    return f"{html}{_STAMP_START}{value_hash([*_identity(case), html])} -->\n"
