"""Named libraries. A library is a row of versions, each of which points to a catalogue and never changes.

A change is made by creating the next version, which only one writer can do. The others read it and try again.
"""

import re
import time
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

from ivme_jobs.errors import NotFoundError
from ivme_jobs.objects import digest, document, find_document
from ivme_jobs.store import ObjectStore
from ivme_messages import msg


@dataclass(frozen=True)
class Version:
    name: str
    number: int
    catalogue: str | None
    """None where the library has been removed. Its numbers go on if it is made again."""
    size: int = 0
    used: list[str] = field(default_factory=list)
    """The keys of the objects that the catalogue points into."""
    change: str = ""
    """What made this version, so that a change that is delivered twice can be known."""
    created: float = field(default_factory=time.time)

    @property
    def keys(self) -> set[str]:
        return {self.catalogue, *self.used} if self.catalogue else set()


def check_library_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name)
    if not re.fullmatch(r"\w([\w .-]{0,61}\w)?", name):
        raise ValueError(
            msg(
                "`{name:.80}` cannot name a library: use up to 63 letters, digits, spaces and `_.-`",
                name=name,
            )
        )
    return name


class Libraries:
    """Those of one project."""

    def __init__(self, store: ObjectStore) -> None:
        self.store = store

    def __iter__(self) -> Iterator[Version]:
        """Yield each library's present version."""
        newest: dict[str, str] = {}
        for key in sorted(info.key for info in self.store.list("libraries")):
            newest[key.rpartition("/")[0]] = key
        versions = (self._read(key) for key in newest.values())
        return iter(sorted((v for v in versions if v and v.catalogue), key=lambda version: version.name))

    def latest(self, name: str) -> Version:
        """Return the newest version, which has no catalogue if there is no such library."""
        newest = max((info.key for info in self.store.list(_folder(name))), default=None)
        return (newest and self._read(newest)) or Version(name, 0, None)

    def find(self, name: str, number: int) -> Version | None:
        return self._read(_key(name, number)) if number else Version(name, 0, None)

    def open(self, name: str, number: int | None = None) -> Version:
        """Return a version that can be read, by default the present one."""
        version = self.latest(name) if number is None else self.find(name, number)
        # Garbage collection may have taken some of an old version, and not yet the rest.
        if version and version.catalogue and (number is None or self._is_whole(version)):
            return version
        if number is not None:
            raise NotFoundError(
                msg(
                    "the library `{name}` has no version {number}, or no longer has", name=name, number=number
                )
            )
        names = ", ".join(version.name for version in self)
        there = msg("there are: {names}", names=names) if names else msg("make one with `ivme library add`")
        raise NotFoundError(msg("there is no library `{name:.80}`; {there}", name=name, there=there))

    def commit(self, version: Version) -> bool:
        """Return False if another change took this version's number first."""
        key = _key(version.name, version.number)
        return self.store.create(key, document(vars(version))) or self._read(key) == version

    def remove(self, name: str) -> None:
        """Jobs that were submitted before keep what they pinned."""
        while not self.commit(Version(name, self.open(name).number + 1, None)):
            pass

    def _is_whole(self, version: Version) -> bool:
        is_latest = not self.store.exists(_key(version.name, version.number + 1))
        return is_latest or all(self.store.map(self.store.exists, list(version.keys)))

    def _read(self, key: str) -> Version | None:
        content = find_document(self.store, key)
        return Version(**content) if content else None


def _folder(name: str) -> str:
    return f"libraries/{digest(unicodedata.normalize('NFC', name))}"


def _key(name: str, number: int) -> str:
    return f"{_folder(name)}/{number:010}.json"
