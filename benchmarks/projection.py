"""Backtest `project` on the real panels in ../shared: each year's accounts against those that followed.

Durations are predicted as of each year. Errors are a share of the figure that was then reported.
Given the folder that `pensionlens extract` made of UK reports, it tests that panel alone, on the curves of
uk-whole-basis.toml, and shows what each part of the method adds.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pensionlens import load_study
from pensionlens.duration.assign import assign_durations
from pensionlens.duration.known import known_durations
from pensionlens.duration.training_set import DurationRequest
from pensionlens.errors import InputError
from pensionlens.ingest.reading import read_schemes
from pensionlens.measures.measuring import measure
from pensionlens.measures.study_curves import study_curves
from pensionlens.restatement.projection import Projector
from pensionlens.restatement.record import COVERAGE
from pensionlens.study.analysis import ProjectionSettings

STUDIES = Path(__file__).resolve().parents[2] / "shared" / "studies"
UK_TARGET_PCT = 4.0


def panel_and_curves(name, schemes_file=None):
    study = load_study(STUDIES / f"{name}.toml")
    if schemes_file:
        files = {"files": [str(schemes_file.absolute())]}
        study = study.model_copy(update={"schemes": study.schemes.model_copy(update=files)})
    study = study.model_copy(update={"duration": study.duration.model_copy(update={"as_of": True})})
    schemes = read_schemes(study).schemes
    curves = study_curves(study, schemes)
    durations = assign_durations(schemes, known_durations(schemes, study.duration), DurationRequest.of(study))
    return measure(schemes.join(durations.columns), curves, study.sample).panel, curves


def backtest(panel, curves, years=1, **settings):
    """A line for each row that has accounts `years` later: the projection, and what was reported."""
    projector = Projector(panel, pd.Series(False, panel.index), curves, ProjectionSettings(**settings))
    later = panel.set_index(["scheme_id", "month_end"])[["obligation", "plan_assets", "discount_rate_pct"]]
    parts = []
    for month, starts in panel.groupby("month_end"):
        to = month + pd.offsets.MonthEnd(12 * years)
        pairs = starts.assign(month_end=to).merge(later.add_suffix("_then").reset_index())
        if pairs.empty:
            continue
        try:
            projected = projector.project(to, from_year=month.year).schemes
        except InputError:
            continue  # The curves lack one of the two months.
        kept = pairs[["scheme_id", "month_end", *later, *later.add_suffix("_then")]]
        parts.append(projected.merge(kept, on="scheme_id", suffixes=("", "_last")))
    return pd.concat(parts, ignore_index=True)


def scores(pairs):
    def error_pct(name, column):
        return 100 * (pairs[column] / pairs[f"{name}_then"] - 1).abs().median()

    def rate_error_bp(column):
        return 100 * (pairs[column] - pairs["discount_rate_pct_then"]).abs().median()

    inside = pairs["obligation_then"].between(pairs["obligation_low"], pairs["obligation_high"])
    return {
        "pairs": len(pairs),
        "error %": error_pct("obligation", "obligation"),
        "unchanged %": error_pct("obligation", "obligation_last"),
        "covered %": 100 * inside.mean(),
        "own record": (pairs["interval_pairs"] > 0).sum(),
        "covered by it %": 100 * inside[pairs["interval_pairs"] > 0].mean(),
        "assets %": error_pct("plan_assets", "plan_assets"),
        "assets unchanged %": error_pct("plan_assets", "plan_assets_last"),
        "rate bp": rate_error_bp("discount_rate_pct"),
        "rate unchanged bp": rate_error_bp("discount_rate_pct_last"),
    }


def extraction(folder):
    panel, curves = panel_and_curves("uk-whole-basis", folder / "schemes.csv")
    decembers = panel[panel["month_end"].dt.month == 12]
    rates_only = replace(
        curves, histories={k: v for k, v in curves.histories.items() if k != "inflation.GBP"}
    )
    bare = {"typical_benefits_pct": 0, "contributions": "service-cost"}
    trials = {
        "December, rates alone": backtest(decembers, rates_only, **bare),
        "and the market's RPI": backtest(decembers, curves, **bare),
        "and typical benefits": backtest(decembers, curves, contributions="service-cost"),
        "and contributions": backtest(decembers, curves),
        "every month": backtest(panel, curves),
        "every month, three years": backtest(panel, curves, years=3),
    }
    lines = {name: scores(pairs) for name, pairs in trials.items()}
    print(pd.DataFrame.from_dict(lines, orient="index").round(2).to_string())
    met = lines["and contributions"]["error %"] <= UK_TARGET_PCT
    print(f"UK Decembers, an error of at most {UK_TARGET_PCT}%: {'met' if met else 'MISSED'}")
    return 0 if met else 1


def shared_panels():
    lines, sponsors = {}, []
    for name in ("us-sponsors", "uk-listed", "uk-whole-basis", "korea-market", "us-public-plans"):
        panel, curves = panel_and_curves(name)
        pairs = backtest(panel, curves)
        lines[name] = scores(pairs)
        if name == "us-sponsors":
            lines[f"{name}, December"] = scores(pairs[pairs["month_end"].dt.month == 12])
        if name == "korea-market":
            lines[f"{name}, market curve"] = scores(pairs[pairs["move_source"] != "peers"])
        if name in ("us-sponsors", "uk-listed"):
            sponsors.append(np.log(pairs["obligation_then"] / pairs["obligation"]).abs())
        lines[f"{name}, three years"] = scores(backtest(panel, curves, years=3))
    print(pd.DataFrame.from_dict(lines, orient="index").round(1).to_string())
    print(f"The standard margin, from US and UK sponsors: {pd.concat(sponsors).quantile(COVERAGE):.3f}")
    december = lines["us-sponsors, December"]
    met = december["error %"] <= december["unchanged %"] / 2 and 80 <= december["covered %"] <= 97
    print(f"US Decembers, half the error and 80 to 97% covered: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extraction", nargs="?", type=Path, help="a folder that holds schemes.csv")
    folder = parser.parse_args().extraction
    sys.exit(extraction(folder) if folder else shared_panels())
