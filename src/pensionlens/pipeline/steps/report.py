"""Write `report.html`, and each of its tables and charts as a file."""

from pensionlens.compute.cores import side_task
from pensionlens.pipeline.steps import Artifacts
from pensionlens.reporting.report.page import CLOSING, OPENING, report_html, report_sections
from pensionlens.reporting.shared.blocks import Section
from pensionlens.reporting.shared.files import section_files
from pensionlens.runs.draft import Draft


def run(draft: Draft) -> Artifacts:
    sections = _saved(report_sections(draft, OPENING), draft)
    side_task().finish()
    sections += _saved(report_sections(draft, CLOSING), draft)
    draft.save_file("report.html", report_html(draft, sections))
    return {table.name: table.shown() for section in sections for table in section.tables}


def _saved(sections: list[Section], draft: Draft) -> list[Section]:
    for name, content in section_files(sections, draft.study.caveat):
        draft.save_file(name, content)
    return sections
