"""`ivme library add`: runs the import, and tells what became of every file."""

import tempfile
from pathlib import Path

import pyarrow.parquet as pq

from ivme_jobs.errors import JobError
from ivme_jobs.objects import Json
from ivme_messages import msg
from ivme_services.cli.display import progress_bars, say
from ivme_services.cli.run import check_writable, open_jobs, run_job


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
    for warning in summary["warnings"]:
        say(f"Warning: {warning}", error=True)
    for row in rejected:
        say(" ".join(f"Rejected: {row['file']}: {row['reason']}".splitlines()), error=True)
    counts = ", ".join(f"{summary[name]:,} {name}" for name in ("added", "updated", "duplicates", "rejected"))
    say(
        msg(
            "{counts}. The library {library} has {library_records:,} records.",
            counts=counts,
            library=library,
            library_records=summary["library_records"],
        )
    )
