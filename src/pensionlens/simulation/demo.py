"""The demo: a synthetic UK panel with a planted b, and its files."""

import glob
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.errors import InputError
from pensionlens.measures.ratios import restate_obligation
from pensionlens.measures.study_curves import study_curves
from pensionlens.simulation.demo_curves import synthetic_curves
from pensionlens.storage.atomic import content_named_folder
from pensionlens.storage.hashing import value_hash
from pensionlens.storage.workspace import Workspace
from pensionlens.study.model import Study

PLANTED_B = 0.9
PAPER_SPONSORS, _PAPER_ROWS, _PAPER_KNOWN = 389, 2538, 500
_FIRST_YEAR, _N_YEARS, _SHORTEST_STAY = 2009, 10, 3
_YEAR_END_MONTHS = {12: 0.5, 3: 0.25, 6: 0.1, 9: 0.1, 4: 0.03, 1: 0.02}
_INDUSTRIES = ("Industrials", "Consumer goods", "Retail", "Utilities", "Materials", "Technology", "Transport")
_UNHEDGED_SHARE = 0.25  # Of the obligation's sensitivity to the benchmark.


@dataclass(frozen=True)
class SyntheticPanel:
    inputs: pd.DataFrame  # As a user's file would have it.
    truth: pd.DataFrame  # Each row's true duration, benchmark and unbiased deficit ratio.


def synthetic_panel(
    curves: BenchmarkCurves, seed: int, b: float = PLANTED_B, sponsors: int = PAPER_SPONSORS
) -> SyntheticPanel:
    """Rates follow equation (1): the true benchmark, plus b times the unbiased ratio, plus noise."""
    rng = np.random.default_rng(seed)
    scheme, year = _scheme_years(rng, sponsors)
    n = len(scheme)

    def draws(scheme_sd: float, year_sd: float) -> np.ndarray:
        return rng.normal(0, scheme_sd, sponsors)[scheme] + rng.normal(0, year_sd, n)

    def cumulated(steps: np.ndarray) -> np.ndarray:
        return pd.Series(steps).groupby(scheme).cumsum().to_numpy()

    month = rng.choice(list(_YEAR_END_MONTHS), sponsors, p=list(_YEAR_END_MONTHS.values()))[scheme]
    year_end = pd.to_datetime({"year": year, "month": month, "day": 1}) + pd.offsets.MonthEnd(0)
    youth = draws(1, 0)
    duration = np.clip(17.75 + 2.2 * youth + draws(2.5, 0.3), 6, 32)
    benchmark = np.empty(n)
    for month_end, places in year_end.groupby(year_end).indices.items():
        benchmark[places] = curves.benchmark("GBP", pd.Timestamp(month_end), duration[places]).rates_pct

    # Most schemes are near full funding; a few are largely unfunded, which gives Table 4's long tail.
    funding = np.exp(rng.normal(0.11, 0.13, sponsors))
    unfunded = rng.choice(sponsors, round(0.03 * sponsors), replace=False)
    funding[unfunded] = rng.uniform(2.0, 4.8, len(unfunded))
    asset_shock, market_growth = rng.normal(0, 0.05, n), 0.04
    rate_effect = np.exp(-_UNHEDGED_SHARE * duration * (benchmark - benchmark.mean()) / 100)
    true_ratio = funding[scheme] * np.exp(-cumulated(asset_shock)) * rate_effect
    rate = (benchmark + b * (true_ratio - true_ratio.mean()) + draws(0.35, 0.12)).round(2)

    size = np.exp(draws(1.6, 0.05) + 6.8)
    growth = market_growth + asset_shock
    assets = size * np.exp(rng.normal(-1.6, 0.8, sponsors)[scheme] + cumulated(growth)) / funding[scheme]
    obligation = restate_obligation(true_ratio * assets, benchmark, rate, duration)
    service_cost = obligation * 0.012 * np.exp(0.5 * youth + draws(0.2, 0.1))
    net_interest = (obligation - assets) * rate / 100
    sales, roa = size * np.exp(draws(0.45, 0.08) - 0.9), 0.04 + draws(0.045, 0.06)
    leverage = np.clip(0.22 + draws(0.15, 0.04), 0, 0.8)
    current_liabilities = size * 0.25 * np.exp(draws(0.3, 0.08))
    known = np.isin(np.arange(n), rng.choice(n, round(n * _PAPER_KNOWN / _PAPER_ROWS), replace=False))
    money = {
        "obligation": obligation,
        "plan_assets": assets,
        "service_cost": service_cost,
        "interest_cost": obligation * rate / 100,
        "net_interest": net_interest,
        "pension_expense": service_cost + net_interest,
        "benefits_paid": obligation * 0.04 * np.exp(-0.2 * youth + draws(0.15, 0.1)),
        "actual_return": assets * -np.expm1(-growth),
        "expected_return": assets * np.exp(-growth) * (benchmark + 1.5) / 100,
        "total_assets": size,
        "total_liabilities": size * (leverage + 0.2) + current_liabilities,
        "total_debt": size * leverage,
        "market_value": size * np.exp(draws(0.6, 0.25) - 0.9),
        "sales": sales,
        "ebit": size * (roa / 0.8 + 0.05 * leverage),
        "net_income": size * roa,
        "interest_expense": size * 0.05 * leverage,
        "cash": size * 0.06 * np.exp(draws(0.6, 0.3)),
        "current_assets": current_liabilities * np.exp(draws(0.5, 0.15) - 0.07),
        "current_liabilities": current_liabilities,
        "retained_earnings": size * (0.02 + draws(0.12, 0.03)),
    }
    number = pd.Series(scheme + 1).astype("str").str.zfill(len(str(sponsors)))
    inputs = pd.DataFrame(
        {
            "scheme_id": "SYN" + number,
            "name": "Synthetic Sponsor " + number,
            "year_end": year_end,
            "country": "GB",
            "industry": rng.choice(_INDUSTRIES, sponsors)[scheme],
            "founded_year": np.minimum(1950 + 15 * youth + draws(25, 0), 2005).astype(int),
            "discount_rate": rate,
            "duration": np.where(known, duration.round(1), np.nan),
            "expected_return_rate": (benchmark + 1.5).round(2),
            "equity_share": np.clip(45 + draws(15, 3), 0, 100).round(1),
        }
        | {name: (1e6 * millions).round().astype("int64") for name, millions in money.items()}
    )
    truth = pd.DataFrame({"duration_years": duration, "benchmark_rate_pct": benchmark, "ratio": true_ratio})
    return SyntheticPanel(inputs, truth)


