"""Which characters a file's bytes stand for, and which format those are in."""

import codecs
import html
import json
import re
from contextlib import suppress
from typing import Literal

from pensionlens.errors import InputError
from pensionlens.filings.sources.limits import GET_IT_AGAIN

_HEAD = 4096
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\ufffd]")
_DECLARED = re.compile(
    rb"<(?:meta|\?xml)[^<>]{0,200}?(?:charset|encoding) ?= ?[\"']?([\w-]{1,30})", re.IGNORECASE
)
# Browsers take each of these for Windows' code page, once the bytes are known to be neither Unicode nor ASCII.
_MISDECLARED = ("utf", "ascii", "iso8859-1")
_WHOLE_HTML = re.compile(r"<(?:!doctype html|(?:\w{1,9}:)?html|head|body)[\s>]", re.IGNORECASE)
_HTML_BLOCK = re.compile(r"<(?:p|div|h[1-6]|pre|span|font)[\s>]", re.IGNORECASE)
_HTML_CELL = re.compile(r"<t[dh][\s>]", re.IGNORECASE)
# Text also has pipes between cells and dashes for nils, but no line of only pipes and longer dashes.
_PIPE_RULE = re.compile(r"\n(?=[ >]{0,4}[|:-])(?=[^\n]*?\|)(?=[^\n]*?(?:--|:-|\|-\|))[ >|:+-]++(?:[\r\n]|\Z)")
_PIPE_ROW = re.compile(r"\n\| ?[^\n|]{3,}+\|[^\n|]*+\|")
_HEADING, _ANY_HEADING = re.compile(r"\n\r?\n#{2,6} "), re.compile(r"\n#{1,6} ")
_SUBMITTED = re.compile(r"<DOCUMENT>\s*<TYPE>([^\s<]*)")
_SUBMITTED_TEXT = re.compile(r"<TEXT>(.*?)(?:</TEXT>|\Z)", re.DOTALL)
_NOT_FOR_READERS = ("GRAPHIC", "ZIP", "EXCEL", "XML", "JSON", "PDF", "EX-100", "EX-101")


def decoded(content: bytes) -> str:
    head = content[:_HEAD]
    # Text from a PDF holds the odd zero byte, but UTF-16 is half zeros.
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or head.count(0) > len(head) / 3
    text = content.decode(json.detect_encoding(head) if is_wide else "utf-8-sig", "replace")
    damaged = 0 if is_wide else text.count("\ufffd")
    # UTF-8 with a few damaged bytes still has more characters beyond ASCII that are whole.
    if damaged and damaged > (len(text) - len(text.encode("ascii", "ignore"))) / 2:
        text = _as_declared(content.removeprefix(codecs.BOM_UTF8))
    sample = text[: 16 * _HEAD]
    if len(_CONTROLS.findall(sample)) > len(sample) / 12:
        raise InputError("The file is not PDF, HTML or text.", "Save it as one of those.")
    return text


def _as_declared(content: bytes) -> str:
    if declared := _DECLARED.search(content, 0, _HEAD):
        with suppress(LookupError, ValueError):
            name = codecs.lookup(declared[1].decode().lower().replace("x-mac-", "mac-")).name
            is_believed = name == "iso8859-15" or not name.startswith(_MISDECLARED)
            if is_believed and b"<a \\n>".decode(name) == "<a \\n>":
                return content.decode(name, "replace")
    return content.decode("cp1252", "replace")


def format_of(name: str, text: str) -> Literal["html", "markdown", "text"]:
    """The name only tips the balance. Early EDGAR filings are text, though they tag their tables."""
    if "\r" in text[:_HEAD] and "\n" not in text[:_HEAD]:
        text = text.replace("\r", "\n")
    name, whole = name.lower(), _WHOLE_HTML.search(text, 0, _HEAD)
    is_named_markdown = name.endswith((".md", ".markdown"))
    starts_with_tag = text[:_HEAD].lstrip().startswith("<")
    has_tags = "<" in text
    has_cells = has_tags and bool(_HTML_CELL.search(text))
    headings = int(text.startswith(("# ", "## ")))
    if "#" in text:
        # In text, hashes mark footnotes, which follow their table closely.
        headings += len((_ANY_HEADING if is_named_markdown or has_cells else _HEADING).findall(text))
    has_pipes = "|" in text and bool(
        _PIPE_RULE.search(text) or len(_PIPE_ROW.findall(text)) > (0 if is_named_markdown else 4)
    )
    is_marked = has_pipes or headings > (not is_named_markdown)
    # Converters wrap each of a Markdown file's tables in html and body tags.
    if whole and not (is_marked and text.startswith("<html><body><table", whole.start())):
        return "html"
    if is_marked:
        return "markdown"
    has_blocks = has_tags and bool(_HTML_BLOCK.search(text, 0, 16 * _HEAD))
    if (has_blocks and starts_with_tag) or (
        name.endswith((".htm", ".html", ".xhtml")) and (has_blocks or has_cells)
    ):
        return "html"
    return "markdown" if has_cells or (is_named_markdown and "**" in text) else "text"


def submission_as_html(text: str) -> str | None:
    """An EDGAR submission's documents as one, on the same lines. None if it is none, or none of them is HTML."""
    if not _SUBMITTED.search(text, 0, 16 * _HEAD):
        return None
    parts, done, has_html = [], 0, False
    for body in _SUBMITTED_TEXT.finditer(text):
        before, content = text[done : body.start(1)], body[1]
        kind = _SUBMITTED.search(before)
        parts.append("\n" * before.count("\n"))
        if kind and kind[1].startswith(_NOT_FOR_READERS):
            parts.append("\n" * content.count("\n"))
        elif (
            _WHOLE_HTML.search(content, 0, _HEAD) or _HTML_CELL.search(content) or _HTML_BLOCK.search(content)
        ):
            has_html = True
            parts.append(f'<hr style="break-before:page">{content}')
        else:
            parts.append(f'<pre style="break-before:page">{html.escape(content)}</pre>')
        done = body.end(1)
    if has_html and done == len(text):
        raise InputError("The filing is cut short.", GET_IT_AGAIN)
    return "".join(parts) if has_html else None
