"""What every store promises."""

import io
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import IO, TypeVar, cast

from ivme_jobs.errors import MissingObjectError
from ivme_messages import msg

_KEY = re.compile(r"\w[\w.-]{0,199}(/\w[\w.-]{0,199})*", re.ASCII)

_BLOCK = 128 << 10

_In = TypeVar("_In")
_Out = TypeVar("_Out")


@dataclass(frozen=True)
class ObjectInfo:
    key: str
    size: int
    modified: float
    """Seconds since the epoch, by the store's clock."""


def is_key(text: str) -> bool:
    """Tell whether the text is plain names joined by `/`. No such key can reach outside its prefix."""
    return _KEY.fullmatch(text) is not None


def check_key(key: str) -> str:
    if not is_key(key):
        raise ValueError(msg("not a store key: {key!r}", key=key))
    return key


class ObjectStore(ABC):
    """An object is seen whole or not at all. Every method is safe to call from many threads."""

    calls_at_once = 1

    @abstractmethod
    def put_stream(self, key: str, source: IO[bytes], size: int) -> None:
        """Store the `size` bytes that the stream has left, in place of any earlier object."""

    @abstractmethod
    def create(self, key: str, data: bytes) -> bool:
        """Store the bytes only if the key is free. Of many callers at once, exactly one's are stored.

        That caller gets True, unless the store's answer was lost and the call repeated.
        """

    @abstractmethod
    def get(self, key: str, start: int = 0, length: int | None = None) -> bytes:
        """Return the object or a part of it, or raise `MissingObjectError`."""

    @abstractmethod
    def stat(self, key: str) -> ObjectInfo | None:
        """Describe the object, if there is one."""

    @abstractmethod
    def list(self, folder: str, after: str = "") -> Iterator[ObjectInfo]:
        """Yield the objects at any depth under `folder/`.

        Where it has no subfolders they come in key order, from the first key after `after`. Across
        subfolders, S3 servers differ in their order.
        """

    @abstractmethod
    def delete(self, key: str) -> None:
        """Remove the object. It is no error if there is none."""

    def check(self) -> None:
        """Raise `StoreError` unless the store can be used."""
        self.stat("probe")

    def put(self, key: str, data: bytes) -> None:
        self.put_stream(key, io.BytesIO(data), len(data))

    def exists(self, key: str) -> bool:
        return self.stat(key) is not None

    def open(self, key: str) -> IO[bytes]:
        """Return the object as a seekable file that fetches only what is read."""
        info = self.stat(key)
        if info is None:
            raise MissingObjectError(msg("the store has no object {key}", key=key))
        return cast(IO[bytes], _Ranges(self, key, info.size))

    def map(self, fetch: Callable[[_In], _Out], items: Sequence[_In]) -> Sequence[_Out]:
        """Call a function that reads a little from the store for each item, several at once if that pays."""
        if len(items) < 4 or self.calls_at_once == 1:
            return [fetch(item) for item in items]
        with ThreadPoolExecutor(self.calls_at_once) as pool:
            return [*pool.map(fetch, items)]

    def chunks(self, key: str) -> Iterator[bytes]:
        """Yield the object piece by piece."""
        with self.open(key) as file:
            yield from iter(lambda: file.read(8 << 20), b"")

    def scoped(self, folder: str) -> "ObjectStore":
        """Return a view that can reach only what is under `folder/`."""
        return _Scoped(self, check_key(folder) + "/")


class _Ranges(io.BufferedIOBase):
    """A small read fetches a block around it. Zip and Parquet files keep their tables of contents last."""

    def __init__(self, store: ObjectStore, key: str, size: int) -> None:
        self._store, self._key, self._size, self._position = store, key, size, 0
        self._block_at, self._block = 0, b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = (0, self._position, self._size)[whence] + offset
        if position < 0:
            raise OSError(msg("seek before the start of the object"))
        self._position = position
        return position

    def read(self, size: int | None = -1) -> bytes:
        start = self._position
        stop = self._size if size is None or size < 0 else min(self._size, start + size)
        if stop <= start:
            return b""
        self._position = stop
        if stop - start >= _BLOCK:
            return self._store.get(self._key, start, stop - start)
        if not self._block_at <= start < stop <= self._block_at + len(self._block):
            block_at = max(0, min(start, self._size - _BLOCK))
            self._block = self._store.get(self._key, block_at, min(_BLOCK, self._size - block_at))
            self._block_at = block_at
        return self._block[start - self._block_at : stop - self._block_at]


class _Scoped(ObjectStore):
    def __init__(self, store: ObjectStore, prefix: str) -> None:
        self._store, self._prefix = store, prefix
        self.calls_at_once = store.calls_at_once

    def put_stream(self, key: str, source: IO[bytes], size: int) -> None:
        self._store.put_stream(self._prefix + key, source, size)

    def create(self, key: str, data: bytes) -> bool:
        return self._store.create(self._prefix + key, data)

    def get(self, key: str, start: int = 0, length: int | None = None) -> bytes:
        return self._store.get(self._prefix + key, start, length)

    def stat(self, key: str) -> ObjectInfo | None:
        info = self._store.stat(self._prefix + key)
        return info and replace(info, key=key)

    def list(self, folder: str, after: str = "") -> Iterator[ObjectInfo]:
        for info in self._store.list(self._prefix + folder, after and self._prefix + after):
            yield replace(info, key=info.key.removeprefix(self._prefix))

    def delete(self, key: str) -> None:
        self._store.delete(self._prefix + key)

    def open(self, key: str) -> IO[bytes]:
        return self._store.open(self._prefix + key)
