"""The paper's Tables 4 to 7 from open annual reports. Rewrites the tables of docs/open-replication.md."""

import argparse
import re
import tomllib
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import pyfixest
import tomli_w

from pensionlens import extract_reports, run_study
from pensionlens.replication.figure import printed_table
from pensionlens.reporting.shared.labels import LABELS
from pensionlens.runs.folder import Run

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "docs/open-replication.md"
RATIOS = {
    "reported": "deficit_ratio",
    "duration": "adj_ratio_duration",
    "perpetual": "adj_ratio_perpetual",
    "fixed": "adj_ratio_fixed",
}
SPECS = {
    "univariate": "5A: alone",
    "benchmark": "5B: benchmark",
    "controls": "6: year effects",
    "firm_fe": "7: firm effects",
}
DESCRIBED = ("discount_rate_pct", "benchmark_rate_pct", *RATIOS.values(), "duration_years")
FIRST_PAPER_YEAR = 2009
Runs = dict[str, Run]


def extracted_panel(shared: Path, work: Path) -> tuple[pd.DataFrame, int]:
    """Reports name no industry, so financial sponsors are marked from a list, to be left out as in the paper."""
    extraction = extract_reports(sorted(shared.glob("data/reports/uk-listed-*.tar.xz")), work / "extracted")
    # Before the first anchor, both studies would have the parity benchmark.
    first_anchor = pd.read_csv(shared / "data/market/uk_sponsor_rates.csv")["date"].min()
    panel = extraction.schemes[extraction.schemes["year_end"] >= first_anchor]
    listed = pd.read_csv(HERE / "labels/financial_sponsors.csv")["company"]
    is_listed = panel["name"].str.contains(
        "|".join(rf"^{re.escape(name)}\b" for name in listed), case=False, na=False
    )
    is_financial = is_listed.groupby(panel["scheme_id"]).transform("any")
    return panel.assign(industry=is_financial.map({True: "financial", False: "other"})), extraction.reports


def run_both(shared: Path, work: Path, panel: pd.DataFrame) -> Runs:
    """The studies differ only in that the market's has the local curve and the anchors."""
    market = tomllib.loads((shared / "studies/uk-listed.toml").read_text(encoding="utf-8"))

    def locate(section: dict) -> None:
        for key, value in section.items():
            if key == "files":
                section[key] = [str(shared / "studies" / name) for name in value]
            elif isinstance(value, dict):
                locate(value)

    locate(market["curves"])
    panel.to_csv(work / "schemes.csv", index=False)
    market |= {"schemes": {"files": ["schemes.csv"], "currency": "GBP"}, "robustness": {"simulations": 500}}
    parity = market | {"curves": {leg: market["curves"][leg] for leg in ("aa", "government")}}
    runs = {}
    for name, settings in {"Parity": parity, "Market": market}.items():
        (study := work / f"{name}.toml").write_text(
            tomli_w.dumps(settings | {"name": name}), encoding="utf-8"
        )
        runs[name] = run_study(study, workspace=work)
    return runs


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> str:
    rule = "|" + "---|" * text_columns + "---:|" * (len(header) - text_columns)
    first, *rest = ("| " + " | ".join(map(str, cells)) + " |" for cells in (header, *rows))
    return "\n".join([first, rule, *rest])


def coefficient(estimate: float, std_error: float) -> str:
    return f"{estimate:.2f} ({std_error:.2f})"


def sample_table(runs: Runs, panel: pd.DataFrame, reports: int) -> str:
    years = runs["Market"].scheme_years
    rows = years[years["in_sample"]]
    is_comparative = panel["from_comparative"].iloc[rows["source_row"] - 2]
    disclosed = rows["duration_source"].isin(["reported", "sensitivity"])
    return markdown(
        ["", "Paper", "Ours"],
        [
            ["Source", "Worldscope", f"{reports} reports"],
            ["Complete company-years, from the first anchor", "", len(years)],
            ["Not financial, and in a run of three years", "2,538", len(rows)],
            ["Of those, from the next report's comparatives", "", is_comparative.sum()],
            ["Companies", 389, rows["scheme_id"].nunique()],
            ["Years", "2009-2018", f"{rows['year'].min()}-{rows['year'].max()}"],
            ["Durations that the sponsor discloses", 500, disclosed.sum()],
        ],
    )


def table_4(runs: Runs) -> str:
    printed = printed_table("sample_table4").set_index("variable")
    rows = []
    for name in DESCRIBED:
        ours = (run.sample[name] for run in runs.values())
        paper = "{mean} / {p50} / {sd}".format(**printed.loc[name])
        rows.append(
            [LABELS[name], paper, *(f"{x.mean():.2f} / {x.median():.2f} / {x.std():.2f}" for x in ours)]
        )
    gaps = [run.scheme_years.query("in_sample")["discretion_bp"] for run in runs.values()]
    rows.append(
        [
            "Rate less benchmark (bp)",
            "",
            *(f"{x.mean():.0f} / {x.median():.0f} / {x.std():.0f}" for x in gaps),
        ]
    )
    rows.append(["Rates below the benchmark", "65%", *(f"{(x < 0).mean():.0%}" for x in gaps)])
    return markdown(["Mean / median / s.d.", "Paper", *runs], rows)


