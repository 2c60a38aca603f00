"""Write the scheme table and the data issues in their final form."""

from pensionlens.domain.data_issues import ISSUE_COLUMNS
from pensionlens.pipeline.steps import Artifacts
from pensionlens.runs.draft import Draft

_LEADING = [
    *("scheme_id", "year_end", "year", "currency", "discount_rate_pct", "obligation", "plan_assets"),
    *("duration_years", "duration_source", "benchmark_rate_pct", "discretion_bp", "deficit_ratio"),
    *("adj_ratio_duration", "adj_ratio_perpetual", "adj_ratio_fixed", "hidden_deficit", "in_sample"),
    *("peer_gap_bp", "flag"),
]


def run(draft: Draft) -> Artifacts:
    panel = draft.scheme_years
    panel = panel[[*_LEADING, *panel.columns.drop(_LEADING)]]
    draft.save_scheme_years(panel.assign(caveat=draft.study.caveat), final=True)
    draft.save_csv("scheme_years.csv", panel)
    draft.save_csv("data_issues.csv", draft.data_issues[ISSUE_COLUMNS])
    return {}
