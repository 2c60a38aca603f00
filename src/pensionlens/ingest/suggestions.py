"""Guesses at which unknown header is which of our columns. They are offered to the user, never applied."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from difflib import SequenceMatcher

from pensionlens.domain.columns import COLUMNS

# In order of preference, as lower-case words run together.
_OTHER_NAMES = {
    "scheme_id": "id planid companyid sponsorid firmid corpcode companycode code isin ticker gvkey cik lei sedol",
    "name": "companyname sponsorname schemename planname corpname company sponsor employer scheme plan firm",
    "year_end": "fiscalyearend financialyearend fye periodend balancesheetdate reportingdate datadate date",
    "year": "fiscalyear financialyear fy fyear",
    "currency": "ccy curr currencycode",
    "country": "nation domicile countrycode",
    "industry": "sector",
    "discount_rate": "discrate discount dr rate",
    "discount_rate_low": "discountratemin discountrateminimum discountratefrom",
    "discount_rate_high": "discountratemax discountratemaximum discountrateto",
    "obligation": "dbo pbo definedbenefitobligation projectedbenefitobligation benefitobligation pensionobligation "
    "presentvalueobligation pensionliability pensionliabilities schemeliabilities planliabilities liabilities",
    "plan_assets": "fairvalueplanassets schemeassets fairvalueschemeassets pensionassets fairvalueassets fvpa assets",
    "duration": "durationobligation durationdbo liabilityduration macaulayduration",
    "obligation_change_rate_up": "sensitivityup sensitivitydr sensitivitydrup sensitivityincrease",
    "obligation_change_rate_down": "sensitivitydown sensitivitydrdown sensitivitydecrease",
    "service_cost": "currentservicecost",
    "pension_expense": "pensioncost netpensioncost netperiodicbenefitcost retirementbenefitcost",
    "benefits_paid": "benefitpayments benefits",
    "expected_return_rate": "expectedratereturn eroa",
    "employer_contributions": "companycontributions contributionsbyemployer sponsorcontributions",
    "rpi_rate": "rpi rpiinflation inflationrpi retailpriceinflation",
    "cpi_rate": "cpi cpiinflation inflationcpi consumerpriceinflation",
    "life_sensitivity": "mortalitysensitivity longevitysensitivity",
    "equity_share": "equities equityallocation",
    "total_debt": "debt borrowings longtermdebt",
    "market_value": "marketcap marketcapitalisation marketcapitalization mv publicfloat",
    "sales": "revenue turnover netsales",
    "ebit": "operatingincome operatingprofit",
    "net_income": "profitaftertax netprofit",
    "cash": "cashcashequivalents",
    "founded_year": "founded yearfounded",
}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_FILLER = re.compile(r"of|the|and|at|in|mid|avg|average|weighted|pct|percent|yrs|gbp|usd|eur|k|m|mn|bn|0+s?")
_NOT_PENSIONS = re.compile(r"(?i)health|medical|opeb")
_LEAST_LIKENESS = 0.88


def suggest_mapping(headers: Sequence[str], names: Collection[str]) -> dict[str, str]:
    """For some of our `names`, the header that is most like it. No header is offered twice."""
    pairs = [
        (likeness, name, header)
        for header in headers
        if not _NOT_PENSIONS.search(header) and (key := _gist(header))
        for name in names
        if (likeness := _likeness(key, name)) >= _LEAST_LIKENESS
    ]
    chosen: dict[str, str] = {}
    for _, name, header in sorted(pairs, key=lambda pair: -pair[0]):
        if name not in chosen and header not in chosen.values():
            chosen[name] = header
    if "scheme_id" in names and "scheme_id" not in chosen and "name" in chosen:
        chosen["scheme_id"] = chosen["name"]
    return {name: chosen[name] for name in COLUMNS if name in chosen}


def mapping_lines(mapping: Mapping[str, str]) -> str:
    """As they would stand in a study file."""
    lines = (f"{name} = {json.dumps(header, ensure_ascii=False)}" for name, header in mapping.items())
    return "\n".join(["[schemes.columns]", *lines])


def _gist(header: str) -> str:
    """Without units, brackets and filler words: 'Fair value of plan assets (£m)' gives 'fairvalueplanassets'."""
    bare = re.sub(r"(?i)\(.*?\)|\[.*?\]|\d+pct", " ", header[:100])
    words = (word.lower() for word in _WORD.findall(bare))
    return "".join(word for word in words if not _FILLER.fullmatch(word))


def _likeness(key: str, name: str) -> float:
    spellings = [_gist(name), *_OTHER_NAMES.get(name, "").split()]
    return max(
        SequenceMatcher(None, key, spelling).ratio() - rank / 1000 for rank, spelling in enumerate(spellings)
    )
