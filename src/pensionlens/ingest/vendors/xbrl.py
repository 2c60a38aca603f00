"""XBRL facts into pension scheme-years. Retiree health shares the pensions' concepts, and is kept out."""

import re
from collections.abc import Callable

import pandas as pd

from pensionlens.domain.columns import COLUMNS
from pensionlens.domain.months import nearest_month_end
from pensionlens.errors import NothingToReadError
from pensionlens.ingest.extract import Extract
from pensionlens.ingest.vendors.presets import XBRL
from pensionlens.ingest.vendors.xbrl_terms import (
    DEBT_PARTS,
    HALVES,
    HEALTH_CONCEPT,
    PLAN_CONCEPTS,
    RANGE_ENDS,
    SPONSOR_CONCEPTS,
    Scope,
    dimension_with,
    scope_of,
)
from pensionlens.tabular.numbers import number_text, parse_numbers

_KEY = ["cik", "period"]
_CORE = ("discount_rate", "obligation", "plan_assets")
_YEAR_DAYS = (350, 380)  # With years of 52 and 53 weeks.
# A year of weeks ends some days from the month-end at which its plans may be measured.
_SAME_MONTH_END = pd.Timedelta(days=10)
_PART_OF_DEBT = {concept: part for part, concepts in DEBT_PARTS.items() for concept in concepts}
_STANDARD_CONCEPT = r"^(?:us-gaap|ifrs-full|dei)[:_]"
_ISO_DURATION = re.compile("P" + "".join(rf"(?:(\d+(?:\.\d+)?){unit})?" for unit in "YMD"))
_CONCEPTS = pd.DataFrame(
    [
        (concept, name, rank)
        for name, concepts in (PLAN_CONCEPTS | SPONSOR_CONCEPTS).items()
        for rank, concept in enumerate(concepts)
    ],
    columns=["concept", "column", "rank"],
)
_MAY_HOLD_HEALTH = "the facts do not say which plans they describe, and the sponsor has retiree health plans"


