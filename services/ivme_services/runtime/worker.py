"""A worker process of a deployment."""

import gc
from collections.abc import Sequence

from ivme_jobs.errors import BadInputError
from ivme_messages import msg
from ivme_services.registry import REGISTRY
from ivme_services.runtime.backend import broker_url, open_store, own_worker, scheduler_address
from ivme_services.runtime.logs import configure_logs
from ivme_services.runtime.settings import ServerSettings, load_server_settings
from ivme_services.runtime.warming import warm_up


def dask_setup(_: object) -> None:
    """Dask calls this in each worker process that is started with `--preload ivme_services.worker`."""
    configure_logs(load_server_settings().log_level, "worker")
    _get_ready(REGISTRY.services)


def run_worker(settings: ServerSettings, services: Sequence[str], processes: int) -> int:
    """Work until SIGTERM, and return the exit status."""
    if unknown := set(services) - set(REGISTRY.services):
        raise BadInputError(
            msg(
                "--service: `{least}` is unknown; there are: {names}",
                least=min(unknown),
                names=", ".join(REGISTRY.services),
            )
        )
    open_store(settings)  # to refuse bad settings now
    if settings.executor == "dask":
        from ivme_jobs.engines import dask

        if services:
            raise BadInputError(
                msg("--service names a Celery queue; a Dask worker takes every service's shards")
            )
        configure_logs(settings.log_level, "worker")
        return dask.run_workers(scheduler_address(settings), processes, __name__, settings.heartbeat_file)
    from ivme_jobs.engines import celery

    url, services = broker_url(settings), services or REGISTRY.services
    configure_logs(settings.log_level, "worker")
    _get_ready(services)  # before the fork, so that the children share it, and a new child is ready at once
    return celery.run_worker(
        url, lambda unit: own_worker().perform(unit), services, processes, settings.heartbeat_file
    )


def _get_ready(services: Sequence[str]) -> None:
    warm_up(services)
    gc.freeze()
    gc.set_threshold(100_000)  # shards make many objects and few cycles
