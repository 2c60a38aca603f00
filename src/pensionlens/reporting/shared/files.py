"""Each table and chart of a report as a file: HTML, LaTeX, Markdown, CSV and SVG."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence

from pensionlens.reporting.shared.blocks import Section, Table
from pensionlens.reporting.shared.html import render
from pensionlens.reporting.shared.latex import table_latex
from pensionlens.storage.text import write_csv

_MARKDOWN_SPECIAL = re.compile(r"([\\`*_\[\]|~$#])")


def table_html(table: Table, caveat: str) -> str:
    return render("table.html", title=table.title, caveat=caveat, table=table)


def markdown_text(text: str) -> str:
    escaped = _MARKDOWN_SPECIAL.sub(r"\\\1", " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;")


def table_markdown(table: Table, caveat: str) -> str:
    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(map(markdown_text, cells))} |"

    rule = "|" + ":---|" * table.text_columns + "---:|" * (len(table.header) - table.text_columns)
    grid = "\n".join([line(table.header), rule, *map(line, table.rows)])
    notes = [markdown_text(note) for note in (caveat, *table.notes) if note]
    return "\n\n".join([f"**{markdown_text(table.title)}**", grid, *notes]) + "\n"


def table_csv(table: Table, caveat: str) -> str:
    stream = io.StringIO()
    write_csv((table.shown() if table.data is None else table.data).assign(caveat=caveat), stream)
    return stream.getvalue()


FORMATS = {"html": table_html, "tex": table_latex, "md": table_markdown, "csv": table_csv}


def section_files(sections: Iterable[Section], caveat: str) -> Iterator[tuple[str, str]]:
    """Each file's path inside the output folder, and its text."""
    for section in sections:
        for table in section.tables:
            for suffix, write in FORMATS.items():
                yield f"tables/{table.name}.{suffix}", write(table, caveat)
        for figure in section.figures:
            yield f"figures/{figure.name}.svg", figure.svg
