"""The spectra of PEER's `_SearchResults.csv`: sections under the table of records, with a column for each."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ivme.errors import InputError
from ivme.records.flatfiles._blocks import Block, Findings, ordinates
from ivme.records.flatfiles._labels import Options
from ivme.records.metadata.facts import Value
from ivme.records.metadata.ordinates import measure_named
from ivme.text.table import Row, Table, name_key, section_title
from ivme.units import one_g_in

_COLUMN = re.compile(r"rsn[ _-]?(\d{1,9})[ _](.{1,30})[ _]p ?sa[ _]?\(g\)", re.IGNORECASE | re.ASCII)
_STANDARD_DAMPING = 0.05


def report_blocks(
    table: Table, rsns: Sequence[Value | None], options: Options, found: Findings
) -> list[Block]:
    """Return the spectra as recorded. Those that the search used count only if it scaled no record."""
    if options.units is not None and one_g_in(options.units) != 1:
        raise InputError(f"the option units is {options.units}, but the table's spectra are in g")
    criteria = {name_key(row.cells[0]): row.cells[1] for row in table.titles if len(row.cells) > 1}
    ratio = float(table.numbers([criteria.get("dampingratio", "")])[0])
    stated = ratio if 0 <= ratio < 1 else None
    # Only at 5 % is it sure that the spectra as recorded have the search's damping.
    recorded = stated if stated == _STANDARD_DAMPING else options.damping

    blocks: list[Block] = []
    for title, rows in _sections(table.rest):
        as_recorded = title.startswith("unscaled")
        if not (as_recorded or title.startswith("scaled")):
            continue
        damping = recorded if as_recorded or stated is None else stated
        if not as_recorded and not _is_unscaled(table, criteria):
            found.warnings.append("the search scaled its spectra, so only those as recorded are read")
        elif damping is None:
            found.warnings.append("spectra of unstated damping are left out; the option damping supplies it")
        else:
            blocks += _blocks(table, rows, rsns, damping, found)
    if not blocks:
        found.warnings.append("the report has no spectra that can be used; it may be cut short")
    return blocks


def _is_unscaled(table: Table, criteria: dict[str, str]) -> bool:
    keys = list(map(name_key, table.columns))
    if "scalefactor" not in keys or name_key(criteria.get("scalingmethod", "")) != "noscaling":
        return False
    index = keys.index("scalefactor")
    return bool((table.numbers([row.cells[index] for row in table.rows]) == 1).all())


def _sections(rows: Sequence[Row]) -> Iterator[tuple[str, Sequence[Row]]]:
    starts = [index for index, row in enumerate(rows) if section_title(row.cells)]
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=False):
        if end - start > 2:
            yield name_key(rows[start].cells[0]), rows[start + 1 : end]


def _blocks(
    table: Table, section: Sequence[Row], rsns: Sequence[Value | None], damping: float, found: Findings
) -> Iterator[Block]:
    head, *rows = section
    if not name_key(head.cells[0]).startswith("period"):
        raise InputError(f"line {head.line} should name the spectra's columns, from 'Period (sec)' on")
    width = max(index for index, cell in enumerate(head.cells) if cell) + 1
    rows = [row for row in rows if any(row.cells[1:]) or row.cells[0][0].isdigit()]
    for row in rows:
        if any(row.cells[width:]) or (table.delimiter and len(row.cells) < width):
            raise InputError(
                f"line {row.line} does not have the {width} cells of its header, line {head.line}"
            )
    periods_s = table.numbers([row.cells[0] for row in rows])
    if not ((periods_s >= 0).all() and (np.diff(periods_s) > 0).all()):
        raise InputError(f"the periods under line {head.line} are not rising numbers")

    places = {rsn: index for index, rsn in enumerate(rsns)}
    by_measure = defaultdict(list)
    for index, name in enumerate(head.cells):
        if (column := _COLUMN.fullmatch(name)) is None:
            continue
        measure, place = measure_named(column[2]), places.get(int(column[1]))
        if measure is None:
            found.warnings.append(f"the {column[2]} spectra are left out: Ivme has no such measure")
        elif place is None:
            found.warnings.append(f"RSN {column[1]} has spectra but no row of metadata; it is left out")
        else:
            values, faults = ordinates(table, ["".join(row.cells[index : index + 1]) for row in rows])
            for at, fault in faults.items():
                found.faults.setdefault(place, f"column {name}, on line {rows[at].line}: {fault}")
            by_measure[measure].append((place, values))
    for measure, columns in by_measure.items():
        owners, spectra = zip(*columns, strict=True)
        yield Block(measure, damping, np.array(owners), periods_s, np.array(spectra))
