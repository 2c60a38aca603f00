"""The projection stage: each scheme's latest accounts, rolled forward to a month-end."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.domain.accounts import amount_currency
from pensionlens.errors import InputError
from pensionlens.restatement.assumptions import assumptions, misses_inflation
from pensionlens.restatement.equities import EquityIndex
from pensionlens.restatement.record import margins, one_year_record, widening
from pensionlens.restatement.rolling import (
    NO_SCENARIO,
    STALE_AFTER_YEARS,
    Scenario,
    a_year_after,
    benchmark_moves,
    bond_years,
    roll_assets,
    roll_obligations,
)
from pensionlens.restatement.starting import NONE, TYPICAL, starting_figures
from pensionlens.study.analysis import ProjectionSettings

MONTHS_SHOWN = 24
_FULL_COVER = 0.95  # Of the obligation at the last month, for an earlier month's total to be comparable.
_AMOUNTS = ["obligation", "plan_assets", "deficit", "deficit_benchmark"]
_USED = [
    *("scheme_id", "name", "year", "year_end", "month_end", "currency", "discount_rate_pct", "obligation"),
    *("plan_assets", "duration_years", "duration_source", "benchmark_rate_pct", "expected_return_rate_pct"),
    *("service_cost", "benefits_paid", "payments_year_1", "equity_share_pct"),
    *("employer_contributions", "inflation_sensitivity_pct", "hedge_ratio_pct", "insured_assets"),
]
_STARTED_FROM = [
    *("inflation_sensitivity_pct", "inflation_sensitivity_source", "yearly_benefits", "benefits_source"),
    *("yearly_contributions", "hedge_ratio_pct", "insured_assets"),
]
COLUMNS = [
    *("scheme_id", "from_year_end", "to_date", "discount_rate_pct", "obligation", "obligation_low"),
    *(
        "obligation_high",
        "plan_assets",
        "deficit",
        "deficit_benchmark",
        "name",
        "currency",
        "amount_currency",
    ),
    *("benchmark_rate_pct", "benchmark_move_bp", "move_source", "reported_rate_pct", "reported_deficit"),
    *("deficit_change", "next_year_end", "next_rate_pct", "next_rate_margin_bp", "interval_pairs"),
    *("rate_shift_bp", "equity_shock_pct", "in_totals", "note"),
    *("inflation_shock_bp", "rpi_move_bp", "inflation_effect"),
    *_STARTED_FROM,
]


@dataclass(frozen=True)
class Projection:
    """Estimates, none of them reported by a sponsor."""

    to_date: pd.Timestamp
    schemes: pd.DataFrame  # COLUMNS.
    totals: pd.DataFrame  # By `amount_currency`, over the schemes that are `in_totals`.
    left_out: pd.DataFrame  # `scheme_id` and `reason`, for every other scheme.
    assumptions: list[str]


@dataclass(frozen=True)
class ProjectionNotes:
    assumptions: list[str]


class Projector:
    """Projects one panel. `doubted` marks the rows whose amounts may be slips, which stay out of totals."""

    def __init__(
        self,
        panel: pd.DataFrame,
        doubted: pd.Series,
        curves: BenchmarkCurves,
        settings: ProjectionSettings,
        index: EquityIndex | None = None,
    ) -> None:
        # A run of an earlier release lacks the newer columns.
        rows = panel.reindex(columns=_USED).assign(amount_currency=amount_currency(panel), doubted=doubted)
        rows = starting_figures(rows.sort_values(["scheme_id", "month_end"], ignore_index=True), settings)
        rows["has_later"] = rows.duplicated("scheme_id", keep="last")
        self._panel, self._curves, self._settings, self._index = rows, curves, settings, index

    def latest_month(self, today: date) -> pd.Timestamp:
        """The last finished month that the index and the commonest currency's curves have."""
        for currency in self._panel["currency"].value_counts().index:
            months = [
                month
                for month in self._curves.months(currency)
                if month.date() < today and self._indexed(month)
            ]
            if months:
                return months[-1]
        problem = "no finished month has a benchmark" + " and a level of the equity index" * bool(self._index)
        raise InputError(
            f"{problem}.", "Add the months that are lacking.", file=self._index.label if self._index else None
        )

    def project(
        self, to: pd.Timestamp, from_year: int | None = None, scenario: Scenario = NO_SCENARIO
    ) -> Projection:
        """Raises `InputError` if the curves or the index lack the month, or no scheme can be projected."""
        starts = self._starts(to, from_year)
        if starts.empty:
            months = self._panel["month_end"]
            which = f"of {from_year} " if from_year is not None else ""
            problem = f"no accounts {which}are dated {to:%Y-%m-%d} or earlier."
            raise InputError(
                problem, f"The run's accounts are from {months.min():%Y-%m} to {months.max():%Y-%m}."
            )
        currencies = starts["currency"].value_counts().index
        if not any(self._curves.sources(currency, to) for currency in currencies):
            self._curves.benchmark(currencies[0], to, [])  # Raises, with what is lacking and the remedy.
        rolled = self._roll(starts, to, scenario)
        lacks = rolled["lack"].set_axis(starts["scheme_id"])
        if (lacks != "").all():
            remedy = "Choose another date or starting year, or add what is lacking."
            raise InputError(f"no scheme can be projected. For {lacks.index[0]}, {lacks.iloc[0]}.", remedy)

        rolled = rolled[rolled["lack"] == ""]
        starts = starts.loc[rolled.index]
        known = self._panel[self._panel["month_end"] <= starts["month_end"].max()]
        rolled = rolled.join(margins(starts, one_year_record(known, self._curves)))
        schemes = self._schemes(starts, rolled, to, scenario, stale_counts=from_year is None)
        absent = f"it has no accounts {f'of {from_year} ' * (from_year is not None)}by {to:%Y-%m-%d}"
        reasons = lacks.reindex(self._panel["scheme_id"].unique(), fill_value=absent)
        return Projection(
            to,
            schemes,
            _totals(schemes[schemes["in_totals"]]),
            reasons[reasons != ""].rename_axis("scheme_id").reset_index(name="reason"),
            assumptions(starts, rolled, self._settings, self._index, scenario),
        )

    def by_month(self, projection: Projection) -> pd.DataFrame:
        """The totals of the same schemes at each earlier month, from the accounts that they then had."""
        members = projection.schemes[projection.schemes["in_totals"]].set_index("scheme_id")
        weights = members["obligation"] / members.groupby("amount_currency")["obligation"].transform("sum")
        parts = []
        for month in filter(
            self._indexed, pd.date_range(end=projection.to_date, periods=MONTHS_SHOWN + 1, freq="ME")
        ):
            starts = self._starts(month, None)
            same = (
                starts["amount_currency"]
                == members["amount_currency"].reindex(starts["scheme_id"]).to_numpy()
            )
            starts = starts[same & ~starts["doubted"]]
            rolled = self._roll(starts, month, NO_SCENARIO).join(starts[["scheme_id", "amount_currency"]])
            rolled = rolled[rolled["lack"] == ""]
            cover = (
                weights[rolled["scheme_id"]].groupby(rolled["amount_currency"].to_numpy()).transform("sum")
            )
            parts.append(_totals(rolled[cover.to_numpy() >= _FULL_COVER]).assign(month_end=month))
        months = pd.concat(parts, ignore_index=True)
        return months[["month_end", *months.columns.drop("month_end")]]

    def stressed(self, projection: Projection) -> pd.DataFrame:
        """The same schemes' totals under each of the study's shocks, and under all of them together."""
        shocks = {name: size for name, size in self._settings.stress.model_dump().items() if size}
        scenarios = [
            NO_SCENARIO,
            *(Scenario(**{name: size}) for name, size in shocks.items()),
            Scenario(**shocks),
        ]
        members = projection.schemes.loc[projection.schemes["in_totals"], "scheme_id"]
        starts = self._starts(projection.to_date, None)
        starts = starts[starts["scheme_id"].isin(members)]
        parts = [
            _totals(self._roll(starts, projection.to_date, scenario).join(starts["amount_currency"])).assign(
                scenario=str(scenario)
            )
            for scenario in dict.fromkeys(scenarios)
        ]
        return pd.concat(parts, ignore_index=True)

    def _indexed(self, month: pd.Timestamp) -> bool:
        return self._index is None or month in self._index.levels.index

    def _starts(self, to: pd.Timestamp, from_year: int | None) -> pd.DataFrame:
        known = self._panel["month_end"] <= to
        if from_year is not None:
            known &= self._panel["year"] == from_year
        return self._panel[known].drop_duplicates("scheme_id", keep="last")

    def _roll(self, starts: pd.DataFrame, to: pd.Timestamp, scenario: Scenario) -> pd.DataFrame:
        to_months = pd.Series(to, starts.index)
        rolled = roll_obligations(starts, to_months, self._curves, scenario)
        bonds = benchmark_moves(starts, to_months, bond_years(starts, self._settings), self._curves)
        growth = self._index.growth(starts["month_end"], to) if self._index else None
        if growth is not None:
            unindexed = "the equity index has no level for " + starts["month_end"].dt.strftime("%Y-%m")
            rolled["lack"] = rolled["lack"].mask(growth.isna() & (rolled["lack"] == ""), unindexed)
        assets = roll_assets(starts, rolled, bonds["move_pct"], growth, self._settings, scenario)
        return rolled.assign(
            plan_assets=assets,
            deficit=rolled["obligation"] - assets,
            deficit_benchmark=rolled["obligation_benchmark"] - assets,
        )

    def _schemes(
        self,
        starts: pd.DataFrame,
        rolled: pd.DataFrame,
        to: pd.Timestamp,
        scenario: Scenario,
        stale_counts: bool,
    ) -> pd.DataFrame:
        spread = np.exp(rolled["margin"] * widening(rolled["years"]))
        reported_deficit = starts["obligation"] - starts["plan_assets"]
        # Accounts that are due but not yet in were struck on their own month's curve; later ones on today's.
        due = a_year_after(starts["month_end"])
        next_rate = roll_obligations(starts, due.clip(upper=to), self._curves)["discount_rate_pct"]
        # Measured from the newest accounts, so that a panel which has merely stopped keeps its totals.
        stale = (rolled["years"] > STALE_AFTER_YEARS + rolled["years"].min()) & stale_counts
        remarks = {
            "Estimate.": pd.Series(True, starts.index),
            f" Its accounts are over {STALE_AFTER_YEARS} years old.": rolled["years"] > STALE_AFTER_YEARS,
            " The run has later accounts.": starts["has_later"],
            " An input is doubted: see data_issues.csv.": starts["doubted"],
            " Its rate is its expected return, and is held.": rolled["rate_held"],
            " Its rate is far below the benchmark, and may follow another currency's.": rolled["far_below"],
            " No service cost.": starts["lacks_service_cost"],
            " No benefits.": starts["benefits_source"] == NONE,
            " Its benefits are typical ones.": starts["benefits_source"] == TYPICAL,
            " A one-off contribution is not repeated.": starts["had_one_off"],
            " The market's inflation is not known, and is held.": misses_inflation(starts, rolled),
        }
        schemes = rolled.join(
            starts[["scheme_id", "name", "currency", "amount_currency", *_STARTED_FROM]]
        ).assign(
            from_year_end=starts["year_end"],
            to_date=to,
            obligation_low=rolled["obligation"] / spread,
            obligation_high=rolled["obligation"] * spread,
            reported_rate_pct=starts["discount_rate_pct"],
            reported_deficit=reported_deficit,
            deficit_change=rolled["deficit"] - reported_deficit,
            next_year_end=due,
            next_rate_pct=next_rate,
            next_rate_margin_bp=rolled["rate_margin_bp"],
            interval_pairs=rolled["pairs"],
            rate_shift_bp=float(scenario.rate_shift_bp),
            equity_shock_pct=float(scenario.equity_shock_pct),
            inflation_shock_bp=float(scenario.inflation_shock_bp),
            in_totals=~stale & ~starts["doubted"],
            note=pd.DataFrame(
                {text: applies.map({True: text, False: ""}) for text, applies in remarks.items()}
            ).sum(axis=1),
        )
        return schemes[COLUMNS].astype({"note": "str"}).reset_index(drop=True)


def _totals(schemes: pd.DataFrame) -> pd.DataFrame:
    groups = schemes.groupby("amount_currency")
    totals = groups[_AMOUNTS].sum()
    totals.insert(0, "schemes", groups.size())
    return totals.assign(
        funding_level=totals["plan_assets"] / totals["obligation"],
        funding_level_benchmark=totals["plan_assets"] / (totals["plan_assets"] + totals["deficit_benchmark"]),
    ).reset_index()
