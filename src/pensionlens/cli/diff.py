"""`pensionlens diff`."""

from pathlib import Path
from typing import Annotated

import typer

from pensionlens.cli.options import AsJson, Out
from pensionlens.cli.terminal import print_json, print_table


def command(
    run_a: Annotated[Path, typer.Argument(metavar="RUN_A", help="The earlier run.")],
    run_b: Annotated[Path, typer.Argument(metavar="RUN_B", help="The later run.")],
    limit: Annotated[int, typer.Option(min=1, help="The most rows to show in each table.")] = 20,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Show what changed between two runs, and why each restated obligation moved."""
    import json

    from pensionlens.reporting.changes.comparison import change_summary, change_tables
    from pensionlens.runs.comparison import compare_runs
    from pensionlens.runs.folder import open_run
    from pensionlens.runs.publishing import published
    from pensionlens.storage.text import write_csv

    diff = compare_runs(open_run(run_a), open_run(run_b))
    if out:
        with published(out.resolve()) as folder:
            for name, frame in diff.tables().items():
                write_csv(frame.assign(caveat=diff.caveat), folder / f"{name}.csv")
    if as_json:
        records = {
            name: json.loads(frame.to_json(orient="records", date_format="iso", double_precision=15))
            for name, frame in diff.tables().items()
        }
        print_json({"caveat": diff.caveat, "summary": change_summary(diff)} | records)
        return
    print(*filter(None, [diff.caveat, *change_summary(diff)]), sep="\n")
    for table in change_tables(diff, limit):
        print(f"\n{table.title}", *table.notes, sep=". ")
        print_table(table.header, table.rows, table.text_columns)
