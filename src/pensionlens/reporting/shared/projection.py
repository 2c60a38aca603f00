"""A projection in sentences: for the terminal, the report and a scheduled run's list of changes."""

import pandas as pd

from pensionlens.reporting.shared.labels import compact, counted, number, percent
from pensionlens.restatement.rolling import STALE_AFTER_YEARS
from pensionlens.runs.folder import Run

ESTIMATES = "These are estimates, rolled forward from each sponsor's accounts. No sponsor has reported them."
_NAMED, _REASONS_GIVEN = 3, 4
_SMALLEST_MOVE = 1e-9  # Of the obligation.
_SAME_MONTH = pd.Timedelta(days=15)


def funding_levels(totals: pd.DataFrame, to_date: pd.Timestamp) -> list[str]:
    return [
        f"At {to_date:%Y-%m-%d}, the estimated funding level of "
        f"{counted(line.schemes, f'{line.amount_currency} scheme')} is {percent(line.funding_level, 1)} "
        f"on their own rates ({_balance(line.deficit)}), and "
        f"{percent(line.funding_level_benchmark, 1)} at the benchmark ({_balance(line.deficit_benchmark)})."
        for line in totals.sort_values("schemes", ascending=False, kind="stable").itertuples()
    ]


def weak_points(run: Run) -> list[str]:
    """What a reader of a run's totals must know before all the other assumptions."""
    schemes = run.table("projection").query("in_totals")
    age_years = (schemes["to_date"] - schemes["from_year_end"]).dt.days.median() / 365.25
    sentences = [f"The accounts behind it are a median of {age_years:.1f} years old."] * bool(
        age_years > STALE_AFTER_YEARS
    )
    if run.study.projection and not run.study.projection.equity_index:
        sentences.append("With no equity index, it misses the stock market's move.")
    is_linked = (schemes["inflation_sensitivity_pct"] > 0) & (
        schemes["to_date"] > schemes["from_year_end"] + _SAME_MONTH
    )
    if unknown := int((is_linked & schemes["rpi_move_bp"].isna()).sum()):
        sentences.append(f"For {counted(unknown, 'scheme')} it misses the market's move in inflation.")
    return sentences


def latest_totals(run: Run) -> pd.DataFrame:
    months = run.table("projection_months")
    return months[months["month_end"] == pd.Timestamp(run.manifest.projected_to)]


def movers(schemes: pd.DataFrame) -> pd.DataFrame:
    """Those in the totals first, by the size of the change against their own currency's total obligation."""
    in_totals = schemes["obligation"].where(schemes["in_totals"], 0).groupby(schemes["amount_currency"])
    # Amounts in two currencies cannot be compared, so each currency weighs as its number of schemes.
    scale = in_totals.transform("mean")
    size = schemes["deficit_change"].abs() / scale.where(scale > 0, schemes["obligation"])
    order = schemes.assign(size=size).sort_values(
        ["in_totals", "size", "obligation"], ascending=False, kind="stable"
    )
    return schemes.loc[order.index]


def coverage(schemes: pd.DataFrame, left_out: pd.DataFrame) -> list[str]:
    """Who is not in the totals, and who is not projected at all."""
    sentences = []
    if apart := int((~schemes["in_totals"]).sum()):
        sentences.append(
            f"The totals leave out {counted(apart, 'scheme')} with a doubted input, or with accounts over "
            f"{STALE_AFTER_YEARS} years older than the newest."
        )
    if len(left_out):
        counts = left_out["reason"].value_counts()
        reasons = [f"for {count:,}, {reason}" for reason, count in counts.head(_REASONS_GIVEN).items()]
        if rest := counts.iloc[_REASONS_GIVEN:].sum():
            reasons.append(f"and {rest:,} for other reasons")
        sentences.append(f"{counted(len(left_out), 'scheme')} could not be projected: {'; '.join(reasons)}.")
    return sentences


def sponsor(scheme_id: str, name: str | float) -> str:
    return scheme_id if pd.isna(name) or name == scheme_id else f"{name} ({scheme_id})"


def projection_changes(run: Run, previous: Run | None = None) -> list[str]:
    """The lines that lead a list of changes. None if the study asks for no projection."""
    if not run.has_table("projection"):
        return []
    schemes, totals = run.table("projection").query("in_totals"), latest_totals(run)
    lines, since = funding_levels(totals, pd.Timestamp(run.manifest.projected_to)), "their accounts"
    lines[-1:] = [" ".join([line, *weak_points(run)]) for line in lines[-1:]]
    if previous and previous.has_table("projection"):
        since, keys = (
            f"the last run's estimate for {previous.manifest.projected_to}",
            ["scheme_id", "amount_currency"],
        )
        before = latest_totals(previous).set_index("amount_currency")
        if was := [
            f"{percent(line.funding_level, 1)} for {counted(line.schemes, f'{line.Index} scheme')}"
            for line in before.itertuples()
        ]:
            lines.append(f"On their own rates, {since} was {' and '.join(was)}.")
        earlier = previous.table("projection").set_index(keys)["deficit"]
        change = schemes["deficit"] - earlier.reindex(schemes.set_index(keys).index).to_numpy()
        schemes = schemes.assign(deficit_change=change)
    moved = movers(schemes[schemes["deficit_change"].abs() > _SMALLEST_MOVE * schemes["obligation"]])
    if moved.empty:
        return [*lines, f"No estimated deficit has moved since {since}."]
    named = [
        f"{sponsor(row.scheme_id, row.name)}, {'up' if row.deficit_change > 0 else 'down'} "
        f"{compact(abs(row.deficit_change))} {row.amount_currency}{_expected(row.next_rate_pct, row.next_year_end)}"
        for row in moved.head(_NAMED).itertuples()
    ]
    return [*lines, f"The estimated deficits that moved most since {since}: {'; '.join(named)}."]


def _expected(rate_pct: float, year_end: pd.Timestamp) -> str:
    return "" if pd.isna(rate_pct) else f" (expect a rate of {number(rate_pct)}% at {year_end:%Y-%m-%d})"


def _balance(deficit: float) -> str:
    return f"a {'deficit' if deficit >= 0 else 'surplus'} of {compact(abs(deficit))}"
