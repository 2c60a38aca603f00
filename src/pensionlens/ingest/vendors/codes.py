"""Vendors' codes for currencies, countries and industries."""

import re
from collections.abc import Mapping

import pandas as pd

from pensionlens.tabular.sheet import header_key
from pensionlens.tabular.values import is_gap


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


_SIGNS = _pairs(
    "£=GBP €=EUR US$=USD U$=USD C$=CAD CA$=CAD A$=AUD AU$=AUD NZ$=NZD HK$=HKD S$=SGD ₩=KRW ₹=INR ZŁ=PLN"
)
# Read only in Datastream's files: elsewhere CH would be Swiss, not Chinese.
_DATASTREAM = _SIGNS | _pairs(
    "E=EUR SF=CHF Y=JPY SK=SEK DK=DKK NK=NOK IK=ISK PZ=PLN CK=CZK HF=HUF RL=RON BL=BGN KA=HRK UR=RUB TL=TRY KB=UAH "
    "YD=RSD Z$=NZD K$=HKD M$=MYR KW=KRW TW=TWD CH=CNY IR=INR RI=IDR TB=THB PP=PHP PR=PKR CR=LKR TK=BDT VD=VND "
    "KT=KZT C=BRL MP=MXN AP=ARS CE=CLP CP=COP PS=PEN J$=JMD T$=TTD BD=BMD R=ZAR NG=NGN KS=KES MD=MAD UD=TND "
    "MR=MUR E£=EGP I£=ILS SR=SAR ED=AED Q=QAR KD=KWD BH=BHD OR=OMR JD=JOD DM=DEM FF=FRF FL=NLG BF=BEF LF=LUF "
    "AS=ATS L=ITL EP=ESP PE=PTE M=FIM DR=GRD £E=IEP KK=SKK TO=SIT EK=EEK LV=LVL LT=LTL CY=CYP M£=MTL"
)
# By currency, each country's ISO 3166 codes and names. Offshore places of incorporation say nothing, and are left out.
_COUNTRIES = {
    "GBP": "GB GBR 826 UK UnitedKingdom GreatBritain",
    "USD": "US USA 840 UnitedStates UnitedStatesOfAmerica",
    "EUR": "AT AUT 40 Austria BE BEL 56 Belgium DE DEU 276 280 Germany ES ESP 724 Spain FI FIN 246 Finland "
    "FR FRA 250 France GR GRC 300 Greece IE IRL 372 Ireland IT ITA 380 Italy LU LUX 442 Luxembourg "
    "NL NLD 528 Netherlands PT PRT 620 Portugal SI SVN 705 Slovenia SK SVK 703 Slovakia",
    "AUD": "AU AUS 36 Australia",
    "BRL": "BR BRA 76 Brazil",
    "CAD": "CA CAN 124 Canada",
    "CHF": "CH CHE 756 Switzerland",
    "CLP": "CL CHL 152 Chile",
    "CNY": "CN CHN 156 China",
    "CZK": "CZ CZE 203 CzechRepublic Czechia",
    "DKK": "DK DNK 208 Denmark",
    "HKD": "HK HKG 344 HongKong",
    "HUF": "HU HUN 348 Hungary",
    "IDR": "ID IDN 360 Indonesia",
    "ILS": "IL ISR 376 Israel",
    "INR": "IN IND 356 India",
    "JPY": "JP JPN 392 Japan",
    "KRW": "KR KOR 410 SouthKorea KoreaSouth Korea",
    "MXN": "MX MEX 484 Mexico",
    "MYR": "MY MYS 458 Malaysia",
    "NOK": "NO NOR 578 Norway",
    "NZD": "NZ NZL 554 NewZealand",
    "PHP": "PH PHL 608 Philippines",
    "PLN": "PL POL 616 Poland",
    "RUB": "RU RUS 643 Russia RussianFederation",
    "SEK": "SE SWE 752 Sweden",
    "SGD": "SG SGP 702 Singapore",
    "THB": "TH THA 764 Thailand",
    "TRY": "TR TUR 792 Turkey",
    "TWD": "TW TWN 158 Taiwan",
    "ZAR": "ZA ZAF 710 SouthAfrica",
}
_CURRENCY_OF = {key.lower(): currency for currency, keys in _COUNTRIES.items() for key in keys.split()}

