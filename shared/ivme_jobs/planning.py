"""Turns a job's needs into shards, leaving out all that the store already holds.

A plan is replayed rather than remembered. It asks for shards and calls `wait`, which raises `PendingError`
if any has no output yet. The executor runs those and calls the plan again, which then gets further. So a job
can have stages that depend on earlier ones, and any process can pick it up from the store alone.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pyarrow as pa

from ivme_jobs.objects import Json, digest, document, get_document, get_table, put_table
from ivme_jobs.store import ObjectStore
from ivme_jobs.tasks import Shard, Task


class PendingError(Exception):
    """The plan can go no further until the planner's missing shards have run."""


@dataclass(frozen=True)
class Item:
    """A unit of work too small to be a shard of its own."""

    identity: str
    """A digest of the item's content. With the task's parameters it fixes the item's row of output."""
    payload: Json
    """What the task needs to find that content."""
    share: float
    """The fraction of a full shard that the item takes."""


class Outputs:
    """The output row of each item, wherever it lies."""

    def __init__(self, store: ObjectStore, places: Sequence[tuple[str, int]]) -> None:
        self._store, self.places = store, places

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return self.rows()

    def rows(self, columns: list[str] | None = None) -> Iterator[dict[str, Any]]:
        """Yield the rows in the items' order, holding only a few shards in memory."""
        rows_of = lru_cache(16)(lambda key: get_table(self._store, key, columns).to_pylist())
        for key, row in self.places:
            yield rows_of(key)[row]


class Planner:
    def __init__(self, store: ObjectStore) -> None:
        self.store = store
        self.missing: dict[str, Shard] = {}
        self.used: set[str] = set()
        """The keys of all that the job builds on, which garbage collection must spare."""

    def shard(self, task: Task, params: Json) -> str:
        """Ask for one shard, and return the key of its output."""
        return self.shards(task, [params])[0]

    def shards(self, task: Task, params: Sequence[Json]) -> list[str]:
        """Ask for a shard with each set of parameters."""
        keys = [shard_key(task, each) for each in params]
        self.used.update(keys)
        for key, each, stored in zip(keys, params, self.store.map(self.store.exists, keys), strict=True):
            if not stored:
                self.missing[key] = Shard(task.name, key, each, [])
        return keys

    def batched(self, task: Task, params: Json, items: Sequence[Item]) -> Outputs:
        """Ask for one row of output an item. The task gets lists of payloads, and keeps their order.

        An item that any earlier shard computed with these parameters is not computed again, whichever items
        it was batched with. Index documents beside the shards say which items each holds.
        """
        folder = f"{task.folder}/{task.name}/{digest([task.version, params])}"
        stored = {info.key for info in self.store.list(folder)}
        places: dict[str, tuple[str, int]] = {}
        indexed: set[str] = set()
        for index in sorted(key for key in stored if key.endswith(".json")):
            for name, identities in get_document(self.store, index)["shards"].items():
                indexed.add(name)
                if (key := f"{folder}/{name}") in stored or key in self.missing:
                    places.update((identity, (key, row)) for row, identity in enumerate(identities))

        new: dict[str, list[str]] = {}
        for batch in _batches({item.identity: item for item in items if item.identity not in places}):
            identities = [item.identity for item in batch]
            name = f"{digest(identities)}.parquet"
            key = f"{folder}/{name}"
            places.update((identity, (key, row)) for row, identity in enumerate(identities))
            self.missing[key] = Shard(task.name, key, params, [item.payload for item in batch])
            if name not in indexed:
                new[name] = identities
        if new:
            self._index(folder, new)
        wanted = [places[item.identity] for item in items]
        self.used.update(key for key, _ in wanted)
        return Outputs(self.store, wanted)

    def _index(self, folder: str, shards: dict[str, list[str]]) -> None:
        self.store.put(f"{folder}/{digest(list(shards))}.json", document({"shards": shards}))

    def wait(self) -> None:
        """Go on only if every shard asked for so far has its output."""
        if self.missing:
            raise PendingError

    def derived(self, name: str, params: object, build: Callable[[], pa.Table]) -> pa.Table:
        """Return a table that the plan itself makes from shard outputs, building it only once.

        The table is good only while those outputs are in the store, so it remembers their keys.
        """
        key = f"derived/{name}/{digest(params)}.parquet"
        if self.store.exists(key):
            table = get_table(self.store, key)
        else:
            outer, self.used = self.used, set()
            try:
                table = build()
                sources = {b"ivme.sources": " ".join(sorted(self.used))}
            finally:
                self.used |= outer
            table = table.replace_schema_metadata({**(table.schema.metadata or {}), **sources})
            put_table(self.store, key, table)
        self.used.update([key, *sources_of(table)])
        return table


def shard_key(task: Task, params: Json) -> str:
    return f"{task.folder}/{task.name}/{digest([task.version, params])}.parquet"


def sources_of(derived: pa.Table) -> list[str]:
    """Return the keys of the objects that a derived table was made from."""
    keys: list[str] = derived.schema.metadata[b"ivme.sources"].decode().split()
    return keys


def _batches(items: dict[str, Item]) -> Iterator[list[Item]]:
    batch: list[Item] = []
    filled = 0.0
    for item in items.values():
        if batch and filled + item.share > 1.000001:
            yield batch
            batch, filled = [], 0.0
        batch.append(item)
        filled += item.share
    if batch:
        yield batch
