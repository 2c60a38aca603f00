"""One extract's text into typed rows, with every unusable row and value accounted for."""

from dataclasses import dataclass, replace

import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.domain.columns import COLUMNS, PERCENT_SENSITIVITIES
from pensionlens.domain.data_issues import Action, issues_for
from pensionlens.domain.months import nearest_month_end
from pensionlens.errors import InputError
from pensionlens.ingest.cells import Cells, read_dates, read_numbers, read_text
from pensionlens.ingest.currencies import UNKNOWN_CURRENCY, in_one_currency, other_signs, read_currencies
from pensionlens.ingest.extract import Extract
from pensionlens.ingest.vendors.codes import financial_sectors
from pensionlens.study.schemes import SchemeSettings
from pensionlens.tabular.sheet import header_key

__all__ = ["UNKNOWN_CURRENCY", "ParsedRows", "parse_rows"]

_NEEDED = ("scheme_id", "year_end", "discount_rate", "obligation", "plan_assets", "currency")
_ENDS = ("discount_rate_low", "discount_rate_high")
_RATE = r"(-?\d{1,2}(?:[.,]\d+)?) ?(%?)"
_RANGE = f"^{_RATE} ?(?:[-~\N{EN DASH}\N{EM DASH}]|to) ?{_RATE}$"
_LAST_MONTH_OF_FYEAR = "05"


@dataclass(frozen=True)
class ParsedRows:
    rows: pd.DataFrame  # With the columns that the extract has. Plan assets may be zero.
    dropped: pd.DataFrame  # The id and month-end of the others.
    issues: list[pd.DataFrame]
    notes: tuple[str, ...]
    headers: dict[str, str]  # What in the file each of our columns came from.


def parse_rows(extract: Extract, settings: SchemeSettings, *, has_study: bool = True) -> ParsedRows:
    """Without a study, a missing currency or day of the year-end is noted, and is no error."""
    extract = _with_ranges_apart(extract)
    columns = {
        name: read_text(name, text)
        for name, text in extract.texts.items()
        if COLUMNS[name].kind == "text" and not name.endswith("currency")
    }
    columns |= read_currencies(columns, extract, settings, has_study=has_study) | _sectors(columns, extract)
    columns["year_end"] = _year_ends(extract, settings, has_study)
    values = {name: cells.values for name, cells in columns.items()}
    rate_unit: str | None = None
    sensitivity_unit: str | None = None
    for name in COLUMNS:
        if name in extract.texts and name not in columns and name != "year":
            unit = sensitivity_unit if name in PERCENT_SENSITIVITIES else rate_unit
            cells = columns[name] = read_numbers(name, extract, settings, values, unit)
            values[name] = cells.values
            # The discount rate comes first, so no other rate has a say in its unit.
            if rate_unit is None and name.startswith("discount_rate") and cells.values.notna().any():
                rate_unit = cells.unit
            if name == "discount_sensitivity" and cells.values.notna().any():
                sensitivity_unit = cells.unit
    amounts = [name for name in columns if COLUMNS[name].kind == "money"]
    columns |= in_one_currency(columns, amounts, extract) | _midpoints(columns)

    values = {COLUMNS[name].stored: cells.values for name, cells in columns.items()}
    if "rpi_rate" in columns:
        inflation = columns.get("inflation_rate", columns["rpi_rate"])
        values["inflation_rate_pct"] = inflation.filled(columns["rpi_rate"].values).values
    values["month_end"] = nearest_month_end(values["year_end"])
    if len(reasons := extract.second_choices):
        values["format_rank"] = reasons.groupby(level=0).size()
        values["other_format"] = reasons[~reasons.index.duplicated()]
    rows = pd.DataFrame(dict(extract.places().items()) | values, pd.RangeIndex(len(extract)), copy=False)

    is_used, issues = _sift(extract, columns, rows)
    notes = (note for cells in columns.values() for note in cells.notes)
    return ParsedRows(
        rows if is_used.all() else rows[is_used],
        rows.loc[~is_used, ["scheme_id", "month_end"]],
        issues,
        (*dict.fromkeys(notes), *_unit_notes(columns, settings)),
        _headers(extract),
    )


def _headers(extract: Extract) -> dict[str, str]:
    headers = {
        name: " + ".join(str(each.name) for each in (text, *extract.parts.get(name, ())))
        for name, text in extract.texts.items()
    }
    country = [extract.texts["country"]] if extract.layout.country_decides and "country" in headers else []
    if "currency" not in headers and (sources := [*country, *extract.vendor_currencies]):
        headers["currency"] = str(sources[0].name)
    return headers


def _with_ranges_apart(extract: Extract) -> Extract:
    """A rate typed as 4.1-4.5% is moved into the columns for its ends."""
    texts = dict(extract.texts)
    if "discount_rate" not in texts:
        low, high = (texts[end] for end in _ENDS)
        texts["discount_rate"] = pd.Series("", low.index, dtype="str", name=f"{low.name} to {high.name}")
    elif (is_range := (rates := texts["discount_rate"]).str.match(_RANGE)).any():
        found = rates.str.extract(_RANGE)
        sign = found[1].mask(found[1] == "", found[3])
        for end, number in zip(_ENDS, (found[0], found[2]), strict=True):
            given = texts.get(end, pd.Series("", rates.index, dtype="str", name=rates.name))
            texts[end] = given.mask(
                is_range.to_numpy() & (given == "").to_numpy(), (number + sign).to_numpy()
            )
        texts["discount_rate"] = rates.mask(is_range.to_numpy(), "")
    return replace(extract, texts=texts)


