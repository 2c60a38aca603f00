"""Inflation and salary growth beside the peers'."""

import pandas as pd

from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.dossier.wording import basis_points
from pensionlens.reporting.shared.blocks import Section, Table
from pensionlens.reporting.shared.labels import number
from pensionlens.screening.levers import LEVERS

_ABOUT = (
    "Pensions grow with prices and pay, so the obligation depends on the discount rate net of them. An ordinary "
    "discount rate can hide a high net rate. These figures do not change the flag: workforces differ, and so do "
    "the price indices that sponsors quote."
)


def section(case: Case) -> Section | None:
    given = [name for name in LEVERS if case.years.get(f"{name}_rate_pct", pd.Series()).notna().any()]
    tables = [_table(case, name) for name in given]
    return Section("levers", "The other assumptions", [_ABOUT, *tables]) if given else None


def lever_findings(case: Case) -> list[str]:
    row = case.row
    return [
        f"It assumes {words} of {row[f'{name}_rate_pct']:.2f}%, against {_peers_pct(row, name):.2f}% for its "
        f"peers. Net of that, its gap to peers is {basis_points(row[f'net_of_{name}_gap_bp'])} bp."
        for name, words in LEVERS.items()
        if pd.notna(row.get(f"{name}_gap_bp"))
    ]


def _peers_pct(row: pd.Series, name: str) -> float:
    return float(row[f"{name}_rate_pct"] - row[f"{name}_gap_bp"] / 100)


def _table(case: Case, name: str) -> Table:
    others = case.peers[f"{name}_rate_pct"].dropna()
    first, last = others.quantile([0.25, 0.75])
    spread = f"In {case.row['year']} the middle half of its peers assumed {first:.2f}% to {last:.2f}%."
    return Table(
        name,
        LEVERS[name].capitalize(),
        ["Year-end", "Assumed (%)", "Peers' median (%)", "Gap (bp)", "Peer gap of the rate (bp)", "Net (bp)"],
        [
            [
                f"{row['year_end']:%Y-%m-%d}",
                number(row[f"{name}_rate_pct"]),
                number(_peers_pct(row, name)),
                *(basis_points(row[f"{gap}_gap_bp"]) for gap in (name, "peer", f"net_of_{name}")),
            ]
            for _, row in case.years.dropna(subset=f"{name}_rate_pct").iterrows()
        ],
        [spread] if len(others) >= case.run.study.screen.min_peers else [],
    )
