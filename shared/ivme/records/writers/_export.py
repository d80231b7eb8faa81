"""A record on its way out: scaled, in the chosen unit, and described."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Self

import numpy as np

from ivme.errors import InputError
from ivme.records.formats.lineage import Lineage
from ivme.records.formats.samples import check_time_step
from ivme.records.model import Component, Header, Record
from ivme.records.origins import factors_of, marks
from ivme.records.writers._names import file_stem, one_line
from ivme.units import FloatArray, one_g_in
from ivme_messages import msg

Fact = tuple[str, str | float | int]

_UNITS = {one_g_in(unit): unit for unit in ("g", "mg", "%g", "m/s2", "cm/s2", "mm/s2", "in/s2", "ft/s2")}


# A record is often written in several formats in a row, and its digits are most of the work.
@lru_cache(3)
def _numbers(samples: bytes) -> Sequence[str]:
    return tuple(map(repr, np.frombuffer(samples).tolist()))


@lru_cache(3)
def _times(dt_s: float, count: int) -> Sequence[str]:
    step = Decimal(repr(dt_s))
    return tuple(f"{step * index:f}" for index in range(count))


@dataclass(frozen=True, eq=False)
class Export:
    """What every layout writes."""

    record: Record[Component]
    unit: str
    scale_factor: float
    dt_s: float
    samples: dict[str, FloatArray]
    """By role, scaled and in `unit`."""

    @classmethod
    def of(cls, record: Record[Component], units: str, scale_factor: float) -> Self:
        one_g = one_g_in(units)
        if not 0 < scale_factor < math.inf:
            raise InputError(
                msg("scale_factor must be greater than 0, not {scale_factor:g}", scale_factor=scale_factor)
            )
        steps = {part.header.dt_s for part in record.components.values()}
        if len(steps) != 1:
            raise InputError(msg("{record} must have components, all with one time step", record=record.id))
        dt_s = float(steps.pop())
        check_time_step(dt_s)
        with np.errstate(over="ignore", invalid="ignore"):
            samples = {role: part.accel_g * scale_factor * one_g for role, part in record.components.items()}
        if not all(values.size >= 2 and np.isfinite(values).all() for values in samples.values()):
            raise InputError(
                msg(
                    "each component of {record} needs at least 2 samples, all finite once scaled",
                    record=record.id,
                )
            )
        return cls(record, _UNITS.get(one_g, one_line(units)), float(scale_factor), dt_s, samples)

    def lineage(self, role: str) -> Lineage:
        return Lineage.of(self.record, role, self.scale_factor)

    def name(self, ending: str, *, ascii_only: bool = False) -> str:
        """Return the name of one of the record's files."""
        return file_stem(self.record.id, ascii_only=ascii_only) + ending

    def times(self, count: int, first_step: int = 0) -> Sequence[str]:
        """Return the times in seconds, each an exact multiple of the time step as it is written."""
        return _times(self.dt_s, count + 1)[first_step : first_step + count]

    def numbers(self, role: str) -> Sequence[str]:
        """Return a component's samples, in the shortest digits that give each back."""
        return _numbers(self.samples[role].astype(np.float64).tobytes())

    def facts(self, layout: str) -> Iterator[Fact]:
        """Yield all that a file of bare numbers cannot say."""
        yield from (("record", self.record.id), ("layout", layout), ("unit", self.unit))
        yield from (("dt_s", self.dt_s), ("scale_factor_applied", self.scale_factor))
        pasts = {role: self.lineage(role) for role in self.samples}
        if len(totals := {past.total_factor for past in pasts.values()}) == 1:
            yield "total_factor", totals.pop()
        yield from marks(next(iter(pasts.values())).facts).items()
        for role, part in self.record.components.items():
            yield from (
                (f"{role}_{name}", value) for name, value in _component_facts(part.header, pasts[role])
            )
        rescaled = any(factors_of(part.header) for part in self.record.components.values())
        whose = "record before this factor" if rescaled else "unscaled record"
        yield from ((f"{whose}: {name}", value) for name, value in self.record.metadata.items())
        yield from (("warning", warning) for warning in self.record.warnings)


def _component_facts(header: Header, past: Lineage) -> Iterator[Fact]:
    yield from (("component", header.name), ("npts", header.npts), ("source", header.file))
    yield from (("scaled_pga_g", past.pga_g or 0.0), ("total_factor", past.total_factor))
    if len(past.factors) > 1:
        yield "factors", past.steps
    yield "origin", past.origin or ""
    yield from past.doubts().items()
    for name in ("azimuth_deg", "highpass_hz", "lowpass_hz"):
        if (value := getattr(header, name)) is not None:
            yield name, value
    if header.corrected is not None:
        yield "corrected", "yes" if header.corrected else "no"
    yield from (("processing", step) for step in past.history)
