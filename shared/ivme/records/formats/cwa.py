"""Text from Taiwan's CWA, formerly CWB: lines of `#Key: value`, then the time and three raw components."""

import re
from datetime import datetime, timedelta

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.body import even_columns, roughly_counted
from ivme.records.formats.samples import Treatment, make_component
from ivme.records.formats.source import Source
from ivme.records.formats.times import sampling_of
from ivme.records.model import Component
from ivme.records.naming.filenames import parse_file_name
from ivme.records.naming.labels import direction_of
from ivme.units import one_g_in, other_quantity
from ivme_messages import msg, term

_FLAGS = re.IGNORECASE | re.MULTILINE
_KEY_LINE = re.compile(r'^[ \t"]*#.*', _FLAGS)
_SEQUENCE = re.compile(r'^[ \t"]*# *DataSequence *:', _FLAGS)
_FIELD = re.compile(r"\d*F([1-9]\d?)[.,]\d", _FLAGS)
_ZONE = re.compile(r"\((?:GMT|UTC?) ?([+-]\d\d?)?(?::00)?\)", _FLAGS)
_UNIT_NOTE = re.compile(r"[.,;]? *DCoffset.*|\. .*|\.$", _FLAGS)
_NUMBERS = {
    "event_lat_deg": "epicenterlatituden",
    "event_lon_deg": "epicenterlongitudee",
    "depth_km": "depthkm",
    "ml": "magnitudeml",
    "mw": "magnitudemw",
    "station_lat_deg": "stationlatituden",
    "station_lon_deg": "stationlongitudee",
}


def detect(source: Source) -> bool:
    """Return whether the file has the header's line that names the columns."""
    return source.says("datasequence") and bool(_SEQUENCE.search(source.head))


def read(source: Source) -> list[Component]:
    """Return the components in the order of their columns."""
    end = [line.end() for line in _KEY_LINE.finditer(source.head)][-1]
    header = source.head[:end]
    lines = header.split("\n")
    keys = facts.keyed_lines(lines)
    stated_unit = _UNIT_NOTE.sub("", keys.get("amplitudeunit", ""))
    if quantity := other_quantity(stated_unit):
        raise InputError(
            msg(
                "a CWA {quantity} file, not an acceleration history; use an accelerometer's file",
                quantity=term(quantity),
            )
        )
    unit = source.options.unit_for(stated_unit)

    labels = _labels(keys.get("datasequence", ""))
    field = _FIELD.match(keys.get("data", ""))
    times_s, *columns = even_columns(
        source.text[end:], 1 + len(labels), first_line=len(lines), field=int(field[1]) if field else 10
    )
    rate_hz = facts.exact_number(keys.get("sampleratehz"), "SampleRate")
    sampling = sampling_of(times_s, 1 / rate_hz if rate_hz else None, source.options)
    warnings = sampling.warnings
    if length_s := facts.number(keys.get("recordlengthsec")):
        stated = round(min(length_s / sampling.dt_s, 1e18))
        # Some files have a row for each end of the length.
        warnings += roughly_counted(times_s.size - (times_s.size == stated + 1), stated, "RecordLength")

    origin, _ = _moment(header, "Origin ?Time")
    start, zoned = _moment(header, "Start ?Time")
    station = keys.get("stationcode", "")
    metadata = facts.known(
        {
            **(facts.event_at(origin) or facts.dated(start)),
            **{fact: facts.number(keys.get(key)) for fact, key in _NUMBERS.items()},
            **dict.fromkeys(("station", "station_code"), station),
            "station_name": keys.get("stationname"),
        }
    )
    recording = facts.recording_id(origin or start, station, "raw") or parse_file_name(source.file).stem
    return [
        make_component(
            sampling.even(samples),
            unit=unit,
            dt_s=sampling.dt_s,
            file=source.file,
            name=label,
            metadata=metadata,
            recording=facts.slug(recording),
            start_s=start.timestamp() if start and zoned else None,
            processing=Treatment(corrected=False, history=sampling.history),
            stated_peak_g=_peak_g(keys.get(f"amplitudemax{label.casefold()}", ""), unit),
            warnings=warnings,
        )
        for label, samples in zip(labels, columns, strict=True)
    ]


def _labels(sequence: str) -> list[str]:
    """Read `Time U(+); N(+); E(+)`."""
    first, *labels = re.findall(r'[^\s;,"]+', re.sub(r"\([^()]*\)", " ", sequence)) or [""]
    if first.casefold() != "time" or not labels or not all(map(direction_of, labels)):
        raise InputError(
            msg(
                "the header's DataSequence should read like 'Time U(+); N(+); E(+)', not {sequence!r}",
                sequence=sequence[:60],
            )
        )
    return labels


def _moment(header: str, key: str) -> tuple[datetime | None, bool]:
    """Return a time, and whether its key names a zone, from which it is then moved to UTC."""
    line = re.search(rf"# *{key} *(\([^()\n]*\))? *:(.*)", header, _FLAGS)
    when = facts.moment(re.sub(r"(?<=\d)-(?=\d\d?:)", " ", line[2])) if line else None
    zone = _ZONE.fullmatch(line[1] or "") if line else None
    if when and zone and 1 < when.year < 9999:
        return when - timedelta(hours=int(zone[1] or 0)), True
    return when, False


def _peak_g(extremes: str, unit: str) -> float | None:
    """Read `4.127~ -4.307`."""
    sizes = [abs(value) for value in map(facts.number, extremes.split("~")) if value is not None]
    return max(sizes) / one_g_in(unit) if len(sizes) == 2 else None
