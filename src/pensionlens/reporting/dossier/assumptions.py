"""Each assumption beside the peers', year by year, and what its gap is worth."""

import pandas as pd

from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.dossier.wording import amount
from pensionlens.reporting.shared.assumptions import ABOUT, effect, heading
from pensionlens.reporting.shared.blocks import Section, Table
from pensionlens.reporting.shared.labels import number
from pensionlens.reporting.shared.rows import FLAG_LABELS
from pensionlens.screening.assumptions import BASIS, DISCOUNT, LIFE, OTHERS, Assumption
from pensionlens.screening.findings import Finding
from pensionlens.screening.pricing import BY_DURATION, OWN, TYPICAL

_PRICED_BY = {OWN: "Its own sensitivity", BY_DURATION: "Its duration", TYPICAL: "A typical sensitivity"}
_NOT_PRICED = "This run was made by an earlier release, which did not price these gaps or add them up."
_Years = list[tuple[pd.Series, list[Finding]]]


def section(case: Case) -> Section | None:
    years = [(row, case.findings_of(row)) for _, row in case.years.iterrows()]
    tables = [table for each in OTHERS if (table := _table(each, years)).rows]
    if not tables:
        return None
    if BASIS.flag not in case.row:
        return Section("assumptions", "The other assumptions", [_NOT_PRICED, *tables])
    return Section("assumptions", "The whole basis", [ABOUT, _sums(case, years), *tables])


def _sums(case: Case, years: _Years) -> Table:
    parts = [each for each in (DISCOUNT, *OTHERS) if case.years[each.effect].notna().any()]
    return Table(
        "basis",
        "The effects, year by year",
        ["Year-end", "The sum is", *map(heading, parts), "Sum", "Amount"],
        [
            [
                *(f"{row['year_end']:%Y-%m-%d}", FLAG_LABELS[row[BASIS.flag]]),
                *(effect(row[each.effect]) for each in (*parts, BASIS)),
                amount(row["basis_amount"], row),
            ]
            for row, found in years
            if found
        ],
        ["A blank is an assumption that is missing or doubted, and adds nothing to the sum."],
        text_columns=2,
    )


def _table(each: Assumption, years: _Years) -> Table:
    unit, gap_unit, digits = ("years", "years", 1) if each is LIFE else ("%", "bp", 2)
    columns = ["Year-end", "As compared", "Flag", "Priced by", f"Assumed ({unit})", f"Expected ({unit})"]
    rows = [
        [
            *(
                f"{row['year_end']:%Y-%m-%d}",
                one.words,
                FLAG_LABELS[one.flag],
                _PRICED_BY.get(one.priced_by, ""),
            ),
            *(number(one.reported, digits), number(one.expected, digits)),
            *(
                number(one.gap, int(each is LIFE), signed=True),
                number(one.peer_count, 0),
                effect(one.effect_pct),
            ),
        ]
        for row, found in years
        for one in found
        if one.assumption is each
    ]
    alone = any(line[-2] == "0" for line in rows)
    notes = ["With no peers, the figure expected is what sponsors typically assume."] if alone else []
    header = [*columns, f"Gap ({gap_unit})", "Peers", "Effect"]
    return Table(each.name, heading(each), header, rows, notes, text_columns=4)
