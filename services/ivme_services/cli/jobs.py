"""`ivme jobs`: those of a server, or without `--server` those that were run on this machine."""

from enum import StrEnum
from itertools import islice
from typing import TYPE_CHECKING, Annotated

import typer

from ivme_messages import Message, joined, msg
from ivme_services.cli.display import say, say_json, say_notices, say_table, worded
from ivme_services.cli.options import (
    AsJson,
    Field,
    Format,
    Language,
    Out,
    Report,
    Server,
    TableFormat,
    report_options,
)

if TYPE_CHECKING:
    from ivme_services.client import Client
    from ivme_services.local import LocalJobs
    from ivme_services.status import JobStatus

app = typer.Typer(help="List, show, cancel and fetch jobs.", no_args_is_help=True)

JobId = Annotated[str, typer.Argument(metavar="ID")]


class State(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


_STATES: dict[str, Message] = {
    each: each for each in (msg("queued"), msg("running"), msg("succeeded"), msg("failed"), msg("cancelled"))
}


def _jobs(server: str | None) -> "Client | LocalJobs":
    from ivme_services.cli.run import open_jobs

    return open_jobs(server)


def _row(job: "JobStatus") -> dict[str, object]:
    row = job.model_dump()
    for name in ("created", "finished"):
        row[name] = row[name] and f"{row[name].astimezone():%Y-%m-%d %H:%M:%S}"
    row["state"] = joined(", ", [_STATES[job.state], msg("OUTDATED") if job.notices else None])
    row |= {name: job.message(row[name]) for name in ("stage", "trouble", "error") if row[name]}
    return row | {"shards": f"{job.shards_done}/{job.shards_total}" if job.shards_total else None}


@app.command("list")
def list_jobs(
    state: State | None = None,
    kind: str | None = None,
    limit: Annotated[int, typer.Option(min=1)] = 50,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """List jobs, the newest first."""
    jobs = list(islice(_jobs(server).jobs(state=state.value if state else None, kind=kind), limit))
    if as_json:
        say_json([job.model_dump(mode="json") for job in jobs])
    else:
        columns = [msg("id"), msg("kind"), msg("state"), msg("shards"), msg("created"), msg("name")]
        say_table(columns, [_row(job) for job in jobs])
        if any(job.notices for job in jobs):
            say(msg("An OUTDATED job is to be run again; `ivme jobs show ID` says why."), error=True)


@app.command()
def show(job_id: JobId, as_json: AsJson = False, server: Server = None) -> None:
    """Show a job's state, progress and error."""
    job = _jobs(server).status(job_id)
    if as_json:
        return say_json(job.model_dump(mode="json"))
    row = _row(job)
    names = [
        msg("id"),
        msg("kind"),
        msg("name"),
        msg("state"),
        msg("attempt"),
        msg("created"),
        msg("finished"),
    ]
    names += [msg("stage"), msg("shards"), msg("seconds_left"), msg("trouble"), msg("error")]
    facts = [(name, row[name]) for name in names if row[name]]
    for name, value in facts + [(msg("notice"), job.message(notice)) for notice in job.notices]:
        say(f"{worded(name):12} {worded(str(value))}")
    return None


@app.command()
def cancel(job_id: JobId, server: Server = None) -> None:
    """Stop a job. What it has finished is kept."""
    say(msg("Cancelled job {job}", job=_jobs(server).cancel(job_id).id))


@app.command()
def retry(job_id: JobId, server: Server = None) -> None:
    """Take up a failed or cancelled job from where it stopped."""
    job = _jobs(server).retry(job_id)
    say(msg("Job {id} is queued for attempt {attempt}", id=job.id, attempt=job.attempt))


@app.command()
def delete(job_id: JobId, server: Server = None) -> None:
    """Delete a job that has ended. `ivme gc` then frees its space."""
    _jobs(server).delete(job_id)
    say(msg("Deleted job {job}", job=job_id))


@app.command()
def fetch(
    job_id: JobId,
    out: Out,
    table_format: TableFormat = Format.CSV,
    server: Server = None,
    with_report: Report = False,
    language: Language = None,
    project: Field = None,
    engineer: Field = None,
    date: Field = None,
) -> None:
    """Write a job's result to a folder, waiting for it if need be."""
    from ivme_services.cli.run import fetch_job

    options = report_options(with_report, language, project, engineer, date)
    jobs = _jobs(server)
    fetch_job(jobs, job_id, out, table_format.value, options)
    say_notices(jobs.status(job_id))
