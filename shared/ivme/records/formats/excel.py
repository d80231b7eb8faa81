"""Excel workbooks, each sheet read as plain columns."""

import re
from dataclasses import replace

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.grid import NoNumbersError
from ivme.records.formats.info import is_info, read_info
from ivme.records.formats.plain import Context, read_columns
from ivme.records.formats.source import Source, plainly
from ivme.records.model import Component
from ivme.records.naming.filenames import parse_file_name
from ivme.records.naming.labels import direction_of
from ivme.text.workbook import is_workbook, sheet_rows
from ivme_messages import joined, msg

_INFO_SHEET = "Info"
_WITH_COMMA = re.compile(r"[+-]?\d*,\d+(?:[eE][+-]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)


def detect(source: Source) -> bool:
    """Return whether the data is a workbook."""
    return is_workbook(source.data)


def read(source: Source) -> list[Component]:
    """Return the components of every sheet. One sheet of numbers that cannot be read is a warning."""
    sheets, faults = {}, {}
    tables = dict(sheet_rows(source.data))
    described = "".join(": ".join(row) + "\n" for row in tables.get(_INFO_SHEET, ())).encode(errors="replace")
    info = read_info(described, msg("the sheet {name}", name=_INFO_SHEET)) if is_info(described) else None
    for sheet, rows in tables.items():
        if info and sheet == _INFO_SHEET:
            continue
        context = Context(component=sheet if direction_of(sheet) and not sheet.isdigit() else "", info=info)
        try:
            sheets[sheet] = read_columns(plainly(_as_text(rows)), source.file, source.options, context)
        except NoNumbersError:
            continue
        except InputError as error:
            faults[sheet] = msg("sheet {sheet!r}: {error}", sheet=sheet, error=error)
    if not sheets:
        raise InputError(joined("; ", list(faults.values())[:3]) or msg("no sheet has a column of numbers"))

    stem = parse_file_name(source.file).stem
    passed = tuple(msg("passed over {fault}", fault=fault) for fault in faults.values())
    components = []
    for sheet, parts in sheets.items():
        for part in parts:
            header = replace(part.header, warnings=part.header.warnings + passed)
            if len(sheets) > 1:
                recording, name = _identity(sheet, part, stem, alone=len(parts) == 1)
                header = replace(header, recording=recording, name=name)
            components.append(Component(header, part.accel_g))
    return components


def _identity(sheet: str, part: Component, stem: str, *, alone: bool) -> tuple[str, str]:
    """Sheets named for directions are one recording. Any other sheet is its own."""
    name = part.header.name
    if alone:
        return facts.slug(stem, "" if name == sheet else sheet), sheet if name == stem else name
    column = (part.header.recording or "").removeprefix(facts.slug(stem))
    return facts.slug(stem, sheet, column), name


def _as_text(rows: list[list[str]]) -> str:
    """Numbers pasted in with decimal commas stay text in a sheet, beside real numbers."""
    pasted = [cell for row in rows for cell in row if "," in cell and _WITH_COMMA.fullmatch(cell)]
    decimals = set(pasted) if not all(map(_MAYBE_THOUSANDS.fullmatch, pasted)) else set()
    if pasted and not decimals:
        raise InputError(
            msg("the text {text!r} could be a decimal or thousands; make the cell a number", text=pasted[0])
        )
    return "".join(
        "\t".join(cell.replace(",", ".") if cell in decimals else " ".join(cell.split()) for cell in row)
        + "\n"
        for row in rows
    )
