"""What a result of release 0.1.0 has kept: its summary, its job, its tables and its uploads."""

import json
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import PurePosixPath
from typing import Any

import pyarrow.parquet as pq

from ivme_jobs.objects import Json, digest, get_table
from ivme_jobs.results import Result
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload

_MOST_ROWS = 10_000
_MAIN_TABLES = {
    "check": "suite",
    "select": "suite",
    "scale": "factors",
    "match": "fit",
    "isolation": "response",
}


@dataclass(frozen=True)
class Stored:
    store: ObjectStore
    summary: Json
    rows: Callable[[str], list[Json]]
    """Gives a table's first rows, or none if the table was not kept."""
    result_id: str | None = None
    has_reports: bool = False
    """Whether it is a study's step whose reports were stored."""

    @staticmethod
    def of(store: ObjectStore, result: Result, *, has_reports: bool = False) -> "Stored":
        @cache
        def rows(table: str) -> list[Json]:
            if not result.summary["tables"].get(table):
                return []
            with store.open(result.table_key(table)) as file:
                return list(
                    next(pq.ParquetFile(file).iter_batches(_MOST_ROWS, use_threads=False)).to_pylist()
                )

        return Stored(store, result.summary, rows, result.id, has_reports)

    @property
    def kind(self) -> str:
        return str(self.summary["kind"])

    @property
    def target(self) -> Json:
        """What the summary says of the job's target."""
        about = self.summary if self.kind == "target" else self.summary.get("target")
        return about if isinstance(about, dict) else {}

    def asked(self, path: str) -> Any:
        """Return a value of the job, such as `records.job`, or None."""
        value = self.summary["provenance"]["spec"]
        for key in path.split("."):
            value = value.get(key) if isinstance(value, dict) else None
        return value

    def sections(self, key: str) -> list[Json]:
        """Return each of the job's sections, however deep, that has this key."""
        return list(_having(self.summary["provenance"]["spec"], key))

    def files(
        self, references: Iterable[str], wanted: Callable[[str], object], most_bytes: int
    ) -> Iterator[tuple[str, bytes]]:
        """Yield the name, without folders, and the start of each wanted file in uploads, zipped or not."""
        for upload in map(Upload.of, references):
            name = PurePosixPath(upload.name).name
            packed = not name or name.casefold().endswith(".zip")
            if not (packed or wanted(name)) or not self.store.exists(upload.key):
                continue
            with self.store.open(upload.key) as file:
                if not (packed and zipfile.is_zipfile(file)):
                    file.seek(0)
                    yield name, file.read(most_bytes)
                    continue
                with zipfile.ZipFile(file) as archive:
                    for member in archive.infolist():
                        if wanted(name := PurePosixPath(member.filename).name):
                            try:
                                with archive.open(member) as inner:
                                    yield name, inner.read(most_bytes)
                            except (zipfile.BadZipFile, RuntimeError):
                                continue  # the job rejected it too


def _having(value: object, key: str) -> Iterator[Json]:
    if isinstance(value, dict) and key in value:
        yield value
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from _having(inner, key)


def steps_of(store: ObjectStore, study: Result) -> Iterator[tuple[str, Stored]]:
    """Yield each job of a study, with its step. If its own result is gone, the study's tables stand in."""
    files = set(study.summary["files"])

    @cache
    def stacked(table: str) -> list[Json]:
        return (
            list(get_table(store, study.table_key(table)).to_pylist())
            if table in study.summary["tables"]
            else []
        )

    def stand_in(step: str, case: str, kind: str) -> Callable[[str], list[Json]]:
        def rows(table: str) -> list[Json]:
            held = stacked(step if table == _MAIN_TABLES.get(kind) else f"{step}-{table}")
            first = int(case.removeprefix("case-")) if case else held[0]["case"] if held else None
            return [row for row in held if row["case"] == first]

        return rows

    for name in study.summary["files"]:
        folder, _, last = name.rpartition("/")
        if last != "summary.json":
            continue
        step, _, case = folder.partition("/")
        summary, has_reports = json.loads(store.get(study.file_key(name))), f"{folder}/report.pdf" in files
        made = summary["provenance"]
        tasks = dict(made["algorithm_versions"])
        version = tasks.pop(summary["kind"])
        if result := Result.find(store, digest([made["ivme_version"], version, tasks, made["spec"]])):
            yield step, Stored.of(store, result, has_reports=has_reports)
        else:
            yield step, Stored(store, summary, stand_in(step, case, summary["kind"]), None, has_reports)
