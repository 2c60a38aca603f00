"""XBRL facts from a table with a fact a row, or from the SEC's company-facts JSON."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from pensionlens.errors import InputError, NothingToReadError
from pensionlens.ingest.extract import Extract
from pensionlens.ingest.vendors.xbrl_years import scheme_years
from pensionlens.study.base import InputFile
from pensionlens.study.dialect import Dialect
from pensionlens.tabular.decoding import read_utf8
from pensionlens.tabular.formats import Format, file_format
from pensionlens.tabular.limits import check_shape
from pensionlens.tabular.numbers import POINT, number_text
from pensionlens.tabular.sheet import header_key
from pensionlens.tabular.table import Table
from pensionlens.tabular.values import parse_dates

HEADERS = ("cik", "concept", "end", "dimensions", "unit", "value")
_OPTIONAL_HEADERS = ("start", "filed", "name")
_COMPANY_KEYS = {"cik", "entityName", "facts"}
_ANNUAL_FORM = "(?:(?:10-K|20-F|40-F).*)?"


def has_fact_headers(headers: Sequence[str]) -> bool:
    return {"concept", "value"} <= set(map(header_key, headers))


def is_json(file: InputFile) -> bool:
    if file_format(file) is not Format.TEXT:
        return False
    with file.path.open("rb") as stream:
        # Past a byte-order mark, and the zeros of UTF-16.
        return bool(
            re.match(rb'[\xef\xbb\xbf\xfe\xff\s\0]*(?:\{[\s\0]*["}]|\[[\s\0]*\][\s\0]*$)', stream.read(200))
        )


def from_table(table: Table) -> Extract:
    table.refuse_broken_rows()
    remedy = f"A table of XBRL facts has the columns {', '.join(HEADERS)}, and start for flows."
    facts = pd.DataFrame({header: table.require(header, remedy) for header in HEADERS})
    for header in _OPTIONAL_HEADERS:
        column = table.find(header)
        facts[header] = "" if column is None else column
    for header in ("start", "end", "filed"):
        facts[header] = table.dates(facts[header]).or_refuse(table.file.label, "a date")
    return scheme_years(facts, table.file.label, table.notes, table.decimal_mark)


def from_company_facts(file: InputFile, dialect: Dialect) -> Extract:
    """A fact's row is its number in the file."""
    remedy = "The JSON that is read is the SEC's company facts, one company a file."
    try:
        company = json.loads(read_utf8(file, dialect.encoding)[0])
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON ({error}).", "Download it again.", file=file.label) from None
    if not company or (
        isinstance(company, dict) and company.keys() <= _COMPANY_KEYS and not company.get("facts")
    ):
        raise NothingToReadError("no fact is in this file.", remedy, file=file.label)
    try:
        records = list(_records(company))
        about = {
            "cik": str(company["cik"]),
            "name": str(company.get("entityName") or "").strip(),
            "dimensions": "",
        }
    except (KeyError, TypeError, AttributeError):
        raise InputError("this JSON does not hold XBRL facts.", remedy, file=file.label) from None
    check_shape(file, len(records))
    columns = ["concept", "unit", "value", "start", "end", "filed", "form"]
    facts = pd.DataFrame(records, pd.RangeIndex(1, len(records) + 1), columns, dtype="str").assign(**about)
    facts = facts[facts["form"].str.fullmatch(_ANNUAL_FORM)]
    for header in ("start", "end", "filed"):
        facts[header] = parse_dates(facts[header], file.label, dialect).or_refuse(file.label, "a date")
    notes = ("Only annual reports were read. A row number is a fact's number in the file.",)
    return scheme_years(facts, file.label, notes, POINT)


def _records(company: Any) -> Iterator[tuple[str, ...]]:
    for taxonomy, concepts in company["facts"].items():
        for concept, about in concepts.items():
            for unit, facts in about.get("units", {}).items():
                for fact in facts:
                    value = fact["val"]
                    text = (
                        number_text(value)
                        if isinstance(value, float)
                        else ""
                        if value is None
                        else str(value)
                    )
                    rest = (str(fact.get(key) or "") for key in ("start", "end", "filed", "form"))
                    yield f"{taxonomy}:{concept}", unit, text, *rest
