"""Jobs within a job.

An inner job's planning and combining may take long, so each go at it is a shard of the outer job: a *round*.
A round ends with the inner job's result, with the reason that it failed, or with what it still lacks. The
outer plan asks for all that they lack at once, so what several of them need is computed once.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pyarrow as pa

from ivme_jobs.kinds import Registry, Shard, Task
from ivme_jobs.objects import Json, digest, document, get_document, get_table
from ivme_jobs.planning import Item, Outputs, Planner, shard_key
from ivme_jobs.results import Result, manifest_key
from ivme_jobs.specs import JobSpec
from ivme_jobs.steps import FAILURES, advance, failure_key, lasting_fault
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, loaded


@dataclass(frozen=True)
class Failure:
    reason: Message


class _Survey(Planner):
    """Takes down what a plan lacks, and leaves it to the outer plan to form the batches."""

    def __init__(self, store: ObjectStore) -> None:
        super().__init__(store)
        self.asks: list[Json] = []

    def shards(self, task: Task, params: Sequence[Json]) -> list[str]:
        keys = super().shards(task, params)
        if lacking := [each for each, key in zip(params, keys, strict=True) if key in self.missing]:
            self.asks.append({"task": task.name, "each": lacking})
        return keys

    def batched(self, task: Task, params: Json, items: Sequence[Item]) -> Outputs:
        outputs = super().batched(task, params, items)
        places = zip(items, outputs.places, strict=True)
        if lacking := [vars(item) for item, (key, _) in places if key in self.missing]:
            self.asks.append({"task": task.name, "params": params, "items": lacking})
        return outputs

    def _index(self, folder: str, shards: dict[str, list[str]]) -> None:
        """These batches will never run."""


def _round(registry: Registry, store: ObjectStore, shard: Shard) -> pa.Table:
    survey, note = _Survey(store), {}
    try:
        if not isinstance(
            advance(registry, store, registry.parse(shard.params["spec"]), planner=survey), Result
        ):
            # Many jobs lack the same long list of records, so each list is stored once.
            note = {"asks": [f"shards/asks/{digest(ask)}" for ask in survey.asks]}
            for key, ask in zip(note["asks"], survey.asks, strict=True):
                if not store.exists(key):
                    store.put(key, document(ask))
    except Exception as error:
        if (fault := lasting_fault(error)) is None:
            raise
        return pa.table({"note": [json.dumps({"failure": fault.stored()})]})
    return pa.table({"note": [json.dumps(note)]})


def round_tasks(registry: Registry, services: Iterable[str], label: Message) -> dict[str, Task]:
    """Return by service the tasks that an outer kind must list, so that each round goes to its own queue."""
    run: Callable[[ObjectStore, Shard], pa.Table] = partial(_round, registry)
    return {service: Task(f"round-{service}", label, service, version=2, run=run) for service in services}


class Nest:
    """The inner jobs of one replay of an outer plan. Call `outcomes` as often as needed, then `ask` once."""

    def __init__(self, registry: Registry, planner: Planner, rounds: Mapping[str, Task]) -> None:
        self._registry, self._planner, self._rounds = registry, planner, rounds
        self._store = planner.store
        self._waiting: dict[str, tuple[Task, Json, list[str]]] = {}
        """By result id: the next round, and what must be there before it."""

    def outcomes(self, specs: Sequence[JobSpec]) -> list[Result | Failure | None]:
        """Return how each pinned job has ended, or None if it has not."""
        by_id = {self._registry.result_id(spec): spec for spec in specs}
        ends = dict(
            zip(by_id, self._store.map(lambda pair: self._look(*pair), list(by_id.items())), strict=True)
        )
        self._planner.used.update(manifest_key(end.id) for end in ends.values() if isinstance(end, Result))
        return [ends[self._registry.result_id(spec)] for spec in specs]

    def _look(self, result_id: str, spec: JobSpec) -> Result | Failure | None:
        if result := Result.find(self._store, result_id):
            return result
        task, last = self._rounds[self._registry[spec.kind].service], ""
        params: Json = {"result": result_id, "spec": spec.model_dump(mode="json"), "round": 1}
        while self._store.exists(key := shard_key(task, params)):
            last, params = key, params | {"round": params["round"] + 1}
        note = json.loads(get_table(self._store, last)["note"][0].as_py()) if last else {}
        if "failure" in note:
            return Failure(loaded(note["failure"]))
        # Whatever garbage collection has taken since, the next round finds lacking again.
        asks = [key for key in note.get("asks", []) if self._store.exists(key)]
        self._waiting[result_id] = task, params, asks
        return None

    def ask(self) -> dict[str, Failure]:
        """Ask the planner for what the unfinished jobs need next. Return by result id those that fail."""
        lacking = self._lacking({key for _, _, asks in self._waiting.values() for key in asks})
        marked = {info.key for info in self._store.list(FAILURES)} if any(lacking.values()) else set()
        failed, wanted, due = {}, set(), defaultdict(list)
        for result_id, (task, params, asks) in sorted(self._waiting.items()):
            keys = set().union(*(lacking[ask] for ask in asks))
            marks = marked and marked.intersection(failure_key(self._registry, key) for key in keys)
            if marks:
                failed[result_id] = Failure(loaded(get_document(self._store, min(marks))["reason"]))
            elif keys:
                wanted |= keys
            else:
                due[task].append(params)
        missing = self._planner.missing
        for key in set().union(*lacking.values()):
            if key in wanted:
                missing[key] = replace(missing[key], excused=True)
            else:
                del missing[key]
        for task, each in due.items():
            self._planner.shards(task, each)
        return failed

    def _lacking(self, asks: set[str]) -> dict[str, set[str]]:
        """Return for each ask the keys of the shards that it waits for."""
        keys: dict[str, list[str]] = {}
        pools: dict[str, tuple[Task, Json, dict[str, Item], dict[str, list[str]]]] = {}
        for name in sorted(asks):
            ask = get_document(self._store, name)
            task = self._registry.task(ask["task"])
            if "each" in ask:
                keys[name] = self._planner.shards(task, ask["each"])
                continue
            pool = pools.setdefault(digest([task.name, ask["params"]]), (task, ask["params"], {}, {}))
            pool[2].update((item["identity"], Item(**item)) for item in ask["items"])
            pool[3][name] = [item["identity"] for item in ask["items"]]
        for task, params, items, identities in pools.values():
            places = dict(
                zip(items, self._planner.batched(task, params, list(items.values())).places, strict=True)
            )
            keys |= {name: [places[identity][0] for identity in each] for name, each in identities.items()}
        return {name: self._planner.missing.keys() & each for name, each in keys.items()}
