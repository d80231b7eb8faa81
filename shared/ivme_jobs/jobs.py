"""A project's jobs, as the store records them.

No record is ever changed. A job's state follows from which records exist, and each is created only if it is
absent, so any number of processes may act at once: of a cancellation and a success, the first one stands.
"""

import re
import secrets
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Literal, Protocol

from ivme_jobs.errors import BadInputError, CancelledError, ConflictError, NotFoundError
from ivme_jobs.objects import Json, digest, document, find_document, get_document
from ivme_jobs.results import Result, manifest_key
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload
from ivme_messages import Message, loaded, msg, reason

PROJECT_NAME = r"[a-z0-9][a-z0-9_-]{0,62}"
JOB_ID = r"[0-9a-f]{20}"


@dataclass(frozen=True)
class Attempt:
    """One go at a job. A retry is the next."""

    project: str
    job: str
    number: int = 1

    @property
    def name(self) -> str:
        return f"{self.project}.{self.job}.{self.number}"

    @property
    def marker(self) -> str:
        """The key, outside the project, that exists while workers should work on this attempt."""
        return f"active/{self.name}"

    @property
    def outcome_key(self) -> str:
        return f"outcomes/{self.job}.{self.number}.json"

    @property
    def work_folder(self) -> str:
        """For what matters only until the attempt ends."""
        return f"work/{self.job}.{self.number}"

    @staticmethod
    def of_marker(key: str) -> "Attempt | None":
        match = re.fullmatch(rf"active/({PROJECT_NAME})\.({JOB_ID})\.([0-9]+)", key)
        return Attempt(match[1], match[2], int(match[3])) if match else None


@dataclass(frozen=True)
class Outcome:
    state: Literal["succeeded", "failed", "cancelled"]
    result: str | None = None
    error: str | None = None
    bad_input: bool = False
    """Whether the job itself is at fault, so that retrying cannot help."""
    shards: int = 0
    finished: float = field(default_factory=time.time)

    message: Json | None = None
    """The stored form of `error`. Release 0.1.0 kept none."""

    @staticmethod
    def of_error(error: BaseException) -> "Outcome":
        why = reason(error)
        return Outcome("failed", error=why, bad_input=isinstance(error, BadInputError), message=why.stored())

    @property
    def why(self) -> Message | None:
        return None if self.error is None else loaded(self.message) if self.message else Message(self.error)


@dataclass(frozen=True)
class Job:
    attempt: Attempt
    """The latest."""
    kind: str
    name: str
    created: float
    embedded: bool
    """Whether the process that made the job runs it too, and no worker."""
    idempotency: str | None
    outcome: Outcome | None = None

    @property
    def id(self) -> str:
        return self.attempt.job


class Spec(Protocol):
    """What the book asks of a `JobSpec`."""

    @property
    def kind(self) -> str: ...

    def model_dump(self, *, mode: str) -> Json: ...

    def named_uploads(self) -> list[Upload]: ...

    def uses(self, book: "JobBook") -> set[str]: ...


@dataclass(frozen=True)
class Once:
    """A caller's wish that a request make one job, however often it is sent."""

    key: str
    request: str

    @staticmethod
    def of(idempotency_key: str, unpinned: Spec) -> "Once":
        return Once(f"idempotency/{digest(idempotency_key)}.json", digest(unpinned.model_dump(mode="json")))


def check_project(name: str) -> str:
    if not re.fullmatch(PROJECT_NAME, name):
        raise BadInputError(
            msg(
                "`{name}` cannot name a project: use up to 63 small ASCII letters, digits, `-` and `_`",
                name=name,
            )
        )
    return name


