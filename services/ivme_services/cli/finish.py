"""`ivme finish`: repeats a provisional selection on the waveforms of its suite and its spares."""

import csv
import json
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow.parquet as pq

from ivme.text.table import read_table
from ivme_jobs.errors import BadInputError, JobError
from ivme_jobs.objects import Json
from ivme_jobs.uploads import Upload
from ivme_messages import about, msg, reason
from ivme_services.cli.display import progress_bars, say
from ivme_services.cli.run import check_writable, fetch_job, open_jobs, run_job, say_downloads
from ivme_services.local import LocalJobs
from ivme_services.output.export import TableFormat
from ivme_services.output.report import ReportOptions
from ivme_services.registry import REGISTRY

if TYPE_CHECKING:
    from ivme_services.client import Client

_Row = dict[str, object]


def finish_selection(
    provisional: Path,
    waveforms: Json,
    out: Path,
    table_format: TableFormat,
    server: str | None,
    options: ReportOptions | None,
) -> None:
    """`provisional` is a `select` job's file or its result's folder, and `waveforms` a section `records`."""
    check_writable(out)
    if out.resolve() == provisional.resolve():
        raise BadInputError(
            msg("--out: name another folder; the provisional result is needed if records are added")
        )
    jobs = open_jobs(server)
    with tempfile.TemporaryDirectory() as scratch:
        try:
            folder = provisional if provisional.is_dir() else _result_of(provisional, jobs, Path(scratch))
            job, rows = _provisional(folder)
            job |= {"records": waveforms, "disaggregation": None}  # the shortlist has passed the filters
            _check_uploads(job, jobs)
            job["shortlist"] = str(_written(rows, Path(scratch, "shortlist.csv")))
            with progress_bars() as progress:
                job_id = run_job(jobs, job, f"finish {provisional.name}", progress, options)
        except BadInputError as error:
            raise BadInputError(about(str(provisional), reason(error))) from error
        except KeyboardInterrupt:
            raise JobError(
                msg("interrupted. What was finished is kept: run the same command to resume.")
            ) from None
    fetch_job(jobs, job_id, out, table_format, options)
    _tell(out, rows)


def _result_of(job: Path, jobs: "Client | LocalJobs", scratch: Path) -> Path:
    """Run the job, which takes no time if it has been run before."""
    from ivme_services.jobfile.reading import read_job_file

    if REGISTRY.parse(read_job_file(job)).kind != "select":
        raise BadInputError(msg("it is not a `select` job"))
    with progress_bars() as progress:
        job_id = run_job(jobs, job, job.name, progress)
    jobs.fetch(job_id, scratch / "provisional", "parquet")
    return scratch / "provisional"


def _provisional(folder: Path) -> tuple[Json, dict[str, _Row]]:
    """Return the job, and by id the facts of its suite and then of its spares."""
    try:
        summary = _summary(folder)
        job = summary["provenance"]["spec"]
        if summary["kind"] != "select":
            raise BadInputError(
                msg("it holds the result of a `{kind}` job, and not of `select`", kind=summary["kind"])
            )
        chosen = [*_rows(folder, summary, "suite"), *_rows(folder, summary, "spares")]
        facts = {str(row["record"]): row for row in _rows(folder, summary, "records")}
        return job, {name: facts[name] for name in (str(row["record"]) for row in chosen)}
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise BadInputError(
            msg(
                "it does not hold a selection as `ivme run` wrote it ({error}); name the job file instead",
                error=error,
            )
        ) from None


def _summary(folder: Path) -> Json:
    summary: Json = json.loads((folder / "summary.json").read_bytes())
    return summary


def _rows(folder: Path, summary: Json, name: str) -> list[_Row]:
    if not summary["tables"].get(name):
        return []
    path = folder / f"{name}.{summary['table_format']}"
    if path.suffix == ".parquet":
        return list(pq.read_table(path).to_pylist())
    table = read_table(path.read_bytes())
    # A CSV file has a `'` before text that a spreadsheet would run as a formula.
    cells = (
        [cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell for cell in r.cells] for r in table.rows
    )
    return [dict(zip(table.columns, each, strict=False)) for each in cells]


def _check_uploads(job: Json, jobs: "Client | LocalJobs") -> None:
    """A server tells for itself which file it lacks."""
    if isinstance(jobs, LocalJobs):
        stand_in = Upload("0" * 64).reference
        for upload in REGISTRY.parse(job | {"records": stand_in, "shortlist": None}).named_uploads():
            if upload.reference != stand_in and not jobs.book.store.exists(upload.key):
                raise BadInputError(
                    msg("its file {name} is not in this store; name the job file instead", name=upload.name)
                )


def _written(rows: dict[str, _Row], path: Path) -> Path:
    """Leave out the columns that describe files, since the flatfile's are not the ones at hand."""
    names = dict.fromkeys(
        name for row in rows.values() for name, cell in row.items() if cell not in (None, "")
    )
    kept = [name for name in names if not name.startswith(("file", "npts_", "dt_s"))]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, kept, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows.values())
    return path


def _tell(out: Path, rows: dict[str, _Row]) -> None:
    from dataclasses import asdict

    from ivme.records.metadata.downloads import download_lists

    summary = _summary(out)
    used = {str(row["record"]) for row in _rows(out, summary, "records")}
    if missing := {name: facts for name, facts in rows.items() if name not in used}:
        say(msg("Still without usable waveforms: {records}", records=", ".join(missing)))
        say_downloads([asdict(each) for each in download_lists(missing)])
