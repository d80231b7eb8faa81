"""A user's table of a spectrum."""

import os
import re
from pathlib import Path
from typing import cast

from ivme.errors import InputError
from ivme.targets.interpolation import tabulated
from ivme.targets.meaning import stated, with_columns
from ivme.targets.spectrum_heading import Fact, Said, read_heading, read_title
from ivme.targets.spectrum_meaning import ask_about, deciding, meaning, name_notes
from ivme.targets.target import Direction, Target
from ivme.text import decode
from ivme.text.columns import Column, Sheet, number, only, quoted, read_sheet
from ivme.text.compression import unpack
from ivme.text.headings import Quantity, Vocabulary
from ivme.text.left_out import note_warnings, text_of
from ivme.text.quantities import QUANTITIES
from ivme.text.ranges import PLAIN
from ivme.text.workbook import is_workbook, sheet_rows
from ivme.units import one_g_in, other_quantity
from ivme_messages import Message, about, msg, os_reason, term

_VOCABULARY = Vocabulary(
    QUANTITIES["period_s"],
    QUANTITIES["damping"],
    Quantity("direction", "direction|measure|component", kind=str),
    Quantity("reduced_by_r", "reduced by r"),
    Quantity("level", "level", kind=str),
)
_NUMBERS = re.compile(r"[-+\d.,;eE\s]*\d[-+\d.,;eE\s]*")


def read_spectrum(
    data: bytes | str | os.PathLike[str],
    *,
    label: str = "table",
    units: str | None = None,
    column: str | None = None,
    damping: float | None = None,
    direction: Direction | None = None,
    reduced: bool | None = None,
    level: str | None = None,
) -> Target:
    """Read periods and accelerations from text or xlsx, in the unit of the heading or of `units`.

    `data` is the file's path or its bytes.
    `column` picks one of several spectra. Its heading, the lines around the table and the other columns say
    what the spectrum is; where they are silent, it is elastic, horizontal and at 5 %. The last four arguments
    say the same, and must agree with the table. A heading with unknown words needs the first three of those.
    """
    if isinstance(data, str | os.PathLike):
        path = Path(data).expanduser()
        try:
            data, label = path.read_bytes(), path.name if label == "table" else label
        except OSError as error:
            raise InputError(about(str(path), os_reason(error))) from None
    sheet = read_sheet(_with_header(unpack(data)), _VOCABULARY, _is_column)
    headings = {
        each: read_heading(each.heading)
        for each in sheet.columns
        if each.heading and not _VOCABULARY.knows(each.heading) and not each.heading.startswith("meta_")
    }
    if not sheet.all("period_s"):
        sheet.find("period_s", msg("the period"))
        raise InputError(
            msg(
                "no column is the period (period_s, T, periyot); the columns are {headings}",
                headings=sheet.headings,
            )
        )
    ordinate = _ordinate(sheet, headings, column)
    period, heading = _period(sheet, ordinate), headings.pop(ordinate)
    others = [said for said in headings.values() if _is_response(said)]
    unused = [each for each, said in headings.items() if not _is_response(said)]
    titles = _titles(sheet, unused)
    _require_acceleration(heading, titles)
    one_g = _one_g(heading, units)

    given = {
        "reduced": reduced,
        "direction": direction,
        "damping": damping and round(damping, 9),
        "level": level,
    }
    # A heading such as `Kadıköy (g)`, or any that the job itself names, is only a name.
    if (column is None and not heading.is_name) or heading.names_spectrum or heading.facts:
        ask_about(heading, given)
    _add_columns(sheet, heading)
    known = meaning(heading, others, titles, given)
    notes = _notes(sheet, heading, unused, known)
    notes += [
        msg("{text!r} is taken to describe the spectrum", text=text[:80])
        for text in deciding(heading, titles, known)
    ]
    plausible = QUANTITIES["sa_g"].range.times(one_g)
    target = tabulated(
        [number(sheet.table, row, period, QUANTITIES["period_s"].range) for row in sheet.table.rows],
        [number(sheet.table, row, ordinate, plausible) / one_g for row in sheet.table.rows],
        label=label,
        damping=float(known.pop("damping", 0.05)),
        direction=cast(Direction, known.pop("direction", "horizontal")),
    )
    target = with_columns(target.annotated(*(about(label, note) for note in notes), **known), sheet.table)
    target = stated(target, level=level, reduced=reduced)
    return target.annotated(*name_notes(label, target))


