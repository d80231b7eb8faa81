"""The shard that processes records, if asked to, and measures them. Libraries keep its output for good."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Literal, Self

import pyarrow as pa
from pydantic import Field, TypeAdapter, model_validator

from ivme.errors import InputError
from ivme.records.model import Component, Header, Metadata, Record, Rejection
from ivme.records.processing import Processing, process_record
from ivme.records.sets import MEASURES as MEASURES
from ivme.release import version
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import digest
from ivme_jobs.planning import Item, Planner
from ivme_jobs.specs import Section
from ivme_jobs.store import ObjectStore
from ivme_messages import loaded, msg, reason
from ivme_services.sections.arrays import table_with_samples
from ivme_services.sections.fields import Number
from ivme_services.sections.records.record_set import Entry, RecordSet, record_loader

_ENTRY, _RECORD = TypeAdapter(Entry), TypeAdapter(Record[Header])
_SCHEMA = pa.schema({"reason": pa.string()} | dict.fromkeys(("record", "h1", "h2", "v"), pa.large_binary()))
_RECORDS_IN_SHARD, _SAMPLES_IN_SHARD = 64, 2e6


class ProcessingSteps(Section):
    """Demean, taper, pad, filter forward and backward, and correct the baseline."""

    highpass_hz: Number
    lowpass_hz: Number | None = None
    order: int = 4
    """Of the Butterworth filter, in each pass."""
    demean: bool = True
    taper_fraction: Number = 0.05
    pads: Literal["keep", "remove"] = "keep"
    baseline_degree: int | None = 6
    apply_to: Literal["uncorrected", "all"] = Field("uncorrected")
    """`uncorrected` leaves alone a record whose files say that it is corrected."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        self.steps()
        return self

    def steps(self) -> Processing:
        return Processing(**{each.name: getattr(self, each.name) for each in fields(Processing)})

    def covers(self, record: Record[Header]) -> bool:
        return self.apply_to == "all" or not all(header.corrected for header in record.components.values())


def with_measures(metadata: Metadata, measured: Metadata) -> Metadata:
    """A table's own figure, such as its RotD50 PGA, is kept beside the measured one as `listed_pga_g`."""
    listed = {f"listed_{name}": metadata[name] for name in measured if name in metadata}
    return {**metadata, **listed, **measured}


def _measured(record: Record[Component], again: bool) -> Record[Header]:
    from ivme.records.intensity import intensity_measures

    level = [intensity_measures(part.accel_g, part.header.dt_s) for part in (record.h1, record.h2) if part]
    measured = {name: max(getattr(each, name) for each in level) for name in MEASURES}
    metadata = {**record.metadata, **measured} if again else with_measures(record.metadata, measured)
    headers = {role: part.header for role, part in record.components.items()}
    return replace(record.with_components(headers), metadata=metadata)


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    steps = shard.params["processing"] and ProcessingSteps(**shard.params["processing"])
    load = record_loader(store)
    rows: list[Mapping[str, object]] = []
    for entry in map(_ENTRY.validate_python, shard.items):
        record = load(entry)
        try:
            if steps and steps.covers(entry.record):
                record = process_record(record, steps.steps())
            row = {"record": _RECORD.dump_json(_measured(record, shard.params["measured"]))}
        except InputError as error:
            rows.append({"reason": reason(error).dumped()})
        else:
            rows.append({**row, **{role: part.accel_g for role, part in record.components.items()}})
    return table_with_samples(rows, _SCHEMA, ("h1", "h2", "v"))


PREPARE = Task("prepare", msg("Preparing records"), "spectra", version=3, run=_run, folder="records")


def plan_prepared(
    found: RecordSet, processing: ProcessingSteps | None, planner: Planner, *, measured: bool = False
) -> RecordSet:
    """Return the records processed and measured. `measured` says that they have been measured before."""
    waveforms = [entry for entry in found.entries if entry.samples]
    items = []
    for entry in waveforms:
        payload = _ENTRY.dump_python(entry, mode="json")
        samples = sum(
            h.npts + (2 * processing.steps().pad_s / h.dt_s if processing else 0)
            for h in entry.record.components.values()
        )
        items.append(
            Item(digest(payload["record"]), payload, max(1 / _RECORDS_IN_SHARD, samples / _SAMPLES_IN_SHARD))
        )
    params = {
        "processing": processing and processing.model_dump(mode="json"),
        "measured": measured,
        "release": version(),
    }
    outputs = planner.batched(PREPARE, params, items)
    planner.wait()

    prepared, rejected = {}, list(found.rejected)
    for entry, (key, index), row in zip(
        waveforms, outputs.places, outputs.rows(["reason", "record"]), strict=True
    ):
        if row["reason"]:
            files = dict.fromkeys(header.file for header in entry.record.components.values())
            rejected += (Rejection(file, loaded(row["reason"])) for file in files)
        else:
            samples_at = {role: (key, index, role) for role in entry.samples}
            prepared[entry.record.id] = replace(
                entry, record=_RECORD.validate_json(row["record"]), samples=samples_at
            )
    entries = [
        prepared.get(e.record.id, e) for e in found.entries if e.record.id in prepared or not e.samples
    ]
    warnings = list(found.warnings)
    if processing and (spared := sum(not processing.covers(entry.record) for entry in waveforms)):
        warnings.append(
            msg(
                "processing left {spared} of {count} records as they were, since their files say that they "
                "are corrected; `apply_to: all` would process them too",
                spared=spared,
                count=len(waveforms),
            )
        )
    return RecordSet(entries, rejected, warnings)
