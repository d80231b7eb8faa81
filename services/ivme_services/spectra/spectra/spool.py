"""Holds every record's values on the local disk, since an exact fractile needs them all."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import IO

import numpy as np

from ivme.units import FloatArray

_MOST_HELD = 4_000_000
"""Values in memory at a time, whatever the number of records."""


class Spool:
    """Takes the values record by record, and gives them back cell by cell."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._held: dict[Hashable, list[FloatArray]] = defaultdict(list)
        self._held_size = 0
        self._chunks: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
        """Each is [cell, record] in the file: where it starts, and how many records it has."""

    def add(self, key: Hashable, values: FloatArray) -> None:
        self._held[key].append(values.flatten())
        self._held_size += values.size
        if self._held_size >= _MOST_HELD:
            self._flush()

    def blocks(self, keys: Sequence[Hashable], cells: int) -> Iterator[FloatArray]:
        """Yield the records of these keys, if there are any, as [cell, record], a few cells at a time."""
        self._flush()
        if not (chunks := [chunk for key in keys for chunk in self._chunks[key]]):
            return
        step = max(1, _MOST_HELD // sum(records for _, records in chunks))
        for first in range(0, cells, step):
            count, parts = min(step, cells - first), []
            for start, records in chunks:
                self._file.seek(start + 8 * first * records)
                parts.append(np.frombuffer(self._file.read(8 * count * records)).reshape(count, records))
            yield np.hstack(parts)

    def _flush(self) -> None:
        for key, rows in self._held.items():
            self._chunks[key].append((self._file.seek(0, 2), len(rows)))
            self._file.write(np.array(rows, np.float64).T.tobytes())
        self._held.clear()
        self._held_size = 0
