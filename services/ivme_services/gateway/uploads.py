"""Routes for users' files."""

import errno
import tempfile
from typing import IO, Annotated

from fastapi import APIRouter, HTTPException, Path, Query, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ConfigDict

from ivme_jobs.errors import NotFoundError, StoreError, StoreFullError, TooLargeError
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload, find_upload, store_upload
from ivme_messages import msg, os_reason
from ivme_services.gateway.bodies import bounded_body
from ivme_services.gateway.context import Book, TheGateway
from ivme_services.limits import Limits
from ivme_services.sections import uploaded

router = APIRouter(tags=["uploads"])

_IN_MEMORY = 32 << 20
_BINARY = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}


class Uploaded(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    reference: str
    """What a job names in place of a path."""
    sha256: str
    size: int


@router.post(
    "/uploads", status_code=201, openapi_extra={"requestBody": {"required": True, "content": _BINARY}}
)
async def upload(
    request: Request,
    gateway: TheGateway,
    book: Book,
    name: Annotated[
        str,
        Query(max_length=1000, description="The file's own name. Results cite it, and records pair by it."),
    ] = "",
) -> Uploaded:
    """Store one file, or a zip of many. The body is the file's bytes, as `curl --data-binary @FILE` sends."""
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise HTTPException(
            415, msg("send the file's bytes as the body, not a form: curl --data-binary @FILE")
        )
    limits = gateway.settings
    why = msg(
        "the upload is over the limit of {limit:,} bytes (IVME_MAX_UPLOAD_BYTES); send it in several parts",
        limit=limits.max_upload_bytes,
    )
    try:
        with tempfile.SpooledTemporaryFile(_IN_MEMORY) as file:
            async for chunk in bounded_body(request, limits.max_upload_bytes, why):
                if file.tell() + len(chunk) < _IN_MEMORY:
                    file.write(chunk)
                else:
                    await run_in_threadpool(file.write, chunk)
            return await run_in_threadpool(_store, book.store, file, name, limits)
    except OSError as error:
        kind = StoreFullError if error.errno in (errno.ENOSPC, errno.EDQUOT) else StoreError
        raise kind(
            msg(
                "the gateway cannot hold the upload in its temporary folder: {reason}",
                reason=os_reason(error),
            )
        ) from error


@router.get("/uploads/{sha256}")
def get_upload(book: Book, sha256: Annotated[str, Path(pattern="^[0-9a-f]{64}$")]) -> Uploaded:
    """Ask whether the project has a file already. If so, `upload:<sha256>/<any name>` refers to it."""
    found = Upload(sha256)
    if (info := find_upload(book.store, found)) is None:
        raise NotFoundError(msg("the project has no such upload"))
    return Uploaded(reference=found.reference, sha256=sha256, size=info.size)


def _store(store: ObjectStore, file: IO[bytes], name: str, limits: Limits) -> Uploaded:
    size = file.tell()
    entries = uploaded.listing(file) or []
    if len(entries) > limits.max_archive_files:
        raise TooLargeError(
            msg(
                "the zip holds {count:,} files, over the limit of {max_archive_files:,} "
                "(IVME_MAX_ARCHIVE_FILES)",
                count=len(entries),
                max_archive_files=limits.max_archive_files,
            )
        )
    if (unpacked := sum(entry.file_size for entry in entries)) > limits.max_unpacked_bytes:
        raise TooLargeError(
            msg(
                "the zip unpacks to {unpacked:,} bytes, over the limit of {max_unpacked_bytes:,} "
                "(IVME_MAX_UNPACKED_BYTES)",
                unpacked=unpacked,
                max_unpacked_bytes=limits.max_unpacked_bytes,
            )
        )
    stored = store_upload(store, file, name)
    return Uploaded(reference=stored.reference, sha256=stored.sha256, size=size)
