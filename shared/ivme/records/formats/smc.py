"""The USGS's SMC files: 11 lines of text, 48 integers, 50 reals, comments, then samples in cm/s²."""

import re
from datetime import datetime, timedelta

from ivme.errors import InputError
from ivme.records.formats import facts, sensors
from ivme.records.formats.body import counted_values
from ivme.records.formats.samples import Treatment, make_component
from ivme.records.formats.source import Source
from ivme.records.formats.times import Sampling, sampling_of
from ivme.records.model import Component
from ivme.records.naming.labels import Direction
from ivme.text.numbers import parse_numbers
from ivme.units import G_CM_S2
from ivme_messages import Message, msg, term

_KINDS = (
    r"0 UNKNOWN|1 UNCORRECTED ACCELEROGRAM|2 CORRECTED ACCELEROGRAM|3 VELOCITY|4 DISPLACEMENT"
    r"|5 RESPONSE SPECTRA|6 FOURIER AMPLITUDE"
)
_FLAGS = re.IGNORECASE | re.MULTILINE
_FIRST = re.compile(rf"^[ \t]*({_KINDS})", _FLAGS)
_FIRST_BYTES = re.compile(_KINDS.encode())
_INTEGERS = re.compile(r"^[ \t]*-?\d+(?:[ \t]+-?\d+){7}[ \t]*$", _FLAGS | re.ASCII)
_NEXT_LINE = re.compile(r"\s*\S.*")
_COMMENTS = re.compile(r"(?:\s*+\|.*+)*+")
_EVENT = re.compile(r"^[ \t]*(\d{4}) +(\d\d?) +(\d\d?) +(\d\d)(\d\d)(.*)", _FLAGS | re.ASCII)
_STATION = re.compile(r"station *=(.*?)component *=(.*)", _FLAGS)
_TEXT_BYTES = 11 * 82
_NUMERIC_LINES = 16
_NO_INTEGER, _NO_REAL = -32768, 1e38
_STRUCTURES = {1: sensors.BUILDING, 2: sensors.BRIDGE, 3: sensors.DAM}
_DAMAGED = msg("the SMC header does not have 48 integers and 50 reals: it is damaged or cut short")
# Places in the two tables, counted from 1 as the format's description does.
_YEAR, _DAY, _HOUR, _MINUTE = 2, 3, 4, 5
_FROM_UP, _AZIMUTH, _COUNT, _PROBLEM, _STRUCTURE = 13, 14, 17, 18, 19
_RATE, _GREATEST, _LEAST = 2, 30, 32
_REAL_FACTS = {
    "event_lat_deg": 3,
    "event_lon_deg": 4,
    "depth_km": 5,
    "mw": 6,
    "ms": 7,
    "ml": 8,
    "station_lat_deg": 11,
    "station_lon_deg": 12,
    "station_elevation_m": 13,
    "repi_km": 17,
}


def detect(source: Source) -> bool:
    """Return whether the file has an SMC first line."""
    if _FIRST_BYTES.match(source.data):
        return True
    return bool(_FIRST.search(source.head, 0, _TEXT_BYTES) and _INTEGERS.search(source.head))


