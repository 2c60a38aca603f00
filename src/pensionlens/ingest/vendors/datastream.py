"""Datastream's sheets of one item each, joined into scheme-years."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pensionlens.domain.columns import COLUMNS
from pensionlens.errors import InputError
from pensionlens.ingest.extract import Extract
from pensionlens.ingest.vendors.presets import WORLDSCOPE
from pensionlens.ingest.vendors.series_labels import ITEM_NAMES
from pensionlens.ingest.vendors.wide_sheets import ANY_YEAR, MARKET_ITEMS, STATIC_ITEMS, ItemSheet
from pensionlens.study.schemes import SchemeSettings
from pensionlens.tabular.numbers import shown_mark
from pensionlens.tabular.sheet import to_arrow
from pensionlens.tabular.values import is_gap, parse_dates

_MARK_SAMPLE_CELLS = 50_000
_KEY = ["scheme_id", "year"]
_CORE = ("discount_rate", "obligation", "plan_assets")
# A yearly grid puts every year-end within six months of a date; past three, a share's price has moved too far.
_NEAR, _FARTHEST = pd.Timedelta(days=95), pd.Timedelta(days=185)


def join_items(sheets: Sequence[ItemSheet], settings: SchemeSettings) -> Extract:
    """A row for each company and year that has any figure."""
    label = ", ".join(dict.fromkeys(sheet.file for sheet in sheets))
    cells = pd.concat([sheet.cells for sheet in sheets if sheet.cells is not None], ignore_index=True)
    cells = _one_request_each(cells.drop_duplicates([*_KEY, "item", "text", "date", "currency"]))
    _refuse_gaps_and_conflicts(cells, label)
    figures = cells[~cells["item"].isin(STATIC_ITEMS)]
    rows = _rows(figures)
    by_item = dict(iter(cells.groupby("item")))

    def column(header: str) -> pd.DataFrame:
        return _column(rows, by_item[header.lower()])

    def text(found: pd.DataFrame, header: str) -> pd.Series:
        return found["text"].set_axis(found["row"]).rename(header)

    def present(headers: Sequence[str]) -> list[str]:
        return [header for header in headers if header.lower() in by_item]

    texts = {name: rows[name].astype("str").set_axis(rows["row"]) for name in _KEY}
    notes = (*(sheet.note for sheet in sheets), "Each company and year with a figure counts as a row.")
    mark = shown_mark(to_arrow(figures["text"].iloc[:: 1 + len(figures) // _MARK_SAMPLE_CELLS]))
    extract = Extract(label, WORLDSCOPE, texts, notes, mark, cell_files=dict.fromkeys(_KEY, rows["file"]))
    labels = _unconverted_labels(rows, figures)
    for name, headers in WORLDSCOPE.headers.items():
        chosen = present(headers)[:1] or present(WORLDSCOPE.parts.get(name, ()))
        if not chosen:
            continue
        if chosen[0].lower() in MARKET_ITEMS and by_item[chosen[0].lower()]["date"].notna().all():
            found = [_at_year_ends(extract, rows, by_item[chosen[0].lower()], settings)]
        else:
            found = [column(header) for header in chosen]
        texts[name], *others = map(text, found, chosen)
        extract.cell_files[name] = found[0]["file"]
        if others:
            extract.parts[name] = tuple(others)
        if COLUMNS[name].kind == "money":
            extract.cell_currencies[name] = _shared([each["currency"] for each in found])
    accounts = [text(column(header), header) for header in present(WORLDSCOPE.accounts_currency)]
    if (labels != "").any():
        texts["reporting_currency"] = labels
        accounts.insert(0, labels)
    return replace(extract, vendor_currencies=tuple(accounts))


def _one_request_each(cells: pd.DataFrame) -> pd.DataFrame:
    """An item that was requested both converted and not is taken as it was published."""
    is_converted = cells["is_converted"].fillna(False).astype("bool")
    cells = cells.assign(
        is_converted=is_converted, currency=cells["currency"].mask(is_gap(cells["currency"]))
    )
    is_second = is_converted & ~is_converted.groupby([cells["scheme_id"], cells["item"]]).transform("all")
    return cells[~is_second].drop_duplicates([*_KEY, "item", "text", "date"])


def _rows(figures: pd.DataFrame) -> pd.DataFrame:
    """A row stands where its discount rate does, or else where its first figure does."""
    is_dated = figures["date"].notna()
    # A dated value joins another year's row. It makes its own only if it would otherwise be lost unseen.
    figures = figures[~is_dated | is_dated.groupby(figures["scheme_id"]).transform("all")]
    ranked = figures.sort_values(
        "item", key=lambda items: items.map(ITEM_NAMES) != "discount_rate", kind="stable"
    )
    return ranked.drop_duplicates(_KEY).sort_values(_KEY, ignore_index=True)


def _column(rows: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """Each row's cell for its own year, or else its company's for any year."""
    cells = cells[[*_KEY, "text", "row", "file", "currency"]]
    is_static = cells["year"] == ANY_YEAR
    yearly = rows[_KEY].merge(
        cells[~is_static].drop_duplicates(_KEY, keep="last"), how="left", validate="1:1"
    )
    if not is_static.any():
        return _with_gaps(yearly, rows)
    static = cells[is_static].drop_duplicates("scheme_id").drop(columns="year")
    return _with_gaps(yearly.fillna(rows[["scheme_id"]].merge(static, how="left", validate="m:1")), rows)


def _with_gaps(column: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    filled = column.fillna({"text": "", "row": rows["row"], "file": rows["file"]})
    return filled.astype({"row": "int64", "text": "str"})


def _at_year_ends(
    extract: Extract, rows: pd.DataFrame, cells: pd.DataFrame, settings: SchemeSettings
) -> pd.DataFrame:
    """Each row's market value nearest its year-end. Those that are not near are recorded in `extract`."""
    ends = pd.to_datetime(rows["year"].astype("str") + f"-{settings.year_end or '12-31'}")
    if "year_end" in extract.texts:
        stated = parse_dates(extract.texts["year_end"], extract.label, settings).values
        ends = stated.reset_index(drop=True).fillna(ends)
    wanted = rows[["scheme_id"]].assign(end=ends.astype("datetime64[us]")).sort_values("end")
    found = pd.merge_asof(
        wanted, cells.sort_values("date"), left_on="end", right_on="date", by="scheme_id", direction="nearest"
    )
    found = found.set_axis(wanted.index).sort_index()
    away = (found["date"] - found["end"]).abs()
    fault, doubt = (
        "has no value within six months of the year-end",
        "is dated over three months from the year-end",
    )
    extract.cell_faults["market_value"] = pd.Series(fault, found.index[away > _FARTHEST], dtype="str")
    extract.cell_doubts["market_value"] = pd.Series(doubt, found.index[away > _NEAR], dtype="str")
    return _with_gaps(found, rows)


