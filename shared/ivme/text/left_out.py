"""The lines of a table that are taken for notes. One that may be a row with blank cells is not left out."""

import re
from dataclasses import replace

from ivme.errors import InputError
from ivme.text.headings import fold, meanings
from ivme.text.ranges import readings
from ivme.text.table import Row, Table
from ivme_messages import Message, msg

_NOTE = re.compile(
    r"[*†(\[]|[^:]{1,30}:(?:\s|$)|.*[.!]$|(?:notes?|not(?:lar)?|sources?|kaynak|dipnot|aciklama)\b"
    r"|.*\b(?:prepared|generated|exported|printed|created|hazirla\w+|olusturul\w+|\w+m[iu]st[iu]r)\b"
)


def text_of(row: Row) -> str:
    """Return what a line says, without its empty cells."""
    return " ".join(filter(None, row.cells))


def sentences(table: Table) -> list[Row]:
    """Return the notes among and under the rows that are not comments or rules."""
    return [row for row in table.notes if not row.cells[0].startswith(("#", "```", "--"))]


def refuse_blank_rows(table: Table, what: Message) -> None:
    """Refuse a line that has only words, does not read as a note, and stands where a row could."""
    last = table.rows[-1].line if table.rows else 0
    for row in sentences(table):
        # Under the last row, words can be a name only in a row of cells, and in a column that holds names.
        place = next(index for index, cell in enumerate(row.cells) if cell)
        of_names = not any(readings("".join(each.cells[place : place + 1])) for each in table.rows[:20])
        has_cells = len(row.cells) > 1 or not table.delimiter
        if (row.line < last or (has_cells and of_names)) and not _NOTE.match(fold(text_of(row))):
            raise InputError(
                msg(
                    "line {line}, {text!r}, may be {what} with blank cells; fill them in, or begin the line "
                    "with # if it is a note",
                    line=row.line,
                    text=text_of(row)[:60],
                    what=what,
                )
            )


def without_totals(table: Table) -> Table:
    """Take a last row that begins with `Total` or `Toplam` for a note."""
    if table.rows and meanings(next(filter(None, table.rows[-1].cells))) - {"thickness", "depth"} == {
        "total"
    }:
        return replace(table, rows=table.rows[:-1], notes=(*table.notes, table.rows[-1]))
    return table


def note_warnings(table: Table) -> list[Message]:
    """Return a warning for each of the first ten notes, and one for the rest."""
    notes = sentences(table)
    warnings = [
        msg("line {line} is taken for a note: {text:.80}", line=row.line, text=text_of(row))
        for row in notes[:10]
    ]
    if notes[10:]:
        warnings.append(
            msg(
                "{count} more lines are taken for notes, from line {line}",
                count=len(notes) - 10,
                line=notes[10].line,
            )
        )
    return warnings
