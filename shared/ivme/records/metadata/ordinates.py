"""Header cells that name a spectral ordinate: `T0.200S`, `SA(0.2)`, `rotD50_T0_200`, `PSA 0,2 s (cm/s2)`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ivme.records.metadata.dialects import ESM, Dialect
from ivme.text.headings import fold, meanings

MEASURES = ("h1", "h2", "v", "geomean", "srss", "rotd00", "rotd50", "rotd100")
_ESM_AXES = {"u": "h1", "v": "h2", "w": "v"}

_LONGEST_PERIOD_S = 50
_LONGEST_NAME = 60
_MEASURE = r"rot ?d ?\d{1,3}|geo(?:metric)?[ _]?mean|gm|srss|h[12]|vertical|dusey|[uvw]"
_UNIT = r"[%m]?g|gal|(?:[cm]?m|in|ft)[/_]s(?:ec|n)?(?:\^?2|/s(?:ec)?)"
_ORDINATE = re.compile(
    rf"(?:(?P<before>{_MEASURE})[ _]*)?(?P<sa>p?sae?)?[ _]*(?:(?P<within>{_MEASURE})[ _]+)?"
    r"[(\[]? ?(?P<t>t)?[ _=]*(?P<whole>\d{1,3})(?:(?P<mark>[.,_ p])(?P<decimals>\d+))? ?(?:s|sec|sn)? ?[)\]]?"
    rf"(?:[ _]+(?P<after>{_MEASURE}))?(?:[ _]*[(\[]?(?P<unit>{_UNIT})[)\]]?)?",
    re.ASCII,
)


@dataclass(frozen=True)
class Ordinate:
    """What a header cell says of its column."""

    period_s: float
    measure: str | None
    unit: str | None
    bare: bool
    """Whether the cell is only a number, with nothing to say that it is a period."""


def measure_named(text: str) -> str | None:
    """Return Ivme's name for `RotD50`, `Horizontal-1` or `geometric mean`."""
    said = {"v" if each == "vertical" else each for each in meanings(text)} - {"component"}
    return said.pop() if len(said) == 1 and said <= set(MEASURES) else None


def spectral_columns(header: Sequence[str], dialect: Dialect) -> dict[int, Ordinate]:
    """Return the columns of spectral acceleration, by their places.

    `T0` and `T5_95` are not among them, and `T1` only beside such as `T0.5`: these have other uses.
    """
    ordinates, sure = {}, False
    for index, cell in enumerate(header):
        name = " ".join(fold(cell).split())
        found = _ORDINATE.fullmatch(name) if len(name) <= _LONGEST_NAME else None
        if found is None:
            continue
        period_s = float(f"{found['whole']}.{found['decimals'] or 0}")
        clear = bool(found["sa"] or found["mark"])
        if period_s > _LONGEST_PERIOD_S or not (clear or period_s or not found["t"]):
            continue
        parted = found["mark"] in ("_", " ")
        if parted and not found["sa"] and len(found["decimals"]) != 3:
            continue
        label = found["before"] or found["within"] or found["after"]
        measure = label and ((_ESM_AXES.get(label) if dialect is ESM else None) or measure_named(label))
        # Outside ESM's layout, a `V_` may be its second horizontal or a vertical.
        if label and (not measure or (label == "v" and dialect is not ESM and parted)):
            continue
        unit = found["unit"] and found["unit"].replace("_", "/").replace("/sn", "/s")
        ordinates[index] = Ordinate(period_s, measure, unit, bare=not (found["sa"] or found["t"]))
        sure |= clear
    return ordinates if sure else {}
