"""Markdown as converters from PDF write it, read as HTML that has the same lines.

markdown-it reads what is within a line. Blocks are read here, as CommonMark's rules would drop the cells of a row
that is longer than its table's first, take a note's number for a list's, and run unruled rows together.
"""

import html
import re
from collections.abc import Iterator
from functools import cache

from markdown_it import MarkdownIt

from pensionlens.errors import InputError
from pensionlens.filings.sources.html import parsed
from pensionlens.filings.sources.limits import GET_IT_AGAIN, check_length
from pensionlens.filings.sources.markup.maths import without_maths
from pensionlens.filings.sources.pages import Page

_PAGE_BREAK = '<hr style="break-after:page">'
_UNSHOWN = re.compile(r"<!--.*?(?:-->|\Z)|<(style|script)\b.*?(?:</\1>|\Z)", re.DOTALL | re.IGNORECASE)
_PAGE_COMMENT = re.compile(r"<!--\s*page[ _-]?break\s*-->", re.IGNORECASE)
_HEADING = re.compile(r"#{1,6}(?:\s+|$)")
_PREFIX = re.compile(r"(?:>\s*)*+(?:[*+]\s+|\[\^[^\]\s]{1,20}\]:\s*)?")
_RULE = re.compile(r"([-*_=])(?: ?\1){2,}+")
_DELIMITERS = re.compile(r"\|?\s*+:?-++:?\s*+(?:[|+]\s*+:?-++:?\s*+)*+\|?")
_PIPE = re.compile(r"(?<!\\)\|")
_TABLE_TAG = re.compile(r"<(/?)table\b", re.IGNORECASE)
_MARKED = re.compile(r"[*_`\[<&\\~]")
_MARK = re.compile(r"\[\^[^\]\s]{1,20}\]|\^(?:[\w,()]{1,8}\^|\{[\w,()]{1,8}\}|\(?\d{1,2}\)?(?![\d.]))")
_PICTURE = re.compile(r"!\[[^\[\]]{0,2000}\]\([^()]*+\)")
# After one of these an HTML parser takes all for text, up to an end tag that a report would not have.
_RAW_TAG = re.compile(r"<(?=title|textarea|xmp|iframe|noembed|noframes|plaintext|template)", re.IGNORECASE)
_LONGEST_MARKED = 20_000


def markdown_pages(text: str) -> list[Page]:
    text = _UNSHOWN.sub(_blanked, text.replace("\r\n", "\n").replace("\r", "\n"))
    text = _PICTURE.sub(_blanked, _RAW_TAG.sub("&lt;", text))
    check_length(len(text))
    pages, _ = parsed("<body>" + "\n".join(_as_html(text.split("\n"))))
    if not pages:
        raise InputError("The Markdown holds no text.", "Convert the report again, or give its PDF.")
    return pages


def _blanked(unshown: re.Match[str]) -> str:
    text = unshown[0]
    if text.startswith("<") and not text.endswith(">"):
        raise InputError("The Markdown is cut short, in a comment or a script.", GET_IT_AGAIN)
    return "\f" * bool(_PAGE_COMMENT.fullmatch(text)) + "\n" * text.count("\n")


def _as_html(lines: list[str]) -> Iterator[str]:
    depth, in_pipes = 0, False
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        before = _PAGE_BREAK if "\f" in line else ""
        line, following = line.strip(), following.strip()
        if depth and _HEADING.match(line):
            before, depth = "</table>" * depth + before, 0
        is_row = not depth and "|" in line and (in_pipes or _starts_table(line, following))
        if is_row != in_pipes:
            before, in_pipes = before + ("<table>" if is_row else "</table>"), is_row
        if line.startswith(("```", "~~~")) and "`" not in line.lstrip("`"):
            yield before
        elif is_row:
            yield before + ("" if _is_delimiter(line) else _row(line))
        elif (tags := _TABLE_TAG.findall(line)) or depth:
            depth = max(0, depth + tags.count("") - tags.count("/"))
            yield before + _in_table(line)
        else:
            yield before + _paragraph(line, following)
    if depth:
        raise InputError("The Markdown is cut short, in a table.", GET_IT_AGAIN)


def _is_delimiter(line: str) -> bool:
    """A row of single dashes with spaces around them may be a row of nils, but then it has no label either."""
    return "|" in line and bool(_DELIMITERS.fullmatch(line))


def _starts_table(line: str, following: str) -> bool:
    return _is_delimiter(following) or (line[0] == "|" and line.count("|") > 2)


def _row(line: str) -> str:
    cells = _PIPE.split(line)
    cells = cells[not cells[0] : len(cells) - (not cells[-1])]
    return "<tr>" + "".join([f"<td>{_inline(cell.strip())}</td>" for cell in cells]) + "</tr>"


def _in_table(line: str) -> str:
    """Converters leave maths and emphasis in the cells of HTML tables too."""
    return _MARK.sub(_raised, without_maths(line)).replace("**", "").replace("\\$", "$").replace("\\%", "%")


def _paragraph(line: str, following: str) -> str:
    if not line or _RULE.fullmatch(line):
        return ""
    if prefix := _PREFIX.match(line):
        line = line[prefix.end() :]
    if heading := _HEADING.match(line):
        return f"<h2>{_inline(line[heading.end() :].rstrip('#'))}</h2>"
    tag = "h2" if following.startswith(("===", "---")) and _RULE.fullmatch(following) else "div"
    return f"<{tag}>{_inline(line.removesuffix(chr(92)))}</{tag}>"


def _raised(mark: re.Match[str]) -> str:
    return "<sup>1</sup>" if mark[0][0] == "[" else f"<sup>{mark[0].strip('^{}')}</sup>"


def _inline(text: str) -> str:
    text = without_maths(text)
    if "^" in text:
        text = _MARK.sub(_raised, text)
    if not _MARKED.search(text):
        return text
    if len(text) > _LONGEST_MARKED:
        return html.escape(html.unescape(text))
    # Converters close emphasis where CommonMark does not allow it, as in **(13.4)**m.
    return _parser().renderInline(text).replace("**", "")


@cache
def _parser() -> MarkdownIt:
    return MarkdownIt("commonmark").enable("strikethrough")
