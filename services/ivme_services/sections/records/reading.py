"""The first stage of any job on records: read the files in shards, then group their headers into records."""

import zlib
from dataclasses import replace
from functools import lru_cache

import pyarrow as pa
from pydantic import TypeAdapter

from ivme.errors import InputError
from ivme.records.formats import Info, ReadOptions, Span, StationXML
from ivme.records.metadata.search_results import SearchResults, with_search_results
from ivme.records.metadata.table import MetadataTable
from ivme.records.model import Header, Rejection
from ivme.records.quality.screening import screen
from ivme.records.reading.archived import described, may_be_table, named_table
from ivme.records.reading.batch import Companions, Reading, first_pass, second_pass
from ivme.release import version
from ivme.text.archives import Budget, File, files_in
from ivme.text.compression import MAX_UNPACKED_BYTES
from ivme.text.numbers import parse_numbers
from ivme_jobs.errors import BadInputError
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import Json, get_table
from ivme_jobs.planning import Planner
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload
from ivme_messages import loaded, msg
from ivme_services.sections import uploaded
from ivme_services.sections.arrays import table_with_samples
from ivme_services.sections.records.record_set import Entry, Place, RecordSet

_HEADER = TypeAdapter(Header)
_OPTIONS = TypeAdapter(ReadOptions)
_COMPANION: TypeAdapter[StationXML | Info | SearchResults] = TypeAdapter(StationXML | Info | SearchResults)
_SPANS = TypeAdapter(tuple[Span, ...])
# A row is a component (`header`, `accel_g`), a refusal, a companion, or a file left for the second pass.
_READINGS = pa.schema(
    {
        "accel_g": pa.large_binary(),  # first, so that the rest lies by the footer and is fetched with it
        "file": pa.string(),
        "fingerprint": pa.string(),
        "table": pa.large_binary(),  # a refused file that may be a table of metadata
        "reason": pa.string(),
        "companion": pa.binary(),
        "waiting": pa.binary(),
        "header": pa.binary(),
    }
)


_RECORD_SET = TypeAdapter(RecordSet)
_ENTRIES_IN_PIECE = 256
_END_BYTES = 4096


def _read(store: ObjectStore, shard: Shard) -> pa.Table:
    """Read a range of an upload's files. With `waiting`, this is the second pass, over those files alone."""
    options = _OPTIONS.validate_python(shard.params["options"])
    waiting = shard.params.get("waiting")
    rows: list[dict[str, object]] = []
    budget = Budget(MAX_UNPACKED_BYTES)
    for member in uploaded.stored_members(store, Upload.of(shard.params["upload"]), *shard.params["range"]):
        for file in files_in(member, budget):
            if waiting is None or file.name in waiting:
                reading = first_pass(file, options) if waiting is None else second_pass(file, options)
                about: dict[str, object] = {"file": file.name, "fingerprint": _fingerprint(file.data)}
                about["table"] = file.data if reading.reason and may_be_table(file) else None
                rows += (about | row for row in _rows(reading))
    return table_with_samples(rows, _READINGS, ["accel_g"])


def _fingerprint(data: bytes) -> str:
    """Enough to know the job's own table when it lies among the records. A hash of all would slow reading."""
    return f"{len(data)} {zlib.crc32(data[:_END_BYTES])} {zlib.crc32(data[-_END_BYTES:])}"


def _rows(reading: Reading) -> list[dict[str, object]]:
    if reading.companion:
        return [{"companion": _COMPANION.dump_json(reading.companion)}]
    if reading.waiting is not None:
        return [{"waiting": _SPANS.dump_json(reading.waiting)}]
    if reading.reason:
        return [{"reason": reading.reason.dumped()}]
    return [{"header": _HEADER.dump_json(c.header), "accel_g": c.accel_g} for c in reading.components]


def _warm_up() -> None:
    screen(parse_numbers("0 1").values, 0.01)


READ = Task("read", msg("Reading files"), service="spectra", version=6, run=_read, warm_up=_warm_up)


def plan_files(paths: list[str], table: str | None, options: ReadOptions, planner: Planner) -> RecordSet:
    """Return the records in some uploads, joined to a metadata table, waiting for the files to be read."""
    # Readers and grouping improve from release to release, and reading again is cheap.
    release, store = version(), planner.store

    def build() -> pa.Table:
        metadata, own = (
            _metadata(store, table) if table else (None, None)
        )  # first, so that a bad table fails at once
        cuts = planner.derived("parts", [release, paths], lambda: _parts(store, paths))
        parts = [part | {"release": release} for part in cuts.to_pylist()]
        keys = planner.shards(READ, [_params(part, options) for part in parts])
        planner.wait()
        readings = _readings(store, keys)
        later, unused = _second_pass(planner, parts, [readings[key] for key in keys], options)
        planner.wait()
        found = _grouped(readings | _readings(store, later), metadata, own)
        return _in_pieces(replace(found, rejected=found.rejected + unused))

    identity = [release, READ.version, paths, table, _params({}, options)]
    cells = planner.derived("records", identity, build)["json"]
    whole, *pieces = (_RECORD_SET.validate_json(cell.as_py()) for cell in cells)
    return replace(whole, entries=[entry for piece in pieces for entry in piece.entries])


