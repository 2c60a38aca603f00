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
from pensionlens.filings.job.readers import read_file
from pensionlens.filings.panel.rows import build_panel
from pensionlens.filings.records import Country
from pensionlens.filings.sources.archives import ReportSearch

HERE = Path(__file__).parent
LABELS = {
    "name": "company",
    "year_end": "year_end",
    "currency": "currency",
    "discount_rate": "discount_rate_pct",
    "obligation": "obligation",
    "plan_assets": "plan_assets",
    "duration": "duration_years",
    "inflation_rate": "inflation_rpi_pct",
}
RIGHT = 0.97
GIVEN = {"discount_rate": 0.85, "year_end": 0.85, "obligation": 0.75, "plan_assets": 0.75}
# A note in thousands and a review in millions give one amount to different digits.
AMOUNT_TOLERANCE = 0.001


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
    tolerance = AMOUNT_TOLERANCE * value if column in ("obligation", "plan_assets") else 1e-9
    return abs(value - float(label)) <= tolerance


def outcomes(label: dict[str, str], row: dict[str, object]) -> Iterator[tuple[str, str]]:
    """Each field as "right", "wrong" or "blank"; or as "invented", if the report does not disclose it."""
    for column, key in LABELS.items():
        if key in label["not_read"].split():
            continue
        if column in row:
            right = is_right(column, row[column], label[key])
            yield column, "right" if right else "wrong" if label[key] else "invented"
        elif label[key]:
            yield column, "blank"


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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", nargs="+", type=Path, help="files, folders or archives of reports")
    parser.add_argument("--labels", nargs="+", type=Path, default=[HERE / "labels" / "held_out.csv"])
    parser.add_argument("--list", action="store_true", help="name each miss; not for held-out labels")
    arguments = parser.parse_args()
    labels = {
        row["report"]: row
        for path in arguments.labels
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines())
    }
    by_field: dict[str, Counter[str]] = {column: Counter() for column in LABELS}
    by_format: dict[str, Counter[str]] = defaultdict(Counter)
    without_scheme: Counter[bool] = Counter()
    for report in ReportSearch(arguments.reports):
        if (label := labels.pop(report.name, None)) is None:
            continue
        american = label["currency"] == "USD" or report.name.endswith(".html")
        row = extracted(report.name, report.content, "US" if american else "GB")
        if not (label["not_read"] or any(label[key] for key in list(LABELS.values())[2:])):
            without_scheme["discount_rate" in row] += 1
            if not row:
                continue
        for column, outcome in outcomes(label, row):
            by_field[column][outcome] += 1
            by_format[Path(report.name).suffix[1:]][outcome] += 1
            if arguments.list and outcome != "right":
                print(f"{report.name} {column}: {outcome}, {row.get(column, '')} for {label[LABELS[column]]}")
    whole = sum(by_field.values(), Counter())
    table("Field", by_field | {"All": whole})
    table("Format", by_format)
    print(f"Reports with no scheme: {without_scheme.total()}, of which {without_scheme[True]} gave a rate.")
    print(f"Labelled reports not found: {len(labels)}.")
    _, _, given, right = shares(whole)
    enough = all(
        shares(by_field[column])[1] >= least * shares(by_field[column])[0] for column, least in GIVEN.items()
    )
    return 0 if given and right >= RIGHT * given and enough and not without_scheme[True] and not labels else 1


if __name__ == "__main__":
    sys.exit(main())
