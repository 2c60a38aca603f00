"""A text file's bytes, as UTF-8.

Text that is not Unicode is in the code page that makes its words likeliest, if no other comes close. A scheme table
has only a few names to go on, on which general detectors often name a wrong page: see benchmarks/code_pages.py.
"""

import codecs
import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, islice
from math import log

from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.tabular.alphabets import languages_shown, page_for, surprise

# The UTF-32 marks come first, because the little-endian one starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WESTERN = "cp1252"

# The surprise of meeting each page at all.
PAGES = {
    _WESTERN: 0,
    **dict.fromkeys(["cp1250", "cp1254"], 2),
    **dict.fromkeys(["mac_roman", "cp850"], 4),
    "cp1257": 6,
    **dict.fromkeys(
        ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp949", "cp932", "gb18030", "cp950"], 5
    ),
    **dict.fromkeys(["iso8859_2", "cp866", "koi8_r", "euc_jp"], 7),
}
_EASTERN = ("cp1250", "cp1254", "cp1257")
_SHOWN_PAGE = 0.5  # The surprise of one of those, where most lines show a language that it writes.
_CLEAR_LEAD = log(200)
# The second byte of a character may be one of ASCII's, from @ up.
_WORD = re.compile(rb"[\x80-\xff][@-~\x80-\xff]{0,59}")
# As in £m, or 1 200 with a fixed space. These are no sign of any language.
_WESTERN_SIGNS = re.compile(
    r"[\0-\x7f]?[£€¥§°±©®™“”\u2018\u2019•…†‡²\u2013\u2014\xa0]+[a-z]{0,2}(?:\|[ -~]*)?"
)
_BETWEEN_CELLS = re.compile(rb'[\x00-\x1f,;"]')
_MOST_WORDS_SEEN, _MOST_WORDS_JUDGED, _SHOWN_BYTES, _LINE_BYTES = 200_000, 150, 60, 300


def read_utf8(file: InputFile, stated: str | None = None) -> tuple[bytes, list[str]]:
    """The content without a byte-order mark, and a note if the encoding had to be inferred."""
    content = file.path.read_bytes()
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(content)
    notes: list[str] = []
    if encoding is None and b"\0" in content:
        remedy = "Save it as CSV, Excel, Parquet, Stata or SAS."
        raise InputError("neither text nor a known kind of table.", remedy, file=file.label)
    if encoding is None and (content.isascii() or _decodes(content, "utf-8")):
        return content, notes
    encoding = encoding or stated
    if encoding is None:
        encoding, example = infer_code_page(content, file)
        notes.append(
            f"The text is not Unicode and was read as {encoding}, giving '{example}'. If that is wrong, set encoding."
        )
    try:
        return content.decode(encoding).lstrip("\ufeff").encode(), notes
    except UnicodeError as error:
        before = content[: getattr(error, "start", 0)].decode(encoding, errors="ignore")
        problem = f"the text is not valid {encoding}."
        remedy = (
            "Retype the damaged character. If the file has another encoding, set encoding in the study file."
        )
        raise InputError(
            problem, remedy, file=file.label, row=before.count("\n") + 1, setting="encoding"
        ) from None


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:2000:2], content[1:2000:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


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
    readings = {page: [word.decode(page, "replace") for word in words] for page in PAGES}
    shown = [languages_shown(_line_with(word, content)) for word in words]
    usual = [language for language, lines in Counter(chain(*shown)).items() if lines > len(words) / 2]
    priors = PAGES | {page_for(language, _EASTERN): _SHOWN_PAGE for language in usual}
    surprises = {page: priors[page] + surprise(readings[page], shown) for page in PAGES}
    best, *others = sorted(PAGES, key=surprises.__getitem__)
    rivals = [page for page in others if readings[page] != readings[best]]
    close = [page for page in rivals if surprises[page] - surprises[best] < _CLEAR_LEAD]
    rival = _WESTERN if _WESTERN in close else rivals[0]
    telling = next(word for at, word in enumerate(words) if readings[best][at] != readings[rival][at])
    # An è could always be a Czech č, so the Western page needs no lead: ordinary files would be refused.
    if best == _WESTERN or not close:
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


def _line_with(word: bytes, content: bytes) -> str:
    """Letters beyond ASCII become underscores, which keeps their words whole."""
    start = content.find(word) + 1
    before = re.split(rb"[\r\n]", content[max(start - _LINE_BYTES, 0) : start])[-1]
    after = re.split(rb"[\r\n]", content[start : start + _LINE_BYTES])[0]
    return re.sub(rb"[\x80-\xff]", b"_", before + after).decode()


def _cell_with(word: bytes, content: bytes, page: str) -> str:
    end = content.find(word) + len(word)
    before = _BETWEEN_CELLS.split(content[max(end - len(word) - _SHOWN_BYTES, 0) : end])[-1]
    after = _BETWEEN_CELLS.split(content[end : end + _SHOWN_BYTES])[0]
    return (before + after).decode(page, "replace").strip()
