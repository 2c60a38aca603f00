import json
from dataclasses import replace

import pandas as pd
import pytest
from support import small_panel, write_study

from pensionlens import compare_runs, open_run, restate_obligation, run_study
from pensionlens.reporting.changes.comparison import change_summary, change_tables
from pensionlens.runs.comparison import CAUSES


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """The second run restates one thing in each of four schemes, adds a row and revises the 2016 curve."""
    folder = tmp_path_factory.mktemp("diff")
    panel = small_panel(schemes=30).assign(discount_rate=4.0, obligation=1000.0, duration=15.0)
    panel["discount_rate"] += [0.01 * (at % 7 - 3) for at in range(len(panel))]
    panel = panel.set_index(["scheme_id", "year_end"])
    for scheme in ("0001", "0002", "0003", "0004"):
        panel.loc[(scheme, "2018-12-31"), "discount_rate"] = 4.0 if scheme == "0001" else 4.8
    first = run_study(write_study(folder / "a", panel.reset_index()), folder / "first")

    panel.loc[("0001", "2018-12-31"), "discount_rate"] = 4.9
    panel.loc[("0002", "2018-12-31"), "obligation"] = 1100.0
    panel.loc[("0003", "2018-12-31"), "duration"] = 20.0
    panel.loc[("0004", "2018-12-31"), ["discount_rate", "obligation", "duration"]] = [4.01, 1200.0, 16.0]
    added = panel.reset_index().tail(1).assign(scheme_id="new", discount_rate=4.02)
    study = write_study(folder / "b", pd.concat([panel.reset_index(), added]), sample={"winsorise_pct": 2.0})
    curve = pd.read_csv(folder / "b/aa.csv")
    curve.loc[curve["date"] == "2016-12-31", "rate_pct"] = 3.75
    curve.to_csv(folder / "b/aa.csv", index=False)
    return first, run_study(study, folder / "second")


def test_each_kind_of_change_is_found(runs):
    diff = compare_runs(*runs)
    assert diff.rows[["scheme_id", "change"]].to_numpy().tolist() == [["new", "added"]]
    assert diff.flags[["scheme_id", "change"]].to_numpy().tolist() == [["0001", "new"], ["0004", "cleared"]]
    assert diff.inputs.groupby("scheme_id")["column"].agg(set).to_dict() == {
        "0001": {"discount_rate"},
        "0002": {"obligation"},
        "0003": {"duration"},
        "0004": {"discount_rate", "obligation", "duration"},
    }
    assert diff.curves.to_numpy().tolist() == [["aa", pd.Timestamp("2016-12-31"), "revised", -25]]
    assert diff.settings["setting"].tolist() == ["sample.winsorise_pct"]
    b = [
        run.estimates.query("spec == 'controls' and term == 'adj_ratio_duration'")["estimate"].item()
        for run in runs
    ]
    assert diff.estimates.set_index("spec").loc["controls", "change"] == pytest.approx(b[1] - b[0])


def test_the_causes_add_up_and_a_lone_cause_takes_all(runs):
    changes = compare_runs(*runs).hidden_deficits.set_index(["scheme_id", "year"])
    assert changes[list(CAUSES)].sum(axis="columns").to_numpy() == pytest.approx(changes["change"].to_numpy())
    lone = {("0001", 2018): "rate", ("0002", 2018): "obligation", ("0003", 2018): "duration"}
    for row, cause in (lone | {("0009", 2016): "curve", ("new", 2018): "coverage"}).items():
        assert changes.loc[row, cause] == pytest.approx(changes.loc[row, "change"])
    assert changes.loc[("0001", 2018), "rate"] == pytest.approx(restate_obligation(1000, 4.9, 4, 15) - 1000)


def test_going_back_reverses_every_part(runs):
    forth, back = (
        compare_runs(*pair).hidden_deficits.set_index(["scheme_id", "year"]).sort_index()[list(CAUSES)]
        for pair in (runs, runs[::-1])
    )
    assert forth.to_numpy() == pytest.approx(-back.to_numpy())


def test_the_command(cli, runs, tmp_path):
    paths = [run.path for run in runs]
    shown = cli("diff", *paths, "--out", tmp_path / "out").stdout
    assert "Newly aggressive: 1; no longer: 1" in shown
    assert "Change in the extra obligation, by cause" in shown
    assert (
        len(pd.read_csv(tmp_path / "out/inputs.csv"))
        == len(json.loads(cli("diff", *paths, "--json").stdout)["inputs"])
        == 6
    )
    assert cli("diff", paths[0], paths[0]).stdout == "Nothing changed.\n"


