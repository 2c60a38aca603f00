"""A passage as whole statements: each sentence, and each row of a table, however its lines were broken."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from pensionlens.filings.layout.cells import Cell
from pensionlens.filings.layout.grid import Row, is_prose
from pensionlens.filings.layout.text import Text
from pensionlens.filings.wording import prints, says

_MOST_LINES, _FULL_LINE = 25, 60
_SENTENCE_END = re.compile(
    r"(?<=[a-z\d)%'”])(?<!\bp\.a)(?<!\bc)(?<!approx)\. ?(?=[A-Z][a-z ]|\([a-z\d]\) |(?<=\dm\. )[a-z])"
)
_GOES_ON = re.compile(
    r"(?:(?<!/)\b(?:of|the|in|by|an?|and|or|to|for|from|is|are|be|at|as|approximately|further|aged?)|,)$"
)
_ENDS_IN_A_FIGURE = re.compile(r"(?:[\d%)]|\dm|years|n/a|per cent| -)$")
_ONLY_FIGURES = re.compile(r"[-+(£$€ ]{0,4}\d[\d.,()%m£$€ -]{0,60}")
_SPLIT_FIGURE = re.compile(r"(?<=\b\d\.) (?=\d{1,2}(?!\d| [A-Z]))|(?<=\d) (?=\.\d|,\d{3})")
_BESIDE_A_ROW = re.compile(
    r"(.{40,160}[a-z%.,)]) "
    r"((?!Group|Scheme|Plan|Company)[A-Z][a-z]{2,14} [a-z][^A-Z]{3,70}(?: \(?[\d,.]{1,9}\)?%?){2,8})"
)
_A_MARK = re.compile(r"[1-9]|\([1-9a-f]\)|[*†‡]{1,3}")
_A_HEADING = re.compile(r"(?:19|20)\d\d\b|[£$€]'? ?000")
_COMPARATIVE = re.compile(
    r" ?\((?:[^()\d]{0,24}|\d\d? \w{3,9} |\w{3,9} \d\d?, )(?:(?:19|20)\d\d|FY ?\d\d)"
    r"[ /:,-][^()]{0,60}(?:\([^()]{0,20}\)[^()]{0,20})?\)"
)


@dataclass(frozen=True)
class Statement:
    """`cells` are those of a row whose columns are known, and `text` is then its label."""

    first_line: int
    line: int
    text: str
    prose: bool = False
    cells: tuple[Cell, ...] = ()

    @property
    def span(self) -> tuple[int, int]:
        return self.first_line, self.line

    @property
    def this_year(self) -> str:
        """Without last year's figures, which sentences give in brackets."""
        return _COMPARATIVE.sub("", self.text)


def statements(text: Text, passage: range, rows: Sequence[Row]) -> list[Statement]:
    placed = {line: row for row in rows if row.is_placed for line in range(row.first_line, row.line + 1)}
    found: list[Statement] = []
    run: list[tuple[int, str]] = []
    for line in passage:
        row, words = placed.get(line), _SPLIT_FIGURE.sub("", text.passage(line, line))
        is_furniture = len(words) < 120 and not is_prose(words) and says("furniture", text.packed_lines[line])
        if (
            not words
            or _A_MARK.fullmatch(words)
            or (is_furniture and not (run and _GOES_ON.search(run[-1][1])))
        ):
            continue
        beside = None if row or text.source[line].pieces else _BESIDE_A_ROW.fullmatch(words)
        if beside and (words[0].islower() or is_prose(beside[1])):
            # Two columns of a page, read across: a sentence's line, and then a row of the table beside it.
            found += _split(run)
            found.append(Statement(line, line, beside[2]))
            run = []
            continue
        alone = row is not None or len(text.source[line].pieces) > 1 or text.source[line].title
        if run and (alone or len(run) == _MOST_LINES or not _continues(run[-1][1], words)):
            found += _split(run)
            run = []
        if not alone:
            run.append((line, words))
        elif row is None:
            found.append(Statement(line, line, words))
        elif line == row.line:
            found.append(Statement(row.first_line, line, row.label, cells=row.cells))
    return [*found, *_split(run)]


def _continues(before: str, line: str) -> bool:
    if before.rfind("(") > max(before.rfind(")"), len(before) - _FULL_LINE):
        return True
    if before.endswith((":", ".")) and not before.endswith("p.a."):
        return False
    if _GOES_ON.search(before) or line[0] in ":.,;":
        return True
    if _ONLY_FIGURES.fullmatch(line) and not _A_HEADING.match(line):
        return not _A_HEADING.search(before[-6:])
    in_a_sentence = len(before) > _FULL_LINE and (is_prose(before) or is_prose(line))
    if line[0].islower() or line[0] == "(":
        return in_a_sentence or not _ENDS_IN_A_FIGURE.search(before)
    if line[0].isupper() and _ENDS_IN_A_FIGURE.search(line) and not prints("verb", line):
        return False
    return in_a_sentence and not _ENDS_IN_A_FIGURE.search(before) and (is_prose(line) or line[0] in "£$€")


def _split(run: list[tuple[int, str]]) -> Iterator[Statement]:
    whole = " ".join(words for _, words in run)
    starts = [0, *accumulate(len(words) + 1 for _, words in run)]
    ends = [match.end() for match in _SENTENCE_END.finditer(whole)]
    for start, end in zip([0, *ends], [*ends, len(whole)], strict=True):
        if sentence := whole[start:end].strip():
            first, last = (run[bisect_right(starts, at) - 1][0] for at in (start, start + len(sentence) - 1))
            yield Statement(first, last, sentence, is_prose(sentence))
