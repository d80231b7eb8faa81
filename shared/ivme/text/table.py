"""Tables as spreadsheets save them: delimited text, or a sheet of a workbook."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import islice
from typing import TYPE_CHECKING

from ivme.errors import InputError
from ivme.text.compression import unpack
from ivme.text.decoding import decode
from ivme.text.ranges import GROUPED, PLAIN, Range, readings
from ivme.text.workbook import is_workbook, sheet_rows
from ivme_messages import msg

if TYPE_CHECKING:
    from ivme.units import FloatArray

_Record = tuple[int, list[str]]

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 100
_MAX_CELLS = 20_000_000
_DECLARED_DELIMITER = re.compile(r'\s*"?sep=([^\n])"?[ ,;\t]*\n', re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    """One row's trimmed cells, as many as the table has columns."""

    line: int
    cells: tuple[str, ...]
    short: bool = False
    """Whether the line had fewer cells than the header, and was filled with blanks."""


@dataclass(frozen=True)
class Table:
    """The header's names as written, and the rows under it that are not empty."""

    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    delimiter: str
    """Empty for a workbook."""
    titles: tuple[Row, ...] = ()
    """The rows above the header. These, and the two kinds below, have as many cells as were written."""
    notes: tuple[Row, ...] = ()
    """The comments and sentences among and under the rows."""
    rest: tuple[Row, ...] = ()
    """The later sections, from the title of the first."""
    line: int = 1
    """The header's."""

    def number(self, cell: str, *, whole: bool = False, within: Range | None = None) -> float | None:
        """Return a cell's finite value, or None if it is not a number.

        `1,250` and `1.250` are decimals if the table's other numbers have that mark. Otherwise the range
        `within` may settle them, or they raise `InputError`. In a column of `whole` numbers, `1,250` is 1250.
        """
        values = readings(cell)
        if len(values) < 2:
            return values[0] if values else None
        if whole and not cell.endswith("000"):
            return values[1]
        if self._decimal_marks == {cell[-4]}:
            return values[0]
        if within and len(inside := [value for value in values if value in within]) == 1:
            return inside[0]
        raise InputError(
            msg(
                "{cell!r} could be a decimal or a number of thousands; write the table with one decimal mark "
                "and no thousands separator",
                cell=cell,
            )
        )

    def numbers(self, cells: Sequence[str], within: Range | None = None) -> "FloatArray":
        """Return `number` of each cell, with NaN for a cell that is not a number or leaves a doubt."""
        import numpy as np

        if len(self._decimal_marks) == 1:
            (mark,) = self._decimal_marks
            joined = "|".join(cells)
            if not joined.strip("0123456789+-eE|" + mark):
                with suppress(ValueError):
                    values = np.array([float(cell or "nan") for cell in joined.replace(",", ".").split("|")])
                    if values.size == len(cells):
                        return np.where(np.isinf(values), np.nan, values)
        values = np.full(len(cells), np.nan)
        for index, cell in enumerate(cells):
            try:
                values[index] = self.number(cell, within=within)
            except InputError:
                continue
        return values

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks in the numbers that can be read only one way; without any, the delimiter's usual one."""
        marks = {
            mark
            for mark in ".,"
            if any(
                mark in cell and _is_decimal(cell)
                for row in self.rows
                if mark in "".join(row.cells)
                for cell in row.cells
            )
        }
        return marks or {"," if self.delimiter == ";" else "."}


def _is_decimal(cell: str) -> bool:
    return bool(PLAIN.fullmatch(cell)) and not GROUPED.fullmatch(cell)


def name_key(name: str) -> str:
    """Return a name without its case, accents, spacing and punctuation: `İSTASYON Adı` is `istasyonadi`."""
    if not name.isascii():
        name = unicodedata.normalize("NFKD", name).replace("ı", "i")
    return "".join(re.findall(r"[^\W_]+|(?<=\d)\.(?=\d)", name.casefold()))


def _is_word(cell: str) -> bool:
    return bool(cell) and not PLAIN.fullmatch(cell)


