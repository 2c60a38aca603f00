"""`pensionlens replicate`."""

from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pensionlens.cli.options import AsJson, CurvesStudy
from pensionlens.cli.terminal import print_json, print_table, printable
from pensionlens.errors import InputError

if TYPE_CHECKING:
    from pensionlens.curves.benchmark import BenchmarkCurves
    from pensionlens.replication.figure import Figure
    from pensionlens.replication.papers import Paper

PaperName = Literal["armitage", "jennings", "khorasanee", "gold", "fair-value"]
_STATUSES = {"holds": "holds", "misprint": "misprint", "needs_data": "needs data", "fails": "FAILS"}
_FORMAT_VERSION = 1
# More figures than this, of one table with one verdict, are shown as one line.
_MOST_LISTED = 20


def command(
    run_dir: Annotated[
        Path | None,
        typer.Argument(metavar="[RUN_DIR]", help="A run to set beside the paper's Tables 4 to 8."),
    ] = None,
    curves: CurvesStudy = None,
    paper: Annotated[PaperName | None, typer.Option(help="Only this paper.")] = None,
    show_all: Annotated[bool, typer.Option("--all", help="List every cell of the large tables.")] = False,
    as_json: AsJson = False,
) -> None:
    """Compute the five papers' published figures afresh. Exits with 1 if one that should hold does not."""
    from pensionlens.replication.armitage_sample import RUN_PLACES
    from pensionlens.replication.papers import replicate
    from pensionlens.runs.folder import open_run

    if paper not in (None, "armitage") and (run_dir or curves):
        raise InputError("a run and --curves serve only the paper 'armitage'.", "Leave out --paper.")
    papers = replicate(
        paper, _sterling_curves(curves) if curves else None, open_run(run_dir) if run_dir else None
    )
    counts = _counts([figure for each in papers for figure in each.figures])
    if as_json:
        print_json({"format_version": _FORMAT_VERSION, "counts": counts, "papers": papers})
    else:
        for each in papers:
            in_full = RUN_PLACES if run_dir and each.name == "armitage" else ()
            _print_paper(each, {figure.place for figure in each.figures} if show_all else in_full)
        print_table(
            ["Paper", "Hold", "Misprints", "Need data", "Fail"],
            [[each.name, *map(str, _counts(each.figures).values())] for each in papers],
        )
        failed = counts["fails"]
        print(
            f"\nFigures that should hold and do not: {failed}."
            if failed
            else "\nEvery figure that should hold does."
        )
    if counts["fails"]:
        raise typer.Exit(1)


def _sterling_curves(study_file: Path) -> "BenchmarkCurves":
    from pensionlens.measures.study_curves import study_curves
    from pensionlens.study.loading import load_study

    study = load_study(study_file)
    if study.benchmark.method != "parity" or "GBP" not in study.curves.government:
        remedy = 'Name a study with method = "parity" and [curves.government.GBP].'
        raise InputError("the paper's simulation needs sterling market curves.", remedy, file=study_file)
    # The paper's curves are parity's, whatever better ones the study has.
    parity = study.curves.model_copy(update={"local": {}, "anchors": {}})
    return study_curves(study.model_copy(update={"curves": parity}))


def _counts(figures: list["Figure"]) -> dict[str, int]:
    found: Counter[str] = Counter(figure.status for figure in figures)
    return {status: found[status] for status in _STATUSES}


def _print_paper(paper: "Paper", in_full: Collection[str]) -> None:
    notes = list(dict.fromkeys(figure.note for figure in paper.figures if figure.note))
    alike: dict[tuple[str, str, str], list[Figure]] = {}
    for figure in paper.figures:
        alike.setdefault((figure.place, figure.status, figure.note), []).append(figure)
    rows = []
    for figure in paper.figures:
        group = alike[figure.place, figure.status, figure.note]
        verdict = _STATUSES[figure.status] + (f" [{notes.index(figure.note) + 1}]" if figure.note else "")
        folded = len(group) > _MOST_LISTED and figure.status in ("holds", "needs_data")
        if not folded or figure.place in in_full:
            rows.append([figure.place, figure.label, verdict, figure.printed, _ours(figure)])
        elif figure is group[0]:
            rows.append([figure.place, _summary(group), verdict, "", ""])
    print(paper.title)
    print_table(["Where", "Figure", "Verdict", "Printed", "Ours"], rows, text_columns=3)
    for at, note in enumerate(notes, start=1):
        print(printable(f"[{at}] {note}"))
    print()


def _summary(group: list["Figure"]) -> str:
    gaps = [
        abs(figure.ours - float(figure.printed))
        for figure in group
        if figure.status == "holds" and figure.ours is not None
    ]
    return (
        f"{len(group)} figures" + (f", largest gap {max(gaps):.3f}" if gaps else "") + " (--all lists them)"
    )


def _ours(figure: "Figure") -> str:
    """One digit more than the paper prints, so that a near miss shows."""
    if figure.ours is None:
        return ""
    decimals = len(figure.printed.partition(".")[2])
    return f"{figure.ours:z.{decimals if figure.ours.is_integer() else decimals + 1}f}"
