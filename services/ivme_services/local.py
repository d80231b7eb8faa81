"""Jobs on this machine, with a folder as the store. The methods are those of the gateway's client."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from ivme_jobs.embedded import Progress, no_progress, run_embedded
from ivme_jobs.errors import JobError
from ivme_jobs.garbage import wait_for_collector
from ivme_jobs.jobs import Attempt, Job, JobBook, Outcome
from ivme_jobs.objects import Json
from ivme_jobs.specs import JobSpec
from ivme_jobs.staging import stage
from ivme_jobs.store import FolderStore
from ivme_jobs.uploads import store_upload
from ivme_messages import Message, msg
from ivme_services.outdated import notices, notices_of_job
from ivme_services.output.export import TableFormat, export
from ivme_services.output.report import ReportFormat, ReportOptions, due, reporter, settled
from ivme_services.registry import REGISTRY
from ivme_services.runtime.settings import Settings
from ivme_services.status import JobStatus, State, status_of

LOCAL_PROJECT = "local"


class LocalJobs:
    def __init__(self, settings: Settings) -> None:
        self.book = JobBook(FolderStore(settings.home.expanduser()), LOCAL_PROJECT)
        self._threads = settings.threads

    def run(self, spec: JobSpec, base: Path, name: str = "", progress: Progress = no_progress) -> str:
        """Run a job whose paths are relative to `base`, and return its id."""
        book = self.book
        progress(msg("Storing files"), 0, 1)
        spec = stage(spec, base, partial(store_upload, book.store), self._threads).pinned(book)
        progress(msg("Storing files"), 1, 1)
        attempt = book.submit(spec, name, embedded=True).attempt
        self.carry_out(attempt, spec, progress)
        return attempt.job

    def carry_out(self, attempt: Attempt, spec: JobSpec, progress: Progress = no_progress) -> None:
        """Run a job that is in the book, and record how it ends."""
        book = self.book

        def unless_cancelled(label: Message, done: int, total: int) -> None:
            if book.store.exists(attempt.outcome_key):
                raise JobError(msg("job {job} was cancelled", job=attempt.job))
            progress(label, done, total)

        try:
            wait_for_collector(book.store)
            result = run_embedded(
                REGISTRY, book.store, spec, threads=self._threads, progress=unless_cancelled
            )
        except BaseException as error:
            with suppress(JobError):  # the first failure is the one to tell
                book.finish(
                    attempt, Outcome.of_error(error) if isinstance(error, Exception) else Outcome("cancelled")
                )
            raise
        book.finish(attempt, Outcome("succeeded", result=result.id))

    def status(self, job_id: str) -> JobStatus:
        return self._status(self.book[job_id])

    def _status(self, job: Job) -> JobStatus:
        return status_of(job, notices=notices_of_job(self.book.store, job))

    def jobs(self, *, state: State | None = None, kind: str | None = None) -> Iterator[JobStatus]:
        jobs = (job for job in map(self.book.find, self.book.ids()) if job and kind in (None, job.kind))
        return (self._status(job) for job in jobs if state in (None, status_of(job).state))

    def cancel(self, job_id: str) -> JobStatus:
        return status_of(self.book.cancel(job_id))

    def retry(self, job_id: str) -> JobStatus:
        return status_of(self.book.retry(job_id))

    def delete(self, job_id: str) -> None:
        self.book.delete(job_id)

    def report(
        self, job_id: str, report_format: ReportFormat = "pdf", options: ReportOptions | None = None
    ) -> bytes:
        result = self.book.result(job_id)
        return reporter(job_id, self.book.store, result, settled(result.summary, options))(report_format)

    def fetch(
        self, job_id: str, out: Path, table_format: TableFormat = "csv", report: ReportOptions | None = None
    ) -> Json:
        store, result = self.book.store, self.book.result(job_id)
        report = due(result.summary, report)
        export(
            result.summary,
            lambda name: store.open(result.table_key(name)),
            lambda name: store.open(result.file_key(name)),
            out,
            table_format,
            self._threads,
            reporter(job_id, store, result, report) if report else None,
            notices(store, result),
        )
        return result.summary
