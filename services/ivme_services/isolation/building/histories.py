"""The shard that runs time histories: a few isolators and angles, on a batch of records."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.isolation import Building, Isolator, Storey
from ivme.isolation.response import Case, converged, with_geomean
from ivme.isolation.stepping import Stepping, work
from ivme.records.origins import total_factor
from ivme.units import FloatArray
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import digest
from ivme_jobs.planning import Item, Outputs, Planner
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, loaded, msg, reason
from ivme_services.sections.arrays import packed, unpacked
from ivme_services.sections.records.record_set import Entry, sample_loader

Kept = Literal["none", "isolators", "all"]

_SIDE_BY_SIDE = 8
_RECORDS_IN_SHARD, _RECORDS_IN_BLOCK = 32, 128
_WORK_IN_SHARD = 3e9
_USUAL_STEPS = 15
"""For each step of the first try, over all the halvings."""
_VALUES_IN_SHARD = 4e6
_SCHEMA = pa.schema(
    {"reason": pa.string()} | dict.fromkeys(("peaks", "energy", "steps", "history"), pa.large_binary())
)


@dataclass(frozen=True)
class Shaking:
    """A record as it is applied: the first of `roles` along x, and the second, if any, along y."""

    name: str
    entry: Entry
    roles: tuple[str, ...]
    factor: float = 1.0

    @property
    def total_factor(self) -> float:
        """From the motion as recorded; of components that differ, the greater."""
        return self.factor * max(total_factor(self.entry.record.components[role]) for role in self.roles)

    @property
    def dt_s(self) -> float:
        return self.entry.record.components[self.roles[0]].dt_s

    def samples(self, stepping: Stepping) -> int:
        return stepping.samples(
            max(self.entry.record.components[role].npts for role in self.roles), self.dt_s
        )


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    from ivme.isolation.history import time_histories

    params, samples, rows = shard.params, sample_loader(store), list[dict[str, Any]]()
    storeys = tuple(Storey(**storey) for storey in params["building"]["storeys"])
    building, stepping = Building(**params["building"] | {"storeys": storeys}), Stepping(**params["stepping"])
    for item in shard.items:
        cases = [
            Case(Isolator(**case["isolator"]), item["factor"], case["angle_deg"]) for case in params["cases"]
        ]
        h1, *h2 = (samples(*place) for place in item["places"])
        try:
            ran = time_histories(
                building, cases, h1, h2[0] if h2 else None, item["dt_s"], stepping, histories=params["kept"]
            )
        except InputError as error:
            rows.append({"reason": reason(error).dumped()})
            continue
        arrays: dict[str, list[Any]] = {
            "peaks": [each.peaks for each in ran],
            "energy": [each.energy_kj for each in ran],
            "steps": [(each.dt_s, each.step_change) for each in ran],
            "history": [each.history for each in ran if each.history is not None],
        }
        rows.append({name: packed(np.array(values, np.float64)) for name, values in arrays.items()})
    return pa.Table.from_pylist(rows, _SCHEMA)


def _warm_up() -> None:
    from ivme.isolation.history import time_histories

    time_histories(Building(1), [Case(Isolator(1, 1, 1))], [0, 1], None, 0.01)


HISTORIES = Task(
    "time-histories", msg("Shaking the building"), "isolation", version=2, run=_run, warm_up=_warm_up
)


@dataclass(frozen=True, eq=False)
class Block:
    """Some shakings under some cases. Each array begins [shaking, case]."""

    shakings: list[Shaking]
    cases: range
    peaks: FloatArray
    """[level, quantity, (x, y, geometric mean, resultant)], with NaN for a direction that is not shaken."""
    energy_kj: FloatArray
    dt_s: FloatArray
    step_change: FloatArray

    @property
    def not_converged(self) -> np.typing.NDArray[np.bool_]:
        return ~converged(self.energy_kj, self.step_change)


@dataclass(frozen=True)
class Analyses:
    """Every case under every shaking. Its methods are for after `planner.wait`."""

    building: Building
    shakings: Sequence[Shaking]
    cases: Sequence[Case]
    chunks: list[tuple[range, Outputs]]

    def refusals(self) -> dict[str, Message]:
        """Return, by name, why a shaking could not be run under some case."""
        return {
            shaking.name: loaded(row["reason"])
            for _, outputs in self.chunks
            for shaking, row in zip(self.shakings, outputs.rows(["reason"]), strict=True)
            if row["reason"]
        }

    def blocks(self, refused: dict[str, Message]) -> Iterator[Block]:
        levels = self.building.masses_t.size
        for cases, outputs in self.chunks:
            rows = zip(self.shakings, outputs.rows(["peaks", "energy", "steps"]), strict=True)
            good = ((shaking, row) for shaking, row in rows if shaking.name not in refused)
            while part := list(islice(good, _RECORDS_IN_BLOCK)):
                peaks, energy_kj, steps = (
                    np.array([unpacked(row[name], len(cases), *shape) for _, row in part])
                    for name, shape in (("peaks", (levels, 3, 3)), ("energy", (6,)), ("steps", (2,)))
                )
                peaks, shakings = with_geomean(peaks), [shaking for shaking, _ in part]
                lone = [len(shaking.roles) == 1 for shaking in shakings]
                peaks[np.outer(lone, [self.cases[case].angle_deg == 0 for case in cases]), ..., 1:3] = np.nan
                yield Block(shakings, cases, peaks, energy_kj, steps[..., 0], steps[..., 1])

    def histories(self, stepping: Stepping) -> Iterator[tuple[Shaking, int, FloatArray]]:
        """Yield each shaking and case that ran, with its [sample, level, quantity, (x, y)]."""
        for cases, outputs in self.chunks:
            for shaking, row in zip(self.shakings, outputs.rows(["history"]), strict=True):
                if row["history"]:
                    arrays = unpacked(row["history"], len(cases), shaking.samples(stepping), -1, 3, 2)
                    yield from ((shaking, case, array) for case, array in zip(cases, arrays, strict=True))


def plan_analyses(
    building: Building,
    shakings: Sequence[Shaking],
    cases: Sequence[Case],
    stepping: Stepping,
    planner: Planner,
    kept: Kept = "none",
) -> Analyses:
    """Ask for the time histories that the store lacks. The factors are the shakings', not the cases'."""
    size = 1 if kept != "none" else _SIDE_BY_SIDE * (4 if len(building.storeys) <= 10 else 1)
    levels = {"none": 0, "isolators": 1, "all": building.masses_t.size}[kept]
    common = {"building": asdict(building), "stepping": asdict(stepping), "kept": kept}
    identities = [
        digest([[each.entry.record.components[role].digest for role in each.roles], each.factor])
        for each in shakings
    ]
    payloads = [
        {
            "places": [each.entry.samples[role] for role in each.roles],
            "dt_s": each.dt_s,
            "factor": each.factor,
        }
        for each in shakings
    ]
    tries = _USUAL_STEPS if stepping.dt_s is None else 3 if stepping.check else 1
    chunks = []
    for start in range(0, len(cases), size):
        chunk = cases[start : start + size]
        stiffest = max((case.isolator for case in chunk), key=lambda isolator: isolator.k1_kn_m)
        parts = {dt_s: stepping.first_parts(building, stiffest, dt_s) for dt_s in {s.dt_s for s in shakings}}
        rounds, items = tries * math.ceil(len(chunk) / _SIDE_BY_SIDE), []
        for shaking, identity, payload in zip(shakings, identities, payloads, strict=True):
            samples = shaking.samples(stepping)
            cost = work(building, samples * parts[shaking.dt_s] * rounds) / _WORK_IN_SHARD
            share = max(1 / _RECORDS_IN_SHARD, cost, 6 * samples * levels / _VALUES_IN_SHARD)
            items.append(Item(identity, payload, share))
        listed = [{"isolator": asdict(case.isolator), "angle_deg": case.angle_deg} for case in chunk]
        outputs = planner.batched(HISTORIES, common | {"cases": listed}, items)
        chunks.append((range(start, start + len(chunk)), outputs))
    return Analyses(building, shakings, cases, chunks)
