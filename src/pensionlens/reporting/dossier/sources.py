"""Where each input came from, and what was wrong with it."""

import math

import pandas as pd

from pensionlens.domain.columns import COLUMNS, Column
from pensionlens.ingest.summary import FileRead, IngestSummary
from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.shared.blocks import Section, Table
from pensionlens.screening.doubts import columns_used

_ALSO_SHOWN = ("discount_rate_low", "discount_rate_high", "market_value")


def section(case: Case) -> Section:
    manifest = case.run.manifest
    origin = (
        f"Every figure comes from run {manifest.run_id} of the study '{case.run.study.name}', made with pensionlens "
        f"{manifest.versions['pensionlens']}. Its manifest.json holds the settings and the SHA-256 of every input, "
        "and the command pensionlens verify checks the run against it."
    )
    tables = [_values_table(case), _rows_table(case), _issues_table(case), _files_table(case)]
    return Section("sources", "Inputs", [origin, *(table for table in tables if table.rows)])


def _input_file(case: Case, place: str) -> str:
    """The study's input behind a place that may name a sheet or a zip's member too."""
    labels = (record.label for record in case.run.manifest.inputs)
    return max((label for label in labels if place.startswith(label)), key=len, default=place)


def _names(files_read: str, label: str) -> bool:
    """Files that hold one item each are read as one, under a list of their names."""
    return f", {label}, " in f", {files_read}, "


def _reading(case: Case, source_file: str) -> FileRead:
    label = _input_file(case, source_file)
    return next(read for read in case.run.detail("ingest", IngestSummary).files if _names(read.file, label))


def _values_table(case: Case) -> Table:
    row = case.row
    read = _reading(case, row["source_file"])
    notes = list(read.notes)
    if read.file != row["source_file"]:
        notes.insert(
            0, "The row is that of the discount rate. Other inputs stand in their own sheets or files."
        )
    if len(case.other_plans):
        places = "; ".join(f"{plan.file}, row {plan.row}" for plan in case.other_plans.itertuples())
        notes.insert(
            0,
            f"The values consolidate this row's plan with the sponsor's others, at {places}. Amounts are added "
            "up, and the rate and duration are weighted by obligation.",
        )
    lacks_step = pd.isna(row["sensitivity_step_pct"]) and pd.isna(row.get("discount_sensitivity_pct"))
    if row["duration_source"] == "sensitivity" and lacks_step:
        notes.append(f"The study sets the rate's step at {case.run.study.duration.sensitivity_step:g}%.")
    used = (*columns_used(row["duration_source"]), *_ALSO_SHOWN)
    shown = {
        name: column
        for name, column in COLUMNS.items()
        if name in used and pd.notna(row.get(column.stored)) and (name != "year" or name in read.headers)
    }
    notes += [
        f"The study multiplies the file's {read.headers.get(name, name)} by {factor:,.15g}."
        for name, column in shown.items()
        if column.kind == "money" and (factor := case.run.study.schemes.scale_of(name)) != 1
    ]
    title = f"The inputs for {row['year']}: {row['source_file']}, row {row['source_row']}"
    if len(cited := case.citations):
        shown |= {name: COLUMNS[name] for name in cited.index if pd.notna(row.get(COLUMNS[name].stored))}
        header = ["Input", "Value as used", "The report's words", "Where", "Checks"]
        rows = [
            [column.meaning, _value(row[column.stored], column.kind), *_quotation(cited, column, row)]
            for name, column in shown.items()
            if name != "scheme_id"
        ]
        notes.append("A program read these figures from the report. Check each against its quotation.")
        return Table("inputs", title, header, rows, notes, text_columns=len(header))
    rows = [
        [
            column.meaning,
            read.headers.get(name, "(none: set by the study)"),
            _value(row[column.stored], column.kind),
        ]
        for name, column in shown.items()
    ]
    return Table(
        "inputs", title, ["Input", "Column in the file", "Value as used"], rows, notes, text_columns=2
    )


def _quotation(cited: pd.DataFrame, column: Column, row: pd.Series) -> list[str]:
    if column.name not in cited.index:
        return ["(not cited)", "", ""]
    citation = cited.loc[column.name]
    place = [citation["report"], *(f"{unit} {citation[unit]}" for unit in ("page", "line") if citation[unit])]
    checks = citation["checks"]
    if column.kind in ("rate", "money", "number"):
        extracted = abs(pd.to_numeric(citation["value"], errors="coerce"))
        if not math.isclose(extracted, abs(row[column.stored])):
            checks = f"Not the value used: the extraction gave {citation['value']}."
    return [citation["quote"], ", ".join(place), checks]


def _value(value: object, kind: str) -> str:
    formats = {"date": "{:%Y-%m-%d}", "rate": "{:.10g}%", "money": "{:,.15g}", "number": "{:.10g}"}
    return formats.get(kind, "{}").format(value)


def _rows_table(case: Case) -> Table:
    cells = case.years[["year", "source_file", "source_row", "duration_source", "peer_group"]]
    header = ["Year", "File", "Row", "Duration", "Peer group"]
    rows = cells.astype("str").fillna("").to_numpy().tolist()
    return Table("input_rows", "Each year's row", header, rows, text_columns=len(header))


def _issues_table(case: Case) -> Table:
    alike = case.issues.groupby(["file", "column", "value", "problem", "action"], sort=False)["row"]
    rows = [[file, ", ".join(map(str, numbers)), *rest] for (file, *rest), numbers in alike]
    header = ["File", "Rows", "Column", "Value", "Problem", "Action"]
    return Table(
        "input_issues", "Problems found in this scheme's rows", header, rows, text_columns=len(header)
    )


def _files_table(case: Case) -> Table:
    curves, inputs = case.run.curves, case.run.manifest.inputs
    read = {_reading(case, place).file for place in {*case.years["source_file"], *case.other_plans["file"]}}
    files = [("Schemes", one.label) for one in inputs if any(_names(names, one.label) for names in read)]
    for leg in (
        curves.legs_for(case.row["currency"], case.row["benchmark_method"]) if case.has_benchmark else []
    ):
        places = _files_read(case, curves.histories[leg].points)
        files += [(leg, _input_file(case, place)) for place in places if place]
    hashes = {record.label: record.sha256 for record in inputs}
    rows = [[holds, label, hashes.get(label, "")] for holds, label in dict.fromkeys(files)]
    return Table("input_files", "The files", ["Holds", "File", "SHA-256"], rows, text_columns=3)


def _files_read(case: Case, points: pd.DataFrame) -> list[str]:
    """The files of the two points on either side of the duration: some publishers give a file per maturity."""
    month = points[points["month_end"] == case.row["month_end"]]
    above = month["maturity_years"].searchsorted(case.row["duration_years"])
    return list(month["file"].iloc[max(above - 1, 0) : above + 1].unique())
