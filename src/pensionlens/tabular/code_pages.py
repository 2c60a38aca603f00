"""Which code page a text is in: the one that makes its words likeliest, if no other comes close.

A scheme table has only a few names to go on. On so little, charset-normalizer often names a wrong page.
"""

import re
from collections.abc import Sequence
from itertools import islice
from math import log

from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.tabular.alphabets import surprise

_WESTERN = "cp1252"

# The surprise of meeting each page at all.
_PAGES = {
    _WESTERN: 0,
    **dict.fromkeys(["cp1250", "cp1254"], 2),
    **dict.fromkeys(["mac_roman", "cp850"], 4),
    **dict.fromkeys(
        ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp949", "cp932", "gb18030", "cp950"], 5
    ),
    **dict.fromkeys(["cp866", "koi8_r", "euc_jp"], 7),
}
_CLEAR_LEAD = log(200)
# The second byte of a character may be one of ASCII's, from @ up.
_WORD = re.compile(rb"[\x80-\xff][@-~\x80-\xff]{0,59}")
# As in £m, or 1 200 with a fixed space. These are no sign of any language.
_WESTERN_SIGNS = re.compile(
    r"[\0-\x7f]?[£€¥§°±©®™“”\u2018\u2019•…†‡²\u2013\u2014\xa0]+[a-z]{0,2}(?:\|[ -~]*)?"
)
_BETWEEN_CELLS = re.compile(rb'[\x00-\x1f,;"]')
_MOST_WORDS_SEEN, _MOST_WORDS_JUDGED, _SHOWN_BYTES = 200_000, 150, 60


def infer_code_page(content: bytes, file: InputFile) -> tuple[str, str]:
    """For text that is not valid UTF-8: its page, and a cell by which a reader can judge that."""
    found = islice(_WORD.finditer(content), _MOST_WORDS_SEEN)
    # With the character before, whose case and script tell one page from another.
    seen = [content[max(word.start() - 1, 0) : word.end()] for word in found]
    if _is_mostly_utf8(seen):
        return "utf-8", ""  # With a damaged byte, whose row the caller names.
    words = [
        word for word in dict.fromkeys(seen) if not _WESTERN_SIGNS.fullmatch(word.decode(_WESTERN, "replace"))
    ]
    if not words:
        return _WESTERN, _cell_with(seen[0], content, _WESTERN)
    words = words[:_MOST_WORDS_JUDGED]
    readings = {page: [word.decode(page, "replace") for word in words] for page in _PAGES}
    surprises = {page: _PAGES[page] + surprise(readings[page]) for page in _PAGES}
    best, *others = sorted(_PAGES, key=surprises.__getitem__)
    rival = next(page for page in others if readings[page] != readings[best])
    telling = next(word for at, word in enumerate(words) if readings[best][at] != readings[rival][at])
    # An è could always be a Czech č, so the Western page needs no lead: ordinary files would be refused.
    if best == _WESTERN or surprises[rival] - surprises[best] >= _CLEAR_LEAD:
        return best, _cell_with(telling, content, best)
    one, other = (f"'{_cell_with(telling, content, page)}' in {page}" for page in (best, rival))
    raise InputError(
        f"the text is not Unicode, and could be {one} or {other}.",
        f'Set encoding = "{best}" or "{rival}" in the study file, or save the file as UTF-8.',
        file=file.label,
        row=len(content[: content.find(telling) + len(telling)].splitlines()),
        setting="encoding",
    )


def _is_mostly_utf8(words: Sequence[bytes]) -> bool:
    beyond_ascii = re.sub(r"[\0-\x7f]+", "", b" ".join(words).decode(errors="replace"))
    return beyond_ascii.count("\N{REPLACEMENT CHARACTER}") <= len(beyond_ascii) / 3


def _cell_with(word: bytes, content: bytes, page: str) -> str:
    end = content.find(word) + len(word)
    before = _BETWEEN_CELLS.split(content[max(end - len(word) - _SHOWN_BYTES, 0) : end])[-1]
    after = _BETWEEN_CELLS.split(content[end : end + _SHOWN_BYTES])[0]
    return (before + after).decode(page, "replace").strip()
