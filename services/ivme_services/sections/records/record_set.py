"""The records of a job, and the means to load what the store holds of them."""

import json
from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ivme.records.model import Component, Record
from ivme.records.sets import Entry, Place, RecordSet, Tabulated, nothing_usable
from ivme.units import FloatArray
from ivme_jobs.objects import get_table
from ivme_jobs.store import ObjectStore
from ivme_services.sections.arrays import unpacked

__all__ = [
    "BLOCKS",
    "Entry",
    "Place",
    "RecordSet",
    "Tabulated",
    "nothing_usable",
    "record_loader",
    "sample_loader",
    "tabulated_spectra",
]

BLOCKS = b"ivme.spectra"
"""In a flatfile's stored table: the measure, damping and periods of each spectrum in a cell."""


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
