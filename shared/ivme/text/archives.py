"""The files inside zip and tar archives, read in memory. Nothing is unpacked, so names are only labels."""

import io
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO

from ivme.errors import InputError
from ivme.text.compression import MAX_UNPACKED_BYTES, TooMuchError, open_zip, unpack
from ivme.text.workbook import is_workbook
from ivme_messages import Message, msg, reason, verbatim

_DEEPEST = 3
# Records pack to a tenth at best. An archive that claims far more is damaged, or built to exhaust memory.
_MOST_PACKING = 30
_COST_OF_A_FILE = 1024
_CLUTTER = {"__macosx", "thumbs.db", "desktop.ini"}
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_OFFICE_PART = "[Content_Types].xml"
_TAR = msg("tar file")
_UTF8_FLAG, _PASSWORD_FLAG = 0x800, 0x1
_DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error),
    *(EOFError, OSError, ValueError, OverflowError, NotImplementedError, RecursionError),
)

_Entry = tuple[str, int, Callable[[], bytes]]
"""A member's name, its size, and a function that reads it."""


@dataclass(frozen=True)
class File:
    """A file's name, and either its bytes or the reason why they cannot be had."""

    name: str
    data: bytes = b""
    fault: Message | None = None


def is_hidden(name: str) -> bool:
    """Return whether a path lies in, or is, something that a system or an editor left behind."""
    parts = [part for part in name.lower().split("/") if part.strip(".")]
    return any(part.startswith((".", "~$")) or part in _CLUTTER for part in parts)


@dataclass
class Budget:
    """The bytes that archives may still unpack to. Each archive adds to it in proportion to its own size."""

    left: int


def files_in(file: File, budget: Budget | None = None) -> Iterator[File]:
    """Yield an archive's files, and those of archives within it. Any other file is yielded itself."""
    budget = budget or Budget(MAX_UNPACKED_BYTES)
    budget.left = max(budget.left, 0) + _MOST_PACKING * len(file.data) * _is_packed(file.data)
    return _opened(file, budget, 0)


def _is_packed(data: bytes) -> bool:
    return data.startswith((b"\x1f\x8b", *_ZIP_MARKS)) or data[257:262] == b"ustar"


def _opened(file: File, budget: Budget, depth: int) -> Iterator[File]:
    limit = min(MAX_UNPACKED_BYTES, max(budget.left, 0))
    try:
        data = unpack(file.data, limit)
    except InputError as error:
        budget.left -= limit * isinstance(error, TooMuchError)
        yield File(file.name, fault=reason(error))
        return
    budget.left -= max(0, len(data) - len(file.data))
    zipped = data.startswith(_ZIP_MARKS) and not is_workbook(data)
    if not zipped and data[257:262] != b"ustar":
        yield file
        return
    if depth == _DEEPEST:
        yield File(
            file.name, fault=msg("it lies within {deepest} archives; unpack the outer ones", deepest=_DEEPEST)
        )
        return
    kind, count = "zip" if zipped else _TAR, 0
    try:
        for name, size, read in _zip_entries(data) if zipped else _tar_entries(data):
            budget.left -= _COST_OF_A_FILE + (size if 0 < size <= MAX_UNPACKED_BYTES else 0)
            if budget.left < 0:
                yield File(
                    file.name,
                    fault=msg("the {kind} unpacks to too much; the rest of it was not read", kind=kind),
                )
                return
            if not is_hidden(name):
                count += 1
                yield from _opened(_member(f"{file.name}/{name}", size, read), budget, depth + 1)
    except _DAMAGE as error:
        yield File(
            file.name,
            fault=msg("the {kind} is damaged or cut short ({error})", kind=kind, error=_cause(error)),
        )
        return
    if not count:
        yield File(file.name, fault=msg("the {kind} holds no files", kind=kind))


def _cause(error: Exception) -> Message:
    whole = reason(error)
    return whole if len(whole) <= 80 else verbatim(whole[:80])


