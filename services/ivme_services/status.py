"""A job as the API, the client and the command line show it."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Literal

from pydantic import BaseModel, ConfigDict

from ivme_jobs.jobs import Job
from ivme_jobs.objects import Json
from ivme_messages import Message, loaded, stored_messages

if TYPE_CHECKING:
    from ivme_jobs.dispatcher import Progress

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class JobStatus(BaseModel):
    """Where a job stands. A job goes in stages, and `shards_total` grows as each is planned."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    id: str
    kind: str
    name: str
    state: State
    attempt: int
    created: datetime
    finished: datetime | None = None
    stage: str | None = None
    stage_done: int = 0
    stage_total: int = 0
    shards_done: int = 0
    shards_total: int = 0
    """Shards that were already in the store are not counted."""
    seconds_left: float | None = None
    """An estimate for the present stage, once one of its shards is done."""
    trouble: str | None = None
    """What holds up an unfinished job, such as a store that is down. The job goes on once that is mended."""
    error: str | None = None
    bad_input: bool = False
    """Whether the job failed through its own input, so that a retry cannot help."""
    notices: list[str] = []
    """Faults of an earlier release that the job's result holds or may hold. Such a job is to be run again."""

    messages: list[Json] = []
    """The id and values of each of those texts, as in a summary, from which they can be translated."""

    def message(self, text: str) -> Message:
        """Return `stage`, `trouble`, `error` or a notice with its id and values."""
        return next((loaded(each) for each in self.messages if each["text"] == text), Message(text))

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")


def status_of(job: Job, progress: "Progress | None" = None, notices: Sequence[Message] = ()) -> JobStatus:
    facts: dict[str, object] = {"state": "running" if job.embedded else "queued"}
    if outcome := job.outcome:
        facts = {
            "state": outcome.state,
            "finished": datetime.fromtimestamp(outcome.finished, UTC),
            "shards_done": outcome.shards,
            "shards_total": outcome.shards,
            "error": outcome.why,
            "bad_input": outcome.bad_input,
            "notices": list(notices),
        }
    elif progress:
        facts = {
            "state": "running" if progress.stage_total else "queued",
            "stage": progress.stage,
            "stage_done": progress.stage_done,
            "stage_total": progress.stage_total,
            "shards_done": progress.shards_before + progress.stage_done,
            "shards_total": progress.shards_before + progress.stage_total,
            "seconds_left": progress.seconds_left and round(progress.seconds_left, 1),
            "trouble": progress.trouble,
        }
    created = datetime.fromtimestamp(job.created, UTC)
    return JobStatus.model_validate(
        {"id": job.id, "kind": job.kind, "name": job.name, "attempt": job.attempt.number, "created": created}
        | facts
        | {"messages": stored_messages(facts)}
    )
