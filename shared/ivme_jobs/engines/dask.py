"""Dask. A unit's key follows from its name, so the scheduler runs it once however many gateways send it."""

import asyncio
import ipaddress
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dask.config
from distributed import Client, Future, Nanny, Scheduler, Status, fire_and_forget
from distributed.client import ClosedClientError

from ivme_jobs.engines import Listener
from ivme_jobs.engines.heartbeat import EVERY_S, Heartbeat
from ivme_jobs.errors import UnavailableError
from ivme_jobs.objects import Json, digest
from ivme_jobs.units import Report, Unit
from ivme_messages import msg

_FINISH_S = 300
_LEAN = {
    # Nobody looks at these without a dashboard.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.tick.interval": "500ms",
    # Dask's own value gives each freed array back to the system, to be faulted in again for the next shard.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 256 << 20,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 32 << 20,
}
_NO_DASHBOARD = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}


class DaskEngine:
    def __init__(self, address: str, perform: Callable[[Json], Json]) -> None:
        """Workers import `perform` by its name. It takes a unit and returns a report, both as JSON."""
        self._address, self._perform = address, perform
        self._listener: Listener = lambda _: None
        self._connecting = threading.Lock()
        self._client: Client | None = None
        self._futures: dict[str, Future[Json]] = {}

    def listen(self, listener: Listener) -> None:
        self._listener = listener

    def held(self, units: Sequence[Unit]) -> set[str]:
        with self._connected():
            return {unit.name for unit in units if unit.name in self._futures}

    def submit(self, units: Sequence[Unit]) -> None:
        with self._connected() as client:
            for unit in units:
                if unit.name in self._futures:
                    continue
                key = f"ivme_{'plan' if unit.shard is None else 'shard'}-{digest(unit.name)[:32]}"
                future = client.submit(self._perform, unit.to_json(), key=key, priority=-unit.rank)
                fire_and_forget(future)  # the work goes on if this gateway dies
                self._futures[unit.name] = future
                future.add_done_callback(partial(self._ended, unit.name))

    def check(self) -> None:
        with self._connected() as client:
            client.sync(client.scheduler.identity, n_workers=0, callback_timeout=5)

    def close(self) -> None:
        client, self._client, self._futures = self._client, None, {}
        if client:
            with suppress(OSError):
                client.close(timeout=2)

    def _ended(self, name: str, future: "Future[Json]") -> None:
        try:
            report = Report.from_json(future.result(timeout=5))
        except (Exception, CancelledError, asyncio.CancelledError) as error:
            report = Report(
                name,
                "again",
                error=msg(
                    "Dask could not run a unit ({name}: {error})", name=type(error).__name__, error=error
                ),
            )
        if self._futures.get(name) is future:
            self._listener(report)
            self._futures.pop(name, None)
        future.release()

    @contextmanager
    def _connected(self) -> Iterator[Client]:
        try:
            with self._connecting:
                if self._client is None or self._client.status != "running":
                    self.close()
                    self._client = Client(self._address, timeout=3, set_as_default=False, name="ivme")
                client = self._client
            yield client
        except (OSError, ClosedClientError) as error:
            raise UnavailableError(
                msg(
                    "cannot reach the Dask scheduler at {address}: {error}",
                    address=self._address,
                    error=error,
                )
            ) from error


def run_workers(address: str, processes: int, preload: str, heartbeat_file: Path | None = None) -> int:
    """Run worker processes of one thread each, until SIGTERM. They outlast a restart of the scheduler.

    `preload` names a module whose `dask_setup` each process calls first.
    """
    # Beside a local scheduler, listen on loopback alone. Otherwise Dask takes the interface that reaches it.
    host = (
        "127.0.0.1"
        if _is_loopback(urlsplit(address if "//" in address else f"//{address}").hostname)
        else None
    )
    options = {"nthreads": 1, "memory_limit": 0, "host": host, "preload": [preload], **_NO_DASHBOARD}
    dask.config.set(_LEAN)
    heartbeat = Heartbeat(heartbeat_file)
    return asyncio.run(_serve(lambda: [Nanny(address, **options) for _ in range(processes)], heartbeat))


def run_local_scheduler(port: int) -> int:
    dask.config.set(_LEAN)
    return asyncio.run(
        _serve(lambda: [Scheduler(host="127.0.0.1", port=port, **_NO_DASHBOARD)], Heartbeat(None))
    )


async def _serve(make: Callable[[], list[Any]], heartbeat: Heartbeat) -> int:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)

    async def run(server: Any) -> None:
        with suppress(OSError, RuntimeError):  # Dask has logged why
            await (await server).finished()

    while not stop.is_set():
        servers = make()
        waits = [asyncio.create_task(stop.wait()), *(asyncio.create_task(run(each)) for each in servers)]
        while not (await asyncio.wait(waits, timeout=EVERY_S, return_when=asyncio.FIRST_COMPLETED))[0]:
            if all(server.status == Status.running for server in servers):  # warm, and known to the scheduler
                heartbeat.beat()
        # A worker finishes its unit before it closes.
        await asyncio.wait([asyncio.create_task(server.close(timeout=_FINISH_S)) for server in servers])
        for task in waits:
            task.cancel()
        await asyncio.sleep(0 if stop.is_set() else 1)
    return 0


def _is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False
