"""Small files of invented companies, in forms that users have. Each folder has its study and its right values."""

import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from pensionlens import load_study
from pensionlens.domain.accounts import sponsor_ratios
from pensionlens.ingest.reading import read_schemes
from pensionlens.measures.sample import exclusions

CASES = sorted((Path(__file__).parent / "cases").iterdir())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_case_gives_its_right_values(case):
    study = load_study(case / "study.toml")
    ingested = read_schemes(study)
    rows = ingested.schemes
    rows = rows.join(sponsor_ratios(rows)).assign(
        deficit_ratio=rows["obligation"] / rows["plan_assets"],
        in_sample=exclusions(rows.assign(benchmark_rate_pct=4.0), study.sample).isna(),
        month_end=rows["month_end"].dt.strftime("%Y-%m-%d"),
    )
    expected = tomllib.loads((case / "expected.toml").read_text("utf-8"))
    assert len(rows) == expected.get("rows", len(rows))
    assert ingested.summary.rows_read == len(rows) + (ingested.issues["action"] == "dropped").sum()
    rows = rows.set_index(["scheme_id", "year"])
    for value in expected.get("value", []):
        found = rows.loc[(value["scheme_id"], value["year"]), value["column"]]
        assert found == (pytest.approx(value["equals"]) if isinstance(found, float) else value["equals"]), (
            value
        )
    issues = ingested.issues
    for issue in expected.get("issue", []):
        lines = issues.loc[issues["scheme_id"] == issue["scheme_id"], ["column", "value", "problem"]]
        assert any(re.search(issue["matches"], ",".join(line), re.I) for line in lines.to_numpy()), issue
    # No other scheme is troubled, apart from the second formats that Compustat's case drops.
    troubled = issues.loc[~issues["problem"].str.contains("usual indfmt"), "scheme_id"]
    assert set(troubled) == {issue["scheme_id"] for issue in expected.get("issue", [])}
    assert pd.notna(rows["currency"]).all()