def _midpoints(columns: dict[str, Cells]) -> dict[str, Cells]:
    """The doubt stands under the range: the screen weighs its width, as for a midpoint that a file gives."""
    if not all(end in columns for end in _ENDS):
        return {}
    rate, low, high = (columns[name] for name in ("discount_rate", *_ENDS))
    filled = rate.filled(((low.values + high.values) / 2).round(12))
    taken = rate.values.index[rate.values.isna() & filled.values.notna()]
    # A doubt about an end is now one about the rate.
    for end in (low, high):
        filled = filled.doubting(end.doubts[end.doubts.index.isin(taken)])
    doubt = "and discount_rate_high give only a range, whose midpoint is used as the rate"
    return {"discount_rate": filled, _ENDS[0]: low.doubting(pd.Series(doubt, taken, dtype="str"))}


def _sectors(columns: dict[str, Cells], extract: Extract) -> dict[str, Cells]:
    if "industry" not in columns:
        return {}
    header = str(extract.texts["industry"].name)
    sectors, has_unknown = financial_sectors(columns["industry"].values, header)
    note = (
        f"The codes under {header} are of no known system, so they show no sponsor to be financial. Name the system "
        "in the header (SIC, NAICS, GICS, ICB or NACE), or list the codes under [sample] financial_industries."
    )
    given = columns.get("financial_sector")
    cells = given.filled(sectors) if given else Cells(sectors)
    return {"financial_sector": replace(cells, notes=(note,) if has_unknown else ())}


def _sift(
    extract: Extract, columns: dict[str, Cells], rows: pd.DataFrame
) -> tuple[pd.Series, list[pd.DataFrame]]:
    """Which rows are usable, and the issues of all. A row is dropped for its first lack alone."""

    def listed(name: str, problems: pd.Series, action: Action) -> pd.DataFrame:
        # A doubt stands at its row, by which later stages find it. A fault stands at its own cell.
        at = problems.index
        places = extract.places("scheme_id" if action is Action.DOUBTED else name).assign(
            scheme_id=rows["scheme_id"]
        )
        stand_ins = {
            "year_end": extract.texts.get("year"),
            "currency": next(iter(extract.vendor_currencies), None),
        }
        text = extract.texts.get(name, stand_ins.get(name))
        values = None if text is None else text.iloc[at].reset_index(drop=True)
        return issues_for(
            places.iloc[at].reset_index(drop=True), name, problems.reset_index(drop=True), action, values
        )

    is_used = pd.Series(~rows.index.isin(extract.rejected.index))
    issues = [listed("", extract.rejected, Action.DROPPED)] if len(extract.rejected) else []
    for name in (*_NEEDED, *(name for name in columns if name not in _NEEDED)):
        faults = columns[name].faults
        if len(extract.rejected):
            faults = faults.drop(extract.rejected.index, errors="ignore")
        if name in _NEEDED and (lacking := is_used & columns[name].values.isna()).any():
            reasons = faults.reindex(rows.index[lacking]).fillna("is missing")
            issues.append(listed(name, f"{name} " + reasons, Action.DROPPED))
            faults, is_used = faults[~lacking[faults.index]], is_used & ~lacking
        # Also on rows that are dropped, so that one pass over the list mends the file.
        if len(faults):
            issues.append(listed(name, f"{name} " + faults, Action.BLANKED))
    doubts = [(name, f"{name} " + cells.doubts) for name, cells in columns.items() if len(cells.doubts)]
    for name, problems in (("", extract.doubted), *other_signs(extract, amount_currency(rows)), *doubts):
        if len(problems):
            issues.append(listed(name, problems[is_used[problems.index].to_numpy()], Action.DOUBTED))
    return is_used, issues


def _year_ends(extract: Extract, settings: SchemeSettings, has_study: bool) -> Cells:
    dates = read_dates(extract, settings) if "year_end" in extract.texts else None
    if dates and ("year" not in extract.texts or not settings.year_end):
        return dates
    if not settings.year_end and has_study:
        remedy = 'Set the month and day under [schemes], as year_end = "12-31".'
        raise InputError("the file gives a year but no year-end date.", remedy, file=extract.label)
    years = read_numbers("year", extract, settings, {}, None)
    day = settings.year_end or "12-31"
    # Compustat names a year that ends from January to May after the calendar year before.
    late = header_key(str(extract.texts["year"].name)) == "fyear" and day[:2] <= _LAST_MONTH_OF_FYEAR
    by_year = {year: pd.Timestamp(f"{year + late:.0f}-{day}") for year in years.values.dropna().unique()}
    from_years = pd.to_datetime(years.values.map(by_year)).astype("datetime64[us]")
    if dates:
        return dates.filled(from_years)
    note = 'The file gives only years: a study must set the day, as year_end = "12-31".'
    return Cells(from_years, years.faults, notes=() if settings.year_end else (note,))


def _unit_notes(columns: dict[str, Cells], settings: SchemeSettings) -> list[str]:
    inferred = {
        name: cells.unit
        for name, cells in columns.items()
        if cells.unit
        and cells.values.notna().any()
        and (COLUMNS[name].kind != "rate" or not settings.rate_unit)
    }
    examples = {"percent": "percent (4.25 is 4.25%)", "decimal": "decimals (0.0425 is 4.25%)"}
    by_unit = {unit: [name for name, found in inferred.items() if found == unit] for unit in examples}
    return [f"Read as {examples[unit]}: {', '.join(names)}." for unit, names in by_unit.items() if names]
