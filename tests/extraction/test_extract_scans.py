"""Scans: which pages are read, what becomes of a doubtful number, and one read by the real OCR."""

import io
import shutil
import subprocess
import sys
from contextlib import closing

import numpy as np
import pandas as pd
import pypdfium2 as pdfium
import pytest
from report_files import as_pdf, pages
from support import command_line

from pensionlens import extract_reports
from pensionlens.filings.job.one_file import read_file
from pensionlens.filings.job.readers import Readers
from pensionlens.filings.sources import ocr, scan
from pensionlens.filings.sources.pages import Page, Word
from pensionlens.filings.sources.scan_numbers import (
    Attempt,
    may_be_one_number,
    plain,
    settled,
    with_commas_settled,
)

cv2 = pytest.importorskip("cv2", reason="needs the extra ocr")
Image = pytest.importorskip("PIL.Image", reason="needs the extra ocr")

from pensionlens.filings.sources import scan_ink, scan_lines, scan_words  # noqa: E402

COVER, NOTE = pages()


def picture_of(page):
    with closing(pdfium.PdfDocument(as_pdf([page]))) as pdf:
        return np.array(pdf[0].render(scale=3, grayscale=True).to_numpy())


def as_scan(picture):
    Image.fromarray(picture).save(buffer := io.BytesIO(), "PDF", resolution=216)
    return buffer.getvalue()


def bound(*contents):
    with closing(pdfium.PdfDocument.new()) as pdf:
        for content in contents:
            pdf.import_pages(pdfium.PdfDocument(content))
        pdf.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.fixture
