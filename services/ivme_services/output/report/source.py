"""A stored result, read only as far as a report needs. No size of result fills the memory."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import IO, Any

import pyarrow.parquet as pq

from ivme_jobs.objects import Json
from ivme_jobs.results import Result, summary_messages
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, messages_in
from ivme_services.outdated import notices

Row = dict[str, Any]
Where = Mapping[str, Collection[object]]
"""The values that a row may have, by column."""

_MOST_SCANNED = 500_000
_BATCH_ROWS = 8192


@dataclass(frozen=True)
class Excerpt:
    columns: list[str]
    rows: list[Row]
    whole: bool
    """False if more rows may match."""


def _with_parts(messages: dict[str, Message]) -> dict[str, Message]:
    """Add the messages within them: a report may show a part by itself, as it does a component's steps."""
    within = messages_in([dict(each.values) for each in messages.values()])
    parts: dict[str, Message] = {part: part for part in within}
    return _with_parts(parts) | messages if parts else messages


@dataclass(frozen=True)
class Source:
    job_id: str
    summary: Json
    open_table: Callable[[str], IO[bytes]]
    open_file: Callable[[str], IO[bytes]]
    notices: Sequence[str] = ()
    messages: Callable[[], Mapping[str, Message]] = dict
    """Returns the result's messages by their English, and reads them when it is first called."""

    @staticmethod
    def stored(job_id: str, store: ObjectStore, result: Result) -> "Source":
        return Source(
            job_id,
            result.summary,
            lambda name: store.open(result.table_key(name)),
            lambda name: store.open(result.file_key(name)),
            notices(store, result),
            cache(lambda: _with_parts(result.messages(store))),
        )

    def message(self, text: str) -> str:
        """Return the message that a warning or a cell was, or else the text."""
        return text if isinstance(text, Message) and text.id else self.messages().get(text, text)

    def warnings(self) -> list[str]:
        """Return the summary's warnings as messages. No table is read."""
        known = summary_messages(self.summary)
        return [known.get(text, text) for text in self.summary["warnings"]]

    def at(self, path: str) -> Any:
        """Return a value of the summary, such as `target.sds`, or of the job, such as `spec.periods.0`."""
        value: Any = self.summary["provenance"] if path.startswith("spec.") else self.summary
        for key in path.split("."):
            if isinstance(value, list):
                value = value[int(key)] if key.isdigit() and int(key) < len(value) else None
            else:
                value = value.get(key) if isinstance(value, dict) else None
        return value

    def columns(self, table: str) -> list[str]:
        with self.open_table(table) as file:
            return list(pq.read_schema(file).names)

    def read(
        self, table: str, most: int, columns: Sequence[str] | None = None, where: Where | None = None
    ) -> Excerpt:
        """Return the first rows that match. Tables, columns and conditions that do not apply are skipped."""
        if table not in self.summary["tables"]:
            return Excerpt([], [], True)
        with self.open_table(table) as file:
            parquet = pq.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
            held = parquet.schema_arrow.names
            names = held if columns is None else [name for name in columns if name in held]
            tests = {name: set(values) for name, values in (where or {}).items() if name in held}
            size = _BATCH_ROWS if tests else min(most + 1, _BATCH_ROWS)
            rows: list[Row] = []
            scanned = 0
            for batch in parquet.iter_batches(size, columns=list({*names, *tests}), use_threads=False):
                scanned += batch.num_rows
                kept: Sequence[int] = range(batch.num_rows)
                for name, values in tests.items():
                    cells = batch[name].to_pylist()
                    kept = [index for index in kept if cells[index] in values]
                kept, chosen = kept[: most + 1 - len(rows)], batch.select(names)
                if not tests:
                    rows += chosen[: len(kept)].to_pylist()
                elif kept:
                    rows += chosen.take(kept).to_pylist()
                if len(rows) > most or scanned >= _MOST_SCANNED:
                    break
            return Excerpt(names, rows[:most], len(rows) <= most and scanned == parquet.metadata.num_rows)

    def file(self, name: str, most_bytes: int) -> bytes | None:
        with self.open_file(name) as file:
            data = file.read(most_bytes + 1)
        return data if len(data) <= most_bytes else None
