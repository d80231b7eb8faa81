"""The tables that users type: their columns by quantity, their numbers, and what is left out of them."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ivme.errors import InputError
from ivme.text import decode
from ivme.text.compression import unpack
from ivme.text.dimensions import divisor, sizes
from ivme.text.headings import Match, Quantity, Vocabulary, meanings, parses
from ivme.text.ranges import Range, readings
from ivme.text.table import NoHeaderError, Row, Table, name_key, read_table
from ivme.text.workbook import is_workbook
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg, verbatim

# Spaces part cells, except after a comment mark and before a unit in brackets.
_SPACES = re.compile(r"(?<=[^\s#$]) +(?=[^\s(\[])")
_WIDE_SPACES = re.compile(r"(?<=[^\s#$])  +(?=[^\s(\[])|(?<=[\d)\]]) (?=[-+]?\d)")
_WITH_UNIT = re.compile(r"([-+]?[\d.,]*\d) ?([^\d\s.,].{0,12})")
BLANKS = frozenset(("", "-", "--", "–", "—", "-.-", "na", "n/a", "#n/a", "#yok", "nan", "null", "none"))


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    """With its unit, also where that stood in the row below."""
    match: Match | None
    """The quantity that the heading names or speaks of."""

    @property
    def unit(self) -> str | None:
        return (self.match.heading if self.match else parses(self.heading)[0]).unit

    def is_called(self, name: str) -> bool:
        """Return whether a user means this column by `name`, with its unit or without."""
        return any(name_key(name) == name_key(each.name) for each in parses(self.heading))


class Sheet:
    """A table that is read by a vocabulary. It remembers which columns were asked for."""

    def __init__(self, table: Table, vocabulary: Vocabulary) -> None:
        self.table, self._vocabulary = table, vocabulary
        self.columns = [Column(i, text, vocabulary.nearest(text)) for i, text in enumerate(table.columns)]
        self._used: set[int] = set()

    def all(self, name: str) -> list[Column]:
        """Return the columns that name a quantity, the likeliest first."""
        found = [(c.match.rank, c.index) for c in self._near(name) if c.match and c.match.understood]
        return [self.columns[index] for _, index in sorted(found)]

    def _near(self, name: str) -> list[Column]:
        return [column for column in self.columns if column.match and column.match.quantity.name == name]

    def first(self, name: str) -> Column | None:
        """Return the likeliest column for a quantity that several may give, as a name or a date."""
        return next(map(self.use, self.all(name)), None)

    def find(self, name: str, what: Message) -> Column | None:
        """Return the one column of a quantity that bears on the answer.

        If there is none, an unknown column that speaks of the quantity, or has one of its `hints`, is refused
        rather than left out.
        """
        quantity = self._vocabulary.quantities[name]
        if found := self.all(name):
            column = only(found, what)
            if column.match and not column.match.usable:
                raise InputError(
                    msg(
                        "the column {heading!r} must be in {unit}, not {stated}",
                        heading=column.heading,
                        unit=quantity.range.unit,
                        stated=column.unit,
                    )
                )
            return self.use(column)
        for column in self.columns:
            match = column.match
            if not self._may_hold(column, quantity):
                continue
            if match and match.quantity is quantity and match.stray:
                doubt = msg("Ivme does not understand {stray} in it", stray=quoted(match.stray))
            elif quantity.is_hinted_by(column.heading) and not (match and match.understood):
                doubt = msg("Ivme is not sure of that name")
            else:
                continue
            raise InputError(
                msg(
                    "the column {heading!r} may be {what}, but {doubt}; name it `{name}` if it is, and "
                    "delete it if it is not",
                    heading=column.heading,
                    what=what,
                    doubt=doubt,
                    name=name,
                )
            )
        return None

    def _may_hold(self, column: Column, quantity: Quantity) -> bool:
        """A column of errors, or of words, does not hold a quantity's numbers, whatever else it is called."""
        numeric = any(char.isdigit() for cell in self.cells(column)[:1000] for char in cell)
        return (numeric or quantity.kind is str) and "error" not in meanings(column.heading)

    def need(self, name: str, what: Message) -> Column:
        """Return the one column of a quantity that the table must have."""
        if (column := self.find(name, what)) is None:
            raise InputError(
                msg(
                    "no column gives {what}; name it `{name}`. The columns are: {headings}",
                    what=what,
                    name=name,
                    headings=self.headings,
                )
            )
        return column

    def use(self, column: Column) -> Column:
        """Count a column as read."""
        self._used.add(column.index)
        return column

    @property
    def headings(self) -> str:
        return ", ".join(heading[:40] for heading in self.table.columns[:20])

    @property
    def unused(self) -> list[Column]:
        """The columns that have a heading and were not asked for."""
        return [column for column in self.columns if column.heading and column.index not in self._used]

    def cells(self, column: Column) -> list[str]:
        return [row.cells[column.index] for row in self.table.rows]

    def value(self, row: Row, column: Column) -> float:
        """Return a cell's number in its quantity's unit. One out of the quantity's range is refused."""
        plausible, size = _plausible(column)
        if (value := number(self.table, row, column, plausible)) not in plausible:
            cell = row.cells[column.index]
            fault = msg(
                "line {line}: {heading} is {cell}; it must be {range}",
                line=row.line,
                heading=column.heading,
                cell=cell,
                range=str(plausible),
            )
            raise InputError(joined("; ", [fault, advice(cell, plausible)]))
        return value if size == 1 else round(value / size, 12)

    def values(self, column: Column, *, blanks: Collection[str] = (), marker: float = np.nan) -> FloatArray:
        """Return `value` of every row. A cell among `blanks` is NaN, and the number `marker` is kept."""
        (plausible, size), cells = _plausible(column), self.cells(column)
        written = self.table.numbers(cells, plausible)
        found = written if size == 1 else np.round(written / size, 12)
        for index in np.flatnonzero(~((written >= plausible.least) & (written <= plausible.most))):
            if written[index] == marker:
                found[index] = marker
            elif cells[index].casefold() not in blanks:
                found[index] = self.value(self.table.rows[index], column)
        return found


