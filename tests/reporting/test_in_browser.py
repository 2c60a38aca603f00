"""The report as Chromium runs it. Every test also fails on any console message or request."""

import re

import numpy as np
import pandas as pd
import pytest
from support import FLAT_CURVE_PCT, small_panel, write_study

from pensionlens import run_study
from pensionlens.reporting.report import watchlist, year_ends
from pensionlens.reporting.report.page import report_html

LIVE = "#watchlist .live"


@pytest.fixture
def page(open_page, demo_run):
    return open_page(demo_run.path / "report.html")


def column(page, title):
    """The main text of each cell under a heading of the watchlist."""
    place = page.locator(f"{LIVE} th").all_text_contents().index(title) + 1
    cells = page.locator(f"{LIVE} tbody tr:not(.reasons) td:nth-child({place})")
    return cells.evaluate_all(
        "cells => cells.map(cell => [...cell.childNodes].filter(n => n.nodeName != 'SMALL')"
        ".map(n => n.textContent).join(''))"
    )


def sort_by(page, title):
    page.locator(f"{LIVE} th").get_by_role("button", name=title).click()


def matches(page):
    status = page.locator(f"{LIVE} [role=status]").text_content()
    return 0 if status.startswith("No") else int(re.search(r"of ([\d,]+) scheme", status)[1].replace(",", ""))


def bp(texts):
    return [int(text.replace(",", "")) for text in texts]


def hover_over(page, point):
    mark = page.locator(".point").nth(point)
    mark.scroll_into_view_if_needed()
    centre = mark.evaluate("mark => { const {e, f} = mark.getScreenCTM(); return [e, f]; }")
    page.mouse.move(*centre)
    return page.locator(".tip")


def test_the_watchlist_opens_in_the_order_of_its_file_and_pages_on(page, demo_run):
    names = pd.read_csv(demo_run.path / "watchlist.csv")["name"].tolist()
    assert column(page, "Scheme") == names[:15]
    page.get_by_role("button", name="Next").click()
    assert column(page, "Scheme") == names[15:30]
    page.get_by_role("button", name="Previous").click()
    assert column(page, "Rank")[0] == "1"


def test_sorting_is_by_value_over_all_rows_and_turns_round(page, demo_run):
    panel = demo_run.scheme_years
    sort_by(page, "Discretion (bp)")
    assert bp(column(page, "Discretion (bp)")) == panel["discretion_bp"].nlargest(15).round().tolist()
    sort_by(page, "Discretion (bp)")
    assert bp(column(page, "Discretion (bp)")) == panel["discretion_bp"].nsmallest(15).round().tolist()
    assert page.locator("[aria-sort=ascending]").text_content() == "Discretion (bp)"
    sort_by(page, "Extra obligation")
    assert column(page, "Scheme") == panel.nlargest(15, "hidden_deficit")["name"].tolist()
    sort_by(page, "Scheme")
    assert column(page, "Scheme") == sorted(panel["name"])[:15]


def test_search_and_filters_combine(page, demo_run):
    panel = demo_run.scheme_years
    page.get_by_label("Search").fill("syn042")
    assert set(column(page, "Scheme")) == {"Synthetic Sponsor 042"}
    assert matches(page) == (panel["scheme_id"] == "SYN042").sum()
    page.get_by_label("Search").fill("no such sponsor")
    assert (matches(page), column(page, "Scheme")) == (0, [])

    page.get_by_label("Search").fill("")
    page.select_option("#watchlist-history", label="Each scheme's latest year")
    assert matches(page) == panel["scheme_id"].nunique()
    page.select_option("#watchlist-history", label="All")
    chosen = panel[panel["flag"] == "aggressive"].iloc[0]
    page.select_option("#watchlist-flag", label="Aggressive")
    page.select_option("#watchlist-year", label=str(chosen["year"]))
    page.select_option("#watchlist-industry", label=chosen["industry"])
    keys = ["flag", "year", "industry"]
    assert matches(page) == (panel[keys] == chosen[keys]).all(axis="columns").sum()
    assert set(column(page, "Flag")) == {"Aggressive"}


