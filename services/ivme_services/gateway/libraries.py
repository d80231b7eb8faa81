"""Routes for record libraries."""

import threading
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from ivme_jobs.errors import UnavailableError
from ivme_jobs.specs import Section, validate
from ivme_messages import msg
from ivme_services.gateway.bodies import json_body, parsed_json
from ivme_services.gateway.context import Book, TheGateway
from ivme_services.gateway.jobs import IdempotencyKey, accepted, submit
from ivme_services.gateway.schema import RECORDS_BODY, body_of
from ivme_services.library.browsing import Library, RecordPage, Shelf
from ivme_services.library.fetching.fetch import FetchRequest, FetchRound, fetch_round
from ivme_services.library.fetching.service import Service
from ivme_services.library.viewing import RecordView
from ivme_services.status import JobStatus

router = APIRouter(tags=["libraries"])


@router.get("/libraries")
def list_libraries(book: Book) -> list[Library]:
    """List the project's libraries."""
    return Shelf(book.store).libraries()


@router.get("/libraries/{library}")
def get_library(library: str, book: Book) -> Library:
    """Return a library's size and version."""
    return Shelf(book.store).library(library)


@router.delete("/libraries/{library}", status_code=204)
def remove_library(library: str, book: Book) -> None:
    """Remove a library. Jobs that were submitted before keep the records that they pinned."""
    Shelf(book.store).remove_library(library)


@router.post("/libraries/{library}/records", status_code=202, openapi_extra={"requestBody": RECORDS_BODY})
async def add_records(
    library: str,
    request: Request,
    response: Response,
    gateway: TheGateway,
    book: Book,
    idempotency_key: IdempotencyKey = None,
) -> JobStatus:
    """Submit an `import` job, which makes the library if need be. The body is a job's `records`."""
    job = {
        "kind": "import",
        "library": library,
        "records": await json_body(request, gateway.settings.max_job_bytes),
    }
    return accepted(
        request, response, await run_in_threadpool(submit, gateway, book, job, library, idempotency_key)
    )


@router.get("/libraries/{library}/records")
def list_records(
    library: str,
    book: Book,
    where: Annotated[str, Query(description='As in a job, in JSON: `{"mw": [6.5, 7.6]}`.')] = "{}",
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
    limit: Annotated[int, Query(ge=0, le=10_000)] = 100,
    version: Annotated[
        int | None, Query(ge=1, le=10**9, description="Give it for pages after the first.")
    ] = None,
    sort: Annotated[str | None, Query(description="A column to order them by. Blanks come last.")] = None,
    descending: bool = False,
) -> RecordPage:
    """List the records that meet some conditions, with their metadata and intensity measures."""
    conditions = parsed_json(where, "`where`")
    return Shelf(book.store).records(
        library, conditions, offset=offset, limit=limit, version=version, sort=sort, descending=descending
    )


@router.get("/libraries/{library}/record")
def get_record(
    library: str,
    book: Book,
    record: Annotated[str, Query(alias="id", description="It may hold any sign, so it is not in the path.")],
    points: Annotated[int, Query(ge=100, le=50_000, description="About the most in a history.")] = 4000,
) -> RecordView:
    """Return one record's facts, its histories of motion, and its spectra at 5 % damping."""
    return Shelf(book.store).record(library, record, points)


_fetching = threading.BoundedSemaphore(4)
"""Requests to ESM take turns, and those that wait must not use up the gateway's threads."""


@router.post("/fetch", openapi_extra={"requestBody": body_of(FetchRequest)})
async def fetch_records(request: Request, gateway: TheGateway, book: Book) -> FetchRound:
    """Search ESM and download for some seconds. Repeat it until none are left, and then import `records`."""
    if not gateway.settings.allow_fetch:
        raise HTTPException(
            403,
            msg(
                "this server does not fetch records; its operator can allow that with "
                "IVME_ALLOW_FETCH=true. `ivme library fetch --here` downloads them on your own machine "
                "and sends them"
            ),
        )
    asked = validate(FetchRequest, await json_body(request, gateway.settings.max_job_bytes))
    if not _fetching.acquire(blocking=False):
        raise UnavailableError(msg("the server is busy fetching for others"))
    try:
        return await run_in_threadpool(fetch_round, asked, Service(gateway.settings), book.store)
    finally:
        _fetching.release()


class _Removal(Section):
    records: list[str] = Field(min_length=1)


@router.post("/libraries/{library}/remove", openapi_extra={"requestBody": body_of(_Removal)})
async def remove_records(library: str, request: Request, gateway: TheGateway, book: Book) -> Library:
    """Remove records by id: all of them, or if one is not there, none."""
    removal = validate(_Removal, await json_body(request, gateway.settings.max_job_bytes))
    return await run_in_threadpool(Shelf(book.store).remove_records, library, removal.records)
