"""PEER's AT2 files: a banner, a title, the quantity and its unit, NPTS and DT, then the samples."""

import re

from ivme.errors import InputError
from ivme.records.formats.body import counted_values
from ivme.records.formats.facts import number
from ivme.records.formats.lineage import Lineage
from ivme.records.formats.mentions import check_unit
from ivme.records.formats.peer_title import parse_title
from ivme.records.formats.samples import Treatment, check_time_step, make_component
from ivme.records.formats.source import Source
from ivme.records.model import Component
from ivme.records.naming.filenames import FileName, parse_file_name
from ivme.records.naming.labels import direction_of
from ivme_messages import msg, term

_HEADER_WITHIN = 4096

_FLAGS = re.IGNORECASE | re.ASCII
_ANY_BANNER = re.compile(r"\W*(?:PEER|PACIFIC ENGINEERING)\b.*STRONG.MOTION", _FLAGS)
_SIZE_LINE = re.compile(r"\bNPTS\b.*\bDT\b.*", _FLAGS)
_COUNT = r"(?P<npts>[+-]?\d{1,18})"
_STEP = r"(?P<dt>[+-]?(?:\d+(?:\.\d*|,\d+)?|[.,]\d+)(?:[ED][+-]?\d+)?)"
_SIZE_STYLES = (
    re.compile(
        rf"NPTS ?[=:] ?{_COUNT}[ ,;]*DT ?[=:] ?{_STEP} ?(?:S(?:E|ECS?|ECON?|ECONDS?)?\b.*|[,;] .*|[,;]*)",
        _FLAGS,
    ),
    re.compile(rf"{_COUNT}[,;]? {_STEP}[ ,;]+NPTS[ ,;]+DT\b.*", _FLAGS),
)
_QUANTITY = re.compile(r"\b(?:(?P<acceleration>ACCEL)|(?P<velocity>VELOC)|(?P<displacement>DISPL))", _FLAGS)
_UNIT = re.compile(
    r"(?:\bUNITS?\b(?: OF\b)? ?[:=]?|\bIN (?!UNIT)|\() ?(.+?) ?(?:[.,;] .*| FILTER.*|[.,;)]*)$", _FLAGS
)
_PEER_WORDING = re.compile(r"\bUNITS OF\b|\d[ \t,;]+NPTS[ ,;]+DT\b", _FLAGS)
_CORNER = re.compile(r"\b(HP|LP) ?= ?([\d.,]+)", _FLAGS)
_UNCORRECTED = re.compile(r"\bUN(?:CORRECTED|PROCESSED|FILTERED)\b", _FLAGS)
_NOTED = re.compile(r"WRITTEN BY IVME|NOT RECORDED|MATCHED TO A SPECTRUM|SCALED BY \d", _FLAGS)
_NO_LABEL = {"", "NA", "N/A", "-999", "999"}


def detect(source: Source) -> bool:
    """Return whether the file has PEER's banner or its line of NPTS and DT and PEER's wording."""
    head = source.text[:_HEADER_WITHIN]
    if _ANY_BANNER.match(head):
        return True
    size = _SIZE_LINE.search(head)
    return bool(size and _PEER_WORDING.search(head, 0, size.end()) and not head.startswith("#"))


def read(source: Source) -> list[Component]:
    """Return the file's one component. Velocity and displacement files are refused."""
    text = source.text
    found = _SIZE_LINE.search(text, 0, _HEADER_WITHIN)
    if found is None:
        raise InputError(
            msg("the PEER header has no line that gives NPTS and DT: it is damaged or cut short")
        )
    lines = [" ".join(line.split()) for line in text[: found.end()].split("\n")]
    *above, size_line = filter(None, lines)
    name = parse_file_name(source.file)
    unit_line = above[-1] if above else ""
    stated_unit = _acceleration_unit(unit_line, name)
    unit = source.options.unit_for(stated_unit)
    npts, dt_s = _size(size_line, len(lines))
    samples = counted_values(text[found.end() :], npts, "NPTS", first_line=len(lines))
    doubts = () if stated_unit else check_unit(above, samples, source.options)

    facts, label = parse_title(_title(above[:-1]))
    if name.rsn is not None:
        facts = {"rsn": name.rsn, **facts}
    label = _label(label, name)
    component = make_component(
        samples,
        unit=unit,
        dt_s=source.options.step_for(dt_s),
        file=source.file,
        name=label,
        metadata=facts,
        processing=_processing(above),
        warnings=doubts + name.conflict_with(label),
    )
    banners = " ".join(filter(_ANY_BANNER.match, above))
    return [Lineage.in_note(banners).restored(component) if _NOTED.search(banners) else component]


def _acceleration_unit(line: str, name: FileName) -> str | None:
    quantity = _QUANTITY.search(line)
    if quantity and quantity.lastgroup != "acceleration":
        quantity_name = term(quantity.lastgroup or "")
        raise InputError(
            msg(
                "a PEER {quantity} file, not acceleration; use the AT2 file of the record",
                quantity=quantity_name,
            )
        )
    if name.other_quantity:
        raise InputError(
            msg(
                "named as a PEER {quantity} file; if it does hold acceleration, rename it to .AT2",
                quantity=term(name.other_quantity),
            )
        )
    unit = _UNIT.search(line)
    return unit[1] if unit and (quantity or "UNIT" in line.upper()) else None


def _processing(above: list[str]) -> Treatment:
    """PEER publishes only processed records, and its older headers give the filter's corners.

    Files that Ivme writes have PEER's banner too, followed by what was done to them.
    """
    last = "".join(above[-1:])
    banners = " ".join(filter(_ANY_BANNER.match, above))
    corners = {kind.upper(): number(value) for kind, value in _CORNER.findall(f"{banners} {last}")}
    if _UNCORRECTED.search(f"{banners} {last}"):
        return Treatment(corrected=False)
    known = corners or (banners and ("LAYOUT ONLY" not in banners or "PROCESSED" in banners))
    return Treatment(True if known else None, corners.get("HP"), corners.get("LP"))


def _size(line: str, line_number: int) -> tuple[int, float]:
    match = next(filter(None, (style.fullmatch(line) for style in _SIZE_STYLES)), None)
    if match is None:
        raise InputError(
            msg(
                "line {line} should give the count and the time step in seconds, like 'NPTS= 2000, DT= .0050 "
                "SEC', not {text!r}",
                line=line_number,
                text=line[:80],
            )
        )
    dt_s = float(match["dt"].lower().replace(",", ".").replace("d", "e"))
    check_time_step(dt_s)
    return int(match["npts"]), dt_s


def _title(lines: list[str]) -> str:
    """Return the line under the banner; in a file with no banner, the line above the unit."""
    for index, line in enumerate(lines):
        if _ANY_BANNER.match(line):
            return "".join(lines[index + 1 : index + 2])
    return "".join(lines[-1:])


def _label(in_title: str, name: FileName) -> str:
    """Prefer the title's label; where that names no direction, the one that ends the file's name."""
    located = (
        in_title.isdecimal()
        and name.stem.endswith(  # `HNZ.10`, where 10 is a location code
            tuple(name.component + mark + in_title for mark in "._" if name.component[:1].isalpha())
        )
    )
    if direction_of(in_title) and not (located and len(in_title) == 2):
        return in_title
    return name.component or (name.stem if in_title.upper() in _NO_LABEL else in_title)
