import random
from contextlib import suppress

import pytest

from pensionlens import InputError
from pensionlens.filings.layout.words import lines_of
from pensionlens.filings.sources import limits
from pensionlens.filings.sources.opening import open_report


def pages(markup, wanted=True):
    return open_report("report.html", f"<html>{markup}</html>".encode(), lambda _: wanted).document.pages


def lines(markup):
    return [line for page in pages(markup) for line in lines_of(page)]


def cells(markup):
    return [[piece[:3] for piece in line.pieces] or line.text for line in lines(markup)]


def texts(markup):
    return [[piece.text for piece in line.pieces] or line.text for line in lines(markup)]


def table(*rows):
    return f"<table>{''.join('<tr><td>' + row.replace('|', '<td>') for row in rows)}</table>"


@pytest.mark.parametrize(
    "empty", ["", "&nbsp;", "&#8203;", "<br>", "<span style='visibility:hidden'>9</span>"]
)
def test_an_empty_cell_keeps_its_column(empty):
    assert cells(table(f"Rate|{empty}|1.9")) == [[("Rate", 0, 1), ("1.9", 2, 3)]]


def test_a_cell_that_is_not_displayed_has_no_column():
    markup = "<style>.x{display:none}</style><table><tr><td>Rate<td class=x>9<td hidden>8<td>1.9</table>"
    assert cells(markup) == [[("Rate", 0, 1), ("1.9", 1, 2)]]


def test_a_cell_is_carried_down_the_rows_that_it_spans():
    rows = lines("<table><tr><td rowspan=2>Life<td colspan=2>Men<tr><td>21<td>22<tr><td>Rate</table>")
    assert [[(*piece[:3], piece.carried) for piece in row.pieces] for row in rows] == [
        [("Life", 0, 1, False), ("Men", 1, 3, False)],
        [("Life", 0, 1, True), ("21", 1, 2, False), ("22", 2, 3, False)],
        [("Rate", 0, 1, False)],
    ]
    assert [(row.table, row.row) for row in rows] == [(1, 1), (1, 2), (1, 3)]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("a|$|(46.3|)|$|7|", [("$(46.3)", 1, 4), ("$7", 4, 6)]),
        ("a|(0.2|)%|4.5|%", [("(0.2)%", 1, 3), ("4.5%", 3, 5)]),
        ("a|$|—|—|%", [("$—", 1, 3), ("—%", 3, 5)]),
        ("a|2.1-3.4|%", [("2.1-3.4%", 1, 3)]),
        ("At 65|%|4.5", [("%", 1, 2), ("4.5", 2, 3)]),
        ("a|2023|%|£|2022", [("2023", 1, 2), ("%", 2, 3), ("£", 3, 4), ("2022", 4, 5)]),
    ],
)
def test_signs_in_cells_of_their_own_join_their_figure(row, expected):
    assert cells(table(row))[0][1:] == expected


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        ("<td colspan=3>2023", ["2.1 - 3.4"]),
        ("<td colspan=3>2023<tr><td><td>UK<td>US<td>All<tr><td><td colspan=3>£m", ["2.1", "-", "3.4"]),
        ("<td colspan=3>2023<tr><td>b<td>1<td>2<td>3", ["2.1", "-", "3.4"]),
        ("", ["2.1", "-", "3.4"]),
    ],
)
def test_a_dash_between_figures_is_a_range_only_under_one_heading(headings, expected):
    assert texts(table(headings, "a|2.1|-|3.4"))[-1][1:] == expected


def test_a_table_that_lays_out_a_page_gives_way_to_what_it_holds():
    inner = table("Rate|4.5", "Assets|" + table("$|12"))
    assert texts(table(f"<p>Note</p>{inner}|Margin")) == [
        "Note",
        ["Rate", "4.5"],
        ["Assets", "$12"],
        "Margin",
    ]


def test_rows_stacked_in_cells_come_apart_and_wrapped_headings_do_not():
    found = texts(table("Group<br>Total|2023<br>£m", "Rate<br>Inflation|4.5<br>3.1"))
    assert found == [["Group Total", "2023 £m"], ["Rate", "4.5"], ["Inflation", "3.1"]]


