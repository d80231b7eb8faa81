"""A job's result: tables, files and a summary, stored under the address of the job's content."""

import json
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from types import TracebackType
from typing import IO, TYPE_CHECKING, Self

from ivme_jobs.objects import Json, document, find_document, get_table, put_table, versioned
from ivme_jobs.store import ObjectStore
from ivme_messages import TABLE_KEY, Message, loaded, stored_messages

if TYPE_CHECKING:
    import pyarrow as pa

GROUP_ROWS = 1 << 17
_MESSAGES = "messages"


@dataclass(frozen=True)
class Result:
    """A finished result. Its manifest is written last, so a result that has one is whole."""

    id: str
    summary: Json
    """The content of `summary.json`, with the lists `tables` and `files`."""

    @staticmethod
    def find(store: ObjectStore, result_id: str) -> "Result | None":
        manifest = find_document(store, manifest_key(result_id))
        return Result(result_id, manifest["summary"]) if manifest else None

    def messages(self, store: ObjectStore) -> dict[str, Message]:
        """Return by their English the messages in the summary and the tables. Release 0.1.0 kept none."""
        key = attachment_key(self.id, _MESSAGES)
        cells = get_table(store, key)["message"].to_pylist() if store.exists(key) else []
        return {message: message for message in map(loaded, cells)} | summary_messages(self.summary)

    def table_key(self, name: str) -> str:
        return _table_key(self.id, name)

    def file_key(self, name: str) -> str:
        return _file_key(self.id, self._places[name])

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.summary["files"])}


def summary_messages(summary: Json) -> dict[str, Message]:
    """Return by their English the messages in a summary, such as its warnings."""
    return {message: message for message in map(loaded, summary.get(_MESSAGES, ()))}


def _table_key(result_id: str, name: str) -> str:
    return f"results/{result_id}/tables/{name}.parquet"


def _file_key(result_id: str, place: int) -> str:
    """A file's name may hold a user's text, so its key is its place in the list."""
    return f"results/{result_id}/files/{place}"


def attachment_key(result_id: str, name: str) -> str:
    return f"results/{result_id}/attached/{name}.parquet"


def manifest_key(result_id: str) -> str:
    return f"results/{result_id}/manifest.json"


class _TableFile:
    """A Parquet file on the local disk that grows piece by piece."""

    def __init__(self, file: IO[bytes], schema: "pa.Schema", background: Executor | None) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        self.file, self.rows = file, 0
        self._background = background
        self._writing: Future[None] | None = None
        self._held: list[pa.Table] = []
        self._held_rows = 0
        # Columns that repeat a few values arrive as dictionaries, and only they are worth encoding so.
        repeating = [field.name for field in schema if pa.types.is_dictionary(field.type)]
        self.writer = pq.ParquetWriter(
            file,
            schema,
            compression="none",
            use_dictionary=repeating,
            write_statistics=False,
            store_schema=False,
        )
        self.writer.add_key_value_metadata(versioned(schema).metadata)

    def append(self, table: "pa.Table") -> None:
        self._held.append(table)
        self._held_rows += table.num_rows
        if self._held_rows >= GROUP_ROWS:
            self.flush()

    def flush(self) -> None:
        import pyarrow as pa

        if self._writing:
            self._writing.result()
        if self._held_rows and self._background:
            self._writing = self._background.submit(self.writer.write_table, pa.concat_tables(self._held))
        elif self._held_rows:
            self.writer.write_table(pa.concat_tables(self._held))
        self.rows += self._held_rows
        self._held, self._held_rows = [], 0

    def close(self) -> None:
        if self._writing:
            wait([self._writing])
        self.writer.close()

    def save(self, store: ObjectStore, key: str) -> None:
        self._background = None
        self.flush()
        self.close()
        size = self.file.tell()
        self.file.seek(0)
        store.put_stream(key, self.file, size)


class ResultWriter:
    """What a kind's `combine` writes to. Tables go to the disk as they grow, so memory stays bounded."""

    def __init__(
        self, store: ObjectStore, result_id: str, threads: int = 1, commit: Callable[[], None] = lambda: None
    ) -> None:
        self.summary: Json = {}
        self.commit = commit
        """Call it before changing anything but the result. From then on the job cannot be cancelled."""
        self.store = store
        self._id = result_id
        self._tables: dict[str, _TableFile] = {}
        self._files: list[str] = []
        self._warnings: list[Message] = []
        self._in_tables: dict[str, Message] = {}
        self._open = ExitStack()
        self._background = ThreadPoolExecutor(threads, "ivme-result") if threads > 1 else None
        self._adding: deque[Future[None]] = deque()
        self._saving: dict[str, Future[None]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._background:
            self._background.shutdown()
        self._open.close()

    def append(self, name: str, rows: "pa.Table") -> None:
        """Add rows to a table. The first call fixes its columns, even with no rows."""
        assert name not in self._saving
        if stored := (rows.schema.metadata or {}).get(TABLE_KEY):
            self.keep(map(loaded, json.loads(stored)))
            rows = rows.replace_schema_metadata(None)
        if name not in self._tables:
            file = self._open.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            self._tables[name] = _TableFile(file, rows.schema, self._background)
            self._open.callback(self._tables[name].close)
        self._tables[name].append(rows)

    def save_tables(self) -> None:
        """Declare the tables so far complete, so that they can be stored while the plots are drawn."""
        for name, table in self._tables.items():
            if self._background and name not in self._saving:
                table.flush()
                self._saving[name] = self._background.submit(
                    table.save, self.store, _table_key(self._id, name)
                )

    def add_file(self, name: str, data: bytes) -> None:
        """Add a file under a relative name such as `plots/spectra.png`."""
        key = _file_key(self._id, len(self._files))
        if self._background:
            self._adding.append(self._background.submit(self.store.put, key, data))
            if len(self._adding) > 32:
                self._adding.popleft().result()
        else:
            self.store.put(key, data)
        self._files.append(name)

    def attach(self, name: str, table: "pa.Table") -> None:
        """Keep a table with the result for later jobs to build on. Users are not shown it."""
        put_table(self.store, attachment_key(self._id, name), table, compressed=True)

    def keep(self, messages: Iterable[Message]) -> None:
        """Keep the ids and values of messages whose English is in a table. `table_of` sees to its own."""
        self._in_tables.update((message, message) for message in messages if message.id)

    def warn(self, message: Message) -> None:
        self._warnings.append(message)

    def finish(self, head: Mapping[str, object], provenance: Json, used: set[str]) -> Result:
        """Store the tables and then the manifest. `used` are the keys that the result was made from."""
        self.save_tables()
        for adding in self._adding:
            adding.result()
        for name, table in self._tables.items():
            if name in self._saving:
                self._saving[name].result()
            else:
                table.save(self.store, _table_key(self._id, name))
        if self._in_tables:
            import pyarrow as pa

            self.attach(
                _MESSAGES, pa.table({"message": [each.dumped() for each in self._in_tables.values()]})
            )
        summary = {
            **head,
            **self.summary,
            "warnings": self._warnings,
            _MESSAGES: stored_messages([self._warnings, self.summary]),
            "tables": {name: table.rows for name, table in self._tables.items()},
            "files": self._files,
            "provenance": provenance,
        }
        self.store.put(manifest_key(self._id), document({"summary": summary, "used": sorted(used)}))
        return Result(self._id, summary)
