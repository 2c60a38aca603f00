"""Write `report.html`, and each of its tables and charts as a file."""

from pensionlens.pipeline.steps import Artifacts
from pensionlens.reporting.report.page import report_html, report_sections
from pensionlens.reporting.shared.files import section_files
from pensionlens.runs.draft import Draft


def run(draft: Draft) -> Artifacts:
    sections = report_sections(draft)
    for name, content in section_files(sections, draft.study.caveat):
        draft.save_file(name, content)
    draft.save_file("report.html", report_html(draft, sections))
    return {table.name: table.shown() for section in sections for table in section.tables}