def test_what_a_cell_leaves_open_ends_with_it():
    assert texts(table("<div hidden>x|1<sup>2|3", "<div><b>a|4")) == [["1", "3"], ["a", "4"]]


def test_blocks_displayed_as_a_table_are_one():
    style = "<style>.t{display:table}.r{display:table-row}.r div{display:table-cell}</style>"
    markup = "<div class=t><div class=r><div>Rate</div><div></div><div>1.9</div></div></div>"
    assert cells(style + markup) == [[("Rate", 0, 1), ("1.9", 2, 3)]]


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        ("1.8<sup>3</sup>", "1.8"),
        ("1.8<sup>(<b>a</b>), 12</sup>%", "1.8%"),
        ("1.8³", "1.8"),
        ("1.8<span class='a fn'>3</span>", "1.8"),
        ("1.8<span style='position:relative;top:-3.5pt;font-size:6pt'>3</span>", "1.8"),
        ("1.8<font style='vertical-align:top;font-size:7px'>3</font>", "1.8"),
        ("1.8<span class=up>3<span class=down>%</span></span>", "1.8%"),
        ("1.8<span class=printed>3</span>", "1.83"),
        ("<span style='position:relative;top:-1px'>18</span>", "18"),
        ("1.8<sup>2023 restated</sup>", "1.8 2023 restated"),
        ("5<sup>1</sup>/<sub>4</sub>%", "5 1/4%"),
        ("31<sup>st</sup> Dec<b>ember</b>", "31st December"),
    ],
)
def test_a_raised_mark_is_not_a_digit(figure, expected):
    style = """<style>/* { */ p span.fn{vertical-align:super} .up{vertical-align:5px} .down{vertical-align:-5px}
    @media print{.printed{vertical-align:super}}</style>"""
    assert texts(f"{style}<p>{figure}</p>") == [expected]


def test_what_is_hidden_is_not_text():
    hidden = "<script>x</script><ix:header>y</ix:header><div style='DISPLAY: none'><p>z</p></div><!-- w -->"
    assert texts(f"<p>a</p>{hidden}<p>c&nbsp;&amp;d<br><![CDATA[e]]>") == ["a", "c &d", "e"]


def test_headings_and_short_bold_blocks_are_titles():
    markup = f"<h4>a</h4><p><b>b</b> <b>c</b><p style='font-weight:700'>d<p><b>e</b> f<p><b>{'g ' * 99}</b>"
    assert [line.title for line in lines(markup)] == [True, True, True, False, False]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_line_has_the_number_that_it_has_in_the_file(end):
    markup = (
        "<p>\n\none\ntwo<!--\n--></p><p\n>three<table><tr>\n<td>Rate\n<td>\n4.5</table>" + "\n" * 70_000 + "z"
    )
    found = lines(markup.replace("\n", end))
    assert [line.number for line in found] == [3, 6, 7, 70_009]
    assert [piece.line for piece in found[2].pieces] == [0, 9]


def test_page_breaks_number_the_pages():
    style = "<style>.new{break-before:page}</style>"
    found = pages(f"{style}<p class=new>a<hr style='page-break-after:always'><p class=new>b<p class=new>c")
    assert [(page.number, page.lines[0].text) for page in found] == [(1, "a"), (2, "b"), (3, "c")]
    assert pages("<p>a")[0].number is None


def test_preformatted_text_keeps_its_columns():
    rows = f"{'':20}2023      2022\n\nRate{'':26}1.90\nInflation{'':11}3.10      3.25\nSalaries{'':12}2.10      2.25"
    heading, rate, *_ = lines(f"\n<pre>\n{rows}</pre>")
    assert (rate.number, rate.pieces[1].right) == (5, heading.pieces[1].right)


PLACED = "<style>.page{position:relative;width:600px;height:800px}.page p{position:absolute;margin:0}</style>"


def box(text, left, top):
    return f"<p style='left:{left}px;top:{top}px'>{text}</p>"


