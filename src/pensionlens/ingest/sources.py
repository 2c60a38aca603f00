"""Which layout each scheme file has, and its rows as text."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from pensionlens.domain.columns import REQUIRED
from pensionlens.errors import InputError, NothingToReadError
from pensionlens.ingest.extract import Extract
from pensionlens.ingest.mapping import lacking_columns, mapped_extract, match_headers
from pensionlens.ingest.vendors import datastream, wide_sheets, xbrl_files
from pensionlens.ingest.vendors.presets import OWN, PRESETS, WORLDSCOPE, XBRL, Preset
from pensionlens.study.base import InputFile
from pensionlens.study.schemes import SchemeSettings
from pensionlens.tabular.grid import EVERY_SHEET, read_sheets
from pensionlens.tabular.sheet import Sheet
from pensionlens.tabular.table import find_header, several_sheets, table_in


def read_extracts(
    files: Sequence[InputFile], settings: SchemeSettings
) -> Iterator[Extract | NothingToReadError]:
    """One for each table. Datastream's sheets, which hold an item each, make one between them."""
    items: list[wide_sheets.ItemSheet] = []
    unclear: list[InputError] = []
    for file in files:
        try:
            yield from _read_file(file, settings, items, unclear)
        except NothingToReadError as nothing:
            yield nothing
    if unclear and not items:
        raise unclear[0]
    remedy = "Request items 18806, 18809 and 18807."
    for error in unclear:
        yield NothingToReadError(
            "the file was not read: it shows no item by company.", remedy, file=error.file
        )
    if any(sheet.cells is not None for sheet in items):
        yield datastream.join_items(items, settings)
    else:
        for label, sheets in groupby(items, lambda sheet: sheet.file):
            problem = " ".join(["no item is one that is used.", *(sheet.note for sheet in sheets)])
            yield NothingToReadError(problem, remedy, file=label)


def _read_file(
    file: InputFile, settings: SchemeSettings, items: list[wide_sheets.ItemSheet], unclear: list[InputError]
) -> Iterator[Extract]:
    """Datastream's sheets are added to `items` instead, and the refusal of what may be one to `unclear`."""
    if xbrl_files.is_json(file):
        yield xbrl_files.from_company_facts(file, settings)
        return
    layouts = [PRESETS[settings.preset]] if settings.preset else [OWN, *PRESETS.values()]
    expected = {header for layout in (OWN, *layouts) for each in layout.headers.values() for header in each}
    bare_codes = {header.removeprefix("WC") for header in expected}
    expected |= {*bare_codes, *settings.columns.values(), *xbrl_files.HEADERS}
    sheets = list(read_sheets(file, None, settings, expected))
    fits = [(sheet, *_best_layout(sheet, layouts, expected, settings)) for sheet in sheets]
    whole = [(sheet, layout) for sheet, layout, lacking in fits if not lacking]
    if not whole and WORLDSCOPE in layouts and (found := wide_sheets.item_sheets(file, sheets, settings)):
        items += found
        return
    if len(whole) > 1 and settings.sheet != EVERY_SHEET:
        alternative = f', or read them all with sheet = "{EVERY_SHEET}"'
        raise several_sheets(file, [sheet for sheet, _ in whole], alternative)
    # With no whole table, reading the nearest raises the error that says what it lacks.
    nearest, its_layout, lacking = min(fits, key=lambda fit: (fit[2], -fit[0].cells.size))
    for sheet, layout in whole or [(nearest, its_layout)]:
        if len(sheets) > 1:
            sheet = replace(sheet, notes=(_sheet_note(sheet, sheets, [each for each, _ in whole]),))
        label = f"{file.label}[{sheet.name}]" if len(whole) > 1 else file.label
        table = table_in(InputFile(file.path, label), sheet, expected, settings)
        try:
            yield xbrl_files.from_table(table) if layout is XBRL else mapped_extract(table, layout, settings)
        except InputError as error:
            if lacking < len(REQUIRED) or not wide_sheets.is_other_request(sheets):
                raise
            unclear.append(error)


def _sheet_note(sheet: Sheet, sheets: list[Sheet], read: list[Sheet]) -> str:
    names = {each.name for each in (sheet, *read)}
    others = ", ".join(f"'{each.name}'" for each in sheets if each.name not in names)
    return f"The table is on sheet '{sheet.name}'." + (f" No scheme table is on {others}." if others else "")


def _best_layout(
    sheet: Sheet, layouts: list[Preset], expected: set[str], settings: SchemeSettings
) -> tuple[Preset, int]:
    """The first of the layouts that lack fewest required columns, and how many that is."""
    row, _ = find_header(sheet, expected)
    headers = sheet.row(row) if row else []

    def lacking(layout: Preset) -> int:
        if layout is XBRL:
            return 0 if xbrl_files.has_fact_headers(headers) else len(xbrl_files.HEADERS)
        return len(lacking_columns(match_headers(headers, layout, settings.columns)))

    def is_in_evidence(layout: Preset) -> bool:
        """A column named 'code' is no sign of a vendor; its code for a pension figure is."""
        theirs, ours = (match_headers(headers, each, settings.columns).keys() for each in (layout, OWN))
        return layout is XBRL or bool((theirs - ours) & {"discount_rate", "obligation", "plan_assets"})

    if not lacking(layouts[0]):
        return layouts[0], 0
    best = min([layouts[0], *filter(is_in_evidence, layouts[1:])], key=lacking)
    return best, lacking(best)
