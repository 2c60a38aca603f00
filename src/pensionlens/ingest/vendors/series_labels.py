"""What the labels of Datastream's series say: the company, the item and the currency."""

import re
from itertools import takewhile

import numpy as np
import pandas as pd

from pensionlens.ingest.vendors.presets import WORLDSCOPE, conversion_in, vendor_key

# For each item that is read, what it gives.
ITEM_NAMES = {
    header.lower(): name
    for name, headers in (WORLDSCOPE.headers | WORLDSCOPE.parts).items()
    for header in (*headers, *WORLDSCOPE.headers.get(name, ()))
    if name != "scheme_id" and re.fullmatch(r"WC\d+|MVC?", header)
} | {header.lower(): "currency of the accounts" for header in WORLDSCOPE.accounts_currency}
ID_LABELS = ("code", "isin", "type", "symbol", "mnemonic", "dscd", "schemeid", "id", "sedol", "ric")
ITEM_CODE = re.compile(r"((?<![a-z])(?:wc|item) ?\d{4,5}(?!\d))", re.IGNORECASE)

_ITEM_LABELS = ("datatype", "item", "variable", "field")
# U:IBM(WC18806), with any conversion inside or after the bracket, and perhaps within DPL#(..., 2).
_SERIES = re.compile(r"(?i)(?:DPL#\()?(.+?) ?\(([A-Z0-9#]{1,12})(?:~[^()]+)?\)(?:~[^(),]+)?(?:, ?\d+\))?")
# The same, as R and MATLAB make a variable's name of it.
_MANGLED_SERIES = re.compile(r"(?i)(.+?)[._](WC\d{5}|MV|RI)[._]")
_BETWEEN = " - "
_TYPED_DASH = "[ \N{NO-BREAK SPACE}][-\N{EN DASH}\N{EM DASH}][ \N{NO-BREAK SPACE}]"


def series_code(cell: str) -> tuple[str, str] | None:
    """The company and the item, used or not."""
    found = _SERIES.fullmatch(cell) or _MANGLED_SERIES.fullmatch(cell)
    return (found[1], found[2].lower()) if found else None


def is_known_series(cell: str) -> bool:
    """True of no company's name, as 'ACME (UK)' is."""
    code = series_code(cell)
    return code is not None and (code[1] in ITEM_NAMES or bool(ITEM_CODE.fullmatch(code[1])))


def describe_series(
    labels: pd.DataFrame, sheet_item: str | None, sheet_conversion: str | None
) -> pd.DataFrame:
    """Each series' `scheme_id`, `item`, `name`, `currency` and whether it `is_converted` into that."""
    columns = [
        labels.iloc[:, at].mask(lambda cells: cells.isin(["", "#ERROR"])) for at in range(labels.shape[1])
    ]
    by_label = {str(column.name): column for column in columns}
    nothing = pd.Series(None, labels.index, dtype="str")
    ids = next((by_label[key] for key in ID_LABELS if key in by_label), None)
    names = by_label.get("name", nothing)

    counts = [_codes_among(column) for column in columns]
    coded = columns[counts.index(max(counts))]
    if any(counts):
        codes = coded.map(series_code, na_action="ignore")
        companies, items = (codes.map(lambda code, at=at: code[at], na_action="ignore") for at in (0, 1))
        companies, items = companies.astype("str"), items.astype("str")
        if coded is names or (companies.dropna() == "X").all():  # X stands for any company in a request.
            names = companies if coded is names else names
            ids = None if ids is coded else ids
        else:
            ids = companies
    else:
        items = _own_items(columns, by_label)
        items = items.fillna(sheet_item or np.nan) if (items.dropna() == sheet_item).all() else items
    names = _company_names(names, are_ids=ids is None)
    if ids is None:
        ids = (
            names if "name" in by_label else _company_names(max(reversed(columns), key=pd.Series.count), True)
        )

    conversions = nothing
    for column in columns:
        conversions = conversions.fillna(column[column.str.contains("~")].map(conversion_in).astype("str"))
    if not any(counts):
        conversions = conversions.fillna(sheet_conversion or np.nan)
    currencies = conversions.fillna(by_label.get("currency", nothing))
    about = {"scheme_id": ids, "item": items, "name": names, "currency": currencies}
    return pd.DataFrame(about | {"is_converted": conversions.notna()})


def _codes_among(column: pd.Series) -> int:
    """Codes of unused datatypes count only where they cannot be names."""
    cells = column.dropna().tolist()
    count = sum(series_code(cell) is not None for cell in cells)
    is_code_label = column.name in ID_LABELS and count > len(cells) / 2
    return count if is_code_label or any(map(is_known_series, cells)) else 0


def _own_items(columns: list[pd.Series], by_label: dict[str, pd.Series]) -> pd.Series:
    """From a label that names each series' item, if there is one."""
    for column in (by_label[key] for key in _ITEM_LABELS if key in by_label):
        items = column.map(vendor_key, na_action="ignore").astype("str")
        if items.isin(ITEM_NAMES).any():
            return items
    own = max((column.astype("object").str.extract(ITEM_CODE)[0] for column in columns), key=pd.Series.count)
    return own.map(vendor_key, na_action="ignore").where(own.notna() & (own.count() > 1)).astype("str")


def _company_names(titles: pd.Series, are_ids: bool) -> pd.Series:
    """A series is titled 'TESCO - DISCOUNT RATE'. Either part may hold a dash, so the item is what titles share."""
    titles = titles.str.replace(_TYPED_DASH, _BETWEEN, regex=True)
    distinct = [title for title in titles.dropna().unique().tolist() if title.strip("-#")]
    are_all_titled = all(_BETWEEN in title for title in distinct)
    by_ending: dict[str, list[list[str]]] = {}
    for title in distinct:
        pieces = title.split(_BETWEEN)
        by_ending.setdefault(pieces[-1], []).append(pieces)
    names: dict[str, str] = {}
    for group in by_ending.values():
        if not are_all_titled and len(group) <= len(distinct) / 2:
            shared = 0
        elif len(group) > 1:
            backwards = zip(*(pieces[:0:-1] for pieces in group), strict=False)
            shared = len(list(takewhile(lambda alike: len(set(alike)) == 1, backwards)))
        else:
            # 'ACME - UK' and 'ACME - US' are two companies.
            shared = int(len(group[0]) > 1 and (len(distinct) == 1 or not are_ids))
        names |= {_BETWEEN.join(pieces): _BETWEEN.join(pieces[: len(pieces) - shared]) for pieces in group}
    return titles.map(names).astype("str")