def _is_column(cell: str) -> bool:
    if PLAIN.fullmatch(cell):
        return False
    said = read_heading(cell)
    return _VOCABULARY.knows(cell) or (bool(said.meanings or said.facts) and _is_spectrum(said))


def _is_spectrum(said: Said) -> bool:
    """Return whether a heading is surely that of spectral accelerations."""
    plain = said.names_spectrum and not (said.unknown or said.unit or "quantity" in said.facts)
    return said.in_acceleration or plain


def _is_response(said: Said) -> bool:
    return _is_spectrum(said) or "quantity" in said.facts


def _ordinate(sheet: Sheet, headings: dict[Column, Said], name: str | None) -> Column:
    if name is not None:
        found = [each for each in headings if each.heading == name]
        found = found or [each for each in headings if each.is_called(name)]
    else:
        found = [each for each, said in headings.items() if _is_spectrum(said)] or [
            each
            for each, said in headings.items()
            if said.names_spectrum or said.meanings == {"value"} or said.facts.keys() - {"quantity"}
        ]
    if not found:
        raise InputError(_no_ordinate(sheet, headings, name))
    return only(found, msg("the spectrum"), msg("name one with `column`"))


def _no_ordinate(sheet: Sheet, headings: dict[Column, Said], name: str | None) -> Message:
    kinds = sorted({str(kind) for said in headings.values() for kind in said.facts.get("quantity", ())})
    if name:
        fault = msg("no column is named {name!r}", name=name)
    elif kinds:
        fault = msg(
            "no column is the acceleration (sa_g, Sa, Sae), and a target cannot be given as {quantity}",
            quantity=term(kinds[0]),
        )
    else:
        fault = msg("no column is the acceleration (sa_g, Sa, Sae)")
    return msg("{fault}; set `column` to one of {headings}", fault=fault, headings=sheet.headings)


def _period(sheet: Sheet, ordinate: Column) -> Column:
    """Spectra that stand side by side may each have their periods on their left."""
    periods = sheet.all("period_s")
    if len({each.heading for each in periods}) == 1:
        periods = [each for each in periods if each.index < ordinate.index][-1:] or periods
    period = only(periods, msg("the period"))
    if period.match and not period.match.usable:
        raise InputError(msg("the periods must be in seconds, not {unit!r}", unit=period.unit))
    return period


def _titles(sheet: Sheet, unused: list[Column]) -> list[Said]:
    """Read the lines around the table. A column with one value, such as a function's name, is one more."""
    lines = [text_of(row) for row in (*sheet.table.titles, *sheet.table.notes[:100])]
    for each in unused:
        if len(cells := set(sheet.cells(each)) - {""}) == 1:
            lines.append(f"{each.heading}: {cells.pop()}")
    return list(map(read_title, lines))


def _require_acceleration(heading: Said, titles: list[Said]) -> None:
    kind = other_quantity(heading.unit or "")
    if kind:
        raise InputError(
            msg(
                "the unit of {text!r} is one of {quantity}; a target is given as acceleration",
                text=heading.text,
                quantity=term(kind),
            )
        )
    for said in (heading, *(() if heading.unit or heading.names_acceleration else titles)):
        for other in said.facts.get("quantity", ()):
            raise InputError(
                msg(
                    "{text!r} speaks of {quantity}; a target is given as acceleration",
                    text=said.text[:80],
                    quantity=term(str(other)),
                )
            )


