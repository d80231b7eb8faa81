"""A folder as the object store."""

import errno
import io
import os
import shutil
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ivme_jobs.errors import MissingObjectError, StoreError, StoreFullError
from ivme_jobs.store.base import ObjectInfo, ObjectStore, check_key, is_key
from ivme_messages import msg, os_reason

UNFINISHED = "unfinished"
"""Objects are written in this folder, and get their key only when they are whole and on the disk."""

_ABSENT = (FileNotFoundError, NotADirectoryError, IsADirectoryError)


class FolderStore(ObjectStore):
    """One file an object. Several processes may share the folder."""

    def __init__(self, root: Path) -> None:
        self.root = root

    def put_stream(self, key: str, source: IO[bytes], size: int) -> None:
        with self._written(key, source) as (draft, path):
            draft.replace(path)

    def create(self, key: str, data: bytes) -> bool:
        with self._written(key, io.BytesIO(data)) as (draft, path):
            try:
                path.hardlink_to(draft)
            except FileExistsError:
                return False
        return True

    def get(self, key: str, start: int = 0, length: int | None = None) -> bytes:
        with self.open(key) as file:
            file.seek(start)
            return file.read(-1 if length is None else length)

    def open(self, key: str) -> IO[bytes]:
        with self._explained("read"):
            try:
                return self._path(key).open("rb")
            except _ABSENT:
                raise MissingObjectError(msg("the store has no object {key}", key=key)) from None

    def stat(self, key: str) -> ObjectInfo | None:
        with self._explained("read"):
            try:
                status = self._path(key).stat()
            except _ABSENT:
                return None
        return ObjectInfo(key, status.st_size, status.st_mtime) if stat.S_ISREG(status.st_mode) else None

    def list(self, folder: str, after: str = "") -> Iterator[ObjectInfo]:
        with self._explained("read"):
            try:
                with os.scandir(self._path(folder)) as entries:
                    names = sorted(entry.name + "/" * entry.is_dir() for entry in entries)
            except _ABSENT:
                return
        for name in names:
            key = f"{folder}/{name}"
            if not is_key(key.removesuffix("/")):  # such as a file manager's own files
                continue
            if name.endswith("/"):
                yield from self.list(key[:-1], after)
            elif key > after and (info := self.stat(key)):
                yield info

    def delete(self, key: str) -> None:
        with self._explained("write"):
            self._path(key).unlink(missing_ok=True)

    def _path(self, key: str) -> Path:
        return self.root / check_key(key)

    @contextmanager
    def _written(self, key: str, source: IO[bytes]) -> Iterator[tuple[Path, Path]]:
        path, draft = self._path(key), self.root / UNFINISHED / uuid.uuid4().hex
        with self._explained("write"):
            draft.parent.mkdir(parents=True, exist_ok=True)
            try:
                with draft.open("wb") as file:
                    shutil.copyfileobj(source, file, 1 << 20)
                    file.flush()
                    os.fsync(file.fileno())
                path.parent.mkdir(parents=True, exist_ok=True)
                yield draft, path
            finally:
                draft.unlink(missing_ok=True)

    @contextmanager
    def _explained(self, action: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            kind = StoreFullError if error.errno in (errno.ENOSPC, errno.EDQUOT) else StoreError
            facts = {"root": self.root, "reason": os_reason(error)}
            raise kind(
                msg("cannot read the store in {root}: {reason}", **facts)
                if action == "read"
                else msg("cannot write to the store in {root}: {reason}", **facts)
            ) from error
