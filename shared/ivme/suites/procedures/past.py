"""What a suite's table that Ivme wrote tells of exported files that have lost their description."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from ivme.errors import InputError
from ivme.records.model import Header
from ivme.records.origins import marks
from ivme.suites.suite_file import Listed
from ivme.text.ranges import readings
from ivme.text.table import read_table

SAME = 0.005
"""Factors or peaks that differ by less than this are one."""


@dataclass(frozen=True)
class Written(Listed):
    """A row with its cells, by the headings that Ivme gives them."""

    cells: Mapping[str, str] = field(default_factory=dict, hash=False)


def with_cells(rows: list[Listed], data: bytes) -> list[Listed]:
    """Give the rows their other cells, if the table has Ivme's own headings."""
    try:
        table = read_table(data, is_column=lambda name: name in ("record", "scale_factor", "total_factor"))
    except InputError:
        return rows
    lines = [dict(zip(table.columns, line.cells, strict=False)) for line in table.rows]
    cells = {(line.get("record"), line.get("measure", "")): line for line in lines}
    return [Written(**vars(row), cells=cells.get((row.record, row.component), {})) for row in rows]


def listed_marks(row: Listed) -> dict[str, str]:
    return marks(row.cells) if isinstance(row, Written) else {}


def written_total(row: Listed, headers: Mapping[str, Header]) -> float | None:
    """Return the row's total factor, if its peaks show that these are the files written with the table."""
    if peaks := [(headers[role].pga_g, g) for role, g in row.peaks_g.items() if role in headers]:
        return row.total_factor if all(math.isclose(*each, rel_tol=SAME) for each in peaks) else None
    if not isinstance(row, Written) or not (total := row.total_factor or row.scale_factor):
        return None
    # Release 0.1.0 gave only the measure's peak. A flatfile's is an estimate, and the files that a table was
    # made from are not those that were written with it.
    sources = {PurePosixPath(row.cells.get(f"file_{role}", "")).name for role in ("h1", "h2")}
    if not any(sources) or any(PurePosixPath(header.file).name in sources for header in headers.values()):
        return None
    low, high = _peak_bounds(row.component, headers)
    for peak_g in readings(row.cells.get("scaled_pga_g", "")):
        written, source = (low * (1 - SAME) <= g <= high * (1 + SAME) for g in (peak_g, peak_g / total))
        if written and not source:
            return total
    return None


def _peak_bounds(measure: str, headers: Mapping[str, Header]) -> tuple[float, float]:
    """Return the least and the most that a measure's peak can be, given those of the components."""
    if measure in headers:
        return headers[measure].pga_g, headers[measure].pga_g
    if not {"h1", "h2"} <= headers.keys():
        return math.nan, math.nan
    one, other = headers["h1"].pga_g, headers["h2"].pga_g
    srss, geomean = math.hypot(one, other), math.sqrt(one * other)
    return {
        "srss": (srss, srss),
        "geomean": (geomean, geomean),
        "rotd50": (max(one, other) / math.sqrt(2), srss),
        "rotd100": (max(one, other), srss),
    }.get(measure, (math.nan, math.nan))
