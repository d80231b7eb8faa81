"""AFAD's older text files: lines of `KEY : value`, then the three raw components side by side."""

import re

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.body import check_count, even_columns
from ivme.records.formats.samples import Treatment, make_component
from ivme.records.formats.source import Source
from ivme.records.model import Component
from ivme.records.naming.labels import direction_of
from ivme.units import one_g_in
from ivme_messages import msg

_BANNER = re.compile(r"^\W*STRONG\s+GROUND\s+MOTION\s+RECORDS\s+OF\s+T[UÜ]RK", re.I | re.M)
_PEAKS = re.compile(r"^.*\bPGA VALUES[ \t]*(?:\((?P<unit>[^()\n]*)\))?[ \t]*:(?P<peaks>.*)", re.I | re.M)
_PEAK = re.compile(rf"\(([^()]*)\)\s*({facts.NUMBER})")
_WIDTH = 12


def detect(source: Source) -> bool:
    """Return whether the file has the network's banner."""
    return bool(_BANNER.search(source.head))


def read(source: Source) -> list[Component]:
    """Return the components in the order of their columns."""
    lines, labels = _header(source.head)
    keys = facts.keyed_lines(lines)
    body = source.text[len("\n".join(lines)) :]
    npts = facts.count(keys.get("numberofdata"), "NUMBER OF DATA")
    columns = even_columns(body, len(labels), first_line=len(lines), field=_WIDTH)
    check_count(columns.shape[1], npts, "NUMBER OF DATA", "rows")
    # The peaks' line is the only one that names the unit.
    peaks = _PEAKS.search("\n".join(lines))
    unit = source.options.unit_for(peaks["unit"] if peaks else None)
    peak_of = {label.upper(): facts.number(v) for label, v in _PEAK.findall(peaks["peaks"] if peaks else "")}
    dt_s = source.options.step_for(facts.exact_number(keys.get("samplingintervalsec"), "SAMPLING INTERVAL"))

    origin = facts.moment(keys.get("earthquakedate", ""))
    station = keys.get("stationid", "")
    metadata = facts.known(
        {
            **facts.event_at(origin),
            **facts.located("event", keys.get("epicentercoordinates", "")),
            "depth_km": facts.number(keys.get("earthquakedepthkm")),
            **facts.magnitudes(keys.get("earthquakemagnitude", "")),
            "network": "TK",
            "station": station,
            "station_code": station,
            "station_name": keys.get("place"),
            **facts.located("station", keys.get("stationcoordinates", "")),
            "station_elevation_m": facts.number(keys.get("stationaltitudem")),
        }
    )
    start = facts.moment(keys.get("recordtime", ""))
    return [
        make_component(
            samples,
            unit=unit,
            dt_s=dt_s,
            file=source.file,
            name=label,
            metadata=metadata,
            recording=facts.recording_id(origin or start, station and f"TK.{station}", "raw"),
            start_s=start.timestamp() if start else None,
            processing=Treatment(corrected=False),
            stated_peak_g=peak / one_g_in(unit) if (peak := peak_of.get(label)) is not None else None,
        )
        for label, samples in zip(labels, columns, strict=True)
    ]


def _header(head: str) -> tuple[list[str], list[str]]:
    """Return the lines down to the one that names the columns, and those names."""
    lines = head.split("\n")
    for index, line in enumerate(lines):
        labels = re.findall(r'[^\s;,"]+', line.upper())
        if len(labels) > 1 and all(label[0].isalpha() and direction_of(label) for label in labels):
            return lines[: index + 1], labels
    raise InputError(msg("the AFAD header has no line that names the columns (N-S, E-W, U-D): it is damaged"))
