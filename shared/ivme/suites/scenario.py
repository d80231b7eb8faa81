"""The earthquake and the ground that a suite's records should resemble."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from ivme.records.model import Metadata
from ivme.suites.motions import Motion

Window = tuple[float, float]

QUANTITIES = ("mw", "distance_km", "vs30_mps", "mechanism")
"""The most important first. A selection that cannot keep to all of them lets go of the last first."""
DISTANCES = ("rrup_km", "rjb_km", "rhypo_km", "repi_km")

_AROUND: dict[str, Callable[[float], Window]] = {
    "mw": lambda mw: (mw - 0.5, mw + 0.5),
    "distance_km": lambda km: (max(0.0, km / 2 - 10), 2 * km + 10),
    "vs30_mps": lambda vs30: (vs30 / 1.5, vs30 * 1.5),
}
# On these scales a step of 1 is about the reach of a window from its centre.
_SCALE: dict[str, Callable[[float], float]] = {
    "mw": lambda mw: mw / 0.5,
    "distance_km": lambda km: math.log2(km + 10),
    "vs30_mps": lambda vs30: math.log(max(vs30, 1), 1.5),
}
_JUST_OUTSIDE, _UNKNOWN = 0.5, 1.5


def around(quantity: str, value: float) -> Window:
    """Return the range that is taken to suit one value. No code gives it: it is Ivme's own."""
    low, high = _AROUND[quantity](value)
    return float(f"{low:.4g}"), float(f"{high:.4g}")


@dataclass(frozen=True)
class Comparison:
    """One quantity of a suite, beside the scenario."""

    quantity: str
    columns: tuple[str, ...]
    """The records' facts that gave it. A distance may be of several kinds."""
    least: float | None
    mean: float | None
    most: float | None
    outside: list[str]
    unknown: list[str]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """What is left out is free. With nothing at all, it only describes a suite."""

    windows: Mapping[str, Window] = field(default_factory=dict)
    values: Mapping[str, float] = field(default_factory=dict)
    """Those of the windows' centres that were given."""
    mechanisms: tuple[str, ...] = ()
    distance: str = "rrup_km"
    """The records' column to prefer. A record that lacks it gives another of `DISTANCES`."""

    @property
    def quantities(self) -> tuple[str, ...]:
        return tuple(q for q in QUANTITIES if q in self.windows or (q == "mechanism" and self.mechanisms))

    def departure(self, quantity: str, facts: Metadata) -> float | None:
        """Return 0 for a record that suits, more the farther it is, and None if its fact is unknown."""
        if quantity == "mechanism":
            own = str(facts.get("mechanism", ""))
            return None if not own else float(bool(self.mechanisms) and not _slips(own) & self._slips)
        if (column := self._column(quantity, facts)) is None:
            return None
        value, (low, high) = float(facts[column]), self.windows.get(quantity, (-math.inf, math.inf))
        if low <= value <= high:
            return 0.0
        return _JUST_OUTSIDE + abs(_SCALE[quantity](value) - _SCALE[quantity](min(max(value, low), high)))

    def penalty(self, facts: Metadata) -> float:
        departures = (self.departure(quantity, facts) for quantity in self.quantities)
        return sum(_UNKNOWN if each is None else each for each in departures)

    def compared(self, members: Sequence[Motion]) -> list[Comparison]:
        """Return a comparison for each of `QUANTITIES`."""
        found = []
        for quantity in QUANTITIES:
            departures = {member.name: self.departure(quantity, member.facts) for member in members}
            known = [(c, float(m.facts[c])) for m in members if (c := self._column(quantity, m.facts))]
            values = [value for _, value in known]
            found.append(
                Comparison(
                    quantity,
                    tuple(dict.fromkeys(column for column, _ in known)),
                    least=min(values, default=None),
                    mean=fmean(values) if values else None,
                    most=max(values, default=None),
                    outside=[name for name, departure in departures.items() if departure],
                    unknown=[name for name, departure in departures.items() if departure is None],
                )
            )
        return found

    @property
    def _slips(self) -> set[str]:
        return {slip for mechanism in self.mechanisms for slip in _slips(mechanism)}

    def _column(self, quantity: str, facts: Metadata) -> str | None:
        columns = (self.distance, *DISTANCES) if quantity == "distance_km" else (quantity,)
        return next((name for name in columns if isinstance(facts.get(name), float | int)), None)


def _slips(mechanism: str) -> set[str]:
    """An oblique fault counts with the dip-slip ones, as in PEER's ground-motion models."""
    return {mechanism.removesuffix(" oblique")}
