"""`ivme run --dry-run`."""

from pathlib import Path

from rich.console import Console
from rich.filesize import decimal
from rich.table import Table
from rich.text import Text

from ivme_jobs.errors import BadInputError
from ivme_messages import msg
from ivme_services.cli.display import say
from ivme_services.cli.run import open_jobs
from ivme_services.jobfile.reading import read_job_file
from ivme_services.library.browsing import Shelf
from ivme_services.local import LocalJobs
from ivme_services.registry import REGISTRY
from ivme_services.runtime.settings import load_settings
from ivme_services.study.forecast import forecast
from ivme_services.study.sweep import numbered

_FAULTS_SHOWN = 20


def dry_run(job: Path, threads: int | None, server: str | None) -> None:
    jobs = open_jobs(server, threads)
    shelf = Shelf(jobs.book.store) if isinstance(jobs, LocalJobs) else jobs
    try:
        spec = REGISTRY.parse(read_job_file(job))
        found = forecast(spec, job.parent, lambda name, where: shelf.records(name, where, limit=20))
    except BadInputError as error:
        raise BadInputError(msg("{job}: {error}", job=job, error=error)) from error

    table = Table("Step", "Kind", "Jobs", "CPU time", "Storage")
    for name, step in found.steps.items():
        kinds = Text(", ".join(sorted(step.kinds)))
        table.add_row(name, kinds, f"{step.jobs:,}", _duration(step.cpu_s), decimal(int(step.stored_bytes)))
    Console().print(table)
    cpu_s = sum(step.cpu_s for step in found.steps.values())
    stored = decimal(int(sum(step.stored_bytes for step in found.steps.values())))
    threads = threads or load_settings().threads
    if any(step.at_most for step in found.steps.values()):
        threads = min(threads, found.cases)  # a search is not shared among threads
    here = (
        ""
        if server
        else msg(
            ", or {cpu_s} on {threads} thread{value},",
            cpu_s=_duration(cpu_s / threads),
            threads=threads,
            value="s" * (threads > 1),
        )
    )
    cases = f"{found.cases:,} case{'s' * (found.cases > 1)}"
    say(
        msg(
            "{cases}: roughly {cpu_s} of CPU time{here} and {stored} in the store, if it is empty.",
            cases=cases,
            cpu_s=_duration(cpu_s),
            here=here,
            stored=stored,
        )
    )
    for warning in [*REGISTRY.warnings(spec), *found.warnings]:
        say(f"Warning: {warning}", error=True)
    if found.faults:
        lines = [f"{numbered(each)}: " * (found.cases > 1) + fault for fault, each in found.faults.items()]
        more = [msg("and {count} more faults", count=len(lines) - _FAULTS_SHOWN)] * (
            len(lines) > _FAULTS_SHOWN
        )
        raise BadInputError(f"{job}: " + "\n".join(lines[:_FAULTS_SHOWN] + more))
    say(msg("No fault was found, and nothing was run."))


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"
