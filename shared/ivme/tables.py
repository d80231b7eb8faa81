"""Builds tidy result tables from arrays and from rows."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from ivme.units import FloatArray
from ivme_messages import TABLE_KEY, Message, messages_in

_MOST_ROWS_HELD = 1 << 17


class Sink(Protocol):
    """Where a result goes: a job's store, or memory."""

    summary: dict[str, Any]

    def append(self, name: str, rows: pa.Table) -> None: ...

    def add_file(self, name: str, data: bytes) -> None: ...

    def warn(self, message: Message) -> None: ...


class Collected:
    """A `Sink` in memory."""

    def __init__(self) -> None:
        self.summary: dict[str, Any] = {}
        self.tables: dict[str, pa.Table] = {}
        self.files: dict[str, bytes] = {}
        self.warnings: list[Message] = []

    def append(self, name: str, rows: pa.Table) -> None:
        plain = [f.with_type(f.type.value_type) if pa.types.is_dictionary(f.type) else f for f in rows.schema]
        parts = [self.tables[name]] if name in self.tables else []
        self.tables[name] = pa.concat_tables([*parts, rows.cast(pa.schema(plain))])

    def add_file(self, name: str, data: bytes) -> None:
        self.files[name] = data

    def warn(self, message: Message) -> None:
        self.warnings.append(message)


class GridTable:
    """A table made of blocks. Each block has its own text labels, and a row for every point of one grid."""

    def __init__(
        self,
        writer: Sink,
        name: str,
        labels: Sequence[str],
        axes: Mapping[str, ArrayLike],
        values: Sequence[str],
    ) -> None:
        self._writer, self._name = writer, name
        self._axes = {axis: np.asarray(points, np.float64) for axis, points in axes.items()}
        self._shape = tuple(points.size for points in self._axes.values())
        self._positions = np.indices(self._shape, np.int32).reshape(len(axes), -1)
        self._labels: dict[str, list[str]] = {label: [] for label in labels}
        self._values: dict[str, list[FloatArray]] = {value: [] for value in values}
        self._blocks = 0
        self.flush()  # fixes the columns, and the table's place among the others

    def add(self, labels: Sequence[str], values: Sequence[FloatArray]) -> None:
        """Add a block: an array of the grid's shape for each value column, with NaN for an empty cell."""
        for texts, label in zip(self._labels.values(), labels, strict=True):
            texts.append(label)
        for arrays, value in zip(self._values.values(), values, strict=True):
            arrays.append(value)
        self._blocks += 1
        if self._blocks * math.prod(self._shape) >= _MOST_ROWS_HELD:
            self.flush()

    def flush(self) -> None:
        """Hand over the blocks that are held. Call it after the last one."""
        columns = {}
        for name, texts in self._labels.items():
            codes: dict[str, int] = {}
            indices = np.array([codes.setdefault(text, len(codes)) for text in texts], np.int32)
            rows = np.repeat(indices, math.prod(self._shape))
            columns[name] = pa.DictionaryArray.from_arrays(
                rows, pa.array(list(codes), pa.string()), safe=False
            )
            texts.clear()
        for (name, points), positions in zip(self._axes.items(), self._positions, strict=True):
            columns[name] = pa.DictionaryArray.from_arrays(
                np.tile(positions, self._blocks), points, safe=False
            )
        for name, arrays in self._values.items():
            stacked = np.array(arrays, np.float64).reshape(self._blocks, *self._shape)
            columns[name] = pa.array(stacked.ravel(), from_pandas=True)
            arrays.clear()
        self._blocks = 0
        self._writer.append(self._name, pa.table(columns))


def table_of(rows: Sequence[Mapping[str, object]], first: Mapping[str, pa.DataType]) -> pa.Table:
    """Return the rows as a table: the columns in `first`, then any others, typed by what they hold."""
    columns, said = {}, set[Message]()
    for name in dict.fromkeys([*first, *(name for row in rows for name in row)]):
        cells = [row.get(name) for row in rows]
        said.update(cell for cell in cells if isinstance(cell, Message))
        try:
            columns[name] = pa.array(cells, first.get(name))
        except (pa.ArrowInvalid, pa.ArrowTypeError, OverflowError):  # numbers and text in one column
            columns[name] = pa.array([None if cell is None else str(cell) for cell in cells], pa.string())
    return with_messages(pa.table(columns), said)


def with_messages(table: pa.Table, cells: Iterable[str]) -> pa.Table:
    """Return the table with the ids and values of the messages among its cells, for a result to keep."""
    stored = [message.stored() for message in messages_in(sorted(set(cells)))]
    return table.replace_schema_metadata({TABLE_KEY: json.dumps(stored)}) if stored else table
