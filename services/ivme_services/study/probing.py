"""What a dry run learns by looking into a job's inputs: the size of its records, and of its planned work."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from ivme.records import ReadOptions
from ivme_jobs.jobs import JobBook
from ivme_jobs.kinds import Task
from ivme_jobs.objects import Json
from ivme_jobs.planning import Item, Outputs, PendingError, Planner
from ivme_jobs.specs import JobSpec
from ivme_jobs.staging import stage
from ivme_jobs.steps import run_shard
from ivme_jobs.store import FolderStore
from ivme_jobs.uploads import store_upload
from ivme_services.kinds import Shape
from ivme_services.registry import REGISTRY

_FILES_READ = 8
_LARGEST_READ = 32 << 20

_T = TypeVar("_T")


def shapes_of(paths: Sequence[Path], options: ReadOptions) -> tuple[Shape, ...]:
    """Return the lengths and steps in a few of the files, evenly spread."""
    from ivme.records.reading.batch import first_pass, second_pass
    from ivme.text.archives import File, files_in

    shapes: list[Shape] = []
    for name, data in _some_files(paths):
        for file in _spread(list(files_in(File(name, data)))):
            reading = first_pass(file, options)
            components = (reading if reading.waiting is None else second_pass(file, options)).components
            shapes += (Shape(each.header.npts, each.header.dt_s) for each in components)
    return tuple(shapes)


def _spread(items: Sequence[_T]) -> Sequence[_T]:
    return items[:: max(1, len(items) // _FILES_READ)]


def _some_files(paths: Sequence[Path]) -> Iterator[tuple[str, bytes]]:
    for path in _spread(paths):
        # A file that cannot be read is the run's to reject.
        with suppress(OSError, zipfile.BadZipFile, RuntimeError, zlib.error, EOFError):
            if not path.is_file():
                continue
            if path.stat().st_size <= _LARGEST_READ and (
                path.suffix != ".zip" or not zipfile.is_zipfile(path)
            ):
                yield path.name, path.read_bytes()
            elif zipfile.is_zipfile(path):
                with zipfile.ZipFile(path) as archive:
                    members = [each for each in archive.infolist() if 0 < each.file_size <= _LARGEST_READ]
                    yield from ((each.filename, archive.read(each)) for each in _spread(members))


class _Weigher(Planner):
    """Takes down the work that a plan puts in batches, which is none of the reading."""

    shares = 0.0

    def batched(self, task: Task, params: Json, items: Sequence[Item]) -> Outputs:
        self.shares += sum(item.share for item in items)
        return super().batched(task, params, items)


def planned_s(spec: JobSpec, base: Path) -> float:
    """Read the job's inputs into a scratch store, and return the seconds of the batches that it plans."""
    with tempfile.TemporaryDirectory() as scratch:
        book = JobBook(FolderStore(Path(scratch)), "dry")
        spec = stage(spec, base, partial(store_upload, book.store)).pinned(book)
        while True:
            planner = _Weigher(book.store)
            with suppress(PendingError):
                REGISTRY[spec.kind].plan(spec, planner)
            if planner.shares or not planner.missing:
                return planner.shares * REGISTRY[spec.kind].shard_s
            for shard in planner.missing.values():
                run_shard(REGISTRY, book.store, shard)
