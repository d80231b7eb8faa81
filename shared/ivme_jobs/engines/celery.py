"""Celery on Redis, with a queue for each service.

Celery cannot say whether a message still exists, so each unit has a mark in Redis beside its message:
the name of the list that holds the message, then `running` for as long as a worker renews it. A unit with no
mark has ended or is lost.
"""

import json
import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import redis
from celery import Celery, bootsteps, signals
from kombu.exceptions import OperationalError
from redis.backoff import NoBackoff
from redis.retry import Retry

from ivme_jobs.engines import Listener
from ivme_jobs.engines.heartbeat import EVERY_S, Heartbeat
from ivme_jobs.errors import UnavailableError
from ivme_jobs.objects import Json
from ivme_jobs.units import RANKS, Report, Unit
from ivme_messages import msg

TASK = "ivme.perform"
LONGEST_UNIT_S = 2 * 3600

_LEASE_S = 12
_LOST_AFTER_S = 8
"""A unit that is marked as queued for so long, while its queue is empty, has lost its message."""
_KEEP_IF_QUEUED = "if redis.call('get', KEYS[1]) == ARGV[1] then redis.call('expire', KEYS[1], 86400) end"
"""A mark lasts only once its message has been sent."""
_REPORTS = "ivme:reports"

log = logging.getLogger(__name__)


def celery_app(broker_url: str) -> Celery:
    app = Celery("ivme", broker=broker_url, set_as_current=False)
    app.conf.update(
        accept_content=["json"],
        task_ignore_result=True,
        task_publish_retry=False,
        task_time_limit=LONGEST_UNIT_S,
        # With these two a worker takes a message only when it has a process free, so ranks take effect.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_lost_wait=1,
        worker_proc_alive_timeout=60,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={
            "priority_steps": list(range(RANKS)),
            "sep": ":",
            # A longer unit is delivered again, and that delivery is dropped while the first holds the mark.
            "visibility_timeout": 20,
            "unacked_restore_interval": 2,
            "unacked_restore_throttle": 1,
            "socket_connect_timeout": 3,
            "socket_timeout": 10,
            "interval_start": 0.5,
            "interval_step": 0.5,
            "interval_max": 2,
        },
    )
    return app


def queue_name(service: str) -> str:
    return f"ivme.{service}"


class CeleryEngine:
    def __init__(self, broker_url: str) -> None:
        self._app, self._redis = celery_app(broker_url), _connect(broker_url)
        self._app.conf.broker_transport_options["max_retries"] = 0
        self._closed = threading.Event()
        self._missed_since: dict[str, float] = {}

    def listen(self, listener: Listener) -> None:
        threading.Thread(target=self._relay, args=(listener,), name="ivme-reports", daemon=True).start()

    def held(self, units: Sequence[Unit]) -> set[str]:
        # Another gateway may have sent a unit at another rank.
        queues = [_list_of(name, rank) for name in {unit.service for unit in units} for rank in range(RANKS)]
        with _explained(), self._redis.pipeline() as pipeline:
            pipeline.mget([_mark(unit.name) for unit in units])
            for queue in queues:
                pipeline.llen(queue)
            marks, *lengths = pipeline.execute()
            waiting = {queue for queue, length in zip(queues, lengths, strict=True) if length}
            held, now = set(), time.monotonic()
            for unit, mark in zip(units, marks, strict=True):
                since = self._missed_since.pop(unit.name, now)
                if mark and mark != "running" and mark not in waiting:
                    if now - since > _LOST_AFTER_S:
                        self._redis.delete(_mark(unit.name))
                        continue
                    self._missed_since[unit.name] = since
                if mark:
                    held.add(unit.name)
        return held

    def submit(self, units: Sequence[Unit]) -> None:
        with _explained(), self._app.producer_or_acquire() as producer:
            for unit in units:
                queued = _list_of(unit.service, unit.rank)
                if self._redis.set(_mark(unit.name), queued, nx=True, ex=_LEASE_S):
                    route = {"queue": queue_name(unit.service), "priority": unit.rank}
                    self._app.send_task(TASK, [unit.to_json()], producer=producer, **route)
                    self._redis.eval(_KEEP_IF_QUEUED, 1, _mark(unit.name), queued)

    def check(self) -> None:
        with _explained():
            self._redis.ping()

    def close(self) -> None:
        self._closed.set()
        self._app.close()

    def _relay(self, listener: Listener) -> None:
        last = "$"
        while not self._closed.is_set():
            try:
                streams: Any = self._redis.xread({_REPORTS: last}, block=2000)
            except redis.RedisError:
                self._closed.wait(0.5)
                continue
            for _, entries in streams or []:
                for last, entry in entries:  # noqa: B007
                    report = Report.from_json(json.loads(entry["report"]))
                    self._missed_since.pop(report.unit, None)
                    listener(report)


