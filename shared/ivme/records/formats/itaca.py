"""ITACA's older text, as in RESORCE (`16853_H1.cor.acc`): ten lines of header, then five samples a line."""

import re

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.body import counted_values
from ivme.records.formats.samples import Treatment, make_component
from ivme.records.formats.source import Source
from ivme.records.model import Component
from ivme.records.naming.filenames import parse_file_name
from ivme.units import is_acceleration, one_g_in, other_quantity
from ivme_messages import msg, term

_FLAGS = re.IGNORECASE | re.MULTILINE
_OWN_KEYS = ("event date & time", "station code / name", "filter cut-off frequency (hz)")
_SERIES = re.compile(r"^\W*(?P<quantity>[a-z]+) +time +series +in +(?P<unit>.*)", _FLAGS)
_PEAK = re.compile(rf"^\W*PGA *\(([^()\n]+)\)[ \t]*:[ \t]*({facts.NUMBER})", _FLAGS)
_BAND = re.compile(rf"({facts.NUMBER}) *- *({facts.NUMBER})")
_RAW = re.compile(r"\b(?:un|not )(?:process|correct|filter)ed|^(?:none|raw)\b", re.IGNORECASE)
_WIDTH = 14


def detect(source: Source) -> bool:
    """Return whether the file has at least two of the layout's own keys, and its line above the samples."""
    return sum(map(source.says, _OWN_KEYS)) >= 2 and bool(_SERIES.search(source.head))


def read(source: Source) -> list[Component]:
    """Return the file's one component. Velocity and displacement files are refused."""
    series = _SERIES.search(source.head)
    assert series is not None
    header, unit = source.head[: series.end()], series["unit"].strip(facts.PADDING)
    if not series["quantity"].casefold().startswith("acc") or other_quantity(unit):
        quantity = other_quantity(unit) or series["quantity"].casefold()[:20]
        raise InputError(
            msg(
                "an ITACA {quantity} file, not an acceleration history; use the `.acc` file",
                quantity=term(quantity),
            )
        )
    lines = header.split("\n")
    keys = facts.keyed_lines(lines)
    npts = facts.count(keys.get("numberofdata"), "Number of Data")
    samples = counted_values(
        source.text[series.end() :], npts, "Number of Data", first_line=len(lines), width=_WIDTH
    )

    name = parse_file_name(source.file)
    label = keys.get("orientation") or name.component or name.stem
    origin = facts.moment(keys.get("eventdatetime", ""))
    code, _, station = (part.strip() for part in keys.get("stationcodename", "").partition("/"))
    network = keys.get("network", "").partition(" (")[0]
    named = {"network": network, "station": code or station, "station_code": code, "station_name": station}
    processing = _processing(keys)
    peak = _PEAK.search(header)
    return [
        make_component(
            samples,
            unit=source.options.unit_for(unit),
            dt_s=source.options.step_for(facts.exact_number(keys.get("timeincrements"), "Time Increment")),
            file=source.file,
            name=label,
            metadata=facts.known({**facts.event_at(origin), **named}),
            recording=facts.recording_id(origin, code or station, "raw" * (processing.corrected is False)),
            processing=processing,
            stated_peak_g=(
                (facts.number(peak[2]) or 0) / one_g_in(peak[1])
                if peak and is_acceleration(peak[1])
                else None
            ),
            warnings=name.conflict_with(label),
        )
    ]


def _processing(keys: dict[str, str]) -> Treatment:
    if _RAW.search(keys.get("processinginfo", "")):
        return Treatment(corrected=False)
    band = _BAND.match(keys.get("filtercutofffrequencyhz", ""))
    if band and facts.number(band[1]):
        return Treatment(True, facts.number(band[1]), facts.number(band[2]))
    return Treatment()
