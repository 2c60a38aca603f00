"""Flag each scheme-year, and rank those worth a question."""

from pensionlens.domain.unused_accounts import later_unused_years
from pensionlens.pipeline.steps import Artifacts
from pensionlens.runs.draft import Draft
from pensionlens.screening.shortlist import shortlist
from pensionlens.screening.stage import screen
from pensionlens.screening.summary import summarise
from pensionlens.screening.watchlist import watchlist

_ROWS_IN_ARTIFACT = 25


def run(draft: Draft) -> Artifacts:
    settings = draft.study.screen
    screened = screen(draft.scheme_years, draft.data_issues, draft.curves, settings)
    panel = draft.scheme_years.join(screened.columns)
    ranked = watchlist(panel)
    draft.save_scheme_years(panel)
    draft.save_table("screen_working", screened.working)
    draft.save_table("watchlist", ranked)
    draft.save_csv("watchlist.csv", ranked)
    later = later_unused_years(panel, draft.table("unused_accounts"))
    listed = shortlist(panel.join(screened.working).assign(later_unused_year=later), settings)
    draft.save_table("shortlist", listed)
    draft.save_csv("shortlist.csv", listed)
    draft.save_detail("screen", summarise(panel, settings))
    shown = ["rank", "scheme_id", "year", "flag", "discretion_bp", "peer_gap_bp", "hidden_deficit"]
    return {"watchlist": ranked[shown].head(_ROWS_IN_ARTIFACT)}
