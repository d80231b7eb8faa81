"""Routes for jobs."""

import asyncio
import time
from collections.abc import AsyncIterator, Sequence
from datetime import UTC, datetime
from typing import Annotated, TypeVar
from urllib.parse import urlencode

from fastapi import APIRouter, Header, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from fastapi.sse import KEEPALIVE_COMMENT, EventSourceResponse, format_sse_event

from ivme.errors import InputError
from ivme_jobs.errors import BadInputError, JobError
from ivme_jobs.garbage import is_collecting
from ivme_jobs.jobs import JOB_ID, JobBook, Once, Outcome
from ivme_jobs.objects import Json
from ivme_jobs.results import manifest_key
from ivme_jobs.specs import FileResolver, JobSpec, resolve_files
from ivme_jobs.store.base import ObjectInfo
from ivme_jobs.uploads import Upload
from ivme_messages import msg
from ivme_services.gateway.admission import check_work
from ivme_services.gateway.bodies import json_body
from ivme_services.gateway.context import Book, Credentials, Gateway, TheGateway
from ivme_services.gateway.schema import JOB_BODY
from ivme_services.registry import REGISTRY
from ivme_services.status import JobStatus, State

router = APIRouter(tags=["jobs"])

IdempotencyKey = Annotated[
    str | None, Header(min_length=1, max_length=255, description="Sending it again returns the same job.")
]

_Spec = TypeVar("_Spec", bound=JobSpec)

_MOST_SCANNED = 1000
"""Jobs looked at for one page. A filter that few jobs pass may give a short page that is not the last."""


@router.post("/jobs", status_code=202, openapi_extra={"requestBody": JOB_BODY})
async def submit_job(
    request: Request,
    response: Response,
    gateway: TheGateway,
    book: Book,
    name: Annotated[str, Query(max_length=200, description="A label for lists.")] = "",
    idempotency_key: IdempotencyKey = None,
) -> JobStatus:
    """Submit a job file's content. It names files by the references that uploading them gave."""
    content = await json_body(request, gateway.settings.max_job_bytes)
    status = await run_in_threadpool(submit, gateway, book, content, name, idempotency_key)
    return accepted(request, response, status)


def accepted(request: Request, response: Response, status: JobStatus) -> JobStatus:
    request.state.job = status.id
    response.headers["Location"] = f"{request.scope.get('root_path', '')}/v1/jobs/{status.id}"
    return status


def submit(gateway: Gateway, book: JobBook, content: object, name: str, key: str | None) -> JobStatus:
    spec = only_uploads(REGISTRY.parse(content))
    once = Once.of(key, spec) if key else None
    if once and (job := book.submitted_before(once)):
        return gateway.status(job)
    spec = spec.pinned(book)
    result_id = REGISTRY.result_id(spec)
    computed = book.store.exists(manifest_key(result_id))
    if not computed:
        _check_room(gateway, book)
        stored_uploads(book, spec)
        check_work(spec, book.store, gateway.settings)
    job = book.submit(spec, name, once=once)
    # Only now that the job is recorded is it certain that the collector will spare the result.
    if computed and not is_collecting(book.store) and book.store.exists(manifest_key(result_id)):
        book.finish(job.attempt, Outcome("succeeded", result=result_id))
        return gateway.status(book[job.id])
    gateway.dispatcher.take_up(job.attempt)
    return gateway.status(job)


def stored_uploads(book: JobBook, spec: JobSpec) -> list[ObjectInfo]:
    """Return the uploads that a job names, or refuse it for the first that the project lacks."""
    uploads = list({upload.sha256: upload for upload in spec.named_uploads()}.values())
    found = list(book.store.map(book.store.stat, [upload.key for upload in uploads]))
    if None in found:
        raise BadInputError(
            msg("{reference}: the project has no such upload", reference=uploads[found.index(None)].reference)
        )
    return list(filter(None, found))


def only_uploads(spec: _Spec) -> _Spec:
    def one(name: str) -> str:
        if Upload.parse(name) is None:
            raise InputError(
                msg(
                    "`{name:.80}` is not an upload. A job sent over HTTP cannot name a path or a URL: "
                    "send the file to POST /v1/uploads, and put the reference that it returns here",
                    name=name,
                )
            )
        return name

    def many(names: Sequence[str]) -> list[str]:
        return [one(name) for name in names]

    return resolve_files(spec, FileResolver(one, many))


