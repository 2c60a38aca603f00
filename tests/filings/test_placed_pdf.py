"""PDFs, drawn here, to rows and cells."""

import random
from contextlib import suppress

import pytest

from pensionlens import InputError
from pensionlens.filings.layout.words import lines_of
from pensionlens.filings.sources.pdf import pdf_pages

TABLE = [["", "2023", "2022"], ["Discount rate", "4.5", "1.9"], ["Price inflation", "", "3.1"]]
ROWS = [[cell for cell in row if cell] for row in TABLE]


def shown(text, x, y, size=10, state=""):
    return f"q BT /F {size} Tf {state} {x} {y} Td <{text.encode('cp1252').hex()}> Tj ET Q\n"


def table(left=50, top=500):
    """Drawn a column at a time."""
    return "".join(
        shown(row[column], left + x, top - 14 * at)
        for column, x in enumerate((0, 150, 200))
        for at, row in enumerate(TABLE)
        if row[column]
    )


def pdf(drawing, page="/MediaBox [0 0 600 800]", font="/Encoding /WinAnsiEncoding"):
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R {page} /Resources << /Font << /F 4 0 R >> >> /Contents 5 0 R >>",
        f"<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica {font} >>",
        f"<< /Length {len(drawing)} >>\nstream\n{drawing}\nendstream",
    ]
    body = "".join(f"{number} 0 obj\n{text}\nendobj\n" for number, text in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer\n<< /Root 1 0 R >>\n%%EOF\n".encode()


def lines(content):
    (page,) = pdf_pages(content, lambda text: True)
    return lines_of(page)


def rows(content):
    return [[piece.text for piece in line.pieces] or line.text for line in lines(content)]


def test_a_table_drawn_by_column_is_read_by_row_with_each_cell_in_its_place():
    assert rows(pdf(table())) == ROWS
    assert lines(pdf(table()))[1].pieces[1].box == pytest.approx(
        (200 / 600, 306 / 800, 213.9 / 600, 316 / 800), abs=1e-3
    )


def test_a_page_that_is_not_wanted_has_only_lines():
    (page,) = pdf_pages(pdf(shown("One line", 50, 500) + shown("Another", 50, 480)), lambda text: False)
    assert (page.number, page.words, [line[:3] for line in page.lines]) == (
        1,
        (),
        [("One line", 1, ()), ("Another", 2, ())],
    )


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize(
    ("turn", "matrix"),
    [(0, "1 0 0 1 0 0"), (90, "0 1 -1 0 800 0"), (180, "-1 0 0 -1 800 800"), (270, "0 -1 1 0 0 800")],
)
def test_a_turned_page_reads_the_same_and_its_boxes_are_as_it_is_shown(turn, matrix, rotation):
    content = pdf(f"{matrix} cm\n{table()}", f"/MediaBox [0 0 800 800] /Rotate {rotation}")
    assert rows(content) == ROWS
    x, y = 207 / 800, 311 / 800
    for _ in range((rotation - turn) % 360 // 90):
        x, y = 1 - y, x
    box = lines(content)[1].pieces[1].box
    assert ((box.left + box.right) / 2, (box.top + box.bottom) / 2) == pytest.approx((x, y), abs=2e-3)


def test_a_tab_on_the_pages_side_comes_after_its_rows():
    tab = "q 0 1 -1 0 30 470 cm " + shown("Financial statements", 0, 0) + "Q"
    assert rows(pdf(table() + tab)) == [*ROWS, "Financial statements"]


def test_only_what_the_crop_box_shows_is_read():
    content = pdf(
        table(650) + shown("The facing page", 50, 486), "/MediaBox [0 0 1200 800] /CropBox [600 400 1200 800]"
    )
    assert rows(content) == ROWS
    assert lines(content)[1].pieces[0].box[:2] == pytest.approx((50 / 600, 306 / 400), abs=2e-3)


def test_facing_pages_are_read_apart():
    assert rows(pdf(table(50) + table(650), "/MediaBox [0 0 1200 800]")) == ROWS + ROWS


def test_text_printed_twice_to_look_bold_is_read_once():
    assert rows(pdf(table() + table(50.3) + table(50.6, 500.2))) == ROWS
    letters = "".join(
        shown(digit, 200 + 5.56 * at + shift, 500) for at, digit in enumerate("1100") for shift in (0, 0.3)
    )
    assert rows(pdf(shown("Total", 50, 500) + letters)) == [["Total", "1100"]]


def test_a_ligature_is_its_letters():
    font = "/Encoding << /BaseEncoding /WinAnsiEncoding /Differences [35 /fi] >>"
    assert rows(pdf(shown("De#ned bene#t", 50, 500) + shown("12", 200, 500), font=font)) == [
        ["Defined benefit", "12"]
    ]


@pytest.mark.parametrize("spacing", [0.5, 1.5, 2.5, 3.5])
@pytest.mark.parametrize("at_once", [True, False])
def test_spaced_letters_are_words(spacing, at_once):
    text = "SEAS PEAK"  # Its letters are equally wide.
    letters = "".join(
        shown(letter, 50 + at * (6.9 + spacing), 500) for at, letter in enumerate(text) if letter != " "
    )
    drawing = shown(text, 50, 500, state=f"{spacing} Tc") if at_once else letters
    assert [line.text for line in lines(pdf(drawing))] == [text]


def test_cells_that_only_character_spacing_parts_are_apart():
    assert rows(pdf(shown("Transfers", 50, 500) + shown("739", 200, 500, state="30 Tc"))) == [
        ["Transfers", "7", "3", "9"]
    ]


@pytest.mark.parametrize(("size", "rise"), [(6, 3.5), (7.5, 3), (10, 4), (6, 0)])
def test_a_mark_is_no_digit_of_a_rate_or_a_year(size, rise):
    marks = shown("1", 213.9, 486, size, f"{rise} Ts") + shown("2", 222.3, 500, size, f"{rise} Ts")
    assert rows(pdf(table() + marks)) == ROWS
    inline = f"BT /F 10 Tf 50 500 Td (Rate) Tj 150 0 Td (4.5) Tj /F {size} Tf {rise} Ts (1) Tj ET"
    assert rows(pdf(inline)) == [["Rate", "4.5"]]


def test_dots_that_lead_to_a_figure_are_in_neither_cell():
    (line,) = lines(pdf(shown("Will" + "." * 60 + "4.5", 50, 500)))
    assert [(piece.text, round(piece.left)) for piece in line.pieces] == [("Will", 50), ("4.5", 233)]


@pytest.mark.parametrize("seed", range(60))
def test_a_garbled_drawing_gives_lines_or_a_reason(seed):
    chance = random.Random(seed)
    odd = ["0", "-7", "0.0001", "99999999", "1", "3.5"]
    parts = pdf("1 0 0 1 0 0 cm 100 Tz " + table(), "/MediaBox [ 0 0 600 800 ] /Rotate 0").decode().split(" ")
    numbers = [at for at, part in enumerate(parts) if part.isdigit() and "R" not in parts[at : at + 3]]
    for at in chance.sample(numbers, 5):
        parts[at] = chance.choice(odd)
    with suppress(InputError):
        for page in pdf_pages(" ".join(parts).encode(), lambda text: True):
            assert all(
                0 <= side <= 1 for line in lines_of(page) for piece in line.pieces for side in piece.box
            )