_SECTORS = ("banking", "insurance", "other finance")
_NACE = (r"641\d*", r"65\d*", r"(?:64|64[39]\d*|64205|66\d*)")
_SIC = (r"60\d{0,2}", r"6[34]\d{0,2}", r"6[1257]\d{0,2}")
# By the words that name a system, its codes for each of the sectors. The first that matches counts.
_SYSTEMS = {
    "nace|uksic|isic|sic(?:20)?07": _NACE,
    "naics": (r"5221\d*|551111", r"524\d*", r"52\d*"),
    "gics|^g(?:sector|group|ind|subind)h?$": (r"4010\d*", r"4030\d*", r"40\d*"),
    # Financials were 8000 until 2019 and are now 30, while the old 3000s were consumer goods.
    "icb|07040|item7040": (r"83\d\d|3010\d*", r"85\d\d|3030\d*", r"8\d{3}|30|3020\d*"),
    "06010|item6010": ("0?4", "0?5", "0?6"),
    # A code of five digits is British.
    r"(?<![a-z])h?sic|sic(?:code|cd|\d*$)|0702[1-8]|item702[1-8]": tuple(
        rf"{ours}|(?=\d{{5}}$)(?:{british})" for ours, british in zip(_SIC, _NACE, strict=True)
    ),
}
_CODED_INDUSTRY = re.compile(r"([A-Za-z ]*?)[ :]*(\d+)(?:\.(\d+))?(?:\W.*)?")


def currency_codes(text: pd.Series, *, of_datastream: bool = False) -> pd.Series:
    """ISO codes for signs, and missing for gaps. Anything else stays, in capitals."""
    known, distinct = _DATASTREAM if of_datastream else _SIGNS, pd.Series(text.unique(), dtype="str")
    codes = {cell: known.get(cell.upper(), cell.upper()) for cell in distinct[~is_gap(distinct)]}
    return _looked_up(text, codes)


def currency_of_country(countries: pd.Series) -> pd.Series:
    """Missing for a country that is not listed."""
    keys = {cell: header_key(cell.removesuffix(".0")).lstrip("0") for cell in countries.dropna().unique()}
    return _looked_up(countries, {cell: _CURRENCY_OF.get(key) for cell, key in keys.items()})


def financial_sectors(industries: pd.Series, header: str) -> tuple[pd.Series, bool]:
    """Each code's sector, if it is a financial one; and whether some codes are of no known system.

    The system is named by the header, or in the cell, as 'SIC 6021' does.
    """
    sectors: dict[str, str] = {}
    has_unknown = False
    for cell in industries.dropna().unique():
        if not (coded := _CODED_INDUSTRY.fullmatch(cell)):
            continue
        system = _system(coded[1]) or _system(header)
        has_unknown |= system is None and not re.search("[A-Za-z]", cell)
        code = coded[2] + ((coded[3] or "") if system is _NACE else "")  # NACE writes 64.19.
        for sector, pattern in zip(_SECTORS, system or (), strict=False):
            if re.fullmatch(pattern, code):
                sectors.setdefault(cell, sector)
    return _looked_up(industries, sectors), has_unknown


def _looked_up(cells: pd.Series, table: Mapping[str, str | None]) -> pd.Series:
    """As `cells.map`, which would make an object of every cell."""
    places, distinct = cells.factorize()
    found = pd.array([table.get(cell) for cell in distinct], dtype="str")
    return pd.Series(found.take(places, allow_fill=True), cells.index)


def _system(title: str) -> tuple[str, ...] | None:
    spellings = (title.lower(), header_key(title))
    named = (codes for name, codes in _SYSTEMS.items() if any(re.search(name, each) for each in spellings))
    return next(named, None)