def _check_room(gateway: Gateway, book: JobBook) -> None:
    most = gateway.settings.max_unfinished_jobs
    if gateway.dispatcher.unfinished_jobs()[book.project] >= most:
        why = msg(
            "the project is at its limit of {most:,} unfinished jobs (IVME_MAX_UNFINISHED_JOBS)", most=most
        )
        raise HTTPException(429, why)


@router.get("/jobs")
def list_jobs(
    request: Request,
    response: Response,
    gateway: TheGateway,
    book: Book,
    state: State | None = None,
    kind: str | None = None,
    since: Annotated[datetime | None, Query(description="Only jobs submitted from then on.")] = None,
    limit: Annotated[int, Query(ge=1, le=500)] = 100,
    after: Annotated[str | None, Query(pattern=f"^{JOB_ID}$", description="A job's id.")] = None,
) -> list[JobStatus]:
    """List the project's jobs, the newest first. If there are more, the header `Link` leads to them."""
    since = since.replace(tzinfo=UTC) if since and since.tzinfo is None else since
    if kind is not None:
        REGISTRY.check_name(kind)
    page: list[JobStatus] = []
    for scanned, job_id in enumerate(book.ids(after)):
        if len(page) == limit or scanned == _MOST_SCANNED:
            query = urlencode({**request.query_params, "after": after})
            response.headers["Link"] = f'<jobs?{query}>; rel="next"'
            break
        after = job_id
        if job := gateway.listed_job(book, job_id):
            if since and datetime.fromtimestamp(job.created, UTC) < since:
                break
            if kind not in (None, job.kind) or (job.outcome and state not in (None, job.outcome.state)):
                continue
            if state in (None, (status := gateway.status(job)).state):
                page.append(status)
    return page


@router.get("/jobs/{job_id}")
async def get_job(job_id: str, gateway: TheGateway, book: Book) -> JobStatus:
    """Return the job's state, its shards done and its time left."""
    return await gateway.polled_status(book, job_id)


@router.get("/jobs/{job_id}/spec")
def get_job_spec(job_id: str, book: Book) -> Json:
    """Return the job as it was submitted, with every default filled in."""
    return book.spec(book[job_id].id)


@router.get(
    "/jobs/{job_id}/events",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": {"schema": {"type": "string"}}}}},
)
async def follow_job(job_id: str, gateway: TheGateway, book: Book, credentials: Credentials) -> Response:
    """Server-sent events, each with the job's status as its data, until the job ends."""
    first = await gateway.polled_status(book, job_id)

    async def events() -> AsyncIterator[bytes]:
        status, sent, sent_at = first, None, 0.0
        while True:
            if status != sent or time.monotonic() - sent_at > 10:
                yield (
                    KEEPALIVE_COMMENT
                    if status == sent
                    else format_sse_event(data_str=status.model_dump_json())
                )
                sent, sent_at = status, time.monotonic()
            if status.ended:
                return
            await asyncio.sleep(0.1)
            try:
                if not (credentials and await gateway.doorkeeper.identify(credentials.credentials)):
                    return
                status = await gateway.polled_status(book, job_id)
            except JobError:
                return  # the client connects again, and is then told why

    return EventSourceResponse(events(), headers={"Cache-Control": "no-store", "X-Accel-Buffering": "no"})


@router.post("/jobs/{job_id}/cancel")
def cancel_job(job_id: str, gateway: TheGateway, book: Book) -> JobStatus:
    """Stop a job. Shards that are running finish, and all finished shards are kept."""
    return gateway.status(book.cancel(job_id))


@router.post("/jobs/{job_id}/retry", status_code=202)
def retry_job(job_id: str, gateway: TheGateway, book: Book) -> JobStatus:
    """Take up a failed or cancelled job from where it stopped."""
    _check_room(gateway, book)
    job = book.retry(job_id)
    gateway.dispatcher.take_up(job.attempt)
    return gateway.status(job)


@router.delete("/jobs/{job_id}", status_code=204)
def delete_job(job_id: str, book: Book) -> None:
    """Delete a job that has ended. `ivme gc` later frees what nothing else refers to."""
    book.delete(job_id)
