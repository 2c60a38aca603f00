"""A table as LaTeX that pdflatex compiles with booktabs and graphicx, whatever its cells hold."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from math import ceil

from pensionlens.reporting.shared.blocks import Table

_SYMBOLS = (
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]"}
    | {
        character: f"\\{command}{{}}"
        for character, command in {
            **{"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "`": "textasciigrave"},
            **{"<": "textless", ">": "textgreater", "|": "textbar", "£": "pounds", "€": "texteuro"},
            **{"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L"},
            **{"\N{EN DASH}": "textendash", "—": "textemdash", "…": "dots", "“": "textquotedblleft"},
            **{"”": "textquotedblright", "\N{LEFT SINGLE QUOTATION MARK}": "textquoteleft"},
        }.items()
    }
    | {"±": r"$\pm$", "≥": r"$\geq$", "≤": r"$\leq$", "·": r"$\cdot$", "β": r"$\beta$", "²": "$^2$"}
    | {
        "\N{MULTIPLICATION SIGN}": r"$\times$",
        "\N{MINUS SIGN}": "$-$",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    }
)
# Combining accents, and the commands that put them on a letter in LaTeX's default font encoding.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_UNICODE_ENGINE = r"\ifdefined\Umathcode"
_OTHER_SCRIPTS = (
    rf" {_UNICODE_ENGINE}\else [?] stands for text that pdflatex cannot set: use XeLaTeX or LuaLaTeX.\fi"
)
_MINUS = re.compile(r"(?<![\w.-])-(?=\d)")
_OWN_NUMBER = re.compile(r"^Table \d+\. ")  # LaTeX numbers its captions itself.
_WRAP_AT = 40  # Characters in a line of a column of words.
_LINES_ON_A_PAGE = 42


def table_latex(table: Table, caveat: str) -> str:
    """A float, shrunk if it is wider than the text. A table longer than a page continues in further floats."""
    widths = [max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
    words = [
        rf"p{{{_WRAP_AT // 2}em}}" if width > _WRAP_AT else "l" for width in widths[: table.text_columns]
    ]
    columns = "".join(words) + "r" * (len(widths) - len(words))
    lines = ["% Needs \\usepackage{booktabs,graphicx}"]
    headings = [*map(_cell, table.header[: len(words)]), *map(_on_two_lines, table.header[len(words) :])]
    title = latex_text(_OWN_NUMBER.sub("", table.title))
    pages = list(_pages(table.rows))
    for page, rows in enumerate(pages, 1):
        body = [_line(headings), r"\midrule", *(_line(map(_cell, row)) for row in rows)]
        notes = latex_text(" ".join([caveat, *(table.notes if page == len(pages) else [])]))
        if _UNICODE_ENGINE in "".join([title, notes, *body]):
            notes += _OTHER_SCRIPTS
        lines += [
            r"\begin{table}[htbp]\centering\small",
            rf"\caption{{{title}}}" if page == 1 else rf"{title} (continued)\par",
            r"\smallskip\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            *body,
            r"\bottomrule",
            r"\end{tabular}}",
            rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize {notes}}}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def latex_text(text: str) -> str:
    printable = "".join(" " if unicodedata.category(character) == "Cc" else character for character in text)
    characters = unicodedata.normalize("NFC", " ".join(printable.split()))
    return "".join(
        "".join(map(_for_pdflatex, run))
        if settable
        else rf"{_UNICODE_ENGINE} {''.join(run)}\else{{[?]}}\fi{{}}"
        for settable, run in groupby(characters, lambda character: bool(_for_pdflatex(character)))
    )


def _for_pdflatex(character: str) -> str:
    """Empty for a character that would stop it."""
    if character in _SYMBOLS or character.isascii():
        return _SYMBOLS.get(character, character)
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return ""


def _cell(text: str) -> str:
    return _MINUS.sub("$-$", latex_text(text))


def _on_two_lines(heading: str) -> str:
    """A heading would otherwise make its column far wider than the figures under it."""
    spaces = [at for at, character in enumerate(heading) if character == " "]
    if not spaces:
        return _cell(heading)
    at = min(spaces, key=lambda at: abs(2 * at - len(heading)))
    return (
        rf"\shortstack[r]{{\strut {_cell(heading[:at])}\\{{}}\smash{{{_cell(heading[at:])}}}\vphantom{{X}}}}"
    )


def _line(cells: Iterable[str]) -> str:
    # The braces keep a leading * from being read as part of the previous line's \\.
    return "{}" + " & ".join(cells) + r" \\"


def _pages(rows: Sequence[Sequence[str]]) -> Iterator[list[Sequence[str]]]:
    page: list[Sequence[str]] = []
    used = 0
    for row in rows:
        lines = max(1, *(ceil(len(cell) / _WRAP_AT) for cell in row))
        # A row with no label, such as t-statistics, stays with the one above.
        if page and row[0] and used + lines > _LINES_ON_A_PAGE:
            yield page
            page, used = [], 0
        page.append(row)
        used += lines
    yield page
