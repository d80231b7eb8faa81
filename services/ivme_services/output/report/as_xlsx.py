"""A result's tables as one workbook. Numbers stay numbers, and text is never a formula or a link."""

import io
import math
import re
from datetime import UTC, datetime
from typing import Any

import xlsxwriter

from ivme_services.output.report import compliance
from ivme_services.output.report.document import (
    TONES,
    Bullets,
    Document,
    Facts,
    Heading,
    Text,
    literal,
    plain,
)
from ivme_services.output.report.draft import Draft
from ivme_services.output.report.options import MAKER
from ivme_services.output.report.source import Excerpt, Source

MOST_CELLS = 250_000
"""Some seconds' work. The tables share them equally, and a small one leaves its share to the others."""
_MOST_SUITE_CELLS = 60_000
_BESIDE_A_SUITE = ("records", "candidates", "warnings", "rejected")
_MOST_CELLS_BESIDE = 8_000
"""Every selection writes its workbook, so its library's tables must not make that slow."""
_MOST_SHEETS, _MOST_COLUMNS, _LONGEST_TEXT = 100, 500, 2000


def as_xlsx(source: Source, document: Document) -> bytes:
    draft, file = Draft(source, document.language), io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        made = datetime(2000, 1, 1, tzinfo=UTC)  # so that the same result gives the same bytes
        book.set_properties({"title": document.title, "comments": MAKER, "created": made})
        cover = book.add_worksheet(draft.words.text("cover_sheet"))
        contents, taken = [], {cover.name.casefold(), "history"}
        for name, (columns, most) in _shares(source, draft.outline.layout == "suite").items():
            excerpt = source.read(name, most, columns)
            sheet = book.add_worksheet(_sheet_name(name, taken))
            _write_table(book, sheet, draft, name, excerpt)
            total = source.summary["tables"][name]
            cut = "" if excerpt.whole else draft.words.text("sheet_cut", shown=len(excerpt.rows), total=total)
            contents.append((sheet.name, f"{plain(draft.table_title(name))} ({total}). {cut}".strip()))
        for name in list(source.summary["tables"])[_MOST_SHEETS:][:1000]:
            contents.append((name, draft.words.text("sheet_left_out")))
        _write_cover(book, cover, draft, document, contents)
    return file.getvalue()


def _shares(source: Source, is_suite: bool) -> dict[str, tuple[list[str], int]]:
    """Return each table's columns, and how many of its rows there is room for."""
    rows = dict(list(source.summary["tables"].items())[:_MOST_SHEETS])
    columns = {name: source.columns(name)[:_MOST_COLUMNS] for name in rows}
    groups = [(list(rows), MOST_CELLS)]
    if is_suite:
        beside = [name for name in rows if name in _BESIDE_A_SUITE]
        groups = [
            ([name for name in rows if name not in beside], _MOST_SUITE_CELLS),
            (beside, _MOST_CELLS_BESIDE),
        ]
    room = {}
    for names, left in groups:
        for place, name in enumerate(sorted(names, key=lambda name: rows[name] * len(columns[name]))):
            width = max(1, len(columns[name]))
            room[name] = min(rows[name], left // (len(names) - place) // width)
            left -= room[name] * width
    return {name: (columns[name], room[name]) for name in rows}


def _sheet_name(table: str, taken: set[str]) -> str:
    whole = re.sub(r"[\[\]:*?/\\']", "_", plain(literal(table))) or "_"
    names = (whole[:31] if count == 1 else f"{whole[:27]} {count}" for count in range(1, 1000))
    name = next(name for name in names if name.casefold() not in taken)
    taken.add(name.casefold())
    return name


def _put(sheet: Any, row: int, column: int, text: str, look: Any = None) -> None:
    # XlsxWriter takes a string of this shape for rich text's own XML, and does not escape it.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *[look] * (look is not None))
    else:
        sheet.write_string(row, column, text, look)


def _write_table(book: Any, sheet: Any, draft: Draft, name: str, excerpt: Excerpt) -> None:
    """The first row has the titles, and the second the columns' names as in the CSV files."""
    head = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#eef1f5"})
    key = book.add_format({"font_color": "#666666", "font_size": 9, "bottom": 1, "bg_color": "#eef1f5"})
    sheet.freeze_panes(2, 1)
    for index, column in enumerate(excerpt.columns):
        _put(sheet, 0, index, plain(draft.words.name(column)), head)
        _put(sheet, 1, index, plain(literal(column)), key)
        longest = 12
        for line, row in enumerate(excerpt.rows, 2):
            value = row[column]
            if isinstance(value, bool):
                sheet.write_boolean(line, index, value)
            elif isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(line, index, value)
            elif value is not None and value == value and value != "":
                noted = column == "note" and "check" in row
                text = plain(compliance.note(draft, row) if noted else _text(draft, column, value))
                _put(sheet, line, index, text)
                longest = max(longest, len(text))
        sheet.set_column(index, index, min(max(longest, len(column)) + 2, 60))
    if not excerpt.whole:
        cut = draft.words.text("sheet_cut", shown=len(excerpt.rows), total=draft.summary["tables"][name])
        warning = book.add_format({"bold": True, "font_color": TONES["bad"][0]})
        _put(sheet, len(excerpt.rows) + 3, 0, cut, warning)
        _put(sheet, 0, len(excerpt.columns), cut, warning)


def _text(draft: Draft, column: str, value: object) -> Text:
    if isinstance(value, str) and (column == "measure" or not draft.is_worded(column, value)):
        return literal(value, longest=_LONGEST_TEXT)
    return draft.cell(column, value)


def _write_cover(
    book: Any, sheet: Any, draft: Draft, document: Document, contents: list[tuple[str, str]]
) -> None:
    wrapped = {"text_wrap": True, "valign": "top"}
    body, heading = book.add_format(wrapped), book.add_format({"bold": True, "font_color": TONES["note"][0]})
    lines: list[tuple[str, str, Any]] = [
        (document.title, "", book.add_format({"bold": True, "font_size": 14}))
    ]
    lines += [(plain(name), plain(value), body) for name, value in document.title_block if value]
    if verdict := document.verdict:
        ink, paper = TONES[verdict.tone]
        look = book.add_format(wrapped | {"bold": True, "font_color": ink, "bg_color": paper})
        lines.append((plain(verdict.headline), "\n".join(map(plain, verdict.lines)), look))
    lines += [
        ("", "", body),
        (draft.words.text("sheets"), "", heading),
        *((*each, body) for each in contents),
    ]
    waiting: list[tuple[str, str, Any]] = []
    for block in document.blocks:
        if isinstance(block, Heading):
            waiting = [("", "", body), (re.sub(r"^\d+\. ", "", plain(block.text)), "", heading)]
        elif isinstance(block, Facts):
            lines += [*waiting, *((plain(name), plain(value), body) for name, value in block.pairs)]
            waiting = []
        elif isinstance(block, Bullets):
            lines += [*waiting, *(("", plain(item), body) for item in block.items)]
            waiting = []
    sheet.set_column(0, 0, 52)
    sheet.set_column(1, 1, 100)
    sheet.hide_gridlines(2)
    for row, (name, value, look) in enumerate(lines):
        for column, text in enumerate((name, value)):
            if text:
                _put(sheet, row, column, text, look)
