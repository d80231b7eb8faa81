"""GeoNet's V1A and V2A files. A component has 16 lines of text, 10 of numbers, then its samples.

In volume 2, velocity and displacement follow the acceleration with no line between them.
"""

import math
import re

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.body import counted_values, free_or_fixed
from ivme.records.formats.samples import Treatment, make_component
from ivme.records.formats.source import Source
from ivme.records.model import Component
from ivme.records.naming.filenames import parse_file_name
from ivme.units import FloatArray, is_acceleration, one_g_in
from ivme_messages import Message, msg

_FLAGS = re.IGNORECASE | re.MULTILINE | re.ASCII
_N = facts.NUMBER
_START = re.compile(
    r'^[ \t"]*(?P<raw>Un)?corrected +accelerogram +(?P<id>\S*).*\n\W*Site +(?P<site>\w+)(?P<place>.*)', _FLAGS
)
_LAST_TEXT = re.compile(r'^[ \t"]*Displacement\b.*', _FLAGS)
_COUNT = re.compile(r"Number of points +(\d{1,18})", _FLAGS)
_STEP = re.compile(rf"at +(?:intervals +of +({_N})|({_N}) +s\w* +intervals)", _FLAGS)
_READINGS = re.compile(rf"in units of +({_N}) +(\S+)", _FLAGS)
_PEAK = re.compile(rf"Acceleration: +peak *({_N}) *(\S+)", _FLAGS)
_COMPONENT = re.compile(r'^[ \t"]*Component +(\w+)', _FLAGS)
_BAND = re.compile(rf"transition bands are *{_N} *- *({_N}) *Hz and *({_N})", _FLAGS)
_ORIGIN = re.compile(r'^[ \t"]*\d{4} +[a-z]+ +\d.*', _FLAGS)
_EPICENTRE = re.compile(r'^[ \t"]*Epicentre.*', _FLAGS)
_ANGLE = r"(\d{1,3})\s+(\d\d?)\s+(\d\d?) ?"
_PLACE = re.compile(rf"{_ANGLE}([NS])\s+{_ANGLE}([EW])", _FLAGS)
_FIGURES = {"repi_km": "Dist", "depth_km": "Depth", "mw": "Mw", "ml": "ML", "ms": "Ms", "mb": "mb"}
_WIDTH, _PER_LINE, _NUMERIC_LINES, _TEXT_WITHIN = 8, 10, 10, 4096
# Places among the header's hundred numbers, from 0.
_INTEGRAL_COUNTS, _DT = slice(34, 36), 65
_TOO_FEW = msg("a GeoNet file has three components, and this has fewer: it may be cut short")
_PRINTED_STEP_S = 0.000501


def detect(source: Source) -> bool:
    """Return whether the file begins as a GeoNet volume does."""
    return source.says("accelerogram") and bool(_START.search(source.head))


def read(source: Source) -> list[Component]:
    """Return the acceleration of each component."""
    text = source.text
    starts = list(_START.finditer(text))
    ends = [start.start() for start in starts[1:]] + [len(text)]
    return [
        _component(source, start, end, (_TOO_FEW,) if len(starts) < 3 else ())
        for start, end in zip(starts, ends, strict=True)
    ]


