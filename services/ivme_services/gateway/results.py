"""Routes for a job's result. Everything is streamed, so no size of table fills the gateway's memory."""

import io
import mimetypes
import re
import tempfile
import zipfile
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from ivme_jobs.errors import NotFoundError, TooLargeError
from ivme_jobs.objects import Json
from ivme_jobs.results import Result
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.gateway.context import Book, TheGateway
from ivme_services.outdated import NOTICE_FILE, notice_text, notices
from ivme_services.output.export import TableFormat, csv_chunks, summary_json, write_table
from ivme_services.output.report import FORMATS, due, reporter

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

router = APIRouter(tags=["results"], default_response_class=StreamingResponse)

MOST_XLSX_ROWS = 500_000
"""A workbook is made whole before its first byte is sent, at some 20,000 rows a second."""

MEDIA_TYPES = {
    "csv": "text/csv",
    "parquet": "application/vnd.apache.parquet",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_Format = Annotated[TableFormat, Query(alias="format")]


def gives(*media_types: str) -> dict[int | str, dict[str, Any]]:
    return {
        200: {"content": {name: {"schema": {"type": "string", "format": "binary"}} for name in media_types}}
    }


@router.get("/jobs/{job_id}/summary", response_class=Response, responses=gives("application/json"))
def get_summary(job_id: str, book: Book, gateway: TheGateway) -> Response:
    """Return `summary.json`, which names the result's `tables` and `files`.

    If the job's status has `notices`, the header `Ivme-Notices` says how many.
    """
    summary, count = book.result(job_id).summary, len(gateway.notices(book[job_id]))
    headers = {"Ivme-Notices": str(count)} if count else None
    return Response(summary_json(summary), headers=headers, media_type="application/json")


@router.get("/jobs/{job_id}/tables/{name}", responses=gives(*MEDIA_TYPES.values()))
def get_table(job_id: str, name: str, book: Book, table_format: _Format = "csv") -> Response:
    """Download one table."""
    result = book.result(job_id)
    if name not in result.summary["tables"]:
        raise NotFoundError(
            msg("the result has no such table; it has {names}", names=", ".join(result.summary["tables"]))
        )
    _check_size(result.summary, [name], table_format)
    chunks = _table_chunks(book.store, result, name, table_format)
    return download(chunks, f"{name}.{table_format}", MEDIA_TYPES[table_format])


@router.get("/jobs/{job_id}/files/{name:path}", responses=gives("*/*"))
def get_file(job_id: str, name: str, book: Book) -> Response:
    """Download one file, such as `plots/spectra.png`."""
    result = book.result(job_id)
    if name not in result.summary["files"]:
        raise NotFoundError(msg("the result has no such file; its summary lists them"))
    media_type = mimetypes.guess_type(name)[0] or "application/octet-stream"
    return download(book.store.chunks(result.file_key(name)), name.rpartition("/")[2], media_type)


@router.get("/jobs/{job_id}/result.zip", responses=gives("application/zip"))
def get_result(job_id: str, book: Book, table_format: _Format = "csv") -> Response:
    """Download all that `ivme run --out` would write, as a zip."""
    store, result = book.store, book.result(job_id)
    summary = result.summary
    _check_size(summary, list(summary["tables"]), table_format)
    members = {
        f"{name}.{table_format}": _table_chunks(store, result, name, table_format)
        for name in summary["tables"]
    }
    members |= {name: store.chunks(result.file_key(name)) for name in summary["files"]}
    members["summary.json"] = iter([summary_json(summary | {"table_format": table_format})])
    if said := notices(store, result):
        members[NOTICE_FILE] = iter([notice_text(said)])
    if options := due(summary, None):
        report = reporter(job_id, store, result, options)
        members |= {f"report.{each}": map(report, [each]) for each in FORMATS}
    return download(zipped(members), f"ivme-{job_id}.zip", "application/zip")


def _check_size(summary: Json, names: list[str], table_format: TableFormat) -> None:
    if table_format == "xlsx" and (rows := sum(summary["tables"][name] for name in names)) > MOST_XLSX_ROWS:
        raise TooLargeError(
            msg(
                "{rows:,} rows are over the gateway's limit of {most_xlsx_rows:,} for xlsx; take csv "
                "or parquet, or let `ivme jobs fetch --format xlsx` make the workbook",
                rows=rows,
                most_xlsx_rows=MOST_XLSX_ROWS,
            )
        )


def _table_chunks(
    store: ObjectStore, result: Result, name: str, table_format: TableFormat
) -> Iterator[bytes]:
    if table_format == "parquet":
        yield from store.chunks(result.table_key(name))
        return
    with store.open(result.table_key(name)) as source:
        if table_format == "csv":
            yield from csv_chunks(source)
            return
        with tempfile.TemporaryFile() as workbook:
            write_table(source, name, table_format, workbook, threads=1)
            workbook.seek(0)
            yield from iter(lambda: workbook.read(1 << 20), b"")


class _Outbox(io.RawIOBase):
    def __init__(self) -> None:
        self._held: list[bytes] = []

    def write(self, data: "ReadableBuffer") -> int:
        self._held.append(bytes(data))
        return len(self._held[-1])

    def taken(self) -> bytes:
        held, self._held = self._held, []
        return b"".join(held)


def zipped(members: dict[str, Iterator[bytes]]) -> Iterator[bytes]:
    outbox = _Outbox()
    with zipfile.ZipFile(outbox, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, chunks in members.items():
            with archive.open(name, "w", force_zip64=True) as member:
                for chunk in chunks:
                    member.write(chunk)
                    yield outbox.taken()
    yield outbox.taken()


def download_headers(name: str, *, inline: bool = False) -> dict[str, str]:
    plain = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)
    names = f"filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"
    return {
        "Content-Disposition": f"{'inline' if inline else 'attachment'}; {names}",
        "X-Content-Type-Options": "nosniff",
    }


def download(chunks: Iterator[bytes], name: str, media_type: str) -> Response:
    """A failure before the first chunk is a problem document. One after it breaks the connection."""
    content = chain([next(chunks, b"")], chunks)
    return StreamingResponse(content, headers=download_headers(name), media_type=media_type)