def read_table(data: bytes, *, is_column: Callable[[str], bool] = _is_word) -> Table:
    """Read a table from an xlsx workbook, or from text in any encoding that `decode` takes. Gzip is undone.

    The header line, and the delimiter or the sheet, are those that give the most cells for which `is_column`
    holds. Lines above the header are titles, and notes among and under the rows are set aside.
    A line such as `-- Spectra --` begins another section, and ends the table.
    """
    data = unpack(data)
    if is_workbook(data):
        return _from_sheets(sheet_rows(data), is_column)
    return _from_text(_tidy(decode(data)), is_column)


def _tidy(text: str) -> str:
    """Give one spelling to names that look the same, so that they fall in one group."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u202f", " ")


def _from_text(text: str, is_column: Callable[[str], bool]) -> Table:
    if not text.strip():
        raise InputError(msg("the table is empty"))
    declared = _DECLARED_DELIMITER.match(text)
    lines = text.split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES]
    first = text.count("\n", 0, declared.end()) if declared else 0
    delimiters = declared[1] if declared else _DELIMITERS
    choices = [
        (index, delimiter)
        for index in range(first, len(lines))
        for delimiter in delimiters
        if delimiter in lines[index] or delimiter == delimiters[0]
    ]
    scores = _scores((_split(lines[index], delimiter) for index, delimiter in choices), is_column)
    if not any(known for known, _ in scores):
        raise _no_header(lines[first:])
    start, delimiter = choices[scores.index(max(scores))]
    if delimiter == "," and not declared:
        delimiter = _despite_commas(lines[start:], is_column)
    titles = [(index + 1, _split(lines[index], delimiter)) for index in range(first, start)]
    return _table(titles, _records(text.split("\n", start)[-1], delimiter, start), delimiter)


def _despite_commas(lines: list[str], is_column: Callable[[str], bool]) -> str:
    """Return the delimiter of a header such as `Periyot, T (s);İvme, Sae (g)`, by the row under it."""
    header, *below = filter(str.strip, lines)
    for delimiter in _DELIMITERS[1:] if below else ():
        cells = _split(header, delimiter)
        if 1 < len(cells) == len(_split(below[0], delimiter)) and any(map(is_column, filter(None, cells))):
            return delimiter
    return ","


def _from_sheets(sheets: list[tuple[str, list[list[str]]]], is_column: Callable[[str], bool]) -> Table:
    if not sheets:
        raise InputError(msg("the workbook is empty"))
    scores = [_scores(rows[:_HEADER_WITHIN_LINES], is_column) for _, rows in sheets]
    most = max(max(each)[0] for each in scores)
    if not most:
        raise _no_header(" ".join(cells) for cells in sheets[0][1])
    best = [index for index, each in enumerate(scores) if max(each)[0] == most]
    if len(best) > 1:
        first, second = (sheets[index][0] for index in best[:2])
        raise InputError(
            msg(
                "the sheets {first!r} and {second!r} could each be the table; hide or delete all but one",
                first=first,
                second=second,
            )
        )
    rows, score = sheets[best[0]][1], scores[best[0]]
    start = score.index(max(score))
    records = ((line, [_tidy(cell) for cell in cells]) for line, cells in enumerate(rows, 1))
    return _table(list(islice(records, start)), records, "")


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except (csv.Error, ValueError):
        return []


def _scores(lines: Iterable[list[str]], is_column: Callable[[str], bool]) -> list[tuple[int, int]]:
    """Count each line's known and filled cells. A line is given up once it cannot equal an earlier one."""
    scores, best = [], 0
    known = cache(is_column)
    for cells in lines:
        worded = [cell for cell in cells if cell and not PLAIN.fullmatch(cell)]
        count = len(worded)
        for cell in worded:
            if count < best:
                break
            count -= not known(cell)
        scores.append((count if count >= best else 0, len(cells) - cells.count("")))
        best = max(best, count)
    return scores


