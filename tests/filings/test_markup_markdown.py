import random
from contextlib import suppress

import pytest

from pensionlens import InputError
from pensionlens.filings.layout.words import lines_of
from pensionlens.filings.sources.opening import open_report

HEAD = "# Report\n\n"


def pages(text):
    return open_report("report.md", (HEAD + text).encode(), lambda _: True).document.pages


def lines(text):
    return [line for page in pages(text) for line in lines_of(page)][1:]


def cells(text):
    return [{piece.left: piece.text for piece in line.pieces} or line.text for line in lines(text)]


@pytest.mark.parametrize(
    "table",
    [
        "| | 2023 | 2022 |\n|---|--:|:-:|\n| Rate | | 1.9 |",
        "|| 2023 | 2022\n|-|-|\n| Rate || 1.9",
        "&nbsp; | 2023 | 2022\n--- | --- | ---\nRate | | 1.9",
        "| | 2023 | 2022 |\n| Rate | | 1.9 |\n| | | |",
        "> | | 2023 | 2022 |\n> |---|---|---|\n> | Rate | | 1.9 |",
        "| | **2023** | _2022_ |\r\n|---|---|---|\r\n| [Rate](#a)[^1] | <br> | $1 . 9 ^ { 2 }$ |",
        "<table><tr><td></td><td>2023</td><td>2022</td></tr><tr><td>Rate</td><td></td><td>1.9</td></tr></table>",
        "<table>\n<tr><th><th>2023<th>\\(2022^1\\)\n\n    <tr><td>**Rate**<td><td>1.9\n</table>",
    ],
)
def test_every_form_of_a_table_keeps_its_empty_cell(table):
    assert cells(f"Before\n{table}\nAfter") == [
        "Before",
        {1: "2023", 2: "2022"},
        {0: "Rate", 2: "1.9"},
        "After",
    ]


def test_no_cell_of_a_ragged_row_is_lost():
    found = cells("| UK | UK |\n|---|---|\n| a \\| b | 1<br>£m | 2 |\n| c |")
    assert found == [{0: "UK", 1: "UK"}, {0: "a | b", 1: "1 £m", 2: "2"}, {0: "c"}]


def test_a_blank_line_ends_a_table_only_before_another():
    found = lines("|a|b|\n\n|-|-|\n\n|c|d|\n\n|e|f|\n\n|g|h|\n|-|-|\n|i|j|")
    assert [line.table for line in found] == [1, 1, 1, 2, 2]


def test_a_later_row_of_dashes_is_a_row_of_nils():
    assert cells("| a | b |\n|-|-|\n| 1 | 2 |\n| - | - |")[-1] == {0: "-", 1: "-"}


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("23. Pensions", "23. Pensions"),
        ("- 0.5% on the rate", "- 0.5% on the rate"),
        ("**(13.4)**m and *not* ~~so~~ `x`", "(13.4)m and not so x"),
        ("![chart 9](a.png)[See](b.md) R&amp;D \\(13.4\\) 5\\% <1%", "See R&D (13.4) 5% <1%"),
        ("1.8<sup>3</sup> 1.8^3^ 1.8[^3] 1.8³ 1.8$^{3}$ 1.8 \\( ^3 \\)", "1.8 1.8 1.8 1.8 1.8 1.8"),
        ("by $0.25\\%$ or $4 . 5 5 \\%^{1}$", "by 0.25% or 4.55%"),
        ("$\\pounds 1,372.2\\mathrm{m}$ ($\\mathbf{£}3{,}510$)", "£1,372.2m (£3,510)"),
        ("$\\mathbb{E}86\\mathrm{m}$ and $£32.3m$ and $\\$145bn$", "£86m and £32.3m and $145bn"),
        ("$\\pm 0.5 \\text{ per cent}$", "±0.5 per cent"),
        ("from $245m to $974m, or $5-$10", "from $245m to $974m, or $5-$10"),
        ("$245m in the year, up $30\\%$", "$245m in the year, up 30%"),
        ("$(5)/$(6) or $1,200 ($ 7)", "$(5)/$(6) or $1,200 ($7)"),
        ("US$ and A$ at \\$5 and \\$6", "US$ and A$ at $5 and $6"),
        ("the <title> of a | b", "the <title> of a | b"),
    ],
)
def test_markup_is_not_text(written, shown):
    assert cells(written) == [shown]


def test_dollars_in_neighbouring_cells_are_no_maths():
    assert cells("|a|$1|$ 2|\n|-|-|-|\n\n<table><tr><td>b<td>$1<td>$<td>2</table>") == [
        {0: "a", 1: "$1", 2: "$2"},
        {0: "b", 1: "$1", 2: "$2"},
    ]


def test_lines_have_their_numbers_and_headings_are_titles():
    found = lines("<!-- a\nb -->\n## One ##\nTwo\n===\n\n**Three**\n\n|a|b|\n|-|-|\n|c|d|\nFour")
    assert [(line.text, line.number, line.title) for line in found] == [
        *(("One", 5, True), ("Two", 6, True), ("Three", 9, True)),
        *(("a b", 11, False), ("c d", 13, False), ("Four", 14, False)),
    ]


@pytest.mark.parametrize(
    ("mark", "number"),
    [
        ("\f", 2),
        ("<!-- PageBreak -->", 2),
        ("<!-- page 7 -->", 7),
        ("--- PAGE 7 ---", 7),
        ("{6}" + "-" * 48, 7),
    ],
)
def test_page_marks_number_the_pages(mark, number):
    assert [page.number for page in pages(f"{mark}\nNext")] == [1, number]


def test_columns_made_of_spaces_are_kept():
    rows = f"{'':20}2023      2022\nRate{'':26}1.90\nInflation{'':11}3.10      3.25\nSalaries{'':12}2.10      2.25"
    heading, rate, *_ = lines(f"```\n{rows}\n```")
    assert (rate.number, rate.pieces[1].right) == (5, heading.pieces[1].right)


@pytest.mark.parametrize("end", ["<table><tr><td>4.", "<!-- image"])
def test_a_file_that_is_cut_short_is_refused(end):
    with pytest.raises(InputError, match="cut short"):
        pages(end)


def test_any_soup_of_marks_gives_sound_lines_or_a_reason():
    marks = [
        *"|||\n\n\n$$*_`[]()^{}\\#-<>& \t\f",
        "|-|-|",
        "<table>",
        "</table>",
        "<td>",
        "\\%",
        "4.5",
        "a",
        "   ",
    ]
    draw, read = random.Random(0), 0
    for _ in range(400):
        text = "".join(draw.choices(marks, k=80))
        with suppress(InputError):
            for line in lines(text):
                read += 1
                assert (line.text or not line.table) and "\n" not in line.text
                assert 3 <= line.number <= text.count("\n") + 3
    assert read > 1_000
