"""Spectra in a table's own rows: a column for each period, or a row for each period as Ivme writes them."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ivme.errors import InputError
from ivme.records.flatfiles._blocks import Block, Findings, ordinates
from ivme.records.flatfiles._labels import Labels
from ivme.records.metadata.columns import header_key
from ivme.records.metadata.ordinates import Ordinate
from ivme.text.headings import Vocabulary
from ivme.text.quantities import QUANTITIES
from ivme.text.table import Table
from ivme.units import FloatArray
from ivme_messages import msg

_VOCABULARY = Vocabulary(QUANTITIES["period_s"], QUANTITIES["sa_g"])
_OTHER_RESPONSES = ("sag", "psvms", "svms", "sdm", "rotd100angledeg")


def wide_blocks(table: Table, columns: dict[int, Ordinate], labels: Labels, found: Findings) -> list[Block]:
    """Read a table that has a column for each period."""
    by_measure: dict[str | None, dict[float, int]] = defaultdict(dict)
    for place, (index, ordinate) in enumerate(columns.items()):
        if by_measure[ordinate.measure].setdefault(ordinate.period_s, place) != place:
            raise InputError(
                msg(
                    "the column {name!r} repeats the period {period_s:g} s; keep one",
                    name=table.columns[index],
                    period_s=ordinate.period_s,
                )
            )
    if any(ordinate.bare for ordinate in columns.values()):
        found.warnings.append(msg("the columns that are named by a number are taken as periods in seconds"))
    periods_s = np.array([ordinate.period_s for ordinate in columns.values()])
    values = np.column_stack([_column(table, index, found) for index in columns])
    psa_g = values / labels.one_g([ordinate.unit for ordinate in columns.values()], periods_s, values)

    dampings, blocks = labels.dampings(), []
    for measure, places in by_measure.items():
        measures = [measure] * len(dampings) if measure else labels.measures()
        chosen = list(places.values())
        for (name, damping), rows in _groups(measures, dampings).items():
            blocks.append(
                Block(name, damping, np.array(rows), periods_s[chosen], psa_g[np.ix_(rows, chosen)])
            )
    return blocks


def long_blocks(table: Table, header: list[str], labels: Labels, found: Findings) -> list[Block]:
    """Read a table that has a column of periods and one of ordinates, and blank those in `header`."""
    keys = list(map(header_key, header))
    matches = [(match, index) for index, match in enumerate(map(_VOCABULARY.match, header)) if match]
    found_at = {
        match.quantity.name: (index, match.heading.unit)
        for match, index in sorted(matches, key=lambda each: (each[0].rank, each[1]), reverse=True)
        # A bare `T` may be anything.
        if match.usable and match.heading.meanings != {"t"}
    }
    if len(found_at) < 2:
        return []
    (period, _), (value, unit) = found_at["period_s"], found_at["sa_g"]
    if "angledeg" in keys:
        raise InputError(
            msg("the table has spectra by angle; a flatfile has them by measure, as spectra.csv does")
        )
    for index, key in enumerate(keys):
        if index in (period, value) or key in _OTHER_RESPONSES:
            header[index] = ""
    periods_s, values = (_column(table, index, found)[:, None] for index in (period, value))
    for row in np.flatnonzero(np.isnan(periods_s)).tolist():
        found.faults.setdefault(row, msg("it has no period"))
    psa_g = values / labels.one_g([unit], np.array([math.inf]), values)
    return [
        Block(measure, damping, np.array(rows), periods_s[rows], psa_g[rows])
        for (measure, damping), rows in _groups(labels.measures(), labels.dampings()).items()
    ]


def _column(table: Table, index: int, found: Findings) -> FloatArray:
    values, faults = ordinates(table, [row.cells[index] for row in table.rows])
    for row, fault in faults.items():
        found.faults.setdefault(row, msg("column {name}: {fault}", name=table.columns[index], fault=fault))
    return values


def _groups(
    measures: Sequence[str | None], dampings: Sequence[float | None]
) -> dict[tuple[str, float], list[int]]:
    groups = defaultdict(list)
    for row, (measure, damping) in enumerate(zip(measures, dampings, strict=True)):
        if measure is not None and damping is not None:
            groups[measure, damping].append(row)
    return groups
