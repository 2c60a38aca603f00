"""An assessment as one A4 sheet: a block that another page can hold, and a file of its own."""

from pathlib import Path

from markupsafe import Markup

from pensionlens.assessment.records import Assessment
from pensionlens.errors import InputError
from pensionlens.reporting.assessment import cells
from pensionlens.reporting.shared.html import render
from pensionlens.runs.manifest import MANIFEST, MANIFEST_HASH
from pensionlens.storage.atomic import replace_file
from pensionlens.storage.hashing import value_hash
from pensionlens.storage.text import safe_file_name

_STAMP_START = "<!-- pensionlens assessment, format 1: "
_LONGEST_NAME, _LONGEST_FILE_NAME = 140, 70
# The type shrinks as the words grow, so that they fill one sheet at most. Measured in Chromium.
_LARGEST_POINTS, _CHARACTERS_AT_LARGEST, _SHRINKAGE = 9.0, 3000, 0.33


def assessment_block(assessment: Assessment, with_questions: bool = True) -> Markup:
    """HTML that brings its own styles, all under the class `assessment`. Its title is an `h1`."""
    rows = cells.assumption_rows(assessment)
    questions = assessment.questions * with_questions
    words = [
        assessment.summary,
        *questions,
        *assessment.notes,
        2 * assessment.name[:_LONGEST_NAME],
        assessment.caveat,
    ]
    length = sum(map(len, words)) + sum(len(row.compared_with + row.quotation) for row in rows)
    return Markup(
        render(
            "assessment_block.html",
            assessment=assessment,
            name=_shortened(assessment.name, _LONGEST_NAME),
            report=_shortened(assessment.report, _LONGEST_FILE_NAME),
            subtitle=cells.subtitle(assessment),
            rows=rows,
            total=cells.total_row(assessment),
            position=cells.position_rows(assessment),
            position_notes=cells.position_notes(assessment),
            amounts=dict.fromkeys(map(cells.quotation, assessment.amount_sources.values())),
            questions=questions,
            not_proof=cells.NOT_PROOF,
            points=round(_LARGEST_POINTS * min(_CHARACTERS_AT_LARGEST / length, 1) ** _SHRINKAGE, 1),
        )
    )


def assessment_html(assessment: Assessment) -> str:
    title = f"{assessment.name}: pension assumptions at {assessment.year_end}"
    return render(
        "assessment.html", title=title, caveat=assessment.caveat, block=assessment_block(assessment)
    )


def default_page(assessment: Assessment, folder: Path) -> Path:
    return folder / f"assessment-{safe_file_name(assessment.name)[:40]}-{assessment.year_end}.html"


def check_page_path(target: Path) -> None:
    """Only an unedited assessment is replaced: the name could be that of a report, or of a page with notes in it."""
    if target.suffix.lower() not in (".html", ".htm"):
        remedy = "End the name in .html; a browser can save it as PDF."
        raise InputError("an assessment is an HTML file.", remedy, file=target)
    for folder in target.resolve().parents:
        if (folder / MANIFEST).exists() and (folder / MANIFEST_HASH).exists():
            raise InputError("this run folder is sealed.", "Give --out a place outside it.", file=folder)
    if target.exists():
        there = target.read_bytes().decode(errors="replace") if target.is_file() else "a folder"
        if there and there != _stamped(there.rpartition(_STAMP_START)[0]):
            problem = "this exists, and is not an unedited assessment."
            raise InputError(problem, "Give --out another name, or remove it.", file=target)


def save_assessment(assessment: Assessment, target: Path) -> None:
    check_page_path(target)
    replace_file(target.resolve(), _stamped(assessment_html(assessment)).encode())


def _stamped(html: str) -> str:
    return f"{html}{_STAMP_START}{value_hash(html)} -->\n"


def _shortened(text: str, characters: int) -> str:
    return text if len(text) <= characters else f"{text[: characters - 1]}…"
