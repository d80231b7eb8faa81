"""A library's catalogue: a row for each record, with its entry and a column for each fact to filter on."""

import hashlib
from collections.abc import Mapping, Sequence

import pyarrow as pa
import pyarrow.compute as pc
from pydantic import TypeAdapter

from ivme.records.quality.flags import COLUMNS
from ivme.records.report import own_columns
from ivme.tables import table_of
from ivme_jobs.libraries import Version
from ivme_jobs.objects import get_table, put_table
from ivme_jobs.store import ObjectStore
from ivme_services.sections.records.record_set import Entry
from ivme_services.sections.records.where import Condition, Passed, apply_where

ENTRY = "ivme.entry"
OWN_COLUMNS = ("total_factor", "direction_assumed", *COLUMNS)
"""Every catalogue has these. In one that release 0.1.0 stored, they are empty."""

_ENTRY = TypeAdapter(Entry)


def facts_of(entry: Entry) -> dict[str, object]:
    """Return what can be filtered on and shown."""
    record = entry.record
    headers = list(record.components.values())
    corrected = {header.corrected for header in headers}
    own: dict[str, object] = {
        "record": record.id,
        "components": " ".join(record.components) or "none",
        "dt_s": headers[0].dt_s if headers else None,
        "length_s": max(((header.npts - 1) * header.dt_s for header in headers), default=None),
        "corrected": "no" if False in corrected else "yes" if corrected == {True} else None,
    }
    own |= own_columns(record)
    return own | {name: value for name, value in record.metadata.items() if own.get(name) is None}


class Catalogue:
    def __init__(self, table: pa.Table) -> None:
        for name in OWN_COLUMNS:
            if name not in table.column_names:
                table = table.append_column(name, pa.nulls(table.num_rows))
        self._table = table
        self.columns = [name for name in table.column_names if name != ENTRY]

    def __len__(self) -> int:
        return int(self._table.num_rows)

    @property
    def unscreened(self) -> int:
        """How many records have waveforms that were stored before Ivme screened any."""
        if not len(self):
            return 0
        waveforms = pc.not_equal(self._table["components"], "none")
        return int(pc.sum(pc.and_(waveforms, self._table["flagged"].is_null())).as_py())

    def column(self, name: str) -> pa.Array:
        return self._table[name].combine_chunks()

    @staticmethod
    def of(entries: Sequence[Entry]) -> "Catalogue":
        rows = [facts_of(entry) | {ENTRY: _ENTRY.dump_json(entry)} for entry in entries]
        return Catalogue(table_of(rows, {"record": pa.string(), ENTRY: pa.large_binary()}))

    @staticmethod
    def load(store: ObjectStore, version: Version, *, entries: bool = True) -> "Catalogue":
        if version.catalogue is None:
            return Catalogue.of([])
        return Catalogue(get_table(store, version.catalogue, without=() if entries else [ENTRY]))

    def filter(self, where: Mapping[str, Condition]) -> Passed:
        return apply_where(where, len(self), self.columns, self._table.column)

    def facts(self, rows: pa.Array) -> list[dict[str, object]]:
        facts: list[dict[str, object]] = self._table.select(self.columns).take(rows).to_pylist()
        return [{name: value for name, value in row.items() if value is not None} for row in facts]

    def entries(self, rows: pa.Array | None = None) -> list[Entry]:
        cells = self._table[ENTRY] if rows is None else self._table[ENTRY].take(rows)
        return [_ENTRY.validate_json(cell) for cell in cells.to_pylist()]


def next_version(store: ObjectStore, base: Version, entries: Sequence[Entry], change: str) -> Version:
    """Store the entries' catalogue, and return the version that would follow `base`."""
    table, content = Catalogue.of(entries)._table, hashlib.sha256()
    for cell in table[ENTRY].to_pylist():
        content.update(cell)
    key = f"catalogues/{content.hexdigest()[:40]}.parquet"
    put_table(store, key, table, compressed=True)
    used = {place[0] for entry in entries for place in (*entry.samples.values(), *entry.tabulated.values())}
    return Version(base.name, base.number + 1, key, len(entries), sorted(used), change)
