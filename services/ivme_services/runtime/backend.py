"""From a deployment's settings to its store, its engine and its worker."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

from ivme_jobs.engines import Engine
from ivme_jobs.errors import BadInputError, JobError
from ivme_jobs.objects import Json
from ivme_jobs.store import FolderStore, ObjectStore
from ivme_messages import msg
from ivme_services.runtime.settings import ServerSettings, load_server_settings

if TYPE_CHECKING:
    from ivme_jobs.worker import Worker

_STORE_RETRIES = 20
"""About half a minute, so that a restart of the store costs no finished work."""


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise JobError(
            msg(
                "this needs the extra `{extra}`: pip install '.[{extra}]' ({error})", extra=extra, error=error
            )
        ) from None


def open_store(settings: ServerSettings, retries: int = 2) -> ObjectStore:
    if settings.s3_endpoint is None:
        return FolderStore(settings.home.expanduser())
    if not (settings.s3_access_key and settings.s3_secret_key):
        raise BadInputError(msg("IVME_S3_ENDPOINT needs IVME_S3_ACCESS_KEY and IVME_S3_SECRET_KEY"))
    with needs_extra("server"):
        from ivme_jobs.store.s3 import S3Store

    keys = settings.s3_access_key, settings.s3_secret_key.get_secret_value()
    return S3Store(settings.s3_endpoint, settings.s3_bucket, *keys, settings.s3_region, retries)


def broker_url(settings: ServerSettings) -> str:
    url = settings.broker_url.get_secret_value() if settings.broker_url else ""
    if not url.startswith(("redis://", "rediss://")):
        raise BadInputError(
            msg("the Celery executor needs IVME_BROKER_URL, such as redis://:PASSWORD@HOST:6379/0")
        )
    return url


def scheduler_address(settings: ServerSettings) -> str:
    if not settings.dask_scheduler:
        raise BadInputError(msg("the Dask executor needs IVME_DASK_SCHEDULER, such as tcp://HOST:8786"))
    return settings.dask_scheduler


def open_engine(settings: ServerSettings) -> Engine:
    if settings.executor == "celery":
        from ivme_jobs.engines.celery import CeleryEngine

        return CeleryEngine(broker_url(settings))
    from ivme_jobs.engines.dask import DaskEngine

    return DaskEngine(scheduler_address(settings), perform)


@cache
def own_worker() -> "Worker":
    """Return the worker of this process."""
    from ivme_jobs.worker import Worker
    from ivme_services.registry import REGISTRY

    settings = load_server_settings()
    return Worker(REGISTRY, open_store(settings, _STORE_RETRIES), settings.max_shards)


def perform(unit: Json) -> Json:
    """What Dask calls. The store's address and keys come from the worker's own environment."""
    from ivme_jobs.units import Unit

    return own_worker().perform(Unit.from_json(unit)).to_json()
