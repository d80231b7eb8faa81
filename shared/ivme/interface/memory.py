"""What stands in for a job's store and shards when the records are in memory."""

from collections import Counter
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count

import numpy as np

from ivme.errors import InputError
from ivme.interface.record import Records, headers_of, psa_by_measure
from ivme.matching.goal import Method
from ivme.matching.procedures.motion import Json, matched_motion, with_headers
from ivme.matching.procedures.records import Made, Seed
from ivme.records.model import Component, Record, samples_digest
from ivme.records.quality.flags import is_screened, screened
from ivme.records.sets import Entry, Place, RecordSet, Tabulated
from ivme.suites.durations import Bracket
from ivme.suites.procedures.source import Measured
from ivme.units import FloatArray
from ivme_messages import Message, msg, reason, some


class MemoryBench:
    """Holds some records as `found`, and computes on them in threads."""

    def __init__(self, records: Record[Component] | Iterable[Record[Component]]) -> None:
        self._samples: dict[Place, FloatArray] = {}
        entries = list(map(self._entry, records if isinstance(records, Iterable) else [records]))
        if not entries:
            raise InputError(msg("records: the list is empty"))
        if twice := [name for name, count in Counter(e.record.id for e in entries).items() if count > 1]:
            raise InputError(
                msg(
                    "records: the list holds more than one record under the id {names}; keep one of each, or "
                    "read all the files in one call, which gives each record an id of its own",
                    names=some(twice),
                )
            )
        whole = records if isinstance(records, Records) else Records()
        self.found = RecordSet(entries, list(whole.rejected), list(whole.warnings))

    def _entry(self, record: Record[Component]) -> Entry:
        if not isinstance(record, Record):
            raise InputError(
                msg("records: give records from `ivme.read`, not a {type}", type=type(record).__name__)
            )
        places = {}
        for role, part in record.components.items():
            if samples_digest(part.header.dt_s, part.accel_g) != part.header.digest:
                raise InputError(
                    msg(
                        "records: the samples of {record} are not those that its header describes, so its "
                        "total factor is unknown; change a record only through `scaled` and `processed`",
                        record=record.id,
                    )
                )
            places[role] = part.header.digest, 0, role
            self._samples[places[role]] = part.accel_g
        headers = headers_of(record)
        return Entry(headers if is_screened(headers) else screened(record), places)

    def load(self, entry: Entry) -> Record[Component]:
        parts = {r: Component(h, self._samples[entry.samples[r]]) for r, h in entry.record.components.items()}
        return entry.record.with_components(parts)

    def tabulated(self, entries: list[Entry]) -> dict[str, list[Tabulated]]:
        return {entry.record.id: [] for entry in entries}

    def measured(
        self, entries: list[Entry], bands: Sequence[FloatArray], damping: float, *, brackets: bool
    ) -> list[Measured | Message]:
        from ivme.records.intensity import intensity_measures

        def one(entry: Entry) -> Measured | Message:
            record = self.load(entry)
            parts = {role: (part.accel_g, part.header.dt_s) for role, part in record.components.items()}
            try:
                return Measured(
                    [psa_by_measure(record, np.append(0.0, band), damping) for band in bands],
                    {role: intensity_measures(*part).d5_95_s for role, part in parts.items()},
                    {role: Bracket.of(*part) for role, part in parts.items() if brackets},
                )
            except InputError as error:
                return reason(error)

        with ThreadPoolExecutor(cpu_count()) as pool:
            return list(pool.map(one, entries))

    def matched(self, seeds: list[Seed], goal: Json, method: Method) -> list[Made | Message]:
        def one(seed: Seed) -> Made | Message:
            entry, roles, kept = seed
            seeds_g = {role: self._samples[entry.samples[role]] for role in kept}
            dt_s = entry.record.components[roles[0]].dt_s
            try:
                accel_g, about = matched_motion(seeds_g, dt_s, roles, goal, method)
            except InputError as error:
                return reason(error)
            self._samples.update({(entry.record.id, 1, role): each for role, each in accel_g.items()})
            return (entry.record.id, 1), with_headers(about, accel_g, dt_s)

        with ThreadPoolExecutor(cpu_count()) as pool:
            return list(pool.map(one, seeds))
