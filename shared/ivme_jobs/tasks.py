"""A step of a job, and one run of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ivme_jobs.objects import Json
from ivme_jobs.store import ObjectStore
from ivme_messages import Message

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True)
class Shard:
    """One run of a task. Plain JSON, so that it can be stored and sent."""

    task: str
    key: str
    """Where the output goes. It hashes all that the output depends on."""
    params: Json
    items: list[Json]
    excused: bool = False
    """Whether its job goes on if it cannot be done. It then leaves the reason in place of its output."""


@dataclass(frozen=True)
class Task:
    """A step that turns one shard into one table. Kinds that use the same task share its outputs."""

    name: str
    label: Message
    """What a progress bar calls it."""
    service: str
    version: int
    """Raise it whenever the same shard would give another output."""
    run: Callable[[ObjectStore, Shard], "pa.Table"]
    folder: str = "shards"
    """Where its outputs go: `records` for those that a library may keep."""
    warm_up: Callable[[], None] | None = None
    """Loads what the task needs, so that a worker's first shard is as quick as the rest."""
