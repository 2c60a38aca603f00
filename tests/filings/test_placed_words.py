"""Placed words to lines. A page is drawn here as text, a character being half an em wide."""

import random
import re
from collections import Counter
from math import inf, nan

import pytest

from pensionlens.filings.layout.words import lines_of
from pensionlens.filings.sources.pages import Line, Page, Word

PROSE = [
    "The company runs one funded scheme whose",
    "assets are held apart from its own and are",
    "valued every three years by an actuary who",
    "reports to the trustees on what is owed to",
    "members and on what must be paid in so that",
    "the scheme can meet its promises to them all",
]
RATES = [
    "                         2023      2022",
    "Discount rate             4.5       1.9",
    "Inflation                           3.1",
    "Salary growth             2.5       2.0",
    "Pension increases         3.0       2.9",
]
AMOUNTS = [
    "                         2023      2022",
    "Assets                  1,200     1,350",
    "Obligation              (980)   (1,400)",
    "Surplus or deficit        220      (50)",
]
WIDE = [
    "                                                              UK    Overseas       Total",
    "Opening balance                                              310          45         355",
    "Interest                                                      12           2          14",
    "Closing balance                                              322          47         369",
]


def drawn(lines, left=0.0, top=0.0):
    """Spaces within a cell are narrow, as in proportional type. Cells keep their ends."""
    words = []
    for at, line in enumerate(lines):
        for word in re.finditer(r"\S+", line):
            right = word.end() / 2 + (0.22 if re.match(r" \S", line[word.end() :]) else 0)
            words.append(
                Word(word[0], left + word.start() / 2, top + 1.3 * at, left + right, top + 1.3 * at + 1)
            )
    return words


def cells(lines):
    return [re.split(r"\s\s+", line.strip()) for line in lines if line.strip()]


def read(words, **page):
    return [[piece.text for piece in line.pieces] for line in lines_of(Page(words=words, **page))]


def row(*placed, top=0.0):
    return [Word(text, left, top, right, top + 1) for text, left, right in placed]


@pytest.mark.parametrize("drop", [0.0, 0.55])
@pytest.mark.parametrize(
    "columns",
    [
        (PROSE, PROSE),
        (PROSE, RATES),
        (RATES, PROSE),
        (RATES, AMOUNTS),
        (PROSE, RATES, PROSE),
        (AMOUNTS, RATES, AMOUNTS),
    ],
)
def test_columns_are_read_one_after_the_other(columns, drop):
    words = [word for at, column in enumerate(columns) for word in drawn(column, 24 * at, drop * at)]
    assert read(words) == [line for column in columns for line in cells(column)]


def test_a_table_across_the_page_is_not_cut_by_the_columns_above_and_below_it():
    words = drawn(PROSE) + drawn(PROSE, 24) + drawn(WIDE, 0, 9) + drawn(PROSE, 0, 16) + drawn(RATES, 24, 16)
    assert read(words) == cells(PROSE + PROSE + WIDE + PROSE + RATES)


@pytest.mark.parametrize(
    "table",
    [
        WIDE,
        [
            "Assumption             Change in assumption         Impact on the obligation",
            "Discount rate          Increase by 0.5%             Decrease by 8%",
            "Inflation              Increase by 0.5%             Increase by 5%",
            "Life expectancy        Increase by one year         Increase by 3%",
        ],
        [
            "Discount rate           4.5%      Increase of 0.25%            (473)     (599)",
            "Inflation               3.1%      Increase of 0.25%              389       500",
            "Salary growth           2.0%      Decrease of 0.25%              (6)       (8)",
            "Life expectancy         22.1      Increase of one year           483       613",
        ],
        [
            "The rate that is used to discount all of",
            "the liabilities of the scheme to today        Increase of 0.5%           (47)      (59)",
            "The rate of inflation and also the linked",
            "increases to pensions that are in payment     Decrease of 0.5%           (38)      (50)",
            "The expected length of life of a member",
            "who is already drawing on the scheme          One more year                48        61",
        ],
        [
            "Discount rate           +0.5%      Decrease in the obligation of about        120",
            "Inflation               +0.5%      Increase in the obligation of about         80",
            "Life expectancy            +1      Increase in the obligation of about         45",
        ],
        [
            "Discount rate       A fall of half a point would add about £12m to",
            "                    the obligation, some of which would be offset by",
            "                    a rise in the value of the bonds that are held",
            "Inflation           A rise of half a point would add about £8m to",
            "                    the obligation, though increases have a ceiling",
        ],
    ],
    ids=["figures", "words", "words amid figures", "long labels", "long words amid figures", "paragraphs"],
)
def test_the_columns_of_one_table_stay_in_its_rows(table):
    assert read(drawn(table)) == cells(table)


