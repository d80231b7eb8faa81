"""Volume 2 files of California's CSMIP. A channel has a header, acceleration, velocity and displacement."""

import re
from datetime import datetime

from ivme.errors import InputError
from ivme.records.formats import facts, sensors
from ivme.records.formats.body import counted_values
from ivme.records.formats.samples import Treatment, make_component
from ivme.records.formats.source import Source
from ivme.records.model import Component
from ivme.records.naming.filenames import parse_file_name
from ivme.units import is_acceleration, one_g_in
from ivme_messages import msg

_FLAGS = re.IGNORECASE | re.MULTILINE | re.ASCII
_N = facts.NUMBER
_START = re.compile(r"^[ \t]*CORRECTED ACCELEROGRAM\b.{0,80}\bCHAN\b", _FLAGS)
_SERIES = re.compile(
    rf"^[ \t]*(?P<npts>\d{{1,18}}) +POINTS OF (?P<quantity>ACCEL|VELOC|DISPL)\w* DATA +EQUALLY.SPACED AT +"
    rf"(?P<dt>{_N}) +SEC(?P<rest>.*)",
    _FLAGS,
)
_END = re.compile(r"^/&", _FLAGS)
_UNIT = re.compile(r"(?:\bIN |UNITS: *)([^\s()]*[^\s().,])", _FLAGS)
_FIELD = re.compile(r"\(\d+[FE]([1-9]\d?)\.\d+\)", _FLAGS)
_CHANNEL = re.compile(r"^[ \t]*CHAN +(\d+): *(\S+(?: \S+)??)(?: DEG\w*)?(?:  .*| *| \(.*)$", _FLAGS)
_LOCATION = re.compile(r"\bLOCATION: *(.*\S)", _FLAGS)
_STATION = re.compile(r"^[ \t]*STATION (?:NO|ID)\.? *(?P<code>\S+)(?P<rest>.*)\n+(?P<name>.{0,40})", _FLAGS)
_CLOCK = r"[^:\n]*: *(\d\d?)/ ?(\d\d?)/ ?(\d{4}|\d\d),? +(\d\d?):([ \d]\d)(?:: ?(\d\d?)[.\d]*)? *([A-Z]{3})?"
_TIMES = [re.compile(key + _CLOCK, _FLAGS) for key in ("ORIGIN", "(?:START|TRIGGER) TIME")]
_HYPOCENTRE = re.compile(r"^[ \t]*HYPOCENTER.*", _FLAGS)
_MAGNITUDE = re.compile(r"\b(M[WLSBD]) ?[=:] *(\d\.\d+)", _FLAGS)
_DEPTH = re.compile(rf"\bH ?= *({_N}) ?KM", _FLAGS)
_FILTER = re.compile(r"FILTERED WITH .*?\bAT(?P<low>[\d. -]+)AND(?P<high>[\d. -]+)", _FLAGS)
_PEAK = re.compile(rf"PEAK ACCELERATION *= *({_N}) +(\S+)", _FLAGS)
_REALS = re.compile(r"^(?:[ \d.-]{10})+$", _FLAGS)
_RECORD_ID = re.compile(r"\b\w{5}-\w{5}-\d{5}\.\d\d\b")
"""The station, the recorder and the day, which a recording's channels share across files."""
_ZONE = re.compile(r"\b(?:UTC|GMT|[A-Z][SD]T)\b")
_DT_AMONG_REALS = 60
_FIRST_YEAR = 1933


def detect(source: Source) -> bool:
    """Return whether the file begins as CSMIP's Volume 2 does."""
    return bool(_START.search(source.head))


def read(source: Source) -> list[Component]:
    """Return the acceleration of each channel."""
    text = source.text
    starts = [found.start() for found in _START.finditer(text)]
    components, numbers, line = [], [], text.count("\n", 0, starts[0]) + 1
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        component, number = _channel(source, text[start:end], line)
        components.append(component)
        numbers.append(number)
        line += text.count("\n", start, end)
    return sensors.arrays_apart(components, numbers)


