"""What reviewers have decided on this scheme."""

from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.shared.blocks import Section, Table
from pensionlens.reporting.shared.decisions import decision_in_words
from pensionlens.reviews.decisions import standings, with_decisions


def present_decision(case: Case) -> str:
    own = with_decisions(case.years[["scheme_id"]], case.years, case.decisions)
    return decision_in_words(own.loc[case.row.name])


def section(case: Case) -> Section | None:
    if not case.decisions:
        return None
    rows = [
        [made.decided_at[:10], made.decided_by, str(made.year), made.status, standing, made.note]
        for made, standing in zip(case.decisions, standings(case.decisions, case.years), strict=True)
    ]
    header = ["Date", "Who", "Accounts", "Status", "In this run", "Note"]
    note = "These are the reviewers' own notes. For a copy without them, give --no-decisions."
    table = Table("decisions", "The trail", header, rows, [note], text_columns=len(header))
    return Section("decisions", "Decisions", [*filter(None, [present_decision(case)]), table])
