"""`ivme library`: on a server, or without `--server` on this machine."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ivme_jobs.errors import BadInputError
from ivme_messages import msg
from ivme_services.cli.display import say, say_json, say_table, say_warnings
from ivme_services.cli.options import AsJson, Highpass, Lowpass, Server, processing, typed_value

if TYPE_CHECKING:
    from ivme_services.client import Client
    from ivme_services.library.browsing import Shelf

app = typer.Typer(help="Keep records in named libraries.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="NAME")]
Conditions = Annotated[
    list[str] | None,
    typer.Option(
        "--where",
        metavar="CONDITION",
        help="Such as mw=6.5..7.6, rjb_km=..20, mechanism=normal or event~Düzce. May be repeated.",
    ),
]

_SHOWN = (
    "record",
    "components",
    "event",
    "station",
    "mw",
    "rjb_km",
    "rrup_km",
    "vs30_mps",
    "pga_g",
    "pgv_cm_s",
)


def _shelf(server: str | None) -> "Client | Shelf":
    from ivme_services.cli.run import open_jobs
    from ivme_services.library.browsing import Shelf
    from ivme_services.local import LocalJobs

    jobs = open_jobs(server)
    return Shelf(jobs.book.store) if isinstance(jobs, LocalJobs) else jobs


def _where(conditions: list[str] | None) -> dict[str, dict[str, object]]:
    import re

    where: dict[str, dict[str, object]] = {}
    for text in conditions or []:
        match = re.fullmatch(r"(.+?)(!=|>=|<=|=|~)(.+)", text, re.DOTALL)
        if match is None:
            raise BadInputError(
                msg("--where: `{text}` is no condition; write it like mw=6.5..7.6 or mw>=7", text=text)
            )
        condition, sign, value = where.setdefault(match[1].strip(), {}), match[2], match[3]
        if sign == "~":
            condition["contains"] = value
        elif sign in (">=", "<=") or (sign == "=" and ".." in value):
            low, _, high = {">=": f"{value}..", "<=": f"..{value}"}.get(sign, value).partition("..")
            condition.update(
                (key, typed_value(bound)) for key, bound in (("min", low), ("max", high)) if bound.strip()
            )
        else:
            values = condition.setdefault("any_of" if sign == "=" else "none_of", [])
            assert isinstance(values, list)
            values.append(typed_value(value))
    return where


@app.command()
def add(
    name: Name,
    paths: Annotated[
        list[str] | None, typer.Argument(help="Record files, folders, globs or zips.", metavar="PATH...")
    ] = None,
    metadata: Annotated[str | None, typer.Option(metavar="FILE", help="A table about the records.")] = None,
    flatfile: Annotated[
        str | None, typer.Option(metavar="FILE", help="In place of records, a table of metadata and spectra.")
    ] = None,
    units: Annotated[str | None, typer.Option(help="The unit of files that state none.")] = None,
    dt: Annotated[
        str | None, typer.Option(metavar="SECONDS", help="The step of files that state none.")
    ] = None,
    columns: Annotated[str | None, typer.Option(help="What unnamed columns hold, like time,h1,h2,v.")] = None,
    measure: Annotated[str | None, typer.Option(help="What a flatfile's spectra are, like rotd50.")] = None,
    damping: Annotated[str | None, typer.Option(metavar="FRACTION", help="A flatfile's damping.")] = None,
    highpass: Highpass = None,
    lowpass: Lowpass = None,
    where: Conditions = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the import's tables here.")
    ] = None,
    server: Server = None,
) -> None:
    """Import records, making the library if need be."""
    from ivme_services.cli.importing import import_records

    if bool(paths) == bool(flatfile):
        raise BadInputError(msg("give record files, or else --flatfile"))
    source = {
        "path": paths,
        "metadata": metadata,
        "flatfile": flatfile,
        "units": units,
        "dt": dt,
        "columns": columns,
        "measure": measure,
        "damping": damping and typed_value(damping),
        "processing": processing(highpass, lowpass),
        "where": _where(where),
    }
    import_records(name, {key: value for key, value in source.items() if value is not None}, out, server)


@app.command()
def fetch(
    name: Name,
    event: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Such as INT-20230206_0000008. May be repeated.")
    ] = None,
    date: Annotated[str, typer.Option(metavar="FROM..TO", help="Or one day, month or year.")] = "",
    magnitude: Annotated[
        str, typer.Option("--magnitude", "--mw", metavar="MIN..MAX", help="Or the least alone.")
    ] = "",
    distance: Annotated[
        str, typer.Option(metavar="MIN..MAX", help="From the epicentre, in km. Or the greatest alone.")
    ] = "",
    country: Annotated[
        list[str] | None, typer.Option(metavar="CODE", help="Of the epicentre, such as TR. May be repeated.")
    ] = None,
    record: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="As a provisional suite lists them.")
    ] = None,
    version: Annotated[
        str, typer.Option("--processing", metavar="TYPE", help="ESM's MP, MB or AP, or CV for raw records.")
    ] = "best",
    most: Annotated[int, typer.Option(help="Refuse a search that finds more records.")] = 500,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list what is found.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the import's tables here.")
    ] = None,
    server: Server = None,
    here: Annotated[
        bool, typer.Option("--here", help="With --server, download on this machine and send the files.")
    ] = False,
) -> None:
    """Search ESM, and import the records that it finds. After Ctrl-C, the same command resumes."""
    from ivme_services.cli.fetch import fetch_records, search_of

    lists = {"events": event, "countries": country, "records": record}
    chosen = version if version == "best" else version.upper()
    search = search_of(lists, magnitude, distance, date, processing=chosen, most=most)
    fetch_records(name, search, out, server, here=here, dry_run=dry_run)


@app.command("list")
def list_libraries(as_json: AsJson = False, server: Server = None) -> None:
    """List the libraries."""
    libraries = _shelf(server).libraries()
    if as_json:
        return say_json([library.model_dump(mode="json") for library in libraries])
    rows = [
        each.model_dump() | {"changed": f"{each.changed.astimezone():%Y-%m-%d %H:%M}"} for each in libraries
    ]
    return say_table([msg("name"), msg("records"), msg("version"), msg("changed")], rows)


@app.command()
def show(
    name: Name,
    where: Conditions = None,
    column: Annotated[
        list[str] | None, typer.Option(help="A column to show as well. May be repeated.")
    ] = None,
    limit: Annotated[int | None, typer.Option(min=0, help="Show only so many records.")] = None,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Show a library's records. With --json, all their facts."""
    from ivme.records.metadata.columns import find_column

    conditions = _where(where)
    page = _shelf(server).records(name, conditions, limit=10**9 if limit is None else limit)
    say_warnings(page.warnings)
    if as_json:
        return say_json(page.records)
    asked = {each: find_column(each, page.columns) for each in (*conditions, *(column or []))}
    if unknown := [each for each, found in asked.items() if found is None]:
        raise BadInputError(
            msg(
                "--column: there is no `{unknown}`; the columns are {names}",
                unknown=unknown[0],
                names=", ".join(page.columns),
            )
        )
    shown = dict.fromkeys([*(each for each in _SHOWN if each in page.columns), *map(str, asked.values())])
    say_table(list(shown), page.records)
    return say(
        msg(
            "{matching:,} of {records:,} records, version {version}",
            matching=page.matching,
            records=page.library.records,
            version=page.library.version,
        ),
        error=True,
    )


@app.command()
def remove(
    name: Name,
    records: Annotated[
        list[str] | None, typer.Argument(help="Records' ids. With none, the whole library.", metavar="ID...")
    ] = None,
    server: Server = None,
) -> None:
    """Remove records, or a whole library. Jobs that were submitted before keep theirs."""
    if records:
        say(
            msg(
                "The library {name} has {records:,} records left",
                name=name,
                records=_shelf(server).remove_records(name, records).records,
            )
        )
    else:
        _shelf(server).remove_library(name)
        say(msg("Removed the library {name}; `ivme gc` frees what no job refers to", name=name))
