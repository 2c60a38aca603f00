"""The watchlist, followed by the other scheme-years, to sort and search."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.reporting.shared.assumptions import compared, effect
from pensionlens.reporting.shared.blocks import Explorer, Section, Table
from pensionlens.reporting.shared.cautions import screen_notes
from pensionlens.reporting.shared.labels import EXTRA_OBLIGATION, compact, counted, number, percent
from pensionlens.reporting.shared.rows import (
    FLAG_LABELS,
    cut_note,
    first_rows,
    packed_numbers,
    packed_text,
    scheme_names,
)
from pensionlens.reporting.shared.units import money_units
from pensionlens.runs.folder import Run
from pensionlens.screening.assumptions import BASIS
from pensionlens.screening.summary import rule_in_words
from pensionlens.screening.watchlist import RANKING
from pensionlens.valuation.approximation import error_matters, understatement_pct

MOST_ROWS = 15_000
_ROWS_IN_STILL = 20
_TERMS = (
    "Discretion is the rate less the benchmark, and the peer gap is discretion less that of the peers. The extra "
    "obligation is its rise at the benchmark. The amount at stake is its rise at the peers' "
    "discretion, or at the benchmark where there are no peers or all are far from the market. MV is the "
    "sponsor's market value. The whole basis, where shown, is the rise on the peers' assumptions throughout."
)


def section(run: Run) -> Section:
    rows, listed = first_rows(run, MOST_ROWS), len(run.table("watchlist"))
    cut = cut_note(
        len(rows),
        len(run.scheme_years),
        "scheme-years are on this page: the watchlist from its top, then the latest of the rest",
        "scheme_years.csv",
    )
    columns = _columns(rows)
    is_latest = rows["year"] == run.scheme_years.groupby("scheme_id")["year"].transform("max").loc[rows.index]
    data = {
        "rows": rows.index.tolist(),
        "flags": packed_text(rows["flag"]),
        "filters": {
            "Flag": packed_text(rows["flag"].map(FLAG_LABELS)),
            **{name.title(): packed_text(rows[name]) for name in ("year", "industry", "currency")},
            "History": packed_text(
                is_latest.map({True: "Each scheme's latest year", False: "Earlier years"})
            ),
        },
        "columns": [_packed_column(title, *parts) for title, parts in columns.items()],
        "reasons": packed_text(rows["flag_reasons"]),
        "facts": {label: packed_text(text) for label, text in _facts(rows).items()},
    }
    units = money_units(run.study)
    still = _still(rows, columns, listed, units)
    about = [rule_in_words(run.study.screen), " ".join([*screen_notes(run), units])]
    return Section(
        "watchlist", "Watchlist", [*about, *cut, Explorer("watchlist", data, still, [RANKING, _TERMS])]
    )


_Column = tuple[pd.Series, pd.Series | None, pd.Series]  # Its text, a smaller second line, and its sort key.


def _columns(rows: pd.DataFrame) -> dict[str, _Column]:
    names = scheme_names(rows)
    described = rows["scheme_id"].where(names != rows["scheme_id"], "") + (" · " + rows["industry"]).fillna(
        ""
    )
    flag_order = rows["flag"].map({flag: place for place, flag in enumerate(FLAG_LABELS)})
    stance = _text(rows["stance_years"], lambda years: f"{years:.0f} years running" if years > 1 else "")
    return {
        "Rank": (_text(rows["rank"], lambda rank: number(rank, 0)), None, rows["rank"]),
        "Scheme": (names, described.str.removeprefix(" · "), names.str.casefold().rank(method="dense")),
        "Year-end": (rows["year_end"].dt.strftime("%Y-%m-%d"), None, rows["year_end"].rank(method="dense")),
        "Flag": (rows["flag"].map(FLAG_LABELS), stance, flag_order),
        "Rate (%)": (_text(rows["discount_rate_pct"], number), None, rows["discount_rate_pct"]),
        "Benchmark (%)": (_text(rows["benchmark_rate_pct"], number), None, rows["benchmark_rate_pct"]),
        "Discretion (bp)": _gap_column(rows, "discretion"),
        "Peer gap (bp)": _gap_column(rows, "peer_gap"),
        EXTRA_OBLIGATION: _money_column(rows, "hidden_deficit"),
        "At stake": _money_column(rows, "amount_at_stake"),
        **_basis_column(rows),
    }


def _basis_column(rows: pd.DataFrame) -> dict[str, _Column]:
    if len(compared(rows)) < 2:
        return {}
    sums = rows[BASIS.effect].where(rows["basis_parts"] > 1)
    verdicts = rows[BASIS.flag].map(FLAG_LABELS).where(sums.notna())
    return {"Whole basis": (_text(sums, effect), verdicts, sums)}


def _text(values: pd.Series, write: Callable[[float], str]) -> pd.Series:
    """Missing where the value is, so that any text joined to it goes missing too."""
    codes, distinct = pd.factorize(values)
    texts = pd.array(list(map(write, distinct.tolist())), "str")
    return pd.Series(texts.take(codes, allow_fill=True), values.index)


def _signed(values: pd.Series) -> pd.Series:
    return _text(values.round(), lambda bp: number(bp, 0, signed=True))


def _gap_column(rows: pd.DataFrame, name: str) -> _Column:
    interval = _signed(rows[f"{name}_low_bp"]) + " to " + _signed(rows[f"{name}_high_bp"])
    return _signed(rows[f"{name}_bp"]), interval, rows[f"{name}_bp"]


def _money_column(rows: pd.DataFrame, name: str) -> _Column:
    """Amounts sort within each currency."""
    order = pd.Series(
        np.argsort(np.lexsort((rows[name], pd.factorize(amount_currency(rows), sort=True)[0]))), rows.index
    )
    share = _text(rows[f"{name}_mv"], lambda share: f"{percent(share, 1)} of MV")
    return _money(rows, name), share, order.where(rows[name].notna())


def _money(rows: pd.DataFrame, name: str) -> pd.Series:
    return amount_currency(rows) + " " + _text(rows[name], compact)


def _packed_column(
    title: str, text: pd.Series, second_line: pd.Series | None, key: pd.Series
) -> dict[str, Any]:
    return {
        "title": title,
        "text": packed_text(text),
        "under": None if second_line is None else packed_text(second_line),
        "key": packed_numbers(key, 3),
    }


def _facts(rows: pd.DataFrame) -> dict[str, pd.Series]:
    ratios = _text(rows["deficit_ratio"], number) + " as reported"
    restated = ", " + _text(rows["adj_ratio_duration"], number) + " at the benchmark"
    gap = [rows[name] for name in ("discretion_bp", "duration_years", "discount_rate_pct")]
    shortfall_pct = understatement_pct(*gap).where(error_matters(*gap))
    parts = compared(rows)
    return {
        "Duration": _text(rows["duration_years"], "{:.1f} years, ".format) + rows["duration_source"],
        "Peers": rows["peer_group"],
        "Obligation": _money(rows, "obligation"),
        "Deficit ratio": ratios + restated.fillna(""),
        "Change in discretion": _signed(rows["discretion_change_bp"]) + " bp on the year",
        **{
            f"Effect of {each.words}": _text(rows[each.effect].round(1), effect)
            for each in (parts if len(parts) > 1 else ())
        },
        "Equation (4)": _text(shortfall_pct, "likely understates the obligation by about {:.0f}%".format),
        "Input file": rows["source_file"],
        "Input row": rows["source_row"],
    }


def _still(rows: pd.DataFrame, columns: dict[str, _Column], listed: int, units: str) -> Table:
    top = rows.head(min(listed, _ROWS_IN_STILL))
    cells = pd.DataFrame({title: text.head(len(top)) for title, (text, _, _) in columns.items()})
    if named := (scheme_names(top) != top["scheme_id"]).any():
        cells.insert(2, "Id", top["scheme_id"])
    figures = ["discount_rate_pct", "benchmark_rate_pct", "discretion_bp", "peer_gap_bp", "hidden_deficit"]
    data = top[["rank", "scheme_id", "name", "year_end", "currency", "flag", *figures, "amount_at_stake"]]
    extent = f"watchlist.csv has all {counted(listed, 'scheme-year')}, with reasons."
    return Table(
        "watchlist_top",
        "The top of the watchlist",
        list(cells),
        cells.fillna("").to_numpy().tolist(),
        [extent if listed else "No scheme-year is on the watchlist.", RANKING, f"{_TERMS} {units}"],
        data.astype({"rank": "int64"}),
        text_columns=5 if named else 4,
    )
