import json
import subprocess
import sys

import pytest
from support import SHARED, needs_shared, small_panel, small_study, write_study

from pensionlens.screening.check import check_scheme

TYPED = {"--year-end": "2018-12-31", "--rate": 4.8, "--duration": 20, "--obligation": 950, "--assets": 1000}


def arguments(study, changes=None):
    return ["check", study, *(part for pair in (TYPED | (changes or {})).items() for part in pair)]


@pytest.fixture
def study(tmp_path):
    """A flat 4% curve and no scheme rows."""
    return write_study(tmp_path, schemes={"files": []})


def test_check_restates_one_scheme_with_no_panel(cli, study):
    result = json.loads(cli(*arguments(study), "--json").stdout)
    assert result["hidden_deficit"] == pytest.approx(950 * ((1.048 / 1.04) ** 20 - 1))
    assert (result["discretion_low_bp"], result["discretion_high_bp"]) == pytest.approx((40, 120))
    assert (result["flag"], result["surplus_is_deficit"]) == ("aggressive", True)
    assert [other["duration_years"] for other in result["other_durations"]] == [15, 18, 20, 22, 25]
    text = cli(*arguments(study)).stdout
    assert text.startswith("Flag: aggressive. With no peers")
    assert f"{result['restated_obligation']:,.2f}" in text


@pytest.mark.parametrize(
    ("rate", "flag"), [(4.55, "aggressive"), (4.5, "uncertain"), (4.1, "in_line"), (3.4, "prudent")]
)
def test_without_peers_the_gap_must_outlast_the_curves_error(tmp_path, rate, flag):
    assert check_scheme(small_study(tmp_path), "2019-01-01", rate, 20, 950, 1000).flag == flag


def test_figures_are_read_as_people_type_them(cli, study):
    typed = {"--year-end": "31/12/2018", "--rate": "4.8%", "--duration": "20", "--assets": "£1,000"}
    assert cli(*arguments(study, typed), "--json").stdout == cli(*arguments(study), "--json").stdout
    assert "end of December 2018" in cli(*arguments(study, {"--year-end": "5 Jan 2019"})).stdout


def test_the_users_benchmark_serves_any_date_and_currency():
    check = check_scheme(None, "2036-09-30", 1.5, 20, 950, 1000, "JPY", benchmark_pct=1.0, rpi_rate=1)
    assert check.hidden_deficit == pytest.approx(950 * ((1.015 / 1.01) ** 20 - 1))
    assert (check.flag, check.typical_rate_pct) == ("aggressive", None)
    assert [line.status for line in check.assumptions] == ["judged", "no_reference"]


def test_the_other_assumptions_are_judged_and_summed(cli):
    others = {"--rate": 2.8, "--rpi": 2.4, "--market-rpi": 3.5, "--life-male": 22, "--life-sensitivity": 3}
    typed = [part for part in arguments(None, others) if part]
    result = json.loads(cli(*typed, "--json").stdout)
    rate, rpi, life = result["assumptions"]
    assert [line["verdict"] for line in (rate, rpi, life)] == ["in_line", "aggressive", "in_line"]
    assert life["effect_pct"] == pytest.approx(3 * (life["expected"] - 22))
    assert result["basis_effect_pct"] == pytest.approx(sum(line["effect_pct"] for line in (rate, rpi, life)))
    assert 0 < result["typical_rate_pct"] - result["benchmark_rate_pct"] < 0.2
    assert "A typical sensitivity prices RPI inflation." in cli(*typed).stdout


def test_amounts_in_different_units_are_warned_of_first(cli, study):
    assert cli(*arguments(study, {"--assets": "1,000,000"})).stdout.startswith(
        "Warning: The assets are 1,053"
    )


def test_a_wide_gap_warns_of_convexity(cli, study):
    assert "convexity" in cli(*arguments(study, {"--rate": 7.5})).stdout
    assert "convexity" not in cli(*arguments(study)).stdout


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"--rate": 0.048}, "in percent, as 4.8."),
        ({"--rate": 480}, "outside -2% to 25%"),
        ({"--rate": "nan"}, "outside -2% to 25%"),
        ({"--duration": 0}, "outside 1 to 40 years"),
        ({"--assets": 0}, "plan assets cannot be 0"),
        ({"--obligation": "inf"}, "obligation cannot be inf"),
        ({"--year-end": "0001-12-31"}, "not a date"),
        ({"--year-end": "2031-12-31"}, "2031-12"),
        ({"--year-end": "2031-12-31"}, "--benchmark: at the end of"),
        ({"--year-end": "01/02/2018"}, "1 February 2018"),
        ({"--assets": "1.2bn"}, "not a plain number"),
        ({"--assets": "12%"}, "not a plain number"),
        ({"--benchmark": 0.04}, "in percent, as 4."),
        ({"--rpi": 0.032}, "in percent, as 3.2."),
        ({"--life-male": 86.5}, "not the age at death"),
        ({"--currency": "EUR"}, "government.EUR"),
    ],
)
def test_impossible_input_is_refused_with_a_remedy(cli, study, changes, message):
    outcome = cli(*arguments(study, changes))
    assert (outcome.status, outcome.stdout) == (2, "")
    assert message in outcome.stderr


def test_a_peers_benchmark_is_named_and_a_rate_near_zero_can_be_real(cli, tmp_path):
    study = write_study(
        tmp_path,
        small_panel().assign(discount_rate=0.4),
        benchmark={"method": "peers"},
        schemes={"rate_unit": "percent"},
    )
    outcome = cli(*arguments(study, {"--rate": 0.2}))
    assert outcome.stdout.startswith("The benchmark is the peers', not the market's.")
    assert "20 bp below the benchmark" in outcome.stdout


@needs_shared
def test_check_meets_the_sterling_reference_rate(cli):
    outcome = cli(*arguments(SHARED / "studies/sterling.toml", {"--year-end": "2016-12-31"}), "--json")
    assert json.loads(outcome.stdout)["benchmark_rate_pct"] == pytest.approx(3.5811, abs=0.002)


def test_check_imports_nothing_slow(study):
    command = [sys.executable, "-X", "importtime", "-m", "pensionlens", *map(str, arguments(study))]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "pandas" in imported
    assert not imported & {"sklearn", "scipy.stats", "pandera", "altair", "statsmodels", "prefect"}