def _unconverted_labels(rows: pd.DataFrame, figures: pd.DataFrame) -> pd.Series:
    """Each company's own currency, as the label of its obligation shows it, or else that of another item."""
    labelled = figures[~figures["is_converted"] & ~figures["item"].isin(MARKET_ITEMS)].dropna(
        subset="currency"
    )
    ranked = labelled.sort_values(
        "item", key=lambda items: items.map(ITEM_NAMES) != "obligation", kind="stable"
    )
    labels = rows["scheme_id"].map(ranked.drop_duplicates("scheme_id").set_index("scheme_id")["currency"])
    return labels.astype("str").fillna("").set_axis(rows["row"]).rename("CURRENCY")


def _shared(currencies: list[pd.Series]) -> pd.Series:
    """The currency of a sum's parts. Parts in two have a label that fits no obligation."""
    shared, *others = currencies
    for other in others:
        shared = (shared + " and " + other).where(shared != other).fillna(shared).fillna(other)
    return shared


def _refuse_gaps_and_conflicts(cells: pd.DataFrame, label: str) -> None:
    present = {ITEM_NAMES[item] for item in cells["item"].unique()}
    for name in _CORE:
        if name not in present:
            problem = f"no Datastream sheet has values of {WORLDSCOPE.headers[name][0]} ({name})."
            remedy = "List every item's file under [schemes] in a study, each with its code in its name or its cells."
            raise InputError(problem, remedy, file=label)
    repeated = cells[cells.duplicated([*_KEY, "item", "date"]) & (cells["year"] != ANY_YEAR)]
    for cell in repeated.head(1).itertuples():
        problem = f"a second, different value of {cell.item.upper()} for {cell.scheme_id} in {cell.year}."
        raise InputError(problem, "Remove one of the two series.", file=cell.file, row=int(cell.row))
