"""An extraction's folder: its tables and its study. What a person wrote there is never lost."""

import json
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pensionlens.errors import InputError
from pensionlens.filings.fields.declared import REQUIRED, SCHEME_COLUMNS
from pensionlens.filings.job.store import content_hash
from pensionlens.filings.panel.corrections import CORRECTIONS, HEADER
from pensionlens.filings.records import Country, Panel
from pensionlens.storage.atomic import replace_file
from pensionlens.storage.csv_lines import csv_bytes
from pensionlens.storage.hashing import file_hash
from pensionlens.storage.text import safe_file_name
from pensionlens.study.base import InputFile
from pensionlens.tabular.grid import read_sheets
from pensionlens.tabular.table import read_table
from pensionlens.tabular.values import parse_dates

STATE = ".extraction"
STUDY = "study.toml"
TABLES = ("schemes.csv", "citations.csv", "unread.csv")
CITATION_COLUMNS = ("report", "column", "value", "page", "line", "quote", "checks", "scheme_id", "year_end")
# Older folders lack these.
_PLACES = ("box", "cell")
_UNREAD_COLUMNS = ["report", "column", "reason", "kind", "required", "scheme_id", "year_end"]

_FORMAT_VERSION = 1
_WRITTEN = "written.json"
_COUNTRIES = {"GB": ("GBP", 18.0), "US": ("USD", 12.0)}  # The currency, and a usual duration.
_STUDY = """\
# Written by pensionlens extract, which leaves this file alone once you change it.
name = "{name}"

[schemes]
files = ["schemes.csv"]
citations = ["citations.csv"]
unread = ["unread.csv"]
currency = "{currency}"
rate_unit = "percent"

[duration]
assumed_years = {years}  # For a scheme whose reports give neither a duration nor a sensitivity.

[curves.local.{currency}]
source = "builtin"

[benchmark]
method = "peers"  # For year-ends that the built-in curve does not cover.
"""
_MARKET_RPI = """
# To compare RPI with the market's as well as the peers', remove the marks below and run pensionlens fetch here.
# [curves.inflation.GBP]
# source = "boe"
# files = ["data/glcinflationmonthedata.zip"]
"""


