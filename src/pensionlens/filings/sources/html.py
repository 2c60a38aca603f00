"""HTML as the lines, rows and placed words that a browser would show, with any inline XBRL. Nothing is fetched."""

import io
import re
from collections.abc import Mapping

from lxml import etree

from pensionlens.errors import InputError
from pensionlens.filings.sources.limits import GET_IT_AGAIN
from pensionlens.filings.sources.markup.boxes import Box, Pen, box_in, page_box
from pensionlens.filings.sources.markup.flow import Flow
from pensionlens.filings.sources.markup.fonts import Fonts
from pensionlens.filings.sources.markup.looks import Look, Role
from pensionlens.filings.sources.markup.styles import Styles
from pensionlens.filings.sources.markup.tables import closed_up
from pensionlens.filings.sources.pages import Line, Page, Wanted
from pensionlens.xbrl.facts import Fact
from pensionlens.xbrl.inline import FactGatherer

_FOOTNOTE_MARK = re.compile(
    r"(?:[(\[]?(?:\d{1,2}(?!\d)|[a-zA-Z](?![a-zA-Z])|[ivx]{2,4}|[*†‡§#])[)\]]?[,\s]*){1,6}"
)
# Characters of no width, and raised digits.
_UNSEEN = re.compile("[\u200b-\u200f\u2060\ufeff\xad\u00b9\u00b2\u00b3\u2070\u2074-\u2079\u207d\u207e]")
_LONGEST_TITLE = 120
_DEPTHS = {"thead": 0, "tbody": 0, "tfoot": 0, "tr": 1, "td": 2, "th": 2}
_DEEPEST = 5_000  # The parser looks through all open elements for each stray end tag.
_MARK_SIZE = 0.6  # Of the text around it.


# Looking up an enum's member costs as much as the rest of a plain element.
_INLINE, _SPACED, _TABLE, _ROWS, _ROW, _CELL = (
    Role.INLINE,
    Role.SPACED,
    Role.TABLE,
    Role.ROWS,
    Role.ROW,
    Role.CELL,
)
# An element's look, its nearest positioned box, the looks of its table, rows and row, and where its text starts.
_Open = tuple[Look, Box, tuple[Look, ...], float]


