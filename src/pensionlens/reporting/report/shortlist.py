"""The sponsors worth a question now."""

import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.reporting.shared.assumptions import grounds_in_words, heading
from pensionlens.reporting.shared.blocks import Section, Table
from pensionlens.reporting.shared.coverage import assessed_in_words, sponsor_causes, unused_in_words
from pensionlens.reporting.shared.labels import compact, name_and_id, percent
from pensionlens.reporting.shared.units import money_units
from pensionlens.reviews.shortlists import run_shortlist
from pensionlens.runs.folder import Run
from pensionlens.screening.assumptions import DISCOUNT
from pensionlens.screening.shortlist import SHORTLIST_RULE
from pensionlens.screening.summary import NOT_PROOF

_ROWS_SHOWN = 10


def section(run: Run) -> Section:
    listed = run_shortlist(run)
    opening = extent(listed, run)
    blocks: list[str | Table] = (
        [f"{opening} {NOT_PROOF}", _table(listed, money_units(run.study))] if len(listed) else [opening]
    )
    return Section("shortlist", "Shortlist", blocks)


def extent(listed: pd.DataFrame, run: Run) -> str:
    causes = sponsor_causes(run, listed)
    sentences = [assessed_in_words(causes, "sponsor"), _how_many(listed, (causes == "").sum())]
    return " ".join(filter(None, [*sentences, unused_in_words(run)]))


def _how_many(listed: pd.DataFrame, assessed: int) -> str:
    if not assessed:
        return "Nothing can be said of any sponsor."
    if listed.empty:
        return "None of those assessed stands out."
    old, strong = (~listed["is_recent"]).sum(), (listed["evidence"] == "strong").sum()
    return (
        f"Of those assessed, {len(listed):,} {'is' if len(listed) == 1 else 'are'} worth a question, "
        f"{f'{strong:,}' if strong else 'none'} on strong evidence"
        + (f"; for {old:,}, the accounts judged are not recent." if old else ".")
    )


def at_stake(rows: pd.DataFrame) -> pd.Series:
    amounts = rows["amount_at_stake"].map(compact).astype("str")
    return (amount_currency(rows) + " " + amounts).where(amounts != "", "")


def market_share(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else percent(share, 1)


def _table(listed: pd.DataFrame, units: str) -> Table:
    top = listed.head(_ROWS_SHOWN)
    shares, grounds = top["amount_at_stake_mv"].map(market_share), grounds_in_words(top)
    columns = {
        "Rank": top["rank"].astype("str"),
        "Sponsor": top["name"].combine(top["scheme_id"], name_and_id),
        "Why": top["why"],
        **({"Grounds": grounds} if (grounds != heading(DISCOUNT)).any() else {}),
        "Evidence": top["evidence"].str.capitalize(),
        "At stake": at_stake(top),
        **({"Of market value": shares} if shares.any() else {}),
    }
    more = [f"shortlist.csv and the workbook have all {len(listed):,}."] if len(top) < len(listed) else []
    return Table(
        "shortlist_top",
        "Whom to ask first",
        list(columns),
        pd.DataFrame(columns).to_numpy().tolist(),
        [" ".join([*more, SHORTLIST_RULE]), units],
        top,
        text_columns=list(columns).index("At stake"),
    )