def test_choosing_a_year_end_draws_its_schemes_over_its_curve(page, demo_run):
    panel = demo_run.scheme_years
    for day in ("2012-12-31", "2016-03-31"):
        rows = panel[panel["month_end"] == day].sort_values("discretion_bp", ascending=False, kind="stable")
        page.select_option("#year-end", label=f"{day}, GBP")
        x, y = np.transpose(
            page.locator(".point").evaluate_all(
                "marks => marks.map(mark => mark.transform.baseVal[0].matrix).map(at => [at.e, at.f])"
            )
        )
        assert len(x) == len(rows)
        # Read through the axis's own labels, the points and the curve give back the run's rates.
        labels = page.locator(".plot text").evaluate_all(
            "all => all.filter(t => t.textContent.includes('.')).map(t => [t.getAttribute('y') - 4, +t.textContent])"
        )
        to_rate = np.poly1d(np.polyfit(*np.transpose(labels), 1))
        within_axis = y > y.min()
        np.testing.assert_allclose(
            to_rate(y)[within_axis], rows["discount_rate_pct"][within_axis], atol=0.002
        )
        curve = np.array(
            [p.split(",") for p in page.get_attribute("polyline.benchmark", "points").split()], float
        )
        np.testing.assert_allclose(to_rate(np.interp(x, *curve.T)), rows["benchmark_rate_pct"], atol=0.002)
        assert rows["name"].iloc[0] in hover_over(page, 0).text_content()
    page.mouse.move(0, 0)
    assert page.locator(".tip").is_hidden()


def test_the_keyboard_alone_searches_sorts_and_reaches_the_chart(page, demo_run):
    top = demo_run.table("watchlist").iloc[0]
    page.get_by_label("Search").focus()
    page.keyboard.type(top["scheme_id"])

    def tab_to(text):
        for _ in range(30):
            page.keyboard.press("Tab")
            if (
                page.evaluate(
                    "document.activeElement.matches('button') && document.activeElement.textContent"
                )
                == text
            ):
                return page.keyboard.press("Enter")
        raise AssertionError(f"Tab never reaches {text}")

    tab_to("Year-end")
    first = demo_run.scheme_years.query("scheme_id == @top.scheme_id").sort_values("year").iloc[0]
    tab_to(top["name"])
    assert first["flag_reasons"] in page.locator(".reasons").text_content()
    tab_to("Show on the chart")
    assert page.locator("#year-end option:checked").text_content() == f"{first['month_end']:%Y-%m-%d}, GBP"
    assert page.locator(".tip strong").text_content() == top["name"]
    page.keyboard.press("ArrowDown")
    assert page.locator(".tip strong").text_content() != top["name"]


def test_flags_differ_in_shape_and_word(page):
    legend = page.locator(".legend span:has(path)")
    assert legend.all_text_contents() == ["Aggressive", "Uncertain", "Prudent", "In line"]
    assert len(set(legend.locator("path").evaluate_all("all => all.map(p => p.getAttribute('d'))"))) == 4


def test_with_scripts_off_a_table_and_a_chart_stand_in(open_page, demo_run):
    page = open_page(demo_run.path / "report.html", java_script_enabled=False)
    assert page.locator("#watchlist .still tbody tr:visible").count() == 20
    assert page.locator("#year-ends .still svg").is_visible()
    assert page.locator("input:visible, select:visible, button:visible").count() == 0


def test_nothing_is_cut_off_in_print_or_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 718, "height": 1000})  # A4 within margins of a centimetre.
    assert page.evaluate("document.documentElement.scrollWidth") <= 718
    assert page.locator("input:visible, select:visible, nav:visible").count() == 0
    assert page.locator(f"{LIVE} tbody tr:visible").count() == 15


def test_links_lead_somewhere_and_ids_are_unique(page):
    ids = page.locator("[id]").evaluate_all("all => all.map(node => node.id)")
    targets = page.locator("nav a").evaluate_all("all => all.map(link => link.hash.slice(1))")
    assert len(ids) == len(set(ids))
    assert {"watchlist", "regressions", "data-quality"} <= set(targets) <= set(ids)


