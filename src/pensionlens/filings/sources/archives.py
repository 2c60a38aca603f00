"""The reports in files, folders and archives, one at a time. Nothing is unpacked to disk."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from pensionlens.errors import InputError, did_you_mean
from pensionlens.filings.sources import limits
from pensionlens.filings.sources.markup.linked import with_linked_styles

_DEEPEST = 3  # A tar of a zip of report packages.
_MOST_MEMBERS = 100_000
_LARGEST_SHEET = 20_000_000  # Of styles, with its fonts.
_FAULTS = (
    zipfile.BadZipFile,
    tarfile.TarError,
    lzma.LZMAError,
    zlib.error,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
)
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], io.BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    b"BZh": bz2.open,
}
# What lies beside reports: a web page's parts, a taxonomy, and tables.
_COMPANIONS = {
    *(".css", ".js", ".png", ".jpg", ".jpeg", ".gif", ".svg", ".ico", ".woff", ".woff2", ".ttf"),
    *(".xsd", ".xml", ".json", ".csv", ".toml", ".ini", ".db"),
}
_NOTES = re.compile(
    r"(?:read[ _-]?me(?:[._-][a-z]{2})?|licen[cs]e|copying|notice|changelog"
    r"|changes|contributing|code_of_conduct|authors)(?:\.(?:md|markdown|txt|rst))?",
    re.IGNORECASE,
)
_OFFICE = {".doc", ".docx", ".odt", ".rtf", ".xls", ".xlsx", ".xlsm", ".ods", ".ppt", ".pptx"}


@dataclass(frozen=True)
class ReportFile:
    place: str  # Its path, through any archives.
    content: bytes = b""
    fault: str = ""  # Why it has no content, and what to do.

    @property
    def name(self) -> str:
        return PurePosixPath(self.place).name


class ReportSearch:
    """Iterate for the reports. `share_done` says how far that has got, and `passed_over` what was no report."""

    def __init__(self, paths: Sequence[Path], leave_out: Path | None = None) -> None:
        self.share_done, self.passed_over = 0.0, 0
        self._files: dict[Path, bool] = {}  # Whether the user named the file itself.
        for path in paths:
            if path.is_dir():
                self._files = dict.fromkeys(_files_in(_absolute(path), leave_out), False) | self._files
            elif path.is_file():
                self._files[_absolute(path)] = True
            else:
                hint = did_you_mean(path.name, (sibling.name for sibling in path.parent.glob("*")))
                raise InputError("there is no such file or folder.", hint, file=path)

    def __iter__(self) -> Iterator[ReportFile]:
        sizes = {path: path.stat().st_size if path.is_file() else 0 for path in sorted(self._files)}
        done, total = 0, sum(sizes.values()) or 1
        for path, size in sizes.items():
            place = _printable(path.as_posix())
            if self._files[path] or self._is_wanted(path.name):
                try:
                    with path.open("rb") as stream:
                        for report in self._reports(place, stream, size, 0):
                            self.share_done = (done + stream.tell()) / total
                            yield _styled(report, partial(_beside, path)) if report.place == place else report
                except OSError as error:
                    fault = f"It cannot be opened ({error.strerror}). Check the path and its permissions."
                    yield ReportFile(place, fault=fault)
            done += size

    def _is_wanted(self, name: str) -> bool:
        path = PurePosixPath(name)
        if path.name.startswith((".", "~$")) or "__MACOSX" in path.parts:
            return False
        is_companion = path.suffix.lower() in _COMPANIONS or bool(_NOTES.fullmatch(path.name))
        self.passed_over += is_companion
        return not is_companion

    def _reports(self, place: str, stream: IO[bytes], size: int, depth: int) -> Iterator[ReportFile]:
        if PurePosixPath(place).suffix.lower() in _OFFICE:
            yield ReportFile(place, fault="Office files are not read. Save it as PDF.")
            return
        head = stream.read(512)
        stream.seek(0)
        unpack = next((opener for mark, opener in _COMPRESSIONS.items() if head.startswith(mark)), None)
        if not (unpack or head.startswith(b"PK\x03\x04") or _is_tar(head)):
            yield _whole(place, stream, size)
        elif depth == _DEEPEST:
            yield ReportFile(place, fault=f"Archives lie more than {_DEEPEST} deep. Unpack the outer ones.")
        else:
            try:
                yield from self._unpacked(place, stream, unpack, depth)
            except _FAULTS:
                problem = "The archive is damaged or cut short, so reports may be missing."
                yield ReportFile(place, fault=f"{problem} {limits.GET_IT_AGAIN}")

    def _unpacked(
        self,
        place: str,
        stream: IO[bytes],
        unpack: Callable[[IO[bytes]], io.BufferedIOBase] | None,
        depth: int,
    ) -> Iterator[ReportFile]:
        inner: IO[bytes] = unpack(stream) if unpack else stream  # type: ignore[assignment]
        is_tar = _is_tar(inner.read(512))
        inner.seek(0)
        if is_tar:
            members = self._tar_members(place, inner)
        elif unpack:
            members = iter([_whole(f"{place}/{PurePosixPath(place).stem}", inner, 0)])
        else:
            members = self._zip_members(place, inner)
        for count, member in enumerate(members):
            if count == _MOST_MEMBERS:
                yield ReportFile(place, fault=f"The archive holds over {count:,} reports. Split it.")
                return
            if member.fault:
                yield member
            else:
                yield from self._reports(member.place, io.BytesIO(member.content), 0, depth + 1)

    def _zip_members(self, place: str, stream: IO[bytes]) -> Iterator[ReportFile]:
        with zipfile.ZipFile(stream) as archive:
            for entry in archive.infolist():
                name = entry.filename.replace("\\", "/")
                if name.endswith("/") or not self._is_wanted(name):
                    continue
                member = f"{place}/{_printable(name)}"
                try:
                    with archive.open(entry) as content:
                        report = _whole(member, content, entry.file_size)
                    yield _styled(report, partial(_beside_in_zip, archive, name))
                except RuntimeError:
                    fault = "It is encrypted, or packed in a way that is not read. Unpack the zip yourself."
                    yield ReportFile(member, fault=fault)
                except _FAULTS:
                    yield ReportFile(member, fault=f"It is damaged in the zip. {limits.GET_IT_AGAIN}")

    def _tar_members(self, place: str, stream: IO[bytes]) -> Iterator[ReportFile]:
        with tarfile.open(fileobj=stream, mode="r:") as archive:
            for entry in archive:
                if entry.isfile() and self._is_wanted(entry.name) and (content := archive.extractfile(entry)):
                    yield _whole(f"{place}/{_printable(entry.name)}", content, entry.size)
            # The library takes a file that is cut between members for a whole one, which ends in zeros.
            stream.seek(-1, os.SEEK_CUR)
            if stream.tell() < archive.offset + tarfile.BLOCKSIZE - 1 or stream.read(1) != b"\0":
                raise EOFError


def _whole(place: str, stream: IO[bytes], declared_size: int) -> ReportFile:
    most = limits.MOST_BYTES
    if declared_size <= most:
        content = io.BytesIO()
        while content.tell() <= most and (chunk := stream.read(1 << 22)):
            content.write(chunk)
        if content.tell() <= most:
            return ReportFile(place, content.getvalue())
    return ReportFile(place, fault=f"It is larger than the limit of {most // 10**6} MB. {limits.SPLIT_IT}")


def _styled(report: ReportFile, read: Callable[[str], bytes]) -> ReportFile:
    return replace(report, content=with_linked_styles(report.content, read))


def _beside(report: Path, path: str) -> bytes:
    sheet = report.parent / path
    with suppress(OSError):
        if sheet.is_file() and sheet.stat().st_size <= _LARGEST_SHEET:
            return sheet.read_bytes()
    return b""


def _beside_in_zip(archive: zipfile.ZipFile, report: str, path: str) -> bytes:
    with suppress(KeyError, *_FAULTS):
        entry = archive.getinfo(str(PurePosixPath(report).parent / path))
        if entry.file_size <= _LARGEST_SHEET:
            with archive.open(entry) as sheet:
                return sheet.read(_LARGEST_SHEET)
    return b""


def _is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar"


def _absolute(path: Path) -> Path:
    """A link keeps the name that the user knows it by."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _files_in(folder: Path, leave_out: Path | None) -> Iterator[Path]:
    """Also each folder that cannot be entered, and each broken link, so that they are reported."""
    closed: list[OSError] = []
    seen = {leave_out.resolve()} if leave_out else set()
    for parent, folders, names in os.walk(folder, onerror=closed.append, followlinks=True):
        seen.add(Path(parent).resolve())
        folders[:] = [
            name
            for name in sorted(folders)
            if not name.startswith(".") and Path(parent, name).resolve() not in seen
        ]
        paths = (Path(parent, name) for name in names)
        yield from (path for path in paths if path.is_file() or not path.exists())
    yield from (Path(error.filename) for error in closed)


def _printable(name: str) -> str:
    """A name that is not Unicode could not be written to a table."""
    return name.encode(errors="replace").decode()


def short_names(places: Sequence[str]) -> list[str]:
    """Each report's file name, with as many of its folders as tell it from the others."""
    parts = [PurePosixPath(place).parts for place in places]
    names: dict[int, str] = {}
    for length in range(1, max(map(len, parts), default=0) + 1):
        alike: dict[tuple[str, ...], list[int]] = {}
        for at, path in enumerate(parts):
            alike.setdefault(path[-length:], []).append(at)
        for tail, holders in alike.items():
            if len(holders) == 1:
                names.setdefault(holders[0], PurePosixPath(*tail).as_posix())
    # An archive may hold two files of one name.
    return [names.get(at, f"{parts[at][-1]} ({at + 1})") for at in range(len(parts))]
