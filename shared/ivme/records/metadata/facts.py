"""A table's cells as typed columns of facts, under their canonical names and in their units."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress

from ivme.errors import InputError
from ivme.records.metadata.columns import COLUMNS, VOCABULARY, header_key, known_column
from ivme.text.columns import BLANKS, advice, without_unit
from ivme.text.headings import Match
from ivme.text.ranges import Range
from ivme.text.table import Table
from ivme_messages import Message, joined, msg, reason

Value = str | float | int

_MISSING = re.compile(r"|[-−]999(?:[.,]0*)?|[-−]9[.,]990*[eE]\+?0*2|-{3,}")
_CODE = re.compile(r"0[0-9]+|[0-9]{16,}|[0-9]+[dD][0-9]+")
_PEAKS = ("pga_", "pgv_", "pgd_")
_NEVER_ZERO = ("vs30_mps", "mw", "ml", "ms")
# Selection and the codes' rules go by these.
_DECISIVE = {"mw", "vs30_mps", "rjb_km", "rrup_km", "mechanism", "lowest_usable_freq_hz"}
RSN = re.compile(r"rsn[ _-]?([0-9]{1,9})", re.IGNORECASE)


@dataclass(eq=False)
class Facts:
    """Columns as long as the table, with None for a missing value. Each has one type."""

    size: int
    columns: dict[str, list[Value | None]] = field(default_factory=dict)
    kinds: dict[str, type[Value]] = field(default_factory=dict)
    faults: dict[int, Message] = field(default_factory=dict)
    """The first bad cell of each row that has one, by the row's index."""
    warnings: list[Message] = field(default_factory=list)

    def get(self, name: str) -> list[Value | None]:
        """Return a column, which is all missing if the table does not have it."""
        return self.columns.get(name) or [None] * self.size

    def put(self, name: str, values: Iterable[Value | None]) -> None:
        """Set a known column, unless that would add one with no value."""
        values = list(values)
        if name in self.columns or any(value is not None for value in values):
            self.columns[name], self.kinds[name] = values, COLUMNS[name].kind

    def fill(self, name: str, values: Iterable[Value | None]) -> None:
        """Fill the gaps of a known column."""
        self.put(name, (new if old is None else old for old, new in zip(self.get(name), values, strict=True)))


def is_missing(cell: str) -> bool:
    """Return whether a cell in a column of numbers says that there is none."""
    return bool(_MISSING.fullmatch(cell)) or cell.casefold() in BLANKS


def typed_facts(table: Table, header: Sequence[str]) -> Facts:
    """Read the columns that have a name in `header`, which stands for the table's own."""
    facts = Facts(len(table.rows))
    for name, (index, known) in _layout(header, facts.warnings).items():
        cells = [row.cells[index] for row in table.rows]
        # Each distinct cell is converted once.
        distinct = [cell for cell in dict.fromkeys(cells) if not _MISSING.fullmatch(cell)]
        values, faults = (
            _known_values(table, distinct, known) if known else (_other_values(table, distinct), {})
        )
        facts.kinds[name] = known.quantity.kind if known else type(next(iter(values.values()), ""))
        facts.columns[name] = list(map(values.get, cells))
        if known and name.startswith(_PEAKS):
            facts.warnings += _beyond(header[index], values, known.quantity.range)
        for row, cell in enumerate(cells if faults else ()):
            if cell in faults:
                facts.faults.setdefault(row, msg("column {name}: {fault}", name=name, fault=faults[cell]))
    return facts


def _beyond(heading: str, peaks: Mapping[str, Value], plausible: Range) -> list[Message]:
    """A record with a wild peak is kept, since its samples or its spectra may be sound."""
    cell = max(peaks, key=lambda each: float(peaks[each]), default=None)
    if cell is None or float(peaks[cell]) in plausible:
        return []
    return [
        msg(
            "the column {heading!r} reaches {cell}, which no earthquake has; check its unit",
            heading=heading[:60],
            cell=cell,
        )
    ]