def check_folder(out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise InputError("this is a file.", "Give --out a folder.", file=out)
    if not (out / STATE).is_dir() and (taken := [name for name in TABLES if (out / name).exists()]):
        problem = "no extraction is known to have written this file, and it would be replaced."
        raise InputError(problem, "Move it, or give --out another folder.", file=out / taken[0])


def panel_tables(panel: Panel) -> dict[str, pd.DataFrame]:
    citations = [
        (
            *(
                figure.report or row.report,
                figure.column,
                _cell(figure.value),
                figure.page,
                figure.line,
                figure.quote,
            ),
            *("; ".join(figure.checks), row.scheme_id, cells.get("year_end"), figure.box, figure.cell),
        )
        for row in panel.rows
        for cells in [row.cells()]
        for figure in row.figures
    ]
    schemes = pd.DataFrame(
        [{name: cell for name, cell in row.cells().items() if cell != ""} for row in panel.rows],
        columns=list(SCHEME_COLUMNS),
    )
    unread = pd.DataFrame(
        [
            (
                one.report,
                one.column,
                one.reason,
                one.kind,
                one.column in ("", *REQUIRED),
                one.scheme_id,
                one.year_end,
            )
            for one in panel.unread
        ],
        columns=_UNREAD_COLUMNS,
    )
    cited = pd.DataFrame(citations, columns=[*CITATION_COLUMNS, *_PLACES]).astype(
        {"page": "Int64", "line": "Int64"}
    )
    return dict(zip(TABLES, (schemes, cited, unread), strict=True))


def _cell(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"


def write_outputs(out: Path, tables: dict[str, pd.DataFrame], country: Country) -> list[str]:
    """Returns what the user should be told."""
    currency, years = _COUNTRIES[country]
    study = _STUDY.format(name=safe_file_name(out.resolve().name), currency=currency, years=years)
    contents = {name: csv_bytes(table) for name, table in tables.items()}
    contents[STUDY] = (study + _MARKET_RPI * (country == "GB")).encode()
    hashes = {name: content_hash(content) for name, content in contents.items()}
    earlier, reports_before = _last_written(out)
    found = {name: file_hash(out / name) for name in contents if (out / name).exists()}
    edited = [name for name in found if found[name] not in (hashes[name], *earlier.get(name, []))]

    notices = []
    for name in edited:
        if name == STUDY:
            del contents[STUDY]
        else:
            kept = (out / name).with_suffix(f".edited-{found[name][:8]}.csv")
            replace_file(kept, (out / name).read_bytes())
            notices.append(f"{name} had been edited, and is kept as {kept}. Put changes in {CORRECTIONS}.")
    reports = sorted({*tables["schemes.csv"]["report"], *tables["unread.csv"]["report"]})
    if gone := sorted(set(reports_before) - set(reports)):
        notices.append(
            f"The tables no longer hold {len(gone):,} of the last extraction's reports, such as {gone[0]}. "
            "To add a report, name the earlier ones too: they are not read again."
        )
    # Noted first, and with the old hashes, so that a kill between two files makes neither look edited.
    ours = {
        name: [hashes[name], *([found[name]] if name in found.keys() - edited else [])] for name in hashes
    }
    record = {"format_version": _FORMAT_VERSION, "sha256": ours, "reports": reports}
    replace_file(out / STATE / _WRITTEN, json.dumps(record).encode())
    for name, content in contents.items():
        replace_file(out / name, content)
    if not (out / CORRECTIONS).exists():
        replace_file(out / CORRECTIONS, f"{','.join(HEADER)}\n".encode())
    return notices


def read_citations(files: Sequence[InputFile]) -> pd.DataFrame:
    """As text, but for `year_end`. A spreadsheet may have saved the files again."""
    parts = []
    for file in files:
        table = read_table(file, CITATION_COLUMNS)
        remedy = "Name the citations.csv that `pensionlens extract` wrote."
        cells = pd.DataFrame({name: table.require(name, remedy) for name in CITATION_COLUMNS})
        cells = cells.assign(**{name: table.find(name) for name in _PLACES}).fillna("")
        parts.append(cells.assign(year_end=table.dates(cells["year_end"]).or_refuse(file.label, "a date")))
    return pd.concat(parts, ignore_index=True)


def read_reports_without_rows(files: Sequence[InputFile]) -> pd.DataFrame:
    """From `unread.csv`: each such `report` and its `kind`, with its `scheme_id` and `year_end` where known."""
    parts = []
    for file in files:
        # Not as a table, which takes last rows without a figure for footnotes.
        sheet = next(read_sheets(file, expected=_UNREAD_COLUMNS))
        header = sheet.row(1) if len(sheet.cells) else []
        if not {"report", "column"} <= set(header) or len(set(header)) < len(header):
            remedy = "Name the unread.csv that `pensionlens extract` wrote."
            raise InputError("this is not a list of unread reports.", remedy, file=file.label)
        # Older folders lack the later columns.
        cells = (
            sheet.cells[1:].set_axis(header, axis="columns").reindex(columns=_UNREAD_COLUMNS, fill_value="")
        )
        cells = cells.astype("str").query("report != '' and column == ''")
        year_ends = parse_dates(cells["year_end"], file.label).or_refuse(file.label, "a date")
        parts.append(cells.assign(year_end=year_ends))
    return pd.concat(parts, ignore_index=True).drop_duplicates("report")


def _last_written(out: Path) -> tuple[dict[str, list[str]], list[str]]:
    """Without a record that can be read, every file counts as edited, which loses nothing."""
    try:
        record = json.loads((out / STATE / _WRITTEN).read_bytes())
        return (
            (record["sha256"], record["reports"]) if record["format_version"] == _FORMAT_VERSION else ({}, [])
        )
    except (OSError, ValueError, KeyError, TypeError):
        return {}, []
