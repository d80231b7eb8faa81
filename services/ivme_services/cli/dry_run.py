"""`ivme run --dry-run`."""

from pathlib import Path

from rich.console import Console
from rich.filesize import decimal
from rich.table import Table
from rich.text import Text

from ivme_jobs.errors import BadInputError
from ivme_messages import Message, about, joined, msg, reason
from ivme_services.cli.display import say, say_warnings, worded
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
        raise BadInputError(about(str(job), reason(error))) from error

    table = Table(*map(worded, (msg("Step"), msg("Kind"), msg("Jobs"), msg("CPU time"), msg("Storage"))))
    for name, step in found.steps.items():
        kinds = Text(", ".join(sorted(step.kinds)))
        cells = (msg("{count:,}", count=step.jobs), _duration(step.cpu_s), _size(step.stored_bytes))
        table.add_row(name, kinds, *map(worded, cells))
    Console().print(table)
    cpu_s = sum(step.cpu_s for step in found.steps.values())
    stored = _size(sum(step.stored_bytes for step in found.steps.values()))
    threads = threads or load_settings().threads
    if any(step.at_most for step in found.steps.values()):
        threads = min(threads, found.cases)  # a search is not shared among threads
    cases = msg("{count:,} cases", count=found.cases) if found.cases > 1 else msg("1 case")
    facts = {"cases": cases, "cpu": _duration(cpu_s), "stored": stored}
    if server:
        say(msg("{cases}: roughly {cpu} of CPU time and {stored} in the store, if it is empty.", **facts))
    else:
        facts["threads"] = msg("{count} threads", count=threads) if threads > 1 else msg("1 thread")
        say(
            msg(
                "{cases}: roughly {cpu} of CPU time, or {wall} on {threads}, and {stored} in the store, "
                "if it is empty.",
                wall=_duration(cpu_s / threads),
                **facts,
            )
        )
    say_warnings([*REGISTRY.warnings(spec), *found.warnings])
    if found.faults:
        lines = [about(numbered(each) if found.cases > 1 else "", why) for why, each in found.faults.items()]
        more = msg("and {count} more faults", count=len(lines) - _FAULTS_SHOWN)
        shown = [*lines[:_FAULTS_SHOWN], more if lines[_FAULTS_SHOWN:] else None]
        raise BadInputError(about(str(job), joined("\n", shown)))
    say(msg("No fault was found, and nothing was run."))


def _size(count: float) -> Message:
    number, unit = decimal(int(count)).split()
    if unit.startswith("byte"):
        return msg("{count} bytes", count=number)
    return msg("{size:,.1f} {unit}", size=float(number.replace(",", "")), unit=unit)


def _duration(seconds: float) -> Message:
    if seconds < 100:
        return msg("{seconds} s", seconds=max(1, round(seconds)))
    return (
        msg("{minutes:.0f} min", minutes=seconds / 60)
        if seconds < 6000
        else msg("{hours:,.1f} h", hours=seconds / 3600)
    )
