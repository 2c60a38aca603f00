"""The free curves, where their publishers keep them, and which of EIOPA's months a folder lacks."""

import html
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal
from urllib.parse import unquote_plus, urljoin, urlsplit

import pandas as pd

from pensionlens.curves.accuracy import EIOPA
from pensionlens.curves.eiopa import BUILTIN_RATES, FILL_MONTH, builtin_table
from pensionlens.errors import InputError, did_you_mean
from pensionlens.study.curves import Source

BOE_INFLATION = "boe-inflation"
_BOE = "https://www.bankofengland.co.uk/-/media/boe/files/statistics/yield-curves"
_EIOPA_PAGE = "https://www.eiopa.europa.eu/tools-and-data/risk-free-interest-rate-term-structures"
ADDRESSES = {
    "fed": "https://www.federalreserve.gov/data/yield-curve-tables/feds200628.csv",
    "boe": f"{_BOE}/glcnominalmonthedata.zip",
    "boe-real": f"{_BOE}/glcrealmonthedata.zip",
    BOE_INFLATION: f"{_BOE}/glcinflationmonthedata.zip",
    "hqm": "https://home.treasury.gov/system/files/226/hqmeom_{years}.xls",
    EIOPA: f"{_EIOPA_PAGE}_en",
}
_EIOPA_FEED = "https://www.eiopa.europa.eu/feed/53/rss_en"
_EIOPA_ARCHIVE = f"{_EIOPA_PAGE}/risk-free-rate-previous-releases-and-preparatory-phase_en"
_FIRST_YEAR_ON_THE_PAGE = 2023
_DEFAULT_NAMES = ("fed", "boe", "hqm")
_SINGLE_FILES: dict[str, tuple[str, Source]] = {
    "fed": ("feds200628.csv", "fed"),
    "boe": ("glcnominalmonthedata.zip", "boe"),
    "boe-real": ("glcrealmonthedata.zip", "boe"),
    BOE_INFLATION: ("glcinflationmonthedata.zip", "boe"),
}
_HQM_FIRST_YEAR, _HQM_YEARS_PER_FILE = 2009, 5
_HQM_DELAY = timedelta(days=45)  # A new file appears only once its first January is out.
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_LINK = re.compile(r"""(?:href|url)=["']([^"'<>]{1,2000})["']|<(?:link|guid)[^<>]{0,200}>([^<>]{1,2000})<""")
_ZIP = r"(?:_\d{1,2})?\.zip"  # EIOPA's site numbers a file that is uploaded again.
_DATED = re.compile(rf"eiopa_rfr_(20\d\d)(0[1-9]|1[0-2])(\d\d)({_ZIP}|_pd_cod\.xlsx|_term_structures\.xlsx)")
_NAMED = re.compile(rf"({'|'.join(_MONTHS)})[ _-](20\d\d){_ZIP}")


@dataclass(frozen=True)
class FreeCurve:
    name: str
    file_name: str
    source: Source | Literal["eiopa"]
    addresses: tuple[str, ...]  # Each is tried if the one before is not found.


def address_of(name: str, overrides: Mapping[str, str]) -> str:
    """From `overrides`, else from $PENSIONLENS_URL_<NAME>, else the publisher's."""
    return (
        overrides.get(name)
        or os.environ.get(f"PENSIONLENS_URL_{name.upper().replace('-', '_')}")
        or ADDRESSES[name]
    )


def default_names(overrides: Mapping[str, str]) -> list[str]:
    """Whoever takes all the other curves from a mirror may not reach EIOPA, or want to. Likewise the Bank."""
    moved = {name for name in ADDRESSES if address_of(name, overrides) != ADDRESSES[name]}
    mirrored = moved >= set(_DEFAULT_NAMES) and EIOPA not in moved
    bank_is_mirrored = "boe" in moved and BOE_INFLATION not in moved
    return [*_DEFAULT_NAMES, *[BOE_INFLATION] * (not bank_is_mirrored), *[EIOPA] * (not mirrored)]


def eiopa_listings(overrides: Mapping[str, str], first_year: int) -> list[str]:
    """Where to look for the links to EIOPA's months from `first_year`, in turn."""
    address = address_of(EIOPA, overrides)
    if address != ADDRESSES[EIOPA]:
        return [address]
    # The archive comes first, since the main page gives trial runs the names of old releases.
    return [*[_EIOPA_ARCHIVE] * (first_year < _FIRST_YEAR_ON_THE_PAGE), address, _EIOPA_FEED]