def _no_header(lines: Iterable[str]) -> InputError:
    start = next((line.strip() for line in lines if line.strip()), "")
    return NoHeaderError(msg("no line names the table's columns; it begins {start!r}", start=start[:60]))


def _table(titles: list[_Record], records: Iterator[_Record], delimiter: str) -> Table:
    """Return the table whose header is the first of `records`. A workbook has no delimiter."""
    header_line, names = next(records)
    width = len(names)
    while names and not names[-1]:
        names.pop()
    body: list[_Record] = []
    rest: list[_Record] = []
    for line, cells in records:
        if any(cells):
            (rest if rest or section_title(cells) is not None else body).append((line, cells))
    if len(body) * len(names) > _MAX_CELLS:
        raise InputError(msg("the table has more than the limit of {limit:,} cells", limit=_MAX_CELLS))

    footer = _footer_start(body, len(names))
    rows, notes = [], []
    for index, (line, cells) in enumerate(body):
        if index >= footer or _is_comment(cells) or _is_sentence(cells, len(names)):
            notes.append((line, cells))
            continue
        if delimiter and any(cells[width:]):
            raise InputError(
                msg(
                    "line {line} has {count} cells but the header has {width}; put quotes around a cell that "
                    "holds {delimiter!r}",
                    line=line,
                    count=len(cells),
                    width=width,
                    delimiter=delimiter,
                )
            )
        if any(cells[len(names) :]):
            raise InputError(msg("line {line} has a value in a column with no name in the header", line=line))
        missing = len(names) - len(cells)
        rows.append(Row(line, (*cells[: len(names)], *[""] * missing), short=missing > 0 and bool(delimiter)))
    aside = _as_is(titles), _as_is(notes), _as_is(rest)
    return Table(tuple(names), tuple(rows), delimiter, *aside, header_line)


def _as_is(records: Iterable[_Record]) -> tuple[Row, ...]:
    return tuple(Row(line, tuple(cells)) for line, cells in records if any(cells))


def section_title(cells: Sequence[str]) -> str | None:
    """Return `Spectra` for a row such as `-- Spectra --`, and None for any other."""
    if not (cells[0].startswith("--") and cells[0].strip("- ")) or any(cells[3:]):
        return None
    title = ", ".join(filter(None, cells))  # A comma in the title parts it into cells.
    return title.strip("- ") if title.endswith("--") else None


def _is_comment(cells: list[str]) -> bool:
    """Return whether a row is a comment, a code fence or a rule of dashes."""
    marked = cells[0].startswith(("#", "```")) or (cells[0].startswith("--") and not cells[0].strip("- "))
    return marked and not any(cells[1:])


def _is_sentence(cells: list[str], columns: int, words: int = 3) -> bool:
    """Return whether a row is nearly empty but for words, as in `Source: PEER ground motion database`."""
    if not len(cells) - cells.count("") <= max(1, columns // 4) < columns:
        return False
    filled = [cell for cell in cells if cell]
    return all(map(_is_word, filled)) and any(len(cell.split()) >= words for cell in filled)


def _footer_start(body: list[_Record], columns: int) -> int:
    """Return where the closing notes begin: at a sentence under which there are only phrases."""
    start = len(body)
    for index in reversed(range(len(body))):
        cells = body[index][1]
        if _is_sentence(cells, columns):
            start = index
        elif not (_is_comment(cells) or _is_sentence(cells, columns, words=2)):
            break
    return start


class NoHeaderError(InputError):
    """No line of the table has a column that the caller knows."""


def _records(text: str, delimiter: str, lines_above: int) -> Iterator[_Record]:
    """Yield each row's first line and trimmed cells."""
    # Strict, so that an unclosed quote cannot swallow the rows after it. That forbids `"a" ,`: trim those.
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = lines_above + 1
    try:
        for cells in reader:
            yield line, [cell.strip() for cell in cells]
            line = lines_above + reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            msg("line {line}: a quotation mark is unclosed or misplaced ({error})", line=line, error=error)
        ) from None
