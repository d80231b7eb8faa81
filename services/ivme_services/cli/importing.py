"""`ivme library add`: runs the import, and tells what became of every file."""

import tempfile
from pathlib import Path

import pyarrow.parquet as pq

from ivme_jobs.errors import JobError
from ivme_jobs.objects import Json
from ivme_jobs.results import summary_messages
from ivme_messages import msg
from ivme_services.cli.display import progress_bars, say, say_rejected, say_warnings
from ivme_services.cli.run import check_writable, open_jobs, run_job
from ivme_services.local import LocalJobs


def import_records(library: str, source: Json, out: Path | None, server: str | None) -> None:
    job, jobs = {"kind": "import", "library": library, "records": source}, open_jobs(server)
    if out:
        check_writable(out)
    try:
        with progress_bars() as progress:
            job_id = run_job(jobs, job, library, progress)
    except KeyboardInterrupt:
        raise JobError(
            msg("interrupted. What was finished is kept: run the same command to resume.")
        ) from None
    if out:
        jobs.fetch(job_id, out)
    with tempfile.TemporaryDirectory() as folder:
        summary = jobs.fetch(job_id, Path(folder), "parquet")
        rejected = pq.read_table(Path(folder, "rejected.parquet")).to_pylist()
    known = summary_messages(summary)
    if rejected and isinstance(jobs, LocalJobs):
        known = jobs.book.result(job_id).messages(jobs.book.store)
    say_warnings(known.get(warning, warning) for warning in summary["warnings"])
    for row in rejected:
        say_rejected(row["file"], known.get(row["reason"], row["reason"]))
    counts = {name: summary[name] for name in ("added", "updated", "duplicates", "rejected")}
    say(
        msg(
            "{added:,} added, {updated:,} updated, {duplicates:,} duplicates, {rejected:,} rejected. "
            "The library {library} has {records:,} records.",
            library=library,
            records=summary["library_records"],
            **counts,
        )
    )
