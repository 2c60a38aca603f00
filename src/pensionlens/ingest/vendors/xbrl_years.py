"""A table of XBRL facts into scheme-years: the plans' figures from the resolver, and the sponsor's beside them."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.domain.columns import COLUMNS
from pensionlens.domain.months import nearest_month_end
from pensionlens.errors import NothingToReadError
from pensionlens.ingest.extract import Extract
from pensionlens.ingest.vendors.presets import XBRL
from pensionlens.tabular.numbers import number_text, parse_numbers
from pensionlens.xbrl.concepts import DEBT_PARTS, HEALTH_CONCEPT, PLAN_CONCEPTS, SPONSOR_CONCEPTS, is_of_plans
from pensionlens.xbrl.facts import YEAR_DAYS, Fact, Members, local_name
from pensionlens.xbrl.figures import Resolved, resolve
from pensionlens.xbrl.ledger import UNKNOWN_HOME, Filer, Ledger
from pensionlens.xbrl.members import Benefit, Subject, subject_of
from pensionlens.xbrl.plans import Doubt

_KEY = ["cik", "period"]
_CORE = ("discount_rate", "obligation", "plan_assets")
_ANCHORS = ("discount_rate", "discount_rate_high", "discount_rate_low", "obligation", "plan_assets")
# A year of weeks ends some days from the month-end at which its plans may be measured.
_SAME_MONTH_END = pd.Timedelta(days=10)
_PART_OF_DEBT = {concept: part for part, concepts in DEBT_PARTS.items() for concept in concepts}
_PREFIX = r"^[A-Za-z][A-Za-z0-9-]*[:_]"
_STANDARD_CONCEPT = r"^(?:us-gaap|ifrs-full|dei)[:_]"
_ISO_DURATION = re.compile("P" + "".join(rf"(?:(\d+(?:\.\d+)?){unit})?" for unit in "YMD"))
_COLUMN_OF = {
    concept: name for name, concepts in (PLAN_CONCEPTS | SPONSOR_CONCEPTS).items() for concept in concepts
}
_RANK = {concept: rank for rank, concept in enumerate(_COLUMN_OF)}
_MAY_HOLD_HEALTH = "the facts do not say which plans they describe, and the sponsor has retiree health plans"
_LEFT_OUT = {
    Doubt.HEALTH: "Year-ends left out, whose only total may hold retiree health",
    Doubt.ONLY_ABROAD: "Year-ends left out, whose pension plans are all abroad",
}


def scheme_years(
    facts: pd.DataFrame, label: str, notes: tuple[str, ...], decimal_mark: str | None
) -> Extract:
    """`facts` is indexed by row, with cik, name, concept, start, end, filed, dimensions, unit and value."""

    def numbers(text: pd.Series) -> pd.Series:
        return parse_numbers(text, label, file_mark=decimal_mark).values

    facts = facts.assign(cik=_padded(facts["cik"]), row=facts.index)
    with_health = set(facts.loc[facts["concept"].str.contains(HEALTH_CONCEPT), "cik"])
    known, restated = _last_filed(_known_facts(facts, numbers))
    counts: Counter[str] = Counter()
    rows, plan_figures = _plan_years(known, with_health, counts)
    if rows.empty:
        remedy = "Facts of retiree health, of plans abroad and of all benefits together are not used."
        problem = "no fact gives a pension obligation, its assets or its discount rate."
        raise NothingToReadError(problem, remedy, file=label)
    sponsor = _with_debt_added(_sponsor_facts(known, rows), numbers).drop_duplicates([*_KEY, "column"])
    figures = pd.concat([plan_figures, sponsor[plan_figures.columns]])

    about = {"scheme_id": "cik", "year_end": "end", "reporting_currency": "currency", "name": "name"}
    texts = {
        name: rows[key].astype("str").fillna("").set_axis(rows["row"]).rename(key.replace("currency", "unit"))
        for name, key in about.items()
    }
    units, doubted = {}, {}
    for name, found in figures.groupby("column"):
        column = rows[_KEY].merge(found, how="left", validate="1:1")
        text = column["value"].fillna("").set_axis(column["row"].fillna(rows["row"]).astype("int64"))
        texts[name] = text.rename(found["concept"].iloc[0])
        if COLUMNS[name].kind == "money":
            units[name], doubted[name] = column["unit"].replace("", "no unit"), column["doubt"].dropna()
    if not (texts["name"] != "").any():
        del texts["name"]
    for name in _CORE:
        texts.setdefault(name, pd.Series("", rows["row"], dtype="str", name=PLAN_CONCEPTS[name][0]))

    counted = {
        "Facts read": len(facts),
        "Pension year-ends among them, each of which counts as a row": len(rows),
        "Facts about retiree health and other benefits, left out": known["is_health"].sum(),
        **counts,
        "Figures with several values, of which the last filed is used": restated,
    }
    notes += tuple(f"{what}: {count:,}." for what, count in counted.items() if count)
    if "market_value" in texts:
        notes += ("Market value is the public float, which is dated up to a year before the year-end.",)
    return Extract(
        label,
        XBRL,
        texts,
        notes,
        decimal_mark,
        doubted=rows["doubt"].dropna().astype("str"),
        cell_currencies=units,
        cell_doubts=doubted,
        vendor_currencies=(texts["reporting_currency"],),
    )


def _padded(ciks: pd.Series) -> pd.Series:
    """A CIK has ten digits, but JSON and spreadsheets drop its leading zeros."""
    return ciks.mask(ciks.str.fullmatch(r"\d+(?:\.0)?"), ciks.str.removesuffix(".0").str.zfill(10))


@lru_cache(maxsize=4096)
def _members(dimensions: str) -> Members:
    """From 'us-gaap:RetirementPlanTypeAxis=us-gaap:PensionPlansDefinedBenefitMember;...'."""
    pairs = (pair.rpartition("=") for pair in dimensions.split(";") if pair.strip())
    return frozenset((local_name(axis), re.sub(_PREFIX, "", local_name(member))) for axis, _, member in pairs)


def _known_facts(facts: pd.DataFrame, numbers: Callable[[pd.Series], pd.Series]) -> pd.DataFrame:
    """Those of our concepts, at a date or for a whole year, each with its `amount` and its year-end's `period`."""
    concepts = facts["concept"].str.replace(_STANDARD_CONCEPT, "", regex=True)
    ours = [name for name in concepts.unique() if name in _COLUMN_OF or is_of_plans(local_name(name))]
    days = (facts["end"] - facts["start"]).dt.days.fillna(0)
    is_annual = facts["end"].notna() & ((days == 0) | days.between(*YEAR_DAYS))
    known = facts.assign(concept=concepts)[concepts.isin(ours) & is_annual & (facts["value"] != "")]
    column = known["concept"].map(_COLUMN_OF).astype("str")
    value = known["value"].mask(column == "duration", known["value"][column == "duration"].map(_in_years))
    subjects = {text: subject_of(_members(text), UNKNOWN_HOME) for text in known["dimensions"].unique()}
    health = [text for text, about in subjects.items() if about and about[0].benefit is Benefit.HEALTH]
    month_end = nearest_month_end(known["end"])
    return known.assign(
        column=column,
        value=value,
        amount=numbers(value),
        is_whole=known["dimensions"].isin(
            [text for text, about in subjects.items() if about == (Subject(), "")]
        ),
        is_health=known["dimensions"].isin(health),
        unit=known["unit"].str.upper().str.replace(r"^ISO4217[:_]", "", regex=True),
        period=month_end.where((month_end - known["end"]).abs() <= _SAME_MONTH_END, known["end"]),
        doubt=pd.Series(None, known.index, dtype="str"),
    )


