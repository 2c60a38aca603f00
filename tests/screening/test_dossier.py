import hashlib
import html
import re
from pathlib import Path

import pandas as pd
import pytest
from support import small_panel, write_study

from pensionlens import open_run, run_study
from pensionlens.reporting.dossier import alternatives, sources, working
from pensionlens.reporting.dossier.case import open_case
from pensionlens.reporting.dossier.page import dossier_html
from pensionlens.runs.manifest import hash_outputs
from pensionlens.screening.what_if import at_durations, durations_in_line


def written(outcome):
    assert outcome.status == 0, outcome.stderr
    return Path(outcome.stdout.splitlines()[-1])


def figure(text):
    return float(text.replace(",", ""))


def table(section, name):
    return next(table for table in section.tables if table.name == name)


@pytest.fixture(scope="module")
def case(demo_run):
    """An aggressive scheme-year whose duration is predicted."""
    ranked = demo_run.table("watchlist").query("flag == 'aggressive' and duration_source == 'predicted'")
    return open_case(demo_run, *ranked.nsmallest(1, "peer_gap_bp").iloc[0][["scheme_id", "year"]])


def test_a_reader_can_redo_the_equations_from_the_printed_numbers(case):
    page, row, number = dossier_html(case), case.row, r"([\d,.]*\d)"
    aa, local, dollar, benchmark = map(
        figure, re.search(f"{number} . {number} / {number} - 1 = {number}%", page).groups()
    )
    assert 100 * (aa * local / dollar - 1) == pytest.approx(benchmark, abs=1e-4)
    assert benchmark == pytest.approx(row["benchmark_rate_pct"], abs=1e-4)
    equation_4 = re.search(rf"{number} . \({number} / {number}\) \^ {number} = {number}", page)
    obligation, rate, benchmark, years, restated = map(figure, equation_4.groups())
    assert obligation * (rate / benchmark) ** years == pytest.approx(restated, rel=1e-5)
    assert restated - obligation == pytest.approx(row["hidden_deficit"], abs=1)
    assert "The deficit on other bases" in page
    assert "Synthetic data." in page


def test_the_listed_errors_add_up_to_the_intervals(case):
    errors, row = table(working.section(case), "errors").rows, case.row
    for name, label in {"discretion": "Discretion", "peer_gap": "Peer gap"}.items():
        down = sum(figure(line[2]) ** 2 for line in errors if line[1] in (label, "Both")) ** 0.5
        assert row[f"{name}_bp"] - down == pytest.approx(row[f"{name}_low_bp"], abs=0.1)


def test_the_peers_shown_are_those_the_screen_used(demo_run):
    rows = demo_run.scheme_years
    for _, row in rows.groupby(rows["peer_group"].str.contains("widened")).head(2).iterrows():
        peers = open_case(demo_run, row["scheme_id"], row["year"]).peers
        assert len(peers) == row["peer_count"]
        assert peers["discretion_bp"].median() == pytest.approx(row["peer_discretion_bp"])


def test_other_durations_include_the_runs_own_figure_and_the_break_even(case):
    used = next(
        line for line in table(alternatives.section(case), "other_durations").rows if line[0] == "Used"
    )
    assert figure(used[-1]) == pytest.approx(case.row["hidden_deficit"], abs=1)
    curves = case.run.curves
    ((first, _),) = durations_in_line(case.row, curves, threshold_bp=case.row["peer_gap_bp"] - 1)
    before, at = at_durations(case.row, curves, [first - 0.1, first])["gap_bp"]
    assert at < case.row["peer_gap_bp"] - 1 <= before


def test_the_cited_row_of_the_real_file_holds_the_scheme(real_run):
    run = real_run("us-public-plans")
    case = open_case(run, "Texas Teachers", 2018)
    inputs = table(sources.section(case), "inputs")
    file, row = re.search(r": (.+), row (\d+)", inputs.title).groups()
    line = (run.study.path.parent / file).read_text("utf-8").splitlines()[int(row) - 1]
    shown = {column: value for _, column, value in inputs.rows}
    assert "Texas Teachers" in line
    assert shown["TotalPensionLiability"].replace(",", "") in line
    page = dossier_html(case)
    assert page.index("far above the market") < page.index("Flag:") < page.index("convexity")


def test_hostile_ids_stay_text_and_get_files_of_their_own(cli, awkward_run, hostile_names, tmp_path):
    for name in hostile_names:
        outcome = cli("review", awkward_run, name, "--workspace", tmp_path)
        page = written(outcome).read_text("utf-8")
        assert name in html.unescape(page)
        assert "<script" not in page
        assert not re.search(r'(src|href)="(?!#|data:)', page)
        assert "\x1b" not in outcome.stdout
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert [path.parent for path in files] == [tmp_path / "reports"] * len(hostile_names)