class JobBook:
    """All that it can reach, beside the markers of its own jobs, lies in one project's folder."""

    def __init__(self, root: ObjectStore, project: str) -> None:
        self.root, self.project = root, check_project(project)
        self.store = root.scoped(f"projects/{project}")

    def submit(self, spec: Spec, name: str = "", *, once: Once | None = None, embedded: bool = False) -> Job:
        """Record a pinned job whose files are in the store. For a key seen before, return its job."""
        # Ids fall with time, so that the store lists the newest first.
        job_id = f"{2**48 - 1 - time.time_ns() // 1_000_000:012x}{secrets.token_hex(4)}"
        if once and not self.store.create(once.key, document({"job": job_id, "spec": once.request})):
            # Another submission under this key is under way, or was cut short. Both make the one job.
            job_id = self._claimed(once) or job_id
        attempt = Attempt(self.project, job_id)
        uses = sorted({upload.key for upload in spec.named_uploads()} | spec.uses(self))
        self.store.create(_spec_key(job_id), document({"spec": spec.model_dump(mode="json"), "uses": uses}))
        if not embedded:
            self.root.put(attempt.marker, document({}))  # first, so that no job is ever without one
        facts: Json = {
            "kind": spec.kind,
            "name": name,
            "created": time.time(),
            "embedded": embedded,
            "idempotency": once.key if once else None,
        }
        return Job(attempt, **facts) if self.store.create(_job_key(job_id), document(facts)) else self[job_id]

    def submitted_before(self, once: Once) -> Job | None:
        job_id = self._claimed(once)
        return self.find(job_id) if job_id else None

    def _claimed(self, once: Once) -> str | None:
        claim = find_document(self.store, once.key)
        if claim and claim["spec"] != once.request:
            raise ConflictError(msg("this Idempotency-Key was already used for a different job"))
        return claim["job"] if claim else None

    def find(self, job_id: str) -> Job | None:
        facts = find_document(self.store, _job_key(job_id)) if re.fullmatch(JOB_ID, job_id) else None
        if facts is None:
            return None
        attempt = Attempt(self.project, job_id)
        while (outcome := self.outcome(attempt)) and outcome.state != "succeeded":
            following = replace(attempt, number=attempt.number + 1)
            if not self.store.exists(_retry_key(following)):
                break
            attempt = following
        return Job(attempt, **facts, outcome=outcome)

    def __getitem__(self, job_id: str) -> Job:
        job = self.find(job_id)
        if job is None:
            raise NotFoundError(msg("there is no job {job_id}", job_id=job_id[:80]))
        return job

    def ids(self, after: str | None = None) -> Iterator[str]:
        """Yield the jobs' ids, the newest first."""
        for info in self.store.list("jobs", _job_key(after) if after else ""):
            yield info.key.removeprefix("jobs/").removesuffix(".json")

    def spec(self, job_id: str) -> Json:
        """Return the job file's content, as it was resolved at submission."""
        content: Json = get_document(self.store, _spec_key(job_id))["spec"]
        return content

    def uses(self, job_id: str) -> list[str]:
        """Return the keys of the job's inputs."""
        keys: list[str] = (find_document(self.store, _spec_key(job_id)) or {}).get("uses", [])
        return keys

    def result(self, job_id: str) -> Result:
        outcome = self[job_id].outcome
        if outcome is None:
            raise ConflictError(msg("job {job} has no result, as it has not ended", job=job_id))
        if outcome.result is None:
            raise ConflictError(
                msg("job {job} has no result, as it has failed: {why}", job=job_id, why=outcome.why)
                if outcome.error
                else msg("job {job} has no result, as it has been cancelled", job=job_id)
            )
        return Result(outcome.result, get_document(self.store, manifest_key(outcome.result))["summary"])

    def outcome(self, attempt: Attempt) -> Outcome | None:
        content = find_document(self.store, attempt.outcome_key)
        return Outcome(**content) if content else None

    def finish(self, attempt: Attempt, outcome: Outcome) -> None:
        """End the attempt, unless it has ended already."""
        self.store.create(attempt.outcome_key, document(asdict(outcome)))
        self.root.delete(attempt.marker)

    def commit(self, attempt: Attempt) -> None:
        """Put the attempt beyond cancelling, or raise `CancelledError`."""
        if not self._decide(attempt, "commit"):
            self.finish(attempt, Outcome("cancelled"))
            raise CancelledError(msg("job {job} was cancelled", job=attempt.job))

    def _decide(self, attempt: Attempt, choice: str) -> bool:
        key = _decision_key(attempt)
        return (
            self.store.create(key, document({"choice": choice}))
            or get_document(self.store, key)["choice"] == choice
        )

    def cancel(self, job_id: str) -> Job:
        job = self[job_id]
        if job.outcome is None:
            if not self._decide(job.attempt, "cancel"):
                raise ConflictError(
                    msg("job {job_id} is making its change, and can no longer be cancelled", job_id=job_id)
                )
            self.finish(job.attempt, Outcome("cancelled"))
            job = self[job_id]
        if job.outcome and job.outcome.state != "cancelled":
            raise ConflictError(
                msg("job {job} has already failed", job=job_id)
                if job.outcome.state == "failed"
                else msg("job {job} has already succeeded", job=job_id)
            )
        return job

    def retry(self, job_id: str) -> Job:
        """Begin another attempt, which builds on every shard that was finished."""
        job = self[job_id]
        if job.outcome is None or job.outcome.state == "succeeded":
            raise ConflictError(
                msg("job {job} has succeeded; only a failed or cancelled job can be retried", job=job_id)
                if job.outcome
                else msg("job {job} has not ended; only a failed or cancelled job can be retried", job=job_id)
            )
        if job.embedded:
            raise ConflictError(
                msg("job {job_id} was run without a server; run its command again", job_id=job_id)
            )
        attempt = replace(job.attempt, number=job.attempt.number + 1)
        self.root.put(attempt.marker, document({}))
        self.store.create(_retry_key(attempt), document({}))
        return replace(job, attempt=attempt, outcome=None)

    def delete(self, job_id: str) -> None:
        """Forget a job. Its result and inputs may be other jobs' too, and are left to garbage collection."""
        job = self[job_id]
        if job.outcome is None:
            raise ConflictError(msg("job {job_id} has not ended; cancel it first", job_id=job_id))
        for key in filter(None, [job.idempotency, _job_key(job_id), _spec_key(job_id)]):
            self.store.delete(key)
        for number in range(1, job.attempt.number + 1):
            attempt = replace(job.attempt, number=number)
            self.root.delete(attempt.marker)
            for key in (attempt.outcome_key, _retry_key(attempt), _decision_key(attempt)):
                self.store.delete(key)


def _job_key(job_id: str) -> str:
    return f"jobs/{job_id}.json"


def _spec_key(job_id: str) -> str:
    return f"specs/{job_id}.json"


def _decision_key(attempt: Attempt) -> str:
    return f"outcomes/{attempt.job}.{attempt.number}.decision.json"


def _retry_key(attempt: Attempt) -> str:
    return f"retries/{attempt.job}.{attempt.number}.json"
