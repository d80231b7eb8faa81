"""What the rules and the selection know of records: their spectra, and a few facts."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ivme.errors import InputError
from ivme.records.model import Metadata
from ivme.suites.durations import Bracket
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Motion:
    """What takes one scale factor: a pair, or one component of a record. NaN stands for unknown."""

    record: str
    measure: str
    """What its spectrum is: `h1` or `h2` for a component; `srss`, `rotd100`, ... for a pair."""
    event: str | None = None
    pga_g: float = math.nan
    """Of that measure."""
    usable_s: float = math.nan
    """The longest period that the record's filter leaves whole."""
    significant_s: float = math.nan
    """From 5 % to 95 % of the Arias intensity; of a pair, the shorter."""
    brackets: tuple[Bracket, ...] = ()
    """One for each component."""
    dt_s: float = math.nan
    stand_ins: tuple[Message, ...] = ()
    """What its spectrum is made from, unless it is the wanted measure computed from the waveforms."""
    turned: bool = False
    """Whether h2, rather than h1, acts along the building's X axis."""
    original: str | None = None
    """The first record of the library that is the same recording."""
    event_doubt: str = ""
    recording_doubt: str = ""
    """Why `event`, or `original`, is only presumed to be shared with another record."""
    matched: bool = False
    not_recorded: str = ""
    """`artificial`, `simulated` or `yes`; empty for a recording."""
    applied: tuple[float, ...] = (1.0,)
    """What each of its components has been multiplied by already, since it was recorded."""
    facts: Metadata = field(default_factory=dict)
    doubts: tuple[str, ...] = ()
    """Those of `ivme.suites.rules.soundness` that hold for it."""
    table_step: float = 0.0
    """How far apart, in ln T, the periods of its tabulated spectrum are."""
    estimated: bool = False
    """Whether its spectrum is made from one of another measure."""

    def total(self, factor: float) -> float:
        """Return the factor from the motion as recorded; of components that differ, the greater."""
        return factor * max(self.applied)

    @property
    def recording(self) -> str:
        """Equal for a record's components, and for its copies and versions."""
        return self.original or self.record

    @property
    def name(self) -> str:
        return f"{self.record} {self.measure}" if self.measure in ("h1", "h2") else self.record

    def bracketed_s(self, factor: float, threshold_g: float) -> float:
        """Return the scaled record's bracketed duration; of a pair, the shorter."""
        return min((each.duration_at(factor, threshold_g) for each in self.brackets), default=math.nan)


@dataclass(frozen=True, eq=False)
class Motions:
    """Spectra at common periods, before the factors of the job in hand."""

    members: tuple[Motion, ...]
    period_s: FloatArray
    """Rising, and above 0."""
    psa_g: FloatArray
    """[member, period]."""
    components_g: FloatArray | None = None
    """[member, h1 or h2, period], for the rules that need them."""

    def __len__(self) -> int:
        return len(self.members)

    @property
    def stand_in(self) -> Message:
        return joined("; ", dict.fromkeys(note for member in self.members for note in member.stand_ins))

    def take(self, rows: Iterable[int]) -> Self:
        chosen = list(rows)
        return replace(
            self,
            members=tuple(self.members[row] for row in chosen),
            psa_g=self.psa_g[chosen],
            components_g=None if self.components_g is None else self.components_g[chosen],
        )

    def at(self, period_s: FloatArray) -> Self:
        """Return the spectra at other periods, by interpolation."""
        parts = self.components_g
        return replace(
            self,
            period_s=period_s,
            psa_g=interpolated(self.period_s, self.psa_g, period_s),
            components_g=None if parts is None else interpolated(self.period_s, parts, period_s),
        )

    def merged(self, other: "Motions") -> Self:
        """Return the spectra at the periods of both. The members must be the same."""
        period_s, places = np.unique(np.concatenate([self.period_s, other.period_s]), return_index=True)
        parts = None
        if self.components_g is not None and other.components_g is not None:
            parts = np.concatenate([self.components_g, other.components_g], axis=-1)[..., places]
        psa_g = np.hstack([self.psa_g, other.psa_g])[:, places]
        return replace(self, period_s=period_s, psa_g=psa_g, components_g=parts)

    def turned(self, turns: Iterable[bool]) -> Self:
        """Return the pairs with h2 along X where `turns` says so, and h1 elsewhere."""
        pairs = zip(self.members, turns, strict=True)
        return replace(self, members=tuple(replace(member, turned=bool(turn)) for member, turn in pairs))

    def mean_g(self, factors: FloatArray) -> FloatArray:
        mean_g: FloatArray = (factors[:, None] * self.psa_g).mean(axis=0)
        return mean_g


def interpolated(period_s: FloatArray, psa_g: FloatArray, at_s: FloatArray) -> FloatArray:
    """Return spectra [..., period] at other periods, straight between points on log-log axes."""
    if ((at_s < period_s[0] * (1 - 1e-9)) | (at_s > period_s[-1] * (1 + 1e-9))).any():
        raise InputError(
            msg(
                "the tabulated spectra run from {first:g} to {last:g} s and are never extrapolated, but are "
                "needed from {low:g} to {high:g} s",
                first=period_s[0],
                last=period_s[-1],
                low=at_s.min(),
                high=at_s.max(),
            )
        )
    place = np.interp(np.log(at_s), np.log(period_s), np.arange(period_s.size))
    below, above = psa_g[..., np.floor(place).astype(int)], psa_g[..., np.ceil(place).astype(int)]
    values: FloatArray = below * (above / below) ** (place % 1)
    return values
