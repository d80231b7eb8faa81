"""The executor that needs no server: threads, over kernels that release the interpreter lock."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed

from ivme_jobs.kinds import Registry
from ivme_jobs.results import Result
from ivme_jobs.specs import JobSpec
from ivme_jobs.steps import advance, run_shard
from ivme_jobs.store import ObjectStore
from ivme_messages import Message

Progress = Callable[[Message, int, int], None]
"""Called with a stage's label, its shards done and its shards in all."""


def no_progress(label: Message, done: int, total: int) -> None:
    """Report nothing."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_embedded(
    registry: Registry,
    store: ObjectStore,
    spec: JobSpec,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Result:
    """Run a job whose files are in the store. If it is interrupted, the shards that finished are kept."""
    threads = threads or usable_cores()
    pool = ThreadPoolExecutor(threads, thread_name_prefix="ivme")
    try:
        while not isinstance(shards := advance(registry, store, spec, threads), Result):
            label = registry.task(shards[0].task).label
            progress(label, 0, len(shards))
            futures = [pool.submit(run_shard, registry, store, shard) for shard in shards]
            for done, future in enumerate(as_completed(futures), 1):
                future.result()
                progress(label, done, len(shards))
        return shards
    finally:
        pool.shutdown(cancel_futures=True)
