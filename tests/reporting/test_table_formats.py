import csv
import io
import re
from html.parser import HTMLParser

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from pensionlens.reporting.shared.blocks import Table
from pensionlens.reporting.shared.files import FORMATS
from pensionlens.reporting.shared.labels import coefficient, compact, number, percent, stars

ONE_LINE = st.text(
    st.sampled_from("\\`*_[]()<>|~$#&!-=+;:'\"{}%^ aé한") | st.characters(categories=["L", "N", "P", "S"]),
    min_size=1,
).map(lambda text: " ".join(text.split()))


class Cells(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.rows, self.tags_in_cells, self._open = [], [], False
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        if self._open:
            self.tags_in_cells.append(tag)
        elif tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._open = True

    def handle_endtag(self, tag):
        self._open &= tag not in ("td", "th")

    def handle_data(self, data):
        if self._open:
            self.rows[-1][-1] += data


def from_markdown(text):
    return Cells(MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(text))


def read(run, name):
    return (run.path / "tables" / name).read_text(encoding="utf-8")


@given(st.lists(st.tuples(ONE_LINE, ONE_LINE).map(list), min_size=2, max_size=4))
def test_any_text_reads_back_from_html_and_markdown(rows):
    table = Table("t", "Title", rows[0], rows[1:])
    for cells in (Cells(FORMATS["html"](table, "")), from_markdown(FORMATS["md"](table, ""))):
        assert (cells.rows, cells.tags_in_cells) == (rows, [])


def test_csv_keeps_formulas_as_text_and_negative_figures_as_numbers():
    table = Table("t", "Title", ["Name", "Gap"], [["=1+1", "-0.5"], ['a,"b"', "+3"]])
    assert list(csv.reader(io.StringIO(FORMATS["csv"](table, "Synthetic data.")))) == [
        ["Name", "Gap", "caveat"],
        ["'=1+1", "-0.5", "Synthetic data."],
        ['a,"b"', "+3", "Synthetic data."],
    ]


@pytest.mark.parametrize(
    ("name", "specs"),
    [
        ("table_5", ["univariate", "benchmark"]),
        ("table_6", ["controls"]),
        ("table_7", ["firm_fe"]),
        ("table_8", ["surplus", "deficit", "surplus_fe", "deficit_fe"]),
    ],
)
def test_regression_tables_show_the_estimates_in_every_format(demo_run, name, specs):
    estimates = pd.read_csv(demo_run.path / "estimates.csv").query("spec in @specs")
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(read(demo_run, f"{name}.csv"))), estimates.reset_index(drop=True)
    )
    rows = Cells(read(demo_run, f"{name}.html")).rows
    assert from_markdown(read(demo_run, f"{name}.md")).rows == rows

    at = [row[0] for row in rows].index("Deficit ratio, duration-adjusted")
    slopes = estimates[estimates["term"] == "adj_ratio_duration"]
    shown, t_values = ([cell for cell in row[1:] if cell] for row in rows[at : at + 2])
    assert [float(cell.rstrip("*")) for cell in shown] == pytest.approx(slopes["estimate"].tolist(), abs=5e-4)
    assert [cell.endswith("***") for cell in shown] == (slopes["p_value"] < 0.01).tolist()
    assert [float(cell.strip("()")) for cell in t_values] == pytest.approx(slopes["t"].tolist(), abs=5e-3)
    assert all(cell.replace("-", "$-$") in read(demo_run, f"{name}.tex") for cell in shown)


def test_table_4_summarises_the_regression_sample(demo_run):
    rows = {row[0]: row[1:] for row in Cells(read(demo_run, "table_4.html")).rows}
    shown, rates = (
        dict(zip(rows["Variable"], rows["Discount rate (%)"], strict=True)),
        demo_run.sample["discount_rate_pct"],
    )
    assert [shown[name] for name in ("Mean", "Std dev", "P50", "Max")] == [
        f"{value:.2f}" for value in (rates.mean(), rates.std(), rates.median(), rates.max())
    ]
    assert shown["N"] == f"{len(rates):,}"


def test_every_table_of_a_run_compiles_and_fits_the_page(pdflatex, demo_run, hostile_run, odd_run):
    files = [
        path for run in (demo_run, hostile_run, odd_run) for path in sorted(run.path.glob("tables/*.tex"))
    ]
    assert {f"table_{n}" for n in range(4, 9)} < {path.stem for path in files}
    log, text = pdflatex([path.read_text(encoding="utf-8") for path in files])
    assert not re.search(r"Float too large|Overfull \\hbox \(\d\d", log)
    # The default fonts draw an underscore as a rule, which has no text.
    assert re.search("R&D.100%", text)
    assert all(name in text for name in ("<script>", "=1+1", "../x", "Synthetic Sponsor"))


def test_korean_tables_compile_and_say_what_pdflatex_cannot_set(pdflatex, real_run):
    tables = [
        path.read_text(encoding="utf-8") for path in sorted(real_run("korea").path.glob("tables/*.tex"))
    ]
    assert re.search("[가-힣]", "".join(tables))
    assert "[?] stands for text that pdflatex cannot set" in " ".join(pdflatex(tables)[1].split())


def test_latex_compiles_any_character_and_loses_no_row_of_a_long_table(pdflatex):
    points = [*range(0x500), *range(0x1E00, 0x1F00), *range(0x2000, 0x2270), 0xD55C, 0xFEFF, 0x1F600]
    cells = ["".join(map(chr, points[at : at + 20])) for at in range(0, len(points), 20)]
    rows = [[f"row{at}x", cell] for at, cell in enumerate([*cells, "[1pt]", "*", r"\end{table}"])]
    log, text = pdflatex(
        [FORMATS["tex"](Table("t", "한 & % #1", ["a", "b"], rows, ["한 #"], text_columns=2), "")]
    )
    assert "Float too large" not in log
    assert re.findall(r"row\d+x", text) == [row[0] for row in rows]


def test_figures_as_text():
    nan = float("nan")
    assert [number(-0.001), number(1234.5, 0, signed=True), number(nan), percent(nan)] == [
        "0.00",
        "+1,234",
        "",
        "",
    ]
    assert [coefficient(0.9104), coefficient(-0.00012), percent(0.256)] == ["0.910", "-0.00012", "26%"]
    assert [stars(p) for p in (0.009, 0.01, 0.05, 0.1)] == ["***", "**", "*", ""]
    amounts = {
        0: "0.00",
        12.34: "12.3",
        999.6: "1,000",
        -1_250_000: "-1.25m",
        999.9e6: "1.00bn",
        3.2e15: "3,200tn",
    }
    assert {amount: compact(amount) for amount in amounts} == amounts
