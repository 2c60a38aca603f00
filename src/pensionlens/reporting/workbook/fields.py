"""The heading, number format and meaning of each column that the workbook shows."""

from dataclasses import dataclass

from pensionlens.reporting.shared.assumptions import heading
from pensionlens.reporting.shared.yearly import NEAR_BP
from pensionlens.screening.assumptions import ASSUMPTIONS, DISCOUNT, LIFE, Assumption

TEXT, DATE, PLAIN, COUNT, MONEY = "@", "yyyy-mm-dd", "0", "#,##0", "money"
RATE, RATIO, SHARE, BP, YEARS, ESTIMATE = "0.00", "0.000", "0.0%", "+0;-0;0", "0.0", "0.0000"
YES_NO = "General"


@dataclass(frozen=True)
class Field:
    title: str
    number_format: str
    meaning: str = ""  # Where the title does not say it all.


# Scripts read the sheets by these titles, so a released one stays.
_FIELDS = {
    "rank": ("Rank", PLAIN, "The place on the shortlist or the watchlist"),
    "scheme_id": ("Scheme id", TEXT),
    "name": ("Name", TEXT),
    "industry": ("Industry", TEXT),
    "year": ("Year", PLAIN),
    "year_end": ("Year-end", DATE),
    "currency": ("Currency", TEXT),
    "reporting_currency": ("Amounts in", TEXT, "The currency of the amounts; if blank, the scheme's"),
    "flag": ("Flag", TEXT, "aggressive, uncertain, prudent or in_line"),
    "flag_reasons": ("Reasons", TEXT),
    "discount_rate_pct": ("Rate (%)", RATE, "The reported discount rate"),
    "benchmark_rate_pct": ("Benchmark (%)", RATE, "The benchmark at the scheme's duration and year-end"),
    "duration_years": ("Duration (years)", YEARS, "Macaulay's duration of the obligation"),
    "duration_source": ("Duration source", TEXT),
    "discretion_bp": ("Discretion (bp)", BP, "The rate less the benchmark"),
    "discretion_low_bp": ("Discretion, low (bp)", BP, "Allowing for error in the duration and the curve"),
    "discretion_high_bp": ("Discretion, high (bp)", BP, "The other end of that interval"),
    "peer_gap_bp": ("Peer gap (bp)", BP, "Discretion less the median of the peers'"),
    "peer_gap_low_bp": ("Peer gap, low (bp)", BP, "Allowing for error in the duration and the peers' median"),
    "peer_gap_high_bp": ("Peer gap, high (bp)", BP, "The other end of that interval"),
    "peer_group": ("Peer group", TEXT),
    "peer_count": ("Peers", COUNT),
    "peer_z": ("Gap / scatter", RATE, "The peer gap over the peers' own scatter"),
    "q_value": ("q", RATIO, "At most this share of gaps that stand out so far would be chance"),
    "why": ("Why", TEXT),
    "evidence": ("Evidence", TEXT, "strong or moderate"),
    "is_recent": ("Recent accounts", YES_NO, "The sponsor has accounts in the run's last two years"),
    "pooled_years": ("Years pooled", PLAIN),
    "pooled_gap_bp": ("Pooled gap (bp)", BP, "The mean peer gap over the years pooled"),
    "pooled_z": ("Pooled gap / its error", RATE),
    "pooled_q_value": ("Pooled q", RATIO),
    "inflation_rate_pct": ("Inflation (%)", RATE),
    "net_of_inflation_gap_bp": ("Peer gap net of inflation (bp)", BP, "The peer gap less the inflation gap"),
    "salary_growth_rate_pct": ("Salary growth (%)", RATE),
    "net_of_salary_growth_gap_bp": ("Peer gap net of salary growth (bp)", BP),
    "grounds": ("Grounds", TEXT, "The assumptions that it is listed for"),
    "basis_effect_pct": ("Whole basis effect (%)", RATE, "The sum of the effects"),
    "basis_amount": ("Whole basis amount", MONEY, "That sum in money"),
    "offset_by": (
        "High rate offset by",
        TEXT,
        "The more cautious assumptions that take back much of a high rate",
    ),
    "cpi_rate_pct": ("CPI inflation (%)", RATE),
    "life_expectancy_age": ("Life expectancy from age", PLAIN),
    "life_expectancy_male": ("Life expectancy, men (years)", YEARS),
    "life_expectancy_female": ("Life expectancy, women (years)", YEARS),
    "basis_flag": ("Whole basis flag", TEXT),
    "discretion_change_bp": ("Change on the year (bp)", BP, "Discretion less that of the year before"),
    "stance_years": ("Years with this flag", PLAIN),
    "obligation": ("Obligation", MONEY, "As reported"),
    "plan_assets": ("Plan assets", MONEY),
    "hidden_deficit": (
        "Hidden deficit",
        MONEY,
        "The obligation at the benchmark, less the reported one. It adds to a deficit or takes from a surplus, "
        "so pages call it the extra obligation",
    ),
    "hidden_deficit_mv": ("Hidden deficit / market value", SHARE),
    "amount_at_stake": (
        "Amount at stake",
        MONEY,
        "The rise in the obligation at the peers' discretion; its rise at the benchmark where there are no peers, or "
        "all are far from the market",
    ),
    "amount_at_stake_mv": ("Amount at stake / market value", SHARE),
    "deficit_ratio": ("Deficit ratio, reported", RATIO, "The obligation over plan assets"),
    "adj_ratio_duration": ("Deficit ratio, restated", RATIO, "The same at the benchmark, by equation (4)"),
    "surplus_is_deficit": (
        "Surplus is a deficit",
        YES_NO,
        "A reported surplus is a deficit at the benchmark",
    ),
    "surplus_reduction": ("Surplus reduction", YES_NO, "A prudent rate understates a surplus"),
    "deficit_reported": (
        "Deficit, reported",
        MONEY,
        "The obligation less plan assets; negative for a surplus",
    ),
    "deficit_benchmark": ("Deficit, at the benchmark", MONEY),
    "deficit_government": ("Deficit, at the government rate", MONEY),
    "deficit_salary_risk": ("Deficit, with salary risk", MONEY, "At the government rate plus a premium"),
    "deficit_expected_return": ("Deficit, at the expected return", MONEY),
    "earnings_bias": ("Earnings bias", MONEY, "The return credited on plan assets above the riskless rate"),
    "earnings_bias_to_net_income": ("Earnings bias / net income", SHARE),
    "in_sample": ("In the regressions", YES_NO),
    "source_file": ("Input file", TEXT),
    "source_row": ("Input row", PLAIN),
    "schemes": ("Schemes", COUNT),
    "p25_rate_pct": ("Lower quartile (%)", RATE),
    "median_rate_pct": ("Median rate (%)", RATE),
    "p75_rate_pct": ("Upper quartile (%)", RATE),
    "median_benchmark_pct": ("Median benchmark (%)", RATE),
    "median_discretion_bp": ("Median discretion (bp)", BP),
    "share_near_median": (f"Within {NEAR_BP} bp of the year's median", SHARE),
    "share_near_year_end_median": (f"Within {NEAR_BP} bp of the year-end's median", SHARE),
    "median_ratio_reported": ("Median ratio, reported", RATIO),
    "median_ratio_restated": ("Median ratio, restated", RATIO),
    "largest_share": ("Largest scheme", SHARE, "Its share of the year's obligation"),
    "basis": ("Basis", TEXT),
    "share_in_deficit": ("Share in deficit", SHARE),
    "total_deficit": ("Total deficit", MONEY),
    "total_deficit_reported": ("Same schemes, as reported", MONEY),
    "spec": ("Specification", TEXT),
    "measure": ("Measure", TEXT, "The deficit ratio used: reported, or one of three adjustments"),
    "term": ("Term", TEXT),
    "estimate": ("Estimate", ESTIMATE),
    "std_error": ("Standard error", ESTIMATE, "Clustered by scheme"),
    "t": ("t", RATE),
    "p_value": ("p", ESTIMATE),
    "n_obs": ("Scheme-years", COUNT),
    "n_clusters": ("Clusters", COUNT),
    "r_squared": ("R²", RATIO),
    "check": ("Check", TEXT),
    "low": ("95% interval, low", ESTIMATE, "Empty beside an estimate where the interval is unbounded"),
    "high": ("95% interval, high", ESTIMATE),
    "first_stage_f": ("First-stage F", RATE),
    "note": ("Note", TEXT),
    "benchmark_error_bp": ("Benchmark error (bp)", PLAIN, "The simulated error's standard deviation"),
    "mean_estimate": (
        "Mean b of honest rates",
        ESTIMATE,
        "What that error alone would give, with a true b of 0",
    ),
    "observed_estimate": ("This study's b", ESTIMATE),
    "fits_panel": ("Error fits the panel", YES_NO, "The panel's own scatter has room for that error"),
    "file": ("File", TEXT),
    "row": ("Row", PLAIN),
    "column": ("Column", TEXT),
    "value": ("Value", TEXT),
    "problem": ("Problem", TEXT),
    "action": ("Action", TEXT),
}


def _of_assumption(each: Assumption) -> dict[str, Field]:
    name, unit, gap_unit = heading(each), *(("years", "years") if each is LIFE else ("%", "bp"))
    # The others' columns mean the same, so the notes give each meaning once.
    meanings = _MEANINGS if each is DISCOUNT else ("",) * len(_MEANINGS)
    titles = {
        each.expected: (f"{name} expected ({unit})", RATE),
        each.gap: (f"{name} gap ({gap_unit})", YEARS if each is LIFE else BP),
        each.effect: (f"{name} effect (%)", RATE),
        each.priced_by: (f"{name} priced by", TEXT),
    }
    fields = {key: Field(*titles[key], meaning) for key, meaning in zip(titles, meanings, strict=True)}
    return {each.flag: Field(f"{name} flag", TEXT), **fields}


_MEANINGS = (
    "What its peers' assumptions suggest for this scheme. So too for each other assumption",
    "The reported figure less the expected one",
    "How much higher the obligation would be at the expected figure",
    "own (the sponsor's sensitivity), duration, or typical (a typical sensitivity)",
)
FIELDS = {name: field for each in ASSUMPTIONS for name, field in _of_assumption(each).items()}
FIELDS |= {name: Field(*parts) for name, parts in _FIELDS.items()}
