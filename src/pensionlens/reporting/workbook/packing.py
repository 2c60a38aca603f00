"""A workbook whose parts are compressed lightly as they are written, not held whole and compressed hard.

That takes under half the time and memory, for a file a sixth larger. It extends XlsxWriter's private methods,
so a test compares the parts with XlsxWriter's own.
"""

from contextlib import ExitStack
from io import BytesIO, StringIO, TextIOWrapper
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter import Workbook
from xlsxwriter.packager import Packager

_COMPRESSION_LEVEL = 2


class StreamedWorkbook(Workbook):
    """It cannot hold pictures, which XlsxWriter packs another way."""

    def __init__(self, stream: BytesIO) -> None:
        super().__init__(BytesIO(), {"in_memory": True})
        self._stream = stream

    def _get_packager(self) -> Packager:
        return _Packager(ZipFile(self._stream, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION_LEVEL))


class _Packager(Packager):
    def __init__(self, archive: ZipFile) -> None:
        super().__init__()
        self._archive, self._open_part = archive, ExitStack()

    def _create_package(self) -> list[Any]:
        with self._archive, self._open_part:
            return super()._create_package()

    def _filename(self, name: str) -> StringIO:
        self._open_part.close()
        part = TextIOWrapper(self._archive.open(name, "w"), "utf-8", newline="")
        return _Passing(self._open_part.enter_context(part))


class _Passing(StringIO):
    """XlsxWriter takes anything but a `StringIO` for a file's name."""

    def __init__(self, part: TextIOWrapper) -> None:
        super().__init__()
        self._part = part

    def write(self, text: str) -> int:
        return self._part.write(text)
