"""Finding EIOPA's monthly zips, whose addresses cannot be guessed, and the months that a folder lacks."""

import html
import re
from collections.abc import Iterable
from urllib.parse import unquote_plus, urljoin, urlsplit

import pandas as pd

from pensionlens.curves.eiopa import BUILTIN_RATES, FILL_MONTH, builtin_table

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_LINK = re.compile(r"""(?:href|url)=["']([^"'<>]{1,2000})["']|<(?:link|guid)[^<>]{0,200}>([^<>]{1,2000})<""")
_DATED = re.compile(r"eiopa_rfr_(20\d\d)(0[1-9]|1[0-2])(\d\d)(\.zip|_pd_cod\.xlsx|_term_structures\.xlsx)")
_NAMED = re.compile(rf"({'|'.join(_MONTHS)})[ _-](20\d\d)\.zip")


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
