"""The whole basis: how each assumption compares, whose sum is largest, and whose high rate is offset."""

import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.reporting.shared.assumptions import ABOUT, compared, effect, heading, in_words
from pensionlens.reporting.shared.blocks import Section, Table
from pensionlens.reporting.shared.coverage import latest_accounts
from pensionlens.reporting.shared.labels import compact, counted, number
from pensionlens.reporting.shared.rows import FLAG_LABELS, scheme_names
from pensionlens.reporting.shared.units import money_units
from pensionlens.runs.folder import Run
from pensionlens.screening.assumptions import BASIS, DISCOUNT, Assumption
from pensionlens.screening.flags import Flag
from pensionlens.screening.pricing import OWN

_ROWS_SHOWN = 10


def section(run: Run) -> Section | None:
    """None where only the discount rate could be compared."""
    panel = run.scheme_years
    if len(parts := compared(panel)) < 2:
        return None
    latest = _summed(run, latest_accounts(panel)).sort_values(BASIS.effect, ascending=False, kind="stable")
    offset = latest[latest["offset_by"].notna()].sort_values(DISCOUNT.effect, ascending=False, kind="stable")
    tables = [
        _overview(panel, parts, run.table("screen_working")["reliable"]),
        _sponsors(run, "basis_top", "The largest sums", latest[latest[BASIS.effect] > 0], parts),
        _sponsors(run, "basis_offsets", "High discount rates that are offset elsewhere", offset, parts),
    ]
    return Section("assumptions", "The whole basis", [ABOUT, *(table for table in tables if table.rows)])


def finding(run: Run) -> str:
    if BASIS.flag not in run.scheme_years:
        return ""
    if (rows := _summed(run, run.scheme_years)).empty:
        return "No assumption but the discount rate could be compared."
    aggressive = rows[BASIS.flag] == Flag.AGGRESSIVE
    unseen = (aggressive & (rows["flag"] != Flag.AGGRESSIVE)).sum()
    beyond = f", of which the discount rate alone would miss {unseen:,}" if unseen else ""
    return (
        f"Other assumptions could be added to the discount rate in {len(rows):,} of "
        f"{counted(len(run.scheme_years), 'scheme-year')}; the rest give none that could be compared, or were not "
        f"assessed. The sum is aggressive in {aggressive.sum():,}{beyond}. A high rate is offset by more cautious "
        f"assumptions in {rows['offset_by'].count():,}."
    )


def _summed(run: Run, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[(rows["basis_parts"] > 1) & run.table("screen_working")["reliable"].loc[rows.index]]


def _overview(panel: pd.DataFrame, parts: list[Assumption], reliable: pd.Series) -> Table:
    def line(each: Assumption) -> list[str]:
        priced = panel[panel[each.effect].notna() & (reliable | (each is not DISCOUNT))]
        counts = [
            *(len(priced), len(panel) - len(priced), (priced[each.priced_by] == OWN).sum()),
            *((priced[each.flag] == flag).sum() for flag in (Flag.AGGRESSIVE, Flag.PRUDENT)),
        ]
        low, high = priced[each.effect].quantile([0.25, 0.75])
        return [heading(each), *(number(count, 0) for count in counts), f"{effect(low)} to {effect(high)}"]

    header = ["Assumption", "Compared", "Not compared", "Priced by own sensitivity", "Aggressive", "Prudent"]
    note = (
        "Counts are of scheme-years. One is not compared if the figure is missing or doubted, or there is no benchmark "
        "or nothing to compare it with. Without a sensitivity of its own, a discount rate is priced by the duration, "
        "and another assumption by a typical sensitivity."
    )
    return Table(
        "assumptions", "Each assumption", [*header, "Middle half of effects"], list(map(line, parts)), [note]
    )


def _sponsors(run: Run, name: str, title: str, rows: pd.DataFrame, parts: list[Assumption]) -> Table:
    top = rows.head(_ROWS_SHOWN)
    offsets = {"Offset by": top["offset_by"].map(in_words)} if name == "basis_offsets" else {}
    words = {
        "Sponsor": scheme_names(top),
        "Year": top["year"].astype("str"),
        "The sum is": top[BASIS.flag].map(FLAG_LABELS),
        **offsets,
    }
    figures = {heading(each): top[each.effect].map(effect) for each in parts} | {
        "Sum": top[BASIS.effect].map(effect),
        "Amount": amount_currency(top) + " " + top["basis_amount"].map(compact).astype("str"),
    }
    extent = f"The first {len(top)} of {len(rows):,}; scheme_years.csv has them all. " * (
        len(top) < len(rows)
    )
    kept = ["scheme_id", "name", "year", BASIS.flag, "offset_by", *(each.effect for each in (*parts, BASIS))]
    return Table(
        name,
        title,
        [*words, *figures],
        pd.DataFrame(words | figures).to_numpy().tolist(),
        [
            f"{extent}Each is from the sponsor's latest accounts, in percent of the obligation.",
            money_units(run.study),
        ],
        top[[*kept, "basis_amount"]],
        text_columns=len(words),
    )
