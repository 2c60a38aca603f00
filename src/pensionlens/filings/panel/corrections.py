"""A person's corrections: a file that extraction reads and never writes over."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from pensionlens.domain.columns import COLUMNS, HIGHEST_RATE_PCT, LOWEST_RATE_PCT
from pensionlens.errors import InputError, did_you_mean
from pensionlens.filings.fields.declared import SCHEME_COLUMNS
from pensionlens.filings.records import Figure, Reading, Unread
from pensionlens.study.base import InputFile, currency_code
from pensionlens.study.dialect import INFERRED
from pensionlens.tabular.body import filled_cells, misshapen_rows
from pensionlens.tabular.grid import read_sheets
from pensionlens.tabular.table import Table, find_header

CORRECTIONS = "corrections.csv"
HEADER = ("report", "column", "value", "note", "year_end")
CORRECTED = "corrected"

_EXCLUDE = "exclude"
_CORRECTABLE = (*(name for name in SCHEME_COLUMNS if name not in ("report", "from_comparative")), _EXCLUDE)
_NEVER_NEGATIVE = ("obligation", "plan_assets", "duration", "total_assets", "total_liabilities")


@dataclass(frozen=True)
class Correction:
    row: int
    report: str
    column: str
    value: float | str  # Empty to force a blank.
    note: str
    year_end: str  # Empty for the report's own year.


def read_corrections(path: Path) -> list[Correction]:
    """Raises `InputError` at the first line that cannot be used."""
    if not (path.exists() and path.read_bytes().strip()):
        return []
    table = _every_row(InputFile(path, str(path)))
    for name in HEADER[:3]:
        table.require(name, f"The first line must read {','.join(HEADER)}.")
    found = {name: table.find(name) for name in HEADER}
    cells = pd.DataFrame(found, index=table.cells.index).fillna("").astype("str")
    cells = cells.map(str.strip)
    corrections: dict[tuple[str, str, str], Correction] = {}
    for row in cells.index:
        one = _correction(table, cells.loc[[row]])
        if (first := corrections.setdefault((one.report, one.column, one.year_end), one)) is not one:
            problem = f"row {first.row} corrects the same figure."
            raise InputError(problem, "Keep one of them.", file=path, row=one.row, column="column")
    return list(corrections.values())


def _every_row(file: InputFile) -> Table:
    """`read_table` would take a last row that has no figure in it for a footnote."""
    sheet = replace(next(iter(read_sheets(file, None, INFERRED, HEADER))), ends_mid_line=False)
    header_row = find_header(sheet, HEADER)[0]
    rows = sheet.cells.index[(filled_cells(sheet) > 0) & (sheet.cells.index > header_row)]
    cells = sheet.cells.loc[rows].set_axis(sheet.row(header_row), axis="columns")
    broken, uneven = misshapen_rows(sheet, header_row, rows)
    table = Table(file, header_row, cells, INFERRED, sheet.delimiter, (), broken, uneven, sheet.codes)
    table.refuse_broken_rows()
    return table


def _correction(table: Table, cells: pd.DataFrame) -> Correction:
    row, line = int(cells.index[0]), cells.iloc[0]
    column = "_".join(line["column"].lower().split())

    def refuse(heading: str, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, file=table.file.label, row=row, column=heading)

    def date(heading: str) -> str:
        day = table.dates(cells[heading]).or_refuse(table.file.label, "a date").iloc[0]
        return "" if pd.isna(day) else f"{day:%Y-%m-%d}"

    if not line["report"]:
        raise refuse("report", "no report is named.", "Copy its name from citations.csv or unread.csv.")
    if column not in _CORRECTABLE:
        hint = did_you_mean(column, _CORRECTABLE) or f"Give one of {', '.join(_CORRECTABLE)}."
        raise refuse("column", f"'{line['column']}' cannot be corrected.", hint)
    if line["note"].isdigit():
        problem = f"'{line['value']},{line['note']}' looks like one number, split at its comma."
        raise refuse("value", problem, "Put it in quotes, or leave out the comma.")
    value: float | str = line["value"]
    kind = COLUMNS[column].kind if column in COLUMNS else "text"
    if value and kind == "date":
        value = date("value")
    elif value and column.endswith("currency"):
        try:
            value = currency_code(line["value"])
        except ValueError as error:
            raise refuse("value", f"{error}.", "Correct the cell.") from None
    elif value and kind != "text":
        parsed = table.numbers(cells["value"], below_1000=kind != "money")
        number = parsed.or_refuse(table.file.label, "a number in whole units or percent").iloc[0]
        if kind == "rate" and (number < LOWEST_RATE_PCT or number > HIGHEST_RATE_PCT):
            raise refuse("value", f"{number:g}% is not a rate.", "Give it in percent, as 4.25.")
        if column in _NEVER_NEGATIVE and number < 0:
            raise refuse("value", f"{column} cannot be negative.", "Leave out the sign or the brackets.")
        value = "" if pd.isna(number) else float(number)
    report = _as_written(line["report"]).replace("\\", "/")
    return Correction(row, report, column, value, line["note"], date("year_end") if line["year_end"] else "")


def _as_written(cell: str) -> str:
    """Without the apostrophe that our tables put before text that looks like a formula."""
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell


def corrected(
    readings: Sequence[Reading], places: Sequence[str], corrections: Sequence[Correction], file: Path
) -> tuple[list[Reading], list[str]]:
    """The readings with the corrections applied, and a notice for each that names none of these reports."""
    result, notices = list(readings), []
    names = [reading.report for reading in readings]
    # A corrected year-end decides which year the other corrections mean, and an exclusion outlasts them all.
    for one in sorted(corrections, key=lambda one: (one.column == _EXCLUDE, one.column != "year_end")):
        named = [at for at, name in enumerate(names) if name == one.report] or [
            at for at, place in enumerate(places) if place.endswith(f"/{one.report}")
        ]
        if len(named) > 1:
            remedy = f"Write {' or '.join(repr(names[at]) for at in named[:3])}."
            problem = f"several reports are named '{one.report}'."
            raise InputError(problem, remedy, file=file, row=one.row, column="report")
        if named:
            result[named[0]] = _applied(result[named[0]], one, file)
        else:
            notice = f"{file}, row {one.row} is not applied: no report is named '{one.report}'."
            notices.append(f"{notice} {did_you_mean(one.report, names)}".strip())
    return result, notices


def _applied(reading: Reading, one: Correction, file: Path) -> Reading:
    said = f"{CORRECTIONS}, row {one.row}" + (f": {one.note}" if one.note else "")
    is_earlier = _means_year_before(reading, one, file)
    if one.column == _EXCLUDE and is_earlier:
        return replace(reading, comparatives=())
    if one.column == _EXCLUDE:
        return Reading(reading.report, False, unread=(Unread(reading.report, "", f"Excluded by {said}"),))
    figures = {figure.column: figure for figure in (reading.comparatives if is_earlier else reading.figures)}
    figure = Figure(one.column, one.value, None, None, f"Corrected in {said}", (CORRECTED,))
    if was := figures.get(one.column):
        value = f"{was.value:.15g}" if isinstance(was.value, float) else was.value
        quote = f"{figure.quote} [read as {value} from: {was.quote}]"
        figure = replace(figure, page=was.page, line=was.line, quote=quote)
    changed = tuple((figures | {one.column: figure}).values())
    if is_earlier:
        return replace(reading, comparatives=changed)
    unread = tuple(item for item in reading.unread if item.column not in ("", one.column))
    return replace(reading, has_scheme=True, figures=changed, unread=unread)


def _means_year_before(reading: Reading, one: Correction, file: Path) -> bool:
    own, before = (
        next((str(figure.value) for figure in figures if figure.column == "year_end"), "")
        for figures in (reading.figures, reading.comparatives)
    )
    if not (one.year_end and own):
        return False
    # By the month, because a comparative's exact day may come from elsewhere.
    near = [
        bool(end) and abs((pd.Timestamp(end) - pd.Timestamp(one.year_end)).days) < 32 for end in (own, before)
    ]
    if not any(near) and one.column != "year_end":
        problem = f"'{one.report}' has no figures for {one.year_end}."
        remedy = f"Leave the cell empty for its own year, to {own}."
        raise InputError(problem, remedy, file=file, row=one.row, column="year_end")
    return near[1]
