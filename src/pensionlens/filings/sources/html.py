"""HTML as the lines that a browser would show, with the facts of any inline XBRL. Nothing is fetched."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from lxml import etree

from pensionlens.errors import InputError
from pensionlens.filings.sources.limits import GET_IT_AGAIN, check_length
from pensionlens.filings.xbrl_facts import Fact, FactGatherer

_BLOCKS = {
    *("p", "div", "br", "hr", "li", "dt", "dd", "pre", "section", "article", "blockquote", "center"),
    *("h1", "h2", "h3", "h4", "h5", "h6", "table", "caption", "tr", "title"),
}
_HIDDEN = re.compile(r"display: ?none")
_PAGE_BREAK = re.compile(r"break-(before|after): ?(?:always|page)")
# Reports that were converted from PDF place each cell by a style, or by a class that stands for its height.
_HEIGHT_STYLE = re.compile(r"(?<![\w-])(?:top|bottom): ?-?[\d.]{1,12}")
_HEIGHT_CLASS = re.compile(r"\by[0-9a-f]{1,6}\b")
_RAISED = re.compile(r"vertical-align: ?super")
_FOOTNOTE_MARK = re.compile(r"[\d(),*\s]{1,9}|\(?[a-z]\)?")
# Filers give a bracket or a percent sign a cell of its own.
_SPLIT_FIGURE = re.compile(r"(?<=\d) (?=[)%])|(?<=\() (?=\d)")
_LONGEST_CELL = 200  # A row with more text than this lays out a page, and is no row of figures.


class _Open(NamedTuple):
    tag: str = ""
    hidden: bool = False
    raised: bool = False
    preformatted: bool = False
    in_cell: bool = False
    heights: tuple[str, ...] = ()  # Of the placed blocks around the text.
    placed: bool = False
    ends_page: bool = False


class _Lines:
    """A target for lxml's parser, which then builds no tree."""

    def __init__(self) -> None:
        self.gatherer = FactGatherer()
        self.pages: list[list[str]] = [[]]
        self._open = [_Open()]
        self._line: list[str] = []
        self._line_length = self._characters = 0
        self._break_due = False
        self._heights: tuple[str, ...] = ()

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        outer, name = self._open[-1], tag.rpartition(":")[2]
        self.gatherer.start(name, attributes)
        style = attributes.get("style", "").lower()
        page_break = _PAGE_BREAK.search(style)
        if page_break and page_break[1] == "before":
            self._end_page()
        heights, placed = outer.heights, outer.placed
        if name in _BLOCKS:
            height = _HEIGHT_STYLE.search(style) or _HEIGHT_CLASS.search(attributes.get("class", ""))
            heights, placed = (*heights[-2:], height[0]) if height else heights, bool(height)
        is_metadata = name in ("script", "style") or (name == "header" and name != tag)
        opened = _Open(
            name,
            outer.hidden or is_metadata or bool(_HIDDEN.search(style)),
            outer.raised or name == "sup" or bool(_RAISED.search(style)),
            outer.preformatted or name == "pre",
            name in ("td", "th") or (outer.in_cell and name not in ("table", "tr")),
            heights,
            placed,
            bool(page_break and page_break[1] == "after"),
        )
        self._open.append(opened)
        self._separate(opened)

    def end(self, tag: str) -> None:
        self.gatherer.end(tag.rpartition(":")[2])
        if len(self._open) > 1:
            closed = self._open.pop()
            self._separate(closed)
            if closed.ends_page:
                self._end_page()

    def data(self, text: str) -> None:
        within = self._open[-1]
        if within.hidden:
            self.gatherer.data(text, None)
            return
        if text.isspace() and not within.preformatted:
            self._line.append(" ")
        elif not (within.raised and _FOOTNOTE_MARK.fullmatch(text)):
            if self._break_due and not (within.placed and within.heights == self._heights):
                self._end_line()
            self._break_due, self._heights = False, within.heights
            check_length(self._characters + self._line_length + len(text))
            for at, part in enumerate(text.split("\n") if within.preformatted else [text]):
                if at:
                    self._end_line()
                self._line.append(part)
                self._line_length += len(part)
        self.gatherer.data(text, (len(self.pages), len(self.pages[-1]) + 1))

    def close(self) -> None:
        self._end_line()

    def _separate(self, element: _Open) -> None:
        if element.tag in _BLOCKS or element.tag in ("td", "th"):
            self._line.append(" ")
            self._break_due |= not element.in_cell or self._line_length > _LONGEST_CELL

    def _end_line(self) -> None:
        if line := " ".join("".join(self._line).split()):
            self.pages[-1].append(_SPLIT_FIGURE.sub("", line))
        self._characters += self._line_length
        self._line, self._line_length = [], 0

    def _end_page(self) -> None:
        self._end_line()
        if self.pages[-1]:
            self.pages.append([])


def html_text(markup: str) -> tuple[str, tuple[Fact, ...]]:
    if _is_cut_short(markup):
        raise InputError("The HTML is cut short.", GET_IT_AGAIN)
    lines = _Lines()
    parser = etree.HTMLParser(target=lines, encoding="utf-8", huge_tree=True, no_network=True)
    try:
        etree.fromstring(markup.replace("\0", "").encode(errors="replace"), parser)
    except etree.LxmlError:
        raise InputError("The HTML is damaged.", GET_IT_AGAIN) from None
    text = "\f".join("\n".join(page) for page in lines.pages)
    if not text.strip():
        raise InputError("The HTML holds no text.", "Save the report itself, not a page that displays it.")
    return text, lines.gatherer.facts()


def _is_cut_short(markup: str) -> bool:
    """HTML may leave out its last end tags, but not a table's. XHTML may leave out none."""
    lowered = markup.lower()
    if "html>" in lowered[-4096:].rpartition("</")[2] or "</html>" in lowered:
        return False
    in_table, in_tag = (
        lowered.rfind("<table") > lowered.rfind("</table"),
        lowered.rfind("<") > lowered.rfind(">"),
    )
    return in_table or in_tag or "xmlns" in lowered[:4096]
