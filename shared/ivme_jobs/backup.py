"""Copies a store that may be in use, and puts the copy back.

Whatever refers to an object is written after it and deleted before it. So the layers of a store are listed
from the top down, and copied from the bottom up: all that a listed object refers to is listed too, and if the
object is still there when its turn comes, so was all of that. Nothing is locked, and no job waits.
"""

import hashlib
import io
import re
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import IO, TypeVar

from ivme_jobs.embedded import Progress, no_progress
from ivme_jobs.errors import BadInputError, ConflictError, MissingObjectError, StoreError
from ivme_jobs.jobs import JobBook
from ivme_jobs.libraries import Libraries
from ivme_jobs.objects import document, find_document
from ivme_jobs.store import ObjectStore
from ivme_jobs.store.base import is_key
from ivme_messages import Message, msg, os_reason

_T = TypeVar("_T")

_OBJECTS, _SUMS, _BEGUN, _DONE = "objects", "SHA256SUMS", "begun.json", "backup.json"
_LAYERS = ("jobs", "retries", "outcomes", "specs", "libraries", "results", "derived")
"""A project's folders that refer to others, from the top down. Of `results`, only the manifests do."""
_PASSING = ("work", "wanted", "collecting.json")
_LINE = re.compile(rf"([0-9a-f]{{64}})  {_OBJECTS}/((?:keys|projects/[^/]+)/.+)")
_IN_MEMORY = 8 << 20
_AT_ONCE = 4


@dataclass(frozen=True)
class Backup:
    release: str
    created: float
    objects: int
    bytes: int
    sums_sha256: str


def back_up(root: ObjectStore, to: ObjectStore, release: str, progress: Progress = no_progress) -> Backup:
    """Copy the store to a place that holds no other backup."""
    created, layers = time.time(), _listed(root)
    if not any(layers):
        raise BadInputError(msg("the store is empty, so there is nothing to back up"))
    if any(to.list(_OBJECTS)) or to.exists(_DONE) or not to.create(_BEGUN, document({"created": created})):
        raise ConflictError(msg("it holds a backup already, or a part of one; name a new place"))
    copies = to.scoped(_OBJECTS)

    def copy(key: str) -> tuple[str, int] | None:
        try:
            with _fetched(root, key) as (file, sha256, size):
                copies.put_stream(key, file, size)
        except MissingObjectError:  # deleted since it was listed, as was whatever referred to it
            return None
        return sha256, size

    copied = {key: found for key, found in _each(copy, layers[::-1], msg("Copying"), progress) if found}
    _check_libraries(copies, set(copied))
    sums = "".join(f"{sha256}  {_OBJECTS}/{key}\n" for key, (sha256, _) in copied.items()).encode()
    size = sum(size for _, size in copied.values())
    backup = Backup(release, created, len(copied), size, hashlib.sha256(sums).hexdigest())
    to.put(_SUMS, sums)
    to.put(_DONE, document(vars(backup)))
    return backup


def verify(source: ObjectStore, progress: Progress = no_progress) -> Backup:
    """Read all of a backup, and raise `StoreError` unless it is as it was written."""
    backup, sums = _opened(source)
    for _ in _each(partial(_put_back, source, sums, None), [list(sums)], msg("Checking"), progress):
        pass
    return backup


def restore(source: ObjectStore, root: ObjectStore, progress: Progress = no_progress) -> Backup:
    """Fill a store that holds only API keys, or what an interrupted restore left. Nothing is overwritten."""
    backup, sums = _opened(source)
    held = [info.key for top in ("keys", "projects") for info in root.list(top)]

    def is_in_the_way(key: str) -> bool:
        if key not in sums:
            return not key.startswith("keys/") and _layer(key) is not None
        with _fetched(root, key) as (_, sha256, _):
            return sha256 != sums[key]

    for key, in_the_way in _each(is_in_the_way, [held], msg("Looking at the store"), progress):
        if in_the_way:
            raise ConflictError(
                msg(
                    "the store holds other work, such as {key}, and a restore overwrites nothing; "
                    "restore into an empty folder or a new bucket",
                    key=key,
                )
            )
    # The sums are in the order of copying, so no job or library appears before all that it refers to.
    lacking = sums.keys() - set(held)
    layers = [list(keys) for _, keys in groupby(filter(lacking.__contains__, sums), _layer)]
    for _ in _each(partial(_put_back, source, sums, root), layers, msg("Restoring"), progress):
        pass
    for book in (JobBook(root, project) for project in _projects(sums)):
        for job in root.map(book.find, list(book.ids())):
            if job and not job.outcome and not job.embedded:
                root.put(job.attempt.marker, document({}))
    return backup


def _listed(root: ObjectStore) -> list[list[str]]:
    """Return the keys by layer, from the top down."""
    projects = _projects(info.key for info in root.list("projects"))
    layers = [[info.key for info in root.list("keys")]]
    for name in (*_LAYERS, ""):
        folders = (f"projects/{project}/{name}".rstrip("/") for project in projects)
        layers.append([info.key for each in folders for info in root.list(each) if _layer(info.key) == name])
    return layers


