"""Files, folders and archives to records in memory, in one call."""

import glob
import os
import stat
from collections.abc import Iterable
from pathlib import Path

from ivme.errors import InputError
from ivme.records.formats import ReadOptions
from ivme.records.metadata.search_results import SearchResults, with_search_results
from ivme.records.metadata.table import MetadataTable
from ivme.records.model import Component, Record, Rejection
from ivme.records.naming.filenames import natural_key
from ivme.records.reading.archived import described, may_be_table, named_table
from ivme.records.reading.batch import Companions, Reading, first_pass, second_pass
from ivme.text.archives import File, decode_name, files_in, is_hidden
from ivme_messages import Message, msg

_Path = str | os.PathLike[str]
_NO_OPTIONS = ReadOptions()
_LARGEST_FILE_BYTES = 4 << 30


def load_records(
    paths: _Path | Iterable[_Path],
    metadata: _Path | MetadataTable | None = None,
    options: ReadOptions = _NO_OPTIONS,
    *,
    keep_unpaired: bool = False,
) -> tuple[list[Record[Component]], list[Rejection]]:
    """Read files, globs, archives and whole folders. Return the records, and the files left out.

    A bad file is a rejection. A missing path, an empty folder or a bad table raises `InputError`.
    With `keep_unpaired`, a component that forms no record, such as a lone vertical, is a record of its own.
    """
    return read_records(paths, metadata, options, keep_unpaired=keep_unpaired)[:2]


def read_records(
    paths: _Path | Iterable[_Path],
    metadata: _Path | MetadataTable | None,
    options: ReadOptions,
    *,
    keep_unpaired: bool = False,
) -> tuple[list[Record[Component]], list[Rejection], list[Message]]:
    """Return what `load_records` does, and the warnings about the files as a whole."""
    files = _files([paths] if isinstance(paths, str | os.PathLike) else paths)
    table_data = None
    if isinstance(metadata, str | os.PathLike):
        table_path = Path(metadata)
        try:
            table_data = table_path.read_bytes()
        except OSError as error:
            raise InputError(msg("{file}: {error}", file=table_path, error=error.strerror)) from None
        metadata = named_table(table_data, table_path.as_posix())
        if metadata.file == table_path.as_posix():  # an archive may hold the records too
            files.pop(table_path.resolve(), None)

    readings, unused, inside = _read(files.values(), options, table_data)
    components = [component for reading in readings for component in reading.components]
    refused = [Rejection(reading.file, reading.reason) for reading in readings if reading.reason]
    found = described(
        [part.header for part in components], metadata, refused, inside, keep_unpaired=keep_unpaired
    )
    grouping, unreadable = found.grouping, found.unreadable
    reports = [each.companion for each in readings if isinstance(each.companion, SearchResults)]
    filled, unlisted = with_search_results(grouping.records, reports)
    samples = {part.header.digest: part.accel_g for part in components}
    records = [
        record.with_components(
            {role: Component(h, samples[h.digest]) for role, h in record.components.items()}
        )
        for record in filled
    ]
    rejected = unreadable + unused + unlisted + grouping.rejected
    return records, sorted(rejected, key=lambda rejection: natural_key(rejection.file)), found.warnings


def _read(
    paths: Iterable[Path], options: ReadOptions, table_data: bytes | None
) -> tuple[list[Reading], list[Rejection], list[File]]:
    """Return what came of each file but the user's table, the unused companions, and what may be tables."""
    readings, waiting, inside = [], [], []
    for path in paths:
        for file in files_in(_opened(path)):
            if file.data == table_data:
                continue
            reading = first_pass(file, options)
            if reading.waiting is not None:
                waiting.append((file, reading.waiting))
            else:
                readings.append(reading)
                inside += [file] if reading.reason and may_be_table(file) else []
    found = [reading.companion for reading in readings if reading.companion]
    companions = Companions(found, ((file.name, spans) for file, spans in waiting))
    for file, spans in waiting:
        readings.append(second_pass(file, companions.options_for({file.name: spans}, options)))
        inside += [file] if readings[-1].reason and may_be_table(file) else []
    return readings, list(companions.unused()), inside


def _opened(path: Path) -> File:
    name = decode_name(os.fsencode(path.as_posix()), "cp1254")
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            return File(name, fault=msg("it is not an ordinary file"))
        if status.st_size > _LARGEST_FILE_BYTES:
            limit_gib = _LARGEST_FILE_BYTES >> 30
            return File(
                name, fault=msg("it is larger than the limit of {limit_gib} GiB", limit_gib=limit_gib)
            )
        return File(name, path.read_bytes())
    except OSError as error:
        return File(name, fault=msg("it could not be opened: {error}", error=error.strerror))


def _files(patterns: Iterable[_Path]) -> dict[Path, Path]:
    """Return each file once, by its real path. Hidden files and folders are passed over."""
    files: dict[Path, Path] = {}
    for pattern in patterns:
        path = Path(os.path.expanduser(pattern))  # noqa: PTH111 (leaves a name like `~$a.xlsx` alone)
        matches = [path]
        if not os.path.lexists(path):
            matches = sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
        if not matches:
            raise InputError(msg("{path}: no such file or folder", path=path))
        found = [file for match in matches for file in (_walk(match) if match.is_dir() else [match])]
        if not found:
            raise InputError(msg("{path}: the folder has no files", path=path))
        for file in found:
            files.setdefault(Path(os.path.realpath(file)), file)
    return files


def _walk(folder: Path) -> list[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(msg("{file}: {error}", file=error.filename, error=error.strerror))

    files, seen = [], set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        real = os.path.realpath(parent)
        folders[:] = [] if real in seen else sorted(name for name in folders if not is_hidden(name))
        files += [] if real in seen else [Path(parent, name) for name in names if not is_hidden(name)]
        seen.add(real)
    return sorted(files)
