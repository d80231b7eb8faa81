"""Removes what no job or library refers to.

A job may come upon an old shard and build on it just as that shard is found to be garbage. So the collector
first hangs up a sign in the project and then reads the jobs, while a job is first recorded and then waits for
the sign to come down. One of the two always sees the other.
"""

import re
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TypeVar

from ivme_jobs.errors import JobError
from ivme_jobs.jobs import JOB_ID, Attempt, JobBook
from ivme_jobs.libraries import Libraries
from ivme_jobs.objects import document, find_document, get_table
from ivme_jobs.planning import sources_of
from ivme_jobs.results import manifest_key
from ivme_jobs.store import ObjectInfo, ObjectStore
from ivme_jobs.units import Stage
from ivme_messages import msg

_T = TypeVar("_T")

_SIGN = "collecting.json"
_SIGN_LAPSES_S = 60
_DEAD_AFTER_S = 86_400
"""A job run without a server that has no outcome after so long was killed."""

_COMPUTED = ("results", "derived", "shards", "catalogues", "records")
_OF_A_JOB = ("specs", "outcomes", "retries")
_WRITTEN_AHEAD = ("idempotency", "catalogues", *_OF_A_JOB)
"""These are written a moment before the job or the version that refers to them."""


@dataclass
class Collected:
    objects: int = 0
    bytes: int = 0
    jobs: int = 0
    busy_projects: list[str] = field(default_factory=list)
    """Those whose computed objects were all spared, since an unfinished job may need any."""


def is_collecting(store: ObjectStore) -> bool:
    sign = store.stat(_SIGN)
    return sign is not None and time.time() - sign.modified < _SIGN_LAPSES_S


def wait_for_collector(store: ObjectStore) -> None:
    while is_collecting(store):
        time.sleep(0.5)


def collect(
    root: ObjectStore,
    *,
    older_than_s: float,
    jobs_older_than_s: float | None = None,
    dry_run: bool = False,
) -> Collected:
    """Remove unused objects of at least the given age, after deleting any ended jobs of theirs."""
    total, now = Collected(), time.time()

    def remove(store: ObjectStore, info: ObjectInfo) -> None:
        total.objects += 1
        total.bytes += info.size
        if not dry_run:
            store.delete(info.key)

    for info in list(root.list("unfinished")):
        if now - info.modified > max(older_than_s, 3600):
            remove(root, info)
    for project in sorted({info.key.split("/")[1] for info in root.list("projects")}):
        book = JobBook(root, project)
        sign = _Sign(book.store, dry_run)
        try:
            cutoff = -1.0 if jobs_older_than_s is None else now - jobs_older_than_s
            keep = _Keep(book, sign, cutoff, dry_run)
            keep.use([key for version in Libraries(book.store) for key in version.keys])
            total.jobs += keep.jobs_deleted
            total.busy_projects += [project] * keep.busy
            for folder in (*_COMPUTED, "wanted", "uploads", "work", "idempotency", *_OF_A_JOB):
                found = list(sign.beside(book.store.list(folder)))
                # A manifest goes first, so that no result is ever seen in part.
                for info in sign.beside(
                    sorted(found, key=lambda each: not each.key.endswith("/manifest.json"))
                ):
                    least_s = max(older_than_s, 600) if folder in _WRITTEN_AHEAD else older_than_s
                    if not keep.spares(info.key) and sign.hung - info.modified >= least_s:
                        remove(book.store, info)
                    elif info.key.endswith("/manifest.json"):
                        keep.result(info.key.split("/")[1])
                    elif folder == "wanted":
                        keep.keys.add(info.key.replace("wanted", "uploads"))
                    elif folder == "derived":
                        keep.derived(info.key)
        finally:
            sign.take_down()
    return total


class _Sign:
    def __init__(self, store: ObjectStore, dry_run: bool) -> None:
        self._store, self._dry_run = store, dry_run
        self.hung = self._renewed = time.time()
        if not dry_run:
            if is_collecting(store):
                raise JobError(msg("garbage is already being collected; try again in a minute"))
            store.put(_SIGN, document({}))

    def beside(self, items: Iterable[_T]) -> Iterator[_T]:
        """Keep the sign up while going through the items."""
        for item in items:
            self._renew()
            yield item

    def _renew(self) -> None:
        age = time.time() - self._renewed
        if self._dry_run or age < _SIGN_LAPSES_S / 10:
            return
        if age > _SIGN_LAPSES_S / 2:
            raise JobError(msg("the store is too slow for garbage to be collected safely; try again later"))
        self._renewed = time.time()
        self._store.put(_SIGN, document({}))

    def take_down(self) -> None:
        if not self._dry_run:
            self._store.delete(_SIGN)


class _Keep:
    """What a project's jobs refer to."""

    def __init__(self, book: JobBook, sign: _Sign, delete_ended_before: float, dry_run: bool) -> None:
        self._store = book.store
        self.keys: set[str] = set()
        self._folders: set[str] = set()
        self._jobs: set[str] = set()
        self.busy, self.jobs_deleted = False, 0
        for job in filter(None, map(book.find, sign.beside(list(sign.beside(book.ids()))))):
            if job.outcome and job.outcome.finished < delete_ended_before:
                self.jobs_deleted += 1
                if not dry_run:
                    book.delete(job.id)
                continue
            self._jobs.add(job.id)
            self.use([*book.uses(job.id), *filter(None, [job.idempotency])])
            if job.outcome and job.outcome.result:
                self.result(job.outcome.result)
                continue
            self.busy |= not job.outcome and not (job.embedded and sign.hung - job.created > _DEAD_AFTER_S)
            for number in range(1, job.attempt.number + 1):
                self._for_a_retry(replace(job.attempt, number=number))

    def _for_a_retry(self, attempt: Attempt) -> None:
        self._folders.add(attempt.work_folder)
        number = 1
        while stage := Stage.find(self._store, attempt, number):
            self.use(stage.keys)
            number += 1

    def result(self, result_id: str) -> None:
        if f"results/{result_id}" not in self._folders:
            self._folders.add(f"results/{result_id}")
            self.use((find_document(self._store, manifest_key(result_id)) or {}).get("used", []))

    def derived(self, key: str) -> None:
        """A derived table that stays needs the shards that it points into."""
        if key not in self.keys and not self.busy:
            self.use(sources_of(get_table(self._store, key, [])))

    def use(self, keys: list[str]) -> None:
        self.keys.update(keys)
        self._folders.update(key.rpartition("/")[0] + "/*.json" for key in keys)

    def spares(self, key: str) -> bool:
        top, second, *_ = key.split("/")
        if top in _OF_A_JOB:
            return not re.match(JOB_ID, second) or second[:20] in self._jobs
        is_index = top in ("shards", "records") and key.endswith(".json")
        return (
            key in self.keys
            or f"{top}/{second}" in self._folders
            or (is_index and key.rpartition("/")[0] + "/*.json" in self._folders)
            or (self.busy and top in _COMPUTED)
        )
