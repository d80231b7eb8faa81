"""What the routes share: the store, the dispatcher, and the caller's own project."""

import time
from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from ivme_jobs.dispatcher import Dispatcher
from ivme_jobs.engines import Engine
from ivme_jobs.jobs import Attempt, Job, JobBook, Outcome
from ivme_messages import Message
from ivme_services.gateway.auth import Doorkeeper
from ivme_services.gateway.metrics import Metrics
from ivme_services.outdated import notices_of_job
from ivme_services.registry import REGISTRY
from ivme_services.runtime.backend import open_engine, open_store
from ivme_services.runtime.keys import ApiKey
from ivme_services.runtime.settings import ServerSettings
from ivme_services.status import JobStatus, status_of

_FRESH_FOR_S = 1.0


class Gateway:
    def __init__(self, settings: ServerSettings, engine: Engine | None = None) -> None:
        self.settings = settings
        self.root, self.engine = open_store(settings), engine or open_engine(settings)
        self.metrics = Metrics()
        self.doorkeeper = Doorkeeper(self.root, settings.max_requests_a_minute)
        self.dispatcher = Dispatcher(REGISTRY, self.root, self.engine, self.metrics.unit_ended, self._ended)
        self._unfinished: dict[tuple[str, str], tuple[Job, float]] = {}
        self._succeeded: dict[tuple[str, str], Job] = {}
        self._notices: dict[tuple[str, str], list[Message]] = {}

    def status(self, job: Job) -> JobStatus:
        if job.outcome:
            self._unfinished.pop((job.attempt.project, job.id), None)
        progress = None if job.embedded else self.dispatcher.progress(job.attempt)
        return status_of(job, progress, self.notices(job))

    def notices(self, job: Job) -> list[Message]:
        """A result never changes, so each is examined once."""
        if not (job.outcome and job.outcome.result):
            return []
        name = job.attempt.project, job.outcome.result
        if (found := self._notices.get(name)) is None:
            if len(self._notices) > 50_000:
                self._notices = {}
            store = JobBook(self.root, job.attempt.project).store
            found = self._notices[name] = notices_of_job(store, job)
        return found

    async def polled_status(self, book: JobBook, job_id: str) -> JobStatus:
        """However many clients watch an unfinished job, the store is asked about it once a second."""
        name, now = (book.project, job_id), time.monotonic()
        job, until = self._unfinished.get(name, (None, 0.0))
        if job is None or now >= until:
            if job:
                self._unfinished[name] = job, now + _FRESH_FOR_S
            try:
                job = await run_in_threadpool(book.__getitem__, job_id)
            finally:
                self._unfinished.pop(name, None)
            if self.dispatcher.is_tending(job.attempt):  # so `_ended` is yet to come
                self._unfinished[name] = job, now + _FRESH_FOR_S
        return await run_in_threadpool(self.status, job) if job.outcome else self.status(job)

    def listed_job(self, book: JobBook, job_id: str) -> Job | None:
        """Return a job that a listing has just shown to exist. One that has succeeded can never change."""
        name = book.project, job_id
        job = self._succeeded.get(name) or book.find(job_id)
        if job and job.outcome and job.outcome.state == "succeeded":
            if len(self._succeeded) > 50_000:
                self._succeeded = {}
            self._succeeded[name] = job
        return job

    def _ended(self, attempt: Attempt, outcome: Outcome | None) -> None:
        self._unfinished.pop((attempt.project, attempt.job), None)
        if outcome:
            self.metrics.job_ended(outcome)


async def _gateway(request: Request) -> Gateway:
    gateway: Gateway = request.app.state.gateway
    return gateway


TheGateway = Annotated[Gateway, Depends(_gateway)]
Credentials = Annotated[
    HTTPAuthorizationCredentials | None,
    Depends(HTTPBearer(scheme_name="ApiKey", description="A key from `ivme keys create`.", auto_error=False)),
]


async def _caller(request: Request, gateway: TheGateway, credentials: Credentials) -> ApiKey:
    address = request.client.host if request.client else ""
    key = await gateway.doorkeeper.admit(credentials.credentials if credentials else None, address)
    request.state.project = key.project
    return key


Caller = Annotated[ApiKey, Depends(_caller)]


async def _book(gateway: TheGateway, caller: Caller) -> JobBook:
    return JobBook(gateway.root, caller.project)


Book = Annotated[JobBook, Depends(_book)]
"""A route reaches the store only through this, and so only the caller's project."""