class _Reader:
    """A target for lxml's parser, which then builds no tree. `fed` is the line that the parser has reached."""

    def __init__(self) -> None:
        self.gatherer, self.flow, self.styles = FactGatherer(), Flow(), Styles()
        self.fed = self._at = 1
        self._fonts = Fonts(self.styles.fonts)
        self._pen = Pen(self._fonts)
        self._open: list[_Open] = [(Look(), page_box(), (), 0.0)]
        self._sheet: list[str] | None = None
        self._text: list[str] = []
        self._raised: list[str] = []
        self._number = 0  # Of the line where the paragraph starts, once it has.
        self._is_heading = self._is_bold = self._is_typed = True

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._at = self.fed
        self.gatherer.start(tag.rpartition(":")[2], attributes)
        opened = self._open
        if len(opened) > _DEEPEST:
            raise InputError(f"The HTML nests over {_DEEPEST:,} elements deep.", "Print it to PDF.")
        outer, box, parts, _ = opened[-1]
        # A row or cell takes after its table, not after whatever was left unclosed in the cell before.
        if parts and tag in _DEPTHS:
            outer = parts[_DEPTHS[tag]]
        look = self.styles.look(outer, tag, attributes)
        if not look.is_plain:
            if not look.hidden:
                box = self._begin(look, box, attributes)
            elif tag == "style" and "print" not in attributes.get("media", ""):
                self._sheet = []
            if look.role is _ROW:
                parts = (*(parts[:2] or (look, look)), look)
            elif look.role is _TABLE or look.role is _ROWS:
                parts = (parts[0] if parts and look.role is _ROWS else look, look, look)
        opened.append((look, box, parts, box.x))

    def _begin(self, look: Look, box: Box, attributes: Mapping[str, str]) -> Box:
        role, flow = look.role, self.flow
        self._separate(look, box)
        if look.breaks_before:
            self._end_line()
            flow.break_page(attributes.get("data-page", ""))
        if role is _CELL:
            flow.start_cell(attributes.get("colspan"), attributes.get("rowspan"))
        elif role is _ROW:
            flow.start_row()
        elif role is _ROWS:
            flow.start_rows()
        elif role is _TABLE:
            flow.start_table()
        if not look.position:
            box.x += look.indent
            return box
        inner = box_in(box, look)
        flow.sheet += inner.in_page and not box.in_page
        return inner

    def end(self, tag: str) -> None:
        self._at = self.fed
        self.gatherer.end(tag.rpartition(":")[2])
        if len(self._open) == 1:
            return
        look, box, _, start = self._open.pop()
        if look.is_plain:
            return
        if look.hidden:
            if self._sheet is not None:
                self.styles.add("".join(self._sheet))
                self._sheet = None
            return
        self._separate(look, box)
        if look.role is _ROW:
            self.flow.end_row()
        elif look.role is _TABLE:
            self.flow.end_table()
        elif look.extent is not None:
            box.x = start + look.extent
        if look.breaks_after:
            self._end_line()
            self.flow.break_page()

    def comment(self, text: str) -> None:
        if text.startswith("[CDATA[") and text.endswith("]]"):  # Text in XHTML.
            self.data(text[7:-2])
        self._at = self.fed

    def data(self, text: str) -> None:
        look, box, _, _ = self._open[-1]
        line = min(self._at, self.fed)
        if "\n" in text:
            # An entity may also stand for a line end, so the count can run ahead.
            self._at = min(line + text.count("\n"), self.fed + 1)
            if not look.preformatted:
                line = min(line + text.count("\n", 0, len(text) - len(text.lstrip())), self.fed)
        if look.hidden or look.unseen:
            if self._sheet is not None:
                self._sheet.append(text)
            self.gatherer.data(text, None)
            return
        self.gatherer.data(text, (self.flow.number, line))
        if not text.isascii():
            text = _UNSEEN.sub("", text)
        if look.raised:
            self._raised.append(text.replace("\n", " "))
        elif look.preformatted:
            for at, part in enumerate(text.split("\n")):
                if at:
                    self._end_line()
                self._write(part, look, box, min(line + at, self.fed))
        else:
            self._write(text, look, box, line)

    def close(self) -> None:
        self._end_line()

    def _write(self, text: str, look: Look, box: Box, line: int) -> None:
        if self._raised:
            self._lower(text, look, box, line)
        self._text.append(text)
        if text and not text.isspace():
            self._number = self._number or line
            self._is_heading &= look.heading
            self._is_bold &= look.bold
            self._is_typed &= look.preformatted
        if box.has_top and box.has_left:
            self._pen.draw(box, look, text, line)

    def _lower(self, following: str, look: Look, box: Box, line: int) -> None:
        """Drops the raised text if it is a footnote's mark, and keeps any other digits off the figure before."""
        raised, self._raised = "".join(self._raised), []
        is_numerator = following[:1] in ("/", "\u2044")
        if is_numerator or not _FOOTNOTE_MARK.fullmatch(raised.strip()):
            self._write(" " * raised[:1].isdigit() + raised, look, box, line)
            return
        if box.is_placed:
            box.x += self._fonts.width(raised, look) * _MARK_SIZE
        if raised != raised.strip() or following[:1].isalnum():
            self._text.append(" ")

    def _separate(self, look: Look, box: Box) -> None:
        if look.role is _SPACED:
            (self._raised or self._text).append(" ")
        elif look.role is not _INLINE:
            if self._text or self._raised:
                self._end_line()
            if box.size and look.position != "absolute":
                box.end_line()

    def _end_line(self) -> None:
        if self._raised:
            self._lower("", *self._open[-1][:2], self._at)
        if self._number:
            typed = "".join(self._text)
            text = " ".join(typed.split())
            title = self._is_heading or (self._is_bold and len(text) <= _LONGEST_TITLE)
            line = Line(closed_up(text), self._number, (), 0, 0, title)
            typed = typed.replace("\r", " ").replace("\f", " ") if self._is_typed else ""
            self.flow.add(line, self._pen.take(), typed)
            self._number = 0
            self._is_heading = self._is_bold = self._is_typed = True
        self._text.clear()


def html_pages(markup: str, wanted: Wanted) -> tuple[list[Page], tuple[Fact, ...]]:
    if _is_cut_short(markup):
        raise InputError("The HTML is cut short.", GET_IT_AGAIN)
    pages, facts = parsed(markup, wanted)
    if not pages:
        raise InputError("The HTML holds no text.", "Save the report itself, not a page that displays it.")
    return pages, facts


def parsed(markup: str, wanted: Wanted) -> tuple[list[Page], tuple[Fact, ...]]:
    reader = _Reader()
    parser = etree.HTMLParser(target=reader, encoding="utf-8", huge_tree=True, no_network=True)
    if "\r" in markup:
        markup = markup.replace("\r\n", "\n").replace("\r", "\n")
    try:
        # The parser does not tell a target its line, so it is given one at a time.
        for reader.fed, line in enumerate(io.BytesIO(markup.replace("\0", "").encode(errors="replace")), 1):
            parser.feed(line)
        parser.close()
    except etree.LxmlError:
        raise InputError("The HTML is damaged.", GET_IT_AGAIN) from None
    return reader.flow.pages(wanted), reader.gatherer.facts()


def _is_cut_short(markup: str) -> bool:
    """HTML may leave out its last end tags, but not a table's. XHTML may leave out none."""
    if "html>" in markup[-4096:].lower().rpartition("</")[2] or "</html>" in (lowered := markup.lower()):
        return False
    in_table, in_tag = (
        lowered.rfind("<table") > lowered.rfind("</table"),
        lowered.rfind("<") > lowered.rfind(">"),
    )
    return in_table or in_tag or "xmlns" in lowered[:4096]
