"""Numba's disk cache, with two ways closed by which it can run the wrong code.

Numba watches only a kernel's own file, so after an upgrade it may load code with an old helper or constant
compiled in. And it numbers its files by an index that it does not lock, so two processes that compile at once
can leave one signature's code, or one CPU's, under the other's entry. Here a file's name hashes all that its
code depends on, and there is no index.
"""

import hashlib
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_PACKAGES = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from (ivme[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


class KernelCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(Path(self.cache_path), function)

    def load_overload(self, sig: object, target_context: object) -> Any:
        """Numba would first load all that it needs to compile. Cached code needs only its runtime."""
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)


class _Files:
    """One kernel's code: a file for each signature and CPU."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        source, line = Path(function.__code__.co_filename), function.__code__.co_firstlineno
        self._folder, self._name = folder, f"{source.stem}.{function.__name__}"
        self._edition = f"{self._name}.{_sources_digest(source)}"
        self._facts = [line, numba.__version__, sys.implementation.cache_tag]

    def load(self, key: object) -> Any:
        with suppress(OSError):
            content = self._path(key).read_bytes()
            if hashlib.sha256(code := content[32:]).digest() == content[:32]:
                return pickle.loads(code)
        return None

    def save(self, key: object, compiled: object) -> None:
        code, draft = serialize.dumps(compiled), self._folder / f"{uuid.uuid4().hex}.part"
        with suppress(OSError):  # a full disk must not stop the work
            try:
                draft.write_bytes(hashlib.sha256(code).digest() + code)
                draft.replace(self._path(key))
            finally:
                draft.unlink(missing_ok=True)
            for path in self._folder.glob(f"{self._name}.*.nbc"):
                if not path.name.startswith(self._edition):
                    path.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        """Numba's key holds the signature, the CPU's name and features, and the bytecode's hash."""
        digest = hashlib.sha256(repr([key, self._facts]).encode())
        return self._folder / f"{self._edition}.{digest.hexdigest()[:24]}.nbc"


@cache
def _sources_digest(source: Path) -> str:
    """Hash a file, and every module of the package that it imports from, at any remove."""
    found, waiting = {source}, [source]
    while waiting:
        new = _read(waiting.pop())[1] - found
        found |= new
        waiting += new
    return hashlib.sha256(b"".join(sorted(_read(path)[0] for path in found))).hexdigest()[:24]


@cache
def _read(source: Path) -> tuple[bytes, frozenset[Path]]:
    """Return a file's hash, and the modules that it imports from."""
    content = source.read_bytes()
    modules = (
        _PACKAGES / (name.replace(".", "/") + ending)
        for module, names in _IMPORT.findall(content.decode())
        for name in [module, *(f"{module}.{each}" for each in re.findall(r"\w+", names))]
        for ending in (".py", "/__init__.py")
    )
    return hashlib.sha256(content).digest(), frozenset(filter(Path.is_file, modules))