def run_worker(
    broker_url: str,
    perform: Callable[[Unit], Report],
    services: Sequence[str],
    processes: int,
    heartbeat_file: Path | None = None,
) -> int:
    """Work until SIGTERM, which lets running units finish. Return the exit status."""
    app, broker = celery_app(broker_url), _connect(broker_url)

    def deliver(content: Json) -> None:
        unit = Unit.from_json(content)
        with suppress(redis.RedisError):  # without the broker, the work can still be done
            if broker.get(_mark(unit.name)) == "running":
                return
        with _marked_running(broker, unit.name):
            report = perform(unit)
        _release(broker, report)

    def on_death(exception: BaseException, args: list[Json], **_: object) -> None:
        """Runs in the parent when a child is killed, and spares the wait for its mark to lapse."""
        _release(
            broker,
            Report(
                Unit.from_json(args[0]).name,
                "again",
                error=msg("a worker died: {exception}", exception=exception),
            ),
        )

    app.task(name=TASK)(deliver)
    app.steps["consumer"].add(_beating(Heartbeat(heartbeat_file)))
    signals.task_failure.connect(on_death, weak=False)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # leave the logging as it is
    worker = app.Worker(
        queues=[queue_name(service) for service in services],
        concurrency=processes,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)


def _beating(heartbeat: Heartbeat) -> type:
    class Beating(bootsteps.StartStopStep):  # type: ignore[misc]
        """Beats from the loop that takes messages, which runs only while the broker is connected."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, consumer: Any) -> None:
            heartbeat.beat()
            self.timer = consumer.timer.call_repeatedly(EVERY_S, heartbeat.beat)

        def stop(self, _: object) -> None:
            if self.timer:
                self.timer.cancel()

    return Beating


@contextmanager
def _marked_running(broker: redis.Redis, name: str) -> Iterator[None]:
    ended = threading.Event()

    def renew() -> None:
        while True:
            with suppress(redis.RedisError):
                broker.set(_mark(name), "running", ex=_LEASE_S)
            if ended.wait(1):
                return

    thread = threading.Thread(target=renew, name="ivme-mark", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def _release(broker: redis.Redis, report: Report) -> None:
    with suppress(redis.RedisError), broker.pipeline() as pipeline:
        pipeline.delete(_mark(report.unit))
        pipeline.xadd(_REPORTS, {"report": json.dumps(report.to_json())}, maxlen=10_000)
        pipeline.execute()


def _connect(broker_url: str) -> redis.Redis:
    return redis.Redis.from_url(
        broker_url,
        decode_responses=True,
        protocol=2,
        socket_connect_timeout=3,
        socket_timeout=10,
        retry=Retry(NoBackoff(), 1),
    )


def _mark(name: str) -> str:
    return f"ivme:unit:{name}"


def _list_of(service: str, rank: int) -> str:
    """Return the Redis list in which Celery keeps this queue's messages of this priority."""
    return queue_name(service) + (f":{rank}" if rank else "")


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (redis.RedisError, OperationalError) as error:
        raise UnavailableError(msg("cannot use the broker: {error}", error=error)) from error
