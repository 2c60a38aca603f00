"""One invented note, set in each form that a report comes in.

A line with "|" is a table's row, and a cell "<" is part of the one on its left. Any other line is a paragraph.
"""

import html
import textwrap
from itertools import groupby

from report_files import pdf_of_drawings

_PDF_LINES = 62


def _blocks(note):
    for is_table, lines in groupby(note.strip().split("\n"), key=lambda line: "|" in line):
        if is_table:
            yield [[cell.strip() for cell in line.split("|")] for line in lines]
        else:
            yield from filter(None, lines)


def _spans(row):
    """Each cell with its first column and the one after its last."""
    starts = [at for at, cell in enumerate(row) if cell != "<"]
    return [(row[start], start, end) for start, end in zip(starts, [*starts[1:], len(row)], strict=True)]


def as_html(note):
    def table(rows):
        cells = (
            "".join(
                f'<td colspan="{end - start}">{html.escape(cell)}</td>' for cell, start, end in _spans(row)
            )
            for row in rows
        )
        return "<table>\n" + "\n".join(f"<tr>{row}</tr>" for row in cells) + "\n</table>"

    parts = (
        f"<p>{html.escape(block)}</p>" if isinstance(block, str) else table(block) for block in _blocks(note)
    )
    return ("<html><body>\n" + "\n".join(parts) + "\n</body></html>").encode()


def as_markdown(note):
    """As converters write it, with a heading repeated over each column that it spans."""

    def table(rows):
        lines = [
            "| " + " | ".join(cell for cell, a, b in _spans(row) for _ in range(b - a)) + " |" for row in rows
        ]
        return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])

    return (
        "# Report\n\n" + "\n\n".join(one if isinstance(one, str) else table(one) for one in _blocks(note))
    ).encode()


def _set(note):
    """Lines of (text, first character's place): figures to the right of their columns, and spans centred."""
    for block in _blocks(note):
        if isinstance(block, str):
            yield from ([(line, 0)] for line in textwrap.wrap(block, 110))
            yield []
            continue
        widths = [4] * len(block[0])
        for cell, start, end in sorted(
            (one for row in block for one in _spans(row)), key=lambda one: one[2] - one[1]
        ):
            widths[end - 1] += max(len(cell) + 4 - sum(widths[start:end]), 0)
        for row in block:
            line = []
            for cell, start, end in _spans(row):
                left, spare = sum(widths[:start]), sum(widths[start:end]) - len(cell)
                line.append(
                    (cell, left + (0 if not start else spare if end - start == 1 else spare // 2 + 2))
                )
            yield [(cell, left) for cell, left in line if cell]
        yield []


def as_fixed_width(note):
    def typed(line):
        text = ""
        for cell, left in line:
            text = text.ljust(left) + cell
        return text

    return "\n".join(map(typed, _set(note))).encode()


def as_bare_text(note):
    """As a PDF's text is copied out: the cells' order, and nothing of their places."""
    return "\n".join(" ".join(cell for cell, _ in line) for line in _set(note) if line).encode()


def as_pdf(note):
    lines = list(_set(note))
    size = min(8, 920 // max(left + len(cell) for line in lines for cell, left in line))
    pages = (lines[start : start + _PDF_LINES] for start in range(0, len(lines), _PDF_LINES))
    drawings = [
        b"".join(
            b"BT /F %d Tf %.1f %d Td <%s> Tj ET\n"
            % (size, 20 + 0.6 * size * left, 810 - 12 * row, cell.encode("cp1252").hex().encode())
            for row, line in enumerate(page)
            for cell, left in line
        )
        for page in pages
    ]
    return pdf_of_drawings(drawings, font=b"Courier")


FORMS = {"html": as_html, "md": as_markdown, "pdf": as_pdf, "txt": as_fixed_width, "bare": as_bare_text}