def _add_columns(sheet: Sheet, heading: Said) -> None:
    """Add to a heading what the columns `damping`, `direction` and `reduced_by_r` say."""
    found: dict[str, set[Fact]] = {"damping": set(), "direction": set(), "reduced_by_r": set()}
    for name, facts in found.items():
        for each in sheet.all(name):
            for cell, row in {row.cells[each.index]: row for row in sheet.table.rows}.items():
                if cell and name == "direction":
                    facts |= _direction(each, cell)
                elif "%" in cell:
                    facts |= read_heading(cell).facts.get("damping") or {sheet.value(row, each)}
                elif cell:
                    facts.add(round(sheet.value(row, each), 9))
        if len(facts) > 1 or (facts and heading.facts.get(name, facts) - facts - {"not vertical"}):
            first, second = sorted(map(str, facts | heading.facts.get(name, facts)))[:2]
            raise InputError(
                msg(
                    "the table's {name} is given as both {first} and {second}",
                    name=name,
                    first=first,
                    second=second,
                )
            )
    if r := found.pop("reduced_by_r"):
        found |= {"r": r, "reduced": {True}}
    for name, facts in found.items():
        if facts:
            heading.facts[name], heading.sources[name] = facts, f"{name}: {next(iter(facts))}"


def _direction(column: Column, cell: str) -> set[Fact]:
    if cell.casefold() in ("horizontal", "maximum"):
        return {cell.casefold()}
    said = read_heading(cell)
    if (said.unknown or "direction" not in said.facts) and column.is_called("direction"):
        raise InputError(
            msg(
                "the column `direction` is one of horizontal, maximum, srss, vertical, not {cell!r}",
                cell=cell[:40],
            )
        )
    return said.facts.get("direction", set())


def _notes(sheet: Sheet, heading: Said, unused: list[Column], known: dict[str, Fact]) -> list[Message]:
    notes = note_warnings(sheet.table)
    if names := [*heading.unknown, *heading.serial]:
        notes.append(
            msg("{names} in the heading is taken for a name, and not understood", names=quoted(names))
        )
    if "factor" in known:
        notes.append(
            msg(
                "the table says that its ordinates hold a factor of {factor:g}, and they are used as "
                "written, so a factor of the job or of the code comes on top of it",
                factor=known["factor"],
            )
        )
    if unused:
        notes.append(
            msg(
                "these columns are not used: {names}",
                names=", ".join(each.heading[:40] for each in unused[:20]),
            )
        )
    return notes


def _with_header(data: bytes) -> bytes:
    """Name the columns of a file that is two columns of numbers and nothing else."""
    if is_workbook(data):
        lines = ["\t".join(cells) for _, rows in sheet_rows(data) for cells in rows]
    else:
        lines = decode(data).split("\n")
    lines = [line.strip() for line in lines]
    filled = [line for line in lines if line]
    if not filled or not all(map(_NUMBERS.fullmatch, filled)):
        return data
    for gap in (r"\s*;\s*", r",?\s+", ","):
        if all(len(re.split(gap, line)) == 2 for line in filled):
            return "\n".join(["T\tSa", *(re.sub(gap, "\t", line) for line in filled)]).encode()
    raise InputError(msg("a table with no header must have two columns: the period, then the acceleration"))


def _one_g(heading: Said, units: str | None) -> float:
    sizes = [one_g_in(unit) for unit in (heading.unit, units) if unit is not None]
    if not sizes:
        raise InputError(
            msg(
                "the table does not give the unit of its accelerations; head the column `sa_g` or `Sa "
                "(m/s2)`, or set `units`, as in `units: g`"
            )
        )
    if sizes[0] != sizes[-1]:
        raise InputError(
            msg(
                "the column {text!r} is in {unit}, but `units` says {units}",
                text=heading.text,
                unit=heading.unit,
                units=units,
            )
        )
    return sizes[0]
