"""What a worker does with a unit, whichever engine delivered it. Any unit may arrive twice, or too late."""

import logging
import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache

from ivme_jobs.errors import (
    CancelledError,
    JobError,
    MissingObjectError,
    StoreError,
    TooLargeError,
    UnavailableError,
)
from ivme_jobs.garbage import is_collecting
from ivme_jobs.jobs import JobBook, Outcome
from ivme_jobs.kinds import Registry, Shard
from ivme_jobs.objects import document, find_document
from ivme_jobs.results import Result
from ivme_jobs.steps import advance, run_shard
from ivme_jobs.store import ObjectStore
from ivme_jobs.units import Report, Stage, Unit, stage_key, write_stage
from ivme_messages import Message, loaded, msg, reason

MOST_TRIES = 4

log = logging.getLogger(__name__)


class Worker:
    def __init__(self, registry: Registry, root: ObjectStore, most_shards: int) -> None:
        self._registry, self._root, self._most_shards = registry, root, most_shards
        self._shards_of = lru_cache(8)(self._load_shards)

    def perform(self, unit: Unit) -> Report:
        """Do the unit, and record in the store any failure that ends its job. Raises nothing."""
        book = JobBook(self._root, unit.attempt.project)
        facts = {"project": book.project, "job": unit.attempt.job, "unit": unit.name}
        start = time.perf_counter()
        try:
            task = self._perform(book, unit, facts)
        except CancelledError:
            return Report(unit.name, "done")
        except UnavailableError as error:
            log.info("unit put off", extra=facts | {"error": str(error)})
            return Report(unit.name, "again", error=reason(error))
        except Exception as error:
            foreseen = isinstance(error, JobError)
            log.error("job failed", extra=facts | {"error": str(error)}, exc_info=not foreseen)
            cause = error if foreseen else JobError(_unforeseen(error))
            try:
                book.finish(unit.attempt, Outcome.of_error(cause))
            except StoreError:
                return Report(unit.name, "again", error=reason(cause))
            return Report(unit.name, "failed", error=reason(cause))
        seconds = time.perf_counter() - start
        log.info(
            "unit done" if task else "unit was done before", extra=facts | {"seconds": round(seconds, 3)}
        )
        return Report(unit.name, "done", task, seconds)

    def _perform(self, book: JobBook, unit: Unit, facts: dict[str, str]) -> str:
        """Return the name of what ran, if anything had to."""
        if unit.release != self._registry.version:
            raise UnavailableError(
                msg(
                    "a worker has Ivme {version} and the gateway {release}; upgrade both",
                    version=self._registry.version,
                    release=unit.release,
                )
            )
        if not self._root.exists(unit.attempt.marker):
            if book.store.exists(unit.attempt.outcome_key):
                return ""
            raise UnavailableError(msg("a worker cannot find the job; its store must be the gateway's"))
        if unit.shard is None:
            if book.store.exists(stage_key(unit.attempt, unit.stage)):
                return ""
            if is_collecting(book.store):
                raise UnavailableError(msg("`ivme gc` is at work in this project"))
            with _counted(book.store, unit, msg("planning or combining the job"), facts):
                self._plan(book, unit)
            return "plan"
        shard = self._shards_of(Unit(unit.attempt, unit.stage, None, "", ""))[unit.shard]
        if book.store.exists(shard.key):
            return ""
        what = msg(
            "shard {shard} of `{label}`", shard=unit.shard + 1, label=self._registry.task(shard.task).label
        )
        with _counted(book.store, unit, what, facts):
            run_shard(self._registry, book.store, shard)
        return shard.task

    def _plan(self, book: JobBook, unit: Unit) -> None:
        earlier = Stage.find(book.store, unit.attempt, unit.stage - 1)
        before = earlier.shards_before + len(earlier.keys) if earlier else 0
        spec = self._registry.parse(book.spec(unit.attempt.job))
        found = advance(self._registry, book.store, spec, threads=2, commit=lambda: book.commit(unit.attempt))
        if isinstance(found, Result):
            book.finish(unit.attempt, Outcome("succeeded", result=found.id, shards=before))
        elif before + len(found) > self._most_shards:
            raise TooLargeError(
                msg(
                    "the job needs {count:,} shards, over the limit of {most_shards:,} "
                    "(IVME_MAX_SHARDS); split it into several jobs",
                    count=before + len(found),
                    most_shards=self._most_shards,
                )
            )
        else:
            write_stage(book.store, self._registry, unit, found, before)

    def _load_shards(self, planned_by: Unit) -> list[Shard]:
        store = JobBook(self._root, planned_by.attempt.project).store
        stage = Stage.find(store, planned_by.attempt, planned_by.stage)
        if stage is None:
            raise MissingObjectError(
                msg("the store has lost stage {stage} of the job; retry it", stage=planned_by.stage)
            )
        return stage.shards(store)


@contextmanager
def _counted(store: ObjectStore, unit: Unit, what: Message, facts: dict[str, str]) -> Iterator[None]:
    """Count the starts that came to no end. The count is in the store, so it outlives any crash, and it
    does not rise while the store is down."""
    key = f"{unit.attempt.work_folder}/tries-{unit.stage}-{unit.shard}.json"
    earlier = find_document(store, key) or {"tries": 0}
    if earlier["tries"] >= MOST_TRIES:
        raise JobError(
            msg(
                "{what} was given up after {most_tries} tries: {reason}",
                what=what,
                most_tries=MOST_TRIES,
                reason=loaded(earlier["reason"]),
            )
        )
    died = msg(
        "its worker died, or was stopped, while running it (last on {host}, process {process}); the "
        "usual cause is too little memory",
        host=socket.gethostname(),
        process=os.getpid(),
    )
    store.put(key, document({"tries": earlier["tries"] + 1, "reason": died.stored()}))
    log.info("unit started", extra=facts)
    try:
        yield
    except UnavailableError as error:
        with suppress(StoreError):
            store.put(key, document({"tries": earlier["tries"] + 1, "reason": reason(error).stored()}))
        raise


def _unforeseen(error: Exception) -> Message:
    if isinstance(error, MemoryError):
        return msg("a worker ran out of memory")
    return msg(
        "a fault in Ivme ({name}: {error}); the worker's log has the traceback",
        name=type(error).__name__,
        error=error,
    )
