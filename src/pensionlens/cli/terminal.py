"""Results on stdout, fitted to the terminal; progress on stderr."""

import json
import re
import shutil
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PIPE_WIDTH = 200
_BETWEEN_COLUMNS = 3


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal would obey."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def print_json(value: Any) -> None:
    """Dataclasses, dates and plain values. A missing number is null."""
    from pydantic_core import to_json

    print(json.dumps(json.loads(to_json(value, inf_nan_mode="null")), indent=2, ensure_ascii=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for at, name in enumerate(header):
        table.add_column(name, justify="left" if at < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(printable, row))
    width = None if sys.stdout.isatty() else _PIPE_WIDTH
    Console(markup=False, highlight=False, emoji=False, width=width).print(table)


@contextmanager
def progress_display(numbered: bool = True) -> Iterator[Callable[[int, int, str], None]]:
    """Yield a function of work done, work in all and a title: a bar in a terminal, and lines in a log."""
    if not sys.stderr.isatty():
        last = ""

        def log(done: int, total: int, title: str) -> None:
            nonlocal last
            line = f"[{min(done + 1, total)}/{total}] {title}" if total and numbered else title
            if line != last:
                tell(last := line)

        yield log
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total, title: bar.update(
            task, completed=done, total=total or None, description=title
        )


def print_fitted(columns: Mapping[str, Collection[str]], last_text_column: str, spare: Sequence[str]) -> None:
    """Leave out empty columns, then `spare` ones in turn until the table fits. A pipe gets them all."""
    from rich.cells import cell_len

    kept = {header: cells for header, cells in columns.items() if any(cells)}
    widths = {header: max(map(cell_len, [header, *cells])) for header, cells in kept.items()}
    room = shutil.get_terminal_size().columns + _BETWEEN_COLUMNS
    for header in spare:
        if sys.stdout.isatty() and sum(widths[name] + _BETWEEN_COLUMNS for name in kept) > room:
            kept.pop(header, None)
    print_table(list(kept), zip(*kept.values(), strict=True), list(kept).index(last_text_column) + 1)
