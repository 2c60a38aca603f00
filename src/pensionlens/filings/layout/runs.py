"""Words to runs, which are words side by side with no wide gap; and runs to rows.

Distances are in ems, for which the height of a word stands.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from operator import attrgetter, itemgetter
from statistics import median

from pensionlens.filings.sources.pages import Word

DASHES = "-\u2010\u2011\u2012\u2013\u2014\u2212"
_FIGURE = (
    rf"[(+{DASHES}]{{0,2}}(?:[A-Z]{{0,2}}[$£€¥])?[(+{DASHES}]?\.?\d(?:[\d,.]{{0,20}}\d)?(?:[%)]|m|bn|p){{0,3}}\*{{0,3}}"
    rf"|[$£€¥]?[{DASHES}]{{1,3}}%?|[Nn]/?[Aa]|[Nn]il"
)
is_figure = re.compile(_FIGURE).fullmatch
is_year = re.compile(r"(?:19|20)\d\d").fullmatch
_LAST_FIGURES = re.compile(rf"(?<!\S)(?:{_FIGURE}) +(?:{_FIGURE})$")
_MARK = re.compile(r"(?:[(\[]?(?:\d{1,2}|[a-z]|[ivx]{2,4}|[*†‡§#^]{1,3})[)\]]?,? ?){1,4}|,")
_ORDINALS = ("st", "nd", "rd", "th")
# Dots that lead to a figure, rules typed as text, and footnote marks that are raised in the font itself.
_FILLER = re.compile(r"[.·…](?: ?[.·…]){2,}|…+|[-_=\u2500\u2550]{4,}|[¹²³\u2070\u2074-\u2079\u207d\u207e]+")
_WIDEST_SPACE, _FARTHEST_MARK = 0.8, 3.0
_SAME_LINE, _BETWEEN_LINES = 0.45, 0.8


class Run:
    __slots__ = ("height", "left", "middle", "right", "text", "words")

    def __init__(self, word: Word) -> None:
        self.words, self.text = [word], word.text
        self.left, self.right = word.left, word.right
        self.middle, self.height = (word.top + word.bottom) / 2, word.bottom - word.top


Row = list[Run]


def tidied(words: Iterable[Word]) -> Iterator[Word]:
    """Without filler, and with the figures that a source gave as one word apart."""
    for word in words:
        text = word.text
        if text.isalpha():
            yield word
        elif _FILLER.search(text):
            blanked = _FILLER.sub(lambda filler: " " * len(filler[0]), text)
            yield from _parts(word, blanked)
        elif len(parts := text.split()) == 1 and parts[0] == text:
            yield word
        elif _LAST_FIGURES.search(text, max(len(text) - 60, 0)):
            yield from _parts(word, text)
        elif parts:
            yield word._replace(text=" ".join(parts))


def _parts(word: Word, text: str) -> Iterator[Word]:
    step = (word.right - word.left) / len(text)
    for part in re.finditer(r"\S+", text):
        left, right = word.left + step * part.start(), word.left + step * part.end()
        yield Word(part[0], left, word.top, right, word.bottom, word.line)


def runs_of(words: Sequence[Word]) -> list[Run]:
    """Sweeps from left to right, so that columns whose lines are out of step do not disturb each other."""
    step = 0.6 * median([word.bottom - word.top for word in words])
    runs: list[Run] = []
    latest: dict[int, Run] = {}
    for word in sorted(words, key=itemgetter(1)):
        _, left, top, right, bottom, _ = word
        middle, height = (top + bottom) / 2, bottom - top
        level = int(middle // step)
        for near in (level, level + 1, level - 1):
            run = latest.get(near)
            if run is None or left - run.right > _WIDEST_SPACE * max(height, run.height):
                continue
            if run.middle != middle and _took_raised(run, word):
                break
            if abs(run.middle - middle) < _SAME_LINE * max(height, run.height):
                if left > run.right or not _is_doubled(run, word):
                    run.words.append(word)
                    if right > run.right:
                        run.right = right
                    if height > run.height and len(run.words) == 2:  # It began with a bullet or a mark.
                        run.middle, run.height = middle, height
                break
        else:
            runs.append(Run(word))
            latest[level] = runs[-1]
    for run in runs:
        texts = [word.text for word in run.words]
        if "." in texts:  # A leader whose dots are spaced.
            dots = {
                at + side for at, pair in enumerate(pairwise(texts)) if pair == (".", ".") for side in (0, 1)
            }
            run.words = [word for at, word in enumerate(run.words) if at not in dots]
            texts = [word.text for word in run.words]
        run.text = " ".join(texts)
    return [run for run in runs if run.words]


def _took_raised(run: Run, word: Word) -> bool:
    """Drops a footnote mark, and joins the raised end of "31st" to its number."""
    last = run.words[-1]
    height = last.bottom - last.top
    rise, gap = (last.bottom - word.bottom) / height, (word.left - run.right) / height
    is_small = word.bottom - word.top < 0.86 * height
    is_raised = (0.2 if is_small else 0.28) < rise < 0.85
    if not (is_raised or (is_small and gap < 0.1 and -0.1 < rise < 0.85)):
        return False
    if not -0.3 < gap < (0.6 if is_small else 0.15):
        return False
    if word.text in _ORDINALS and last.text[-1].isdigit():
        run.words[-1] = last._replace(text=last.text + word.text, right=word.right)
    elif not _MARK.fullmatch(word.text):
        return False
    run.right = max(run.right, word.right)
    return True


def is_far_mark(last: Word, word: Word) -> bool:
    """A footnote mark may have a narrow column to itself, after the figures."""
    height = last.bottom - last.top
    return (
        word.bottom - word.top < 0.8 * height
        and 0.2 < (last.bottom - word.bottom) / height < 0.6
        and word.left - last.right < _FARTHEST_MARK * height
        and bool(is_figure(last.text) and _MARK.fullmatch(word.text))
    )


def _is_doubled(run: Run, word: Word) -> bool:
    """Bold type is faked, and shadows are cast, by printing a word twice."""
    last = run.words[-1]
    return word.text == last.text and word.left - last.left < min(
        0.2 * run.height, (last.right - last.left) / 2
    )


def rows_of(runs: Iterable[Run]) -> list[Row]:
    """From the top down, each from the left. Cells centred between two lines of a label go with the second."""
    levels: list[Row] = []
    for run in sorted(runs, key=attrgetter("middle")):
        if levels and run.middle - levels[-1][0].middle < _SAME_LINE * min(run.height, levels[-1][0].height):
            levels[-1].append(run)
        else:
            levels.append([run])
    rows: list[Row] = []
    reach = 0.0
    for at in reversed(range(len(levels))):
        level = levels[at]
        if rows and level[-1].middle > reach and (both := _side_by_side(level, rows[-1])):
            # A label centred on "21.5" over "years" goes with the figure.
            above = levels[at - 1] if at and not _has_figure(both) else []
            if not (_has_figure(above) and above[-1].middle > _reach(level) and _side_by_side(above, level)):
                rows[-1] = both
                continue
        reach = _reach(level)
        rows.append(sorted(level, key=attrgetter("left")))
    return rows[::-1]


def _reach(level: Row) -> float:
    return level[0].middle - _BETWEEN_LINES * level[0].height


def _side_by_side(one: Row, other: Row) -> Row | None:
    both = sorted(one + other, key=attrgetter("left"))
    return both if all(run.right <= following.left for run, following in pairwise(both)) else None


def _has_figure(row: Row) -> bool:
    return any(len(run.words) == 1 and is_figure(run.words[0].text) for run in row)
