"""Excel and OpenDocument workbooks.

calamine reads the values but not the formats that change what a cell says: 0.0425 shown as 4.25%, and 12 as 0012.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pensionlens.study.base import InputFile
from pensionlens.tabular.archive import UNPACKING_ERRORS, check_zip_size
from pensionlens.tabular.formats import Format, damaged, file_format, open_zip
from pensionlens.tabular.limits import check_shape
from pensionlens.tabular.numbers import number_text
from pensionlens.tabular.sheet import Sheet, cells_frame, columns_of

PERCENT = "%"
Formats = dict[tuple[int, int], str]  # By row and column, from 0: PERCENT, or a run of zeros.

_BUILT_IN_PERCENT = {"9": "0%", "10": "0.00%"}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_CELL_TAG = re.compile(rb"<(?:\w+:)?c\s([^>]*)>")
_PLACE = re.compile(rb'\br="([A-Z]{1,3})(\d+)"')
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')


def worksheet_names(file: InputFile, *, hidden: bool = True) -> list[str]:
    with _opened(file) as workbook:
        sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return [sheet.name for sheet in sheets if hidden or sheet.visible == SheetVisibleEnum.Visible]


def read_worksheet(file: InputFile, name: str) -> Sheet:
    with _opened(file) as workbook:
        formats = _formats(file, name)
        sheet = workbook.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        check_shape(file, last_row + 1, last_column + 1)
        values, merged = sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []
    rows = [[cell if type(cell) is str else _cell_text(cell) for cell in row] for row in values]
    for (row, column), kind in formats.items():
        if row <= last_row and column <= last_column and values and type(values[row][column]) in (int, float):
            rows[row][column] = _formatted(values[row][column], kind)
    # A sponsor's name is often merged down the rows of its years.
    for (top, left), (bottom, right) in merged:
        if left == right <= last_column:
            for below in rows[top + 1 : bottom + 1]:
                below[left] = rows[top][left]
    return Sheet(cells_frame(columns_of(rows)), name)


@contextmanager
def _opened(file: InputFile) -> Iterator[CalamineWorkbook]:
    if file_format(file) is Format.ZIPPED_WORKBOOK:
        with open_zip(file) as archive:
            check_zip_size(file, archive)
    try:
        # Given a path, calamine would trust the extension.
        with file.path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as workbook:
            yield workbook
    except (CalamineError, ParseError, KeyError, ValueError, *UNPACKING_ERRORS) as error:
        raise damaged(file, "workbook", error) from None
    except BaseException as error:
        # A panic in calamine is no Exception, and its class cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        raise damaged(file, "workbook", error) from None


def _formats(file: InputFile, name: str) -> Formats:
    if file_format(file) is Format.ZIPPED_WORKBOOK:
        with open_zip(file) as archive:
            return xlsx_formats(file, archive, name)
    try:
        return xls_formats(file, name)
    except Exception as error:  # xlrd fails in many ways on a damaged file.
        raise damaged(file, "workbook", error) from None


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return number_text(cell)
    return cell.isoformat()[:10] if isinstance(cell, date) else str(cell)


def _formatted(number: Any, kind: str) -> str:
    if kind == PERCENT:
        return f"{100 * number:.14g}%"
    return f"{int(number):0{len(kind)}}" if number % 1 == 0 else number_text(number)


def xlsx_formats(file: InputFile, archive: zipfile.ZipFile, sheet: str) -> Formats:
    """Also refuses a sheet whose few cells lie so far apart that calamine could not hold the area between."""
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    xml = archive.read(_sheet_part(archive, sheet))
    _check_area(file, xml)
    styles = _telling_styles(archive)
    if not styles:
        return {}
    styled = re.compile(rb'<(?:\w+:)?c(?=[^>]* s="(%b)")[^>]* r="([A-Z]{1,3})(\d+)"' % b"|".join(styles))
    return {
        (int(row) - 1, _column_number(letters)): styles[style] for style, letters, row in styled.findall(xml)
    }


def xls_formats(file: InputFile, sheet: str) -> Formats:
    import xlrd

    with xlrd.open_workbook(file.path, formatting_info=True, on_demand=True, logfile=io.StringIO()) as book:
        codes = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
        styles = {at: kind for at, code in enumerate(codes) if (kind := _telling(code))}
        cells = book.sheet_by_name(sheet)
        return {
            (row, column): styles[style]
            for row in range(cells.nrows)
            for column in range(cells.ncols)
            if (style := cells.cell_xf_index(row, column)) in styles
        }


def _telling(code: str) -> str | None:
    if PERCENT in _LITERALS.sub("", code):
        return PERCENT
    return code if re.fullmatch("00+", code) else None


def _telling_styles(archive: zipfile.ZipFile) -> dict[bytes, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {item.get("numFmtId"): item.get("formatCode", "") for item in root.iterfind("{*}numFmts/*")}
    codes = _BUILT_IN_PERCENT | own
    kinds = [_telling(codes.get(style.get("numFmtId"), "")) for style in root.iterfind("{*}cellXfs/*")]
    return {str(at).encode(): kind for at, kind in enumerate(kinds) if kind}


def _sheet_part(archive: zipfile.ZipFile, sheet: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/*")
    attributes = {item.get("name"): item.attrib for item in sheets}[sheet]
    link = next((value for key, value in attributes.items() if key.endswith("}id")), None)
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {item.get("Id"): item.get("Target", "") for item in links}[link]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _check_area(file: InputFile, xml: bytes) -> None:
    end = max(xml.rfind(b"</c>"), xml.rfind(b":c>"))
    last_cells = _CELL_TAG.findall(xml, max(end - 100_000, 0), max(end, 0))
    if last_cells and (place := _PLACE.search(last_cells[-1])):
        columns = 1 + max(map(_column_number, {b"A", *_FAR_COLUMN.findall(xml)}))
        check_shape(file, int(place[2]), columns)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
