"""The shard that gives each component's bracketed duration at any scale factor."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ivme.suites.durations import Bracket
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import digest
from ivme_jobs.planning import Item, Planner
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.sections.arrays import packed, unpacked
from ivme_services.sections.records.record_set import Entry, sample_loader

_RECORDS_IN_SHARD = 128
_SCHEMA = pa.schema(dict.fromkeys(("h1", "h2", "v"), pa.large_binary()))


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    samples, rows = sample_loader(store), []
    for item in shard.items:
        brackets = {role: Bracket.of(samples(*place), dt_s) for role, (place, dt_s) in item.items()}
        rows.append({role: packed(np.array([b.level_g, b.duration_s])) for role, b in brackets.items()})
    return pa.Table.from_pylist(rows, _SCHEMA)


BRACKETS = Task("brackets", msg("Measuring durations"), "spectra", version=1, run=_run)


def plan_brackets(entries: list[Entry], planner: Planner) -> Iterator[dict[str, Bracket]]:
    """Ask for the brackets that the store lacks. After `planner.wait`, the result yields them by role."""
    items = [
        Item(
            digest({role: header.digest for role, header in entry.record.components.items()}),
            {role: [entry.samples[role], header.dt_s] for role, header in entry.record.components.items()},
            1 / _RECORDS_IN_SHARD,
        )
        for entry in entries
    ]
    outputs = planner.batched(BRACKETS, {}, items)

    def brackets() -> Iterator[dict[str, Bracket]]:
        for row in outputs:
            yield {role: Bracket(*unpacked(cell, 2, -1)) for role, cell in row.items() if cell}

    return brackets()
