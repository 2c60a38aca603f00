"""A table's columns under our names."""

import re
from collections.abc import Sequence
from itertools import chain

import pandas as pd

from pensionlens.domain.columns import COLUMNS, REQUIRED
from pensionlens.errors import InputError, did_you_mean
from pensionlens.ingest.extract import Extract
from pensionlens.ingest.suggestions import mapping_lines, suggest_mapping
from pensionlens.ingest.vendors.presets import (
    OWN,
    USUAL_FORMATS,
    WORLDSCOPE,
    Preset,
    conversion_in,
    vendor_key,
)
from pensionlens.study.schemes import SchemeSettings
from pensionlens.tabular.dates import year_of, years_in
from pensionlens.tabular.numbers import EITHER, shown_mark
from pensionlens.tabular.sheet import header_key, no_problems, to_arrow
from pensionlens.tabular.table import Table

_SAMPLE_CELLS = 1000
_LAST_YEAR = 2200
_UNEVEN = "the row has another number of cells than the rest, so some may be in the wrong column"


def match_headers(headers: Sequence[str], layout: Preset, mapping: dict[str, str]) -> dict[str, str]:
    """The file's header for each of our columns that it has: by the mapping, the layout, or our own name."""
    key = vendor_key if layout is WORLDSCOPE else header_key
    claimed = {header_key(header) for header in mapping.values()}
    keys = set(map(header_key, headers))
    by_key: dict[str, str] = {}
    for header in filter(None, headers):
        by_key.setdefault(key(header), header)
    found = {}
    for name, column in COLUMNS.items():
        if name in mapping:
            present = [mapping[name]] if header_key(mapping[name]) in keys else []
        else:
            spellings = (*layout.headers.get(name, ()), *OWN.headers[name], *layout.parts.get(name, ()))
            choices = (key(choice) for choice in spellings)
            present = [by_key[choice] for choice in choices if choice in by_key]
            # With plan_assets = "total_assets", that column is not also the sponsor's.
            present = [each for each in present if column.kind == "text" or header_key(each) not in claimed]
        if present:
            found[name] = present[0]
    return found


def lacking_columns(found: dict[str, str]) -> list[str]:
    undated = [] if {"year_end", "year"} & found.keys() else ["year_end"]
    has_range = {"discount_rate_low", "discount_rate_high"} <= found.keys()
    given = {*found, *(["discount_rate"] if has_range else [])}
    return [name for name in REQUIRED if name not in given] + undated


def mapped_extract(table: Table, layout: Preset, settings: SchemeSettings) -> Extract:
    headers = list(table.cells.columns)
    found = match_headers(headers, layout, settings.columns)
    columns = {
        name: table.find(header, exact_first=name in settings.columns) for name, header in found.items()
    }
    texts = {name: column for name, column in columns.items() if column is not None}
    parts = {
        name: more for name in layout.parts if (more := _other_parts(table, layout, name, texts.get(name)))
    }
    accounts = (
        () if "currency" in settings.columns else _columns_under(table, layout, layout.accounts_currency)
    )
    used = {text.name for text in (*texts.values(), *accounts, *chain(*parts.values()))}
    unused = tuple(header for header in dict.fromkeys(headers) if header and header not in used)
    lacking = [*lacking_columns(found), *(name for name in settings.columns if name not in found)]
    if lacking:
        raise _lacking_error(table, list(dict.fromkeys(lacking)), found, unused, layout, settings)
    texts = _ids_behind_labels(table, _sort_years_from_dates(texts))

    rows = table.cells.index
    rejected = table.broken_rows
    for header, wanted in layout.keep.items():
        if (column := table.find(header)) is not None:
            other = rows[(column != "") & ~column.str.upper().isin(wanted)]
            rejected = rejected.combine_first(pd.Series(f"{header} is not {wanted[0]}", other, dtype="str"))
    return Extract(
        table.file.label,
        layout,
        texts,
        table.notes,
        _decimal_mark(table, texts["discount_rate" if "discount_rate" in texts else "discount_rate_low"]),
        unused,
        rejected.set_axis(rows.get_indexer(rejected.index)),
        pd.Series(_UNEVEN, rows.get_indexer(table.uneven_rows), dtype="str"),
        parts=parts,
        cell_currencies={
            name: pd.Series(currency, range(len(rows)), dtype="str")
            for name, text in texts.items()
            if layout is WORLDSCOPE
            and COLUMNS[name].kind == "money"
            and (currency := conversion_in(str(text.name)))
        },
        vendor_currencies=accounts,
        second_choices=_second_choices(table),
    )


