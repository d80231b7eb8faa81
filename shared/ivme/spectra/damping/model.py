"""What the damping models share: a declared range, and the two ways to evaluate a formula within it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ivme.errors import InputError
from ivme.spectra.inputs import LONGEST_PERIOD_S, as_dampings, as_periods, check_damping, check_period
from ivme.units import FloatArray
from ivme_messages import msg

REFERENCE_DAMPING = 0.05

# So that 0.1 × 3 is inside a range that ends at 0.3.
_ROUNDING = 1e-9


class OutOfRangeError(InputError):
    """A possible value that the model does not cover."""


class LacksScenarioError(InputError):
    """A model needs more of the earthquake. The message's values are its `label` and the keys' `names`."""


def lacking(label: str, names: str) -> LacksScenarioError:
    return LacksScenarioError(msg("{label} needs {names} in the record's metadata", label=label, names=names))


@dataclass(frozen=True)
class Limits:
    """A closed interval."""

    low: float
    high: float

    def contain(self, values: FloatArray) -> NDArray[np.bool_]:
        return (values >= self.low * (1 - _ROUNDING)) & (values <= self.high * (1 + _ROUNDING))

    def require(self, values: ArrayLike, name: str, label: str) -> None:
        array = np.asarray(values, dtype=np.float64)
        inside = self.contain(array)
        if not inside.all():
            raise OutOfRangeError(
                msg(
                    "{label} holds for {name} from {low:g} to {high:g}, not {value:g}",
                    label=label,
                    name=name,
                    low=self.low,
                    high=self.high,
                    value=array[~inside][0],
                )
            )


ANY_PERIOD_S = Limits(0.0, LONGEST_PERIOD_S)
ANY_DAMPING = Limits(0.0, 1.0)


@dataclass(frozen=True)
class Coefficients:
    """A set of regression coefficients, all finite."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not math.isfinite(value):
                raise InputError(
                    msg("the coefficient {name} must be a finite number, not {value}", name=name, value=value)
                )


@dataclass(frozen=True)
class Scenario:
    """What is known of a record's earthquake. The fields are named as the metadata columns are."""

    mw: float | None = None
    rrup_km: float | None = None
    pulse_period_s: float | None = None

    def known(self, column: str) -> bool:
        """Whether a field has a value; NaN counts as none."""
        value = getattr(self, column)
        return value is not None and not math.isnan(value)

    def require(self, label: str, *columns: str) -> list[float]:
        """Return these fields, or raise `InputError` naming each that is missing or impossible."""
        missing = [column for column in columns if not self.known(column)]
        if missing:
            raise lacking(label, reduce(lambda a, b: msg("{first} and {second}", first=a, second=b), missing))
        values = [float(getattr(self, column)) for column in columns]
        for column, value in zip(columns, values, strict=True):
            if not 0 <= value < math.inf or (value == 0 and column != "rrup_km"):
                raise InputError(msg("{column} cannot be {value:g}", column=column, value=value))
        return values


NO_SCENARIO = Scenario()


@dataclass(frozen=True, kw_only=True)
class Model:
    """A formula for B, with the range in which it may be used."""

    name: str
    """A stable identifier."""
    label: str
    """For a legend."""
    note: str
    """The range, and whatever has not been confirmed against a source."""
    formula: Callable[[FloatArray, FloatArray, Scenario], FloatArray]
    """B from period and damping, with no check on either."""
    period_limits_s: Limits = ANY_PERIOD_S
    damping_limits: Limits = ANY_DAMPING
    needs_scenario: bool = False

    def predict(
        self, period_s: ArrayLike, damping: ArrayLike, scenario: Scenario = NO_SCENARIO
    ) -> FloatArray:
        """Return B[damping, period], with NaN wherever the model does not hold.

        A scenario outside the model's range gives NaN throughout. One that lacks a field which the model
        needs raises `InputError`.
        """
        row_s, column = as_periods(period_s), as_dampings(damping)[:, np.newaxis]
        try:
            b = self._b(row_s, column, scenario)
        except OutOfRangeError:
            return np.full((column.size, row_s.size), np.nan)
        return np.where(self.period_limits_s.contain(row_s) & self.damping_limits.contain(column), b, np.nan)

    def evaluate(
        self, period_s: ArrayLike, damping: ArrayLike, scenario: Scenario = NO_SCENARIO
    ) -> FloatArray:
        """Return B with the arguments broadcast together; raise `InputError` outside the range."""
        periods_s, dampings = self.checked(period_s, damping)
        b = self._b(periods_s, dampings, scenario)
        undefined = np.isnan(b)
        if undefined.any():
            raise OutOfRangeError(
                msg(
                    "{label} gives no positive damping factor at a period of {period_s:g} s and a damping "
                    "of {damping:g}",
                    label=self.label,
                    period_s=periods_s[undefined][0],
                    damping=dampings[undefined][0],
                )
            )
        return b[()]

    def checked(self, period_s: ArrayLike, damping: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Return the arguments broadcast together, or raise `InputError` if any is outside the range."""
        try:
            periods_s, dampings = np.broadcast_arrays(
                np.asarray(period_s, dtype=np.float64), np.asarray(damping, dtype=np.float64)
            )
        except (TypeError, ValueError) as error:
            raise InputError(
                msg("period_s and damping must be numbers that broadcast: {error}", error=error)
            ) from None
        for extreme in (np.min, np.max):
            check_period(extreme(periods_s, initial=0.0))
            check_damping(extreme(dampings, initial=0.0))
        self.period_limits_s.require(periods_s, "period_s", self.label)
        self.damping_limits.require(dampings, "damping", self.label)
        return periods_s, dampings

    def _b(self, period_s: FloatArray, damping: FloatArray, scenario: Scenario) -> FloatArray:
        with np.errstate(all="ignore"):
            b = self.formula(period_s, damping, scenario)
        return np.where((b > 0) & (b < np.inf), b, np.nan)


def is_reference(damping: FloatArray) -> NDArray[np.bool_]:
    """Return where the damping is 5 %, at which B is 1 by definition."""
    return Limits(REFERENCE_DAMPING, REFERENCE_DAMPING).contain(damping)
