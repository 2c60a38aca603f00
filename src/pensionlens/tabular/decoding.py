"""A text file's bytes, as UTF-8."""

import codecs

from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.tabular.code_pages import infer_code_page

# The UTF-32 marks come first, because the little-endian one starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def read_utf8(file: InputFile, stated: str | None = None) -> tuple[bytes, list[str]]:
    """The content without a byte-order mark, and a note if the encoding had to be inferred."""
    content = file.path.read_bytes()
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(content)
    notes: list[str] = []
    if encoding is None and b"\0" in content:
        remedy = "Save it as CSV, Excel, Parquet or Stata."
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
