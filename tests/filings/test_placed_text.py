"""Plain text to pages, lines and, where its spaces align, cells."""

import random
import re

import pytest

from pensionlens.filings.layout.words import lines_of
from pensionlens.filings.sources.text import text_pages

FIXED = """\
The assumptions were:

                                  2023        2022
Discount rate                     4.5%        1.9%
Inflation                                     3.1%
Rate of increase in pay           2.5%        2.0%
"""
ROWS = [
    ["2023", "2022"],
    ["Discount rate", "4.5%", "1.9%"],
    ["Inflation", "3.1%"],
    ["Rate of increase in pay", "2.5%", "2.0%"],
]


def read(text, wanted=lambda text: True):
    return [
        (page.number, line)
        for page in text_pages(text, wanted)
        for line in lines_of(page)
        if line.text.strip()
    ]


def tabular(text):
    return [line for _, line in read(text) if len(line.pieces) > 1]


@pytest.mark.parametrize(
    "text",
    [
        FIXED,
        FIXED.replace("\n", "\r\n"),
        FIXED.replace("rate              ", "rate..............").replace("pay       ", "pay . . . "),
        "The assumptions were:\n\n\t2023\t2022\n"
        "Discount rate\t4.5%\t1.9%\nInflation\t\t3.1%\nRate of increase in pay\t2.5%\t2.0%",
        "The assumptions were:\n\n\t\t\t\t2023\t2022\n"
        "Discount rate\t\t\t4.5%\t1.9%\nInflation\t\t\t\t3.1%\nRate of increase in pay\t\t2.5%\t2.0%",
    ],
    ids=["spaces", "windows", "leaders", "tab-separated", "tab stops"],
)
def test_aligned_text_keeps_its_cells_and_shows_the_empty_one(text):
    lines = tabular(text)
    assert [[piece.text for piece in line.pieces] for line in lines] == ROWS
    assert [line.number for line in lines] == [3, 4, 5, 6]
    assert lines[2].pieces[1].right == lines[0].pieces[1].right


def test_text_that_is_not_wanted_is_not_placed():
    assert [line.text for _, line in read(FIXED, lambda text: False)] == [
        line for line in FIXED.split("\n") if line
    ]


@pytest.mark.parametrize(
    "text",
    [
        "        2009 2008\n        £m £m\n At 1 January         193.1 207.6\n"
        " Charged to income        10.3 (25.0)\n Paid          (1.1) 9.7",
        "Basic earnings per share 8   2.18p   4.57p\nDiluted earnings 8   2.10p   4.37p\nTotal           5,736 (4,431)",
        "now\tright\tto\tdivide\tthe\nto\tsmall\tholders\tand\tour\nown\tstaff\twho\tbuy\tthem",
        "\t\t2009\t2008\nDiscount rate\t 5.4\t 5.5\nInflation \t\t 3.1 \t\t\t2.9",
    ],
)
def test_spaces_and_tabs_that_align_nothing_place_nothing(text):
    assert [line[:3] for _, line in read(text)] == [
        (line, at, ()) for at, line in enumerate(text.split("\n"), 1)
    ]


def test_two_columns_are_read_apart_and_cite_the_files_lines():
    prose = [
        f"and this is line {name} of a long paragraph which"
        for name in ("one", "two", "three", "four", "five", "six")
    ]
    text = "\n".join(f"{left:54}{right}" for left, right in zip(FIXED.splitlines(), prose, strict=True))
    lines = [line for _, line in read(text)]
    assert [line.text for line in lines] == ["The assumptions were:", *map(" ".join, ROWS), *prose]
    assert [line.number for line in lines] == [1, 3, 4, 5, 6, 1, 2, 3, 4, 5, 6]


def test_the_tags_and_rules_of_an_early_filing_are_no_cells():
    heading, *others = FIXED.splitlines()[2:]
    text = "\n".join(
        [
            "<TABLE>",
            "<CAPTION>",
            heading,
            " " * 32 + "------      ------",
            "<S>" + " " * 29 + "<C>         <C>",
            *others,
            "</TABLE>",
        ]
    )
    assert [line.text for _, line in read(text)] == list(map(" ".join, ROWS))


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("a\nb\nc", [(None, 1), (None, 2), (None, 3)]),
        ("a\r\nb\rc", [(None, 1), (None, 2), (None, 3)]),
        ("a\x0bb\u2028c", [(None, 1)] * 3),
        ("a\x85b\nc", [(None, 1), (None, 1), (None, 2)]),
        ("a\n\fb\fc", [(1, 1), (2, 2), (3, 2)]),
        ("a\n--- PAGE 7 ---\nb\n\n--- Page 9 ---\nc", [(None, 1), (7, 3), (9, 6)]),
        ("==========\nPAGE 1\n==========\na\nb\n==========\nPAGE 2\n==========\nc", [(1, 4), (1, 5), (2, 9)]),
        ("a\n<PAGE>\nb\n<PAGE>   17\nc", [(1, 1), (2, 3), (3, 5)]),
    ],
)
def test_each_line_has_its_page_and_the_number_that_an_editor_gives_it(text, places):
    assert [(line.text, page, line.number) for page, line in read(text)] == [
        (letter, *place) for letter, place in zip("abc", places, strict=True)
    ]


def test_a_stray_form_feed_makes_no_pages():
    assert {page for page, _ in read("line\n" * 20_000 + "\fend")} == {None}


@pytest.mark.parametrize("seed", range(40))
def test_no_word_is_lost_or_repeated_and_each_cites_its_own_line(seed):
    chance = random.Random(seed)
    fillers = [" ", " " * 9, "\t", "\t\t", " 4.5 ", "......", "\x0b", "\f", " $ ", "\u2028", " " * 30]
    lines = []
    for _ in range(chance.randrange(1, 120)):
        kinds = [
            *FIXED.splitlines(),
            "NAME\t1\t2",
            f"{'NAME':20}{chance.randrange(999):>12}",
            "".join(chance.choices([*fillers, " NAME "], k=6)),
        ]
        lines += [chance.choice(kinds)] * chance.choice([1, 1, 4])
    text = "\n".join(line.replace("NAME", f"L{at:03}x") for at, line in enumerate(lines, 1))
    cited = [(name, line.number) for _, line in read(text) for name in re.findall(r"L(\d+)x", line.text)]
    assert sorted(cited) == [(name, int(name)) for name in re.findall(r"L(\d+)x", text)]
