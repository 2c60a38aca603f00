"""Backtest `project` on the real panels in ../shared: each year's accounts against those that followed.

Durations are predicted as of each year. Errors are a share of the figure that was then reported.
"""

import sys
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


def panel_and_curves(name):
    study = load_study(STUDIES / f"{name}.toml")
    study = study.model_copy(update={"duration": study.duration.model_copy(update={"as_of": True})})
    schemes = read_schemes(study).schemes
    curves = study_curves(study, schemes)
    durations = assign_durations(schemes, known_durations(schemes, study.duration), DurationRequest.of(study))
    return measure(schemes.join(durations.columns), curves, study.sample).panel, curves


def backtest(panel, curves, years=1):
    """A line for each row that has accounts `years` later: the projection, and what was reported."""
    projector = Projector(panel, pd.Series(False, panel.index), curves, ProjectionSettings())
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


def main():
    lines, sponsors = {}, []
    for name in ("us-sponsors", "uk-listed", "korea-market", "us-public-plans"):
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
    sys.exit(main())