def test_hostile_names_stay_text_on_the_page(open_page, hostile_run, hostile_names):
    page = open_page(hostile_run.path / "report.html")
    assert page.title().endswith(hostile_run.study.name)
    assert set(hostile_names) < set(page.locator("#watchlist-industry option").all_text_contents())
    for name in hostile_names:
        page.get_by_label("Search").fill(name)
        assert name in column(page, "Scheme")
    page.locator(f"{LIVE} [aria-expanded]").first.click()
    named = set()
    for point in range(1, len(hostile_names) + 1):
        page.select_option("#marked-scheme", index=point)
        named.add(page.locator(".tip strong").text_content())
    assert named == set(hostile_names)
    assert page.evaluate("[window.ran, document.images.length]") == [None, 0]


def test_rows_with_no_benchmark_sort_last_and_amounts_keep_to_their_currency(open_page, odd_run):
    page = open_page(odd_run.path / "report.html")
    for _ in range(2):
        sort_by(page, "Discretion (bp)")
        assert "" not in column(page, "Discretion (bp)")
    page.select_option("#watchlist-currency", label="EUR")
    assert set(column(page, "Extra obligation")) == {""}
    page.locator(f"{LIVE} [aria-expanded]").first.click()
    assert "no benchmark" in page.locator(".reasons").text_content()
    assert page.get_by_text("Show on the chart").count() == 0
    assert page.locator("#year-end option").all_text_contents() == [
        f"{y}-12-31, USD" for y in (2020, 2019, 2018)
    ]
    assert not re.search(r"\b(nan|NaN|undefined|null)\b", page.locator("main").inner_text())


def test_a_panel_too_large_for_the_page_is_cut_and_says_so(open_page, demo_run, monkeypatch, tmp_path):
    monkeypatch.setattr(watchlist, "MOST_ROWS", 100)
    monkeypatch.setattr(year_ends, "MOST_POINTS", 300)
    sections = [watchlist.section(demo_run), year_ends.section(demo_run)]
    (tmp_path / "cut.html").write_text(report_html(demo_run, sections), encoding="utf-8")
    page = open_page(tmp_path / "cut.html")
    assert matches(page) == 100
    assert page.get_by_text("Only 100 of the 2,538 scheme-years").is_visible()
    assert 200 < len(sections[1].blocks[0].data["rows"]) <= 300

    page.select_option("#year-end", label="2013-12-31, GBP")
    drawn = page.locator("#marked-scheme option").all_text_contents()[1:]
    rows = demo_run.scheme_years.query("year == 2013 and month_end.dt.month == 12").sort_values(
        "discretion_bp"
    )
    assert f"Only {len(drawn)} are drawn" in page.locator("#year-ends .live figcaption").text_content()
    assert drawn[0].startswith(rows["name"].iloc[-1])
    assert drawn[-1].startswith(rows["name"].iloc[0])


def test_the_korean_report_is_small_and_searches_in_hangul(open_page, real_run):
    run = real_run("korea")
    assert (run.path / "report.html").stat().st_size < 10_000_000
    page = open_page(run.path / "report.html")
    assert matches(page) == len(run.scheme_years) > 11_000
    assert page.locator(f"{LIVE} tbody tr").count() == 15
    page.get_by_label("Search").fill("삼성")
    assert matches(page) == run.scheme_years["name"].str.contains("삼성").sum() > 0
    assert "Only" not in page.locator("#year-ends .live figcaption").text_content()


def test_a_market_far_from_the_benchmark_is_the_first_thing_said(open_page, real_run):
    page = open_page(real_run("us-public-plans").path / "report.html")
    _title, _scope, first, *rest = filter(None, page.locator("main").inner_text().splitlines())
    assert re.match("Read this first.*far above the market", first)
    assert any("ignores convexity" in line for line in rest)


def test_one_scheme_on_its_benchmark_gets_a_working_page_and_an_empty_watchlist(open_page, tmp_path):
    run = run_study(write_study(tmp_path, small_panel(1, [2018]).assign(discount_rate=FLAT_CURVE_PCT)))
    page = open_page(run.path / "report.html")
    assert (column(page, "Rank"), column(page, "Discretion (bp)")) == ([""], ["+0"])
    assert "Sponsor 0" in hover_over(page, 0).text_content()
    assert "No scheme-year is on the watchlist" in page.locator("#watchlist .still").text_content()
    assert pd.read_excel(run.path / "workbook.xlsx", "Watchlist", header=2, engine="calamine")["Rank"].empty
