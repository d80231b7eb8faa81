"""Routes for a part of a result: some rows of a table, or one folder of its files."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Literal

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, ConfigDict

from ivme_jobs.errors import BadInputError, NotFoundError
from ivme_messages import msg
from ivme_services.gateway.bodies import parsed_json
from ivme_services.gateway.context import Book
from ivme_services.gateway.results import download, gives, zipped

router = APIRouter(tags=["results"])

MOST_CELLS = 500_000
MOST_SCANNED = 20_000_000
"""Rows looked at for one page."""

Cell = str | bool | int | float | None
ColumnType = Literal["text", "number", "boolean"]


class RowPage(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    columns: list[str]
    types: list[ColumnType]
    rows: list[list[Cell]]
    """A number that is not finite is null."""
    more: bool
    """Whether rows may follow that this page lacks."""


@router.get("/jobs/{job_id}/rows/{name}")
def get_rows(
    job_id: str,
    name: str,
    book: Book,
    column: Annotated[list[str] | None, Query(description="May be repeated. Default: all.")] = None,
    equal: Annotated[str, Query(description='Values that rows must have: `{"measure": "rotd50"}`.')] = "{}",
    distinct: Annotated[bool, Query(description="Give each different row once.")] = False,
    offset: Annotated[int, Query(ge=0, le=MOST_SCANNED)] = 0,
    limit: Annotated[int, Query(ge=0, le=100_000)] = 100,
) -> RowPage:
    """Return rows of one table as JSON. A page is cut short at 500,000 cells."""
    result = book.result(job_id)
    if name not in result.summary["tables"]:
        raise NotFoundError(
            msg("the result has no such table; it has {names}", names=", ".join(result.summary["tables"]))
        )
    if distinct and offset:
        raise BadInputError(msg("offset: `distinct` gives only a first page"))
    with book.store.open(result.table_key(name)) as source:
        file = pq.ParquetFile(source)
        types = {field.name: _type_of(field.type) for field in file.schema_arrow}
        columns, wanted = list(dict.fromkeys(column or types)), parsed_json(equal, "`equal`")
        if not isinstance(wanted, dict):
            raise BadInputError(msg("equal: should be a mapping of columns to values"))
        if unknown := [each for each in (*columns, *wanted) if each not in types]:
            raise BadInputError(
                msg(
                    "the table has no column `{unknown:.80}`; it has {names}",
                    unknown=unknown[0],
                    names=", ".join(types),
                )
            )
        values = {key: _scalar(key, value, types[key]) for key, value in wanted.items()}
        limit = min(limit, MOST_CELLS // max(1, len(columns)))
        pieces = _matching(file, columns, values)
        found = list(islice(_distinct(pieces) if distinct else _from(pieces, offset), limit + 1))
    return RowPage(
        columns=columns,
        types=[types[each] for each in columns],
        rows=[[_cell(value) for value in row] for row in found[:limit]],
        more=len(found) > limit or file.metadata.num_rows > MOST_SCANNED,
    )


@router.get(
    "/jobs/{job_id}/folders/{name:path}", response_class=StreamingResponse, responses=gives("application/zip")
)
def get_folder(job_id: str, name: str, book: Book) -> Response:
    """Download one folder of the result's files, such as `records` or `records/at2`, as a zip."""
    result = book.result(job_id)
    files = [file for file in result.summary["files"] if file.startswith(f"{name}/")]
    if not files:
        raise NotFoundError(msg("the result has no such folder; its summary lists the files"))
    chunks = zipped({file: book.store.chunks(result.file_key(file)) for file in files})
    return download(chunks, f"ivme-{job_id}-{name.replace('/', '-')}.zip", "application/zip")


def _type_of(stored: pa.DataType) -> ColumnType:
    stored = stored.value_type if pa.types.is_dictionary(stored) else stored
    if pa.types.is_boolean(stored):
        return "boolean"
    return "number" if pa.types.is_integer(stored) or pa.types.is_floating(stored) else "text"


def _scalar(column: str, value: object, kind: ColumnType) -> pa.Scalar:
    arrow = {"text": pa.string(), "number": pa.float64(), "boolean": pa.bool_()}[kind]
    try:
        return pa.scalar(value, arrow)
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        raise BadInputError(
            msg(
                "equal: the column `{column}` holds {kind}, and not {value!r:.80}",
                column=column,
                kind=kind,
                value=value,
            )
        ) from None


def _matching(file: pq.ParquetFile, columns: list[str], values: dict[str, pa.Scalar]) -> Iterator[pa.Table]:
    read, scanned = list(dict.fromkeys([*columns, *values])), 0
    for batch in file.iter_batches(16_384, columns=read, use_threads=False):
        if (scanned := scanned + batch.num_rows) > MOST_SCANNED:
            return
        table = pa.Table.from_batches([batch])
        for name, value in values.items():
            cells = table[name].cast(value.type, safe=False)
            table = table.filter(
                pc.equal(cells, value) if value.is_valid else cells.is_null(nan_is_null=True)
            )
        yield table.select(columns)


def _rows(table: pa.Table) -> Iterator[tuple[object, ...]]:
    for batch in table.to_batches(1024):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)


def _from(pieces: Iterator[pa.Table], offset: int) -> Iterator[tuple[object, ...]]:
    for table in pieces:
        yield from _rows(table.slice(min(offset, table.num_rows)))
        offset = max(0, offset - table.num_rows)


def _distinct(pieces: Iterator[pa.Table]) -> Iterator[tuple[object, ...]]:
    """In the order in which they first appear."""
    seen: set[tuple[Cell, ...]] = set()
    for table in pieces:
        names = [str(place) for place in range(table.num_columns)]
        placed = table.rename_columns(names).append_column("row", pa.arange(0, table.num_rows))
        firsts = placed.group_by(names, use_threads=False).aggregate([("row", "min")]).sort_by("row_min")
        for row in _rows(firsts.select(names)):
            if (cells := tuple(map(_cell, row))) not in seen:
                seen.add(cells)
                yield cells


def _cell(value: object) -> Cell:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