def scheme_years(
    facts: pd.DataFrame, label: str, notes: tuple[str, ...], decimal_mark: str | None
) -> Extract:
    """`facts` is indexed by row, with cik, name, concept, start, end, filed, dimensions, unit and value."""

    def numbers(text: pd.Series) -> pd.Series:
        return parse_numbers(text, label, file_mark=decimal_mark).values

    facts = facts.assign(cik=_padded(facts["cik"]), row=facts.index)
    with_health = facts.loc[facts["concept"].str.contains(HEALTH_CONCEPT), "cik"]
    known = _known_facts(facts)
    plan = known[~known["column"].isin(SPONSOR_CONCEPTS)]
    health = plan[plan["scope"] == Scope.HEALTH]
    # Where a filer sets its health plans apart, a fact with no dimension is the total of both kinds.
    pensions = plan[
        (plan["scope"] < Scope.UNSTATED)
        | ((plan["scope"] == Scope.UNSTATED) & ~plan["cik"].isin(health["cik"]))
    ]
    pensions = _with_halves_added(pensions, numbers)
    rows = _rows(pensions[pensions["column"].isin([*_CORE, *RANGE_ENDS])])
    if rows.empty:
        remedy = "Facts of retiree health, of single plans and of all benefits together are not used."
        problem = "no fact gives a pension obligation, its assets or its discount rate."
        raise NothingToReadError(problem, remedy, file=label)

    sponsor = known[known["column"].isin(SPONSOR_CONCEPTS) & (known["scope"] == Scope.UNSTATED)]
    figures = pd.concat([pensions.merge(rows[[*_KEY, "scope"]]), _at_year_ends(sponsor, rows)])
    figures = figures.merge(rows[[*_KEY, "currency", "end"]].rename(columns={"end": "year_end"}))
    is_money = figures["column"].map(lambda name: COLUMNS[name].kind == "money")
    figures = figures.assign(
        in_other_unit=is_money & (figures["unit"] != figures["currency"]),
        away=(figures["end"] - figures["year_end"]).abs(),
    )
    # In the row's currency, the preferred concept, at the nearest date, as last filed.
    figures = figures.sort_values(
        ["in_other_unit", "rank", "away", "filed", "row"], ascending=[True] * 3 + [False] * 2
    )
    alike = [*_KEY, "column", "concept", "unit"]
    restated = figures.drop_duplicates([*alike, "value"]).duplicated(alike).sum()
    figures = _with_debt_added(figures, numbers).drop_duplicates([*_KEY, "column"])

    about = {"scheme_id": "cik", "year_end": "end", "reporting_currency": "currency", "name": "name"}
    texts = {
        name: rows[key].astype("str").fillna("").set_axis(rows["row"]).rename(key.replace("currency", "unit"))
        for name, key in about.items()
    }
    units, doubted = {}, {}
    for name, found in figures.groupby("column"):
        column = rows[_KEY].merge(found, how="left", validate="1:1")
        text = column["value"].fillna("").set_axis(column["row"].fillna(rows["row"]).astype("int64"))
        texts[name] = (text.map(_in_years) if name == "duration" else text).rename(found["concept"].iloc[0])
        if COLUMNS[name].kind == "money":
            units[name], doubted[name] = column["unit"].replace("", "no unit"), column["doubt"].dropna()
    if not (texts["name"] != "").any():
        del texts["name"]
    for name in _CORE:
        texts.setdefault(name, pd.Series("", rows["row"], dtype="str", name=PLAN_CONCEPTS[name][0]))

    counts = {
        "Facts read": len(facts),
        "Pension year-ends among them, each of which counts as a row": len(rows),
        "Facts about retiree health and other benefits, left out": len(health),
        "Year-ends with no complete total, for which the domestic plans stand": sum(
            rows["scope"] == Scope.HOME_PENSIONS
        ),
        "Figures with several values, of which the last filed is used": restated,
    }
    notes += tuple(f"{what}: {count:,}." for what, count in counts.items() if count)
    if "market_value" in texts:
        notes += ("Market value is the public float, which is dated up to a year before the year-end.",)
    unclear = rows.index[(rows["scope"] == Scope.UNSTATED) & rows["cik"].isin(with_health)]
    doubts = pd.Series(_MAY_HOLD_HEALTH, unclear, dtype="str")
    return Extract(
        label,
        XBRL,
        texts,
        notes,
        decimal_mark,
        doubted=doubts,
        cell_currencies=units,
        cell_doubts=doubted,
        vendor_currencies=(texts["reporting_currency"],),
    )


def _padded(ciks: pd.Series) -> pd.Series:
    """A CIK has ten digits, but JSON and spreadsheets drop its leading zeros."""
    return ciks.mask(ciks.str.fullmatch(r"\d+(?:\.0)?"), ciks.str.removesuffix(".0").str.zfill(10))


def _known_facts(facts: pd.DataFrame) -> pd.DataFrame:
    """Those of our concepts, at a date or for a whole year, with their column and scope."""
    known = facts.assign(concept=facts["concept"].str.replace(_STANDARD_CONCEPT, "", regex=True)).merge(
        _CONCEPTS
    )
    days = (known["end"] - known["start"]).dt.days
    known = known[
        known["end"].notna()
        & (days.isna() | (days == 0) | days.between(*_YEAR_DAYS))
        & (known["value"] != "")
    ]
    known = _with_parts_marked(known)
    scopes = [
        known["dimensions"].map(
            {text: int(scope_of(text, of_equities=equities)) for text in known["dimensions"].unique()}
        )
        for equities in (False, True)
    ]
    unit = known["unit"].str.upper().str.replace(r"^ISO4217[:_]", "", regex=True)
    month_end = nearest_month_end(known["end"])
    return known.assign(
        scope=scopes[0].mask(known["column"] == "equity_share", scopes[1]),
        unit=unit,
        period=month_end.where((month_end - known["end"]).abs() <= _SAME_MONTH_END, known["end"]),
        doubt=pd.Series(None, known.index, dtype="str"),
    )


