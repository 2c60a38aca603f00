"""One file's bytes to its reading: from its text, its tags, and by OCR those pages that are scans."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from pensionlens.errors import InputError
from pensionlens.filings.fields.declared import REQUIRED
from pensionlens.filings.records import Country, Reading, Unread
from pensionlens.filings.sources import limits
from pensionlens.filings.sources.pages import Document, Page

# Told what is being done with a scan, and how many seconds the whole file may now take.
Watch = Callable[[str, float], None]

INSTALL_OCR = 'To read scans, run pip install ".[ocr]" in your clone of pensionlens, and extract again.'
_TYPE_THEM = "Or type the figures in corrections.csv."
# A scan can bear a line of text, such as a signing service's stamp.
_MOST_STAMPED_CHARACTERS = 160
_SHARE_OF_PICTURES = 0.1


class NotReadError(Exception):
    """A report was not read, or only in `part`, for a reason that may pass, such as a busy machine."""

    def __init__(self, reason: str, part: Reading | None = None) -> None:
        super().__init__(reason, part)
        self.reason, self.part = reason, part

    def reading(self, report: str) -> Reading:
        return not_read(report, self.reason) if self.part is None else _with_remark(self.part, self.reason)


def not_read(report: str, reason: str) -> Reading:
    return Reading(report, False, unread=(Unread(report, "", reason, "unreadable"),))


def read_file(name: str, content: bytes, country: Country, watch: Watch = lambda *_: None) -> Reading:
    """What one file says, or why it cannot be read. Raises `NotReadError` for a scan if OCR is not installed."""
    from pensionlens.filings.fields.finding import is_wanted
    from pensionlens.filings.reading import read_report
    from pensionlens.filings.sources.opening import open_report

    try:
        opened = open_report(name, content, is_wanted)
    except InputError as error:
        return not_read(name, str(error))
    reading = read_report(opened.document, country)
    if opened.facts:
        from pensionlens.filings.tags import with_tags

        reading = with_tags(reading, opened.document, opened.facts, country)
    if b"%PDF-" not in content[:1024]:
        return reading
    pages = opened.document.pages
    bare = [number for number, page in enumerate(pages, 1) if _is_bare(page)]
    if len(bare) < _SHARE_OF_PICTURES * len(pages):
        # So few are pictures among text, unless a figure is lacking; and those at the ends are its covers.
        is_complete = set(REQUIRED) <= {figure.column for figure in reading.figures}
        bare = [] if is_complete else [number for number in bare if 2 < number < len(pages)]
    return _with_scans(reading, pages, bare, content, country, watch) if bare else reading


def _is_bare(page: Page) -> bool:
    length = 0
    for part in page.words or page.lines:
        if (length := length + len(part.text.strip())) > _MOST_STAMPED_CHARACTERS:
            return False
    return True


def _with_scans(
    from_text: Reading, pages: Sequence[Page], bare: list[int], content: bytes, country: Country, watch: Watch
) -> Reading:
    from pensionlens.filings.fields.finding import is_of_the_note, pages_to_read
    from pensionlens.filings.reading import read_report
    from pensionlens.filings.sources import ocr, scan

    name, printed = from_text.report, scan.printed_pages(content, bare)
    if not printed:
        if any(part.text.strip() for page in pages for part in page.words or page.lines):
            return from_text
        return not_read(name, f"The PDF holds no text, and no print for OCR to read. {limits.GET_IT_AGAIN}")
    watch("starting OCR", seconds := limits.seconds_for_scan(len(printed)))
    try:
        ocr.load()
    except (ImportError, OSError):
        remedy = f"OCR is not installed. {INSTALL_OCR} {_TYPE_THEM}"
        if len(bare) == len(pages):
            raise NotReadError(f"The PDF is a scan, and {remedy}") from None
        raise NotReadError(f"The PDF has scans ({_named(printed)}), and {remedy}", from_text) from None
    guide = scan.Guide(pages_to_read, is_of_the_note)
    read = scan.scanned_pages(content, printed, guide, lambda doing: watch(doing, seconds))
    if not any(page.words for page in read.values()):
        remark = f"OCR could read no print on {_named(printed)}."
        if len(bare) == len(pages):
            return not_read(name, f"{remark} Get a clearer copy. {_TYPE_THEM}")
        return _with_remark(from_text, remark)
    document = Document(name, [read.get(number, page) for number, page in enumerate(pages, 1)])
    reading = read_report(document, country)
    remark = f"OCR read {_named(read)} of the scan."
    if doubts := [number for number, page in read.items() if any("?" in word.text for word in page.words)]:
        remark += f" It left out numbers that it was unsure of, on {_named(doubts)}."
    if not reading.has_scheme:  # A glance can miss a note, so the scan does not show that there is none.
        reading = replace(reading, unread=tuple(replace(blank, kind="unsure") for blank in reading.unread))
    return _with_remark(reading, remark)


def _with_remark(reading: Reading, remark: str) -> Reading:
    unread = (replace(blank, reason=f"{blank.reason} {remark}") for blank in reading.unread)
    return replace(reading, unread=tuple(unread))


def _named(pages: Iterable[int]) -> str:
    """As "pages 1, 26, 44-49"."""
    numbers = sorted(pages)
    runs = [[page for _, page in run] for _, run in groupby(enumerate(numbers), lambda at: at[1] - at[0])]
    named = ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
    return f"pages {named}" if numbers[1:] else f"page {named}"
