"""The two things that a worker ever does. Every executor runs these same functions, and both are safe to
repeat."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ivme_jobs.errors import BadInputError, JobError
from ivme_jobs.kinds import Registry, Shard
from ivme_jobs.language import PLOT_LANGUAGE, plots_in
from ivme_jobs.objects import digest, document, put_table
from ivme_jobs.planning import PendingError, Planner
from ivme_jobs.results import Result, ResultWriter
from ivme_jobs.specs import JobSpec
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, msg, reason

FAILURES = "shards/failures"

log = logging.getLogger(__name__)


def advance(
    registry: Registry,
    store: ObjectStore,
    spec: JobSpec,
    threads: int = 1,
    commit: Callable[[], None] = lambda: None,
    planner: Planner | None = None,
) -> Result | list[Shard]:
    """Return the shards that the job needs next; or, when it needs none, combine them into its result."""
    result_id = registry.result_id(spec)
    if result := Result.find(store, result_id):
        return result
    kind, planner = registry[spec.kind], planner or Planner(store)
    with _blaming_input(registry), plots_in(spec.language):
        try:
            plan = kind.plan(spec, planner)
            planner.wait()
        except PendingError:
            return list(planner.missing.values())
        content = spec.in_english()
        provenance = {
            "ivme_version": registry.version,
            "algorithm_versions": {kind.name: kind.version}
            | {task.name: task.version for task in kind.tasks},
            "spec": content,
            "inputs": [{"name": upload.name, "sha256": upload.sha256} for upload in spec.named_uploads()],
        }
        with ResultWriter(store, result_id, threads, commit) as writer:
            for warning in registry.warnings(spec):
                writer.warn(warning)
            for notice in registry.notices(store, content):
                writer.summary.setdefault("notices", []).append(notice)
                writer.warn(notice)
            kind.combine(spec, plan, writer)
            return writer.finish({"kind": kind.name}, provenance, planner.used)


def run_shard(registry: Registry, store: ObjectStore, shard: Shard) -> None:
    try:
        with _blaming_input(registry), plots_in(shard.params.get(PLOT_LANGUAGE.name, "en")):
            put_table(store, shard.key, registry.task(shard.task).run(store, shard))
    except Exception as error:
        if not shard.excused or (fault := lasting_fault(error)) is None:
            raise
        store.put(failure_key(registry, shard.key), document({"reason": fault.stored()}))


def failure_key(registry: Registry, shard_key: str) -> str:
    return f"{FAILURES}/{digest([registry.version, shard_key])}"


def lasting_fault(error: Exception) -> Message | None:
    """Return the reason for a failure that would recur, or None if a machine may be at fault."""
    if isinstance(error, BadInputError):
        return reason(error)
    if isinstance(error, JobError | MemoryError | OSError | ImportError):
        return None
    log.error("a part of a job failed", exc_info=error)
    return msg(
        "a fault in Ivme ({name}: {error}); the log has the traceback", name=type(error).__name__, error=error
    )


@contextmanager
def _blaming_input(registry: Registry) -> Iterator[None]:
    try:
        yield
    except registry.input_errors as error:
        raise BadInputError(reason(error)) from error
