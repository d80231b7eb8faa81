"""Sees to it that the engine holds whatever an unfinished job needs next.

It decides nothing about when or where a unit runs; the engine does. It remembers nothing that the store and
the engine cannot tell it again, so it may be killed at any moment, and several may run at once. Every fault
has the same cure: a unit that has no output, and that the engine does not hold, is sent again.
"""

import logging
import queue
import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import compress

from ivme_jobs.engines import Engine, Listener
from ivme_jobs.errors import JobError
from ivme_jobs.jobs import Attempt, JobBook, Outcome
from ivme_jobs.kinds import Registry
from ivme_jobs.store import ObjectStore
from ivme_jobs.units import Report, Stage, Unit, stage_key
from ivme_messages import Message, msg, reason

_SURVEY_S = 1.0
_BATCH = 16
"""Units sent in one turn. Other jobs' news is heard between turns."""
_WINDOW = 2000
"""The most units of one job that the engine is given at a time."""
_SILENCE_S = 120
_ABANDONED_S = 3600
"""A marker this old with no job is from a submission that was cut short."""

_PLANNING = msg("Planning")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Progress:
    """How far a job is. The totals grow as later stages are planned."""

    stage: Message = _PLANNING
    stage_done: int = 0
    stage_total: int = 0
    shards_before: int = 0
    seconds_left: float | None = None
    trouble: Message | None = None
    """Why the job is held up, if it is."""


@dataclass
class _Run:
    attempt: Attempt
    book: JobBook
    service: str
    stage: Stage | None = None
    units: dict[str, Unit] = field(default_factory=dict)
    """Those of the present step whose outputs have not been seen."""
    unsent: deque[Unit] = field(default_factory=deque)
    sent: dict[str, Unit] = field(default_factory=dict)
    has_turn: bool = False
    """Whether the run is in the inbox, waiting to send more."""
    step_began: float = 0.0
    planning: bool = False
    setbacks: int = 0
    resend_at: float = 0.0
    trouble: Message | None = None

    @property
    def can_send(self) -> bool:
        return bool(self.unsent) and len(self.sent) < _WINDOW and time.monotonic() >= self.resend_at

    def done(self, name: str) -> None:
        self.units.pop(name, None)
        self.sent.pop(name, None)
        self.setbacks = 0

    def progress(self) -> Progress:
        stage, left = self.stage, len(self.units)
        if stage is None:
            return Progress(trouble=self.trouble)
        total = len(stage.keys)
        done = total if self.planning else max(0, total - left)
        seconds = max(0.0, time.time() - stage.created) * (total - done) / done if 0 < done < total else None
        return Progress(stage.label, done, total, stage.shards_before, seconds, self.trouble)


