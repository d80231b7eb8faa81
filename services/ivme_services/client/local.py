"""`Client.local()`: the client's methods on the embedded executor, with a folder as the store."""

import json
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from time import monotonic, sleep
from typing import IO, Any

from ivme.errors import InputError
from ivme_jobs.errors import BadInputError, JobError, NotFoundError
from ivme_jobs.jobs import Once
from ivme_jobs.language import Language
from ivme_jobs.objects import Json
from ivme_jobs.uploads import Upload, store_upload
from ivme_messages import msg, reason
from ivme_services.client._common import FilePath, JobRef, id_of, plain, staged, succeeded
from ivme_services.library.browsing import Library, RecordPage, Shelf
from ivme_services.library.fetching.fetch import FetchRequest, FetchRound, fetch_round
from ivme_services.library.fetching.service import Service
from ivme_services.local import LocalJobs
from ivme_services.output.export import TableFormat, summary_json
from ivme_services.output.report import FORMATS, ReportFormat, ReportOptions
from ivme_services.registry import REGISTRY
from ivme_services.runtime.settings import Settings
from ivme_services.status import JobStatus, State


class Local:
    """Takes the place of each method of `Client` that calls a server."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._jobs = settings, LocalJobs(settings)
        self._book = self._jobs.book
        self._shelf = Shelf(self._book.store)

    def close(self) -> None:
        """There is no connection to close."""

    def submit(
        self,
        job: Mapping[str, Any] | FilePath,
        *,
        name: str | None = None,
        idempotency_key: str | None = None,
        language: Language | None = None,
    ) -> JobStatus:
        """Run the job to its end. As with a server, a job that fails raises its error in `wait`."""
        spec, name = staged(job, name, self._send_file, language)
        once = Once.of(idempotency_key, spec) if idempotency_key else None
        if once and (earlier := self._book.submitted_before(once)):
            return self.status(earlier.id)
        try:
            spec = spec.pinned(self._book)
        except InputError as error:
            raise BadInputError(reason(error)) from None
        attempt = self._book.submit(spec, name, once=once, embedded=True).attempt
        with suppress(JobError):
            self._jobs.carry_out(attempt, spec)
        return self.status(attempt.job)

    def status(self, job: JobRef) -> JobStatus:
        return self._jobs.status(id_of(job))

    def jobs(self, *, state: State | None = None, kind: str | None = None) -> Iterator[JobStatus]:
        if kind is not None:
            REGISTRY.check_name(kind)
        return self._jobs.jobs(state=state, kind=kind)

    def wait(
        self,
        job: JobRef,
        *,
        timeout_s: float | None = None,
        on_progress: Callable[[JobStatus], None] | None = None,
    ) -> JobStatus:
        """Only a job that another thread or process runs can still be under way."""
        began = monotonic()
        while not (status := self.status(job)).ended:
            if timeout_s is not None and monotonic() - began > timeout_s:
                raise TimeoutError(
                    msg("the job has not ended after {timeout_s:g} s; it goes on", timeout_s=timeout_s)
                )
            sleep(0.1)
        if on_progress:
            on_progress(status)
        return succeeded(status)

    def cancel(self, job: JobRef) -> JobStatus:
        return self._jobs.cancel(id_of(job))

    def retry(self, job: JobRef) -> JobStatus:
        """It refuses a job that ran here. Submitting that again takes it up where it stopped."""
        return self._jobs.retry(id_of(job))

    def delete(self, job: JobRef) -> None:
        self._jobs.delete(id_of(job))

    def summary(self, job: JobRef) -> Json:
        summary: Json = json.loads(summary_json(self._book.result(id_of(job)).summary))
        for notice in self.status(job).notices:
            warnings.warn(notice, stacklevel=2)
        return summary

    def file(self, job: JobRef, name: str) -> bytes:
        result = self._book.result(id_of(job))
        if name not in result.summary["files"]:
            raise NotFoundError(msg("the result has no such file; its summary lists them"))
        return self._book.store.get(result.file_key(name))

    def report(
        self, job: JobRef, report_format: ReportFormat = "pdf", options: ReportOptions | None = None
    ) -> bytes:
        if report_format not in FORMATS:
            raise BadInputError(
                msg(
                    "format: it is one of {names}, not {report_format!r:.40}",
                    names=", ".join(FORMATS),
                    report_format=report_format,
                )
            )
        return self._jobs.report(id_of(job), report_format, options)

    def fetch(
        self,
        job: JobRef,
        out: FilePath,
        table_format: TableFormat = "csv",
        report: ReportOptions | None = None,
    ) -> Json:
        return self._jobs.fetch(id_of(job), Path(out), table_format, report)

    def libraries(self) -> list[Library]:
        return self._shelf.libraries()

    def records(
        self, library: str, where: Mapping[str, Any] | None = None, *, limit: int = 10**9
    ) -> RecordPage:
        return self._shelf.records(
            library, json.loads(json.dumps(dict(where or {}), default=plain)), limit=limit
        )

    def fetch_round(self, request: FetchRequest) -> FetchRound:
        return fetch_round(request, Service(self._settings), self._book.store)

    def remove_records(self, library: str, ids: Sequence[str]) -> Library:
        return self._shelf.remove_records(library, ids)

    def remove_library(self, library: str) -> None:
        self._shelf.remove_library(library)

    def _send_file(self, file: IO[bytes], name: str) -> Upload:
        return store_upload(self._book.store, file, name)

    def _table_file(self, job: JobRef, name: str) -> IO[bytes]:
        result = self._book.result(id_of(job))
        if name not in result.summary["tables"]:
            raise NotFoundError(
                msg("the result has no such table; it has {names}", names=", ".join(result.summary["tables"]))
            )
        return self._book.store.open(result.table_key(name))
