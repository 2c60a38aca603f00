"""What changed between two runs."""

from dataclasses import dataclass, fields
from itertools import product
from math import factorial
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.domain.accounts import amount_currency
from pensionlens.domain.columns import COLUMNS
from pensionlens.measures.benchmarks import benchmark_columns
from pensionlens.measures.ratios import restate_obligation
from pensionlens.runs import basis_changes
from pensionlens.runs.folder import Run
from pensionlens.runs.verification import require_intact

_FACTORS = ("obligation", "rate", "duration", "curve")
CAUSES = (*_FACTORS, "coverage")
_KEY = ["scheme_id", "year"]
_RELATIVE = 1e-9
_SMALLEST_REVISION_BP = 1e-6
_QUIET_FLAG = "in_line"


def split_by_cause(
    before: pd.DataFrame, after: pd.DataFrame, curves: tuple[BenchmarkCurves, BenchmarkCurves]
) -> pd.DataFrame:
    """Each row's change in hidden deficit, in parts that add up to it. The two panels share an index.

    A factor's part is its Shapley value, so it does not depend on an order of changes. A change of duration
    includes the move along the curve. `coverage` is a row that has a hidden deficit in one panel only.
    """
    parts = pd.DataFrame(0.0, before.index, list(CAUSES))
    in_both = before["hidden_deficit"].notna() & after["hidden_deficit"].notna()
    parts["coverage"] = (after["hidden_deficit"].fillna(0) - before["hidden_deficit"].fillna(0)).mask(
        in_both, 0.0
    )
    runs = before[in_both], after[in_both]
    benchmarks = {
        (duration, curve): benchmark_columns(
            runs[curve].assign(duration_years=runs[duration]["duration_years"]), curves[curve]
        )[0]["benchmark_rate_pct"]
        for duration, curve in product((0, 1), repeat=2)
    }

    def hidden(obligation: int, rate: int, duration: int, curve: int) -> pd.Series:
        """With each factor from the first run (0) or the second (1)."""
        amount, years = runs[obligation]["obligation"], runs[duration]["duration_years"]
        return (
            restate_obligation(amount, runs[rate]["discount_rate_pct"], benchmarks[duration, curve], years)
            - amount
        )

    values = {mix: hidden(*mix).to_numpy() for mix in product((0, 1), repeat=len(_FACTORS))}
    for at, factor in enumerate(_FACTORS):
        part = np.zeros(in_both.sum())
        for mix in (mix for mix in values if not mix[at]):
            weight = factorial(sum(mix)) * factorial(len(mix) - sum(mix) - 1) / factorial(len(mix))
            part += weight * (values[(*mix[:at], 1, *mix[at + 1 :])] - values[mix])
        parts.loc[in_both, factor] = part
    return parts


@dataclass(frozen=True)
class RunDiff:
    """Each table lists differences only, apart from `estimates`."""

    caveat: str
    rows: pd.DataFrame  # Scheme-years added or removed.
    flags: pd.DataFrame
    inputs: pd.DataFrame
    curves: pd.DataFrame
    settings: pd.DataFrame
    estimates: pd.DataFrame  # b in each specification, before and after.
    hidden_deficits: pd.DataFrame
    assumption_flags: pd.DataFrame  # Of scheme-years that are in both runs, as are the next.
    basis_effects: pd.DataFrame
    grounds: pd.DataFrame  # By sponsor.

    def tables(self) -> dict[str, pd.DataFrame]:
        return {field.name: getattr(self, field.name) for field in fields(self) if field.name != "caveat"}


def compare_runs(first: Run, second: Run) -> RunDiff:
    """Scheme-years are matched by id and year. Raises `InputError` if a run's data has been altered."""
    for run in (first, second):
        require_intact(run)
    before, after = _aligned(first, second, _KEY)
    was, now = before["obligation"].notna(), after["obligation"].notna()
    who = after[["name", "currency"]].fillna(before[["name", "currency"]])
    caveats = dict.fromkeys(filter(None, (first.study.caveat, second.study.caveat)))
    return RunDiff(
        caveat=" ".join(caveats),
        rows=who.assign(change=np.where(now, "added", "removed"))[was != now].reset_index(),
        flags=_flags(before, after, who),
        inputs=_restated_inputs(before[was & now], after[was & now], first, second),
        curves=_revised_curves(first, second),
        settings=_settings(first, second),
        estimates=_estimates(first, second),
        hidden_deficits=_hidden_deficits(first, second),
        assumption_flags=basis_changes.assumption_flags(before[was & now], after[was & now]),
        basis_effects=basis_changes.basis_effects(before[was & now], after[was & now]),
        grounds=basis_changes.grounds(first, second),
    )