def without_ocr(monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    monkeypatch.setattr(ocr, "_engine", ocr._engine.__wrapped__)
    monkeypatch.setattr(Readers, "read", lambda _, *request: read_file(*request))


def test_a_turned_and_skewed_scan_of_the_accounts_is_read_offline(tmp_path):
    pytest.importorskip("rapidocr", reason="needs the extra ocr")
    picture = picture_of([*NOTE[2:4], *NOTE[5:8], *NOTE[10:15]])[:650, :1700].copy()
    rate = picture[220:260, 1135:1240]
    end = 1135 + np.flatnonzero((rate < 128).any(axis=0))[-1]
    cv2.putText(picture, "2", (int(end) + 4, 240), cv2.FONT_HERSHEY_SIMPLEX, 0.5, 0, 1, cv2.LINE_AA)
    picture[312:348] = 255 - picture[312:348]  # The years, white on black.
    picture = cv2.warpAffine(
        picture, cv2.getRotationMatrix2D((850, 325), 1.2, 1), (1700, 650), borderValue=255
    )
    sideways = np.rot90(np.pad(picture, ((0, 600), (0, 0)), constant_values=255))
    (tmp_path / "quillon.pdf").write_bytes(bound(as_pdf([COVER]), as_scan(np.ascontiguousarray(sideways))))

    calls = tmp_path / "calls"
    watched = (
        ["strace", "-f", "--seccomp-bpf", "-e", "trace=connect,sendto,sendmmsg", "-o", calls]
        if shutil.which("strace")
        else []
    )
    command = command_line("extract", tmp_path / "quillon.pdf", "--out", tmp_path / "out", "--no-prefect")
    done = subprocess.run([*watched, *command], capture_output=True, text=True, check=True)
    row = pd.read_csv(tmp_path / "out/schemes.csv").query("not from_comparative").iloc[0]
    figures = ["name", "discount_rate", "inflation_rate", "obligation", "plan_assets"]
    assert row[figures].tolist() == ["Quillon Works plc", 1.9, 3.3, 48_200_000, 41_350_000]
    assert "is a scan" in done.stderr
    assert not watched or "AF_INET" not in calls.read_text()


def test_without_the_extra_the_reason_gives_the_command_and_nothing_is_stored(without_ocr, tmp_path):
    (tmp_path / "whole.pdf").write_bytes(scanned := as_scan(picture_of(NOTE)))
    (tmp_path / "part.pdf").write_bytes(bound(as_pdf([COVER]), scanned))
    reasons = extract_reports(tmp_path, tmp_path / "out").unread.set_index("report")["reason"]
    assert all('pip install ".[ocr]"' in reason for reason in reasons) and len(reasons) == 2
    assert "(page 2)" in reasons["part.pdf"] and not list(tmp_path.glob("out/.extraction/readings-*/*"))


def test_a_text_reports_covers_and_pictures_need_no_ocr(without_ocr):
    picture, text = as_scan(picture_of(COVER)), as_pdf([COVER] * 25)
    assert not read_file("covers.pdf", bound(picture, text, picture), "GB").has_scheme
    assert read_file("complete.pdf", bound(text, picture, as_pdf([NOTE])), "GB").has_scheme


def test_photographs_and_pages_of_few_words_are_not_scans():
    photograph = np.random.default_rng(1).integers(0, 140, (400, 300), dtype=np.uint8)
    parts = [as_pdf([[["Accounts"]], []]), as_scan(photograph), as_scan(np.full((400, 300), 250, np.uint8))]
    parts.append(as_scan(picture_of(NOTE)))
    assert scan.printed_pages(bound(*parts, as_pdf([COVER] * 25)), range(1, 6)) == [5]
    assert scan.printed_pages(bound(*parts), range(1, 6)) == [3, 5]


@pytest.mark.parametrize(("seen_closely", "glances"), [(False, 1), (True, 2)])
def test_reading_spreads_from_what_a_glance_found_to_the_ends_of_the_note(seen_closely, glances, monkeypatch):
    looks = []

    def glance(_, numbers, closely):
        looks.append(closely)
        return {number: ["hint"] * (number == 6 and closely == seen_closely) for number in numbers}

    def read(_, numbers):
        return {at: Page(words=[Word("note" if 5 <= at <= 7 else "other", 0, 0, 1, 1)]) for at in numbers}

    monkeypatch.setattr(scan._Scan, "glance", glance)
    monkeypatch.setattr(scan._Scan, "read", read)
    guide = scan.Guide(lambda seen: [1, *(at for at in seen if seen[at])], lambda text: text == "note")
    found = scan.scanned_pages(as_pdf([[]] * 12), [*range(2, 13)], guide, print)
    assert sorted(found) == [4, 5, 6, 7, 8] and len(looks) == glances


@pytest.mark.parametrize(
    ("first", "second", "confidence", "word"),
    [
        ("2.65%", "2.65%", 0.99, "2.65%"),
        ("2.65%", "2.65%", 0.6, "?.??%"),
        ("2.65%", "2.85%", 0.99, "?.??%"),
        ("265", "2.65", 0.99, "???"),
        ("(792)", "792)", 0.99, "(???)"),
        ("2,O77", "2,077", 0.99, "2,077"),
        ("6.820", "6,820", 0.99, "6,820"),
        ("1.598,546", "1,598.546", 0.99, "?,???,???"),
        ("1.598,546", "1,598,546", 0.99, "1,598,546"),
        ("(1.723.6)", "(1,723.6)", 0.99, "(1,723.6)"),
        ("2,65%", "2.65%", 0.99, "2.65%"),
        ("E'000", "£'000", 0.99, "£'000"),
        ("1!5", "1!5", 0.99, "?!?"),
    ],
)
def test_a_number_stands_only_if_two_sure_readings_agree(first, second, confidence, word):
    assert settled(*(Attempt(text, [confidence] * len(text)) for text in (first, second))) == word


def test_faded_points_and_commas():
    amounts = ["1,200", "(3,400)", "5,600"]
    assert with_commas_settled([*amounts, "9.693", "2.125%", "0.125"])[3:] == ["9,693", "2.125%", "0.125"]
    assert with_commas_settled(["1,200", "9.693"]) == ["1,200", "?.???"]
    assert with_commas_settled(["4.875", "9.693"]) == ["4.875", "9.693"]
    assert may_be_one_number("498", "8") and may_be_one_number("(1,697", "3)")
    assert not may_be_one_number("2018", "2017") and not may_be_one_number("2.3", "2.7")
    assert "".join(map(plain, "\uff12.6\u00b9 \u00ed£\u00bd")) == "2.6 i£\u00bd"


def test_rules_and_marks_are_rubbed_out_and_cells_are_parted():
    page = np.full((60, 400), 255, np.uint8)
    for left in (20, 36, 52, 150, 166):
        page[20:42, left : left + 12] = 0
    page[16:28, 67:74] = 0  # A raised mark.
    page[45:47] = page[:, 110:112] = 0
    for picture in (page, 255 - page):
        runs = scan_ink.runs_in(picture, 0, 10, 400, 52)
        assert [run.glyphs for run in runs] == [[(20, 32), (36, 48), (52, 64)], [(150, 162), (166, 178)]]
        assert (runs[0].baseline, runs[0].capital) == (42, 22) and runs[0].picture[:, 66:140].min() == 255


def test_a_dash_is_known_by_its_shape_and_a_speck_is_nothing():
    page = np.full((60, 400), 255, np.uint8)
    page[20:42, 20:32] = page[31:34, 100:112] = page[38:41, 200:203] = 0
    _, dash = scan_ink.runs_in(page, 0, 10, 400, 52)
    assert scan_words._words(dash) == [("-", 100, 112)]


def test_stacked_cells_are_parted_and_a_lone_digit_is_found():
    page = np.full((200, 600), 255, np.uint8)
    for top, left in ((30, 300), (70, 300), (70, 500), (150, 500)):
        page[top : top + 20, left : left + 6] = 0
    lines = scan_lines.lines_in(page, np.array([[20.0, 60, 200, 100], [280, 22, 330, 98]]))
    assert [(round(line[0], -1), (line[1] + line[3]) / 2) for line in lines] == [
        (280, 40),
        (20, 80),
        (280, 80),
        (500, 80),
    ]


def test_any_blots_give_runs_that_lie_within_their_outline():
    chance, found = np.random.default_rng(20), 0
    for _ in range(200):
        page = np.full((80, 200), chance.integers(256), np.uint8)
        for top, left, height, width in chance.integers(1, [80, 200, 30, 30], (chance.integers(25), 4)):
            page[top : top + height, left : left + width] = chance.integers(256)
        left, top, width, height = map(int, chance.integers(1, [190, 75, 200, 70]))
        scan_lines.lines_in(page, np.array([[left, top, left + width, top + height]], float))
        for run in scan_ink.runs_in(page, left, top, left + width, top + height):
            start, end = run.glyphs[0][0], run.glyphs[-1][1]
            assert left <= start < end <= left + width and min(run.strip(start, end).shape) > 0
            found += 1
    assert found > 50