def test_the_default_year_is_the_latest_with_a_benchmark(cli, awkward_run, tmp_path):
    assert "-0010-2020-" in written(cli("review", awkward_run, "sponsor 10", "--out", tmp_path)).name
    lacking = written(cli("review", awkward_run, "0010", "--year", 2021, "--out", tmp_path))
    assert "There is no benchmark" in lacking.read_text("utf-8")


def test_only_its_own_unedited_file_is_replaced(cli, awkward_run, tmp_path):
    target = tmp_path / "file.html"
    for _ in range(2):
        assert written(cli("review", awkward_run, "0010", "--out", target)) == target
    own = target.read_bytes()
    for scheme_id, content in [
        ("0011", own),
        ("0010", own.replace(b"Finding", b"Notes")),
        ("0010", b"\xff mine"),
    ]:
        target.write_bytes(content)
        assert cli("review", awkward_run, scheme_id, "--out", target).status == 2
        assert target.read_bytes() == content


def test_nothing_is_written_in_the_run_folder(cli, awkward_run):
    for place in (
        ["--out", awkward_run / "figures/new.html"],
        ["--out", awkward_run],
        ["--workspace", awkward_run],
    ):
        outcome = cli("review", awkward_run, "0010", *place)
        assert outcome.status == 2
        assert "outside it" in outcome.stderr
    assert hash_outputs(awkward_run) == open_run(awkward_run).manifest.outputs


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["10"], "such as '0010' ('Sponsor 10')"),
        (["twin"], "several schemes are named 'twin'. Give an id, such as '0021' ('Twin'), '0022'"),
        (["0020"], "no row of scheme '0020' was usable"),
        (["0010", "--year", 2019], "It has 2018, 2020, 2021."),
        (["0010", "--out", "file.pdf"], "a browser can save it as PDF"),
        (["zzz"], "lists the ids"),
    ],
)
def test_a_request_that_cannot_be_met_gets_a_remedy(cli, awkward_run, arguments, message):
    outcome = cli("review", awkward_run, *arguments)
    assert outcome.status == 2
    assert message in outcome.stderr


def test_a_workbook_with_a_sheet_per_item_is_cited_by_sheet(tmp_path):
    panel = small_panel(schemes=2, years=(2016, 2017, 2018))
    panel["year"] = panel["year_end"].str[:4].astype(int)
    settings = {"files": ["items.xlsx"], "year_end": "12-31"}
    study = write_study(tmp_path, schemes=settings, duration={"assumed_years": 15})
    with pd.ExcelWriter(tmp_path / "items.xlsx") as book:
        for code, name in {
            "WC18809": "obligation",
            "WC18806": "discount_rate",
            "WC18807": "plan_assets",
        }.items():
            wide = panel.pivot(index="scheme_id", columns="year", values=name)
            wide.rename_axis(index="Code", columns=None).to_excel(book, sheet_name=code)
    section = sources.section(open_case(run_study(study, tmp_path / "run", workspace=tmp_path), "0001"))
    assert table(section, "inputs").title.endswith("items.xlsx[WC18806], row 3")
    digest = hashlib.sha256((tmp_path / "items.xlsx").read_bytes()).hexdigest()
    assert table(section, "input_files").rows[0] == ["Schemes", "items.xlsx", digest]


def test_values_that_the_file_does_not_hold_are_explained(cli, tmp_path):
    panel = small_panel().rename(columns={"obligation": "DBO"})
    second_plans = panel.query("scheme_id == '0003'").tail(2).assign(year_end=["2017-12-31", "2019-01-02"])
    schemes = {"columns": {"obligation": "DBO"}, "scale": {"scheme": 1000}, "consolidate": True}
    study = write_study(tmp_path, pd.concat([panel, second_plans]), schemes=schemes)
    run = run_study(study, tmp_path / "run", workspace=tmp_path)
    case = open_case(run, "0003", 2018)
    notes = table(sources.section(case), "inputs").notes
    assert "The study multiplies the file's DBO by 1,000." in notes
    assert "the sponsor's others, at schemes.csv, row 51." in notes[0]
    assert "as the input gives it" not in dossier_html(case)
    assert "as the input gives it" in dossier_html(open_case(run, "0003", 2016))
    report = (run.path / "report.html").read_text(encoding="utf-8")
    for output in (dossier_html(case), report, cli("screen", run.path).stdout):
        assert "the scheme's amounts by 1,000" in html.unescape(output)
        assert "stands for a billion" not in output


def test_review_points_to_the_year_that_raised_the_flag(cli, real_run, tmp_path):
    text = cli("review", real_run("us-sponsors").path, "BIG", "--out", tmp_path).stdout
    assert re.search(r"aggressive in [\d, ]*2013, 2014\. .* --year 2013", text)
