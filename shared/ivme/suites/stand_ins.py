"""The measure that is wanted, from those that a flatfile tabulates."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ivme.findings import EMPTY
from ivme.suites.motions import Motion
from ivme.targets.interpolation import tabulated
from ivme.targets.max_direction import to_maximum_direction
from ivme.units import FloatArray
from ivme_messages import Message, msg, verbatim

# The worst that `benchmarks/flatfile_margin.py` finds for suites of 11 from half of the 161 PEER pairs.
_STAND_IN_ERROR = {"srss": 0.006, "geomean": 0.153, "rotd100": 0.06, "component": 0.076}
_DIP_PER_STEP = 0.396
_MOST_MARGIN = 1.3
"""The fit says nothing of tables so coarse that they would ask for more."""

_SAID = {"geomean": msg("the geometric mean"), "rotd50": verbatim("RotD50")}


@dataclass(frozen=True)
class Recipe:
    """How one spectrum is made."""

    measure: str
    sources: tuple[str, ...]
    note: Message = EMPTY
    """Empty if the result is the wanted measure itself."""

    def made(self, spectra_g: Mapping[str, FloatArray], period_s: FloatArray) -> FloatArray:
        first, last = spectra_g[self.sources[0]], spectra_g[self.sources[-1]]
        if len(self.sources) == 2:
            return np.hypot(first, last) if self.measure == "srss" else np.sqrt(first * last)
        if self.note and self.measure == "srss":
            return math.sqrt(2) * first
        if self.note and self.measure == "rotd100":
            ratios = to_maximum_direction(tabulated([0, 1000], [1, 1]), "shahi_baker_2014")
            return first * ratios.sa_g(period_s)
        return first


def recipes(wanted: str, held: Collection[str]) -> list[Recipe]:
    """Return the best way to the wanted measure, if there is one. `component` may give h1 and h2."""
    own = [name for name in (("h1", "h2") if wanted == "component" else (wanted,)) if name in held]
    if own:
        return [Recipe(name, (name,)) for name in own]
    if wanted in ("srss", "geomean") and "h1" in held and "h2" in held:
        return [Recipe(wanted, ("h1", "h2"))]
    for source, said in _SAID.items():
        notes = {
            "component": msg("{measure} stands in for a single component", measure=said),
            "srss": msg("√2 × {measure} stands in for the SRSS", measure=said),
            "geomean": msg("{measure} stands in for the geometric mean", measure=said),
            "rotd50": msg("{measure} stands in for RotD50", measure=said),
            "rotd100": msg(
                "{measure} × the ratios of Shahi and Baker (2014) stands in for RotD100", measure=said
            ),
        }
        if source in held and wanted in notes:
            return [Recipe(source if wanted == "component" else wanted, (source,), notes[wanted])]
    return []


def table_step(known_s: FloatArray, period_s: FloatArray) -> float:
    """Return the width in ln T of a table's intervals, averaged over the periods that are asked for."""
    edges = np.log(known_s[known_s > 0])
    if edges.size < 2 or not period_s.size:
        return 0.0
    at = np.linspace(math.log(period_s.min()), math.log(period_s.max()), 200)
    return float(np.diff(edges)[np.clip(np.searchsorted(edges, at) - 1, 0, edges.size - 2)].mean())


def margin(members: Sequence[Motion], measure: str, count: int) -> float:
    """Return the factor over the floor at which most suites of these spectra hold on their waveforms.

    It covers the stand-in's error and the dips between a table's periods. Both average out over a suite.
    """
    tabulated = [member for member in members if member.stand_ins]
    if not tabulated:
        return 1.0
    own = (
        _STAND_IN_ERROR.get(measure, max(_STAND_IN_ERROR.values()))
        if any(member.estimated for member in tabulated)
        else 0.0
    )
    dips = _DIP_PER_STEP * float(np.median([member.table_step for member in tabulated]))
    wanted = math.ceil(100 * (1 + (own + dips) * math.sqrt(max(1, 11 / count))) - 1e-9) / 100
    return min(wanted, _MOST_MARGIN)
