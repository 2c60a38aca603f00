"""What a file is, by its content: exports often carry the wrong extension."""

import zipfile
from enum import Enum, auto

from pensionlens.errors import InputError, NothingToReadError
from pensionlens.study.base import InputFile
from pensionlens.tabular.limits import check_file_size


class Format(Enum):
    TEXT = auto()
    ZIPPED_WORKBOOK = auto()  # xlsx, xlsm, xlsb and ods
    XLS = auto()
    PARQUET = auto()
    STATA = auto()
    SAS = auto()
    SAS_TRANSPORT = auto()
    ZIP = auto()
    GZIP = auto()


_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": Format.XLS,
    b"PAR1\x15": Format.PARQUET,
    b"<stata_dta>": Format.STATA,
    bytes(12) + b"\xc2\xea\x81\x60": Format.SAS,
    b"HEADER RECORD***": Format.SAS_TRANSPORT,
    b"\x1f\x8b": Format.GZIP,
}
# Stata files from before 2013 have no signature, nor has a Parquet file that holds no rows.
_SUFFIXES = {".dta": Format.STATA, ".parquet": Format.PARQUET}
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}


def file_format(file: InputFile) -> Format:
    try:
        check_file_size(file)
        with file.path.open("rb") as stream:
            start = stream.read(16)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}).", "Check the path.", file=file.label) from None
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with open_zip(file) as archive:
            return Format.ZIPPED_WORKBOOK if _WORKBOOK_PARTS & set(archive.namelist()) else Format.ZIP
    if start.startswith(b"%PDF"):
        raise InputError("this is a PDF, not a table.", "Put its figures in a spreadsheet.", file=file.label)
    if not start:
        raise NothingToReadError(
            "the file is empty.", "Give it a header and at least one row.", file=file.label
        )
    by_signature = (found for signature, found in _SIGNATURES.items() if start.startswith(signature))
    return next(by_signature, _SUFFIXES.get(file.path.suffix.lower(), Format.TEXT))


def open_zip(file: InputFile) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(file.path)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise damaged(file, "zip file or workbook", error) from None


def damaged(file: InputFile, kind: str, error: BaseException) -> InputError:
    remedy = "It may be cut off or have a password. Save or download it again."
    return InputError(f"not a readable {kind} ({error}).", remedy, file=file.label)