def _last_filed(facts: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """Each figure as last filed, with any more exact value that it rounds; and how many values were replaced."""
    facts = facts.sort_values(["filed", "row"], na_position="first")
    # A table does not say how exact a value is, but its zeros show how exact it need be.
    amounts = facts["amount"].to_numpy()
    decimals = np.full(len(facts), 12)
    with np.errstate(over="ignore"):
        for places in range(11, -10, -1):
            decimals[np.round(amounts, places) == amounts] = places
    figure = facts.groupby(["cik", "end", "concept", "dimensions", "unit"], dropna=False).ngroup()
    last = pd.Series(np.arange(len(facts)), facts.index).groupby(figure).transform("max").to_numpy()
    filed = facts["filed"].to_numpy().astype("int64")
    # Prose has two or three digits. Rates have as few, so theirs show no rounding.
    is_rounded = (decimals[last] < 0) & (np.abs(amounts - amounts[last]) <= 0.5 * 10.0 ** -decimals[last])
    agrees = (
        (amounts == amounts[last]) | (is_rounded & (filed == filed[last])) | (last == np.arange(len(facts)))
    )
    kept = facts.assign(decimals=decimals, figure=figure)[agrees].sort_values(
        ["decimals", "filed", "row"], na_position="first"
    )
    replaced = facts.assign(figure=figure)[~agrees].drop_duplicates(["figure", "value"])
    return kept.drop_duplicates("figure", keep="last"), len(replaced)


def _resolved(known: pd.DataFrame) -> Iterator[tuple[Any, Ledger, Resolved, dict[int, Any]]]:
    """For each filer and year-end: its period, its ledger, its own country's plans, and its facts' lines by row."""
    is_needed = ~known["column"].isin(SPONSOR_CONCEPTS) | (known["column"] == "total_assets")
    lines = known[is_needed].sort_values([*_KEY, "row"]).itertuples()
    for _, of_filer in groupby(lines, lambda line: line.cik):
        by_row = {line.row: line for line in of_filer}
        facts = [
            Fact(
                one.concept,
                float(one.amount),
                one.end.date(),
                0,
                _members(one.dimensions),
                one.unit,
                max(one.decimals, -6),
                line=one.row,
            )
            for one in by_row.values()
        ]
        filer = Filer(facts)
        years = defaultdict(list)
        for fact in facts:
            years[by_row[fact.line].period].append(fact)
        for period, of_year in years.items():
            ledger = Ledger(of_year, filer, period.date())
            if resolved := resolve(ledger, filer.home):
                yield period, ledger, resolved, by_row


def _plan_years(
    known: pd.DataFrame, with_health: set[str], counts: Counter[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows, and their plans' figures as text. A row stands at its rate, and has its obligation's date and unit."""
    rows, cells = [], []
    for period, ledger, resolved, lines in _resolved(known):
        if resolved.doubt in _LEFT_OUT:
            counts[_LEFT_OUT[resolved.doubt]] += 1
            continue
        firsts = {column: lines[figure.facts[0].line] for column, figure in resolved.figures.items()}
        if not (anchor := next((firsts[column] for column in _ANCHORS if column in firsts), None)):
            continue
        counts["Year-ends whose plans are split by country, of which the filer's own are used"] += (
            resolved.is_split
        )
        names_benefits = any(subject.benefit is not Benefit.UNSTATED for subject in ledger.subjects)
        doubt = _MAY_HOLD_HEALTH if anchor.cik in with_health and not names_benefits else None
        amount = firsts.get("obligation") or firsts.get("plan_assets")
        end, unit = (amount.end, amount.unit) if amount else (anchor.end, None)
        rows.append(
            (
                anchor.cik,
                period,
                anchor.row,
                anchor.name,
                end,
                unit,
                resolved.doubt.value if resolved.doubt else doubt,
            )
        )
        for column, line in firsts.items():
            value = resolved.figures[column].value
            # A cell that is no number is kept as it is written, to be listed.
            text = line.value if value == line.amount or np.isnan(line.amount) else number_text(value)
            cells.append((line.cik, period, column, line.concept, line.row, line.unit, text, None))
    return (
        pd.DataFrame(rows, columns=[*_KEY, "row", "name", "end", "currency", "doubt"]).astype(
            {"period": known["period"].dtype}
        ),
        pd.DataFrame(cells, columns=[*_KEY, "column", "concept", "row", "unit", "value", "doubt"]).astype(
            {"period": known["period"].dtype, "doubt": "str"}
        ),
    )


def _sponsor_facts(known: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """In order of preference: in the row's currency, by concept, and at the nearest date."""
    facts = _at_year_ends(known[known["column"].isin(SPONSOR_CONCEPTS) & known["is_whole"]], rows)
    facts = facts.merge(rows[[*_KEY, "currency", "end"]].rename(columns={"end": "year_end"}))
    ranked = facts.assign(
        in_other_unit=facts["unit"] != facts["currency"],
        rank=facts["concept"].map(_RANK),
        away=(facts["end"] - facts["year_end"]).abs(),
    )
    return ranked.sort_values(["in_other_unit", "rank", "away", "row"])


def _with_debt_added(figures: pd.DataFrame, numbers: Callable[[pd.Series], pd.Series]) -> pd.DataFrame:
    """`figures` are in order of preference. Debt's parts become one figure, which stands at the first."""
    is_debt = figures["column"] == "total_debt"
    debt = figures[is_debt].assign(part=figures["concept"].map(_PART_OF_DEBT))
    debt = debt[debt["unit"] == debt.groupby(_KEY)["unit"].transform("first")].drop_duplicates(
        [*_KEY, "part"]
    )
    if debt.empty:
        return figures
    debt = debt.assign(amount=numbers(debt["value"]))
    given: dict[tuple[str, pd.Timestamp], dict[str, float]] = {}
    for fact in debt.itertuples():
        given.setdefault((fact.cik, fact.period), {})[fact.part] = fact.amount
    totals, doubts = zip(*map(_total_debt, given.values()), strict=True)
    # A part that is no number is kept as it is written, to be listed.
    first = debt.drop_duplicates(_KEY)
    unread = first[_KEY].merge(debt[debt["amount"].isna()].drop_duplicates(_KEY), how="left")["value"]
    values = [
        cell if pd.isna(total) else number_text(total) for total, cell in zip(totals, unread, strict=True)
    ]
    concept = " + ".join(debt["concept"].unique())
    added = first.assign(value=pd.array(values, "str"), doubt=pd.array(doubts, "str"), concept=concept)
    return pd.concat([figures[~is_debt], added])


def _total_debt(given: dict[str, float]) -> tuple[float, str | None]:
    """The sum in which no part counts twice, and any doubt about it."""
    if "total" in given:
        return given["total"], None
    short = given.get("short", given.get("paper", 0.0) + given.get("other_short", 0.0))
    if "noncurrent" in given:
        due = given.get("long_current", max(given.get("long", 0.0) - given["noncurrent"], 0.0))
        return given["noncurrent"] + given.get("current", short + due), None
    if "long" not in given:
        return given.get("current", short + given.get("long_current", 0.0)), "has no long-term part"
    if "current" in given and "long_current" in given:
        return given["long"] - given["long_current"] + given["current"], None
    if "current" in given and not short:
        return given["long"] + given["current"], "may count the current part of long-term debt twice"
    return given["long"] + short, None


def _at_year_ends(sponsor: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The public float is measured mid-year, and belongs to the year-end that follows."""
    is_float = sponsor["column"] == "market_value"
    floats = pd.merge_asof(
        sponsor[is_float].rename(columns={"period": "measured"}).sort_values("measured"),
        rows[_KEY].sort_values("period"),
        left_on="measured",
        right_on="period",
        by="cik",
        direction="forward",
        tolerance=pd.Timedelta(days=YEAR_DAYS[0]),
    )
    return pd.concat([sponsor[~is_float], floats.drop(columns="measured")])


def _in_years(text: str) -> str:
    """P17Y6M is 17.5."""
    if not (parts := _ISO_DURATION.fullmatch(text)):
        return text
    years, months, days = (float(part or 0) for part in parts.groups())
    return f"{years + months / 12 + days / 365:.4f}"
