"""A row's two currencies: that of its pensions, which chooses the benchmark, and that of its amounts.

Vendors give neither outright. They give the currency of the accounts, which many sponsors publish in dollars
wherever their schemes are, and the currency that a user asked them to convert into.
"""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from pensionlens.errors import InputError
from pensionlens.ingest.cells import Cells
from pensionlens.ingest.extract import Extract
from pensionlens.ingest.vendors.codes import currency_codes, currency_of_country
from pensionlens.study.schemes import SchemeSettings
from pensionlens.tabular.sheet import has_only_figures, no_text

UNKNOWN_CURRENCY = "XXX"  # ISO 4217's code for none.
_USED_ABROAD = ("USD", "EUR")
_ISIN = r"[A-Z]{2}[A-Z0-9]{9}\d"
_SIGNS = {"£": ("GBP", "EGP", "GIP"), "€": ("EUR",)}
_IN_RATIOS = ("obligation", "plan_assets", "market_value")


def read_currencies(
    columns: Mapping[str, Cells], extract: Extract, settings: SchemeSettings, *, has_study: bool
) -> dict[str, Cells]:
    """`currency` and, where any row has one, `reporting_currency`. `columns` are the extract's columns of text."""
    stated = _read_codes(extract.texts["currency"], extract) if "currency" in extract.texts else None
    if extract.vendor_currencies or (extract.layout.country_decides and "country" in columns):
        stated = _from_vendor(stated, columns, extract, settings.currency)
    default = settings.currency or extract.layout.currency
    notes: tuple[str, ...] = ()
    if stated is None and default is None:
        if has_study:
            remedy = 'Add one, or set it under [schemes], as currency = "GBP".'
            raise InputError("there is no column 'currency'.", remedy, file=extract.label, setting="currency")
        notes = ('The file names no currency: a study must set one, as currency = "GBP".',)
    own = (stated or Cells(_unknown(extract))).filled(default or (None if has_study else UNKNOWN_CURRENCY))
    found = {"currency": replace(own, notes=own.notes + notes)}
    if "reporting_currency" in extract.texts:
        found["reporting_currency"] = _read_codes(extract.texts["reporting_currency"], extract)
    return found


def _unknown(extract: Extract) -> pd.Series:
    return pd.Series(no_text(len(extract)))


def _read_codes(text: pd.Series, extract: Extract) -> Cells:
    codes = currency_codes(text.reset_index(drop=True), of_datastream=extract.layout.country_decides)
    return Cells(codes).without(codes.notna() & ~codes.str.fullmatch("[A-Z]{3}"), "is not a currency code")


def _from_vendor(
    stated: Cells | None, columns: Mapping[str, Cells], extract: Extract, of_study: str | None
) -> Cells:
    """The column that states it, or else the nation, or else the vendor's label. Any disagreement is doubted."""
    nothing = _unknown(extract)
    of_country = currency_of_country(columns["country"].values) if "country" in columns else nothing
    ids = columns["scheme_id"].values
    home = of_country.fillna(currency_of_country(ids.str[:2].where(ids.str.fullmatch(_ISIN))))
    labels = [(str(text.name), _read_codes(text, extract)) for text in extract.vendor_currencies]

    cells = stated or Cells(nothing)
    if extract.layout.country_decides:
        cells = cells.filled(of_country)
    is_sure = cells.values.notna()
    # A country of incorporation is too weak to decide alone, but not where the study says the same.
    cells = cells.filled(home.where(home == of_study))
    for _, label in labels:
        unread = cells.values.isna() & cells.values.index.isin(label.faults.index)
        cells = cells.without(unread, "is not a currency code").filled(label.values)

    own, doubts = cells.values, nothing
    for header, label in labels:
        problem = "is taken as " + own + f", though {header} gives " + label.values
        doubts = doubts.fillna(problem.where(label.values != own))
    problem = "is that of the accounts, " + own + ", though the sponsor's country uses " + home
    doubts = doubts.fillna(problem.where(~is_sure & (own != home)))
    if of_study:
        problem = "is that of the accounts, " + own + f", though the study's is {of_study}"
        doubts = doubts.fillna(
            problem.where(~is_sure & home.isna() & own.isin(_USED_ABROAD) & (own != of_study))
        )
    return replace(cells, doubts=doubts.dropna())


def in_one_currency(columns: Mapping[str, Cells], amounts: list[str], extract: Extract) -> dict[str, Cells]:
    """Changed columns: `amounts` without those in another currency than the obligation, for no file has the rate
    of exchange, and `reporting_currency` only where it is not the scheme's.
    """
    if "reporting_currency" not in columns and not extract.cell_currencies:
        return {}
    own = columns["currency"].values
    reporting = columns.get("reporting_currency") or Cells(_unknown(extract))
    unlabelled = reporting.values.fillna(own)

    def currency_of(name: str) -> pd.Series:
        if name not in extract.cell_currencies:
            return unlabelled
        labels = extract.cell_currencies[name]
        return currency_codes(labels, of_datastream=extract.layout.country_decides).fillna(unlabelled)

    base = currency_of("obligation")
    changed = {"reporting_currency": replace(reporting, values=base.where(base != own))}
    for name in amounts if extract.cell_currencies else []:
        other = currency_of(name)
        differs = columns[name].values.notna() & other.notna() & base.notna() & (other != base)
        if differs.any():
            fault = (
                "is in another currency (" + other.str[:20] + ") than the obligation (" + base.str[:20] + ")"
            )
            changed[name] = columns[name].without(differs, fault)
    return changed


def other_signs(extract: Extract, currencies: pd.Series) -> list[tuple[str, pd.Series]]:
    """Doubts about amounts that are typed with the sign of another currency than their row's `currencies`."""
    doubts = []
    for name in (name for name in _IN_RATIOS if name in extract.texts):
        if has_only_figures(extract.texts[name]):
            continue
        amounts = extract.texts[name].reset_index(drop=True)
        amounts = amounts[amounts.str.contains(r"[$£€]|^[A-Z]{3} ?\d|\d ?[A-Z]{3}$")]
        codes = currencies[amounts.index]
        written = amounts.str.extract("([A-Z]{3})")[0]
        differs = (amounts.str.contains(r"\d.*\$|\$[^$E]") & codes.isin(["GBP", "EUR"])) | (
            written.notna() & (written != codes)
        )
        for sign, fitting in _SIGNS.items():
            differs |= amounts.str.contains(sign, regex=False) & ~codes.isin(fitting)
        rows = amounts.index[differs & (codes != UNKNOWN_CURRENCY)]
        subject = "the obligation" if name == "obligation" else name
        problem = pd.Series(f"{subject} has the sign of another currency", rows, dtype="str")
        doubts.append(("currency" if name == "obligation" else name, problem))
    return doubts
