"""Arrays inside shard outputs: little-endian doubles in a binary cell, which Parquet only copies."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ivme.units import FloatArray


def packed(values: FloatArray) -> bytes:
    return values.astype("<f8", copy=False).tobytes()


def unpacked(cell: bytes, *shape: int) -> FloatArray:
    return np.frombuffer(cell, "<f8").reshape(shape or -1)


def table_with_samples(
    rows: Sequence[Mapping[str, Any]], schema: pa.Schema, arrays: Collection[str]
) -> pa.Table:
    """Return the rows as a table. The columns named in `arrays` hold arrays, which are copied only once."""
    columns = []
    for column in schema:
        cells = [row.get(column.name) for row in rows]
        columns.append(_packed_column(cells) if column.name in arrays else pa.array(cells, column.type))
    return pa.Table.from_arrays(columns, schema=schema)


def _packed_column(cells: Sequence[FloatArray | None]) -> pa.Array:
    offsets = np.cumsum([0, *(0 if cell is None else 8 * cell.size for cell in cells)], dtype=np.int64)
    values = pa.allocate_buffer(int(offsets[-1]))
    np.concatenate([np.empty(0), *(c for c in cells if c is not None)], out=np.frombuffer(values, "<f8"))
    present = np.packbits([cell is not None for cell in cells], bitorder="little") if cells else b""
    buffers = [pa.py_buffer(present), pa.py_buffer(offsets), values]
    return pa.Array.from_buffers(pa.large_binary(), len(cells), buffers)
