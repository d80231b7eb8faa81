"""`ivme inspect`."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from ivme.errors import InputError
from ivme_messages import msg

if TYPE_CHECKING:
    from ivme.records import Component, Header, Record

_HEADINGS = ("Record", "Role", "Component", "Points", "dt (s)", "PGA (g)", "Factor", "Processing", "File")
_RIGHT_ALIGNED = {"Points", "dt (s)", "PGA (g)", "Factor"}
_FACTS_SHOWN = {"event": "{}", "station": "at {}", "mw": "Mw {}", "vs30_mps": "Vs30 {:g} m/s"}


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
    from ivme_services.cli.display import say
    from ivme_services.sections.fields import ReadingOptions

    given = {"units": units, "dt": dt, "columns": columns}
    try:
        options = validate(ReadingOptions, {key: value for key, value in given.items() if value is not None})
    except BadInputError as error:
        raise InputError("\n".join(f"--{fault}" for fault in str(error).split("\n"))) from None
    records, rejected = load_records(paths, metadata, options.read_options(), keep_unpaired=True)

    if as_json:
        print(json.dumps([_described(record) for record in records], indent=2))
    elif records:
        for line in _table(records):
            say(line)
    for record in records:
        for warning in record.warnings:
            say(f"Warning: {record.id}: {warning}".replace("\n", " "), error=True)
    for rejection in rejected:
        say(f"Rejected: {rejection.file}: {rejection.reason}".replace("\n", " "), error=True)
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

    rows, notes = [_HEADINGS], {}
    for record in records:
        for place, (role, part) in enumerate(record.components.items()):
            header = part.header
            numbers = (str(header.npts), f"{header.dt_s:g}", f"{header.pga_g:#.4g}")
            labels = (role + "?" * header.direction_assumed, header.name)
            state = (f"{total_factor(header):.4g}", _state(part), header.file)
            rows.append(("" if place else record.id, *labels, *numbers, *state))
        facts = record.metadata
        notes[len(rows) - 1] = ", ".join(
            form.format(facts[f]) for f, form in _FACTS_SHOWN.items() if f in facts
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for index, row in enumerate(rows):
        cells = (
            cell.rjust(width) if heading in _RIGHT_ALIGNED else cell.ljust(width)
            for cell, width, heading in zip(row, widths, _HEADINGS, strict=True)
        )
        lines.append("  ".join(cells).rstrip().replace("\n", " "))
        if note := notes.get(index):
            lines.append(" " * (widths[0] + 2) + note)
    return lines


def _state(part: "Component") -> str:
    header = part.header
    if header.highpass_hz:
        return (
            f"{header.highpass_hz:g}-{header.lowpass_hz:g} Hz"
            if header.lowpass_hz
            else msg("from {highpass_hz:g} Hz", highpass_hz=header.highpass_hz)
        )
    return {True: "corrected", False: "raw", None: "not stated"}[header.corrected]