def test_a_wide_table_keeps_a_heading_that_starts_at_the_gutter_and_a_total_with_no_label():
    table = [
        "                                Home plans      Foreign plans        Total",
        "Bonds                                  310                 45          355",
        "Shares                                  12                  2           14",
        "                                                           47          369",
    ]
    words = [word for top in (0, 15) for left in (0, 24) for word in drawn(PROSE, left, top)]
    assert read(words + drawn(table, 0, 9)) == cells(2 * PROSE + table + 2 * PROSE)


def test_a_menu_in_the_margin_is_no_part_of_the_rows_beside_it():
    menu = [
        Word(text, 0, 0.6 + 3.9 * at, 5, 1.6 + 3.9 * at)
        for at, text in enumerate(["Strategy", "Board", "Accounts"])
    ]
    body = PROSE + RATES
    assert read(menu + drawn(body, 9)) == [["Strategy"], ["Board"], ["Accounts"], *cells(body)]


def test_an_empty_cell_leaves_its_neighbour_under_its_own_heading():
    heading, _, inflation, *_ = lines_of(Page(words=drawn(RATES)))
    assert [piece.right for piece in inflation.pieces[1:]] == [heading.pieces[1].right]


def test_signs_that_are_set_apart_join_their_figures():
    words = row(
        ("Assets", 0, 3),
        ("$", 10, 10.5),
        ("1,234", 13, 15.5),
        ("$", 16, 16.5),
        ("(56", 20, 21.5),
        (")", 22, 22.3),
    )
    words += row(("Rate", 0, 2), ("4.5", 12, 13.5), ("%", 15, 15.5), ("$", 16, 16.5), ("—", 21, 22), top=1.3)
    assets, rate = lines_of(Page(words=words))
    assert [piece[:3] for piece in assets.pieces] == [
        ("Assets", 0, 3),
        ("$1,234", 10, 15.5),
        ("$(56)", 16, 22.3),
    ]
    assert rate.text == "Rate 4.5% $—"


@pytest.mark.parametrize(
    "table",
    [
        ["                  2023 %    2022 %", "Discount rate        4.5       1.9"],
        ["                       %         %", "Discount rate  2.5 - 3.0       1.9"],
        ["                       £         £", "Assets            12 345    11 980"],
        [
            "At 31 March 2022     310       290",
            "Interest               -         -",
            "At 31 March 2023     322       310",
        ],
        ["Men at 65     21.5 years  21.4 years", "Women at 65   23.9 years  23.8 years"],
    ],
)
def test_what_belongs_in_one_cell_stays_in_it(table):
    assert read(drawn(table)) == cells(table)


def test_close_figures_and_close_headings_are_apart():
    table = [
        "               Home plans Away plans",
        "Assets                 12         14",
        "Obligation    (1,234,567) 12,345,678",
    ]
    assert read(drawn(table)) == [
        ["Home plans", "Away plans"],
        ["Assets", "12", "14"],
        ["Obligation", "(1,234,567)", "12,345,678"],
    ]


def test_figures_that_a_source_gave_as_one_word_are_apart():
    assert read(row(("Discount rate", 0, 6), ("5.10 2.00", 20, 25))) == [["Discount rate", "5.10", "2.00"]]


@pytest.mark.parametrize("gap", [0.3, 1.0, 2.2])
def test_a_line_of_prose_is_one_piece_however_it_is_justified(gap):
    texts = ["the", "rate", "was", "4.5%", "and", "is", "now", "lower"]
    words = row(*[(text, at * (2 + gap), at * (2 + gap) + 2) for at, text in enumerate(texts)])
    assert read(words + drawn(RATES, 0, 2))[0] == [" ".join(texts)]


@pytest.mark.parametrize(
    ("mark", "top", "bottom", "expected"),
    [
        ("1", -0.1, 0.55, "4.5"),
        ("(2)", -0.2, 0.6, "4.5"),
        ("1,2", -0.1, 0.55, "4.5"),
        ("3", -0.35, 0.65, "4.5"),
        ("3", 0.3, 0.9, "4.5"),
        ("²", 0, 1, "4.5"),
        ("th", -0.1, 0.55, "4.5th"),
    ],
)
def test_a_raised_or_small_mark_is_no_digit(mark, top, bottom, expected):
    words = [*row(("Rate", 0, 2), ("4.5", 10, 11.5), ("1.9", 15, 16.5)), Word(mark, 11.52, top, 11.9, bottom)]
    assert read(words) == [["Rate", expected, "1.9"]]


def test_a_mark_in_a_column_of_its_own_is_no_figure():
    assert read([*row(("Rate", 0, 2), ("4.5", 10, 11.5)), Word("(1)", 13, -0.1, 14, 0.55)]) == [
        ["Rate", "4.5"]
    ]