class Dispatcher:
    def __init__(
        self,
        registry: Registry,
        root: ObjectStore,
        engine: Engine,
        on_report: Listener,
        on_end: Callable[[Attempt, Outcome | None], None],
    ) -> None:
        self._registry, self._root, self._engine = registry, root, engine
        self._on_report, self._on_end = on_report, on_end
        self._runs: dict[str, _Run] = {}
        self._progress: dict[Attempt, Progress] = {}
        self._inbox: queue.SimpleQueue[Report | Attempt | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._loop, name="ivme-dispatcher", daemon=True)
        self._stopped = False
        self._complaint = ""
        self._heard_from: dict[str, float] = {}
        """When a worker of each service last reported."""

    def start(self) -> None:
        self._engine.listen(self._inbox.put)
        self._thread.start()

    def stop(self) -> None:
        self._stopped = True
        self._inbox.put(None)
        self._thread.join(3)
        self._engine.close()

    def take_up(self, attempt: Attempt) -> None:
        """Look at a new attempt now, rather than at the next survey."""
        self._inbox.put(attempt)

    def is_tending(self, attempt: Attempt) -> bool:
        return attempt.name in self._runs

    def progress(self, attempt: Attempt) -> Progress:
        return self._progress.get(attempt, Progress())

    def unfinished_jobs(self) -> Counter[str]:
        """By project."""
        return Counter(attempt.project for attempt in list(self._progress))

    def unfinished_units(self) -> Counter[str]:
        """Queued or running, by service."""
        return Counter(unit.service for run in list(self._runs.values()) for unit in list(run.units.values()))

    def _loop(self) -> None:
        survey_at = 0.0
        while not self._stopped:
            if time.monotonic() >= survey_at:
                start = time.monotonic()
                self._guarded(self._survey)
                survey_at = time.monotonic() + max(_SURVEY_S, 3 * (time.monotonic() - start))
            try:
                news = self._inbox.get(timeout=max(0.0, survey_at - time.monotonic()))
            except queue.Empty:
                continue
            if isinstance(news, Report):
                self._guarded(lambda: self._hear(news))  # noqa: B023
            elif news:
                self._guarded(lambda: self._tend(news))  # noqa: B023

    def _guarded(self, act: Callable[[], object]) -> None:
        try:
            act()
        except Exception as error:
            if str(error) != self._complaint:
                log.warning(
                    "dispatch failed", extra={"error": str(error)}, exc_info=not isinstance(error, JobError)
                )
            self._complaint = str(error)

    def _survey(self) -> None:
        markers = {Attempt.of_marker(info.key): info for info in self._root.list("active")}
        for run in [run for run in self._runs.values() if run.attempt not in markers]:
            self._close(run)
        for attempt, info in reversed(markers.items()):  # a project's oldest first

            def tend(attempt: Attempt | None = attempt, written: float = info.modified) -> None:
                if attempt and not self._tend(attempt, survey=True) and time.time() - written > _ABANDONED_S:
                    self._root.delete(attempt.marker)

            self._guarded(tend)

    def _tend(self, attempt: Attempt, *, survey: bool = False) -> bool:
        """Take the attempt a step on. Return False if the store has no such attempt."""
        run = self._runs.get(attempt.name) or self._open(attempt)
        if run is None:
            return False
        run.has_turn &= survey
        try:
            if survey:
                self._find_lost(run)
            while self._step(run):
                pass
        except JobError as error:
            run.trouble = reason(error)
            raise
        finally:
            if attempt.name in self._runs:
                self._progress[attempt] = run.progress()
        self._give_turn(run)
        return True

    def _give_turn(self, run: _Run) -> None:
        if run.can_send and not run.has_turn:
            run.has_turn = True
            self._inbox.put(run.attempt)

    def _find_lost(self, run: _Run) -> None:
        held = self._engine.held(list(run.sent.values())) if run.sent else set()
        run.unsent.extendleft(run.sent.pop(name) for name in list(reversed(run.sent)) if name not in held)
        if not run.setbacks:
            run.trouble = None
            for service in {unit.service for unit in run.sent.values()}:
                if time.monotonic() - max(run.step_began, self._heard_from.get(service, 0)) > _SILENCE_S:
                    run.trouble = msg(
                        "no `{service}` worker has reported for minutes: all are busy, or none runs",
                        service=service,
                    )

    def _open(self, attempt: Attempt) -> _Run | None:
        book = JobBook(self._root, attempt.project)
        job = book.find(attempt.job)
        if job is None or job.attempt.number < attempt.number:
            return None
        if job.outcome or job.attempt.number > attempt.number:
            self._root.delete(attempt.marker)
            return None
        self._runs[attempt.name] = run = _Run(attempt, book, self._registry[job.kind].service)
        return run

    def _step(self, run: _Run) -> bool:
        """Send a batch of units, but none that is done. Return True if the present step is over."""
        store = run.book.store
        if not run.units:
            if store.exists(run.attempt.outcome_key):
                self._root.delete(run.attempt.marker)
                self._close(run)
                return False
            self._next_units(run)
        if run.can_send:
            batch = [run.unsent.popleft() for _ in range(min(_BATCH, len(run.unsent)))]
            batch = [unit for unit in batch if unit.name in run.units]
            run.sent.update((unit.name, unit) for unit in batch)  # whatever fails below is then found lost
            stored = store.map(lambda unit: any(map(store.exists, _outputs(run, unit))), batch)
            for unit in compress(batch, stored):
                run.done(unit.name)
            self._engine.submit([unit for unit in batch if unit.name in run.units])
        return not run.units

    def _next_units(self, run: _Run) -> None:
        """Move on to the shards of the latest stage, or if those are done, to planning another."""
        number, latest = run.stage.number if run.stage else 0, None
        while stage := Stage.find(run.book.store, run.attempt, number + 1):
            number, latest = number + 1, stage
        release = self._registry.version
        run.stage = latest or run.stage
        siblings = sum(other.attempt.project == run.attempt.project for other in self._runs.values())
        # Another release's shards may mean something else, so after an upgrade the job is planned anew.
        if latest and latest.release == release:
            units = [
                Unit(run.attempt, number, i, service, release, siblings)
                for i, service in enumerate(latest.services)
            ]
        else:
            units = [Unit(run.attempt, number + 1, None, run.service, release, siblings)]
        run.units, run.planning = {unit.name: unit for unit in units}, units[0].shard is None
        run.unsent, run.sent, run.step_began = deque(units), {}, time.monotonic()

    def _hear(self, report: Report) -> None:
        run = self._runs.get(report.unit.rsplit(".", 2)[0])
        unit = run.units.get(report.unit) if run else None
        if unit or report.end != "again":  # a deleted job's leftover units are no failures
            self._on_report(report)
        if run is None or unit is None:
            return
        self._heard_from[unit.service] = time.monotonic()
        if report.end == "again":
            if time.monotonic() >= run.resend_at:
                run.resend_at = time.monotonic() + min(15, 2**run.setbacks)
                run.setbacks = min(4, run.setbacks + 1)
            run.trouble = report.error
        elif report.end == "failed":
            run.units = {}
        else:
            run.done(unit.name)
            run.trouble = None
        if run.units:
            self._progress[run.attempt] = run.progress()
            self._give_turn(run)
        else:
            self._tend(run.attempt)

    def _close(self, run: _Run) -> None:
        outcome = run.book.outcome(run.attempt)
        del self._runs[run.attempt.name]
        run.unsent.clear()
        if outcome:
            facts = {"project": run.attempt.project, "job": run.attempt.job, "state": outcome.state}
            log.info("job ended", extra=facts)
        self._on_end(run.attempt, outcome)
        self._progress.pop(run.attempt, None)


def _outputs(run: _Run, unit: Unit) -> list[str]:
    """Return the keys of which any one shows that the unit is done."""
    if unit.shard is None or run.stage is None:
        return [stage_key(run.attempt, unit.stage), run.attempt.outcome_key]
    return [run.stage.keys[unit.shard]]
