"""Excel workbooks (xlsx) as rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable

from ivme.errors import InputError
from ivme.text.compression import MAX_UNPACKED_BYTES, open_zip
from ivme_messages import msg

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
_OLE_STREAMS = tuple(name.encode("utf-16-le") for name in ("Workbook", "Book\0", "EncryptedPackage"))
_MAIN_PARTS = {"xl/workbook.xml", "xl/workbook.bin"}
_FIRST_PART = re.compile(rb"\[Content_Types\]\.xml|_rels/|docProps/|xl/")

_MAX_ROWS = 2**20
_MAX_CELLS = 20_000_000
# Sheets pack to between a fifth and a twentieth of their size.
_MAX_PACKING = 200
_SMALL_PART_BYTES = 2**22

_FORMULA = re.compile(
    rb"<c( [^<>]*)><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v>([^<]*)</v>)?</c>",
)
_NEVER_CALCULATED = b'fullCalcOnLoad="1"'


def is_workbook(data: bytes) -> bool:
    """Return whether the data is an Excel workbook, even a damaged or old one that `sheet_rows` refuses."""
    if data.startswith(_OLE):
        return any(stream in data for stream in _OLE_STREAMS)
    if not data.startswith(_ZIP):
        return False
    try:
        with open_zip(io.BytesIO(data)) as archive:
            # A zip that is cut short may end in the directory of a workbook inside it.
            whole = any(part.header_offset == 0 for part in archive.infolist())
            return whole and not _MAIN_PARTS.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        return bool(_FIRST_PART.match(data, 30)) and b"xl/" in data


def sheet_rows(data: bytes) -> list[tuple[str, list[list[str]]]]:
    """Return the name and the rows of each visible sheet that is not empty.

    Rows keep their places, and end at their last value: an empty row is `[]`. Numbers are in `repr` form,
    dates in ISO form, and a formula gives the value that was saved with it.
    """
    if data.startswith(_OLE):
        raise InputError(
            msg("an old Excel workbook (.xls), or one with a password; save it as .xlsx with no password")
        )
    try:
        _check_parts(data)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
            return _sheets(data)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        cause = " ".join(str(error).split())[:80] or type(error).__name__
        raise InputError(msg("the workbook is damaged or cut short ({cause})", cause=cause)) from None


def _check_parts(data: bytes) -> None:
    with open_zip(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if "xl/workbook.bin" in archive.namelist():
            raise InputError(msg("a binary Excel workbook (.xlsb); save it as .xlsx or as CSV"))
        size = sum(part.file_size for part in parts)
        if size > min(MAX_UNPACKED_BYTES, max(_SMALL_PART_BYTES, _MAX_PACKING * len(data))):
            raise InputError(
                msg(
                    "the workbook unpacks to {size_mib:.0f} MiB, over the limit; save the table as CSV",
                    size_mib=size / 2**20,
                )
            )
        never_calculated = _NEVER_CALCULATED in archive.read("xl/workbook.xml")
        for part in parts:
            if part.filename.startswith("xl/worksheets/") and part.filename.endswith(".xml"):
                _check_formulas(archive.read(part), never_calculated)


def _check_formulas(sheet: bytes, never_calculated: bool) -> None:
    """Refuse formulas that a program wrote and no spreadsheet calculated: they would read as blank or 0."""
    if b"</f>" not in sheet:
        return
    for found in _FORMULA.finditer(sheet):
        attributes, value = found.groups()
        if (not value and b't="str"' not in attributes) or (never_calculated and value == b"0"):
            place = re.search(rb' r="([A-Z0-9]{2,10})"', attributes)
            raise InputError(
                msg(
                    "the formula in {place} has no saved value; open the workbook in a spreadsheet program "
                    "and save it again",
                    place=place[1].decode() if place else msg("a cell"),
                )
            )


def _sheets(data: bytes) -> list[tuple[str, list[list[str]]]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    try:
        if len(book.sheetnames) < len(re.findall(rb"<(?:\w+:)?sheet ", _main_part(data))):
            raise InputError(msg("the workbook is damaged: one of its sheets is missing"))
        sheets, room = [], _MAX_CELLS
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # The stated size may be wrong.
                rows, room = _rows(sheet.iter_rows(values_only=True), room)
                if rows:
                    sheets.append((sheet.title, rows))
        return sheets
    finally:
        book.close()


def _main_part(data: bytes) -> bytes:
    with open_zip(io.BytesIO(data)) as archive:
        return archive.read("xl/workbook.xml")


def _rows(values: Iterable[tuple[object, ...]], room: int) -> tuple[list[list[str]], int]:
    """Return a sheet's rows, and how many more cells the workbook may have. A row counts as eight."""
    rows: list[list[str]] = []
    for row in values:
        room -= len(row) + 8
        if room < 0 or len(rows) == _MAX_ROWS:
            raise InputError(
                msg(
                    "the workbook spans more than {max_cells:,} cells or {max_rows:,} rows; delete the "
                    "unused rows and columns, or save the table as CSV",
                    max_cells=_MAX_CELLS,
                    max_rows=_MAX_ROWS,
                )
            )
        cells = ["" if value is None else _text(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
    while rows and not rows[-1]:
        rows.pop()
    return rows, room


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value).strip()
