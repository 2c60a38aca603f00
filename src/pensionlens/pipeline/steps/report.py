"""Write `report.html`, and each of its tables and charts as a file."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from pensionlens.compute.cores import side_task
from pensionlens.pipeline.steps import Artifacts
from pensionlens.reporting.report.page import CLOSING, OPENING, report_html, report_sections
from pensionlens.reporting.shared.blocks import Section
from pensionlens.reporting.shared.files import section_files
from pensionlens.runs.draft import Draft


def run(draft: Draft) -> Artifacts:
    # Saving is mostly waiting for charts to be drawn, so it goes on while later sections are made.
    with ThreadPoolExecutor(1) as saver:
        sections = list(saver.map(partial(_saved, draft), _sections(draft)))
    draft.save_file("report.html", report_html(draft, sections))
    return {table.name: table.shown() for section in sections for table in section.tables}


def _sections(draft: Draft) -> Iterator[Section]:
    for module in (*OPENING, *CLOSING):
        if module in CLOSING:
            side_task().finish()
        yield from report_sections(draft, [module])


def _saved(draft: Draft, section: Section) -> Section:
    for name, content in section_files([section], draft.study.caveat):
        draft.save_file(name, content)
    return section
