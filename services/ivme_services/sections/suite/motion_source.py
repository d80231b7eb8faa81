"""A job's records as `Motions`, with their spectra computed in shards."""

from collections.abc import Sequence

from ivme.records.model import Component, Header, Record
from ivme.records.report import RecordReport
from ivme.suites.procedures import source
from ivme.suites.procedures.source import Measured
from ivme.units import FloatArray
from ivme_jobs.planning import Planner
from ivme_messages import Message
from ivme_services.sections.records.record_set import (
    Entry,
    RecordSet,
    Tabulated,
    record_loader,
    tabulated_spectra,
)
from ivme_services.sections.records.section import SOURCE_TASKS
from ivme_services.sections.spectra.brackets import BRACKETS, plan_brackets
from ivme_services.sections.spectra.oscillators import OSCILLATORS, Request, plan_spectra

MOTION_TASKS = (*SOURCE_TASKS, OSCILLATORS, BRACKETS)


class _Failures(RecordReport):
    """Takes down, by id, why a record's spectra could not be computed."""

    def __init__(self) -> None:
        super().__init__(RecordSet([]))
        self.reasons: dict[str, Message] = {}

    def reject(self, record: Record[Header], reason: Message) -> None:
        self.reasons[record.id] = reason


class ShardBench:
    """`measured` waits for shards, so only a plan may call it."""

    def __init__(self, planner: Planner) -> None:
        self._planner, self._load = planner, record_loader(planner.store)

    def load(self, entry: Entry) -> Record[Component]:
        return self._load(entry)

    def tabulated(self, entries: list[Entry]) -> dict[str, list[Tabulated]]:
        return tabulated_spectra(self._planner.store, entries)

    def measured(
        self, entries: list[Entry], bands: Sequence[FloatArray], damping: float, *, brackets: bool
    ) -> list[Measured | Message]:
        requests = [Request([0.0, *band.tolist()], [damping], [], ["psa"], "linear", 0.05) for band in bands]
        plans = [plan_spectra(RecordSet(entries), request, self._planner) for request in requests]
        durations = plan_brackets(entries, self._planner) if brackets else [{}] * len(entries)
        self._planner.wait()

        failures = _Failures()
        by_band = [{record.id: each for record, each in plan.spectra(failures)} for plan in plans]
        found: list[Measured | Message] = []
        for entry, by_role in zip(entries, durations, strict=True):
            if reason := failures.reasons.get(entry.record.id):
                found.append(reason)
                continue
            parts = [band[entry.record.id] for band in by_band]
            peaks_g = [{measure: psa_g[0, 0] for measure, psa_g in part.peaks.items()} for part in parts]
            significant_s = {role: each["d5_95_s"] for role, each in parts[0].intensity.items()}
            found.append(Measured(peaks_g, significant_s, by_role))
        return found


class MotionSource(source.MotionSource):
    def __init__(
        self, found: RecordSet, planner: Planner, measure: str, damping: float, *, brackets: bool = False
    ) -> None:
        super().__init__(found, ShardBench(planner), measure, damping, brackets=brackets)
