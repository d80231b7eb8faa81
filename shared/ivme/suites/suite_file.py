"""A suite that someone has written down: a table of records and their scale factors."""

from dataclasses import dataclass, field

from ivme.errors import InputError
from ivme.text.table import NoHeaderError, Table, name_key, read_table

_HEADINGS = {
    "record": "record|record id|record name|rsn|record sequence number|id|kayıt|kayıt adı|kayıt no",
    "scale_factor": "scale factor|scaling factor|factor|scale|sf|ölçek katsayısı|ölçekleme katsayısı|ölçek",
    "total_factor": "total factor|total scale factor|toplam katsayı|toplam ölçek katsayısı",
    "pga_h1_g": "pga h1 g",
    "pga_h2_g": "pga h2 g",
    "component": "component|measure|bileşen",
    "event": "event|event name|earthquake|earthquake name|deprem|deprem adı",
}
_NUMBERS = ("scale_factor", "total_factor", "pga_h1_g", "pga_h2_g")
_COLUMNS = {
    name_key(heading): (name, rank)
    for name, headings in _HEADINGS.items()
    for rank, heading in enumerate(headings.split("|"))
}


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


def read_suite(data: bytes) -> tuple[list[Listed], list[str]]:
    """Return the rows of a table, as text or xlsx, and a warning for each line under them that is no row."""
    wanted = "the table needs the columns `record` and `scale_factor`"
    try:
        table = read_table(data, is_column=lambda cell: name_key(cell) in _COLUMNS)
    except NoHeaderError as error:
        raise InputError(f"{wanted}; {error}") from None
    known = sorted(
        (*_COLUMNS[key], at) for at, key in enumerate(map(name_key, table.columns)) if key in _COLUMNS
    )
    places = {name: at for name, _, at in reversed(known)}
    if "record" not in places or not places.keys() & {"scale_factor", "total_factor"}:
        raise InputError(f"{wanted}, but has: {', '.join(table.columns):.200}")
    if len(factors := [table.columns[at] for name, _, at in known if name == "scale_factor"]) > 1:
        raise InputError(f"the columns {' and '.join(factors)} could each be the factor; keep one")

    rows = []
    for row in table.rows:
        try:
            rows.append(_listed(table, {name: row.cells[at] for name, at in places.items()}))
        except InputError as error:
            raise InputError(f"line {row.line}{error}") from None
    if not rows:
        raise InputError("the table lists no record")
    skipped = sorted((*table.notes, *table.rest[:1]), key=lambda row: row.line)
    return rows, [
        f"line {row.line} is taken for a note: {' '.join(row.cells).strip():.80}" for row in skipped
    ]


def _listed(table: Table, cells: dict[str, str]) -> Listed:
    written = {name: cells.pop(name) for name in _NUMBERS if name in cells}
    try:
        numbers = {name: table.number(cell) for name, cell in written.items()}
    except InputError as error:
        raise InputError(f": {error}") from None
    first = "scale_factor" if "scale_factor" in numbers else "total_factor"
    known = {name: value for name, value in numbers.items() if value is not None and value > 0}
    if not cells["record"] or first not in known:
        raise InputError(
            f" needs a record and a factor above 0, not {cells['record']!r:.60} and {written[first]!r:.40}"
        )
    peaks_g = {role: known[f"pga_{role}_g"] for role in ("h1", "h2") if f"pga_{role}_g" in known}
    return Listed(
        scale_factor=known.get("scale_factor"),
        total_factor=known.get("total_factor"),
        peaks_g=peaks_g,
        **cells,
    )
