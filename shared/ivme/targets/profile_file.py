"""A user's table of soil layers, a row each from the top down."""

import math
import re
from typing import Any

from ivme.errors import InputError
from ivme.targets.layers import Layer, Material
from ivme.targets.soil_words import ADVICE, is_weathered, material_of, special_material
from ivme.text.columns import BLANKS, Column, Sheet, read_sheet
from ivme.text.headings import Quantity, Vocabulary, meanings
from ivme.text.left_out import note_warnings, refuse_blank_rows, sentences, text_of, without_totals
from ivme.text.quantities import QUANTITIES
from ivme.text.table import Row, name_key
from ivme_messages import Message, msg, term, verbatim

_MEASURED = {
    "vs_m_s": verbatim("Vs"),
    "n60": verbatim("N60"),
    "cu_kpa": msg("the undrained strength"),
    "plasticity_index": msg("the plasticity index"),
    "water_content_pct": msg("the water content"),
}
_DEPTHS = {"thickness_m": msg("the thickness"), "top_m": msg("the top"), "bottom_m": msg("the bottom")}
_VOCABULARY = Vocabulary(
    *(QUANTITIES[name] for name in (*_DEPTHS, *_MEASURED, "material")),
    Quantity(
        "description", "soil|lithology|soil description", "type class name layer description unit", kind=str
    ),
    # These look like the columns that decide the class, and do not.
    Quantity("vp", "vp|p velocity", "wave velocity basinc boyuna", QUANTITIES["vs_m_s"].range),
    Quantity("travel_time", "h vs|h n60|h cu", "i", remarks=True),
)
_SAYS_NO = re.compile(r"0?|n|no|none|false|yok|hayir|yanlis")


def read_profile(data: bytes) -> tuple[list[Layer], list[str]]:
    """Return the layers in text or xlsx, and the headings of the columns that were not used."""
    return read_soil_table(data)[:2]


def read_soil_table(data: bytes) -> tuple[list[Layer], list[str], list[Message]]:
    """Return the layers, the headings of the unused columns, and a warning for each line that is no layer.

    A column or a line that is not understood and could change the site class is refused.
    """
    table = read_sheet(data, _VOCABULARY).table
    sheet = Sheet(without_totals(table), _VOCABULARY)
    # With a thickness or a bottom, the other depths only check it.
    depths = {name: sheet.find(name, what) for name, what in _DEPTHS.items() if sheet.all(name)}
    if not depths.keys() & {"thickness_m", "bottom_m"}:
        sheet.find("thickness_m", _DEPTHS["thickness_m"])
        raise InputError(
            msg("no column is thickness_m or bottom_m; the columns are {headings}", headings=sheet.headings)
        )
    measured = {name: sheet.find(name, what) for name, what in _MEASURED.items()}
    used = {name: column for name, column in (depths | measured).items() if column}
    material = sheet.find("material", msg("the material")) if sheet.all("material") else None
    telling = (each for each in sheet.all("description") if any(map(material_of, sheet.cells(each))))
    described = material or next(map(sheet.use, telling), None)
    refuse_blank_rows(table, msg("a layer"))

    layers, depth_m = [], 0.0
    for row in sheet.table.rows:
        values: dict[str, Any] = {}
        for name, column in used.items():
            cell = row.cells[column.index]
            if name == "plasticity_index" and name_key(cell) == "np":
                values[name] = 0.0
            elif name in _DEPTHS or cell.casefold() not in BLANKS:
                values[name] = sheet.value(row, column)
        try:
            if described:
                values["material"] = _material(row.cells[described.index], stated=described is material)
            layers.append(_layer(values, depth_m))
            _refuse_unread_soil(sheet, row, layers[-1])
        except InputError as error:
            raise InputError(msg("line {line}: {error}", line=row.line, error=error)) from None
        depth_m += layers[-1].thickness_m
    for row in sentences(sheet.table):
        if (special := special_material(text_of(row))) and all(x.material != special for x in layers):
            raise InputError(
                msg(
                    "line {line}, {row!r}, speaks of {special} soil, which can make the site ZF; give it as "
                    "a layer's material, or begin the line with # if it does not apply",
                    line=row.line,
                    row=text_of(row)[:60],
                    special=term(special),
                )
            )
    return layers, [column.heading for column in sheet.unused], note_warnings(sheet.table)


def _material(cell: str, *, stated: bool) -> Material | None:
    """A geologist's description is read for what weakens a layer. Its velocity tells if it is rock."""
    if cell.casefold() in BLANKS:
        return None
    material = material_of(cell)
    if material is None and stated:
        raise InputError(
            msg(
                "material is one of {advice}; {cell!r} has none of these words", advice=ADVICE, cell=cell[:40]
            )
        )
    return None if material == "rock" and (not stated or is_weathered(cell)) else material


def _refuse_unread_soil(sheet: Sheet, row: Row, layer: Layer) -> None:
    for column in sheet.unused:
        special = _special_in(column, row.cells[column.index])
        if special and not special_material(layer.material or ""):
            raise InputError(
                msg(
                    "the column {heading!r} speaks of {special} soil, which can make the site ZF; say so in "
                    "a column `material`, or delete this one if it does not apply",
                    heading=column.heading,
                    special=term(special),
                )
            )


def _special_in(column: Column, cell: str) -> Material | None:
    if "liquefaction" in meanings(column.heading) and not any(map(str.isdigit, cell)):
        denied = _SAYS_NO.fullmatch(name_key(cell)) or not special_material(f"liquefaction {cell}")
        return None if denied or name_key(cell).startswith(("non", "sivilasma")) else "liquefiable"
    return special_material(cell) if len(cell) > 2 else None


def _layer(values: dict[str, Any], depth_m: float) -> Layer:
    top_m, bottom_m = values.pop("top_m", depth_m), values.pop("bottom_m", None)
    if not math.isclose(top_m, depth_m, abs_tol=1e-6):
        raise InputError(
            msg(
                "the layer begins at {top_m:g} m, but those above it end at {depth_m:g} m",
                top_m=top_m,
                depth_m=depth_m,
            )
        )
    if bottom_m is not None:
        thickness_m = values.setdefault("thickness_m", bottom_m - top_m)
        if not math.isclose(thickness_m, bottom_m - top_m, abs_tol=1e-6):
            raise InputError(
                msg(
                    "a layer from {top_m:g} to {bottom_m:g} m is not {thickness_m:g} m thick",
                    top_m=top_m,
                    bottom_m=bottom_m,
                    thickness_m=thickness_m,
                )
            )
    return Layer(**values)
