"""Joining reports into company-years. Every company and figure here is invented."""

from dataclasses import replace
from itertools import permutations

from pensionlens.filings.panel.rows import AGREES, build_panel
from pensionlens.filings.records import Figure, Reading

YEARS = {
    2016: (3.5, 51_230_000.0, 47_110_000.0),
    2017: (2.6, 58_470_000.0, 50_920_000.0),
    2018: (2.7, 57_310_000.0, 52_680_000.0),
}


def figures(name, year, values):
    named = dict(zip(("discount_rate", "obligation", "plan_assets"), values, strict=True))
    return tuple(
        Figure(c, v, None, 1, "words")
        for c, v in ({"name": name, "year_end": f"{year}-12-31"} | named).items()
    )


def report(name, year, before=None, **more):
    comparatives = figures(name, year - 1, before) if before else ()
    return Reading(f"{name} {year}", True, figures(name, year, YEARS[year]), comparatives, **more)


def changed(reading, column, **changes):
    return replace(
        reading, figures=tuple(replace(f, **changes) if f.column == column else f for f in reading.figures)
    )


def ids(*readings):
    return [row.scheme_id for row in build_panel(readings).rows]


def test_spellings_and_renamings_share_the_earliest_name_in_any_order():
    readings = [
        report("Ash & Elm plc", 2016),
        report("ASH AND ELM P.L.C.", 2017),
        report("Arbor plc", 2018, YEARS[2017]),
    ]
    for order in permutations(readings):
        assert ids(*order) == ["Ash & Elm plc"] * 3


def test_a_former_name_or_a_registered_number_joins_reports_of_different_years_only():
    assert set(ids(report("Ash plc", 2016), report("Arbor plc", 2018, former_names=("Ash plc",)))) == {
        "Ash plc"
    }
    first = report("Ash plc", 2016, registration="1234")
    assert set(ids(first, report("Arbor plc", 2018, registration="1234"))) == {"Ash plc"}
    assert ids(first, report("Birch plc", 2016, registration="1234")) == ["Ash plc", "Birch plc"]


def test_a_comparative_fills_only_a_missing_year_and_is_marked():
    rows = build_panel([report("Ash plc", 2017, YEARS[2016]), report("Ash plc", 2018, YEARS[2017])]).rows
    assert [(row.cells()["year_end"], row.report, row.from_comparative) for row in rows] == [
        ("2016-12-31", "Ash plc 2017", True),
        ("2017-12-31", "Ash plc 2017", False),
        ("2018-12-31", "Ash plc 2018", False),
    ]


def test_a_doubted_figure_is_accepted_only_when_next_years_comparative_agrees():
    doubted = changed(report("Ash plc", 2017), "obligation", doubt="Unclear.")
    alone = build_panel([doubted])
    assert "obligation" not in alone.rows[0].cells()
    assert [(item.column, item.reason[:8]) for item in alone.unread] == [("obligation", "Unclear.")]
    joined = build_panel([doubted, report("Ash plc", 2018, YEARS[2017])])
    assert AGREES in next(figure for figure in joined.rows[0].figures if figure.column == "obligation").checks
    assert not joined.unread


def test_a_contradicted_rate_is_blanked_unless_a_person_corrected_it_and_a_restated_amount_stands():
    later = report("Ash plc", 2018, (2.9, 60_000_000.0, YEARS[2017][2]))
    panel = build_panel([report("Ash plc", 2017), later])
    assert "discount_rate" not in panel.rows[0].cells()
    assert "2.9" in panel.unread[0].reason
    assert panel.rows[0].cells()["obligation"] == YEARS[2017][1]
    corrected = changed(report("Ash plc", 2017), "discount_rate", checks=("corrected",))
    assert build_panel([corrected, later]).rows[0].cells()["discount_rate"] == 2.6
