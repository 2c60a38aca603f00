"""Each layout's headers for our columns."""

import re
from dataclasses import dataclass, field
from typing import Literal

from pensionlens.domain.columns import COLUMNS
from pensionlens.tabular.sheet import header_key

_WORLDSCOPE_CODE = re.compile(r"(?i)(?<![a-z])(?:wc|ws\.?|item)[ _]?(\d{4,5})(?!\d)|^(\d{4,5})$")
_CONVERSION = re.compile(r"(?<=[\w)])~([A-Z$£]{1,3})(?![A-Za-z$£])")


@dataclass(frozen=True)
class Preset:
    title: str
    headers: dict[str, tuple[str, ...]]  # For each of our columns, in order of preference.
    currency: str | None = None
    rate_unit: Literal["percent", "decimal"] | None = None
    # By header: what brings a column into the units of the others.
    scale: dict[str, float] = field(default_factory=dict)
    # By header: the values that a row may have.
    keep: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # For a column that the file lacks, or that has a first part under `headers`: the headers that add up to it.
    parts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    accounts_currency: tuple[str, ...] = ()  # Headers for the currency in which the accounts are published.
    country_decides: bool = False  # Whether the figures are in the currency of the sponsor's country.
    unit: str = ""  # Of amounts.


# By header, the usual one among a vendor's formats. It is chosen where a company and date have several rows.
USUAL_FORMATS = {"indfmt": "INDL", "datafmt": "STD", "consol": "C", "popsrc": "D", "freq": "A"}


def vendor_key(header: str) -> str:
    """As `header_key`, but the same for WC06008, ITEM6008, 6008 and 'ISIN (WC06008)'."""
    code = _WORLDSCOPE_CODE.search(header)
    if code:
        return f"wc{int(code[1] or code[2]):05}"
    return header_key(re.sub(r"^X\((.*)\)$", r"\1", _CONVERSION.sub("", header)))


def conversion_in(label: str) -> str | None:
    """The currency that a request asked for, as WC18809~U$ asks for dollars."""
    found = _CONVERSION.search(label)
    return found[1] if found else None


def _headers(**headers: str) -> dict[str, tuple[str, ...]]:
    return {name: tuple(choices.split()) for name, choices in headers.items()}


# With the names of our own tables, so that a cleaned table can be read again.
OWN = Preset("", {name: tuple(dict.fromkeys((name, column.stored))) for name, column in COLUMNS.items()})

WORLDSCOPE = Preset(
    "Worldscope",
    _headers(
        scheme_id="WC06008 isin code type symbol dscd",
        name="WC06001",
        year_end="WC05350",
        currency="WC06098",
        country="country WC06026 WC06027",
        industry="industry WC07021 WC07040 WC06010",
        discount_rate="WC18806",
        obligation="WC18809",
        plan_assets="WC18807",
        service_cost="WC18811",
        interest_cost="WC18813",
        pension_expense="WC18810",
        actual_return="WC18816",
        expected_return="WC18817",
        expected_return_rate="WC18805",
        equity_share="WC18801",
        total_assets="WC02999",
        total_liabilities="WC03351",
        total_debt="WC03255",
        market_value="WC08001 MVC MV",
        sales="WC01001",
        ebit="WC18191",
        net_income="WC01751",
        interest_expense="WC01251",
        cash="WC02001",
        current_assets="WC02201",
        current_liabilities="WC03101",
        retained_earnings="WC03495",
    ),
    rate_unit="percent",
    scale={
        "mv": 1000,
        "mvc": 1000,
    },  # Datastream gives these in millions, and Worldscope's items in thousands.
    parts={"total_debt": ("WC03251", "WC03051")},
    accounts_currency=("WC06099",),
    country_decides=True,
    unit="thousands",
)

COMPUSTAT = Preset(
    "Compustat",
    _headers(
        scheme_id="gvkey",
        name="conm",
        year_end="datadate",
        year="fyear",
        reporting_currency="curcd",
        industry="industry sic sich naics naicsh gsubind gind ggroup gsector",
        country="fic",
        discount_rate="pbarr",
        obligation="pbpro",
        plan_assets="pplao",
        service_cost="ppsc",
        expected_return_rate="ppror",
        total_assets="at",
        total_liabilities="lt",
        market_value="mkvalt",
        sales="sale",
        net_income="ni",
        interest_expense="xint",
        cash="che",
        current_assets="act",
        current_liabilities="lct",
        retained_earnings="re",
    ),
    rate_unit="percent",
    keep={"datafmt": ("STD", "HIST_STD"), "consol": ("C",)},  # Compustat Global writes HIST_STD.
    # Until SFAS 132, overfunded and underfunded plans were disclosed apart.
    parts={
        "total_debt": ("dltt", "dlc"),
        "obligation": ("pbpro", "pbpru"),
        "plan_assets": ("pplao", "pplau"),
    },
    accounts_currency=("curcd",),
    unit="millions",
)

PUBLIC_PLANS = Preset(
    "Public Plans Database",
    _headers(
        scheme_id="ppd_id",
        name="PlanName",
        year_end="fye",
        discount_rate="BlendedDiscountRate",
        obligation="TotalPensionLiability",
        plan_assets="NetPosition",
        benefits_paid="expense_TotBenefits",
        expected_return_rate="InvestmentReturnAssumption_GASB",
        equity_share="EQTotal_Actl",
    ),
    currency="USD",
    rate_unit="decimal",
    unit="thousands",
)

# Its figures are found by concept, not by header.
XBRL = Preset("XBRL", {}, rate_unit="decimal", unit="units")

PRESETS = {
    "worldscope": WORLDSCOPE,
    "datastream": WORLDSCOPE,
    "compustat": COMPUSTAT,
    "ppd": PUBLIC_PLANS,
    "xbrl": XBRL,
}