def _member(name: str, size: int, read: Callable[[], bytes]) -> File:
    if size > MAX_UNPACKED_BYTES:
        limit_mib = MAX_UNPACKED_BYTES >> 20
        return File(
            name, fault=msg("it unpacks to more than the limit of {limit_mib:.3g} MiB", limit_mib=limit_mib)
        )
    try:
        return File(name, read())
    except InputError as error:
        return File(name, fault=reason(error))
    except _DAMAGE as error:
        return File(name, fault=msg("the file is damaged inside its archive ({error})", error=_cause(error)))


class _Listed(zipfile.ZipFile):
    """A zip that opens the members of a list made earlier, and does not read its own."""

    def _RealGetContents(self) -> None:
        pass


def zip_listing(file: IO[bytes]) -> list[zipfile.ZipInfo] | Message | None:
    """Return a zip's files, or why they cannot be listed; or None for any other file, such as a workbook."""
    file.seek(0)
    if file.read(4) not in _ZIP_MARKS:
        return None
    try:
        archive = open_zip(file)
    except _DAMAGE as error:
        return msg("the zip is damaged or cut short ({error})", error=error)
    if _OFFICE_PART in archive.namelist():
        return None
    return [entry for name, entry in _named(archive) if not is_hidden(name)]


def zip_files(file: IO[bytes], entries: Sequence[zipfile.ZipInfo], folder: str) -> Iterator[File]:
    """Yield some files of a listing, reading no more of the zip. Archives among them stay closed."""
    archive = _Listed(file)
    for entry in entries:
        name = f"{folder}/{_name(entry)}" if folder else _name(entry)
        try:
            found = bounded(name, entry.file_size, partial(_unzipped, archive, entry))
        except InputError as error:
            found = File(name, fault=reason(error))
        except _DAMAGE as error:
            found = File(name, fault=msg("the file is damaged inside its zip ({error})", error=error))
        yield found


def bounded(name: str, size: int, read: Callable[[], bytes]) -> File:
    """Return a file, unless it is too large to hold in memory."""
    if size > MAX_UNPACKED_BYTES:
        fault = msg(
            "the file has {size:,} bytes, over the limit of {limit:,} for one file",
            size=size,
            limit=MAX_UNPACKED_BYTES,
        )
        return File(name, fault=fault)
    return File(name, read())


def _name(entry: zipfile.ZipInfo) -> str:
    """Without the UTF-8 flag a name is UTF-8 all the same, or Turkish DOS."""
    name = entry.filename
    if not entry.flag_bits & _UTF8_FLAG:
        name = decode_name(name.encode("cp437", "replace"), "cp857")
    return name.replace("\\", "/")


def _named(archive: zipfile.ZipFile) -> Iterator[tuple[str, zipfile.ZipInfo]]:
    return ((name, entry) for entry in archive.infolist() if not (name := _name(entry)).endswith("/"))


def _unzipped(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    if entry.flag_bits & _PASSWORD_FLAG:
        raise InputError(msg("the file is protected by a password"))
    # Python inflates these two a piece at a time. For other methods one small read can yield gigabytes.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(msg("the zip uses an unusual compression; zip it again with Deflate, the default"))
    with archive.open(entry) as stream:
        return stream.read(entry.file_size)


def _zip_entries(data: bytes) -> Iterator[_Entry]:
    with open_zip(io.BytesIO(data)) as archive:
        for name, entry in _named(archive):
            yield name, entry.file_size, partial(_unzipped, archive, entry)


def _tar_entries(data: bytes) -> Iterator[_Entry]:
    def read(entry: tarfile.TarInfo) -> bytes:
        stream = archive.extractfile(entry)
        return stream.read() if stream else b""

    with tarfile.open(fileobj=io.BytesIO(data), mode="r:", errors="replace") as archive:
        for entry in archive:
            if entry.isfile():
                yield entry.name.removeprefix("./"), entry.size, partial(read, entry)


def decode_name(name: bytes, code_page: str) -> str:
    """Return a file's name from UTF-8, or else from a Turkish code page."""
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode(code_page, "replace")
