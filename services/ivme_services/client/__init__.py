"""A Python client for the gateway."""

import json
import os
import tempfile
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Self, TypeVar
from urllib.parse import quote

import httpx

from ivme_jobs.errors import BadInputError, JobError, NotFoundError, TooLargeError, UnavailableError
from ivme_jobs.language import Language
from ivme_jobs.objects import Json
from ivme_jobs.staging import stage_files
from ivme_jobs.uploads import Upload, measure
from ivme_messages import msg
from ivme_services.client._common import TRANSFERS, FilePath, JobRef, id_of, plain, staged, succeeded
from ivme_services.client._refusals import error_of
from ivme_services.output.report import ReportFormat, ReportOptions, TitleBlock, due, settled
from ivme_services.runtime.keys import check_secret
from ivme_services.status import JobStatus, State

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

    from ivme_services.library.browsing import Library, RecordPage
    from ivme_services.library.fetching.fetch import FetchRequest, FetchRound
    from ivme_services.output.export import TableFormat

__all__ = ["BadInputError", "Client", "JobError", "JobStatus", "ReportOptions"]

_T = TypeVar("_T")

_PAGE = 10_000


class Client:
    """A refusal raises `BadInputError`, and any other failure `JobError`, each with the server's reason."""

    def __init__(self, url: str, api_key: str | None = None, *, patience_s: float = 300) -> None:
        """The key defaults to `IVME_API_KEY`. Once the server has answered, an outage is waited out for
        `patience_s`."""
        key = (api_key or os.environ.get("IVME_API_KEY", "")).strip()
        if not key:
            raise BadInputError(msg("the server needs an API key: set IVME_API_KEY"))
        try:
            base = httpx.URL(url.rstrip("/").removesuffix("/v1") + "/v1/")
        except httpx.InvalidURL as error:
            raise BadInputError(
                msg("`{url}` is not a server's address: {error}", url=url, error=error)
            ) from None
        if base.scheme not in ("http", "https") or not base.host:
            raise BadInputError(
                msg("`{url}` is not a server's address, such as http://127.0.0.1:8000", url=url)
            )
        headers = {"Authorization": f"Bearer {check_secret(key)}"}
        self._http = httpx.Client(base_url=base, headers=headers, timeout=httpx.Timeout(300, connect=10))
        self._url, self._patience_s = url, patience_s
        self._answered_at: float | None = None

    @staticmethod
    def local(home: FilePath | None = None) -> "Client":
        """Return a client that runs jobs in this process. Its store is `home`, by default `IVME_HOME`."""
        from ivme_services.client.local import Local
        from ivme_services.runtime.settings import load_settings

        class LocalClient(Local, Client):
            pass

        return LocalClient(load_settings().model_copy(update={} if home is None else {"home": Path(home)}))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def upload(self, *paths: FilePath) -> list[str]:
        """Send files, folders, globs or zips, and return the references by which a job names them."""
        return stage_files([os.fspath(path) for path in paths], Path(), self._send_file, TRANSFERS)

    def submit(
        self,
        job: Mapping[str, Any] | FilePath,
        *,
        name: str | None = None,
        idempotency_key: str | None = None,
        language: Language | None = None,
    ) -> JobStatus:
        """Submit a job file, or its content. Local files that it names are uploaded if need be.

        `language` is that of its plots, unless the job states one.
        """
        spec, name = staged(job, name, self._send_file, language)
        options = {
            "json": spec.model_dump(mode="json"),
            "params": {"name": name},
            "headers": {"Idempotency-Key": idempotency_key or uuid.uuid4().hex},
        }
        return JobStatus(**self._call("POST", "jobs", **options).json())

    def status(self, job: JobRef) -> JobStatus:
        return JobStatus(**self._call("GET", _route(job)).json())

    def jobs(self, *, state: State | None = None, kind: str | None = None) -> Iterator[JobStatus]:
        """Yield the project's jobs, the newest first."""
        filters = {name: value for name, value in (("state", state), ("kind", kind)) if value}
        page = self._call("GET", "jobs", params=filters)
        while True:
            yield from (JobStatus(**row) for row in page.json())
            if "next" not in page.links:
                return
            page = self._call("GET", "jobs", params=httpx.URL(page.links["next"]["url"]).params)

    def wait(
        self,
        job: JobRef,
        *,
        timeout_s: float | None = None,
        on_progress: Callable[[JobStatus], None] | None = None,
    ) -> JobStatus:
        """Return the job's status once it has succeeded. Raise its error if it fails or is cancelled."""
        deadline = time.monotonic() + (float("inf") if timeout_s is None else timeout_s)

        def follow() -> JobStatus:
            if time.monotonic() > deadline:
                raise TimeoutError(
                    msg("the job has not ended after {timeout_s:g} s; it goes on", timeout_s=timeout_s)
                )
            silence_s = min(30, max(0.1, deadline - time.monotonic()))
            with self._answer("GET", _route(job, "events"), timeout=silence_s) as response:
                for line in response.iter_lines():
                    self._answered_at = time.monotonic()
                    if line.startswith("data:"):
                        status = JobStatus.model_validate_json(line.removeprefix("data:"))
                        if on_progress:
                            on_progress(status)
                        if status.ended:
                            return status
                    if time.monotonic() > deadline:
                        break
            raise UnavailableError(msg("the server stopped sending the job's progress"))

        return succeeded(self._patiently(follow))

    def run(self, job: Mapping[str, Any] | FilePath, *, name: str | None = None) -> JobStatus:
        """Submit a job and wait for it."""
        return self.wait(self.submit(job, name=name))

    def cancel(self, job: JobRef) -> JobStatus:
        return JobStatus(**self._call("POST", _route(job, "cancel")).json())

    def retry(self, job: JobRef) -> JobStatus:
        return JobStatus(**self._call("POST", _route(job, "retry")).json())

    def delete(self, job: JobRef) -> None:
        self._call("DELETE", _route(job))

    def summary(self, job: JobRef) -> Json:
        """Return the result's summary, with a Python warning for each fault that it is known to have."""
        response = self._call("GET", _route(job, "summary"))
        for notice in self.status(job).notices if "Ivme-Notices" in response.headers else ():
            warnings.warn(notice, stacklevel=2)
        summary: Json = response.json()
        return summary

    def table(self, job: JobRef, name: str) -> "pa.Table":
        """Return one of the result's tables."""
        import pyarrow.parquet as pq

        with self._table_file(job, name) as file:
            return pq.ParquetFile(file).read()

    def dataframe(self, job: JobRef, name: str) -> "pd.DataFrame":
        """Return a table for pandas, which must be installed."""
        frame: pd.DataFrame = self.table(job, name).to_pandas()
        return frame

    def file(self, job: JobRef, name: str) -> bytes:
        """Return one of the files that the summary lists, such as `plots/suite.png`."""
        return self._call("GET", _route(job, "files", name)).content

    def report(
        self, job: JobRef, report_format: ReportFormat = "pdf", options: ReportOptions | None = None
    ) -> bytes:
        """Return the job's report as HTML, PDF or xlsx. Without options, it is in the job's language."""
        if options is None or isinstance(options, TitleBlock):
            options = settled(self._call("GET", _route(job, "summary")).json(), options)
        asked = vars(options) | {"format": report_format}
        return self._call("GET", _route(job, "report"), params=asked).content

    def fetch(
        self,
        job: JobRef,
        out: FilePath,
        table_format: "TableFormat" = "csv",
        report: ReportOptions | None = None,
    ) -> Json:
        """Write the whole result to a folder, as `ivme run` does, and return its summary."""
        from ivme_jobs.embedded import usable_cores
        from ivme_services.output.export import export

        summary: Json = self._call("GET", _route(job, "summary")).json()
        report = due(summary, report)
        export(
            summary,
            lambda name: self._table_file(job, name),
            lambda name: self._download(_route(job, "files", name)),
            Path(out),
            table_format,
            usable_cores(),
            (lambda report_format: self.report(job, report_format, report)) if report else None,
            self.status(job).notices,
        )
        return summary

    def libraries(self) -> list["Library"]:
        """List the project's libraries. To add records to one, submit a job of the kind `import`."""
        from ivme_services.library.browsing import Library

        return [Library(**each) for each in self._call("GET", "libraries").json()]

    def records(
        self, library: str, where: Mapping[str, Any] | None = None, *, limit: int = 10**9
    ) -> "RecordPage":
        """Return a library's records that meet some conditions, written as in a job."""
        from ivme_services.library.browsing import RecordPage

        route = _path("libraries", library, "records")
        query: Json = {"where": json.dumps(dict(where or {}), default=plain), "limit": min(limit, _PAGE)}
        page = RecordPage(**self._call("GET", route, params=query).json())
        while (left := min(limit, page.matching) - len(page.records)) > 0:
            query |= {"version": page.library.version, "offset": len(page.records), "limit": min(left, _PAGE)}
            page.records.extend(self._call("GET", route, params=query).json()["records"])
        return page

    def fetch_round(self, request: "FetchRequest") -> "FetchRound":
        """Have the server go on fetching from ESM, if its operator allows it."""
        from ivme_services.library.fetching.fetch import FetchRound

        return FetchRound(**self._call("POST", "fetch", json=request.model_dump(mode="json")).json())

    def remove_records(self, library: str, ids: Sequence[str]) -> "Library":
        from ivme_services.library.browsing import Library

        route = _path("libraries", library, "remove")
        return Library(**self._call("POST", route, json={"records": list(ids)}).json())

    def remove_library(self, library: str) -> None:
        self._call("DELETE", _path("libraries", library))

    def _send_file(self, file: IO[bytes], name: str) -> Upload:
        sha256, size = measure(file)
        try:
            self._call("GET", f"uploads/{sha256}")
            return Upload(sha256, name)
        except NotFoundError:
            pass

        def chunks() -> Iterator[bytes]:
            file.seek(0)
            while chunk := file.read(1 << 20):
                yield chunk

        def send() -> str:
            with self._answer(
                "POST", "uploads", content=chunks(), headers={"Content-Length": str(size)}
            ) as sent:
                return str(json.loads(sent.read())["sha256"])

        # The server would refuse at once, but its answer is not read until all is sent.
        if size > 64 << 20 and size > (limit := self._call("GET", "limits").json()["max_upload_bytes"]):
            raise TooLargeError(
                msg(
                    "{name} has {size:,} bytes, over the server's limit of {limit:,} for an upload",
                    name=name,
                    size=size,
                    limit=limit,
                )
            )
        if self._patiently(send) != sha256:
            raise JobError(msg("{name} changed while it was being sent", name=name or msg("a file")))
        return Upload(sha256, name)

    def _table_file(self, job: JobRef, name: str) -> IO[bytes]:
        return self._download(_route(job, "tables", name), params={"format": "parquet"})

    def _download(self, route: str, **options: Any) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115

        def receive() -> None:
            file.truncate(file.seek(0))
            with self._answer("GET", route, **options) as response:
                file.writelines(response.iter_bytes())

        try:
            self._patiently(receive)
        except BaseException:
            file.close()
            raise
        file.seek(0)
        return file

    def _call(self, method: str, route: str, **options: Any) -> httpx.Response:
        def call() -> httpx.Response:
            with self._answer(method, route, **options) as response:
                response.read()
                return response

        return self._patiently(call)

    def _patiently(self, act: Callable[[], _T]) -> _T:
        """No request here does harm when repeated, though a repeated removal finds nothing to remove."""
        began, pause_s = time.monotonic(), 0.1
        while True:
            try:
                return act()
            except UnavailableError:
                if self._answered_at is None:
                    raise
                if time.monotonic() - max(began, self._answered_at) > self._patience_s:
                    raise
            time.sleep(pause_s)
            pause_s = min(2, 2 * pause_s)

    @contextmanager
    def _answer(self, method: str, route: str, **options: Any) -> Iterator[httpx.Response]:
        try:
            with self._http.stream(method, route, **options) as response:
                self._answered_at = self._answered_at or time.monotonic()
                if not response.is_success:
                    raise error_of(response)
                yield response
        except httpx.TransportError as error:
            raise UnavailableError(
                msg("cannot reach the server at {url}: {error}", url=self._url, error=error)
            ) from error


def _route(job: JobRef, *parts: str) -> str:
    return _path("jobs", id_of(job), *parts)


def _path(*parts: str) -> str:
    return "/".join(quote(part or " ", safe="").replace(".", "%2E") for part in parts)
