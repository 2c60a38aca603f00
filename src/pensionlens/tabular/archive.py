"""Zip and gzip files, unpacked within the limits."""

import gzip
import shutil
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from pensionlens.storage.text import safe_file_name
from pensionlens.study.base import InputFile
from pensionlens.tabular.formats import Format, damaged, file_format, open_zip
from pensionlens.tabular.limits import check_unpacked_size

UNPACKING_ERRORS = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)
_CHUNK_BYTES = 1 << 22


def is_archive(file: InputFile) -> bool:
    """True of a zip or gzip file, and not of a workbook, though that is zipped too."""
    return file_format(file) in (Format.ZIP, Format.GZIP)


@contextmanager
def unpacked(file: InputFile, suffixes: Collection[str] = ()) -> Iterator[list[InputFile]]:
    """An archive's members as temporary files, in order of name: all, or those with one of `suffixes`."""
    with TemporaryDirectory(prefix="pensionlens-") as folder:
        try:
            if file_format(file) is Format.GZIP:
                members = [_gunzip(file, Path(folder))]
            else:
                members = _unzip(file, Path(folder), suffixes)
        except UNPACKING_ERRORS as error:
            raise damaged(file, "archive", error) from None
        yield members


def check_zip_size(file: InputFile, archive: zipfile.ZipFile) -> None:
    # zipfile never yields more than the size that a member declares.
    entries = archive.infolist()
    check_unpacked_size(file, sum(entry.file_size for entry in entries), len(entries))


def _gunzip(file: InputFile, folder: Path) -> InputFile:
    target = _place(folder, PurePosixPath(file.path.stem))
    with gzip.open(file.path) as source, target.open("wb") as sink:
        while chunk := source.read(_CHUNK_BYTES):
            check_unpacked_size(file, sink.tell() + len(chunk))
            sink.write(chunk)
    return InputFile(target, file.label)


def _unzip(file: InputFile, folder: Path, suffixes: Collection[str]) -> list[InputFile]:
    members: list[InputFile] = []
    with open_zip(file) as archive:
        check_zip_size(file, archive)
        for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
            name = PurePosixPath(entry.filename)
            is_litter = name.name.startswith((".", "~$")) or "__MACOSX" in name.parts
            if entry.is_dir() or is_litter or (suffixes and name.suffix.lower() not in suffixes):
                continue
            target = _place(folder / str(len(members)), name)
            with archive.open(entry) as source, target.open("wb") as sink:
                shutil.copyfileobj(source, sink, _CHUNK_BYTES)
            members.append(InputFile(target, f"{file.label}/{entry.filename}"))
    return members


def _place(folder: Path, name: PurePosixPath) -> Path:
    """A member's own name never decides where it is written."""
    folder.mkdir(exist_ok=True)
    return folder / f"{safe_file_name(name.stem)}.{safe_file_name(name.suffix)}"
