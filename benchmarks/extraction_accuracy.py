"""How many labelled figures the extraction gives, and how many of those are right, by field and by format.

Each report is read by itself, with no help from another year's. The labels are model-labelled.
HTML reports, and those labelled in dollars, are Forms 10-K and are read for their US plans.
Exits with 1 if a target is missed.
"""

import argparse
import csv
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from pensionlens.filings.fields.sponsor import name_key
from pensionlens.filings.job.one_file import read_file
from pensionlens.filings.panel.rows import build_panel
from pensionlens.filings.records import Country
from pensionlens.filings.sources.archives import ReportSearch

HERE = Path(__file__).parent
# Each label's column, and the column of schemes.csv that it is for.
CORE = {"discount_rate_pct": "discount_rate", "obligation": "obligation", "plan_assets": "plan_assets"}
NEW = {
    "rpi_pct": "rpi_rate",
    "cpi_pct": "cpi_rate",
    "life_age": "life_expectancy_age",
    "life_male_now": "life_expectancy_male",
    "life_female_now": "life_expectancy_female",
    "life_male_future": "life_expectancy_male_future",
    "life_female_future": "life_expectancy_female_future",
    "life_future_in_years": "life_expectancy_future_years",
    "discount_sensitivity_pct": "discount_sensitivity",
    "inflation_sensitivity_pct": "inflation_sensitivity",
    "life_sensitivity_pct": "life_sensitivity",
    "employer_contributions": "employer_contributions",
    "expected_return_pct": "expected_return_rate",
}
COLUMNS = {
    "company": "name",
    "year_end": "year_end",
    "currency": "currency",
    **CORE,
    "duration_years": "duration",
    "inflation_rpi_pct": "inflation_rate",
    "salary_growth_pct": "salary_growth_rate",
    "benefits_paid": "benefits_paid",
    **NEW,
}
RIGHT = 0.97
GIVEN = {"discount_rate_pct": 0.85, "year_end": 0.85, "obligation": 0.75, "plan_assets": 0.75}
# A note in thousands and a review in millions give one amount to different digits.
AMOUNT_TOLERANCE, SENSITIVITY_TOLERANCE = 0.001, 0.1
# For each set of the whole basis's labels.
CORE_RIGHT, NEW_RIGHT, MOST_WRONG = 0.9, 0.8, 0.02


def extracted(name: str, content: bytes, country: Country) -> dict[str, object]:
    """The report's own row, if it has one."""
    rows = build_panel([read_file(name, content, country)]).rows
    return next((dict(row.cells()) for row in rows if not row.from_comparative), {})


def is_right(column: str, value: object, label: str) -> bool:
    if not label:
        return False
    if isinstance(value, str):
        return name_key(value) == name_key(label) if column == "name" else value == label
    assert isinstance(value, float)
    share = SENSITIVITY_TOLERANCE if column.endswith("sensitivity") else AMOUNT_TOLERANCE * (value > 1000)
    return abs(value - float(label)) <= share * float(label) + 1e-9


def read_labels(paths: list[Path]) -> dict[str, dict[str, str]]:
    labels = {}
    for path in paths:
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
            if "rpi_pct" in row:
                row["inflation_rpi_pct"] = row["rpi_pct"] or row["inflation_unnamed_pct"]
                if {"rpi_pct", "inflation_unnamed_pct"} & set(row["not_read"].split()):
                    row["not_read"] += " inflation_rpi_pct"
            labels[row["report"]] = row
    return labels


def country_of(label: dict[str, str]) -> Country:
    american = label.get("set") == "us" or label["currency"] == "USD" or label["report"].endswith(".html")
    return "US" if american else "GB"


