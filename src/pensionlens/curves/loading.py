"""A study's curve files into monthly, annually compounded histories."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from pensionlens.curves.accuracy import CurveError
from pensionlens.curves.anchors import anchor_shifts, read_anchors
from pensionlens.curves.benchmark import BenchmarkCurves, Method
from pensionlens.curves.checks import in_percent, of_kinds, refuse_rows, wanted_kind
from pensionlens.curves.curve import POINT_COLUMNS, CurveHistory, CurveInfo, to_annual_pct
from pensionlens.curves.eiopa import builtin_curve, recovered_curve
from pensionlens.curves.inflation import FETCH_REMEDY, implied_points, inflation_leg
from pensionlens.curves.readers import boe, fed, fred_hqm, ftse, table, treasury
from pensionlens.curves.readers.eiopa import read_releases
from pensionlens.domain.months import own_month_end
from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.study.curves import Compounding, CurveSettings, Source
from pensionlens.study.model import Study

_LAST_WEEK = pd.Timedelta(days=7)
_RPI_TITLE = "Bank of England implied RPI inflation"
_RPI_LIMITS = (
    "The gap between nominal and index-linked gilt yields. It holds a risk premium, which sponsors deduct. "
    "It ends at 25 years before 2016, and at 40 years since."
)


@dataclass(frozen=True)
class Publisher:
    read: Callable[[InputFile, CurveSettings], pd.DataFrame]
    title: str
    compounding: Compounding | None
    limits: str
    government_limits: str = ""  # For a publisher of both kinds of curve.

    def limits_of(self, leg: str) -> str:
        return self.limits if leg == "aa" else self.government_limits or self.limits


PUBLISHERS: dict[Source, Publisher] = {
    "fred-hqm": Publisher(
        fred_hqm.read,
        "US Treasury HQM corporate spot curve (FRED)",
        "semiannual",
        "HQM holds A-rated bonds as well as AA and AAA, and is a monthly average, not a month-end. It tends "
        "to lie above an AA curve, so discretion measured against it reads low.",
    ),
    "ftse": Publisher(
        ftse.read,
        "FTSE Pension Discount Curve",
        "annual",
        "The paper's curve. It ends at 30 years, and its current method starts in December 2009.",
    ),
    "treasury": Publisher(
        treasury.read,
        "US Treasury spot curve",
        "semiannual",
        "HQM holds A-rated bonds as well as AA and AAA, so it tends to lie above an AA curve, and discretion "
        "measured against it reads low.",
        "TNC is a curve fitted to nominal Treasury coupon issues.",
    ),
    "fed": Publisher(
        fed.read,
        "Federal Reserve zero-coupon Treasury curve",
        "continuous",
        "A fitted curve that ends at 30 years, read on each month's last day with values.",
    ),
    "boe": Publisher(
        boe.read,
        "Bank of England gilt spot curve",
        "continuous",
        "A fitted curve that ends at 25 years before 2016, and at 40 years since.",
    ),
    "table": Publisher(table.read, "Curve from a table", None, "Used as given; its origin is not checked."),
}


def load_market_curves(study: Study) -> BenchmarkCurves:
    settings = study.curves_in_use
    histories = {f"local.{code}": _local_history(study, code) for code in settings.local}
    for leg, curve in settings.legs().items():
        if study.find(curve.files):
            histories[leg] = load_history(study, leg)
    for code, inflation in settings.inflation.items():
        if study.find(inflation.files):
            histories[inflation_leg(code)] = _inflation_history(study, code, histories)
    curves = BenchmarkCurves(study.benchmark.method, histories)
    shifts = {
        f"anchors.{code}": anchor_shifts(
            read_anchors(study.find(anchors.files), anchors, code), curves, code, anchors
        )
        for code, anchors in settings.anchors.items()
        if set(curves.legs_for(code, Method.PARITY)) <= set(histories)
    }
    return replace(curves, histories=histories | shifts)


def _local_history(study: Study, currency: str) -> CurveHistory:
    settings = study.curves.local[currency]
    files = study.find(settings.files)
    if settings.source == "table":
        as_table = CurveSettings(**settings.model_dump(exclude={"error_bp", "fallback"}))
        history = load_history(study, f"local.{currency}", as_table)
    else:
        build = builtin_curve if settings.source == "builtin" else recovered_curve
        history = build(read_releases(files, currency), currency)
    size = settings.error_bp
    error = None if size is None else CurveError(size, size, "as the study sets it")
    labels = tuple(file.label for file in files)
    info = replace(
        history.info, files=labels, error=error, synthetic=settings.synthetic, fallback=settings.fallback
    )
    return replace(history, info=info)


def _inflation_history(study: Study, currency: str, others: Mapping[str, CurveHistory]) -> CurveHistory:
    leg, settings = inflation_leg(currency), CurveSettings(**study.curves.inflation[currency].model_dump())
    if settings.source == "table":
        history = load_history(study, leg, settings)
        title = "Synthetic inflation curve" if settings.synthetic else "Market inflation from a table"
        return replace(history, info=replace(history.info, title=title))
    files = study.find(settings.files)
    kinds = ("inflation", "government", "real")
    points, info = _checked_points(files, settings, leg, kinds), _info(study, files, settings, leg)
    published, nominal, real = (
        _annual(_month_ends(points[points["kind"] == kind], leg), info) for kind in kinds
    )
    gilts = others.get(f"government.{currency}")
    if gilts and not study.curves.government[currency].real:
        nominal = pd.concat([nominal, gilts.points])
    implied = implied_points(published, nominal, real)
    if implied.empty:
        problem = "it holds no implied inflation, and no nominal and real yields of one date."
        raise InputError(problem, FETCH_REMEDY, file=files[0].label)
    if not settings.synthetic:
        info = replace(info, title=_RPI_TITLE, limits=_RPI_LIMITS, for_later_months=FETCH_REMEDY)
    return CurveHistory(info, implied)


def load_history(study: Study, leg: str, settings: CurveSettings | None = None) -> CurveHistory:
    settings = settings or study.curves.legs()[leg]
    files = study.find(settings.files)
    points, info = read_points(files, settings, leg), _info(study, files, settings, leg)
    return CurveHistory(info, _annual(points, info))


def _annual(points: pd.DataFrame, info: CurveInfo) -> pd.DataFrame:
    return points.assign(rate_pct=to_annual_pct(points["rate_pct"], info.compounding))


def _info(study: Study, files: list[InputFile], settings: CurveSettings, leg: str) -> CurveInfo:
    publisher = PUBLISHERS[settings.source]
    compounding = settings.compounding or publisher.compounding
    if compounding is None:
        remedy = f'Set compounding = "annual", "semiannual" or "continuous" under [curves.{leg}].'
        raise InputError("a table does not say how its rates compound.", remedy, file=study.path)
    title, limits = publisher.title, publisher.limits_of(leg)
    if settings.synthetic:
        title, limits = "Synthetic curve", "Made up for demonstration: it describes no real market."
    title += ", real yields" if settings.real else ""
    labels = tuple(file.label for file in files)
    return CurveInfo(title, settings.source, compounding, limits, labels, settings.synthetic)


def read_points(files: list[InputFile], settings: CurveSettings, leg: str) -> pd.DataFrame:
    """The rates of each month's last day with values, compounded as the files have them."""
    points = _checked_points(files, settings, leg)
    if points.empty:
        raise InputError("no rates found.", f"Check the files under [curves.{leg}].", file=files[0].label)
    return _month_ends(points, leg)


