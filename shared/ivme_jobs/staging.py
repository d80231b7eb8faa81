"""Finds the local files that a job names, and turns them into uploads.

Small files travel in bundles: zips without compression, cut at places that depend only on the files' names.
Thousands of records then make tens of objects, and adding a few changes only the bundles that they fall in.
"""

import glob
import io
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO, TypeVar

from ivme_jobs.errors import BadInputError
from ivme_jobs.specs import FileResolver, JobSpec, resolve_files
from ivme_jobs.uploads import Upload
from ivme_messages import Message, joined, msg, os_reason

Sink = Callable[[IO[bytes], str], Upload]
"""Takes a seekable file and its name to where the job will run."""

UNREADABLE = b"ivme-unreadable:"
"""A bundle's member whose comment starts so stands for a local file that could not be read."""

_FILES_IN_BUNDLE = 48
_BUNDLE_BYTES = 16 << 20
_DOTLESS = str.maketrans("İı", "ii")

_Spec = TypeVar("_Spec", bound=JobSpec)


def stage(spec: _Spec, base: Path, sink: Sink, threads: int = 1) -> _Spec:
    """Return the spec with its paths, which are relative to `base`, replaced by references to uploads."""

    def one(name: str) -> str:
        path = _located(name, base)
        return name if Upload.parse(name) else _send(sink, path, _printable(path.name))

    resolver = FileResolver(one, lambda names: stage_files(names, base, sink, threads))
    return resolve_files(spec.with_files(resolver, lambda name: read_local(name, base)), resolver)


def _located(name: str, base: Path) -> Path:
    """Find a path as Windows would: with `\\` between folders, and in any case, if only one name fits."""
    typed = base / Path(os.path.expanduser(name))  # noqa: PTH111 (leaves a name like `~$a.xlsx` alone)
    if os.path.lexists(typed):
        return typed
    spelt = Path(os.path.expanduser(name.replace("\\", "/")))  # noqa: PTH111
    path = base
    for part in spelt.parts:
        alike = []
        if not os.path.lexists(path / part):
            with suppress(OSError, ValueError):
                alike = [each.name for each in path.iterdir() if _folded(each.name) == _folded(part)]
        path /= alike[0] if len(alike) == 1 else part
    return path


def _folded(name: str) -> str:
    """A Mac stores `Ş` as two characters, and the capital of `i` depends on the language."""
    return unicodedata.normalize("NFC", name).translate(_DOTLESS).casefold()


def _advised(fault: Message, name: str) -> BadInputError:
    advice = None
    if not name.isprintable():
        advice = msg(
            "between double quotes `\\` begins an escape, so write the path with / or in single quotes"
        )
    elif os.name != "nt" and re.search(r"(^|/)[A-Za-z]:[/\\]", name):
        advice = msg("this machine has no Windows drives, so give the path from the job file's folder")
    return BadInputError(joined("; ", [fault, advice]))


def _unreadable(path: Path, error: OSError) -> BadInputError:
    return _advised(msg("cannot read {path}: {reason}", path=path, reason=os_reason(error)), str(path))


def read_local(name: str, base: Path) -> bytes:
    path = _located(name, base)
    try:
        return path.read_bytes()
    except OSError as error:
        raise _unreadable(path, error) from None


def stage_files(names: Sequence[str], base: Path, sink: Sink, threads: int = 1) -> list[str]:
    """Return references to uploads that hold all the files, folders, globs and zips."""

    def send_part(part: dict[str, Path]) -> str:
        name, path = next(iter(part.items()))
        if len(part) == 1 and _travels_alone(path):
            return _send(sink, path, name)
        return sink(_bundle(part), "").reference

    files = find_files([name for name in names if not Upload.parse(name)], base)
    pool = ThreadPoolExecutor(threads)
    try:
        return [name for name in names if Upload.parse(name)] + list(pool.map(send_part, _parts(files)))
    finally:
        pool.shutdown(cancel_futures=True)


def _send(sink: Sink, path: Path, name: str) -> str:
    try:
        file = path.open("rb")
    except OSError as error:
        raise _unreadable(path, error) from None
    with file:
        return sink(file, name).reference


