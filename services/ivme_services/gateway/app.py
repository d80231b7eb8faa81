"""Puts the gateway together, and runs it."""

import gc
import logging
import socket
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import uvicorn
from fastapi import FastAPI
from fastapi.concurrency import run_in_threadpool
from fastapi_offline import FastAPIOffline
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ivme_jobs.engines import Engine
from ivme_jobs.errors import JobError
from ivme_messages import msg, os_reason
from ivme_services.console import pages
from ivme_services.gateway import (
    drafts,
    excerpts,
    jobs,
    libraries,
    operations,
    reports,
    results,
    uploads,
    wording,
)
from ivme_services.gateway.context import Gateway
from ivme_services.gateway.metrics import Metrics
from ivme_services.gateway.problems import explain_errors
from ivme_services.gateway.schema import PROBLEMS, complete_schema
from ivme_services.registry import REGISTRY
from ivme_services.runtime.logs import configure_logs
from ivme_services.runtime.settings import ServerSettings

log = logging.getLogger(__name__)


def create_app(settings: ServerSettings, engine: Engine | None = None) -> FastAPI:
    """The engine is by default the one that the settings name."""
    gateway = Gateway(settings, engine)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        gateway.dispatcher.start()
        yield
        await run_in_threadpool(gateway.dispatcher.stop)

    app: FastAPI = FastAPIOffline(
        title="Ivme",
        version=REGISTRY.version,
        description="Upload files, submit a job that names them, follow it, and download its result.",
        redoc_url=None,
        lifespan=lifespan,
        redirect_slashes=False,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.gateway, app.state.readiness = gateway, operations.Readiness(gateway)
    for module in (uploads, drafts, jobs, results, excerpts, reports, wording, libraries):
        app.include_router(module.router, prefix="/v1", responses=PROBLEMS)
    app.include_router(operations.router, responses=PROBLEMS)
    app.include_router(pages.router)
    app.add_middleware(_Observed, metrics=gateway.metrics)
    explain_errors(app)
    complete_schema(app)
    return app


class _Observed:
    """Times and logs each request. Neither headers nor queries are logged, so no key can be."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        start = time.perf_counter()

        async def observed_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._observe(scope, message["status"], time.perf_counter() - start)
            await send(message)

        await self._app(scope, receive, observed_send)

    def _observe(self, scope: Scope, status: int, seconds: float) -> None:
        self._metrics.request_seconds.labels(status).observe(seconds)
        routine = scope["method"] == "GET" and (status in (200, 404) or scope["path"] == "/readyz")
        if log.isEnabledFor(level := logging.DEBUG if routine else logging.INFO):
            state = scope.get("state", {})
            facts = {
                "method": scope["method"],
                "path": scope["path"][:200],
                "status": status,
                "seconds": round(seconds, 4),
                "project": state.get("project"),
                "job": state.get("job") or scope.get("path_params", {}).get("job_id"),
            }
            log.log(level, "request", extra=facts)


def run_gateway(settings: ServerSettings) -> None:
    app = create_app(settings)
    configure_logs(settings.log_level, "gateway")
    run_app(app, listen(settings))


def listen(settings: ServerSettings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=2048)
    except OSError as error:
        raise JobError(
            msg(
                "cannot listen on {host}:{port}: {reason}",
                host=settings.host,
                port=settings.port,
                reason=os_reason(error),
            )
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def run_app(app: FastAPI, listener: socket.socket) -> None:
    gc.freeze()
    host, port = listener.getsockname()[:2]
    log.info("listening", extra={"host": host, "port": port})
    config = uvicorn.Config(
        app, log_config=None, access_log=False, server_header=False, ws="none", timeout_graceful_shutdown=3
    )
    uvicorn.Server(config).run([listener])
