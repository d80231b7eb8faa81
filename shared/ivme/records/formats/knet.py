"""NIED's K-NET and KiK-net ASCII files: 17 lines of header, then counts with a scale factor."""

import re

import numpy as np

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.body import check_count, free_or_fixed
from ivme.records.formats.samples import Treatment, make_component
from ivme.records.formats.source import Source
from ivme.records.model import Component
from ivme.units import G_CM_S2, one_g_in
from ivme_messages import Message, msg

_FLAGS = re.IGNORECASE | re.MULTILINE
_FIRST = re.compile(r'^[ \t"]*Origin\s+Time\b', _FLAGS)
_STATION = re.compile(r'^[ \t"]*Station\s+Lat\.', _FLAGS)
_LAST = re.compile(r'^[ \t"]*Memo\..*', _FLAGS)
_SCALE = re.compile(rf"({facts.NUMBER}) ?\((.+)\) ?/ ?({facts.NUMBER})")
# KiK-net numbers its six channels.
_CHANNELS = {
    str(3 * place + axis + 1): (label, sensor)
    for place, sensor in enumerate(("borehole", "surface"))
    for axis, label in enumerate(("N-S", "E-W", "U-D"))
}
_NUMBERS = {
    "event_lat_deg": "Lat.",
    "event_lon_deg": "Long.",
    "depth_km": "Depth. (km)",
    "mj": "Mag.",
    "station_lat_deg": "Station Lat.",
    "station_lon_deg": "Station Long.",
    "station_elevation_m": "Station Height(m)",
}
_LARGEST_COUNT = 2**31


def detect(source: Source) -> bool:
    """Return whether the file has NIED's header lines."""
    return bool(_FIRST.search(source.head) and _STATION.search(source.head))


def read(source: Source) -> list[Component]:
    """Return the file's one component, less its mean, as NIED takes it for the header's peak."""
    last = _LAST.search(source.head)
    if last is None:
        raise InputError(msg("the K-NET header does not end in a line `Memo.`: it is damaged or cut short"))
    header = source.head[: last.end()]
    rate_hz = _positive(header, "Sampling Freq(Hz)")
    duration_s = _positive(header, "Duration Time(s)")
    per_count, unit = _scale(_value(header, "Scale Factor"))

    counts = free_or_fixed(source.text[last.end() :], header.count("\n") + 1).values
    if counts.size != (stated_npts := round(rate_hz * duration_s)):
        key = msg("{duration_s:g} s at {rate_hz:g} Hz", duration_s=duration_s, rate_hz=rate_hz)
        check_count(counts.size, stated_npts, key)
    if not counts.size or np.abs(counts).max() > _LARGEST_COUNT or (counts % 1).any():
        raise InputError(msg("the samples of a K-NET file should be whole counts: it is damaged"))
    if _ends_inside_a_field(source.text):
        raise InputError(msg("the file is cut short in the middle of its last number"))

    direction = _value(header, "Dir.").upper()
    label, sensor = _CHANNELS.get(direction, (direction, ""))
    origin, station = facts.moment(_value(header, "Origin Time")), _value(header, "Station Code")
    stated = {fact: facts.number(_value(header, key)) for fact, key in _NUMBERS.items()}
    named = {"event": f"{origin:%Y%m%d%H%M} JST" if origin else None, "sensor": sensor}
    named |= dict.fromkeys(("station", "station_code"), station)
    peak_gal = facts.number(_value(header, "Max. Acc. (gal)"))
    warnings: tuple[Message, ...] = ()
    if sensor == "borehole":
        warnings += (msg("recorded down a borehole: it is not the motion of the ground's surface"),)
    return [
        make_component(
            (counts - counts.mean()) * per_count,
            unit=source.options.unit_for(unit),
            dt_s=source.options.step_for(1 / rate_hz),
            file=source.file,
            name=label,
            metadata=facts.known({**named, **facts.dated(origin, "JST"), **stated}),
            recording=facts.recording_id(origin, station, sensor),
            processing=Treatment(corrected=False, history=(msg("removed the mean"),)),
            stated_peak_g=None if peak_gal is None else peak_gal / G_CM_S2,
            warnings=warnings,
        )
    ]


def _value(header: str, key: str) -> str:
    words = r"[ \t]*".join(map(re.escape, key.split()))
    found = re.search(rf'^[ \t"]*{words}(.*)', header, _FLAGS)
    return found[1].strip(facts.PADDING) if found else ""


def _positive(header: str, key: str) -> float:
    text = _value(header, key)
    value = facts.exact_number(text.casefold().removesuffix("hz").strip(), key)
    if value is None or not 0 < value < 1e9:
        raise InputError(
            msg("the header's {key} should be a positive number, not {text!r}", key=key, text=text[:40])
        )
    return value


def _scale(text: str) -> tuple[float, str]:
    found = _SCALE.fullmatch(text)
    full, counts = (facts.number(found[1]), facts.number(found[3])) if found else (None, None)
    if not (found and full and counts and 0 < full / counts < 1e6):
        raise InputError(
            msg(
                "the header's Scale Factor should read like '3920(gal)/6182761', not {text!r}", text=text[:40]
            )
        )
    one_g_in(found[2])
    return full / counts, found[2]


def _ends_inside_a_field(text: str) -> bool:
    """Counts are right-aligned in nine columns, so a cut one ends short of its place."""
    *_, above, last = f"\n{text[-256:]}".split("\n")
    return last[-1:].isdigit() and len(above.rstrip()) % 9 == 8 and "  " in above and len(last) % 9 != 8