def _columns_under(table: Table, layout: Preset, headers: Sequence[str]) -> tuple[pd.Series, ...]:
    key = vendor_key if layout is WORLDSCOPE else header_key
    keys = set(map(key, headers))
    return tuple(table.require(header, "") for header in table.cells.columns if key(header) in keys)


def _other_parts(table: Table, layout: Preset, name: str, first: pd.Series | None) -> tuple[pd.Series, ...]:
    """The columns to add to `first`, if it is itself one of the parts and not their total."""
    parts = _columns_under(table, layout, layout.parts[name])
    others = tuple(part for part in parts if first is not None and part.name != first.name)
    return others if len(others) < len(parts) else ()


def _second_choices(table: Table) -> pd.Series:
    reasons = [no_problems()]
    for header, usual in USUAL_FORMATS.items():
        if table.keys.count(header) == 1:
            formats = table.require(header, "").reset_index(drop=True).str.upper()
            problem = f"another row of this scheme and date has the usual {header}, {usual}"
            reasons.append(
                pd.Series(problem, formats.index[(formats != "") & (formats != usual)], dtype="str")
            )
    return pd.concat(reasons) if len(reasons) > 1 else reasons[0]


def _ids_behind_labels(table: Table, texts: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """A label on a numeric id is a name: two ids may share one, and an id may change its own."""
    labels = texts["scheme_id"]
    if (codes := table.codes.get(str(labels.name))) is None:
        return texts
    return {"name": labels} | texts | {"scheme_id": codes[labels.index].rename(labels.name)}


def _decimal_mark(table: Table, rates: pd.Series) -> str | None:
    """A rate of 4,125 can only have a decimal comma, which settles the amounts beside it."""
    by_rates = shown_mark(to_arrow(rates[rates != ""].head(_SAMPLE_CELLS)), below_1000=True)
    return (
        table.decimal_mark
        if by_rates is None
        else by_rates
        if table.shown_mark in (None, by_rates)
        else EITHER
    )


def _sort_years_from_dates(texts: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """A 'year-end' column may hold only years, and a 'year' column dates."""
    dated = {"year", "year_end"} & texts.keys()
    if len(dated) == 2:
        return texts
    (name,) = dated
    cells = [cell for cell in texts[name].head(_SAMPLE_CELLS).unique() if re.search(r"\d", cell)]
    other = "year" if name == "year_end" else "year_end"
    are_years = all(year and year < _LAST_YEAR for year in years_in(cells)) and not all(map(year_of, cells))
    are_dates = all(year_of(cell) and len(cell) > len("2011-12") for cell in cells)
    if cells and (are_years if other == "year" else are_dates):
        return {other if key == name else key: text for key, text in texts.items()}
    return texts


def _lacking_error(
    table: Table,
    lacking: list[str],
    found: dict[str, str],
    unused: Sequence[str],
    layout: Preset,
    settings: SchemeSettings,
) -> InputError:
    def wanted(name: str) -> str:
        if name in settings.columns:
            return f"'{settings.columns[name]}'"
        if name in layout.headers and layout is not OWN:
            return f"'{layout.headers[name][0]}' ({name})"
        return "'year_end' or 'year'" if name == "year_end" else f"'{name}'"

    hints = [did_you_mean(settings.columns[name], unused) for name in lacking if name in settings.columns]
    problem = " ".join([f"there is no column {', nor '.join(map(wanted, lacking))}.", *filter(None, hints)])
    suggested = suggest_mapping(unused, [name for name in COLUMNS if name not in found])
    unsolved = {name: "its header" for name in lacking if name not in suggested}
    if "year" in suggested:
        unsolved.pop("year_end", None)
    remedy = "Add what is missing, or say in the study file which header is which. Check this suggestion:\n\n"
    remedy += mapping_lines(unsolved | suggested)
    if unsolved and unused:
        remedy += f"\n\nHeaders not used: {', '.join(header[:40] for header in unused[:40])}"
    return InputError(problem, remedy, file=table.file.label, row=table.header_row)
