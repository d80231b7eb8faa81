"""The columns that catalogues and tables of sites share."""

from dataclasses import replace

from ivme.errors import InputError
from ivme.text.columns import Sheet, read_sheet
from ivme.text.headings import Quantity, Vocabulary, meanings
from ivme.text.quantities import QUANTITIES
from ivme.text.ranges import Range
from ivme.units import FloatArray
from ivme_messages import msg

_OF_WHAT = "event epicenter hypocenter origin site station place building"
PLACE: tuple[Quantity, ...] = (
    replace(QUANTITIES["lon"].also(allowed=_OF_WHAT, remarks=True), range=Range(-180, 180, "deg")),
    QUANTITIES["lat"].also(allowed=_OF_WHAT, remarks=True),
)


def read_places(data: bytes, vocabulary: Vocabulary) -> Sheet:
    """Read a table, without rows that hold only dashes. A row of totals is refused."""
    table = read_sheet(data, vocabulary).table
    if not (rows := tuple(row for row in table.rows if "".join(row.cells).strip("-–"))):
        raise InputError(msg("the table has no rows"))
    if meanings(rows[-1].cells[0]) in ({"total"}, {"mean"}):
        raise InputError(msg("line {line} is a row of totals or means; delete it", line=rows[-1].line))
    return Sheet(replace(table, rows=rows), vocabulary)


def places(sheet: Sheet) -> tuple[FloatArray, FloatArray]:
    """Return the longitudes and latitudes."""
    found = []
    for name, what, wrong in (
        ("lon", msg("the longitude"), {"w", "west", "b"}),
        ("lat", msg("the latitude"), {"s", "south", "g"}),
    ):
        for column in sheet.columns:
            said = meanings(column.heading)
            if name in said and said & {*wrong, "rad"}:
                raise InputError(
                    msg(
                        "{heading} must be in degrees, positive to the north and east", heading=column.heading
                    )
                )
        found.append(sheet.values(sheet.need(name, what)))
    return found[0], found[1]
