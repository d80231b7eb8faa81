"""The keys that say how records are matched."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from ivme.matching.goal import Goal, Measure, Method, check_range
from ivme.options import Number, Options
from ivme.suites.options.rules import RulesSection
from ivme.targets import Target


def _sound(pair: list[float]) -> list[float]:
    check_range((pair[0], pair[1]))
    return pair


MatchedRange = Annotated[list[Number], Field(min_length=2, max_length=2), AfterValidator(_sound)]
Tolerance = Annotated[Number, Field(ge=0.001, le=0.5)]


class MatchOptions(Options):
    """How to match. A kind may hold it as a section, or inherit its keys."""

    period_range: MatchedRange
    """The shortest and the longest period to match, in seconds."""
    measure: Measure = "component"
    """`component` matches each horizontal alone. The others match a pair, and keep its polarisation."""
    method: Method = "wavelet"
    """`wavelet` works in the time domain. `frequency` changes the Fourier amplitudes, and the record more."""
    tolerance: Tolerance = 0.10
    """The worst misfit of a record that has converged, as a fraction. Matching aims at half of it."""
    mean_tolerance: Tolerance = 0.02
    """Its mean misfit."""
    vertical: Literal["omit", "scale"] = "omit"
    """`scale` keeps the vertical, unmatched: padded like the horizontals, and times their mean factor."""

    def goal(self, *targets: Target) -> Goal:
        low, high = self.period_range
        return Goal(targets, (low, high), self.measure, self.tolerance, self.mean_tolerance)


class SuiteOptions(Options):
    suite: bool = False
    """Raise all the motions by one factor, until their mean is nowhere in the range under the target."""
    rules: RulesSection | None = None
    """A code's rules, which the suite is raised to meet too, and is checked against. It implies `suite`."""