def tables_5_to_7(runs: Runs) -> str:
    keys = ["spec", "measure", "term"]
    printed = printed_table("sample_tables5to8").set_index(keys)
    fitted = [run.estimates.set_index(keys) for run in runs.values()]
    rows = []
    for spec, title in SPECS.items():
        terms = [(f"b, {measure}", measure, ratio) for measure, ratio in RATIOS.items()]
        if spec != "univariate":
            terms.append(("Benchmark, beside duration", "duration", "benchmark_rate_pct"))
        for at, (label, measure, term) in enumerate(terms):
            estimate, t = printed.loc[(spec, measure, term), ["estimate", "t"]].astype(float)
            ours = (coefficient(*one.loc[(spec, measure, term), ["estimate", "std_error"]]) for one in fitted)
            rows.append(["" if at else title, label, coefficient(estimate, estimate / t), *ours])
        key = (spec, "duration", RATIOS["duration"])
        rows.append(["", "Rows", *(f"{int(one.loc[key, 'n_obs']):,}" for one in (printed, *fitted))])
    return markdown(["Table", "Coefficient", "Paper", *runs], rows, text_columns=2)


def mechanical_table(runs: Runs) -> str:
    rows = []
    for spec in ("controls", "firm_fe"):
        for name, run in runs.items():
            lines = (
                pd.read_csv(run.path / "mechanical_bias.csv")
                .query("spec == @spec")
                .set_index("benchmark_error_bp")
            )
            first = lines.iloc[0]
            honest = [f"{lines.loc[error, 'mean_estimate']:.2f}" for error in (15, 30)]
            errors = [
                "none tried" if pd.isna(bp) else f"{bp:.0f}"
                for bp in first[["explaining_error_bp", "largest_error_bp"]]
            ]
            rows.append([SPECS[spec], name, f"{first['observed_estimate']:.2f}", *honest, *errors])
    header = [
        "Table",
        "Benchmark",
        "b",
        "Honest b at 15 bp",
        "At 30 bp",
        "Error that explains b (bp)",
        "Largest that fits",
    ]
    return markdown(header, rows, text_columns=2)


def variants_table(runs: Runs, panel: pd.DataFrame) -> str:
    """On the runs' own winsorised rows, with the benchmark as the only control."""
    every_row, paper_years = "year.notna()", f"year >= {FIRST_PAPER_YEAR}"
    variants = {
        "5B from 2009": ("", paper_years),
        "5B, no comparatives": ("", "not from_comparative"),
        "Year effects": ("| year", every_row),
        "Year effects, from 2009": ("| year", paper_years),
        "Year and firm effects": ("| year + scheme_id", every_row),
        "Year and firm effects, from 2009": ("| year + scheme_id", paper_years),
        "Year-end month effects": ("| month", every_row),
        "Month and firm effects": ("| month + scheme_id", every_row),
    }
    rows = []
    for title, (effects, kept) in variants.items():
        cells = []
        for run in runs.values():
            sample = run.sample.assign(month=lambda rows: rows["month_end"].astype(str))
            source_rows = run.scheme_years.loc[sample.index, "source_row"]
            sample["from_comparative"] = panel["from_comparative"].to_numpy()[source_rows - 2]
            formula = f"discount_rate_pct ~ adj_ratio_duration + benchmark_rate_pct {effects}"
            fit = pyfixest.feols(formula, sample.query(kept), vcov={"CRV1": "scheme_id"})
            cells.append(coefficient(fit.coef()["adj_ratio_duration"], fit.se()["adj_ratio_duration"]))
        rows.append([title, len(fit.resid()), *cells])
    influence = [
        pd.read_csv(run.path / "influence.csv").set_index(["spec", "measure"]) for run in runs.values()
    ]
    for spec in ("controls", "firm_fe"):
        bounded = (
            one.loc[(spec, "duration"), ["bounded_estimate", "bounded_std_error"]] for one in influence
        )
        rows.append(
            [f"{SPECS[spec]}, extreme ratios left out", "", *(coefficient(*pair) for pair in bounded)]
        )
    return markdown(["b, duration-adjusted", "Rows", *runs], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=HERE.parents[1] / "shared", help="the real data")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the extraction and both runs here")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", r"\d+ singleton")
    shared = arguments.shared.resolve()
    if not (shared / "data/reports").is_dir():
        parser.error(f"{shared} holds no data/reports")
    with TemporaryDirectory() as scratch:
        work = arguments.keep or Path(scratch)
        panel, reports = extracted_panel(shared, work)
        runs = run_both(shared, work, panel)
        tables = {
            "sample": sample_table(runs, panel, reports),
            "table-4": table_4(runs),
            "tables-5-to-7": tables_5_to_7(runs),
            "mechanical": mechanical_table(runs),
            "variants": variants_table(runs, panel),
        }
    page = PAGE.read_text(encoding="utf-8")
    for name, table in tables.items():
        before, mark, rest = page.partition(f"<!-- {name} -->\n")
        if not mark:
            raise SystemExit(f"{PAGE} has no place for the table '{name}'.")
        page = before + mark + table + "\n" + re.sub(r"\A(?:\|.*\n)*", "", rest)
        print(table, end="\n\n")
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