def _with_parts_marked(facts: pd.DataFrame) -> pd.DataFrame:
    """A member that marks an end of the rate's range, or a `half` of the plans, is taken out of the dimensions."""
    facts = facts.assign(half="")
    if not facts["dimensions"].str.contains("Member").any():
        return facts
    marks = [("column", name, member, ["discount_rate"]) for name, member in RANGE_ENDS.items()]
    marks += [("half", member, member, ["obligation", "plan_assets"]) for pair in HALVES for member in pair]
    for field, mark, member, columns in marks:
        pattern = dimension_with(member)
        marked = (
            facts["column"].isin(columns) & (facts["half"] == "") & facts["dimensions"].str.contains(pattern)
        )
        facts.loc[marked, "dimensions"] = facts.loc[marked, "dimensions"].str.replace(pattern, "", regex=True)
        facts.loc[marked, field] = mark
    return facts


def _with_halves_added(facts: pd.DataFrame, numbers: Callable[[pd.Series], pd.Series]) -> pd.DataFrame:
    """Where both halves are given, their sum stands after any total that is given. One half alone is not used."""
    whole, alike = [facts[facts["half"] == ""]], [*_KEY, "scope", "column", "unit"]
    for pair in HALVES if len(whole[0]) < len(facts) else []:
        halves = (
            facts[facts["half"].isin(pair)]
            .sort_values("filed")
            .drop_duplicates([*alike, "half"], keep="last")
        )
        amounts = numbers(halves["value"]).groupby([halves[key] for key in alike])
        # Unfunded plans have no assets to tag.
        needed = 2 - ((halves["column"] == "plan_assets") & (halves["half"] == "FundedPlanMember"))
        sums = halves.assign(
            value=amounts.transform("sum").map(number_text).astype("str"), rank=len(_CONCEPTS)
        )
        whole.append(sums[amounts.transform("count") >= needed].drop_duplicates(alike))
    return pd.concat(whole)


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


def _rows(core: pd.DataFrame) -> pd.DataFrame:
    """Each filer's year-ends, with the widest scope among those that have most of the core figures."""
    core = core.assign(figure=core["column"].replace(dict.fromkeys(RANGE_ENDS, "discount_rate")))
    found = core.groupby([*_KEY, "scope"])["figure"].transform("nunique")
    # A row stands where its discount rate does.
    ranked = core.assign(lacking=len(_CORE) - found).sort_values(["lacking", "scope", "column", "row"])
    rows = ranked.drop_duplicates(_KEY).sort_values(_KEY, ignore_index=True)
    # It has its obligation's date and unit. Foreign filers may add a translation: the usual unit is their own.
    amounts = core[core["figure"] != "discount_rate"]
    amounts = amounts.assign(
        rarity=-amounts.groupby(["cik", "unit"])["row"].transform("size"),
        away=(amounts["end"] - amounts["period"]).abs(),
    )
    chosen = amounts.sort_values(["column", "rarity", "away", "row"]).drop_duplicates(_KEY)
    own = rows[_KEY].merge(chosen, how="left")
    return rows.assign(currency=own["unit"], end=own["end"].fillna(rows["end"]))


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
        tolerance=pd.Timedelta(days=_YEAR_DAYS[0]),
    )
    return pd.concat([sponsor[~is_float], floats.drop(columns="measured")])


def _in_years(text: str) -> str:
    """P17Y6M is 17.5."""
    if not (parts := _ISO_DURATION.fullmatch(text)):
        return text
    years, months, days = (float(part or 0) for part in parts.groups())
    return f"{years + months / 12 + days / 365:.4f}"
