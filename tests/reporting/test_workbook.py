import io
import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from pensionlens.reporting.workbook import book

RESULTS = {
    "Discretion (bp)": "discretion_bp",
    "Hidden deficit": "hidden_deficit",
    "Deficit, reported": "deficit_reported",
    "Deficit, at the benchmark": "deficit_benchmark",
    "Deficit ratio, reported": "deficit_ratio",
    "Deficit ratio, restated": "adj_ratio_duration",
}


def load(run, **options):
    return openpyxl.load_workbook(run.path / "workbook.xlsx", **options)


def table(source, sheet):
    return pd.read_excel(source, sheet, header=2, engine="calamine", dtype={"Scheme id": "str"})


def results(sheet):
    """What the formulas give, under the pipeline's names."""
    return {RESULTS[row[0]]: row[3] for row in sheet.iter_rows(values_only=True) if row[0] in RESULTS}


def own_figures(scheme):
    return pytest.approx(scheme[list(RESULTS.values())].to_dict(), rel=1e-9, abs=1e-9)


def what_if(workbook, title, scheme_id, year, **typed):
    sheet = workbook.copy_worksheet(workbook["What-if"])
    sheet.title = title
    for cell, value in {"B5": scheme_id, "B6": year, **typed}.items():
        sheet[cell] = value


def test_libreoffice_recalculates_the_what_if_to_the_pipelines_figures(recalculated, demo_run):
    workbook = load(demo_run)
    for name in set(workbook.sheetnames) - {"What-if", "Scheme-years"}:
        del workbook[name]
    schemes = demo_run.scheme_years.sample(12, random_state=0)
    for label, scheme in schemes.iterrows():
        what_if(workbook, str(label), scheme["scheme_id"], scheme["year"])
    what_if(workbook, "typed", "none", 2000, C14=5, C15=4, C16=20, C17=1000, C18=800)
    worked = recalculated(workbook)

    for label, scheme in schemes.iterrows():
        assert results(worked[str(label)]) == own_figures(scheme)
    assert results(worked["typed"])["hidden_deficit"] == pytest.approx(1000 * (1.05 / 1.04) ** 20 - 1000)
    assert worked["typed"]["D32"].value == pytest.approx(1000 * (1.05 / 1.035) ** 23 - 1000)

    stored = load(demo_run, data_only=True, read_only=True)["What-if"]
    assert results(stored) == own_figures(demo_run.scheme_years.loc[demo_run.table("watchlist").index[0]])
    for stored_row, worked_row in zip(stored.values, worked["What-if"].values, strict=True):
        for kept, found in zip(stored_row, worked_row, strict=True):
            assert (kept or 0) == (
                pytest.approx(found, abs=1e-5) if isinstance(found, int | float) else found or 0
            )


def test_the_what_if_matches_ids_exactly_and_shows_gaps_as_gaps(recalculated, odd_run):
    workbook, panel = load(odd_run), odd_run.scheme_years.set_index(["scheme_id", "year"])
    ids = {"lower": "a", "upper": "A", "star": "*", "zeros": "0004"}
    for title, scheme_id in ids.items():
        what_if(workbook, title, scheme_id, 2019)
    what_if(workbook, "unknown", "b", 2019)
    what_if(workbook, "no benchmark", "a", 2021)
    what_if(workbook, "own benchmark", "a", 2021, C15=0)
    worked = recalculated(workbook)

    for title, scheme_id in ids.items():
        assert results(worked[title]) == own_figures(panel.loc[scheme_id, 2019])
    assert "no such scheme" in worked["unknown"]["C5"].value
    assert not any([*results(worked["unknown"]).values(), *results(worked["no benchmark"]).values()])
    rate_pct = panel.loc[("a", 2021), "discount_rate_pct"]
    assert results(worked["own benchmark"])["discretion_bp"] == pytest.approx(100 * rate_pct)
    assert not [cell for sheet in worked for row in sheet.rows for cell in row if cell.data_type == "e"]


def test_sheets_hold_the_runs_own_figures(demo_run):
    path = demo_run.path / "workbook.xlsx"
    rows, panel = table(path, "Scheme-years"), demo_run.scheme_years.sort_values(["scheme_id", "year"])
    assert rows["Scheme id"].tolist() == panel["scheme_id"].tolist()
    assert rows["Year-end"].tolist() == panel["year_end"].tolist()
    for title, name in (RESULTS | {"Deficit, at the government rate": "deficit_government"}).items():
        assert rows[title].tolist() == pytest.approx(panel[name].tolist())
    assert (
        table(path, "Watchlist")["Reasons"].tolist() == demo_run.table("watchlist")["flag_reasons"].tolist()
    )
    assert table(path, "Estimates")["Estimate"].tolist() == pytest.approx(
        demo_run.estimates["estimate"].tolist()
    )
    with zipfile.ZipFile(path) as archive:
        charts = [
            archive.read(name).decode() for name in archive.namelist() if name.startswith("xl/charts/chart")
        ]
    assert len(charts) == 3
    assert all("Synthetic data." in chart for chart in charts)
    assert "Government" in charts[2]


def test_sheets_have_filters_frozen_headings_real_types_and_the_caveat(odd_run):
    workbook = load(odd_run)
    for sheet in workbook:
        assert sheet["A2"].value.startswith("Synthetic data.")
        if sheet.title not in ("Notes", "What-if", "Charts"):
            assert sheet.auto_filter.ref == f"A3:{sheet.cell(sheet.max_row, sheet.max_column).coordinate}"
            assert sheet.freeze_panes.endswith("4")
    header, *rows = workbook["Scheme-years"].iter_rows(min_row=3)
    cells = next(
        {h.value: c for h, c in zip(header, row, strict=True)} for row in rows if row[0].value == "0003"
    )
    assert (cells["Year-end"].value, cells["Year-end"].number_format) == (
        datetime(2018, 12, 31),
        "yyyy-mm-dd",
    )
    assert (cells["Rate (%)"].data_type, cells["In the regressions"].data_type) == ("n", "b")
    assert "Industry" not in cells


def test_a_panel_too_large_for_the_workbook_is_cut_and_says_so(demo_run, monkeypatch):
    monkeypatch.setattr(book, "MOST_SCHEME_YEARS", 50)
    monkeypatch.setattr(book, "MOST_LISTED", 20)
    workbook = openpyxl.load_workbook(io.BytesIO(book.workbook_bytes(demo_run)))
    assert (workbook["Scheme-years"].max_row, workbook["Watchlist"].max_row) == (3 + 50, 3 + 20)
    assert "Only 50 of the 2,538" in workbook["Scheme-years"]["A2"].value
    assert "Only 20 of the" in workbook["Watchlist"]["A2"].value
    assert any("Only 50 of the 2,538" in (cell.value or "") for cell in workbook["Notes"]["B"])