def test_placed_boxes_make_rows_whatever_their_order_and_blank_pages_count():
    columns = {50: ("Rate", "Assets"), 400: ("4.5<sup>1</sup>", "120"), 500: ("1.9", "130")}
    boxes = "".join(box(text, x, 20 * y) for x, column in columns.items() for y, text in enumerate(column))
    markup = f"{PLACED}<div class=page></div><div class=page>{boxes}</div>"
    assert texts(markup) == [["Rate", "4.5", "1.9"], ["Assets", "120", "130"]]
    assert [(page.number, page.width, page.height) for page in pages(markup)] == [(2, 600, 800)]


def test_a_page_that_is_not_wanted_is_left_in_the_order_of_the_file():
    markup = f"{PLACED}<div class=page>{box('A', 0, 0)}{box('firm', 20, 0)}{box('plc', 0, 20)}</div>"
    assert [line.text for line in pages(markup, wanted=False)[0].lines] == ["A firm", "plc"]


def test_a_placed_chart_does_not_renumber_a_flowing_report():
    chart = f"<div class=page>{box('a', 0, 0)}{box('b', 90, 0)}{box('c', 0, 90)}</div>"
    found = pages(f"{PLACED}<p style='break-after:page'>{'word ' * 50}</p>{chart}<p>End</p>")
    assert [page.number for page in found] == [1, 2, 2]


def test_a_ruled_table_on_a_placed_page_keeps_its_cells():
    markup = (
        f"{PLACED}<div class=page><div style='position:absolute;left:9px;top:9px'>{table('a||1')}</div></div>"
    )
    assert cells(markup) == [[("a", 0, 1), ("1", 2, 3)]]


@pytest.mark.parametrize("tag", ["<ix:nonNumeric>", "<b>", "<table><tr><td>"])
def test_endless_nesting_is_refused(tag):
    with pytest.raises(InputError, match="elements deep"):
        pages(f"{tag}x" * 6_000)


def test_spans_cannot_make_more_text_than_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MOST_CHARACTERS", 50_000)
    with pytest.raises(InputError, match="longer than the limit"):
        pages("<table><tr>" + "<td rowspan=0>" * 200 + "<tr><td>x" * 200 + "</table>")


def test_any_soup_of_tags_gives_sound_lines_or_a_reason():
    tags = [
        "table",
        "tr",
        "td",
        "th",
        "tbody",
        "p",
        "div",
        "span",
        "sup",
        "pre",
        "br",
        "b",
        "caption",
        "ix:nonFraction",
        "style",
    ]
    values = ["0", "-1", "2", "1e9", "9" * 30, "x", "", "400px", "50%", "-3em", ".5", "var(--a)"]
    styles = [
        *("position:absolute;left:V;top:V", "position:relative;width:V;height:V", "display:table-cell"),
        *(
            "position:absolute;right:V;bottom:V;transform:matrix(V,V,V,V,V,V);transform-origin:V",
            "font-size:V",
        ),
        *("display:inline-block;width:V", "vertical-align:V", "page-break-after:always", "display:table"),
        *("letter-spacing:V;white-space:pre", "position:absolute;left:1px;top:1px;transform:rotate(V)"),
    ]
    words = [
        "1.5",
        "$",
        ")",
        "%",
        "-",
        " ",
        "\n",
        "Rate   4\t5",
        "&#10;",
        "&#13;",
        "\f",
        "{",
        "}",
        "<",
        "\xad",
    ]
    draw = random.Random(0).choice

    def token():
        style = "".join(draw(values) if letter == "V" else letter for letter in draw(styles))
        spans = f"colspan='{draw(values)}' rowspan='{draw(values)}'"
        starts = [f"<{draw(tags)} {attributes}>" for attributes in ("", spans, f"style='{style}'")]
        return draw([*starts, f"</{draw(tags)}>", draw(words), draw(words)])

    read = 0
    for _ in range(400):
        markup = "".join(token() for _ in range(60))
        with suppress(InputError):
            for line in lines(markup):
                read += 1
                assert (line.text or not line.table) and "\n" not in line.text
                assert 1 <= line.number <= markup.count("\n") + 1
                assert not line.pieces or line.text == " ".join(piece.text for piece in line.pieces)
    assert read > 1_000
