"""Text from SeismoSignal and SeismoMatch: a few lines of title over plain columns."""

import re

from ivme.records.formats import facts
from ivme.records.formats.plain import Context, read_columns
from ivme.records.formats.samples import Treatment
from ivme.records.formats.source import Source
from ivme.records.model import Component
from ivme.records.naming.filenames import parse_file_name
from ivme.records.naming.labels import direction_of

_FLAGS = re.IGNORECASE | re.MULTILINE
_EXPORT = re.compile(r"^[ \t\"]*Time Series[ \t]+(?P<version>\w+) accelerogram ?:(?P<seed>.*)", _FLAGS)
_STATION = re.compile(r"^[ \t\"]*Recording station ?:(.*)", _FLAGS)
_EVENT = re.compile(r"^[ \t\"]*The (.{1,80}?) earthquake(?: of (\w+) (\d\d?),? (\d{4}))?", _FLAGS)
_BAND = re.compile(rf"Frequency range ?: *({facts.NUMBER}) *- *({facts.NUMBER}) *Hz", _FLAGS)
# `TOLMEZZO(000)`, `YARIMCA(KOERI330)` and `090 CDMG STATION 47381`.
_LABELLED = re.compile(
    r"(?P<station>.*?) ?\((?:[A-Z ]*?)(?P<label>\d{3}|[A-Z-]+)\)|(?P<first>\d{3}) (?P<rest>.+)"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def detect(source: Source) -> bool:
    """Return whether the file has the title of an export, or of a record from the programs' library."""
    return bool(_EXPORT.search(source.head) or (_STATION.search(source.head) and _EVENT.search(source.head)))


def read(source: Source) -> list[Component]:
    """Return the acceleration. Velocity and displacement beside it are passed over."""
    export = _EXPORT.search(source.head)
    context = _exported(export, source.file) if export else _from_library(source.head)
    return read_columns(source.text, source.file, source.options, context)


def _exported(title: re.Match[str], file: str) -> Context:
    """A matched motion is named after its seed, but must not pair with the seed's other component."""
    seed = parse_file_name(title["seed"].strip(facts.PADDING))
    version = title["version"].lower()
    component = parse_file_name(file).component or seed.component
    return Context(component=component, version="" if version == "original" else version)


def _from_library(head: str) -> Context:
    event, named, band = _EVENT.search(head), _STATION.search(head), _BAND.search(head)
    station, component = named[1].strip(facts.PADDING)[:200] if named else "", ""
    if (parts := _LABELLED.fullmatch(station)) and direction_of(parts["label"] or parts["first"]):
        station, component = parts["station"] or parts["rest"], parts["label"] or parts["first"]
    found: dict[str, str | int | None] = {"event": event[1] if event else None, "station": station}
    if event and event[4]:
        found["year"] = int(event[4])
        if (month := event[2][:3].lower()) in _MONTHS:
            found["date"] = f"{event[4]}-{_MONTHS.index(month) + 1:02}-{int(event[3]):02}"
    processing = Treatment(True, facts.number(band[1]), facts.number(band[2])) if band else Treatment()
    return Context(component=component, metadata=facts.known(found), processing=processing)
