"""Read the scheme files."""

from pensionlens.domain.unused_accounts import unused_accounts
from pensionlens.filings.job.outputs import read_citations, read_reports_without_rows
from pensionlens.ingest.reading import read_schemes
from pensionlens.pipeline.steps import Artifacts
from pensionlens.runs.draft import Draft


def run(draft: Draft) -> Artifacts:
    ingested = read_schemes(draft.study)
    draft.save_scheme_years(ingested.schemes)
    draft.add_issues(ingested.issues)
    draft.save_detail("ingest", ingested.summary)
    if files := draft.study.find(draft.study.schemes.citations):
        draft.save_table("citations", read_citations(files))
    unread = draft.study.find(draft.study.schemes.unread)
    reports = read_reports_without_rows(unread) if unread else None
    draft.save_table("unused_accounts", unused_accounts(ingested.unusable, reports))
    return {"ingest-issues": ingested.issues.groupby(["action", "column"]).size().reset_index(name="rows")}