def number(table: Table, row: Row, column: Column, within: Range | None = None) -> float:
    """Return a cell's number as written. `within` settles a doubt about its decimal mark."""
    cell = row.cells[column.index]
    try:
        value = table.number(without_unit(cell, column.unit), within=within)
    except InputError as error:
        raise InputError(msg("line {line}: {error}", line=row.line, error=error)) from None
    if value is None and not cell:
        raise InputError(msg("line {line}: {heading} is empty", line=row.line, heading=column.heading))
    if value is None:
        raise InputError(
            msg(
                "line {line}: {heading} is {cell!r}, not a number",
                line=row.line,
                heading=column.heading,
                cell=cell[:40],
            )
        )
    return value


def without_unit(cell: str, unit: str | None) -> str:
    """Return `2.5` for `2.5 m` under a heading in metres. Any other cell stays as it is."""
    found = _WITH_UNIT.fullmatch(cell) if unit else None
    return found[1] if found and unit and divisor(found[2], unit) == 1 else cell


def _plausible(column: Column) -> tuple[Range, float]:
    """Return a column's range in its own unit, and how many of that make the quantity's."""
    assert column.match is not None
    plausible, size = column.match.quantity.range, column.match.divisor
    return plausible if size == 1 else plausible.times(size, column.unit or ""), size


def advice(cell: str, plausible: Range) -> Message | None:
    """Return the end of the message for a number that is out of range, if its other reading is not."""
    fitting = [value for value in readings(cell) if value in plausible]
    return msg("if {number} is meant, write it so", number=f"{fitting[0]:g}") if fitting else None


def with_and(parts: Iterable[Message]) -> Message:
    """Return the parts with `and` between each two."""
    return reduce(lambda first, second: msg("{first} and {second}", first=first, second=second), parts)


def quoted(texts: Iterable[str]) -> str:
    return ", ".join(repr(text[:40]) for text in list(texts)[:6])


def read_sheet(data: bytes, vocabulary: Vocabulary, is_column: Callable[[str], bool] | None = None) -> Sheet:
    """Read a table, also one aligned with spaces or with its units in a row under the header."""
    table = with_units(_table(unpack(data), is_column or vocabulary.knows), rows_have_numbers=True)
    if not table.rows:
        raise InputError(msg("the table has no rows"))
    if table.rest:
        raise InputError(
            msg("line {line} begins a second table; keep one in the file", line=table.rest[0].line)
        )
    return Sheet(table, vocabulary)


def _table(data: bytes, is_column: Callable[[str], bool]) -> Table:
    """One column may be several that spaces part: `Period T` is one heading, or two."""
    try:
        table = read_table(data, is_column=is_column)
        if len(table.columns) > 1 or is_workbook(data):
            return table
    except InputError as error:
        if is_workbook(data) or not isinstance(error, NoHeaderError):
            raise
    lines, short = decode(data).split("\n"), None
    for spaces in (_SPACES, _WIDE_SPACES):
        table = read_table(spaces.sub("\t", "\n".join(lines)).encode(), is_column=is_column)
        if not any(row.short for row in table.rows):
            titles = tuple(Row(row.line, (lines[row.line - 1].strip(),)) for row in table.titles)
            return replace(table, titles=titles)
        short = short or next(row for row in table.rows if row.short)
        if not _WIDE_SPACES.search(lines[table.line - 1]):
            break
    raise InputError(
        msg(
            "line {line} has fewer cells than the header, and spaces do not show which is missing; save the "
            "table as CSV",
            line=short and short.line,
        )
    )


def with_units(table: Table, *, rows_have_numbers: bool = False) -> Table:
    """Join a row of units to the headings above it.

    Where a row of words alone could be data, it must hold nothing but units, and stand over numbers.
    """
    under = [cell.strip("()[]-– ") for cell in table.rows[0].cells] if table.rows else []
    if not under or any(cell[:1].isdigit() for cell in under):
        return table
    below = table.rows[:2][-1].cells
    only_units = all(sizes(unit) and readings(cell) for unit, cell in zip(under, below, strict=True) if unit)
    if not (only_units or (rows_have_numbers and any(map(sizes, under)))):
        return table
    headings = []
    for heading, unit in zip(table.columns, under, strict=True):
        own = parses(heading)[0].unit
        if own and unit and divisor(unit, own) != 1:
            raise InputError(
                msg("the column {heading!r} has a second unit under it, {unit!r}", heading=heading, unit=unit)
            )
        headings.append(f"{heading} ({unit})" if unit and not own else heading)
    return replace(table, columns=tuple(headings), rows=table.rows[1:])


def only(columns: list[Column], what: Message, advice: Message | None = None) -> Column:
    if len(columns) > 1:
        names = with_and(verbatim(repr(column.heading)) for column in columns[:4])
        doubt = msg("{names} could each be {what}", names=names, what=what)
        raise InputError(joined("; ", [doubt, advice or msg("keep one")]))
    return columns[0]
