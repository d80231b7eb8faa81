"""What passes between the dispatcher and the workers: units of work, their reports, and stages."""

import time
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Literal

from ivme_jobs.jobs import Attempt
from ivme_jobs.kinds import Registry, Shard
from ivme_jobs.objects import Json, digest, document, find_document, get_document
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, loaded, verbatim

RANKS = 10


@dataclass(frozen=True)
class Unit:
    """One message to a worker. It says only where in the store to look."""

    attempt: Attempt
    stage: int
    shard: int | None
    """A shard's place in the stage. None asks for the stage to be planned, or else for the result."""
    service: str
    release: str
    siblings: int = field(default=1, compare=False)
    """How many unfinished jobs share its project's turn. Only the engine is told, by the rank."""

    @cached_property
    def name(self) -> str:
        return f"{self.attempt.name}.{self.stage}.{'plan' if self.shard is None else self.shard}"

    @property
    def rank(self) -> int:
        """A lower rank goes first. It grows with the unit's place among all of its project's units.

        So a small job passes a huge one, and a project gains no more turns by sending more jobs.
        """
        if self.shard is None:
            return min(RANKS - 1, (self.siblings // 4).bit_length())
        place = (self.shard + 1) * self.siblings - 1
        return min(RANKS - 1, (place // 4 + 1).bit_length())

    def to_json(self) -> Json:
        return {key: value for key, value in asdict(self).items() if key != "siblings"}

    @staticmethod
    def from_json(content: Json) -> "Unit":
        return Unit(**content | {"attempt": Attempt(**content["attempt"])})


@dataclass(frozen=True)
class Report:
    """How a unit went. It only hastens what the store would tell, so it may be lost."""

    unit: str
    end: Literal["done", "failed", "again"]
    """`failed`: the job has failed. `again`: nothing came of it, and the unit should be sent again."""
    task: str = ""
    """What ran. Empty if there was nothing left to do."""
    seconds: float = 0.0
    error: Message = Message("")  # noqa: RUF009

    def to_json(self) -> Json:
        return vars(self) | {"error": self.error.stored()}

    @staticmethod
    def from_json(content: Json) -> "Report":
        return Report(**content | {"error": loaded(content.get("error", ""))})


@dataclass(frozen=True)
class Stage:
    """The shards that one planning step asked for."""

    number: int
    release: str
    label: Message
    keys: list[str]
    services: list[str]
    shards_key: str
    """The shards in full, which only workers need."""
    shards_before: int
    created: float

    @staticmethod
    def find(store: ObjectStore, attempt: Attempt, number: int) -> "Stage | None":
        content = find_document(store, stage_key(attempt, number)) if number else None
        return Stage(**content | {"label": loaded(content["label"])}) if content else None

    def shards(self, store: ObjectStore) -> list[Shard]:
        content = get_document(store, self.shards_key)
        return [
            Shard(**shard | {"params": content["params"][shard["params"]]}) for shard in content["shards"]
        ]


def stage_key(attempt: Attempt, number: int) -> str:
    return f"{attempt.work_folder}/stage-{number}.json"


def write_stage(store: ObjectStore, registry: Registry, unit: Unit, shards: list[Shard], before: int) -> None:
    """Record the stage that a planning unit found. If the unit ran twice, the first record stands."""
    params = {id(shard.params): shard.params for shard in shards}  # a batch's shards share one
    place = {identity: index for index, identity in enumerate(params)}
    keys = [shard.key for shard in shards]
    stage = Stage(
        number=unit.stage,
        release=unit.release,
        label=verbatim(registry.task(shards[0].task).label),
        keys=keys,
        services=[registry.task(shard.task).service for shard in shards],
        shards_key=f"{unit.attempt.work_folder}/shards-{digest([unit.release, keys])}.json",
        shards_before=before,
        created=time.time(),
    )
    listed = [vars(shard) | {"params": place[id(shard.params)]} for shard in shards]
    store.put(stage.shards_key, document({"params": list(params.values()), "shards": listed}))
    store.create(stage_key(unit.attempt, unit.stage), document(vars(stage) | {"label": stage.label.stored()}))
