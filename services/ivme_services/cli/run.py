"""`ivme run`, here or on a server."""

import os
import shlex
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from ivme_jobs.embedded import Progress
from ivme_jobs.errors import BadInputError, JobError
from ivme_jobs.language import with_language
from ivme_jobs.objects import Json
from ivme_jobs.results import summary_messages
from ivme_messages import Message, about, msg, os_reason, reason, verbatim
from ivme_services.cli.display import progress_bars, say, say_warnings, worded
from ivme_services.cli.startup import spare_pandas
from ivme_services.jobfile.reading import read_job_file
from ivme_services.local import LocalJobs
from ivme_services.output.export import TableFormat
from ivme_services.output.report import ReportOptions
from ivme_services.registry import REGISTRY
from ivme_services.runtime.settings import load_settings
from ivme_services.status import JobStatus

if TYPE_CHECKING:
    from ivme_services.client import Client

_WARNINGS_SHOWN = 5


def run_job_file(
    job: Path,
    out: Path,
    table_format: TableFormat = "csv",
    threads: int | None = None,
    server: str | None = None,
    options: ReportOptions | None = None,
) -> Json:
    check_writable(out)
    jobs = open_jobs(server, threads)
    try:
        with progress_bars() as progress:
            job_id = run_job(jobs, job, job.name, progress, options)
            summary = _fetch(jobs, job_id, out, table_format, progress, options)
    except BadInputError as error:
        raise BadInputError(about(str(job), reason(error))) from error
    except KeyboardInterrupt:
        raise JobError(
            msg("interrupted. What was finished is kept: run the same command to resume.")
        ) from None
    report(summary, out, table_format)
    return summary


def run_job(
    jobs: "Client | LocalJobs",
    job: Path | Json,
    name: str,
    progress: Progress,
    options: ReportOptions | None = None,
) -> str:
    """Run a job file, or a job's content, until it has succeeded. Return its id.

    A job that states no language draws its plots in that of the report.
    """
    language = options.language if options else None
    if isinstance(jobs, LocalJobs):
        content, base = (read_job_file(job), job.parent) if isinstance(job, Path) else (job, Path())
        return jobs.run(REGISTRY.parse(with_language(content, language)), base, name, progress)
    progress(msg("Uploading files"), 0, 1)
    job_id = jobs.submit(job, name=name[:200], language=language).id
    progress(msg("Uploading files"), 1, 1)
    follow(jobs, job_id, progress)
    return job_id


def open_jobs(server: str | None, threads: int | None = None) -> "Client | LocalJobs":
    if server:
        from ivme_services.client import Client

        return Client(server)
    spare_pandas()
    settings = load_settings()
    settings.threads = threads or settings.threads
    return LocalJobs(settings)


def fetch_job(
    jobs: "Client | LocalJobs",
    job_id: str,
    out: Path,
    table_format: TableFormat,
    options: ReportOptions | None = None,
) -> None:
    check_writable(out)
    with progress_bars() as progress:
        if not isinstance(jobs, LocalJobs) and jobs.status(job_id).state != "succeeded":
            follow(jobs, job_id, progress)
        summary = _fetch(jobs, job_id, out, table_format, progress, options)
    report(summary, out, table_format)


def _fetch(
    jobs: "Client | LocalJobs",
    job_id: str,
    out: Path,
    table_format: TableFormat,
    progress: Progress,
    options: ReportOptions | None,
) -> Json:
    progress(msg("Writing results"), 0, 1)
    summary = jobs.fetch(job_id, out, table_format, options)
    progress(msg("Writing results"), 1, 1)
    return summary


def follow(client: "Client", job_id: str, progress: Progress) -> None:
    """Show a server's job until it has succeeded."""
    say(msg("Job {job}", job=job_id), error=True)
    totals: dict[Message, int] = {}
    troubles = set[str]()

    def show(status: JobStatus) -> None:
        for stage, total in totals.items():
            if stage != status.stage and status.state in ("running", "succeeded"):
                progress(stage, total, total)
        if status.stage and status.stage_total:
            totals[stage := status.message(status.stage)] = status.stage_total
            progress(stage, status.stage_done, status.stage_total)
        if status.trouble and status.trouble not in troubles:
            troubles.add(status.trouble)
            say(msg("Held up: {trouble}", trouble=status.message(status.trouble)), error=True)

    try:
        client.wait(job_id, on_progress=show)
    except KeyboardInterrupt:
        raise JobError(
            msg(
                "interrupted. The job goes on at the server: `ivme jobs fetch {job_id}` waits for it, "
                "and `ivme jobs cancel {job_id}` stops it.",
                job_id=job_id,
            )
        ) from None


def check_writable(out: Path) -> None:
    """Fail before the work rather than after it."""
    nearest = next(folder for folder in (out, *out.absolute().parents) if os.path.lexists(folder))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise BadInputError(
            msg("--out: cannot write in {nearest}: {reason}", nearest=nearest, reason=os_reason(error))
        ) from None


def report(summary: Json, out: Path, table_format: TableFormat) -> None:
    warnings, known = summary["warnings"], summary_messages(summary)
    say_warnings(known.get(warning, warning) for warning in warnings[:_WARNINGS_SHOWN])
    if len(warnings) > _WARNINGS_SHOWN:
        say(msg("More warnings are in {out}", out=out / "summary.json"), error=True)
    if rejected := summary.get("rejected"):
        table = out / f"rejected.{table_format}"
        say_warnings(
            [
                msg("1 file was rejected; {table} says why", table=table)
                if rejected == 1
                else msg("{count} files were rejected; {table} says why", count=rejected, table=table)
            ]
        )
    if verdict := summary.get("verdict"):
        say(msg("Verdict: {verdict}", verdict=verdict_of(verdict)))
    kind, count = summary["kind"], summary.get("records")
    if count is None:
        say(msg("Wrote the {kind} result to {out}", kind=kind, out=out))
    else:
        records = msg("1 record") if count == 1 else msg("{count} records", count=count)
        say(msg("Wrote the {kind} result of {records} to {out}", kind=kind, records=records, out=out))
    if downloads := summary.get("downloads"):
        say(
            msg(
                "The suite is provisional. Get the waveforms of its records, and of the spares that "
                "follow them:"
            )
        )
        say_downloads([each | {"advice": known.get(each["advice"], each["advice"])} for each in downloads])
        say(
            msg(
                "Then run: ivme finish {out} --records FOLDER (or --library NAME) --out DIR",
                out=shlex.quote(str(out)),
            )
        )


def verdict_of(stored: str) -> Message:
    known = (msg("pass"), msg("fail"), msg("provisional"), msg("unchecked"))
    return next((each for each in known if each == stored), verbatim(stored))


def say_downloads(lists: list[Json]) -> None:
    for each in lists:
        say("\n  ".join([worded(each["advice"]), *each["lines"]]))