def free_curves(names: list[str], overrides: Mapping[str, str], today: date) -> list[FreeCurve]:
    """The files whose addresses are known. EIOPA's are not."""
    for name in (*names, *overrides):
        if name not in ADDRESSES:
            raise InputError(
                f"no curve is named '{name}'.",
                did_you_mean(name, ADDRESSES) or f"Choose from {', '.join(ADDRESSES)}.",
            )
    curves = []
    for name in dict.fromkeys(names):
        address = address_of(name, overrides)
        if name == "hqm":
            curves += _hqm_files(address, today)
        elif name in _SINGLE_FILES:
            curves.append(FreeCurve(name, *_SINGLE_FILES[name], (address,)))
    return curves


def _hqm_files(template: str, today: date) -> list[FreeCurve]:
    if "{years}" not in template:
        addresses = {"hqmeom.xls": template}
    else:
        starts = range(_HQM_FIRST_YEAR, (today - _HQM_DELAY).year + 1, _HQM_YEARS_PER_FILE)
        spans = [f"{start % 100:02}_{(start + _HQM_YEARS_PER_FILE - 1) % 100:02}" for start in starts]
        addresses = {f"hqmeom_{span}.xls": template.replace("{years}", span) for span in spans}
    # Treasury has moved some files from .xls to .xlsx.
    return [
        FreeCurve(
            "hqm", file_name, "treasury", (address, f"{address}x") if address.endswith(".xls") else (address,)
        )
        for file_name, address in addresses.items()
    ]


def zip_name(month_end: pd.Timestamp) -> str:
    return f"EIOPA_RFR_{month_end:%Y%m%d}.zip"


def month_of(file_name: str) -> pd.Timestamp | None:
    """Only a regular release has one: EIOPA's pages also list trial runs and mid-month updates."""
    name = file_name.replace("\N{ZERO WIDTH SPACE}", "").strip().lower()
    if dated := _DATED.fullmatch(name):
        month_end = _month_end(int(dated[1]), int(dated[2]))
        return month_end if month_end.day == int(dated[3]) else None
    named = _NAMED.fullmatch(name)
    return _month_end(int(named[2]), _MONTHS.index(named[1]) + 1) if named else None


def _month_end(year: int, month: int) -> pd.Timestamp:
    return pd.Timestamp(year, month, 1) + pd.offsets.MonthEnd()


def linked_months(page: str, address: str) -> dict[pd.Timestamp, str]:
    """The first link to each month's zip, in a web page or an RSS feed. Links to other sites are not followed."""
    links: dict[pd.Timestamp, str] = {}
    # A feed may hold its items' markup escaped, or as character data.
    text = html.unescape(page.replace("<![CDATA[", "").replace("]]>", ""))
    for found in _LINK.finditer(text):
        try:
            link = urljoin(address, html.unescape(found[1] or found[2]).strip())
            is_same_site = urlsplit(link)[:2] == urlsplit(address)[:2]
        except ValueError:
            continue
        names = [name for name in re.split(r"[/=&?#]", unquote_plus(link)) if name.lower().endswith(".zip")]
        if is_same_site and names and (month_end := month_of(names[-1])):
            links.setdefault(month_end, link)
    return links


def missing_months(file_names: Iterable[str], after_builtin: bool, today: pd.Timestamp) -> list[pd.Timestamp]:
    """The finished months with no file: those after the built-in curve, or else since the first that is held."""
    names = [(month_end, name.lower()) for name in file_names if (month_end := month_of(name))]

    def holding(ending: str) -> set[pd.Timestamp]:
        return {month_end for month_end, name in names if name.endswith((".zip", ending))}

    spreads, risk_free = holding("_pd_cod.xlsx"), holding("_term_structures.xlsx")
    if after_builtin:
        needed, first = set(), builtin_table(BUILTIN_RATES, "GBP").index[-1] + pd.offsets.MonthEnd()
    else:
        first = min(risk_free - {FILL_MONTH}, default=FILL_MONTH + pd.offsets.MonthEnd())
        needed = {FILL_MONTH, first - pd.offsets.MonthEnd()} - spreads
    finished = pd.date_range(first, today - pd.Timedelta(days=1), freq="ME")
    return sorted(needed | (set(finished) - (spreads & risk_free)))