def read(source: Source) -> list[Component]:
    """Return the file's one component. Files of other quantities are refused."""
    data = source.data
    if _FIRST_BYTES.match(data):  # Some files pad their text lines with zero bytes.
        data = data[:_TEXT_BYTES].replace(b"\0", b" ") + data[_TEXT_BYTES:]
    text = Source(data, source.file, source.options).text
    first = _FIRST.search(text)
    kind = first[1].lower() if first else "0 unknown"
    if kind[0] not in "12":
        raise InputError(
            msg("an SMC file whose content is {kind}, not an acceleration history", kind=term(kind[2:]))
        )
    titles, integers, reals, end = _header(text)
    values = counted_values(
        text[end:], int(integers.get(_COUNT, 0)), "integer 17", first_line=text.count("\n", 0, end) + 1
    )
    if rate_hz := reals.get(_RATE):
        sampling = Sampling(source.options.step_for(1 / rate_hz))
    elif values.size % 2 or values.size < 4:
        raise InputError(msg("the SMC header gives no sampling rate, and the values are not pairs"))
    else:  # As digitised from film: each sample follows its time.
        sampling, values = sampling_of(values[0::2], None, source.options), values[1::2]

    named = _STATION.search(titles)
    station, label = (named[1].strip(), named[2].strip()) if named else ("", "")
    when, event = _event(titles, integers)
    stated = {fact: reals.get(place) for fact, place in _REAL_FACTS.items()}
    peaks = [abs(reals[place]) for place in (_GREATEST, _LEAST) if place in reals]
    corrected = kind[0] == "2"
    direction = _direction(integers)
    if direction and not label:
        label = "up" if direction.vertical else f"{direction.azimuth_deg:g}"
    return [
        make_component(
            sampling.even(values),
            unit=source.options.unit_for("cm/s2"),
            dt_s=sampling.dt_s,
            file=source.file,
            name=label or "unnamed",
            metadata=facts.known({"event": event, **facts.dated(when), "station": station, **stated}),
            direction=direction,
            recording=facts.recording_id(when, station, "" if corrected else "raw"),
            processing=Treatment(corrected, history=sampling.history),
            stated_peak_g=max(peaks) / G_CM_S2 if len(peaks) == 2 else None,
            warnings=sampling.warnings + _doubts(integers),
        )
    ]


def _header(text: str) -> tuple[str, dict[int, float], dict[int, float], int]:
    """Return the text lines, the defined integers and reals by their places, and where the samples begin."""
    start = _INTEGERS.search(text, 0, 4 * _TEXT_BYTES)
    if start is None:
        raise InputError(_DAMAGED)
    end = start.start()
    for _ in range(_NUMERIC_LINES):
        line = _NEXT_LINE.match(text, end)
        if line is None:
            raise InputError(_DAMAGED)
        end = line.end()
    first_line = text.count("\n", 0, start.start()) + 1
    table = text[start.start() : end]
    numbers = parse_numbers(table, decimal_comma="." not in table, first_line=first_line).values.tolist()
    if len(numbers) != 98:
        raise InputError(_DAMAGED)
    integers = {at: n for at, n in enumerate(numbers[:48], 1) if n != _NO_INTEGER and abs(n) < 1e10}
    reals = {at: n for at, n in enumerate(numbers[48:], 1) if abs(n) < _NO_REAL}
    comments = _COMMENTS.match(text, end)
    return text[: start.start()], integers, reals, comments.end() if comments else end


def _event(titles: str, integers: dict[int, float]) -> tuple[datetime | None, str]:
    """Return the earthquake's time and name. Without its line of text, the time is the recording's."""
    if line := _EVENT.search(titles):
        return facts.moment(f"{line[1]}/{line[2]}/{line[3]} {line[4]}:{line[5]}"), line[6]
    year, day, hour, minute = (integers.get(place, 0) for place in (_YEAR, _DAY, _HOUR, _MINUTE))
    new_year = facts.moment(f"{year:.0f}/1/1 {hour:02.0f}:{minute:02.0f}")
    return (new_year + timedelta(day - 1) if new_year and 1 <= day <= 366 and year < 9999 else None), ""


def _direction(integers: dict[int, float]) -> Direction | None:
    if integers.get(_FROM_UP) in (0, 180):
        return Direction(vertical=True)
    if integers.get(_FROM_UP) == 90 and 0 <= integers.get(_AZIMUTH, -1) <= 360:
        return Direction(integers[_AZIMUTH] % 360)
    return None


def _doubts(integers: dict[int, float]) -> tuple[Message, ...]:
    doubts = []
    if integers.get(_PROBLEM) == 1:
        doubts.append(sensors.FLAGGED)
    if structure := _STRUCTURES.get(int(integers.get(_STRUCTURE, 0))):
        doubts.append(sensors.recorded_at(structure))
    return tuple(doubts)
