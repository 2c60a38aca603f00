"""Markdown as converters from PDF write it, read as HTML that has the same lines.

markdown-it reads what is within a line. Blocks are read here, as CommonMark's rules would drop the cells of a row
that is longer than its table's first, take a note's number for a list's, and run unruled rows together.
"""

import html
import re
from collections.abc import Iterator
from functools import cache
from itertools import takewhile

from markdown_it import MarkdownIt

from pensionlens.errors import InputError
from pensionlens.filings.sources.html import parsed
from pensionlens.filings.sources.limits import GET_IT_AGAIN, check_length
from pensionlens.filings.sources.markup.maths import without_maths
from pensionlens.filings.sources.pages import Page, Wanted

_UNSHOWN = re.compile(r"<!--.*?(?:-->|\Z)|<(style|script)[\s>].*?(?:</\1>|\Z)", re.DOTALL | re.IGNORECASE)
_PAGE_COMMENT = re.compile(r"<!--\s*+page[ _:=-]{0,2}(?:break|(\d{1,5}))\s*+-->", re.IGNORECASE)
_PAGE_RULE = re.compile(r"[-=]{2,80} ?page:? (\d{1,5}) ?[-=]{2,80}|\{(\d{1,5})\}-{8,}", re.IGNORECASE)
_ALIGNED = re.compile(r"\S(?: {3,}+|\t++)[-(£$€]{0,2}\d")
_HEADING = re.compile(r"#{1,6}(?:\s+|$)")
_QUOTED = re.compile(r"^(?:>(?:\s++|$))++")
_PREFIX = re.compile(r"\*\s+|\[\^[^\]\s]{1,20}\]:\s*")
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


def markdown_pages(text: str, wanted: Wanted) -> list[Page]:
    text = _UNSHOWN.sub(_blanked, text.replace("\r\n", "\n").replace("\r", "\n"))
    text = _PICTURE.sub(_blanked, _RAW_TAG.sub("&lt;", text))
    check_length(len(text))
    pages, _ = parsed("<body>" + "\n".join(_as_html(text.split("\n"))), wanted)
    if not pages:
        raise InputError("The Markdown holds no text.", "Convert the report again, or give its PDF.")
    return pages


def _blanked(unshown: re.Match[str]) -> str:
    text = unshown[0]
    if text.startswith("<") and not text.endswith(">"):
        raise InputError("The Markdown is cut short, in a comment or a script.", GET_IT_AGAIN)
    page = _PAGE_COMMENT.fullmatch(text)
    return ("" if not page else f"-- page {page[1]} --" if page[1] else "\f") + "\n" * text.count("\n")


def _as_html(lines: list[str]) -> Iterator[str]:
    depth, in_pipes, rows, aligned = 0, False, 0, _aligned(lines)
    for at, (typed, following) in enumerate(zip(lines, [*lines[1:], ""], strict=True)):
        before = _page_break("") if "\f" in typed else ""
        line, following = typed.strip() if depth else _QUOTED.sub("", typed.strip()), following.strip()
        if depth and _HEADING.match(line):
            before, depth = "</table>" * depth + before, 0
        is_row = not depth and "|" in line and _is_row(line, following, in_pipes)
        if in_pipes and not line and following.startswith("|"):
            # Some converters leave a blank line after each row. A new table would have a rule under its first.
            is_row = not any(_is_delimiter(one.strip()) for one in lines[at + 2 : at + 4]) or _is_delimiter(
                following
            )
        if is_row != in_pipes:
            before, in_pipes = ("<table>" if is_row else "</table>") + before, is_row
            rows = 0
        if not line or (line.startswith(("```", "~~~")) and "`" not in line.lstrip("`")):
            yield before
        elif page := _PAGE_RULE.fullmatch(line):
            yield before + _page_break(page[1] or str(int(page[2]) + 1))  # Those in braces count from 0.
        elif is_row:
            is_rule = _is_delimiter(line) and (rows < 2 or "--" in line)
            yield before + ("" if is_rule else _row(line))
            rows += 1
        elif (tags := _TABLE_TAG.findall(line)) or depth:
            depth = max(0, depth + tags.count("") - tags.count("/"))
            yield before + _in_table(line)
        elif at in aligned and not _HEADING.match(line):
            yield f"{before}<pre>{html.escape(typed.replace('**', '  '))}</pre>"
        else:
            yield before + _paragraph(line, following)
    if depth:
        raise InputError("The Markdown is cut short, in a table.", GET_IT_AGAIN)


def _page_break(number: str) -> str:
    return f'<hr style="break-before:page" data-page="{number}">'


def _aligned(lines: list[str]) -> set[int]:
    """The lines of each paragraph in which spaces or tabs line figures up."""
    found: set[int] = set()
    for at, line in enumerate(lines):
        if ("   " in line or "\t" in line) and at not in found and "|" not in line and _ALIGNED.search(line):
            for others in (range(at, len(lines)), range(at - 1, -1, -1)):
                found.update(takewhile(lambda other: lines[other].strip(), others))
    return found


def _is_delimiter(line: str) -> bool:
    return "|" in line and bool(_DELIMITERS.fullmatch(line))


def _is_row(line: str, following: str, in_table: bool) -> bool:
    if _HEADING.match(line) or _TABLE_TAG.search(line):
        return False
    return in_table or _is_delimiter(following) or (line[0] == "|" and line.count("|") > 2)


def _row(line: str) -> str:
    cells = _PIPE.split(line)
    cells = cells[not cells[0] : len(cells) - (not cells[-1])]
    return "<tr>" + "".join([f"<td>{_inline(cell.strip())}</td>" for cell in cells]) + "</tr>"


def _in_table(line: str) -> str:
    """Converters leave maths and emphasis in the cells of HTML tables too."""
    return _MARK.sub(_raised, without_maths(line)).replace("**", "").replace("\\$", "$").replace("\\%", "%")


def _paragraph(line: str, following: str) -> str:
    if _RULE.fullmatch(line):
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
