"""Rows that share a scheme and a year: plans of one sponsor, a vendor's several formats, and repeats."""

import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.domain.columns import COLUMNS, LIFE_EXPECTANCIES, PERCENT_SENSITIVITIES, SPONSOR_COLUMNS
from pensionlens.domain.data_issues import Action, Code, issues_for

_MERGED = "the plan is consolidated into its sponsor's first row for this year-end"

_KEY = ["scheme_id", "month_end"]
_PLACE = ["source_file", "source_row", "scheme_id"]
_BY_OBLIGATION = (
    *("discount_rate", "duration", "inflation_rate", "rpi_rate", "cpi_rate", "salary_growth_rate"),
    *LIFE_EXPECTANCIES,
    *PERCENT_SENSITIVITIES,
    "hedge_ratio",
)
_BY_ASSETS = ("expected_return_rate", "equity_share")
# An unfunded plan has none of these, and its gap is no reason to blank the sponsor's.
_OF_ASSETS = (*_BY_ASSETS, "actual_return", "expected_return", "employer_contributions", "insured_assets")
# A term, and the figures that can be combined only where every plan states them on the same one.
_TERMS = {
    "sensitivity_step": ("obligation_change_rate_up", "obligation_change_rate_down"),
    "life_expectancy_age": LIFE_EXPECTANCIES,
    "life_expectancy_future_years": LIFE_EXPECTANCIES[2:],
}
_RANGE_ENDS = {"discount_rate_low": "min", "discount_rate_high": "max"}


