"""Rows to records: a record may have a row for each measure, damping ratio or period."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ivme.errors import InputError
from ivme.records.flatfiles._blocks import Block, Findings
from ivme.records.flatfiles.model import Spectra
from ivme.records.metadata.facts import Facts, Value
from ivme.records.metadata.ordinates import MEASURES
from ivme.records.naming.filenames import parse_file_name
from ivme_messages import msg

_MAX_ORDINATES = 30_000_000
_MAX_SETS = 1000


def row_ids(facts: Facts) -> list[str | None]:
    """Return each row's id: from its RSN, its record id, its file's name, or its event and station."""
    ids: list[str | None] = []
    names = ("rsn", "record", "file_h1", "file", "event", "station")
    for rsn, record, file_h1, file, event, station in zip(*map(facts.get, names), strict=True):
        if rsn is not None or record is not None:
            ids.append(str(record) if rsn is None else f"RSN{rsn}")
        elif path := file_h1 or file:
            name = parse_file_name(str(path))
            stem = name.recording if file_h1 and name.recording else name.stem
            ids.append("/".join(filter(None, (name.folder, stem))) if name.rsn is None else f"RSN{name.rsn}")
        else:
            ids.append("_".join(f"{event} {station}".split()) if event and station else None)
    return ids


def rows_by_record(
    ids: Sequence[str | None], lines: Sequence[int], facts: Facts, blocks: Sequence[Block], found: Findings
) -> list[list[int]]:
    """Return the rows of each sound record. A repeated row is left out, and so is a record with a bad row."""
    groups: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(ids):
        if name is None:
            found.faults.setdefault(row, msg("it has no RSN, record id, file name, or event and station"))
        else:
            groups[name.casefold()].append(row)
    contents = _contents(blocks, {row for rows in groups.values() if len(rows) > 1 for row in rows})

    records = []
    for rows in groups.values():
        bad = next((row for row in rows if row in found.faults), None)
        fault = (
            None
            if bad is None
            else msg("its record, {record}, has a fault on line {line}", record=ids[bad], line=lines[bad])
        )
        firsts: dict[object, int] = {}
        for row in rows if len(rows) > 1 and not fault else ():
            place, values = contents.get(row, ((), b""))
            first = firsts.setdefault(place, row)
            if first != row:
                same = all(column[first] == column[row] for column in facts.columns.values())
                if same and values == contents.get(first, ((), b""))[1]:
                    found.faults[row] = msg("a duplicate of line {line}", line=lines[first])
                else:
                    fault = msg(
                        "lines {first} and {second} are both for {record} and disagree; keep one",
                        first=lines[first],
                        second=lines[row],
                        record=ids[row],
                    )
        if fault:
            found.faults |= {row: fault for row in rows if row not in found.faults}
        else:
            records.append([row for row in rows if row not in found.faults])
    return records


def _contents(blocks: Sequence[Block], wanted: set[int]) -> dict[int, tuple[tuple[object, ...], bytes]]:
    """Return which ordinates each wanted row gives, and their values."""
    contents: dict[int, tuple[tuple[object, ...], bytes]] = {}
    for block in blocks if wanted else ():
        for index, row in enumerate(block.rows.tolist()):
            if row in wanted:
                period_s = float(block.periods_s[index, 0]) if block.periods_s.ndim == 2 else None
                place, values = contents.get(row, ((), b""))
                contents[row] = (
                    (*place, block.measure, block.damping, period_s),
                    values + block.psa_g[index].tobytes(),
                )
    return contents


def record_column(
    column: Sequence[Value | None], records: Sequence[Sequence[int]]
) -> tuple[Value | None, ...]:
    """Return each record's value: missing where its rows disagree, as on the PGA of two components."""
    return tuple(column[rows[0]] if len(rows) == 1 else _agreed(column, rows) for rows in records)


def _agreed(column: Sequence[Value | None], rows: Sequence[int]) -> Value | None:
    values = {column[row] for row in rows} - {None}
    return values.pop() if len(values) == 1 else None


def record_spectra(blocks: Sequence[Block], records: Sequence[Sequence[int]], size: int) -> list[Spectra]:
    """Return the spectra by measure and damping, from a table of `size` rows."""
    owners = np.full(size, -1)
    for index, rows in enumerate(records):
        owners[rows] = index
    sets: dict[tuple[str, float], list[Block]] = defaultdict(list)
    for block in blocks:
        sets[block.measure, block.damping].append(block)
    spectra, room = {}, _MAX_ORDINATES
    for (measure, damping), parts in sets.items():
        who, periods_s, values_g = map(
            np.concatenate, zip(*(_flat(part, owners) for part in parts), strict=True)
        )
        grid_s = np.unique(periods_s)
        room -= len(records) * grid_s.size
        if room < 0 or len(sets) > _MAX_SETS:
            raise InputError(
                msg("the records share too few periods and damping ratios to be held as one table")
            )
        psa_g = np.full((len(records), grid_s.size), np.nan)
        places = who, np.searchsorted(grid_s, periods_s)
        psa_g[places] = values_g
        if not np.allclose(psa_g[places], values_g, rtol=1e-3, atol=0):
            raise InputError(
                msg("the table gives two different {measure} spectra for one record", measure=measure)
            )
        if grid_s.size:
            spectra[measure, damping] = Spectra(measure, damping, grid_s, psa_g)
    for pair in list(_of_pairs(spectra)):
        spectra.setdefault((pair.measure, pair.damping), pair)
    return sorted(spectra.values(), key=lambda each: (each.damping, MEASURES.index(each.measure)))


def _flat(block: Block, owners: NDArray[np.int_]) -> tuple[NDArray[np.generic], ...]:
    """Return the record, period and value of each ordinate that is there."""
    who, periods_s, psa_g = np.broadcast_arrays(owners[block.rows][:, None], block.periods_s, block.psa_g)
    present = (who >= 0) & (psa_g > 0)
    return who[present], periods_s[present], psa_g[present]


def _of_pairs(spectra: dict[tuple[str, float], Spectra]) -> Iterator[Spectra]:
    """Yield the measures that two horizontals' spectra determine. RotD needs the waveforms."""
    for (measure, damping), first in spectra.items():
        if measure == "h1" and (second := spectra.get(("h2", damping))):
            periods_s, one, other = np.intersect1d(first.periods_s, second.periods_s, return_indices=True)
            h1_g, h2_g = first.psa_g[:, one], second.psa_g[:, other]
            if periods_s.size:
                yield Spectra("geomean", damping, periods_s, np.sqrt(h1_g) * np.sqrt(h2_g))
                yield Spectra("srss", damping, periods_s, np.hypot(h1_g, h2_g))
