"""Refreshing the free curves in a data folder. A download replaces the old file only once it has parsed."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Literal

import pandas as pd
from filelock import FileLock

from pensionlens.compute.progress import Progress
from pensionlens.curves.accuracy import EIOPA
from pensionlens.curves.catalogue import (
    ADDRESSES,
    BOE_INFLATION,
    FreeCurve,
    eiopa_listings,
    free_curves,
    linked_months,
    missing_months,
    month_of,
    zip_name,
)
from pensionlens.curves.download import DownloadError, Patience, download
from pensionlens.curves.loading import read_points
from pensionlens.curves.readers.eiopa import read_releases
from pensionlens.errors import InputError
from pensionlens.storage.atomic import flush_to_disk, partial_folder, replace_file
from pensionlens.storage.hashing import file_hash
from pensionlens.study.base import InputFile
from pensionlens.study.curves import EIOPA_CURRENCIES, CurveSettings
from pensionlens.study.model import Study

RECORD, _RECORD_FORMAT_VERSION = "downloads.json", 1
_EIOPA_DELAY = timedelta(days=20)  # A month's release is due within a week.
_LEGS = {
    "hqm": "aa",
    "fed": "government.USD",
    "boe": "government.GBP",
    "boe-real": "government.GBP",
    BOE_INFLATION: "inflation.GBP",
}


@dataclass(frozen=True)
class Fetched:
    path: Path
    outcome: Literal["updated", "unchanged", "failed"]
    detail: str


def fetch_curve(
    curve: FreeCurve, folder: Path, patience: Patience, progress: Progress | None = None
) -> Fetched:
    target = folder / curve.file_name
    try:
        address, content = _download_first(curve, patience, progress)
        with partial_folder(folder) as partial:
            candidate = partial / curve.file_name
            candidate.write_bytes(content)
            unchanged = target.is_file() and target.read_bytes() == content
            span = _checked_span(curve, candidate, target if target.is_file() and not unchanged else None)
            with FileLock(folder / f".{RECORD}.lock"):
                flush_to_disk(partial)
                candidate.replace(target)
                _record(target, address)
    except DownloadError as error:
        kept = "The last good file is kept." if target.exists() else "There is no earlier file."
        return Fetched(target, "failed", f"{error}. {kept}")
    return Fetched(target, "unchanged" if unchanged else "updated", span)


def fetch_eiopa(
    folder: Path,
    months: list[pd.Timestamp],
    overrides: Mapping[str, str],
    patience: Patience,
    progress: Progress | None = None,
) -> list[Fetched]:
    """Download these months, one at a time and oldest first, so that a stop leaves a curve without gaps."""
    if not months:
        return [Fetched(folder, "unchanged", "no month is missing")]
    links: dict[pd.Timestamp, str] = {}
    faults = []
    for address in eiopa_listings(overrides, months[0].year):
        if not set(months) <= set(links):
            try:
                page = download(address, patience, lambda *_: None).decode(errors="replace")
                links = linked_months(page, address) | links
            except DownloadError as error:
                faults.append(f"{address}: {error}")
    if not links:
        return [Fetched(folder, "failed", "; ".join(faults) or f"{address} links to no monthly zip")]
    results = []
    for month in months:
        target = folder / zip_name(month)
        if month in links:
            curve = FreeCurve(EIOPA, target.name, "eiopa", (links[month],))
            results.append(fetch_curve(curve, folder, patience, progress))
        elif month == months[-1] and month > max(links) and date.today() - month.date() < _EIOPA_DELAY:
            results.append(Fetched(target, "unchanged", "not published yet"))
        else:
            results.append(
                Fetched(target, "failed", "; ".join([f"EIOPA lists no zip for {month:%Y-%m}", *faults]))
            )
    return results


def months_to_fetch(files: Iterable[Path], after_builtin: bool = True) -> list[pd.Timestamp]:
    return missing_months((file.name for file in files), after_builtin, pd.Timestamp(date.today()))


def refresh_study_curves(study: Study, patience: Patience) -> list[str]:
    """Download again the files of `fetch` that the study names. Returns a sentence for each that failed."""
    results = [
        fetch_curve(curve, folder, patience)
        for curve in free_curves(list(ADDRESSES), {}, date.today())
        for folder in study.folders_for(curve.file_name, study.curves_in_use.patterns())
    ]
    wanted: dict[Path, set[pd.Timestamp]] = {}
    for local in study.curves.local.values():
        example = zip_name(pd.Timestamp(date.today()) + pd.offsets.MonthEnd(0))
        for folder in study.folders_for(example, local.files)[:1] if local.source != "table" else []:
            held = [file.path for file in study.find(local.files, optional=True)]
            wanted.setdefault(folder, set()).update(months_to_fetch(held, local.source == "builtin"))
    for folder, months in wanted.items():
        results += fetch_eiopa(folder, sorted(months), {}, patience)
    if not results:
        return ["No curve was refreshed: the study names no file that `fetch` downloads."]
    return [
        f"The curve file {fetched.path.name} could not be refreshed: {fetched.detail}"
        for fetched in results
        if fetched.outcome == "failed"
    ]


def _download_first(curve: FreeCurve, patience: Patience, progress: Progress | None) -> tuple[str, bytes]:
    def report(done: int, total: int) -> None:
        if progress:
            progress(done, total, f"Downloading {curve.file_name}")

    faults = []
    for address in curve.addresses:
        report(0, 0)
        try:
            return address, download(address, patience, report)
        except DownloadError as error:
            faults.append(f"{address}: {error}")
            if not error.gone:
                break
    raise DownloadError("; ".join(faults))


def _checked_span(curve: FreeCurve, candidate: Path, old: Path | None) -> str:
    """The dates that a download covers. Raises `DownloadError` if it is not fit to replace `old`."""
    content = candidate.read_bytes()
    if content[:1000].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise DownloadError("the server sent a web page in place of the file")
    if candidate.suffix == ".csv":
        # A server that states no length can stop short without any error.
        field_counts = {line.count(b",") for line in content.rstrip().rsplit(b"\n", 2)[-2:]}
        if len(field_counts) > 1:
            raise DownloadError("the file stops in the middle of a line")
    try:
        dates = _dates(curve, candidate)
    except InputError as error:
        raise DownloadError(
            f"the download is not readable as '{curve.source}': {error.problem.rstrip('.')}"
        ) from None
    with suppress(InputError):
        if old and (
            lost := {f"{day:%Y-%m}" for day in _dates(curve, old)} - {f"{day:%Y-%m}" for day in dates}
        ):
            raise DownloadError(f"the download lacks {len(lost)} months of the old file, such as {max(lost)}")
    return f"{min(dates):%Y-%m-%d} to {max(dates):%Y-%m-%d}"


def _dates(curve: FreeCurve, path: Path) -> list[datetime]:
    if curve.source == "eiopa":
        month = month_of(curve.file_name)
        for releases in (read_releases([InputFile(path, path.name)], code) for code in EIOPA_CURRENCIES):
            if month is None or month not in releases.average_spreads or month not in releases.risk_free:
                raise InputError(f"it lacks the PD_Cod or the Term_Structures workbook of {month:%Y-%m}.")
        return list(releases.risk_free)
    settings = CurveSettings(source=curve.source, files=[path.name], real=curve.name == "boe-real")
    return list(read_points([InputFile(path, path.name)], settings, _LEGS[curve.name])["date"].unique())


def _record(file: Path, address: str) -> None:
    """Append to the history of downloads. A history that cannot be read is set aside, not lost."""
    record, downloads = file.parent / RECORD, []
    if record.exists():
        try:
            downloads = list(json.loads(record.read_bytes())["downloads"])
        except (ValueError, KeyError, TypeError):
            record.replace(record.with_suffix(f".unreadable-{file_hash(record)[:8]}"))
    entry = {"file": file.name, "address": address, "sha256": file_hash(file), "bytes": file.stat().st_size}
    downloads.append(entry | {"fetched": datetime.now(UTC).isoformat(timespec="seconds")})
    content = {"format_version": _RECORD_FORMAT_VERSION, "downloads": downloads}
    replace_file(record, json.dumps(content, indent=2).encode())
