"""Spectral values as a table gives them, before they are sorted into records."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ivme.errors import InputError
from ivme.records.metadata.facts import is_missing
from ivme.text.table import Table
from ivme.units import FloatArray
from ivme_messages import Message, msg, reason

_IMPOSSIBLE = 1e12


@dataclass(frozen=True, eq=False)
class Block:
    """Ordinates of one measure and damping ratio, from some of the table's rows."""

    measure: str
    damping: float
    rows: NDArray[np.intp]
    periods_s: FloatArray
    """[period] if the rows share them, else [row, 1]."""
    psa_g: FloatArray
    """[row, period]."""


@dataclass(eq=False)
class Findings:
    """What is wrong or doubtful. Rows go by their index in the table."""

    faults: dict[int, Message] = field(default_factory=dict)
    doubts: dict[int, Message] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)


def ordinates(table: Table, cells: Sequence[str]) -> tuple[FloatArray, dict[int, Message]]:
    """Return the cells' values, with NaN for those missing or bad, and what is wrong with the bad ones."""
    values, faults = table.numbers(cells), {}
    values[values == -999] = math.nan
    for index in np.flatnonzero(values < 0).tolist():
        faults[index] = msg("{cell} is below 0; write -999 or nothing for a missing value", cell=cells[index])
    for index in np.flatnonzero(values > _IMPOSSIBLE).tolist():
        faults[index] = msg("{cell} is too large, in any unit", cell=cells[index])
    for index in np.flatnonzero(np.isnan(values)).tolist():
        if not is_missing(cells[index]):
            try:
                if table.number(cells[index]) is None:
                    faults[index] = msg("{cell!r} is not a number", cell=cells[index][:40])
            except InputError as error:
                faults[index] = reason(error)
    values[list(faults)] = math.nan
    return values, faults
