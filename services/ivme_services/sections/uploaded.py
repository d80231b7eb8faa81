"""The files inside uploads, cut into ranges that one shard can read."""

import io
from collections.abc import Iterator
from typing import IO
from zipfile import ZipInfo

from ivme.text.archives import File, bounded, zip_files, zip_listing
from ivme_jobs.errors import BadInputError
from ivme_jobs.staging import UNREADABLE, natural_order
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload
from ivme_messages import Message, msg

_FILES_IN_PART = 128
_PART_BYTES = 48 << 20

_last_listed: dict[str, list[ZipInfo]] = {}
"""The latest large zip, by its digest. To list it for every shard would take the square of its size."""


def listing(file: IO[bytes]) -> list[ZipInfo] | None:
    """Return the files in a sound zip, or None for anything else."""
    contents = _contents(file)
    return contents if isinstance(contents, list) else None


def parts(store: ObjectStore, upload: Upload) -> list[tuple[int, int]]:
    """Cut an upload into ranges of members, each small enough for one shard."""
    with store.open(upload.key) as file:
        entries = listing(file)
    cuts, size = [0], 0
    for index, entry in enumerate(entries or []):
        if index - cuts[-1] >= _FILES_IN_PART or size > _PART_BYTES:
            cuts.append(index)
            size = 0
        size += entry.file_size
    return list(zip(cuts, [*cuts[1:], len(entries or [None])], strict=True))


def members(file: IO[bytes], name: str) -> Iterator[File]:
    """Yield a zip's files. Any other file is its own one member."""
    return _members(file, name, _contents(file), slice(None))


def stored_members(store: ObjectStore, upload: Upload, start: int, stop: int) -> Iterator[File]:
    """Yield one of the ranges that `parts` gave."""
    with store.open(upload.key) as stored:
        file = io.BytesIO(store.get(upload.key)) if stored.seek(0, 2) <= _PART_BYTES else stored
        contents = _last_listed.get(upload.sha256) or _contents(file)
        if isinstance(contents, list) and len(contents) > _FILES_IN_PART:
            _last_listed.clear()
            _last_listed[upload.sha256] = contents
        yield from _members(file, upload.name, contents, slice(start, stop))


def read_whole(store: ObjectStore, upload: Upload) -> bytes:
    """Return one uploaded file, such as a table."""
    with store.open(upload.key) as file:
        whole = _whole(upload.name, file)
    if whole.fault:
        raise BadInputError(msg("{name}: {fault}", name=upload.name, fault=whole.fault))
    return whole.data


def _whole(name: str, file: IO[bytes]) -> File:
    size = file.seek(0, 2)
    file.seek(0)
    return bounded(name, size, lambda: file.read(size))


def _contents(file: IO[bytes]) -> list[ZipInfo] | Message | None:
    """In the order of their names, whatever the zip's own, so that a record's files are read by one shard."""
    found = zip_listing(file)
    return (
        sorted(found, key=lambda entry: natural_order(entry.filename)) if isinstance(found, list) else found
    )


def _members(
    file: IO[bytes], name: str, contents: list[ZipInfo] | Message | None, wanted: slice
) -> Iterator[File]:
    label = name or "(unnamed upload)"
    if contents is None:
        yield _whole(label, file)
    elif isinstance(contents, str):
        yield File(label, fault=contents)
    elif not contents:
        yield File(label, fault=msg("the zip holds no files"))
    else:
        for entry, member in zip(contents[wanted], zip_files(file, contents[wanted], name), strict=True):
            if entry.comment.startswith(UNREADABLE):
                reason = entry.comment.removeprefix(UNREADABLE).decode(errors="replace")
                member = File(member.name, fault=msg("the file cannot be read: {reason}", reason=reason))
            yield member
