import html
import io
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from support import REPOSITORY, small_panel, write_study

from pensionlens import list_decisions, load_study, open_run, read_shortlist, record_decision, verify_run
from pensionlens.pipeline.sequence import run_step, run_steps
from pensionlens.reporting.dossier.case import open_case
from pensionlens.reporting.dossier.questions import questions
from pensionlens.reviews.shortlists import new_names
from pensionlens.runs.draft import RunRequest
from pensionlens.storage.workspace import Workspace

NOTE = '=1+1 <script>alert(1)</script> | "한글"\n\x1b[2J; DROP TABLE decisions'


def scheduled(root, panel):
    """A scheduled run without its slow steps, and what those would send to Prefect."""
    sent = {}

    def step(name, folder):
        if name not in ("report", "workbook"):
            sent.update(run_step(name, folder))

    study = load_study(write_study(root / "inputs", panel))
    run = open_run(run_steps(study, RunRequest(Workspace(root), compare=True), runner=step))
    return run, "".join(table.to_csv() for table in sent.values())


@pytest.fixture(scope="module")
def months(tmp_path_factory):
    """Three sponsors explain. By next month one has restated, one has new accounts, and a fourth is high."""
    root = tmp_path_factory.mktemp("months")
    panel = small_panel(schemes=30, years=(2017, 2018)).assign(salary_growth_rate=3.5)
    panel.loc[panel["scheme_id"] <= "0002", ["discount_rate", "salary_growth_rate"]] = [5.2, 2.0]
    latest = panel["year_end"] > "2018"
    first, _ = scheduled(root, panel[~(latest & (panel["scheme_id"] == "0002"))])
    for scheme_id in ("0000", "0001", "0002"):
        record_decision(first, scheme_id, "explained", note=NOTE, by="A. Reviewer", workspace=root)
    panel.loc[latest & panel["scheme_id"].isin(["0001", "0003"]), "discount_rate"] = 5.3
    return root, first, *scheduled(root, panel)


def test_a_decision_holds_lapses_or_gives_way_to_new_accounts(months):
    root, first, second, _ = months
    assert set(read_shortlist(first, workspace=root)["decision"]) == {"explained"}
    listed = read_shortlist(second, workspace=root).set_index("scheme_id").sort_index()
    assert list(listed["decision"]) == ["explained", "lapsed", "open", "open"]
    assert listed.loc["0001", "restated"] == "rate 5.2 to 5.3"
    assert list(listed.loc["0002", ["earlier_decision", "earlier_year", "earlier_note"]]) == [
        "explained",
        2017,
        NOTE,
    ]
    assert list(list_decisions(second, workspace=root)["standing"]) == ["stands", "lapsed", "stands"]
    assert verify_run(first.path).passed


def test_the_changes_part_the_new_from_the_settled_and_send_no_note(months):
    _, first, second, sent = months
    assert (len(new_names(first)), new_names(second)) == (3, ["0003"])
    summary = (second.path / "changes/summary.md").read_text("utf-8")
    fresh, settled = summary.split("Already decided")
    assert "New on the shortlist: Sponsor 3." in fresh
    assert "For 2017 it was explained" in fresh
    assert "Sponsor 0" not in fresh
    assert "Sponsor 0" in settled
    assert "<script>" not in summary
    assert "restated: Sponsor 1." in sent
    assert "DROP TABLE" not in sent
    assert "Reviewer" not in sent


def test_notes_stay_text_in_every_output(months, cli, tmp_path):
    root, _, second, _ = months

    def output(*arguments):
        outcome = cli(*arguments, "--workspace", root)
        assert outcome.status == 0, outcome.stderr
        return outcome.stdout

    text = output("screen", second.path, "--shortlist")
    assert (
        text.index("To look at: 3")
        < text.index("Sponsor 1")
        < text.index("Settled: 1")
        < text.index("Sponsor 0")
    )
    review = output("review", second.path, "0001", "--out", tmp_path)
    assert "Decision: lapsed" in review
    for shown in (text, review, output("decisions"), output("screen", second.path, "--reasons")):
        assert "DROP TABLE" in shown
        assert "\x1b" not in shown
    page = Path(review.splitlines()[-1]).read_text("utf-8")
    assert "<script" not in page
    assert NOTE in html.unescape(page)
    clean = output("review", second.path, "0001", "--out", tmp_path, "--no-decisions")
    assert "DROP TABLE" not in clean + Path(clean.splitlines()[-1]).read_text("utf-8")
    assert json.loads(output("decisions", "--json"))["decisions"][0]["note"] == NOTE
    for arguments in (["decisions"], ["screen", second.path, "--shortlist"]):
        assert f"'{NOTE}" in set(pd.read_csv(io.StringIO(output(*arguments, "--csv")))["note"])


def test_the_latest_decision_stands_and_other_studies_are_apart(months, tmp_path):
    first = months[1]
    for status in ("asked", "Escalated", "open"):
        record_decision(first, "sponsor 0", status, workspace=tmp_path)
    assert list(list_decisions(first, workspace=tmp_path)["standing"]) == [
        "superseded",
        "superseded",
        "stands",
    ]
    assert set(read_shortlist(first, workspace=tmp_path)["decision"]) == {"open"}
    other = open_run(first.path)
    other.study = other.study.model_copy(update={"name": "another"})
    assert list_decisions(other, workspace=tmp_path).empty


def test_a_decision_that_cannot_be_made_leaves_nothing(months, cli, tmp_path):
    run = months[1].path
    for arguments, message in [
        (["0000", "--status", "lapsed"], "Give one of asked"),
        (["nobody", "--status", "asked"], "no scheme 'nobody'"),
        (["0000", "--status", "asked", "--year", 1999], "It has 2017, 2018"),
        (["0000", "--status", "asked", "--note", "\udcff"], "not valid text"),
        (["0000", "--status", "asked", "--workspace", run], "sealed"),
    ]:
        outcome = cli("decide", run, "--workspace", tmp_path, *arguments)
        assert (outcome.status, message in outcome.stderr) == (2, True)
    assert "No decisions" in cli("decisions", "--workspace", tmp_path).stdout
    assert not list(tmp_path.iterdir())


def test_the_questions_come_from_the_sponsors_own_figures(months):
    high, ordinary = (" ".join(questions(open_case(months[2], key)).values()) for key in ("0000", "0010"))
    assert "31 December 2018 use a discount rate of 5.2%" in high
    assert "salary growth of 2%. The assumptions of 29 other USD schemes suggest about 3.50%" in high
    assert "salary" not in ordinary
    assert not any(word in high for word in ("aggressive", "manipulat", "hidden", "Sponsor"))


def test_a_run_of_the_first_release_takes_decisions_and_gives_a_shortlist(cli, tmp_path):
    shutil.unpack_archive(REPOSITORY / "tests/runs/stored/synthetic_v1.zip", run := tmp_path / "run")

    def listed():
        return json.loads(cli("screen", run, "--shortlist", "--json", "--workspace", tmp_path).stdout)

    assert "earlier release" in listed()["notices"][0]
    top = listed()["shortlist"][0]
    assert top["decision"] == "open"
    assert cli("decide", run, top["scheme_id"], "--status", "asked", "--workspace", tmp_path).status == 0
    assert listed()["shortlist"][0]["decision"] == "asked"
    assert "Decision: asked" in cli("review", run, top["scheme_id"], "--workspace", tmp_path).stdout
    assert verify_run(run).passed
