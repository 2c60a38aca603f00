"""What holds of every file of a run."""

import csv
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import altair as alt
import numpy as np
import openpyxl
import pandas as pd
from markdown_it import MarkdownIt
from support import small_panel, write_study

from pensionlens import run_study
from pensionlens.reporting.report.page import report_sections
from pensionlens.reporting.shared.charts import to_svg


def texts(run, suffix):
    found = {path.name: path.read_text(encoding="utf-8") for path in run.path.rglob(f"*.{suffix}")}
    assert found
    return found


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], set()
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.add(data)


def test_hostile_names_make_no_markup(hostile_run, odd_run, hostile_names):
    pages = {name: Page(html) for name, html in texts(hostile_run, "html").items()}
    pages |= {
        name: Page(MarkdownIt("commonmark").enable("table").render(text))
        for name, text in texts(hostile_run, "md").items()
    }
    scripts = Page(texts(odd_run, "html")["report.html"]).tags.count("script")
    for name, page in pages.items():
        assert page.tags.count("script") == (scripts if name == "report.html" else 0)
        assert not {"img", "r"} & set(page.tags)
    for name in ("report.html", "watchlist_top.html", "watchlist_top.md"):
        assert set(hostile_names) <= pages[name].texts
    for svg in texts(hostile_run, "svg").values():
        assert not ElementTree.fromstring(svg).findall(".//{*}script")


def test_hostile_names_make_no_formulas(hostile_run, hostile_names):
    cells = {
        cell
        for text in texts(hostile_run, "csv").values()
        for row in csv.reader(text.splitlines())
        for cell in row
    }
    assert {name.replace("=1+1", "'=1+1") for name in hostile_names} <= cells
    assert not [cell for cell in cells if cell.startswith(("=", "@"))]

    workbook = openpyxl.load_workbook(hostile_run.path / "workbook.xlsx")
    for sheet in workbook:
        formulas = [cell.value for row in sheet.rows for cell in row if cell.data_type == "f"]
        assert bool(formulas) == (sheet.title == "What-if")
        assert not any(name in formula for name in hostile_names for formula in formulas)
    for title, columns in {"Scheme-years": "ABE", "Watchlist": "BCF"}.items():
        for column in columns:
            assert {cell.value for cell in workbook[title][column][3:]} == set(hostile_names)
    assert hostile_run.study.name in [cell.value for cell in workbook["Notes"]["B"]]


def test_hostile_names_make_no_paths(hostile_run):
    workspace = hostile_run.path.parents[2]
    assert (workspace.name, hostile_run.path.parents[1].name) == ("workspace", "reports")
    assert {path.name for path in workspace.parent.iterdir()} == {"inputs", "workspace"}
    assert all(re.fullmatch(r"[\w.-]+", path.name) for path in workspace.rglob("*"))


def test_two_runs_give_the_same_bytes(hostile_run, tmp_path):
    again = run_study(hostile_run.study.path, tmp_path / "again", workspace=tmp_path)
    assert {"report.html", "workbook.xlsx", "figures/rate_against_duration.svg"} < set(again.manifest.outputs)
    assert again.manifest.outputs == hostile_run.manifest.outputs


def test_a_clipped_chart_is_the_same_each_time_and_keeps_its_text():
    chart = alt.Chart(pd.DataFrame({"a": ['<b id="clip1">']})).mark_point(clip=True).encode(x="a:N")
    svg = to_svg(chart, "One")
    assert svg == to_svg(chart, "One")
    root = ElementTree.fromstring(svg)
    clip = root.find(".//{*}clipPath").get("id")
    assert f"url(#{clip})" in svg
    assert clip not in to_svg(chart, "Another on the same page")
    assert '<b id="clip1">' in root.itertext()


def test_each_chart_of_the_report_is_also_a_file(demo_run):
    figures, report = texts(demo_run, "svg"), texts(demo_run, "html")["report.html"]
    assert {"figure_2.svg", "rate_against_duration.svg", "rates_by_year.svg", "deficits_by_year.svg"} <= set(
        figures
    )
    assert report.count("<figure><svg") == len(figures)
    assert all(svg in report for svg in figures.values())


def test_every_chart_is_valid_vega_lite(demo_run):
    figures = [figure for section in report_sections(demo_run) for figure in section.figures]
    assert len(figures) >= 4
    for figure in figures:
        assert figure.chart.to_dict(validate=True)


def test_many_currencies_get_a_line_each_and_charts_of_the_commonest(tmp_path):
    panel = small_panel(schemes=31, years=(2017, 2018))
    panel["currency"] = np.repeat(["CHF", "EUR", "GBP", "JPY", "USD"], [10, 14, 12, 12, 14])
    run = run_study(write_study(tmp_path, panel, benchmark={"method": "peers", "min_peers": 5}))
    totals = pd.read_csv(run.path / "tables" / "deficits_by_year.csv").set_index(["currency", "year"])
    given = panel.groupby(["currency", panel["year_end"].str[:4].astype(int)])["obligation"].sum()
    assert totals["obligation"].to_dict() == given.to_dict()
    chart = texts(run, "svg")["deficits_by_year.svg"]
    assert [currency in chart for currency in ("CHF", "EUR", "GBP", "JPY", "USD")] == [False, *[True] * 4]
    assert "The table adds CHF." in texts(run, "html")["report.html"]
    assert "EUR schemes only" in openpyxl.load_workbook(run.path / "workbook.xlsx")["Charts"]["A2"].value
