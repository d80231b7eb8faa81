"""The records of a job, and the means to load what the store holds of them."""

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from ivme.records.model import Component, Header, Record, Rejection
from ivme.units import FloatArray
from ivme_jobs.errors import BadInputError
from ivme_jobs.objects import get_table
from ivme_jobs.store import ObjectStore
from ivme_services.sections.arrays import unpacked

Place = tuple[str, int, str]
"""A cell of a stored table: its key, row and column."""

BLOCKS = b"ivme.spectra"
"""In a flatfile's stored table: the measure, damping and periods of each spectrum in a cell."""


@dataclass(frozen=True)
class Entry:
    """A record, and where its numbers are. One known only from a flatfile has no components."""

    record: Record[Header]
    samples: dict[str, Place] = field(default_factory=dict)
    """By role."""
    tabulated: dict[str, Place] = field(default_factory=dict)
    """Spectra from flatfiles, by a digest of their values."""


@dataclass(frozen=True)
class RecordSet:
    entries: list[Entry]
    rejected: list[Rejection] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """About the set as a whole."""

    @cached_property
    def records(self) -> list[Record[Header]]:
        return [entry.record for entry in self.entries]


@dataclass(frozen=True, eq=False)
class Tabulated:
    """One spectrum from a flatfile, at the periods for which it has a value."""

    measure: str
    damping: float
    period_s: FloatArray
    psa_g: FloatArray


def nothing_usable(rejected: list[Rejection]) -> BadInputError:
    lines = [f"  {rejection.file}: {rejection.reason}" for rejection in rejected[:20]]
    more = [f"  and {len(rejected) - 20} more"] if len(rejected) > 20 else []
    return BadInputError("\n".join(["records: no usable record was found", *lines, *more]))


def sample_loader(store: ObjectStore) -> Callable[[str, int, str], FloatArray]:
    """Return a function from a `Place` to its samples, in g. It holds a few stored tables at a time."""
    table_of = lru_cache(4)(lambda key: get_table(store, key))
    return lambda key, row, column: unpacked(table_of(key)[column][row].as_py())


def record_loader(store: ObjectStore) -> Callable[[Entry], Record[Component]]:
    """Return a function from an entry to its record with samples."""
    samples = sample_loader(store)

    def load(entry: Entry) -> Record[Component]:
        record = entry.record
        parts = {role: Component(h, samples(*entry.samples[role])) for role, h in record.components.items()}
        return record.with_components(parts)

    return load


def tabulated_spectra(store: ObjectStore, entries: list[Entry]) -> dict[str, list[Tabulated]]:
    """Return by record id the spectra that flatfiles gave, those imported last coming first."""
    wanted: dict[str, list[Place]] = defaultdict(list)
    for entry in entries:
        for place in entry.tabulated.values():
            wanted[place[0]].append(place)
    at: dict[Place, list[Tabulated]] = {}
    for key, places in wanted.items():
        table = get_table(store, key)
        blocks = [(m, d, np.array(periods)) for m, d, periods in json.loads(table.schema.metadata[BLOCKS])]
        cuts = np.cumsum([periods.size for _, _, periods in blocks])[:-1]
        for place in places:
            spectra = np.split(unpacked(table[place[2]][place[1]].as_py()), cuts)
            at[place] = [
                Tabulated(measure, damping, period_s[known], psa_g[known])
                for (measure, damping, period_s), psa_g in zip(blocks, spectra, strict=True)
                if (known := ~np.isnan(psa_g)).any()
            ]
    return {
        entry.record.id: [each for place in reversed(entry.tabulated.values()) for each in at[place]]
        for entry in entries
    }