def _scheme_years(rng: np.random.Generator, sponsors: int) -> tuple[np.ndarray, np.ndarray]:
    """Each sponsor stays for three to ten consecutive years, with the paper's mean stay."""
    spare_years = _N_YEARS - _SHORTEST_STAY
    extra_rows = round(sponsors * _PAPER_ROWS / PAPER_SPONSORS) - _SHORTEST_STAY * sponsors
    weights = np.repeat(rng.beta(0.6, 0.6, sponsors), spare_years)
    slots = rng.choice(len(weights), extra_rows, replace=False, p=weights / weights.sum())
    stay = _SHORTEST_STAY + np.bincount(slots // spare_years, minlength=sponsors)
    scheme = np.repeat(np.arange(sponsors), stay)
    first = _FIRST_YEAR + rng.integers(0, _N_YEARS - stay + 1)
    return scheme, first[scheme] + np.arange(len(scheme)) - np.repeat(np.cumsum(stay) - stay, stay)


def write_demo(
    workspace: Workspace, curves_study: Study | None = None, seed: int = 0, sponsors: int = PAPER_SPONSORS
) -> Path:
    """Write the panel, and synthetic curves unless a study gives real ones. Returns the study file."""
    files: dict[str, str] = {}
    if curves_study:
        if curves_study.benchmark.method != "parity":
            remedy = "Name a study with the curves aa, government.USD and government.GBP."
            raise InputError("the demo needs market curves, not peers'.", remedy, file=curves_study.path)
        curves = study_curves(curves_study, cache=workspace.cache)
        sections = curves_study.curves.model_dump(exclude_defaults=True)
        _root_patterns(sections, Path(glob.escape(str(curves_study.path.parent))))
    else:
        curves, sections = synthetic_curves(), {}
        for leg, history in curves.histories.items():
            name = f"synthetic_{leg.replace('.', '_').lower()}.csv"
            files[name] = _csv(history.points[["date", "maturity_years", "rate_pct"]])
            kind, _, currency = leg.partition(".")
            section = sections.setdefault(kind, {}) if currency else sections
            section[currency or kind] = {
                "source": "table",
                "files": [name],
                "compounding": "annual",
                "synthetic": True,
            }

    files["synthetic_schemes.csv"] = _csv(synthetic_panel(curves, seed, sponsors=sponsors).inputs)
    study = {
        "name": "demo",
        "synthetic": True,
        "seed": seed,
        "schemes": {"files": ["synthetic_schemes.csv"], "currency": "GBP"},
        "curves": sections,
    }
    files["study.toml"] = (
        f"# A synthetic UK panel, with b = {PLANTED_B} planted in it.\n{tomli_w.dumps(study)}"
    )
    target = workspace.data / f"demo-{value_hash(files)[:8]}"
    with content_named_folder(target) as partial:
        for name, content in files.items():
            (partial / name).write_bytes(content.encode())
    return target / "study.toml"


def _root_patterns(section: dict[str, Any], folder: Path) -> None:
    """The demo's study lies elsewhere than the one whose curves it takes."""
    for key, value in section.items():
        if key == "files":
            section[key] = [str(folder / Path(pattern).expanduser()) for pattern in value]
        elif isinstance(value, dict):
            _root_patterns(value, folder)


def _csv(frame: Any) -> str:
    return frame.assign(caveat="Synthetic data.").to_csv(index=False, lineterminator="\n")
