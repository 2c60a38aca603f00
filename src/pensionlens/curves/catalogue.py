"""The free curves, and where their publishers keep them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from pensionlens.curves.accuracy import EIOPA
from pensionlens.errors import InputError, did_you_mean
from pensionlens.study.curves import Source

_BOE = "https://www.bankofengland.co.uk/-/media/boe/files/statistics/yield-curves"
_EIOPA_PAGE = "https://www.eiopa.europa.eu/tools-and-data/risk-free-interest-rate-term-structures"
ADDRESSES = {
    "fed": "https://www.federalreserve.gov/data/yield-curve-tables/feds200628.csv",
    "boe": f"{_BOE}/glcnominalmonthedata.zip",
    "boe-real": f"{_BOE}/glcrealmonthedata.zip",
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
}
_HQM_FIRST_YEAR, _HQM_YEARS_PER_FILE = 2009, 5
_HQM_DELAY = timedelta(days=45)  # A new file appears only once its first January is out.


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
    """Whoever takes all the other curves from a mirror may not reach EIOPA, or want to."""
    moved = {name for name in ADDRESSES if address_of(name, overrides) != ADDRESSES[name]}
    mirrored = moved >= set(_DEFAULT_NAMES) and EIOPA not in moved
    return [*_DEFAULT_NAMES, *[EIOPA] * (not mirrored)]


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
