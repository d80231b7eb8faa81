"""Writes a result to a folder: `summary.json`, each table as CSV, Parquet or xlsx, and the other files."""

import json
import shutil
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO, Literal, get_args

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ivme_jobs.errors import JobError
from ivme_jobs.objects import Json
from ivme_messages import msg, os_reason
from ivme_services.outdated import NOTICE_FILE, notice_text
from ivme_services.output.report import FORMATS, ReportFormat
from ivme_services.output.report.files import remove_reports, report_path

TableFormat = Literal["csv", "parquet", "xlsx"]
Opener = Callable[[str], IO[bytes]]

_SHEET_ROWS = 1_048_575
# A spreadsheet runs a cell that starts so as a formula; a plain signed number is harmless.
_FORMULA, _NUMBER = r"^\s*[=+\-@]|^[\t\r]", r"^[-+]?[0-9]*\.?[0-9]+$"


def export(
    summary: Json,
    open_table: Opener,
    open_file: Opener,
    out: Path,
    table_format: TableFormat,
    threads: int = 1,
    report: Callable[[ReportFormat], bytes] | None = None,
    notices: Sequence[str] = (),
) -> None:
    """`open_table` returns a table's seekable Parquet file, and `open_file` any other file, by name.

    `report` gives the report in a format, where one is to be written. `notices` get a file of their own.
    """
    try:
        out.mkdir(parents=True, exist_ok=True)
        remove_reports(out)
        _remove_earlier_result(out)
        (out / NOTICE_FILE).unlink(missing_ok=True)
        if notices:
            (out / NOTICE_FILE).write_bytes(notice_text(notices))
        for name in summary["tables"]:
            with open_table(name) as source, _replacing(_inside(out, f"{name}.{table_format}")) as sink:
                write_table(source, name, table_format, sink, threads)
        for name in summary["files"]:
            with open_file(name) as source, _replacing(_inside(out, name)) as sink:
                shutil.copyfileobj(source, sink)
        with _replacing(out / "summary.json") as sink:
            sink.write(summary_json(summary | {"table_format": table_format}))
    except OSError as error:
        raise _unwritable(error, out) from error
    if report:
        for report_format in FORMATS:
            write_report(report_path(out, report_format), report(report_format))


def write_report(path: Path, content: bytes) -> None:
    try:
        with _replacing(path) as sink:
            sink.write(content)
    except OSError as error:
        raise _unwritable(error, path) from error


def _unwritable(error: OSError, path: Path) -> JobError:
    return JobError(
        msg("cannot write {filename}: {reason}", filename=error.filename or path, reason=os_reason(error))
    )


def summary_json(summary: Json) -> bytes:
    return json.dumps(summary, indent=2, ensure_ascii=False).encode() + b"\n"


def write_table(
    source: IO[bytes], name: str, table_format: TableFormat, sink: IO[bytes], threads: int
) -> None:
    if table_format == "parquet":
        shutil.copyfileobj(source, sink, 1 << 20)
    elif table_format == "xlsx":
        _write_xlsx(pq.ParquetFile(source), name, sink)
    else:
        sink.writelines(csv_chunks(source, threads))


def csv_chunks(source: IO[bytes], threads: int = 1) -> Iterator[bytes]:
    """Yield a Parquet file as UTF-8 CSV, with the shortest digits that give back each number exactly."""
    schema = pq.read_schema(source)
    texts = [field.name for field in schema if pa.types.is_string(field.type)]
    file = pq.ParquetFile(source, read_dictionary=texts)
    yield ",".join(_csv_text(pa.array(schema.names)).to_pylist()).encode() + b"\n"
    with ThreadPoolExecutor(threads) as pool:
        ahead: deque[Future[bytes]] = deque()
        for index in range(file.num_row_groups):
            ahead.append(pool.submit(_csv_rows, file.read_row_group(index, use_threads=False)))
            if len(ahead) > threads:
                yield ahead.popleft().result()
        yield from (future.result() for future in ahead)


def _csv_text(texts: pa.Array) -> pa.Array:
    formula = pc.and_not(pc.match_substring_regex(texts, _FORMULA), pc.match_substring_regex(texts, _NUMBER))
    texts = pc.if_else(formula, pc.binary_join_element_wise("'", texts, ""), texts)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(texts, '[",;\t\r\n]'), quoted, texts)


def _csv_cells(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        return _csv_text(column.dictionary).take(column.indices)
    # Formatting a number costs far more than looking it up, and most columns repeat a few.
    sample = column[:4096]
    if pa.types.is_floating(column.type) and pc.count_distinct(sample).as_py() * 4 < len(sample):
        column = column.dictionary_encode()
        return column.dictionary.cast(pa.string()).take(column.indices)
    return column.cast(pa.string())


def _csv_rows(table: pa.Table) -> bytes:
    cells = [_csv_cells(column.combine_chunks()) for column in table.columns]
    cells[-1] = pc.binary_join_element_wise(cells[-1], "\n", "", null_handling="replace")
    lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace")
    return bytes(memoryview(lines.buffers()[2])[: pc.sum(pc.binary_length(lines)).as_py()])


def _write_xlsx(file: pq.ParquetFile, name: str, sink: IO[bytes]) -> None:
    """Text is written as text, never as a formula or a link. Rows beyond a sheet's room go on to the next."""
    import xlsxwriter

    options = {
        "constant_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "use_zip64": True,
    }
    with xlsxwriter.Workbook(sink, options) as book:
        bold = book.add_format({"bold": True})
        columns = file.schema_arrow.names
        batches = file.iter_batches(use_threads=False)
        rows = (row for batch in batches for row in zip(*(c.to_pylist() for c in batch.columns), strict=True))
        for page in range(max(1, -(-file.metadata.num_rows // _SHEET_ROWS))):
            sheet = book.add_worksheet(f"{name[:26]} {page + 1}" if page else name[:31])
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            sheet.freeze_panes(1, 0)
            for index, column in enumerate(columns):
                sheet.set_column(index, index, max(12, len(column) + 2))
            sheet.write_row(0, 0, columns, bold)
            for line, row in zip(range(1, _SHEET_ROWS + 1), rows, strict=False):
                sheet.write_row(line, 0, row)


def _inside(out: Path, name: str) -> Path:
    if PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts:
        raise JobError(msg("the result names a file outside its folder: {name}", name=name))
    return out / PurePosixPath(name)


def _remove_earlier_result(out: Path) -> None:
    """Remove what an earlier run wrote here, so that no old table passes for part of the new result."""
    try:
        earlier = json.loads((out / "summary.json").read_bytes())
        suffix = earlier["table_format"]
        names = [*(f"{table}.{suffix}" for table in earlier["tables"]), *earlier["files"]]
        paths = [_inside(out, name) for name in names] if suffix in get_args(TableFormat) else []
    except (OSError, ValueError, LookupError, TypeError, JobError):
        return
    for path in [*paths, out / "summary.json"]:
        path.unlink(missing_ok=True)


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as file:
            yield file
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