def consolidate(
    rows: pd.DataFrame, dropped: pd.DataFrame, earlier: pd.DataFrame, home_currency: str | None
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """Rows with one id and month-end become their first. `dropped` are unusable plans, with `earlier` issues."""
    rows, foreign = _split_by_currency(rows, home_currency)
    plans = rows[rows.duplicated(_KEY, keep=False)]
    first = plans.index.to_series().groupby([plans[key] for key in _KEY]).transform("first")
    merged = plans[first != plans.index]
    rows = rows.drop(merged.index)
    issues = [
        issues_for(merged, "year_end", _MERGED, Action.DROPPED, merged["year_end"], Code.MERGED),
        issues_for(
            foreign,
            "currency",
            "the plan is in another currency than its sponsor's main plans",
            Action.DROPPED,
            foreign["currency"],
        ),
        _carried_doubts(earlier, merged, plans.loc[first[merged.index]]),
    ]
    for name, column in COLUMNS.items():
        if column.stored in plans and column.kind != "date" and name not in ("scheme_id", "year"):
            combined = _combined(name, plans, first)
            rows.loc[combined.index, column.stored] = combined
            lost = combined.index[combined.isna() & (plans[column.stored].groupby(first).count() > 0)]
            problem = f"{name} is not given alike for all of the sponsor's plans"
            issues.append(issues_for(rows.loc[lost], name, problem, Action.BLANKED))
    left_out = pd.MultiIndex.from_frame(pd.concat([dropped[_KEY], foreign[_KEY]]))
    partial = rows[pd.MultiIndex.from_frame(rows[_KEY]).isin(left_out)]
    problem = "obligation lacks a plan of this sponsor that was dropped"
    return rows, [*issues, issues_for(partial, "obligation", problem, Action.DOUBTED, partial["obligation"])]


def _split_by_currency(rows: pd.DataFrame, home_currency: str | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One benchmark cannot serve two currencies. The study's is kept, or else that of the largest plan."""
    both = rows["currency"] + amount_currency(rows)  # Nor can amounts in two be added.
    ranked = rows[[*_KEY, "obligation"]].assign(currency=both, is_home=rows["currency"] == home_currency)
    main = (
        ranked.sort_values(["is_home", "obligation"], kind="stable")
        .groupby(_KEY)["currency"]
        .transform("last")
    )
    is_main = both == main[rows.index]
    return rows[is_main], rows[~is_main]


def _combined(name: str, plans: pd.DataFrame, first: pd.Series) -> pd.Series:
    """The sponsor's value, by its first row; missing unless every plan gives its part."""
    values = plans[COLUMNS[name].stored]
    if name in SPONSOR_COLUMNS or COLUMNS[name].kind == "text":
        return values.groupby(first).first()
    if name in _RANGE_ENDS:
        ends = values.fillna(plans["discount_rate_pct"]).groupby(first).agg(_RANGE_ENDS[name])
        return ends.where(values.groupby(first).count() > 0)
    is_whole = (values.notna() | ((name in _OF_ASSETS) & (plans["plan_assets"] == 0))).groupby(first).all()
    for term, figures in _TERMS.items():
        if name in (term, *figures) and COLUMNS[term].stored in plans:
            is_whole &= plans[COLUMNS[term].stored].groupby(first).nunique(dropna=False) == 1
    if name in _TERMS:
        return values.groupby(first).first().where(is_whole)
    if name in (*_BY_OBLIGATION, *_BY_ASSETS):
        weights = plans["plan_assets" if name in _BY_ASSETS else "obligation"]
        return (
            ((values * weights).groupby(first).sum() / weights.groupby(first).sum()).round(12).where(is_whole)
        )
    return values.groupby(first).sum(min_count=1).where(is_whole)


def _carried_doubts(earlier: pd.DataFrame, merged: pd.DataFrame, firsts: pd.DataFrame) -> pd.DataFrame:
    """A doubt about a plan is a doubt about the row that it went into."""
    moves = merged[_PLACE].set_axis(["file", "row", "scheme_id"], axis="columns")
    moves = moves.assign(to_file=firsts["source_file"].array, to_row=firsts["source_row"].array)
    doubts = earlier[earlier["action"] == Action.DOUBTED].merge(moves)
    return doubts.assign(
        file=doubts["to_file"], row=doubts["to_row"], problem="in one plan, " + doubts["problem"]
    )


def drop_other_formats(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """Of a vendor's rows for one scheme and date, only those nearest its usual format stay."""
    if "format_rank" not in rows:
        return rows, []
    rank = rows["format_rank"].fillna(0)
    others = rows[rank > rank.groupby([rows["scheme_id"], rows["month_end"]]).transform("min")]
    lines = issues_for(others, "", others["other_format"], Action.DROPPED)
    return rows.drop(index=others.index, columns=["format_rank", "other_format"]), [lines]


def drop_copies(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """`rows` are in order of scheme and date."""
    shared = _sharing_a_year(rows)
    if shared.empty:
        return rows, []
    copies = shared[shared.drop(columns=["source_file", "source_row"]).duplicated()]
    lines = issues_for(copies, "year", "the row is a copy of another", Action.DROPPED, copies["year"])
    return (rows.drop(copies.index) if len(copies) else rows), [lines]


def keep_last_of_year(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """`rows` are in order of scheme, date and reading. The row kept is doubted where the others contradict it."""
    shared = _sharing_a_year(rows)
    if shared.empty:
        return rows, []
    is_earlier = shared.duplicated(["scheme_id", "year"], keep="last")
    problem = "another row has the same scheme and year; the last is used"
    issues = [issues_for(shared[is_earlier], "year", problem, Action.DROPPED, shared["year"])]
    same_date = shared.groupby(["scheme_id", "month_end"])
    for name in ("discount_rate", "obligation", "plan_assets"):
        stored = COLUMNS[name].stored
        contradicted = shared[~is_earlier & (same_date[stored].transform("nunique") > 1)]
        problem = f"{name} differs in another row of this scheme and date; if they are plans, set consolidate"
        issues.append(issues_for(contradicted, name, problem, Action.DOUBTED, contradicted[stored]))
    return rows.drop(shared.index[is_earlier]), issues


def repeats_a_year(rows: pd.DataFrame) -> pd.Series:
    """Whether each row has the scheme and year of the one before. Sorting has made such rows neighbours."""
    return (rows["year"] == rows["year"].shift()) & (rows["scheme_id"] == rows["scheme_id"].shift())


def _sharing_a_year(rows: pd.DataFrame) -> pd.DataFrame:
    repeats = repeats_a_year(rows)
    return rows[repeats | repeats.shift(-1, fill_value=False)] if repeats.any() else pd.DataFrame()
