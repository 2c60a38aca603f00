"""The ingest stage: a study's scheme files into one validated table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.domain.columns import COLUMNS
from pensionlens.domain.data_issues import Action, Code, combine_issues, has_code, issues_for
from pensionlens.errors import CheckFailedError, InputError
from pensionlens.ingest.checks import doubt_values
from pensionlens.ingest.consolidation import (
    consolidate,
    drop_copies,
    drop_other_formats,
    keep_last_of_year,
    repeats_a_year,
)
from pensionlens.ingest.extract import Extract
from pensionlens.ingest.parsing import ParsedRows, parse_rows
from pensionlens.ingest.sources import read_extracts
from pensionlens.ingest.summary import FileRead, IngestSummary
from pensionlens.study.base import InputFile
from pensionlens.study.model import Study
from pensionlens.study.schemes import SchemeSettings
from pensionlens.tabular.sheet import no_text

_ISSUES_IN_MESSAGE = 10
# What every later stage may assume of the scheme-year table.
_ALWAYS_FILLED = {
    "scheme_id": "str",
    "year_end": "datetime64[us]",
    "year": "int64",
    "month_end": "datetime64[us]",
    "currency": "str",
    "discount_rate_pct": "float64",
    "obligation": "float64",
    "plan_assets": "float64",
    "source_file": "str",
    "source_row": "int64",
}
_TYPES = _ALWAYS_FILLED | {
    column.stored: "str" if column.kind == "text" else "float64"
    for column in COLUMNS.values()
    if column.stored not in _ALWAYS_FILLED
}


@dataclass(frozen=True)
class Ingested:
    schemes: pd.DataFrame  # One row per scheme and year, sorted by both.
    issues: pd.DataFrame
    summary: IngestSummary
    unusable: (
        pd.DataFrame
    )  # The `scheme_id` and `month_end`, where given, of rows that lack what a run needs.


def read_schemes(study: Study) -> Ingested:
    """Raises `InputError` if no row is usable, and `CheckFailedError` if a strict study has an issue."""
    ingested = examine_study(study)
    require_usable_rows(ingested)
    if study.schemes.strict:
        require_no_issues(ingested)
    return ingested


def examine_study(study: Study) -> Ingested:
    if not study.schemes.files:
        remedy = 'List them under [schemes], as files = ["schemes.csv"].'
        raise InputError("the study names no scheme files.", remedy, file=study.path)
    return _ingest(
        study.find(study.schemes.files), study.schemes, study.duration.sensitivity_step, has_study=True
    )


def examine_file(file: InputFile) -> Ingested:
    """A file with no study. An unknown currency is XXX, and a bare year ends on 31 December."""
    return _ingest([file], SchemeSettings(), None, has_study=False)


def require_usable_rows(ingested: Ingested) -> None:
    if ingested.schemes.empty:
        dropped = ingested.issues[ingested.issues["action"] == Action.DROPPED]
        first = dropped[dropped["problem"] == dropped["problem"].mode()[0]].iloc[0]
        cell = f": '{first['value'][:60]}'" if first["value"] else ""
        raise InputError(
            f"no row is usable. Here, {first['problem']}{cell}.",
            "Each row needs an id, a year-end, a rate, an obligation and assets.",
            file=first["file"],
            row=int(first["row"]),
            column=first["column"],
        )


def require_no_issues(ingested: Ingested) -> None:
    issues = ingested.issues[~has_code(ingested.issues, Code.MERGED)]  # The study asked for those.
    if len(issues):
        lines = "".join(
            f"\n  {issue.file}, row {issue.row}: {issue.problem} ({issue.action})"
            for issue in issues.head(_ISSUES_IN_MESSAGE).itertuples()
        )
        problem = f"strict mode allows no data issue, and found {len(issues):,}:{lines}\n"
        raise CheckFailedError(
            problem + "`pensionlens validate --issues` lists them all. Mend them, or do without strict."
        )


def _ingest(
    files: Sequence[InputFile], settings: SchemeSettings, default_step_pct: float | None, *, has_study: bool
) -> Ingested:
    parts, read, notes = _parse_files(files, settings, has_study=has_study)
    issues = [lines for part in parts for lines in part.issues]
    dropped = pd.concat(part.dropped for part in parts)
    rows = pd.concat([part.rows for part in parts], ignore_index=True)
    del parts
    rows = rows.assign(year=rows["month_end"].dt.year.astype("int64"))
    rows = rows.sort_values(["scheme_id", "month_end"], kind="stable", ignore_index=True)

    for without_repeats in (drop_other_formats, drop_copies):
        rows, found = without_repeats(rows)
        issues += found
    if settings.consolidate:
        rows, found = consolidate(rows, dropped, combine_issues(issues), settings.currency)
        issues += found
        merged = sum(has_code(lines, Code.MERGED).sum() for lines in found)
        notes.append(
            f"Consolidation added {merged:,} plans to their sponsors' first rows; they count as dropped."
        )
    # Only now, because an unfunded plan belongs in its sponsor's total.
    if (unfunded := rows["plan_assets"] == 0).any():
        problem = "plan_assets is zero: an unfunded scheme has no deficit ratio"
        issues.append(issues_for(rows[unfunded], "plan_assets", problem, Action.DROPPED, rows["plan_assets"]))
        dropped = pd.concat([dropped, rows.loc[unfunded, list(dropped)]])
        rows = rows[~unfunded]
    rows, found = keep_last_of_year(rows)

    schemes = _with_every_column(rows.reset_index(drop=True))
    issues += found + doubt_values(schemes, default_step_pct)
    summary = IngestSummary(tuple(read), tuple(notes))
    return Ingested(schemes, combine_issues(issues), summary, dropped.reset_index(drop=True))


def _parse_files(
    files: Sequence[InputFile], settings: SchemeSettings, *, has_study: bool
) -> tuple[list[ParsedRows], list[FileRead], list[str]]:
    parts, read, without_pensions, units = [], [], [], {}
    for extract in read_extracts(files, settings):
        if isinstance(extract, InputError):
            without_pensions.append(extract)
            read.append(
                FileRead(str(extract.file), 0, {}, (extract.problem[0].upper() + extract.problem[1:],))
            )
        else:
            parts.append(parse_rows(extract, settings, has_study=has_study))
            read.append(_file_read(extract, parts[-1]))
            if extract.layout.unit:
                units[extract.layout.unit] = f"{extract.layout.title} gives {extract.layout.unit}"
    if not parts:
        raise without_pensions[0]
    note = (
        f"The files' amounts may be in different units, which totals would mix: {'; '.join(units.values())}."
    )
    return parts, read, [note] if len(units) > 1 else []


def _file_read(extract: Extract, parsed: ParsedRows) -> FileRead:
    layout = (f"The layout is that of {extract.layout.title}.",) if extract.layout.title else ()
    return FileRead(
        extract.label,
        len(extract),
        parsed.headers,
        layout + extract.notes + parsed.notes,
        extract.unused_headers,
    )


def _with_every_column(rows: pd.DataFrame) -> pd.DataFrame:
    """In order, and empty where no file has the column. A broken promise here is a bug, not bad input."""
    columns = {
        name: rows[name]
        if name in rows
        else no_text(len(rows))
        if dtype == "str"
        else np.full(len(rows), np.nan)
        for name, dtype in _TYPES.items()
    }
    table = pd.DataFrame(columns, rows.index, copy=False)
    broken = [name for name, dtype in table.dtypes.items() if dtype != _TYPES[name]]
    broken += [name for name in _ALWAYS_FILLED if table[name].hasnans]
    broken += [name for name in ("obligation", "plan_assets") if not (table[name] > 0).all()]
    if broken or repeats_a_year(table).any():
        raise AssertionError(f"the scheme-year table is unsound: {broken or 'a scheme repeats a year'}")
    return table