def test_a_mark_does_not_part_a_figure_from_its_percent_sign():
    assert read(
        [*row(("Rate", 0, 2), ("4.5", 10, 11.5), ("%", 11.9, 12.5)), Word("1", 11.5, -0.1, 11.9, 0.55)]
    ) == [["Rate", "4.5%"]]


def test_figures_centred_on_a_wrapped_label_go_with_its_second_line():
    words = drawn(["Rate of increase in", "pensions in payment", "Inflation                  3.1"])
    words += row(("2.9", 13.5, 15), top=0.65)
    assert read(words) == [["Rate of increase in"], ["pensions in payment", "2.9"], ["Inflation", "3.1"]]


def test_a_label_centred_on_a_wrapped_cell_goes_with_its_figure():
    words = drawn(["                21.5", "               years"]) + row(("Men", 0, 2), top=0.65)
    assert read(words) == [["Men", "21.5"], ["years"]]


def test_leaders_rules_and_doubled_words_are_left_out():
    words = drawn(["Assets..........   12", "Debts . . . . . .  14", "                 ----"])
    assert read(words + [word._replace(left=word.left + 0.03) for word in words[:2]]) == [
        ["Assets", "12"],
        ["Debts", "14"],
    ]


@pytest.mark.parametrize("slope", [-0.025, -0.008, 0.012, 0.028])
def test_a_tilted_scan_keeps_its_rows_and_its_boxes(slope):
    chance, lines = random.Random(1), PROSE + WIDE + WIDE
    words = []
    for text, left, top, right, bottom, _ in drawn(lines, 5, 5):
        down, across = slope * (left + right) / 2 + chance.uniform(-0.07, 0.07), -slope * top
        words.append(Word(text, left + across, top + down, right + across, bottom + down))
    assert read(words, scanned=True) == cells(lines)
    box = lines_of(Page(words=words, width=100, height=50))[-1].pieces[-1].box
    assert box == pytest.approx(
        [words[-1].left / 100, words[-1].top / 50, words[-1].right / 100, words[-1].bottom / 50], abs=1e-3
    )


@pytest.mark.parametrize("scanned", [True, False])
def test_columns_that_are_out_of_step_are_not_taken_for_a_tilt(scanned):
    words = [
        Word(text, left, drop + 1.3 * at, left + 21, drop + 1.3 * at + 1)
        for left, drop in ((0, 0), (24, 0.5))
        for at, text in enumerate(PROSE * 3)
    ]
    lines = lines_of(Page(words=words, scanned=scanned))
    assert [line.pieces[0].left for line in lines] == [0] * 18 + [24] * 18


def test_lines_are_numbered_by_the_file_or_else_within_the_page():
    assert [line.number for line in lines_of(Page([Line("aside", 1)], drawn(PROSE[:2])))] == [1, 2, 3]
    (line,) = lines_of(Page(words=[Word("Rate", 0, 0, 2, 1, 40), Word("4.5", 9, 0, 11, 1, 52)]))
    assert (line.number, [piece.line for piece in line.pieces], line.pieces[0].box) == (40, [0, 52], None)


@pytest.mark.parametrize("seed", range(40))
def test_words_anywhere_are_all_kept_whatever_their_order(seed):
    chance = random.Random(seed)
    texts = ["alpha", "Beta", "gamma delta of the", "12.5", "(1,234)", "2023", "-", "%", "$", ")", "•"]
    words = []
    for at in range(chance.randrange(1, 250)):
        left, top = (
            chance.choice([0, 20, 40, chance.uniform(0, 60)]),
            chance.choice([1.3 * (at % 30), chance.uniform(0, 40)]),
        )
        text = chance.choice(texts) if at % 2 else f"word{at}x"
        words.append(
            Word(
                text,
                left + at / 1e4,
                top,
                left + chance.uniform(0.5, 18),
                top + chance.choice([1, 1, 0.6, 3]),
            )
        )
    lines = lines_of(Page(words=words, width=50, height=30))
    named = Counter(re.findall(r"word\d+x", " ".join(line.text for line in lines)))
    assert named == Counter(word.text for word in words if word.text.startswith("word"))
    for line in lines:
        assert line.text == " ".join(piece.text for piece in line.pieces)
        assert all(0 <= piece.box.left <= piece.box.right <= 1 for piece in line.pieces)
    assert read(chance.sample(words, len(words))) == [[piece.text for piece in line.pieces] for line in lines]


@pytest.mark.parametrize("odd", [nan, inf, -inf, 1e300])
@pytest.mark.parametrize("side", ["left", "top", "right", "bottom"])
def test_a_word_with_no_real_place_disturbs_no_other(side, odd):
    lost = Word("lost", 50, 50, 52, 51)._replace(**{side: odd})
    assert read([lost, Word(" ", 0, 0, 1, 1), Word("", 0, 0, 0, 0), *drawn(RATES)])[:5] == cells(RATES)