def _in_pieces(found: RecordSet) -> pa.Table:
    """The first row has all but the entries. Those come in pieces, as JSON swells while it is parsed."""
    starts = range(0, len(found.entries), _ENTRIES_IN_PIECE)
    pieces = [
        replace(found, entries=[]),
        *(RecordSet(found.entries[at : at + _ENTRIES_IN_PIECE]) for at in starts),
    ]
    return pa.table({"json": pa.array(map(_RECORD_SET.dump_json, pieces), pa.large_binary())})


def _parts(store: ObjectStore, paths: list[str]) -> pa.Table:
    references = list(dict.fromkeys(paths))
    ranges = store.map(lambda reference: uploaded.parts(store, Upload.of(reference)), references)
    return pa.Table.from_pylist(
        [
            {"upload": name, "range": list(cut)}
            for name, cuts in zip(references, ranges, strict=True)
            for cut in cuts
        ]
    )


def _readings(store: ObjectStore, keys: list[str]) -> dict[str, list[Json]]:
    """Return each shard's rows, without their samples."""
    rows = store.map(lambda key: get_table(store, key, without=["accel_g"]).to_pylist(), keys)
    return dict(zip(keys, rows, strict=True))


# A plan is replayed at each stage, and would read its table each time.
_table = lru_cache(1)(named_table)


def _metadata(store: ObjectStore, reference: str) -> tuple[MetadataTable, str]:
    """Return the table and its fingerprint."""
    upload = Upload.of(reference)
    data = uploaded.read_whole(store, upload)
    try:
        return _table(data, upload.name), _fingerprint(data)
    except InputError as error:
        where = "" if upload.name in str(error) else f"{upload.name}: "
        raise BadInputError(msg("records.metadata: {where}{error}", where=where, error=error)) from error


def _params(part: Json, options: ReadOptions) -> Json:
    return {**part, "options": _OPTIONS.dump_python(options, mode="json")}


def _second_pass(
    planner: Planner, parts: list[Json], readings: list[list[Json]], options: ReadOptions
) -> tuple[list[str], list[Rejection]]:
    """Ask again for the parts with files that wait, each with what other parts say of those files.

    Return the new shards' keys, and the companions, such as StationXML, that describe no file.
    """
    found: list[StationXML | Info | SearchResults] = []
    waiting: list[dict[str, tuple[Span, ...]]] = []
    for rows in readings:
        waiting.append({})
        for row in rows:
            if row["companion"]:
                found.append(_COMPANION.validate_json(row["companion"]))
            elif row["waiting"]:  # a zip may hold one name twice
                spans = waiting[-1].get(row["file"], ())
                waiting[-1][row["file"]] = spans + _SPANS.validate_json(row["waiting"])
    companions = Companions(found, (entry for files in waiting for entry in files.items()))
    later = []
    for part, files in zip(parts, waiting, strict=True):
        if files:
            params = _params(part, companions.options_for(files, options))
            later.append(planner.shard(READ, {**params, "waiting": sorted(files)}))
    return later, list(companions.unused())


def _grouped(
    readings: dict[str, list[Json]], metadata: MetadataTable | None, fingerprint: str | None
) -> RecordSet:
    headers: list[Header] = []
    places: dict[str, Place] = {}
    unreadable: list[Rejection] = []
    reports, inside = [], []
    for key, rows in readings.items():
        for index, row in enumerate(rows):
            if row["fingerprint"] == fingerprint:  # the metadata table, lying among the records
                continue
            if row["reason"]:
                unreadable.append(Rejection(row["file"], loaded(row["reason"])))
                inside += [File(row["file"], row["table"])] if row["table"] else []
            elif row["header"]:
                headers.append(_HEADER.validate_json(row["header"]))
                places.setdefault(headers[-1].digest, (key, index, "accel_g"))
            elif row["companion"]:
                companion = _COMPANION.validate_json(row["companion"])
                reports += [companion] if isinstance(companion, SearchResults) else []
    found = described(headers, metadata, unreadable, inside)
    grouping = found.grouping
    records, unlisted = with_search_results(grouping.records, reports)
    entries = [
        Entry(record, {role: places[header.digest] for role, header in record.components.items()})
        for record in records
    ]
    return RecordSet(entries, [*found.unreadable, *unlisted, *grouping.rejected], found.warnings)