def test_runs_with_nothing_in_common(demo_run, moved_run):
    diff = compare_runs(open_run(moved_run), demo_run)
    assert diff.rows["change"].value_counts().to_dict() == {"added": 2538, "removed": 48}
    assert diff.inputs.empty
    assert "Synthetic" in diff.caveat
    assert change_summary(diff)[0].startswith("These are runs of different studies.")


def variant(run, change, **schemes):
    """The run as it would be with other scheme-years or `[schemes]` settings."""
    other = open_run(run.path)
    other.scheme_years = change(run.scheme_years)
    other.study = run.study.model_copy(update={"schemes": run.study.schemes.model_copy(update=schemes)})
    return other


def scaled(rows, factor):
    return rows.assign(
        **{name: factor * rows[name] for name in ("obligation", "plan_assets", "hidden_deficit")}
    )


def test_a_corrected_currency_moves_the_hidden_deficit_between_totals(runs):
    rows = runs[0].scheme_years
    wrong = (rows["scheme_id"] == "0002") & (rows["year"] == 2018)
    corrected = rows.assign(
        currency=rows["currency"].mask(wrong, "GBP"), hidden_deficit=rows["hidden_deficit"].mask(wrong, 7.0)
    )
    diff = compare_runs(runs[0], variant(runs[0], lambda _: corrected))
    expected = {"USD": -rows.loc[wrong, "hidden_deficit"].item(), "GBP": 7.0}
    for column in ("change", "coverage"):
        assert diff.hidden_deficits.set_index("currency")[column].to_dict() == expected
    assert diff.hidden_deficits["name"].tolist() == ["Sponsor 2"] * 2
    assert change_summary(diff)[0].startswith("Scheme-years in another currency: 1.")


def test_another_scale_is_named_and_restates_no_input(runs):
    def rescaled(rows):
        return scaled(rows.assign(plan_assets=rows["plan_assets"].mask(rows.index == 0, 900)), 1000)

    diff = compare_runs(runs[0], variant(runs[0], rescaled, scale={"scheme": 1000.0}))
    assert diff.inputs[["column", "row"]].to_numpy().tolist() == [["plan_assets", 2]]
    assert change_summary(diff)[0].startswith("[schemes.scale] differs")


def test_small_amounts_keep_their_digits(runs):
    diff = compare_runs(*(variant(run, lambda rows: scaled(rows, 0.001)) for run in runs))
    hidden = change_tables(diff, 1)[-1]
    assert hidden.rows[0][hidden.header.index("Change")] == f"{diff.hidden_deficits['change'][0]:.3f}"


def test_what_one_run_lacks_has_neither_cleared_nor_moved(runs):
    diff = compare_runs(runs[0], variant(runs[0], lambda rows: rows[rows["flag"] != "aggressive"]))
    estimates = diff.estimates.assign(change=diff.estimates["change"].mask(diff.estimates.index == 0))
    summary = " ".join(change_summary(replace(diff, estimates=estimates)))
    assert "Flags: 3 removed. Newly aggressive: 0; no longer: 0." in summary
    assert "estimated in one run only: 1." in summary
    assert "b moved" not in summary


def test_a_run_whose_data_was_altered_is_refused(cli, runs, moved_run):
    (moved_run / "report.html").write_text("Annotated.")
    assert cli("diff", runs[0].path, moved_run).status == 0
    file = moved_run / "scheme_years.parquet"
    pd.read_parquet(file).assign(hidden_deficit=0.0).to_parquet(file)
    outcome = cli("diff", runs[0].path, moved_run)
    assert outcome.status == 2
    assert "scheme_years.parquet: changed" in outcome.stderr


def test_a_setting_from_a_later_release_is_named(cli, moved_run):
    manifest = json.loads((moved_run / "manifest.json").read_bytes())
    manifest["settings"]["sample"]["novel"] = 1
    (moved_run / "manifest.json").write_text(json.dumps(manifest))
    outcome = cli("diff", moved_run, moved_run)
    assert outcome.status == 2
    assert "'sample.novel'" in outcome.stderr
