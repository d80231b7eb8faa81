"""A record as one table for a spreadsheet, with its description apart. Text is never a formula."""

import csv
import datetime
import io
import math
import zipfile
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from ivme.errors import InputError
from ivme.records.writers._export import Export
from ivme.records.writers._names import one_line
from ivme_messages import msg

_LAYOUT = "time in s, then a column of acceleration for each component; a shorter one ends in blanks"
_SHEET_ROWS = 2**20
_CREATED = datetime.datetime(2000, 1, 1)  # Fixed, so that a record always gives the same bytes.


def _header(export: Export) -> list[str]:
    return ["time (s)", *(f"{role} ({export.unit})" for role in export.samples)]


def _times(export: Export) -> Sequence[str]:
    return export.times(max(samples.size for samples in export.samples.values()))


def write_csv(export: Export) -> dict[str, bytes]:
    columns = map(export.numbers, export.samples)
    facts = ([_inert(name), _inert(value)] for name, value in export.facts(_LAYOUT))
    return {
        export.name(".csv"): _csv([_header(export), *zip_longest(_times(export), *columns)]).encode(),
        # Without the byte-order mark, Excel garbles Turkish letters.
        export.name("_info.csv"): _csv([["name", "value"], *facts], quoted=True).encode("utf-8-sig"),
    }


def _csv(rows: Iterable[Iterable[object]], *, quoted: bool = False) -> str:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC if quoted else csv.QUOTE_MINIMAL).writerows(rows)
    return text.getvalue()


def _inert(value: str | float | int) -> str | float | int:
    """Put an apostrophe before what would run as a formula, also where Excel parts cells at semicolons."""
    if not isinstance(value, str):
        return value
    pieces = one_line(value).split(";")
    return ";".join(
        f"'{piece}" if piece.lstrip(' "').startswith(tuple("=+-@")) else piece for piece in pieces
    )


def write_xlsx(export: Export) -> dict[str, bytes]:
    import xlsxwriter

    times = _times(export)
    if len(times) >= _SHEET_ROWS:
        raise InputError(
            msg("{record} has more samples than a sheet has rows; write it as CSV", record=export.record.id)
        )
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        motion, info = book.add_worksheet("Motion"), book.add_worksheet("Info")
        motion.write_row(0, 0, _header(export))
        motion.write_number(len(times), 0, 0)  # fixes the sheet's stated size; the row is replaced
        motion.freeze_panes(1, 0)
        motion.set_column(0, 3, 16)
        info.set_column(0, 1, 40)
        for row, fact in enumerate(export.facts(_LAYOUT)):
            for column, value in enumerate(fact):
                if isinstance(value, str) or not math.isfinite(value):
                    # XlsxWriter would copy `<r>...</r>` into the file as markup.
                    info.write_string(row, column, one_line(str(value)).replace("</r>", "</r> "))
                else:
                    info.write_number(row, column, value)
    columns = [times, *map(export.numbers, export.samples)]
    return {export.name(".xlsx"): _with_numbers(buffer, columns)}


def _with_numbers(workbook: io.BytesIO, columns: list[Sequence[str]]) -> bytes:
    """Put the samples in the first sheet as markup: XlsxWriter takes ten times as long, cell by cell."""
    cells = [
        [f'<c r="{letter}{row}"><v>{value}</v></c>' for row, value in enumerate(column, 2)]
        for letter, column in zip("ABCD", columns, strict=False)
    ]
    rows = (
        f'<row r="{n}">{"".join(row)}</row>' for n, row in enumerate(zip_longest(*cells, fillvalue=""), 2)
    )
    result = io.BytesIO()
    with zipfile.ZipFile(workbook) as source, zipfile.ZipFile(result, "w") as target:
        for member in source.infolist():
            data = source.read(member)
            if member.filename == "xl/worksheets/sheet1.xml":
                head, tail = data.index(b"</row>") + len(b"</row>"), data.index(b"</sheetData>")
                data = data[:head] + "".join(rows).encode() + data[tail:]
            target.writestr(member, data, compresslevel=1)
    return result.getvalue()
