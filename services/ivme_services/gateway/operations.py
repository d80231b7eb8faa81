"""Routes for those who run the deployment."""

import asyncio
import logging
import time
from collections.abc import Callable

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST

from ivme_jobs.engines.threads import ThreadEngine
from ivme_jobs.errors import JobError
from ivme_messages import msg
from ivme_services.gateway.context import Caller, Gateway, TheGateway
from ivme_services.limits import Limits

router = APIRouter(tags=["operations"])

log = logging.getLogger(__name__)


class Readiness:
    """Anyone may ask, so the servers behind are asked at most once a second, and no address is told."""

    def __init__(self, gateway: Gateway) -> None:
        self._checks: dict[str, Callable[[], None]] = {"store": gateway.root.check}
        if not isinstance(gateway.engine, ThreadEngine):
            server = "broker" if gateway.settings.executor == "celery" else "scheduler"
            self._checks[server] = gateway.engine.check
        self._asking = asyncio.Lock()
        self._answer: dict[str, bool] = {}
        self._until = 0.0

    async def parts(self) -> dict[str, bool]:
        async with self._asking:
            if time.monotonic() >= self._until:
                self._answer = {name: await run_in_threadpool(self._ask, name) for name in self._checks}
                self._until = time.monotonic() + (1 if all(self._answer.values()) else 0.2)
        return self._answer

    def _ask(self, name: str) -> bool:
        try:
            self._checks[name]()
        except JobError as error:
            if self._answer.get(name, True):
                log.warning("not ready", extra={"part": name, "error": str(error)})
            return False
        return True


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def health() -> dict[str, str]:
    """Answer as long as the process runs. No key is needed."""
    return {"status": "ok"}


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz")
async def readiness(request: Request) -> dict[str, str]:
    """Answer 200 if the store and the broker or scheduler do, else 503. No key is needed."""
    parts = await request.app.state.readiness.parts()
    if down := [name for name, ready in parts.items() if not ready]:
        first, last = down[0], down[-1]
        raise HTTPException(
            503,
            msg("cannot use the {part}; the gateway's log says why", part=first)
            if first == last
            else msg(
                "cannot use the {first} or the {second}; the gateway's log says why", first=first, second=last
            ),
        )
    return {"status": "ok"} | dict.fromkeys(parts, "ok")


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(gateway: TheGateway, caller: Caller) -> Response:
    """Prometheus metrics of the whole system, for a key made with `--metrics`."""
    if not caller.metrics:
        raise HTTPException(403, msg("metrics cover all projects, and need a key made with `--metrics`"))
    dispatcher = gateway.dispatcher
    text = gateway.metrics.exposition(dispatcher.unfinished_units(), dispatcher.unfinished_jobs().total())
    return Response(text, media_type=CONTENT_TYPE_LATEST)


@router.get("/v1/limits")
async def limits(gateway: TheGateway, caller: Caller) -> Limits:
    """Return what this server refuses."""
    return Limits.model_validate({name: getattr(gateway.settings, name) for name in Limits.model_fields})