def _component(source: Source, start: re.Match[str], end: int, warnings: tuple[Message, ...]) -> Component:
    text = source.text
    last = _LAST_TEXT.search(text, start.start(), min(end, start.start() + _TEXT_WITHIN))
    header = text[start.start() : last.end()] if last else ""
    count, label = _COUNT.search(header), _COMPONENT.search(header)
    if not (last and count and label):
        line = text.count("\n", 0, start.start()) + 1
        raise InputError(msg("the GeoNet header at line {line} is damaged or cut short", line=line))
    numbers, samples = _numbers(text[last.end() : end], int(count[1]), text.count("\n", 0, last.end()) + 1)

    peak, readings, step = _PEAK.search(header), _READINGS.search(header), _STEP.search(header)
    unit = source.options.unit_for(readings[2] if readings else peak[2] if peak else None)
    dt_s = facts.number(step[1] or step[2]) if step else None
    # The text has three decimals, too few for 0.0025 s.
    if numbers[_DT] > 0 and (dt_s is None or abs(numbers[_DT] - dt_s) <= _PRINTED_STEP_S):
        dt_s = float(numbers[_DT])
    factor = (facts.number(readings[1]) or 0) if readings else 1
    if not 0 < factor < 1e6:
        raise InputError(
            msg("the header gives the readings in units of {factor:g}: it is damaged", factor=factor)
        )

    when = _ORIGIN.search(header)
    origin = facts.worded_moment(when[0]) if when else None
    # The id ends in the sensor's location code: 20 and 21 are two sensors.
    location = re.search(r"_(\w\w)$", start["id"])
    sensor = f"NZ.{start['site']}" + (f".{location[1]}" if location else "")
    version = "raw" if start["raw"] else ""
    band = _BAND.search(header)
    corners = (facts.number(band[1]), facts.number(band[2])) if band else (None, None)
    return make_component(
        samples * factor,
        unit=unit,
        dt_s=source.options.step_for(dt_s),
        file=source.file,
        name=label[1],
        one_of_several=True,
        metadata=_metadata(header, start) | facts.event_at(origin),
        recording=facts.recording_id(origin, sensor, version)
        or facts.slug(parse_file_name(source.file).stem),
        processing=Treatment(corrected=False) if start["raw"] else Treatment(True, *corners),
        stated_peak_g=(
            (facts.number(peak[1]) or 0) / one_g_in(peak[2]) if peak and is_acceleration(peak[2]) else None
        ),
        warnings=warnings,
    )


def _numbers(body: str, npts: int, first_line: int) -> tuple[FloatArray, FloatArray]:
    """Return the header's numbers and the acceleration. Only their lines tell the series apart."""
    lines = body.split("\n")
    rows = [at for at, line in enumerate(lines) if line.strip(facts.PADDING)]
    if len(rows) <= _NUMERIC_LINES:
        raise InputError(
            msg("the GeoNet header above line {line} has no samples: the file is cut short", line=first_line)
        )
    top = rows[_NUMERIC_LINES]
    numbers = free_or_fixed("\n".join(lines[:top]), first_line, _WIDTH).values
    if numbers.size != _NUMERIC_LINES * _PER_LINE:
        raise InputError(
            msg("the GeoNet header's table at line {line} does not have 100 numbers", line=first_line + 1)
        )
    after = rows[_NUMERIC_LINES + math.ceil(npts / _PER_LINE) :]
    series = "\n".join([*lines[top : after[0]], ""] if after else lines[top:])
    samples = counted_values(series, npts, "Number of points", first_line=first_line + top, width=_WIDTH)
    if len(after) not in (0, sum(math.ceil(count / _PER_LINE) for count in numbers[_INTEGRAL_COUNTS])):
        raise InputError(
            msg(
                "the series from line {line} are not as long as the header says: the file is damaged or cut "
                "short",
                line=first_line + top,
            )
        )
    return numbers, samples


def _metadata(header: str, start: re.Match[str]) -> facts.Facts:
    found: dict[str, str | float | None] = {
        "network": "NZ",
        **dict.fromkeys(("station", "station_code"), start["site"]),
        "station_name": header[len(start[0]) :].strip().partition("\n")[0].strip(facts.PADDING),
        **_located("station", start["place"]),
    }
    if epicentre := _EPICENTRE.search(header):
        found |= _located("event", epicentre[0])
        for fact, word in _FIGURES.items():
            figure = re.search(rf"\b{word} *({_N})", epicentre[0], _FLAGS)
            found[fact] = facts.number(figure[1]) if figure else None
    return facts.known(found)


def _located(what: str, text: str) -> facts.Facts:
    """Read `39 56 38S  176 35 04E`."""
    place = _PLACE.search(text)
    if place is None:
        return {}
    latitude, longitude = (sum(int(place[at + step]) / 60**step for step in range(3)) for at in (1, 5))
    return facts.located(what, f"{latitude:.5f}{place[4]} {longitude:.5f}{place[8]}")