def outcomes(label: dict[str, str], row: dict[str, object]) -> Iterator[tuple[str, str]]:
    """Each field as "right", "wrong" or "blank"; or as "invented", if the report does not disclose it."""
    for key, column in COLUMNS.items():
        if key not in label or key in label["not_read"].split():
            continue
        if column in row:
            right = is_right(column, row[column], label[key])
            yield key, "right" if right else "wrong" if label[key] else "invented"
        elif label[key]:
            yield key, "blank"


def shares(counts: Counter[str]) -> tuple[int, int, int, int]:
    """Figures disclosed, those of them given, all figures given, and those that are right."""
    found = counts["right"] + counts["wrong"]
    return found + counts["blank"], found, found + counts["invented"], counts["right"]


def table(title: str, groups: dict[str, Counter[str]]) -> None:
    print(f"| {title} | Disclosed | Given | Right, of those given |\n|---|---|---|---|")
    for name, counts in groups.items():
        disclosed, found, given, right = shares(counts)
        accuracy = f"{right} of {given} ({right / max(given, 1):.1%})"
        print(f"| {name} | {disclosed} | {found / max(disclosed, 1):.0%} | {accuracy} |")
    print()


def basis_table(by_set: dict[str, dict[str, Counter[str]]]) -> bool:
    """Whether every set meets its targets."""
    print("| Set | Rates, obligations, assets | New figures | Wrong, of all given |\n|---|---|---|---|")
    met = True
    for name, by_field in by_set.items():
        core, new, whole = (
            shares(sum((by_field[key] for key in keys), Counter())) for keys in (CORE, NEW, COLUMNS)
        )
        cells = [(core[3], core[0]), (new[3], new[0]), (whole[2] - whole[3], whole[2])]
        print(f"| {name} | " + " | ".join(f"{n} of {of} ({n / max(of, 1):.1%})" for n, of in cells) + " |")
        met &= core[3] >= CORE_RIGHT * core[0] and new[3] >= NEW_RIGHT * new[0]
        met &= cells[2][0] <= MOST_WRONG * cells[2][1]
    print()
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", nargs="+", type=Path, help="files, folders or archives of reports")
    parser.add_argument("--labels", nargs="+", type=Path, default=[HERE / "labels" / "held_out.csv"])
    parser.add_argument("--list", action="store_true", help="name each miss; not for held-out labels")
    arguments = parser.parse_args()
    labels = read_labels(arguments.labels)
    by_field: dict[str, Counter[str]] = defaultdict(Counter)
    by_format: dict[str, Counter[str]] = defaultdict(Counter)
    by_set: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    without_scheme: Counter[bool] = Counter()
    for report in ReportSearch(arguments.reports):
        if (label := labels.pop(report.name, None)) is None:
            continue
        row = extracted(report.name, report.content, country_of(label))
        if not (label["not_read"] or any(label[key] for key in ("currency", *CORE))):
            without_scheme["discount_rate" in row] += 1
            if not row:
                continue
        for key, outcome in outcomes(label, row):
            by_field[key][outcome] += 1
            by_format[Path(report.name).suffix[1:]][outcome] += 1
            if "set" in label:
                by_set[label["set"]][key][outcome] += 1
            if arguments.list and outcome != "right":
                print(f"{report.name} {key}: {outcome}, {row.get(COLUMNS[key], '')} for {label[key]}")
    whole = sum(by_field.values(), Counter())
    table(
        "Field",
        {column: by_field[key] for key, column in COLUMNS.items() if key in by_field} | {"All": whole},
    )
    table("Format", by_format)
    sets_met = not by_set or basis_table(by_set)
    print(f"Reports with no scheme: {without_scheme.total()}, of which {without_scheme[True]} gave a rate.")
    print(f"Labelled reports not found: {len(labels)}.")
    _, _, given, right = shares(whole)
    enough = all(shares(by_field[key])[1] >= least * shares(by_field[key])[0] for key, least in GIVEN.items())
    met = sets_met and enough and given and right >= RIGHT * given
    return 0 if met and not without_scheme[True] and not labels else 1


if __name__ == "__main__":
    sys.exit(main())
