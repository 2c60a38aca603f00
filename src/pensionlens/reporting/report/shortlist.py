"""The sponsors worth a question now."""

import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.reporting.shared.blocks import Section, Table
from pensionlens.reporting.shared.coverage import of_sponsors
from pensionlens.reporting.shared.labels import compact, counted, percent
from pensionlens.reporting.shared.rows import scheme_names
from pensionlens.reporting.shared.units import money_units
from pensionlens.reviews.shortlists import run_shortlist
from pensionlens.runs.folder import Run
from pensionlens.screening.levers import LEVERS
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
    coverage = of_sponsors(run, listed)
    return " ".join(filter(None, [_how_many(listed, coverage.assessed), coverage.in_words("sponsor")]))


def _how_many(listed: pd.DataFrame, assessed: int) -> str:
    if not assessed:
        return "Nothing can be said of any sponsor."
    if listed.empty:
        return "None of the sponsors assessed stands out."
    old, strong = (~listed["is_recent"]).sum(), (listed["evidence"] == "strong").sum()
    return (
        f"{counted(len(listed), 'sponsor')} {'is' if len(listed) == 1 else 'are'} worth a question, "
        f"{f'{strong:,}' if strong else 'none'} on strong evidence"
        + (f"; for {old:,}, the accounts judged are not recent." if old else ".")
    )


def at_stake(rows: pd.DataFrame) -> pd.Series:
    amounts = rows["amount_at_stake"].map(compact).astype("str")
    return (amount_currency(rows) + " " + amounts).where(amounts != "", "")


def market_share(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else percent(share, 1)


def lever_columns(rows: pd.DataFrame) -> dict[str, pd.Series]:
    """Each other assumption that any row gives, as its gap to peers."""
    return {
        f"{words.capitalize()} gap (bp)": gaps.map("{:+z,.0f}".format, na_action="ignore").fillna("")
        for name, words in LEVERS.items()
        if (gaps := rows[f"{name}_gap_bp"]).notna().any()
    }


def _table(listed: pd.DataFrame, units: str) -> Table:
    top = listed.head(_ROWS_SHOWN)
    shares = top["amount_at_stake_mv"].map(market_share)
    columns = {
        "Rank": top["rank"].astype("str"),
        "Sponsor": scheme_names(top) + (" (" + top["scheme_id"] + ")").where(top["name"].notna(), ""),
        "Why": top["why"],
        "Evidence": top["evidence"].str.capitalize(),
        "At stake": at_stake(top),
        **({"Of market value": shares} if shares.any() else {}),
        **lever_columns(top),
    }
    more = [f"shortlist.csv and the workbook have all {len(listed):,}."] if len(top) < len(listed) else []
    return Table(
        "shortlist_top",
        "Whom to ask first",
        list(columns),
        pd.DataFrame(columns).to_numpy().tolist(),
        [" ".join([*more, SHORTLIST_RULE]), units],
        top,
        text_columns=4,
    )
