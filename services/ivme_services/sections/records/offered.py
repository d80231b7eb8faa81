"""The records that one job makes or picks, kept with its result for `records: {job: ID}` to take."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pyarrow as pa
from pydantic import TypeAdapter

from ivme.records.model import Header, Record, Rejection, samples_digest
from ivme.records.origins import scaled
from ivme_jobs.errors import BadInputError
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import digest, get_table
from ivme_jobs.planning import Item, Planner
from ivme_jobs.results import Result, ResultWriter, attachment_key
from ivme_jobs.store import ObjectStore
from ivme_messages import msg, term
from ivme_services.sections.arrays import packed
from ivme_services.sections.records.preparing import MEASURES
from ivme_services.sections.records.record_set import Entry, RecordSet, record_loader

Factor = float | Mapping[str, float]
"""For every component alike, or by role. A role that a mapping lacks is left out of the record."""

_ENTRY, _RECORD = TypeAdapter(Entry), TypeAdapter(Record[Header])
_SCHEMA = pa.schema(dict.fromkeys(("record", "h1", "h2", "v"), pa.large_binary()))
_RECORDS_IN_SHARD, _SAMPLES_IN_SHARD = 64, 2e6
_OF_THE_ORIGINAL = {*MEASURES, *(f"listed_{name}" for name in MEASURES), "pga_h1_g", "pga_h2_g", "pga_v_g"}
"""Facts that no longer hold once a record is scaled or matched."""


def offer_records(
    writer: ResultWriter, entries: Sequence[Entry], factors: Sequence[Factor] | None = None
) -> None:
    """Let later jobs take these records, times their factors. Their samples must be in the job's shards."""
    cells, by_roles = [], []
    for entry, factor in zip(entries, [1.0] * len(entries) if factors is None else factors, strict=True):
        by_role = factor if isinstance(factor, Mapping) else dict.fromkeys(entry.samples, factor)
        by_role = {role: float(by_role[role]) for role in entry.samples if role in by_role}
        record = entry.record.with_components({role: entry.record.components[role] for role in by_role})
        facts = {name: value for name, value in record.metadata.items() if name not in _OF_THE_ORIGINAL}
        kept = Entry(replace(record, metadata=facts), {role: entry.samples[role] for role in by_role})
        cells.append(_ENTRY.dump_json(kept))
        by_roles.append(json.dumps(by_role))
    columns = {"entry": pa.array(cells, pa.large_binary()), "factors": pa.array(by_roles, pa.string())}
    writer.attach("records", pa.table(columns))


def offered(store: ObjectStore, result_id: str, job: str) -> list[tuple[Entry, dict[str, float]]]:
    """Return the result's records as they are stored, each with its factors by role."""
    key = attachment_key(result_id, "records")
    if not store.exists(key):
        raise BadInputError(
            msg(
                "records.job: job {job} has no records to take. Those that do are `select`, `check`, "
                "`match`, `simulate`, and `scale` with one `measure`; one from an earlier release must be "
                "run again",
                job=job,
            )
        )
    rows = get_table(store, key).to_pylist()
    return [(_ENTRY.validate_json(row["entry"]), json.loads(row["factors"])) for row in rows]


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    load, rows = record_loader(store), []
    for item in shard.items:
        record, headers, row = load(_ENTRY.validate_python(item["entry"])), {}, {}
        for role, part in record.components.items():
            factor, header = item["factors"][role], part.header
            accel_g = factor * part.accel_g
            row[role] = packed(accel_g)
            headers[role] = replace(scaled(header, factor), digest=samples_digest(header.dt_s, accel_g))
        rows.append(row | {"record": _RECORD.dump_json(record.with_components(headers))})
    return pa.Table.from_pylist(rows, _SCHEMA)


APPLY_FACTORS = Task("apply-factors", msg("Scaling records"), "scaling", version=2, run=_run)


def plan_offered(result_id: str, job: str, planner: Planner) -> RecordSet:
    """Return an earlier job's records, multiplied by their factors."""
    rows = offered(planner.store, result_id, job)
    lacking = msg("job {job} knew it from a flatfile, and has no waveforms to scale", job=job)
    rejected = [Rejection(entry.record.id, lacking) for entry, _ in rows if not entry.samples]
    entries = {entry.record.id: entry for entry, _ in rows if entry.samples}
    planner.used.update(place[0] for entry in entries.values() for place in entry.samples.values())
    items = {}
    for entry, factors in rows:
        if any(factor != 1 for factor in factors.values()):
            payload = _ENTRY.dump_python(entry, mode="json")
            samples = sum(header.npts for header in entry.record.components.values())
            items[entry.record.id] = Item(
                digest([payload["record"], factors]),
                {"entry": payload, "factors": factors},
                max(1 / _RECORDS_IN_SHARD, samples / _SAMPLES_IN_SHARD),
            )
    outputs = planner.batched(APPLY_FACTORS, {}, list(items.values()))
    planner.wait()
    for name, (key, index), row in zip(items, outputs.places, outputs.rows(["record"]), strict=True):
        record = _RECORD.validate_json(row["record"])
        entries[name] = Entry(record, {role: (key, index, role) for role in record.components})
    result = Result.find(planner.store, result_id)
    verdict = result and result.summary.get("compliant") is False and result.summary["verdict"]
    warnings = []
    if verdict:
        warnings.append(
            msg(
                "the suite of job {job} is NOT shown to comply with its rules (verdict: {verdict})",
                job=job,
                verdict=term(verdict),
            )
        )
    return RecordSet(list(entries.values()), rejected, warnings)