def _layout(header: Sequence[str], warnings: list[Message]) -> dict[str, tuple[int, Match | None]]:
    """Return each column's place by its name. Of two for one quantity, the lesser keeps its own name."""
    matches = [known_column(name) for name in header]
    best: dict[str, tuple[tuple[bool, tuple[int, ...]], int]] = {}
    for index, match in enumerate(matches):
        if match:
            name = match.quantity.name
            rank = (header_key(header[index]) != header_key(name), match.rank)
            if name not in best or rank < best[name][0]:
                best[name] = rank, index
            elif header_key(header[index]) == header_key(header[best[name][1]]):
                raise InputError(
                    msg(
                        "columns {first} and {second} are both {name!r}; rename one",
                        first=best[name][1] + 1,
                        second=index + 1,
                        name=name,
                    )
                )
    layout: dict[str, tuple[int, Match | None]] = {}
    for index, (name, known) in enumerate(zip(header, matches, strict=True)):
        if known and index == best[known.quantity.name][1]:
            layout[known.quantity.name] = (index, known)
        elif name:
            layout[f"{name} (column {index + 1})" if name in layout or name in best else name] = (index, None)
            near = VOCABULARY.nearest(name)
            if near and near.complete and near.quantity.name in _DECISIVE - best.keys():
                warnings.append(
                    msg(
                        "the column {name!r} is kept under its own name and is not taken for `{known}`, "
                        "whose name it needs if that is what it holds",
                        name=name[:60],
                        known=near.quantity.name,
                    )
                )
    return layout


def _known_values(
    table: Table, cells: list[str], known: Match
) -> tuple[Mapping[str, Value], dict[str, Message]]:
    """Return the cells' values, and what is wrong with those that are bad."""
    if known.quantity.kind is str:
        blank = BLANKS if known.quantity.name.startswith(("file", "mechanism")) else ()
        return {cell: cell for cell in cells if cell.casefold() not in blank}, {}
    values, faults = _plain_numbers(table, cells, known), {}
    for cell in cells:
        if cell not in values and cell.casefold() not in BLANKS:
            try:
                if (value := _known_number(table, cell, known)) is not None:
                    values[cell] = value
            except InputError as error:
                faults[cell] = reason(error)
    return values, faults


def _plain_numbers(table: Table, cells: list[str], known: Match) -> dict[str, float]:
    """Read at one stroke the cells that need no thought: those in range, and neither 0 nor -999."""
    if known.quantity.kind is int:
        return {}
    plausible, written = known.quantity.range.times(known.divisor), table.numbers(cells)
    plain = (written >= plausible.least) & (written <= plausible.most) & (written != 0) & (written != -999)
    values = (abs(written) if known.quantity.name.startswith(_PEAKS) else written) / known.divisor
    return dict(compress(zip(cells, values.tolist(), strict=True), plain.tolist()))


def _known_number(table: Table, cell: str, known: Match) -> float | None:
    column = known.quantity
    if column.name == "rsn" and (prefixed := RSN.fullmatch(cell)):
        return int(prefixed[1])
    plausible = column.range if known.divisor == 1 else column.range.times(known.divisor)
    value = table.number(without_unit(cell, known.heading.unit), whole=column.kind is int, within=plausible)
    if value == -999 or (value == 0 and column.name in _NEVER_ZERO):
        return None
    if value is None or (column.kind is int and not (value.is_integer() and abs(value) < 2**53)):
        if column.kind is int:
            raise InputError(msg("{cell!r} is not a whole number", cell=cell))
        raise InputError(msg("{cell!r} is not a number", cell=cell))
    if column.name.startswith(_PEAKS):  # Some tables give a peak with its sign.
        value = abs(value)
    elif not plausible.least <= value <= plausible.most:
        if value < plausible.least:
            fault = msg("{cell} is below {least:g}", cell=cell, least=plausible.least)
        else:
            fault = msg("{cell} is above {most:g}", cell=cell, most=plausible.most)
        fix = advice(cell, plausible) or msg("check its unit, and write -999 or nothing for a missing value")
        raise InputError(joined("; ", [fault, fix]))
    return int(value) if column.kind is int else value / known.divisor


def _other_values(table: Table, cells: list[str]) -> Mapping[str, Value]:
    """Return numbers if every cell is one beyond doubt, else text. A code such as `0905` is text."""
    numbers: dict[str, float] = {}
    for cell in cells:
        if cell.casefold() in BLANKS:
            continue
        try:
            value = None if _CODE.fullmatch(cell) else table.number(cell)
        except InputError:
            value = None
        if value is None:
            return {cell: cell for cell in cells}
        if value != -999:
            numbers[cell] = value
    if all(cell.lstrip("+-").isdigit() and abs(value) < 2**53 for cell, value in numbers.items()):
        return {cell: int(value) for cell, value in numbers.items()}
    return numbers
