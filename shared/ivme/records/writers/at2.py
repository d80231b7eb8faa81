"""PEER's AT2 layout."""

import re

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.records.formats.samples import check_time_step
from ivme.records.writers._names import one_line
from ivme_messages import msg

_BANNER = "PEER NGA STRONG MOTION DATABASE RECORD"
_PER_LINE = 5
_LONGEST_FIELD, _LONGEST_NOTE = 120, 3000


def write_at2(
    accel_g: ArrayLike,
    dt_s: float,
    *,
    event: str,
    station: str,
    component: str,
    date: str = "",
    note: str = "",
) -> bytes:
    """Return an AT2 file in the NGA-West2 layout, with eight significant digits and the exact time step.

    Commas separate the title's fields, so those in `event` and `component` are dropped, as PEER does.
    `note` follows the banner.
    """
    samples = np.asarray(accel_g, dtype=np.float64)
    if samples.ndim != 1 or samples.size < 2 or not np.isfinite(samples).all():
        raise InputError(msg("an AT2 file needs one row of at least 2 finite samples"))
    check_time_step(dt_s)
    fields = (event.replace(",", " "), *([date] if date else []), station, component.replace(",", " "))
    cells = [f" {value:14.7E}" for value in samples.tolist()]
    lines = [
        f"{_BANNER} ({_field(note, _LONGEST_NOTE)})" if note else _BANNER,
        ", ".join(map(_field, fields)),
        "ACCELERATION TIME SERIES IN UNITS OF G",
        f"NPTS={samples.size:7d}, DT= {np.format_float_positional(float(dt_s), min_digits=4):>7} SEC",
        *("".join(cells[start : start + _PER_LINE]) for start in range(0, len(cells), _PER_LINE)),
    ]
    return ("\n".join(lines) + "\n").encode()


def _field(text: str, longest: int = _LONGEST_FIELD) -> str:
    """Return text that no reader can take for another line of the header."""
    return re.sub(r"(?i)(N)(PTS)", r"\1-\2", one_line(text)[:longest].strip())
