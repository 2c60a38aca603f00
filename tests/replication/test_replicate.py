import json
from collections import Counter

import pandas as pd
import pytest
from support import SHARED, needs_shared, write_study

from pensionlens.replication import annuity_tables
from pensionlens.replication.figure import misprint, printed_table, should_hold
from pensionlens.valuation.member import basis


def figures_of(outcome, place):
    found = json.loads(outcome.stdout)["papers"][0]["figures"]
    return {figure["label"]: figure for figure in found if figure["place"] == place}


@pytest.mark.parametrize(
    ("printed", "ours", "status"),
    [
        ("8.58", 8.577, "holds"),
        ("8.58", 8.574, "fails"),
        ("8.50", 8.53, "fails"),
        ("1300", 1301, "fails"),
        ("1", float("nan"), "fails"),
    ],
)
def test_a_figure_must_hold_to_its_printed_digits(printed, ours, status):
    assert should_hold("", "", printed, ours).status == status


def test_a_misprint_must_be_wrong_and_have_its_evidence():
    assert misprint("", "", "1.0", 2, evidence="", confirmed=True).status == "misprint"
    assert misprint("", "", "1.0", 2, evidence="", confirmed=False).status == "fails"
    assert misprint("", "", "1.0", 1, evidence="", confirmed=True).status == "fails"


def test_all_432_multiples_come_out_as_their_status_says():
    cells = annuity_tables.annuity_cells()
    verdicts = Counter(zip(cells["status"], (f.status for f in annuity_tables.figures()), strict=True))
    assert verdicts == {
        ("holds", "holds"): 302,
        ("paid_in_advance", "holds"): 106,
        ("misprint", "misprint"): 24,
    }
    gaps = (annuity_tables.multiples(cells) - cells["printed"].astype(float)).abs()
    assert gaps[cells["status"] != "holds"].min() > 0.05


@needs_shared
def test_the_multiples_match_an_independent_recomputation():
    theirs, cells = (
        pd.read_csv(SHARED / "published" / "annuity_multiples.csv"),
        annuity_tables.annuity_cells(),
    )
    assert cells["printed"].astype(float).tolist() == theirs["printed"].tolist()
    assert (annuity_tables.multiples(cells) - theirs["recomputed"]).abs().max() < 6e-5


def test_table_5_is_copied_consistently_with_table_4():
    """A least-squares line passes through the means, which checks the two tables against each other."""
    means = printed_table("sample_table4").set_index("variable")["mean"].astype(float)
    table_5 = printed_table("sample_tables5to8").query("table == '5'")
    terms = table_5["estimate"].astype(float) * table_5["term"].map(means).fillna(1)
    fitted = terms.groupby([table_5["spec"], table_5["measure"]]).sum()
    assert fitted.tolist() == pytest.approx([means["discount_rate_pct"]] * 8, abs=0.015)


def test_every_figure_of_the_five_papers_that_should_hold_does(cli):
    outcome = cli("replicate", "--json")
    papers = json.loads(outcome.stdout)["papers"]
    assert outcome.status == 0
    assert [paper["name"] for paper in papers] == ["armitage", "jennings", "khorasanee", "gold", "fair-value"]
    for paper in papers:
        assert any(figure["status"] == "holds" for figure in paper["figures"])
        assert all(figure["note"] for figure in paper["figures"] if figure["status"] != "holds")
    for figure in figures_of(outcome, "Table 3").values():
        assert figure["status"] == "needs_data"
        assert "synthetic curves" in figure["note"]


def test_a_broken_valuation_exits_with_1(cli, monkeypatch):
    monkeypatch.setitem(basis.TIMINGS, "paper", (0.5, 0.5))
    outcome = cli("replicate", "--paper", "jennings")
    assert outcome.status == 1
    assert "FAILS" in outcome.stdout


def test_large_tables_are_folded_unless_all_are_asked_for(cli):
    folded, listed = (cli("replicate", "--paper", "jennings", *flag).stdout for flag in ([], ["--all"]))
    assert "96 figures, largest gap 0.005" in folded
    assert "Male 35, k1 5%, k2 5%" in listed
    assert "Male 35" not in folded
    assert "This is Table 5's multiple" in folded


def test_a_run_stands_beside_tables_4_to_8(cli, demo_run):
    outcome = cli("replicate", demo_run.path, "--paper", "armitage", "--json")
    b = figures_of(outcome, "Table 7")["firm_fe, duration: Deficit ratio, duration-adjusted"]
    ours = demo_run.estimates.query("spec == 'firm_fe' and term == 'adj_ratio_duration'")["estimate"].item()
    assert (b["printed"], b["ours"], b["status"]) == ("1.649", ours, "needs_data")
    assert "Synthetic data." in b["note"]
    median = figures_of(outcome, "Table 4")["Discount rate (%): p50"]
    assert (median["printed"], median["ours"]) == ("4.32", demo_run.sample["discount_rate_pct"].median())
    for place in ("Table 4", "Table 5", "Table 6", "Table 7", "Table 8", "Sample"):
        assert [label for label, figure in figures_of(outcome, place).items() if figure["ours"] is None] == []


def test_a_run_without_estimates_leaves_our_side_empty(cli, tmp_path):
    study = write_study(tmp_path, sample={"min_consecutive_years": 9})
    assert cli("run", study, "--no-prefect", "--out", tmp_path / "run").status == 0
    outcome = cli("replicate", tmp_path / "run", "--paper", "armitage", "--json")
    assert outcome.status == 0
    assert {figure["ours"] for figure in figures_of(outcome, "Table 6").values()} == {None}


@needs_shared
def test_real_curves_decide_table_3(cli):
    outcome = cli(
        "replicate", "--paper", "armitage", "--json", "--curves", SHARED / "studies" / "sterling.toml"
    )
    assert outcome.status == 0
    assert Counter(f["status"] for f in figures_of(outcome, "Table 3").values()) == {
        "holds": 50,
        "needs_data": 50,
    }


def test_a_folder_that_is_no_run_is_unusable_input(cli, tmp_path):
    assert cli("replicate", tmp_path).status == 2


def test_curves_that_cannot_serve_the_simulation_are_refused(cli, tmp_path):
    outcome = cli("replicate", "--curves", write_study(tmp_path, benchmark={"method": "peers"}))
    assert outcome.status == 2
    assert "needs sterling market curves" in outcome.stderr