def _channel(source: Source, block: str, line: int) -> tuple[Component, str]:
    series = list(_SERIES.finditer(block))
    if [found["quantity"].upper() for found in series].count("ACCEL") != 1:
        raise InputError(
            msg("the channel at line {line} does not have one acceleration series: it is damaged", line=line)
        )
    accel = next(found for found in series if found["quantity"].upper() == "ACCEL")
    header = block[: min(accel.start(), 8192)]
    closing = _END.search(block, accel.end())
    if closing is None and len(series) > 1:
        raise InputError(
            msg("the channel at line {line} has no closing line `/&`: the file is cut short", line=line)
        )
    following = [found.start() for found in (*series, closing) if found and found.start() > accel.end()]
    field = _FIELD.search(accel["rest"])
    samples = counted_values(
        block[accel.end() : min(following, default=len(block))],
        int(accel["npts"]),
        "POINTS OF ACCEL DATA",
        first_line=line + block.count("\n", 0, accel.end()),
        width=int(field[1]) if field else 10,
    )
    peak, stated = _PEAK.search(header), _UNIT.search(accel["rest"])
    unit = source.options.unit_for(stated[1] if stated else peak[2] if peak else None)
    dt_s = source.options.step_for(_time_step(facts.number(accel["dt"]) or 0, header))

    channel = _CHANNEL.search(header)
    if channel is None:
        raise InputError(
            msg("the channel at line {line} has no line like `Chan 1: 90 Deg`: it is damaged", line=line)
        )
    found = _LOCATION.search(header)
    location = " ".join(found[1].split()) if found else ""
    metadata, when = _metadata(header)
    recording = facts.recording_id(when, str(metadata.get("station_code", "")), location)
    if recording is None and (record := _RECORD_ID.search(header)):
        recording = facts.slug(record[0], location)
    component = make_component(
        samples,
        unit=unit,
        dt_s=dt_s,
        file=source.file,
        name=channel[2],
        metadata=metadata | facts.known({"sensor": location}),
        recording=recording or facts.slug(parse_file_name(source.file).stem, location),
        processing=_processing(header),
        stated_peak_g=_peak_g(peak),
        warnings=sensors.location_doubts(location),
    )
    return component, channel[1]


def _time_step(printed_s: float, header: str) -> float:
    """The text has three decimals, too few for 0.0025 s. The header's table of reals has more."""
    rows = [row for row in _REALS.findall(header) if "." in row]
    cells = [row[at : at + 10] for row in rows for at in range(0, len(row), 10)]
    precise_s = facts.number("".join(cells[_DT_AMONG_REALS : _DT_AMONG_REALS + 1]))
    return precise_s if precise_s and abs(precise_s - printed_s) <= 0.000501 else printed_s


def _peak_g(peak: re.Match[str] | None) -> float | None:
    if peak and is_acceleration(peak[2]):
        return (facts.number(peak[1]) or 0) / one_g_in(peak[2])
    return None


def _processing(header: str) -> Treatment:
    """Older filters are given as ramps, of which the inner ends bound the band that is kept whole."""
    band = _FILTER.search(header)
    if band is None:
        return Treatment(corrected=True)
    low, high = ([facts.number(end) for end in band[side].split("-")] for side in ("low", "high"))
    return Treatment(True, low[-1], high[0])


def _metadata(header: str) -> tuple[facts.Facts, datetime | None]:
    lines = [line for line in header.split("\n") if line.strip()]
    title = "".join(lines[2:3]).strip().split("  ")[0]
    when, zone = _when(header)
    unnamed = title.casefold().startswith(("rcrd of", "record of"))
    found: dict[str, str | float | None] = {
        "event": title if not unnamed else f"{when:%Y%m%d%H%M}" if when else None,
        **facts.dated(when, zone),
    }
    if station := _STATION.search(header):
        found |= {"station": station["name"].strip() or station["code"], "station_code": station["code"]}
        found |= facts.located("station", station["rest"])
    if hypocentre := _HYPOCENTRE.search(header):
        depth = _DEPTH.search(hypocentre[0])
        found |= facts.located("event", hypocentre[0])
        found["depth_km"] = facts.number(depth[1]) if depth else None
        found |= {kind.lower(): float(value) for kind, value in _MAGNITUDE.findall(hypocentre[0])}
    return facts.known(found), when


def _when(header: str) -> tuple[datetime | None, str]:
    """Return the origin time, or else the time of the first sample, and its zone unless that is UTC."""
    found = next(filter(None, (pattern.search(header) for pattern in _TIMES)), None)
    if found is None:
        # The oldest files have only the earthquake's time, in words, on their fourth line.
        line = "".join([line for line in header.split("\n") if line.strip()][3:4])
        named = _ZONE.search(line)
        when = facts.worded_moment(line) if re.search(r"\d:\d\d|\d{4}\D+\d{4}", line) else None
        return when, named[0] if named and named[0] not in ("UTC", "GMT") else ""
    month, day, year, hour, minute, second = (int(part or 0) for part in found.groups()[:6])
    if year < 100:
        year = _FIRST_YEAR + (year - _FIRST_YEAR) % 100
    zone = (found[7] or "").upper()
    when = facts.moment(f"{year}/{month}/{day} {hour:02}:{minute:02}:{second:02}")
    return when, "" if zone in ("UTC", "GMT") else zone