def _month_ends(points: pd.DataFrame, leg: str) -> pd.DataFrame:
    points = points[points["date"] == points.groupby("month_end")["date"].transform("max")]
    points = points.drop_duplicates(["date", "maturity_years", "rate_pct"])
    repeated = points.duplicated(["date", "maturity_years"])
    refuse_rows(points[repeated], "a second, different rate for one date and maturity.")
    early = (points["month_end"] - points["date"] > _LAST_WEEK) & (points["note"] == "")
    points["note"] = points["note"].mask(
        early, f"the curve '{leg}' is dated over a week before the month-end"
    )
    return points.sort_values(["month_end", "maturity_years"], ignore_index=True)[POINT_COLUMNS]


def _checked_points(
    files: list[InputFile], settings: CurveSettings, leg: str, kinds: Sequence[str] = ()
) -> pd.DataFrame:
    """Checked together, because FRED's curve comes as 200 small files."""
    parts = [_read(file, settings, leg) for file in files]
    labels = pd.array([file.label for file in files], dtype="str").repeat([len(part) for part in parts])
    points = pd.concat(parts).reset_index(names="row").assign(file=labels).dropna(subset="rate_pct")
    lacking = points[["date", "maturity_years"]].isna().any(axis="columns")
    refuse_rows(points[lacking], "a rate lacks its date or maturity.")
    if "kind" in points:
        points = of_kinds(points, kinds or [wanted_kind(settings, leg)], settings, leg)
    if "month_end" not in points:
        points["month_end"] = own_month_end(points["date"])
    if "note" not in points:
        points["note"] = ""
    return points.assign(rate_pct=in_percent(points, settings, leg))


def _read(file: InputFile, settings: CurveSettings, leg: str) -> pd.DataFrame:
    """A file that is another publisher's is refused by that publisher's name."""
    try:
        return PUBLISHERS[settings.source].read(file, settings)
    except InputError as error:
        for source, publisher in {} if leg.startswith("local.") else PUBLISHERS.items():
            readable = False
            with suppress(InputError):
                readable = source != settings.source and not publisher.read(file, settings).empty
            if readable:
                problem = f"this is a '{source}' file ({publisher.title}), not a '{settings.source}' one."
                remedy = f'Set source = "{source}" under [curves.{leg}], or name another file.'
                raise InputError(problem, remedy, file=file.label) from error
        raise
