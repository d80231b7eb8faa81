"""One call for every layout."""

import re
from collections.abc import Callable

from ivme.errors import InputError
from ivme.records.model import Component, Header, Metadata, Record
from ivme.records.naming.labels import Direction, direction_of
from ivme.records.writers._columns import CSI, ONE_COLUMN, SEISMOSTRUCT, TWO_COLUMNS
from ivme.records.writers._export import Export
from ivme.records.writers._opensees import write_opensees
from ivme.records.writers._sheets import write_csv, write_xlsx
from ivme.records.writers.at2 import write_at2
from ivme_messages import msg

_DATE = re.compile(r"\d\d?[/.]\d\d?[/.]\d\d(?:\d\d)?|\d{4}-\d\d-\d\d", re.ASCII)
_TIME = re.compile(r"\d\d?:?\d\d(?::\d\d(?:\.\d+)?)?", re.ASCII)


def _at2_files(export: Export) -> dict[str, bytes]:
    """The names end in the roles, which keeps h1 before h2 when the files are read again."""
    if export.unit != "g":
        raise InputError(
            msg("AT2 files are in g, which other programs take for granted; not in {unit}", unit=export.unit)
        )
    facts, files = export.record.metadata, {}
    when = _when(facts)
    in_title = ("event", "station", *["date"] * bool(when), *["time"] * (" " in when))
    for role, part in export.record.components.items():
        lineage = export.lineage(role)
        notes = ["LAYOUT ONLY; WRITTEN BY IVME", lineage.items(in_title), *lineage.words()]
        if part.header.corrected is not None:
            notes.append("PROCESSED" if part.header.corrected else "UNCORRECTED")
        corners = {"HP": part.header.highpass_hz, "LP": part.header.lowpass_hz}
        notes += (f"{name}={hz:g} Hz" for name, hz in corners.items() if hz)
        files[export.name(f"_{role.upper()}.AT2")] = write_at2(
            export.samples[role],
            export.dt_s,
            event=str(facts.get("event", "")),
            date=when,
            station=str(facts.get("station", "")),
            component=_label(role, part.header),
            note="; ".join(notes),
        )
    return files


def _when(facts: Metadata) -> str:
    date, time = str(facts.get("date", "")), str(facts.get("time", ""))
    if not _DATE.fullmatch(date):
        return ""
    return f"{date} {time}" if _TIME.fullmatch(time) else date


def _label(role: str, header: Header) -> str:
    """Return the component's own label if that gives its direction, else one that does."""
    direction = Direction(vertical=True) if role == "v" else Direction(header.azimuth_deg)
    if direction_of(header.name) == direction:
        return header.name
    if direction.azimuth_deg is not None:
        return f"{round(direction.azimuth_deg % 360, 3):g}"
    return role.upper()


_WRITERS: dict[str, Callable[[Export], dict[str, bytes]]] = {
    "at2": _at2_files,
    "one_column": ONE_COLUMN,
    "two_column": TWO_COLUMNS,
    "opensees": write_opensees,
    "sap2000": CSI,
    "etabs": CSI,
    "seismostruct": SEISMOSTRUCT,
    "csv": write_csv,
    "xlsx": write_xlsx,
}
FORMATS = tuple(_WRITERS)


def write_record(
    record: Record[Component], format: str, *, units: str = "g", scale_factor: float = 1.0
) -> dict[str, bytes]:
    """Return the record's files by name, with every component multiplied by `scale_factor`.

    The names have no folder, and are safe on Windows and Linux. Formats share names: give each a folder.
    """
    if format not in _WRITERS:
        raise InputError(
            msg("the format must be one of {names}, not {format!r}", names=", ".join(FORMATS), format=format)
        )
    return _WRITERS[format](Export.of(record, units, scale_factor))
