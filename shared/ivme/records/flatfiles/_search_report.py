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
from ivme_messages import msg

_COLUMN = re.compile(r"rsn[ _-]?(\d{1,9})[ _](.{1,30})[ _]p ?sa[ _]?\(g\)", re.IGNORECASE | re.ASCII)
_STANDARD_DAMPING = 0.05


def report_blocks(
    table: Table, rsns: Sequence[Value | None], options: Options, found: Findings
) -> list[Block]:
    """Return the spectra as recorded. Those that the search used count only if it scaled no record."""
    if options.units is not None and one_g_in(options.units) != 1:
        raise InputError(
            msg("the option units is {units}, but the table's spectra are in g", units=options.units)
        )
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
            found.warnings.append(msg("the search scaled its spectra, so only those as recorded are read"))
        elif damping is None:
            found.warnings.append(
                msg("spectra of unstated damping are left out; the option damping supplies it")
            )
        else:
            blocks += _blocks(table, rows, rsns, damping, found)
    if not blocks:
        found.warnings.append(msg("the report has no spectra that can be used; it may be cut short"))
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
        raise InputError(
            msg("line {line} should name the spectra's columns, from 'Period (sec)' on", line=head.line)
        )
    width = max(index for index, cell in enumerate(head.cells) if cell) + 1
    rows = [row for row in rows if any(row.cells[1:]) or row.cells[0][0].isdigit()]
    for row in rows:
        if any(row.cells[width:]) or (table.delimiter and len(row.cells) < width):
            raise InputError(
                msg(
                    "line {line} does not have the {width} cells of its header, line {header_line}",
                    line=row.line,
                    width=width,
                    header_line=head.line,
                )
            )
    periods_s = table.numbers([row.cells[0] for row in rows])
    if not ((periods_s >= 0).all() and (np.diff(periods_s) > 0).all()):
        raise InputError(msg("the periods under line {line} are not rising numbers", line=head.line))

    places = {rsn: index for index, rsn in enumerate(rsns)}
    by_measure = defaultdict(list)
    for index, name in enumerate(head.cells):
        if (column := _COLUMN.fullmatch(name)) is None:
            continue
        measure, place = measure_named(column[2]), places.get(int(column[1]))
        if measure is None:
            found.warnings.append(
                msg("the {measure} spectra are left out: Ivme has no such measure", measure=column[2])
            )
        elif place is None:
            found.warnings.append(
                msg("RSN {rsn} has spectra but no row of metadata; it is left out", rsn=column[1])
            )
        else:
            values, faults = ordinates(table, ["".join(row.cells[index : index + 1]) for row in rows])
            for at, fault in faults.items():
                found.faults.setdefault(
                    place,
                    msg("column {name}, on line {line}: {fault}", name=name, line=rows[at].line, fault=fault),
                )
            by_measure[measure].append((place, values))
    for measure, columns in by_measure.items():
        owners, spectra = zip(*columns, strict=True)
        yield Block(measure, damping, np.array(owners), periods_s, np.array(spectra))
