"""How things become stored objects: JSON documents and Parquet tables, each with its format version."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ivme_jobs.errors import MissingObjectError, StoreError
from ivme_jobs.store import ObjectStore
from ivme_messages import msg

if TYPE_CHECKING:
    import pyarrow as pa

FORMAT = 1

Json = dict[str, Any]


def digest(value: object) -> str:
    """Return a hash of JSON-like data that does not depend on the order of its keys."""
    text = json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False)
    return hashlib.sha256(text.encode()).hexdigest()[:40]


def document(content: Mapping[str, Any]) -> bytes:
    return json.dumps({"format": FORMAT, **content}, allow_nan=False).encode()


def get_document(store: ObjectStore, key: str) -> Json:
    try:
        content: Json = json.loads(store.get(key))
    except ValueError as error:
        raise _damaged(key, error) from error
    _check_format(key, content.pop("format"))
    return content


def find_document(store: ObjectStore, key: str) -> Json | None:
    try:
        return get_document(store, key)
    except MissingObjectError:
        return None


def versioned(schema: "pa.Schema") -> "pa.Schema":
    return schema.with_metadata({**(schema.metadata or {}), b"ivme.format": str(FORMAT)})


def put_table(store: ObjectStore, key: str, table: "pa.Table", *, compressed: bool = False) -> None:
    """Store working data. Most is raw doubles, which are not worth compressing."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    sink = pa.BufferOutputStream()
    table = table.replace_schema_metadata(versioned(table.schema).metadata)
    pq.write_table(
        table,
        sink,
        compression="zstd" if compressed else "none",
        use_dictionary=compressed,
        write_statistics=False,
        write_page_checksum=True,
    )
    data = sink.getvalue()
    store.put_stream(key, pa.BufferReader(data), data.size)


def get_table(
    store: ObjectStore, key: str, columns: list[str] | None = None, *, without: Sequence[str] = ()
) -> "pa.Table":
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        # For a few columns, only those are fetched.
        with store.open(key) if columns is not None or without else pa.BufferReader(store.get(key)) as source:
            file = pq.ParquetFile(source, page_checksum_verification=True, pre_buffer=False)
            _check_format(key, int(file.schema_arrow.metadata[b"ivme.format"]))
            if without:
                columns = [name for name in file.schema_arrow.names if name not in without]
            return file.read(columns, use_threads=False)
    except (pa.ArrowInvalid, OSError) as error:
        raise _damaged(key, error) from error


def _check_format(key: str, version: int) -> None:
    if version > FORMAT:
        raise StoreError(
            msg(
                "{key} has format {version}, from a newer Ivme; this one reads up to {format}",
                key=key,
                version=version,
                format=FORMAT,
            )
        )


def _damaged(key: str, error: Exception) -> StoreError:
    return StoreError(
        msg(
            "the stored object {key} is damaged ({error}); delete it and run the job again",
            key=key,
            error=error,
        )
    )
