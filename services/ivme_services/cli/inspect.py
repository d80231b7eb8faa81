"""`ivme inspect`."""

import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from ivme.errors import InputError
from ivme_messages import Message, about, joined, lines_of, msg, reason, verbatim
from ivme_services.cli.display import say, say_rejected, say_warnings, worded

if TYPE_CHECKING:
    from ivme.records import Component, Header, Record

_NUMBERS = (msg("Points"), verbatim("dt (s)"), verbatim("PGA (g)"), msg("Factor"))
_HEADINGS = (msg("Record"), msg("Role"), msg("Component"), *_NUMBERS, msg("Processing"), msg("File"))
_FACTS_SHOWN: dict[str, Callable[[object], Message]] = {
    "event": verbatim,
    "station": lambda station: msg("at {station}", station=station),
    "mw": lambda mw: msg("Mw {mw}", mw=mw),
    "vs30_mps": lambda vs30: msg("Vs30 {vs30:g} m/s", vs30=vs30),
}


def register(app: typer.Typer) -> None:
    app.command("inspect")(_inspect)


def _inspect(
    paths: Annotated[list[str], typer.Argument(help="Files, folders, globs or zips.", metavar="PATH...")],
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list instead of a table.")] = False,
    units: Annotated[
        str | None, typer.Option(help="The unit of files that state none: g, m/s2, cm/s2, ...")
    ] = None,
    dt: Annotated[
        str | None, typer.Option(help="The time step of files that state none.", metavar="SECONDS")
    ] = None,
    columns: Annotated[
        str | None, typer.Option(help="What unnamed columns hold, like time,h1,h2,v; or wrapped.")
    ] = None,
    metadata: Annotated[
        str | None,
        typer.Option(help="A table of metadata, which may also name each file's role.", metavar="TABLE"),
    ] = None,
) -> None:
    """Read record files, and show their components."""
    from ivme.records import load_records
    from ivme_jobs.errors import BadInputError
    from ivme_jobs.specs import validate
    from ivme_services.sections.fields import ReadingOptions

    given = {"units": units, "dt": dt, "columns": columns}
    try:
        options = validate(ReadingOptions, {key: value for key, value in given.items() if value is not None})
    except BadInputError as error:
        faults = (msg("--{fault}", fault=fault) for fault in lines_of(reason(error)))
        raise InputError(joined("\n", faults)) from None
    records, rejected = load_records(paths, metadata, options.read_options(), keep_unpaired=True)

    if as_json:
        print(json.dumps([_described(record) for record in records], indent=2))
    elif records:
        for line in _table(records):
            say(line)
    for record in records:
        say_warnings(worded(about(record.id, warning)).replace("\n", " ") for warning in record.warnings)
    for rejection in rejected:
        say_rejected(rejection.file, rejection.reason)
    if not records:
        raise InputError(msg("no record could be read"))


def _described(record: "Record[Component]") -> dict[str, object]:
    from ivme.records.origins import factor_columns, total_factor
    from ivme.records.quality.flags import flags

    shown: tuple[str, ...] = (
        "name",
        "npts",
        "dt_s",
        "pga_g",
        "file",
        "azimuth_deg",
        "corrected",
        "highpass_hz",
        "lowpass_hz",
    )
    shown += ("direction_assumed", "flags", "history")
    headers = _headers(record)
    components = [
        {**{key: getattr(header, key) for key in shown}, "role": role, "total_factor": total_factor(header)}
        for role, header in headers.components.items()
    ]
    return {
        "id": record.id,
        "components": components,
        **factor_columns(headers),
        "flags": flags(headers),
        "metadata": record.metadata,
        "warnings": record.warnings,
    }


def _headers(record: "Record[Component]") -> "Record[Header]":
    return record.with_components({role: part.header for role, part in record.components.items()})


def _table(records: "list[Record[Component]]") -> list[str]:
    """Return plain lines that are never wrapped or cut, so that they can be searched and pasted."""
    from ivme.records.origins import total_factor

    rows, notes = [tuple(map(worded, _HEADINGS))], {}
    for record in records:
        for place, (role, part) in enumerate(record.components.items()):
            header = part.header
            numbers = (str(header.npts), msg("{dt:g}", dt=header.dt_s), msg("{pga:#.4g}", pga=header.pga_g))
            labels = (role + "?" * header.direction_assumed, header.name)
            state = (msg("{factor:.4g}", factor=total_factor(header)), _state(part), header.file)
            rows.append(("" if place else record.id, *labels, *map(worded, (*numbers, *state))))
        facts = record.metadata
        notes[len(rows) - 1] = ", ".join(
            worded(form(facts[f])) for f, form in _FACTS_SHOWN.items() if f in facts
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for index, row in enumerate(rows):
        cells = (
            cell.rjust(width) if heading in _NUMBERS else cell.ljust(width)
            for cell, width, heading in zip(row, widths, _HEADINGS, strict=True)
        )
        lines.append("  ".join(cells).rstrip().replace("\n", " "))
        if note := notes.get(index):
            lines.append(" " * (widths[0] + 2) + note)
    return lines


def _state(part: "Component") -> Message:
    header = part.header
    if header.highpass_hz:
        return (
            msg("{low:g}-{high:g} Hz", low=header.highpass_hz, high=header.lowpass_hz)
            if header.lowpass_hz
            else msg("from {highpass_hz:g} Hz", highpass_hz=header.highpass_hz)
        )
    return {True: msg("corrected"), False: msg("raw"), None: msg("not stated")}[header.corrected]