def find_files(patterns: Sequence[str], base: Path) -> dict[str, Path]:
    """Return the files under some files, folders and globs, by short distinct names, in natural order."""
    roots: list[Path] = []
    files: dict[Path, None] = {}
    for pattern in patterns:
        path = _located(pattern, base)
        if os.path.lexists(path):
            matches = [path]
        else:
            spelt = os.path.expanduser(pattern.replace("\\", "/"))  # noqa: PTH111
            names = glob.glob(spelt, root_dir=base, recursive=True)  # noqa: PTH207
            matches = [base / name for name in names]
        if not matches:
            fault = msg(
                "{pattern}: there is no such file or folder (looked for {path})", pattern=pattern, path=path
            )
            raise _advised(fault, pattern)
        matches = [Path(os.path.abspath(match)) for match in matches]  # noqa: PTH100 (keeps links' own names)
        found = [file for match in matches for file in (_walk(match) if match.is_dir() else [match])]
        if not found:
            raise BadInputError(msg("{pattern}: the folder is empty ({path})", pattern=pattern, path=path))
        roots += matches
        files.update(dict.fromkeys(found))
    if not files:
        return {}
    top = os.path.commonpath([root.parent for root in roots])
    named = {_printable(file.relative_to(top).as_posix()): file for file in files}
    return dict(sorted(named.items(), key=lambda entry: natural_order(entry[0])))


def _walk(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise BadInputError(
            msg(
                "cannot read the folder {filename}: {reason}",
                filename=error.filename,
                reason=os_reason(error),
            )
        )

    seen: set[Path] = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := Path(parent).resolve()) in seen:  # a link back to a folder already visited
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not _is_clutter(name))
        yield from (Path(parent, name) for name in names if not _is_clutter(name))


def natural_order(name: str) -> list[str | tuple[int, str]]:
    """Return a key that sorts runs of digits as numbers, however long."""
    runs = enumerate(re.split(r"([0-9]+)", name))
    return [(len(run.lstrip("0")), run.lstrip("0")) if index % 2 else run for index, run in runs]


def _is_clutter(name: str) -> bool:
    """Tell whether a file or folder is one that an operating system or an editor left behind."""
    return name.startswith((".", "~$")) or name.lower() in {"__macosx", "thumbs.db", "desktop.ini"}


def _is_zip_of_files(file: IO[bytes]) -> bool:
    """A workbook is a zip too, but is one file."""
    if file.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
        return False
    try:
        return "[Content_Types].xml" not in zipfile.ZipFile(file).namelist()
    except (zipfile.BadZipFile, EOFError, OSError, ValueError, NotImplementedError):
        return True


def _printable(name: str) -> str:
    """Mend a name whose bytes are not UTF-8, as those from old Turkish Windows archives are."""
    try:
        return os.fsencode(name).decode()
    except UnicodeDecodeError:
        return os.fsencode(name).decode("cp1254", "replace")


def _travels_alone(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return path.stat().st_size > _BUNDLE_BYTES or _is_zip_of_files(file)
    except OSError:
        return False


def _parts(files: dict[str, Path]) -> Iterator[dict[str, Path]]:
    part: dict[str, Path] = {}
    size = 0
    for name, path in files.items():
        if _travels_alone(path):
            yield {name: path}
            continue
        part[name] = path
        size += path.stat().st_size if path.is_file() else 0
        natural_end = (
            len(part) >= _FILES_IN_BUNDLE // 2 and zlib.crc32(name.encode()) % (_FILES_IN_BUNDLE // 2) == 0
        )
        if natural_end or size > _BUNDLE_BYTES:
            yield part
            part, size = {}, 0
    if part:
        yield part


def _bundle(files: dict[str, Path]) -> IO[bytes]:
    bundle = io.BytesIO()
    with zipfile.ZipFile(bundle, "w") as archive:
        for name, path in files.items():
            member = zipfile.ZipInfo(name)
            member.create_system = 3  # the same bytes on every system
            try:
                if path.exists() and not path.is_file():
                    raise OSError(0, msg("it is not an ordinary file"))
                data = path.read_bytes()
            except OSError as error:  # it goes along with its reason, and is rejected like any bad file
                data, member.comment = b"", UNREADABLE + f"{error.strerror}".encode()
            archive.writestr(member, data)
    return bundle