def _aligned(first: Run, second: Run, key: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    before, after = (
        run.scheme_years.assign(amounts=amount_currency(run.scheme_years)).set_index(key)
        for run in (first, second)
    )
    return before.align(after, axis="index")


def _differs(before: pd.Series, after: pd.Series) -> pd.Series:
    if before.dtype.kind == "f" and after.dtype.kind == "f":
        return pd.Series(~np.isclose(before, after, _RELATIVE, 0, equal_nan=True), before.index)
    return (before != after) & (before.notna() | after.notna())


def _flags(before: pd.DataFrame, after: pd.DataFrame, who: pd.DataFrame) -> pd.DataFrame:
    old, new = before["flag"].fillna(""), after["flag"].fillna("")
    was_raised, is_raised = ~old.isin([_QUIET_FLAG, ""]), ~new.isin([_QUIET_FLAG, ""])
    # A flag that vanished with its row was not cleared: nobody looked at it again.
    change = np.select([new == "", ~is_raised, ~was_raised], ["removed", "cleared", "new"], "changed")
    table = who.assign(change=change, before=old, after=new, reasons=after["flag_reasons"])
    table = table[(old != new) & (was_raised | is_raised)].reset_index()
    concerns_aggressive = table[["before", "after"]].eq("aggressive").any(axis="columns")
    return table.loc[concerns_aggressive.sort_values(ascending=False, kind="stable").index].reset_index(
        drop=True
    )


def _restated_inputs(before: pd.DataFrame, after: pd.DataFrame, first: Run, second: Run) -> pd.DataFrame:
    parts = []
    for column in COLUMNS.values():
        if column.stored in before and column.stored in after:
            old, new = before[column.stored], after[column.stored]
            restated = _differs(old, new)
            if column.kind == "money":
                # An amount that only `[schemes.scale]` has moved still stands in its file as it did.
                was, now = (run.study.schemes.scale_of(column.name) for run in (first, second))
                restated &= _differs(old / was, new / now)
            values = {"before": old[restated].astype("str"), "after": new[restated].astype("str")}
            source = {
                "file": after["source_file"][restated],
                "row": after["source_row"][restated].astype("int64"),
            }
            parts.append(pd.DataFrame({"column": column.name} | values | source))
    return pd.concat(parts).reset_index().sort_values(_KEY, kind="stable", ignore_index=True)


def _revised_curves(first: Run, second: Run) -> pd.DataFrame:
    """Each leg and month that was added, removed or revised, with the largest revision."""
    old, new = (
        {
            (leg, month): history.at(month)
            for leg, history in run.curves.histories.items()
            for month in history.months
        }
        for run in (first, second)
    )
    lines = []
    for key in sorted(old | new):
        was, now = old.get(key), new.get(key)
        if was is None or now is None:
            lines.append((*key, "added" if now else "removed", np.nan))
            continue
        years = np.union1d(was.maturities_years, now.maturities_years)
        moves_bp = 100 * (now.rate_pct(years) - was.rate_pct(years))
        largest = moves_bp[np.abs(moves_bp).argmax()]
        if abs(largest) > _SMALLEST_REVISION_BP:
            lines.append((*key, "revised", largest))
    return pd.DataFrame(lines, columns=["leg", "month_end", "change", "largest_revision_bp"])


def _settings(first: Run, second: Run) -> pd.DataFrame:
    old, new = (
        _flat(run.study.model_dump(mode="json") | {"version": run.manifest.versions})
        for run in (first, second)
    )
    lines = [(key, old.get(key, ""), new.get(key, "")) for key in old | new if old.get(key) != new.get(key)]
    return pd.DataFrame(lines, columns=["setting", "before", "after"])


def _flat(settings: dict[str, Any], prefix: str = "") -> dict[str, str]:
    flat: dict[str, str] = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        elif value is not None:
            flat[prefix + key] = str(value)
    return flat


def _estimates(first: Run, second: Run) -> pd.DataFrame:
    old, new = (
        run.estimates[run.estimates["term"] == "adj_ratio_duration"].set_index("spec")
        for run in (first, second)
    )
    table = pd.concat(
        {"before": old["estimate"], "after": new["estimate"], "std_error": new["std_error"]}, axis="columns"
    )
    table = table.astype("float64")
    bounded = pd.Series(dtype="float64")
    if second.has_table("influence"):
        fragile = second.table("influence").query("measure == 'duration' and few_rows_decide")
        bounded = fragile.set_index("spec")["bounded_estimate"]
    changes = table.assign(
        change=table["after"] - table["before"], bounded_if_few_rows_decide=bounded.reindex(table.index)
    )
    return changes.reset_index(names="spec")


def _hidden_deficits(first: Run, second: Run) -> pd.DataFrame:
    """Amounts in two currencies cannot be subtracted, so a row whose currency changed has a line in each."""
    before, after = _aligned(first, second, [*_KEY, "currency", "amounts"])
    changed = _differs(before["hidden_deficit"], after["hidden_deficit"])
    before, after = before[changed].reset_index(), after[changed].reset_index()
    table = after[[*_KEY, "name", "currency"]].assign(
        currency=after["amounts"],
        name=after["name"].fillna(before["name"]),
        before=before["hidden_deficit"],
        after=after["hidden_deficit"],
    )
    table["change"] = table["after"].fillna(0) - table["before"].fillna(0)
    table = table.join(split_by_cause(before, after, (first.curves, second.curves)))
    return table.sort_values("change", key=abs, ascending=False, kind="stable", ignore_index=True)
