"""The uploads that go with a job's text, standing in for the folder that a job file lies in."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

from ivme_jobs.errors import BadInputError
from ivme_jobs.uploads import Upload
from ivme_messages import msg

_MOST_NAMES = 100
"""That need a search, of which each may take two."""
_DEEPEST = 40


class _UnattachedError(BadInputError, ValueError):
    """As a `ValueError`, it is told with the key that named the file."""


class Attached:
    """Finds the files that a job's text names among some uploads. No name is ever opened."""

    def __init__(self, references: Sequence[str]) -> None:
        self._named: dict[str, str] = {}
        self._searches = 0
        for reference in references:
            upload = Upload.parse(reference)
            if upload is None or not upload.name:
                raise BadInputError(
                    msg(
                        "files: `{reference:.80}` is not the reference of a named upload", reference=reference
                    )
                )
            if self._named.setdefault(upload.name, reference) != reference:
                raise BadInputError(
                    msg("files: two different files are named `{name:.80}`", name=upload.name)
                )
        tops = {name.partition("/")[0] for name in self._named}
        self._top = tops.pop() if len(tops) == 1 else None

    def one(self, name: str) -> str:
        found = self._find(name)
        if len(found) > 1:
            raise _UnattachedError(
                msg(
                    "`{name:.80}` stands for {count} attached files, where one is needed",
                    name=name,
                    count=len(found),
                )
            )
        return found[0]

    def many(self, names: Sequence[str]) -> list[str]:
        found = dict.fromkeys(reference for name in names for reference in self._find(name))
        return list(found)

    def _find(self, name: str) -> list[str]:
        if Upload.parse(name):
            return [name]
        path = name.replace("\\", "/").removeprefix("./").rstrip("/")
        # Where all lie in one folder, that may be the job's own.
        for place in [path, *([f"{self._top}/{path}"] if self._top else [])]:
            if found := [self._named[place]] if place in self._named else self._search(place):
                return found
        raise _UnattachedError(msg("`{name:.80}` is not among the attached files", name=name))

    def _search(self, path: str) -> list[str]:
        parts = path.split("/")
        if len(path) > 1000 or len(parts) > _DEEPEST:
            return []
        self._searches += 1
        if self._searches > 2 * _MOST_NAMES:
            raise _UnattachedError(
                msg("the job names over {most_names} folders, globs or absent files", most_names=_MOST_NAMES)
            )
        return [reference for own, reference in self._named.items() if _lies_in(own.split("/"), parts)]


def _lies_in(own: list[str], pattern: list[str]) -> bool:
    """Tell whether the pattern is the file or a folder above it. As in a shell, only `**` crosses a `/`."""
    depths = {0}
    for wanted in pattern:
        if wanted == "**":
            depths = set(range(min(depths), len(own)))
        else:
            depths = {at + 1 for at in depths if at < len(own) and _fits(own[at], wanted)}
        if not depths:
            return False
    return True


def _fits(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)
