"""What every ground-motion model declares, and how it is evaluated at any period."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.hazard.gmpe.scenario import PREDICTORS, Floats, Scenario, checked
from ivme_messages import msg

PGA_PERIOD_S = 0.01
"""Up to this period, spectral acceleration is taken as PGA."""

MEASURES = {
    "geomean": msg("the geometric mean"),
    "gmroti50": "GMRotI50",
    "rotd50": "RotD50",
    "larger": msg("the larger horizontal"),
    "rotd100": "RotD100",
}
MEAN_MEASURES = ("geomean", "gmroti50", "rotd50")
"""These are within a few per cent of each other, and the rest well above them."""

Equation = Callable[[Floats, Mapping[str, Floats]], Floats]
"""From periods (0, or within the model's) and the model's predictors by name, each of one length, to an array
[4, period, scenario] of ln median in g, and the total, between-event and within-event standard deviations."""


@dataclass(frozen=True, eq=False)
class Prediction:
    """Arrays [period, *scenario's shape]. The standard deviations are of the natural logarithm."""

    ln_median_g: Floats
    sigma: Floats
    tau: Floats
    """Between events. NaN if the model gives only the total."""
    phi: Floats
    """Within an event. NaN if the model gives only the total."""


@dataclass(frozen=True, kw_only=True, eq=False)
class GroundMotionModel:
    """A model of PGA (period 0) and 5 %-damped pseudo-spectral acceleration."""

    name: str
    citation: str
    predictors: tuple[str, ...]
    """The fields of `Scenario` that it reads. No other changes its result."""
    period_range_s: tuple[float, float]
    """Its first and last period, besides PGA."""
    equation: Equation
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """By predictor, the values that it was made for."""
    measure: str = "geomean"
    """Its horizontal measure: one of `MEASURES`."""
    collapsible: bool = False
    """Whether a hazard curve may replace close ruptures by a few. For that it must be smooth in distance, and
    depend on Rx only over the hanging wall of a dipping rupture. Otherwise every rupture is summed."""
    verified: bool = False
    """Whether it is tested against values from an independent program."""
    aliases: tuple[str, ...] = ()
    """Other names, such as that of OpenQuake's class."""
    version: str = "1"
    """`find_model` adds a digest of the model's files, so this belongs in the key of any stored result."""

    def __post_init__(self) -> None:
        unknown = [name for name in (*self.predictors, *self.ranges) if name not in PREDICTORS]
        if unknown or not self.predictors:
            raise InputError(
                msg(
                    "{name}: predictors must be among {names}; got {unknown}",
                    name=self.name,
                    names=", ".join(PREDICTORS),
                    unknown=unknown,
                )
            )
        if not 0.0 < self.period_range_s[0] <= self.period_range_s[1]:
            raise InputError(
                msg("{name}: period_range_s must be its first and last period, both above 0", name=self.name)
            )
        if self.measure not in MEASURES:
            raise InputError(
                msg(
                    "{name}: measure is {measure!r}; it must be among {names}",
                    name=self.name,
                    measure=self.measure,
                    names=", ".join(MEASURES),
                )
            )

    def checked_periods(self, periods_s: ArrayLike) -> Floats:
        """Return the periods as an array, refusing any that the model cannot give."""
        periods = np.atleast_1d(np.asarray(periods_s, dtype=np.float64))
        if periods.ndim != 1 or not np.all(periods >= 0.0):
            raise InputError(msg("periods must be a list of numbers, 0 (PGA) or above"))
        last = self.period_range_s[1]
        if np.any(periods > last * (1.0 + 1e-9)):
            raise InputError(
                msg(
                    "{name} ends at {last:g} s and is not extrapolated to {periods:g} s: leave out the "
                    "longer periods, or use another model",
                    name=self.name,
                    last=last,
                    periods=periods.max(),
                )
            )
        return np.minimum(periods, last)

    def predict(self, scenario: Scenario, periods_s: ArrayLike) -> Prediction:
        """Evaluate the model. The result's shape is that of the predictors it uses, after the period axis.

        Below the model's first period, ln median and the standard deviations are linear in ln T between PGA,
        placed at 0.01 s, and that period. `period_warnings` and `range_warnings` give what to tell the user.
        """
        periods = self.checked_periods(periods_s)
        given = [checked(scenario, name, self.name) for name in self.predictors]
        try:
            shape = np.broadcast_shapes(*(values.shape for values in given))
        except ValueError:
            shapes = ", ".join(f"{n} {v.shape}" for n, v in zip(self.predictors, given, strict=True))
            raise InputError(
                msg("the scenario's arrays do not fit together: {shapes}", shapes=shapes)
            ) from None
        flat = {}
        for name, values in zip(self.predictors, given, strict=True):
            flat[name] = np.broadcast_to(values, shape).flatten()
        first = self.period_range_s[0]
        gap = np.flatnonzero((periods > 0.0) & (periods < first))
        asked = periods.copy()
        asked[gap] = first
        out = self._evaluate(asked, flat, math.prod(shape))
        if gap.size:
            at_zero = np.flatnonzero(periods == 0.0)
            pga = (
                out[:, at_zero[0]] if at_zero.size else self._evaluate(np.zeros(1), flat, out.shape[2])[:, 0]
            )
            for row in gap:
                above = math.log(periods[row] / PGA_PERIOD_S)
                weight = above / math.log(first / PGA_PERIOD_S) if above > 0.0 else 0.0
                out[:, row] = pga + weight * (out[:, row] - pga)
        return Prediction(*out.reshape(4, periods.size, *shape))

    def _evaluate(self, periods: Floats, flat: Mapping[str, Floats], count: int) -> Floats:
        out = np.asarray(self.equation(periods, flat), dtype=np.float64)
        if out.shape != (4, periods.size, count):
            raise InputError(
                msg(
                    "{name} returned an array {shape}, not {value}",
                    name=self.name,
                    shape=out.shape,
                    value=(4, periods.size, count),
                )
            )
        if out.size and not (np.isfinite(out[:2]).all() and out[1].min() >= 0.0):
            raise InputError(
                msg("{name} gives no finite median and sigma for some of these scenarios", name=self.name)
            )
        return out
