"""Plain text as pages of lines; or of placed words, where its spaces line the columns up."""

import re
from collections.abc import Iterable, Iterator
from itertools import count, repeat

from pensionlens.filings.sources.fixed_width import aligned_stretches, is_laid_out, placed_words, tabbed_rows
from pensionlens.filings.sources.pages import Line, Page, Wanted

_LONGEST_PAGE = 30_000
_PAGE_MARK = re.compile(
    r"^[ \t]{0,80}(?:(?:[-=#*_]{2,80}|\[|<!--) ?page:? (\d{1,5})(?: ?(?:of|/) ?\d{1,5})? ?(?:[-=#*_]{2,80}|\]|-->)"
    r"|[-=]{8,200}\npage (\d{1,5})(?: of \d{1,5})?\n[-=]{8,200}|<page>[ \t]{0,80}\d{0,5})[ \t]{0,80}$",
    re.IGNORECASE | re.MULTILINE,
)
_HEAD = 12_000
# They break a line of print, but an editor does not count them.
_SOFT_BREAKS = "\x0b\x85\u2028\u2029"
_SOFT_BREAK = re.compile(f"[{_SOFT_BREAKS}]")
_CONTEXT_LINES = 25


def text_pages(text: str, wanted: Wanted) -> list[Page]:
    """A page of the file that is only partly placed comes as several, each with its number."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    pages: list[Page] = []
    first, tables, laid_out = 1, count(1), is_laid_out(text)
    for number, page in _numbered(text):
        lines, done = page.split("\n"), 0
        is_broken = any(mark in page for mark in _SOFT_BREAKS)
        for start, stop, spacing in aligned_stretches(page, lines, laid_out):
            around = lines[max(start - _CONTEXT_LINES, 0) : stop + _CONTEXT_LINES]
            if not wanted("\n".join(around)):
                continue
            pages += _unplaced(lines[done:start], first + done, number, is_broken)
            if spacing == "cells":
                pages.append(Page(tabbed_rows(lines[start:stop], first + start, next(tables)), number=number))
            else:
                pages.append(
                    Page(words=placed_words(lines[start:stop], first + start, spacing), number=number)
                )
            done = stop
        pages += _unplaced(lines[done:], first + done, number, is_broken)
        first += len(lines) - 1
    return pages


def _unplaced(texts: list[str], first: int, number: int | None, is_broken: bool) -> list[Page]:
    lines = plain_lines(texts, first)
    if is_broken:
        lines = [Line(part, line.number) for line in lines for part in _SOFT_BREAK.split(line.text)]
    return [Page(lines, number=number)] if lines else []


def plain_lines(texts: Iterable[str], first: int) -> list[Line]:
    """Three times as fast as calling `Line`, which counts in a report of ten thousand."""
    fields = zip(texts, count(first), *map(repeat, Line._field_defaults.values()), strict=False)
    return list(map(tuple.__new__, repeat(Line), fields))


def _numbered(text: str) -> Iterable[tuple[int | None, str]]:
    """Each page's number and text. Together they keep all of the file's line ends."""
    # A few stray form feeds are not the ends of pages.
    if "\f" in text and len(text) <= _LONGEST_PAGE * (text.count("\f") + 1):
        return enumerate(text.split("\f"), 1)
    text = text.replace("\f", " ")
    head = text[:_HEAD]
    return _marked(text) if "page" in head.lower() and _PAGE_MARK.search(head) else [(None, text)]


def _marked(text: str) -> Iterator[tuple[int | None, str]]:
    number, start, ends = 0, 0, ""
    for mark in _PAGE_MARK.finditer(text):
        stated, before = mark[1] or mark[2], text[start : mark.start()]
        if not number and not stated and before.strip():
            number = 1
        yield number or None, ends + before
        number, start, ends = int(stated) if stated else number + 1, mark.end(), "\n" * mark[0].count("\n")
    yield number or None, ends + text[start:]