def _projects(keys: Iterable[str]) -> list[str]:
    return sorted({key.split("/")[1] for key in keys if key.startswith("projects/") and key.count("/") > 1})


def _layer(key: str) -> str | None:
    """Return one of `_LAYERS`, or "" for the bottom, or None for what matters only to running processes."""
    if key.startswith("keys/"):
        return "keys"
    folder = [*key.split("/"), ""][2]
    if folder in _PASSING:
        return None
    return folder if folder in _LAYERS and (folder != "results" or key.endswith("/manifest.json")) else ""


def _check_libraries(copies: ObjectStore, keys: set[str]) -> None:
    """A library's versions are never deleted, though what an old one points to may be."""
    for project in _projects(keys):
        for version in Libraries(JobBook(copies, project).store):
            if lost := {f"projects/{project}/{key}" for key in version.keys} - keys:
                raise StoreError(
                    msg(
                        "the library `{name}` of the project {project} lacks {least}. If it changed "
                        "and `ivme gc` ran during the backup, remove this unfinished one and back up "
                        "again",
                        name=version.name,
                        project=project,
                        least=min(lost),
                    )
                )


def _opened(source: ObjectStore) -> tuple[Backup, dict[str, str]]:
    try:
        content = find_document(source, _DONE)
        if content is None:
            unfinished = msg("the backup there was never finished")
            raise BadInputError(unfinished if source.exists(_BEGUN) else msg("there is no backup there"))
        backup = Backup(**{name: content[name] for name in Backup.__dataclass_fields__})
    except (LookupError, TypeError, AttributeError):
        raise StoreError(msg("the backup is damaged: {done} is not as Ivme writes it", done=_DONE)) from None
    with _sound(source, _SUMS, backup.sums_sha256) as (file, _):
        lines = [_LINE.fullmatch(line) for line in file.read().decode(errors="replace").splitlines()]
    sums = {line[2]: line[1] for line in lines if line and is_key(line[2])}
    if not len(lines) == len(sums) == backup.objects:
        raise StoreError(msg("the backup is damaged: {sums} is not as Ivme writes it", sums=_SUMS))
    return backup, sums


def _put_back(source: ObjectStore, sums: dict[str, str], root: ObjectStore | None, key: str) -> None:
    with _sound(source, f"{_OBJECTS}/{key}", sums[key]) as (file, size):
        if root is None:
            return
        if _layer(key) == "":  # named by what it holds, so that any other writer has the same to write
            root.put_stream(key, file, size)
        elif not root.create(key, data := file.read()) and root.get(key) != data:
            raise ConflictError(
                msg("{key} was written during the restore; let nobody use the store meanwhile", key=key)
            )


@contextmanager
def _sound(source: ObjectStore, key: str, expected: str) -> Iterator[tuple[IO[bytes], int]]:
    try:
        with _fetched(source, key) as (file, sha256, size):
            if sha256 != expected:
                raise StoreError(msg("the backup is damaged: {key} does not match its checksum", key=key))
            yield file, size
    except MissingObjectError:
        raise StoreError(msg("the backup is damaged: it lacks {key}", key=key)) from None


@contextmanager
def _fetched(store: ObjectStore, key: str) -> Iterator[tuple[IO[bytes], str, int]]:
    """Yield a local copy of the object, its SHA-256 and its size."""
    if (info := store.stat(key)) is None or info.size <= _IN_MEMORY:
        data = store.get(key)
        yield io.BytesIO(data), hashlib.sha256(data).hexdigest(), len(data)
        return
    with tempfile.TemporaryFile() as file:
        for _ in range(3):  # it comes in pieces, and a unit that is delivered twice may write it again
            before, sha256 = store.stat(key), hashlib.sha256()
            try:
                file.truncate(file.seek(0))
                for chunk in store.chunks(key):
                    sha256.update(chunk)
                    file.write(chunk)
                size = file.tell()
                file.seek(0)
            except OSError as error:
                raise StoreError(
                    msg(
                        "cannot hold {key} in the temporary folder: {reason}",
                        key=key,
                        reason=os_reason(error),
                    )
                ) from error
            if store.stat(key) == before:
                yield file, sha256.hexdigest(), size
                return
    raise StoreError(msg("{key} keeps changing; try again", key=key))


def _each(
    work: Callable[[str], _T], layers: Sequence[Sequence[str]], label: Message, progress: Progress
) -> Iterator[tuple[str, _T]]:
    """Work on several keys at once, but on one layer at a time."""
    done, total = 0, sum(map(len, layers))
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        for keys in (layer[start : start + 256] for layer in layers for start in range(0, len(layer), 256)):
            yield from zip(keys, pool.map(work, keys), strict=True)
            progress(label, done := done + len(keys), total)
