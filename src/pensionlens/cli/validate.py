"""`pensionlens validate`."""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pensionlens.cli.terminal import print_table, printable, tell
from pensionlens.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from pensionlens.ingest.reading import Ingested
    from pensionlens.ingest.summary import FileRead
    from pensionlens.study.model import Study


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE_OR_STUDY", help="A scheme file, or a study (.toml).")],
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the clean table alone, as CSV.")] = False,
    issues: Annotated[bool, typer.Option("--issues", help="Print every data issue alone, as CSV.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 if there is any data issue.")] = False,
) -> None:
    """Show what was read from the files, and what is wrong with them."""
    from pensionlens.domain.data_issues import ISSUE_COLUMNS
    from pensionlens.ingest import reading
    from pensionlens.storage.text import write_csv
    from pensionlens.study.base import InputFile
    from pensionlens.study.loading import load_study

    if as_csv and issues:
        raise InputError("--csv and --issues each print a table.", "Give one of them.")
    study = load_study(path) if path.suffix.lower() == ".toml" else None
    is_for_people = not (as_csv or issues)
    if study and is_for_people and not study.schemes.files and study.curves.sections():
        _show_curves(study)
        return
    ingested = reading.examine_study(study) if study else reading.examine_file(InputFile(path, str(path)))

    say: Callable[[str], None] = _show if is_for_people else tell
    for line in _account(ingested, study):
        say(line)
    if is_for_people:
        _show_issues(ingested.issues)
    elif issues or len(ingested.schemes):
        table = (
            ingested.issues[ISSUE_COLUMNS] if issues else _clean_table(ingested, has_study=study is not None)
        )
        write_csv(table.assign(caveat=study.caveat) if study and study.synthetic else table, sys.stdout)
    reading.require_usable_rows(ingested)
    if study and is_for_people:
        _show_curves(study)
    if strict or (study and study.schemes.strict):
        reading.require_no_issues(ingested)


def _show(line: str) -> None:
    print(printable(line))


def _account(ingested: "Ingested", study: "Study | None") -> Iterator[str]:
    if study and study.caveat:
        yield study.caveat
    last = None
    for file in ingested.summary.files:
        yield f"{file.file}: {file.rows_read:,} rows"
        if (
            last
            and file.headers
            and (file.headers, file.unused_headers) == (last.headers, last.unused_headers)
        ):
            yield "  Columns: as above."
        elif file.headers:
            yield from (f"  {line}" for line in _columns(file))
        yield from (f"  {note}" for note in file.notes)
        last = file
    yield from ingested.summary.notes
    schemes, read = ingested.schemes, ingested.summary.rows_read
    dropped = (ingested.issues["action"] == "dropped").sum()
    yield f"\nRows read: {read:,}. Usable: {len(schemes):,}. Dropped: {dropped:,}."
    if len(schemes):
        years, rates = schemes["year"], schemes["discount_rate_pct"]
        yield (
            f"Schemes: {schemes['scheme_id'].nunique():,}. Years: {years.min()} to {years.max()}. "
            f"Discount rates: {rates.min():.2f}% to {rates.max():.2f}%."
        )


def _columns(file: "FileRead") -> Iterator[str]:
    from pensionlens.domain.columns import COLUMNS
    from pensionlens.ingest.suggestions import mapping_lines, suggest_mapping

    used = (name if header == name else f"{name} ({header})" for name, header in file.headers.items())
    yield f"Columns: {', '.join(used)}."
    if file.unused_headers:
        yield f"Not used: {', '.join(file.unused_headers)}."
    wanted = [name for name in COLUMNS if name not in file.headers and name not in ("year", "year_end")]
    if suggested := suggest_mapping(file.unused_headers, wanted):
        yield "These may be input columns. If so, add to the study file:"
        yield from (f"  {line}" for line in mapping_lines(suggested).splitlines())


def _show_issues(issues: "pd.DataFrame") -> None:
    if issues.empty:
        print("No data issues.")
        return
    kinds = sorted(issues.groupby(["action", "problem"]), key=lambda kind: -len(kind[1]))
    firsts = [(lines.iloc[0], len(lines)) for _, lines in kinds]
    print()
    print_table(
        ["Action", "Problem", "First at", "Value", "Rows"],
        [
            [
                line["action"],
                line["problem"],
                f"{line['file']}, row {line['row']}",
                line["value"][:30],
                f"{count:,}",
            ]
            for line, count in firsts
        ],
        text_columns=4,
    )
    print("--issues lists each row.")


def _show_curves(study: "Study") -> None:
    from pensionlens.measures.study_curves import study_curves

    if study.curves_in_use.sections():
        for leg, history in study_curves(study).histories.items():
            _show(f"Curve {leg}: {history.info.title}, {history.span}.")
            for line in history.info.refusals():
                _show(f"  {line}")


def _clean_table(ingested: "Ingested", *, has_study: bool) -> "pd.DataFrame":
    """The columns that hold values, without what had to be assumed for want of a study."""
    from pensionlens.ingest.parsing import UNKNOWN_CURRENCY

    table = ingested.schemes.drop(columns=["month_end", "source_file", "source_row"])
    if not has_study:
        table["currency"] = table["currency"].mask(table["currency"] == UNKNOWN_CURRENCY)
        if not all("year_end" in file.headers for file in ingested.summary.files):
            table = table.drop(columns="year_end")
    return table.dropna(axis="columns", how="all")
