"""The shard that screens the records that release 0.1.0 stored. All others are screened on reading."""

from dataclasses import replace

import pyarrow as pa
from pydantic import TypeAdapter

from ivme.records.model import Header, Record
from ivme.records.quality.flags import is_screened, screened
from ivme.release import version
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import digest
from ivme_jobs.planning import Item, Planner
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.sections.records.record_set import Entry, RecordSet, record_loader

_ENTRY, _RECORD = TypeAdapter(Entry), TypeAdapter(Record[Header])
_RECORDS_IN_SHARD = 64


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    records = map(record_loader(store), map(_ENTRY.validate_python, shard.items))
    cells = [_RECORD.dump_json(screened(record)) for record in records]
    return pa.table({"record": pa.array(cells, pa.large_binary())})


SCREEN = Task("screen", msg("Screening records"), "spectra", version=1, run=_run)


def plan_screened(found: RecordSet, planner: Planner) -> RecordSet:
    """Return the records, with every waveform screened."""
    old = {
        i: entry for i, entry in enumerate(found.entries) if entry.samples and not is_screened(entry.record)
    }
    if not old:
        return found
    payloads = [_ENTRY.dump_python(entry, mode="json") for entry in old.values()]
    items = [Item(digest(payload["record"]), payload, 1 / _RECORDS_IN_SHARD) for payload in payloads]
    outputs = planner.batched(SCREEN, {"release": version()}, items)
    planner.wait()
    entries = list(found.entries)
    for (index, entry), row in zip(old.items(), outputs.rows(["record"]), strict=True):
        entries[index] = replace(entry, record=_RECORD.validate_json(row["record"]))
    return replace(found, entries=entries)
