"""The shard that reads a flatfile: records with metadata and spectra, and no waveforms."""

import hashlib
import json
from dataclasses import replace

import numpy as np
import pyarrow as pa
from pydantic import TypeAdapter

from ivme.errors import InputError
from ivme.records.model import Header, Record, prefixed
from ivme.release import version
from ivme_jobs.errors import BadInputError
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import Json, get_table
from ivme_jobs.planning import Planner
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload
from ivme_messages import msg
from ivme_services.sections import uploaded
from ivme_services.sections.arrays import packed
from ivme_services.sections.records.record_set import BLOCKS, Entry, RecordSet

_RECORD, _RECORD_SET = TypeAdapter(Record[Header]), TypeAdapter(RecordSet)
_SCHEMA = pa.schema({"record": pa.large_binary(), "digest": pa.string(), "spectra": pa.large_binary()})
_FINDINGS = b"ivme.findings"


def _read(store: ObjectStore, shard: Shard) -> pa.Table:
    from ivme.records.flatfiles import read_flatfile

    upload = Upload.of(shard.params["upload"])
    try:
        flatfile = read_flatfile(uploaded.read_whole(store, upload), upload.name, **shard.params["options"])
    except InputError as error:
        raise BadInputError(msg("records.flatfile: {error}", error=error)) from error
    blocks = json.dumps([[s.measure, s.damping, s.periods_s.tolist()] for s in flatfile.spectra]).encode()
    psa_g = np.hstack([np.empty((len(flatfile.ids), 0)), *(each.psa_g for each in flatfile.spectra)])
    rows = []
    for index, record_id in enumerate(flatfile.ids):
        record = Record[Header](
            id=record_id,
            metadata=flatfile.metadata(index),
            warnings=flatfile.record_warnings.get(record_id, ()),
        )
        cell = None if np.isnan(psa_g[index]).all() else packed(psa_g[index])
        digest = cell and hashlib.sha256(blocks + cell).hexdigest()[:32]
        rows.append({"record": _RECORD.dump_json(record), "digest": digest, "spectra": cell})
    findings = RecordSet([], list(flatfile.rejected), prefixed(upload.name, flatfile.warnings))
    schema = _SCHEMA.with_metadata({BLOCKS: blocks, _FINDINGS: _RECORD_SET.dump_json(findings)})
    return pa.Table.from_pylist(rows, schema)


FLATFILE = Task("flatfile", msg("Reading the flatfile"), "spectra", version=2, run=_read, folder="records")


def plan_flatfile(reference: str, options: Json, planner: Planner) -> RecordSet:
    key = planner.shard(FLATFILE, {"upload": reference, "options": options, "release": version()})
    planner.wait()
    table = get_table(planner.store, key)
    rows = table.select(["record", "digest"]).to_pylist()
    entries = [
        Entry(
            _RECORD.validate_json(row["record"]),
            {},
            {row["digest"]: (key, index, "spectra")} if row["digest"] else {},
        )
        for index, row in enumerate(rows)
    ]
    return replace(_RECORD_SET.validate_json(table.schema.metadata[_FINDINGS]), entries=entries)
