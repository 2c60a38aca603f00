"""A PDF's scanned pages. OCR takes seconds a page, so each gets a glance, and only those that matter are read."""

import threading
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pensionlens.compute.cores import usable_cores
from pensionlens.filings.sources import ocr
from pensionlens.filings.sources.pages import Page, Wanted, Word

if TYPE_CHECKING:
    from pensionlens.filings.sources.scan_page import Survey

Result = TypeVar("Result")

_PIXELS_A_POINT = 3
_USUAL_WIDTHS, _A4_WIDTH = (400, 900), 595  # Of a page's shorter side, in points.
_LONGEST_SIDE = 5_000
_MOST_THREADS = 4
_FEW_PAGES = 3
_THUMBNAIL, _FAINTEST, _DARKEST_PAPER = 300, 25, 190
_MOST_PHOTOGRAPHS = 0.2
_LEAST_COVER, _FEWEST_SHAPES = 0.2, 50
_PDFIUM = threading.Lock()  # It is not safe for threads.


@dataclass(frozen=True)
class Guide:
    """What is sought in a scan."""

    choose: Callable[
        [Mapping[int, Sequence[str]]], Iterable[int]
    ]  # From the glances at pages, those to read.
    is_sought: Wanted  # Of a page that was read. Its neighbours are then read too.


def printed_pages(content: bytes, numbers: Collection[int]) -> list[int]:
    """Which of these pages, that have next to no text, may be scans of print. This needs no OCR."""
    printed = []
    with closing(pdfium.PdfDocument(content)) as pdf:
        # A few dark pages among text are its photographs. In a scan they may have print too.
        may_be_dark = len(numbers) > _MOST_PHOTOGRAPHS * len(pdf)
        for number in numbers:
            with closing(pdf[number - 1]) as page:
                if not _is_drawn(page):
                    continue
                picture = _rendered(page, _THUMBNAIL / max(*page.get_size(), 1))
            if np.ptp(picture) > _FAINTEST and (may_be_dark or np.median(picture) > _DARKEST_PAPER):
                printed.append(number)
    return printed


def _is_drawn(page: pdfium.PdfPage) -> bool:
    """Whether pictures cover much of it, or it has as many shapes as letters that were turned into outlines."""
    covered, (width, height) = 0.0, page.get_size()
    for count, part in enumerate(page.get_objects(max_depth=1), 1):
        if part.type in (raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_FORM):
            left, bottom, right, top = part.get_bounds()
            covered += (right - left) * (top - bottom)
        if covered > _LEAST_COVER * width * height or count >= _FEWEST_SHAPES:
            return True
    return False


def _rendered(page: pdfium.PdfPage, scale: float) -> ocr.Picture:
    with closing(page.render(scale=scale, grayscale=True)) as bitmap:
        return np.array(bitmap.to_numpy())


def scanned_pages(
    content: bytes, numbers: Collection[int], guide: Guide | None, tell: Callable[[str], None]
) -> dict[int, Page]:
    """The pages that were read, by number: with no `guide`, all. Call `ocr.load` first."""
    threads = min(usable_cores(), _MOST_THREADS)
    with closing(pdfium.PdfDocument(content)) as pdf, ThreadPoolExecutor(threads) as pool:
        scan = _Scan(pdf, pool, tell)
        if guide is None or len(numbers) <= _FEW_PAGES:
            return scan.read(numbers)
        pages: dict[int, Page] = {}
        for closely in (False, True):
            chosen = set(guide.choose(scan.glance(set(numbers) - set(pages), closely)))
            while chosen := chosen.intersection(numbers) - set(pages):
                pages |= scan.read(chosen)
                sought = [number for number, page in pages.items() if guide.is_sought(_text(page))]
                chosen = {number + step for number in sought for step in (-1, 1)}
            if any(guide.is_sought(_text(page)) for page in pages.values()):
                break
        return pages


def _text(page: Page) -> str:
    return " ".join(word.text for word in page.words)


class _Scan:
    def __init__(
        self, pdf: pdfium.PdfDocument, pool: ThreadPoolExecutor, tell: Callable[[str], None]
    ) -> None:
        self._pdf, self._pool, self._tell = pdf, pool, tell
        self._surveys: dict[int, Survey] = {}

    def glance(self, numbers: Collection[int], closely: bool) -> dict[int, list[str]]:
        from pensionlens.filings.sources.scan_page import glance

        def at(number: int) -> list[str]:
            picture, found, _ = self._surveyed(number)
            return glance(picture, found, closely)

        return self._each(at, numbers, "looking again for the note" if closely else "looking for the note")

    def read(self, numbers: Collection[int]) -> dict[int, Page]:
        from pensionlens.filings.sources.scan_words import read_words

        def at(number: int) -> Page:
            picture, found, scale = self._surveyed(number)
            upright = found.set_right(picture)
            words = [
                Word(word.text, word.left / scale, word.top / scale, word.right / scale, word.bottom / scale)
                for word in read_words(upright)
            ]
            height, width = upright.shape
            return Page(words=words, width=width / scale, height=height / scale, number=number, scanned=True)

        return self._each(at, numbers, "reading")

    def _each(self, work: Callable[[int], Result], numbers: Collection[int], doing: str) -> dict[int, Result]:
        results, ordered = {}, sorted(numbers)
        outcomes = self._pool.map(work, ordered)
        for number in ordered:
            self._tell(f"{doing}, page {number} of {len(self._pdf)}")
            results[number] = next(outcomes)
        return results

    def _surveyed(self, number: int) -> tuple[ocr.Picture, "Survey", float]:
        """The page's picture, how it lies, and its pixels to a point."""
        from pensionlens.filings.sources.scan_page import survey

        with _PDFIUM, closing(self._pdf[number - 1]) as page:
            shorter, longer = sorted(max(side, 1) for side in page.get_size())
            # Some scanners make a point of each pixel.
            is_true_size = _USUAL_WIDTHS[0] <= shorter <= _USUAL_WIDTHS[1]
            scale = min(
                _PIXELS_A_POINT * (1 if is_true_size else _A4_WIDTH / shorter), _LONGEST_SIDE / longer
            )
            picture = _rendered(page, scale)
        if number not in self._surveys:
            self._surveys[number] = survey(picture)
        return picture, self._surveys[number], scale
