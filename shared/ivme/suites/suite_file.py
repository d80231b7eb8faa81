"""A suite that someone has written down: a table of records and their scale factors."""

from dataclasses import dataclass, field

from ivme.errors import InputError
from ivme.text.columns import Column, Sheet, with_and, with_units
from ivme.text.headings import Quantity, Vocabulary
from ivme.text.left_out import refuse_blank_rows, text_of, without_totals
from ivme.text.quantities import QUANTITIES
from ivme.text.ranges import readings
from ivme.text.table import NoHeaderError, Row, read_table
from ivme_messages import Message, joined, msg, reason, verbatim

_NUMBERS = ("scale_factor", "total_factor", "pga_h1_g", "pga_h2_g")
_FOR_INFORMATION = ("own_factor", "total_factor_h1", "total_factor_h2")
"""Ivme writes these beside the factor that a suite uses."""
_VOCABULARY = Vocabulary(
    Quantity(
        "record",
        "record|record id|rsn|record sequence number|id|record number|event record",
        "name code number peer acceleration",
        kind=str,
    ),
    Quantity("component", "component|measure", kind=str),
    *(QUANTITIES[name] for name in (*_NUMBERS, "event")),
)


@dataclass(frozen=True)
class Listed:
    record: str
    scale_factor: float | None
    """None where the table gives only the total."""
    component: str = ""
    event: str = ""
    total_factor: float | None = None
    peaks_g: dict[str, float] = field(default_factory=dict, hash=False)
    """By role: the peaks of the files that were written with the table."""


def read_suite(data: bytes) -> tuple[list[Listed], list[Message]]:
    """Return the rows of a table, as text or xlsx, and a warning for each line under them that is no row."""
    wanted = msg("the table needs the columns `record` and `scale_factor`")
    try:
        whole = with_units(read_table(data, is_column=_VOCABULARY.knows))
    except NoHeaderError as error:
        raise InputError(joined("; ", (wanted, reason(error)))) from None
    table = without_totals(whole)
    sheet = Sheet(table, _VOCABULARY)
    if len(factors := sheet.all("scale_factor")) > 1:
        raise InputError(
            msg(
                "the columns {names} could each be the factor; keep one",
                names=with_and(verbatim(each.heading) for each in factors),
            )
        )
    if not factors and sheet.all("record"):
        sheet.find("scale_factor", msg("the factor"))
    columns = {name: column for name in _VOCABULARY.quantities if (column := sheet.first(name))}
    if "record" not in columns or not columns.keys() & {"scale_factor", "total_factor"}:
        raise InputError(
            msg(
                "the table needs the columns `record` and `scale_factor`, but has: {names}",
                names=", ".join(table.columns)[:200],
            )
        )
    refuse_blank_rows(whole, msg("a record"))
    if not table.rows:
        raise InputError(msg("the table lists no record"))
    skipped = sorted((*table.notes, *table.rest[:1]), key=lambda row: row.line)
    warnings = [
        msg("line {line} is taken for a note: {text}", line=row.line, text=text_of(row)[:80])
        for row in skipped
    ]
    # A suite's table has many facts about its records. Only a further factor could be counted on in vain.
    near = [each for each in sheet.unused if each.match and each.match.quantity.name.endswith("factor")]
    if others := [each.heading[:40] for each in near if each.heading not in _FOR_INFORMATION]:
        warnings.append(msg("these columns are not used: {names}", names=", ".join(others[:20])))
    return [_listed(sheet, row, columns) for row in table.rows], warnings


def _listed(sheet: Sheet, row: Row, columns: dict[str, Column]) -> Listed:
    cells = {name: row.cells[column.index] for name, column in columns.items()}
    written = {name: cells.pop(name) for name in _NUMBERS if name in cells}
    known = {
        name: sheet.value(row, columns[name])
        for name, cell in written.items()
        if max(readings(cell), default=0) > 0
    }
    first = "scale_factor" if "scale_factor" in written else "total_factor"
    if not cells["record"] or first not in known:
        raise InputError(
            msg(
                "line {line} needs a record and a factor above 0, not {record} and {factor}",
                line=row.line,
                record=repr(cells["record"])[:60],
                factor=repr(written[first])[:40],
            )
        )
    peaks_g = {role: known[f"pga_{role}_g"] for role in ("h1", "h2") if f"pga_{role}_g" in known}
    return Listed(
        scale_factor=known.get("scale_factor"),
        total_factor=known.get("total_factor"),
        peaks_g=peaks_g,
        **cells,
    )
