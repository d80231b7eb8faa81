"""A set of rules, and what checking a suite against it finds."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ivme.errors import InputError
from ivme.findings import Finding, Verdict, worst
from ivme.suites import grids
from ivme.suites.motions import Motion, Motions
from ivme.targets.target import Target
from ivme.units import FloatArray

Measure = Literal["component", "geomean", "srss", "rotd50", "rotd100", "v"]
"""`component` is either horizontal of a record, alone."""
Periods = float | tuple[float, float]
"""A building's period, or the shortest and the longest of its periods."""
Constraints = tuple[FloatArray, FloatArray]
"""Coefficients [constraint, member], and the least that their mean over a scaled suite may be."""

_RANGE_S = (0.002, 100.0)


@dataclass(frozen=True)
class Clause(ABC):
    """A named check. It also tells a selection what it asks for."""

    clause: str
    confirmed: bool = field(default=True, kw_only=True)
    note: str = field(default="", kw_only=True)

    @property
    @abstractmethod
    def check(self) -> str:
        """What is compared, in a few words."""

    @abstractmethod
    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding: ...

    def applies(self, suite: Motions) -> bool:
        """Return whether the clause has anything to say of these motions."""
        return True

    def constraints(self, motions: Motions, target_g: FloatArray, margin: float) -> Constraints:
        """Return the clause as linear constraints on the factors, stricter by the fraction `margin`."""
        return np.empty((0, len(motions))), np.empty(0)

    def least_factor(self, motion: Motion) -> float:
        """Return the least factor at which the motion meets the clause by itself; infinity if none."""
        return 0.0

    def knows(self, motion: Motion) -> bool:
        """Return whether the motion has the facts that the clause needs."""
        return True

    def arranged(self, suite: Motions, factors: FloatArray) -> Motions:
        """Return the suite as it is best applied to the building."""
        return suite

    def _finding(
        self,
        met: bool | None,
        required: float | None = None,
        reached: float | None = None,
        period_s: float | None = None,
        note: str = "",
        stand_in: str = "",
    ) -> Finding:
        verdict: Verdict = "provisional" if stand_in else "pass"
        if not met:
            verdict = "unchecked" if met is None else "fail"
        doubt = "" if self.confirmed else "this rule is unconfirmed: compare it with the code's text"
        notes = "; ".join(filter(None, (note, stand_in, self.note, doubt)))
        return Finding(self.clause, self.check, required, reached, period_s, verdict, self.confirmed, notes)


@dataclass(frozen=True, eq=False)
class Audit:
    """A scaled suite, and how it meets the rules."""

    suite: Motions
    """At the periods that were checked."""
    factors: FloatArray
    findings: tuple[Finding, ...]
    over_floor: FloatArray
    """The mean spectrum over the least that the rules allow, at each period."""

    @property
    def verdict(self) -> Verdict:
        """The worst of the findings."""
        return worst(finding.verdict for finding in self.findings)

    @property
    def compliant(self) -> bool:
        return self.verdict in ("pass", "provisional")

    @property
    def mean_excess_pct(self) -> float:
        """How far the mean spectrum lies over the floor, averaged over ln T."""
        return float(100 * (grids.log_weights(self.suite.period_s) @ self.over_floor - 1))


@dataclass(frozen=True, eq=False, kw_only=True)
class Rules:
    """A code's clauses for one building and one target."""

    label: str
    target: Target
    measure: Measure
    range_s: grids.Range
    ratio: float
    """The floor of the mean spectrum, as a multiple of the target."""
    clauses: tuple[Clause, ...]
    usual_count: int
    """The fewest records whose mean response may be designed for."""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        low, high = self.range_s
        if not (_RANGE_S[0] <= low and low * 1.001 < high <= _RANGE_S[1]):
            raise InputError(
                f"the rules would hold from {low:g} to {high:g} s; "
                f"the range must rise, and lie within {_RANGE_S[0]:g} to {_RANGE_S[1]:g} s"
            )
        self.target.sa_g(self.range_s)

    def floor_g(self, period_s: FloatArray) -> FloatArray:
        return self.ratio * self.target.sa_g(period_s)

    def with_clauses(self, *clauses: Clause) -> "Rules":
        return replace(self, clauses=(*self.clauses, *clauses))

    def check_periods(self, suite: Motions) -> FloatArray:
        return grids.check_periods(self.range_s, self.target.corners_s, (m.dt_s for m in suite.members))

    def constraints(self, motions: Motions, margin: float) -> Constraints:
        target_g = self.target.sa_g(motions.period_s)
        parts = [
            clause.constraints(motions, target_g, margin)
            for clause in self.clauses
            if clause.applies(motions)
        ]
        return np.vstack([rows for rows, _ in parts]), np.concatenate([least for _, least in parts])

    def arranged(self, suite: Motions, factors: FloatArray) -> Motions:
        for clause in self.clauses:
            suite = clause.arranged(suite, factors)
        return suite

    def refined(
        self, suite: Motions, factors: FloatArray, spectra_at: Callable[[FloatArray], Motions]
    ) -> Motions:
        """Return the suite with more periods wherever its mean may be at its lowest."""
        over_floor = suite.mean_g(factors) / self.floor_g(suite.period_s)
        return suite.merged(spectra_at(grids.closer_periods(suite.period_s, over_floor)))

    def judge(self, suite: Motions, factors: FloatArray) -> Audit:
        """Check a suite at the periods that it has, which must be the rules' range from end to end."""
        if not np.allclose(suite.period_s[[0, -1]], self.range_s, rtol=1e-8, atol=0):
            raise InputError(f"the spectra must run from {self.range_s[0]:g} to {self.range_s[1]:g} s")
        if factors.shape != (len(suite),) or not (np.isfinite(factors) & (factors > 0)).all():
            raise InputError("each member of a suite needs one scale factor, above 0")
        suite, target_g = self.arranged(suite, factors), self.target.sa_g(suite.period_s)
        findings = tuple(
            clause.judge(suite, factors, target_g) for clause in self.clauses if clause.applies(suite)
        )
        return Audit(suite, factors, findings, suite.mean_g(factors) / (self.ratio * target_g))

    def audit(
        self, suite: Motions, factors: FloatArray, spectra_at: Callable[[FloatArray], Motions]
    ) -> Audit:
        """Check a suite at periods so close that no dip hides. `spectra_at` gives it at any periods."""
        return self.judge(self.refined(spectra_at(self.check_periods(suite)), factors, spectra_at), factors)


def period_range(period_s: Periods, lower: float, upper: float) -> grids.Range:
    """Return the range from a multiple of the shortest period to a multiple of the longest."""
    shortest, longest = period_s if isinstance(period_s, tuple) else (period_s, period_s)
    if not 0 < shortest <= longest:
        raise InputError(f"period_s must be above 0, with the shorter of two first; not {period_s}")
    return float(f"{lower * shortest:.10g}"), float(f"{upper * longest:.10g}")


def target_notes(target: Target, code: str, direction: str = "horizontal") -> tuple[str, ...]:
    """Refuse a target that a code's rules cannot apply to. Return the doubts about one that they can."""
    if target.damping != 0.05:
        raise InputError(f"{code} compares spectra at 5 % damping, but the target's is {target.damping:g}")
    if target.direction == "vertical":
        raise InputError(f"{code} has no rule for scaling to a vertical spectrum")
    if "r" in target.parameters:
        raise InputError(
            f"{code} compares records with the elastic spectrum, but the target is reduced by R; "
            "leave out `r`, and divide the factors by R for a linear analysis"
        )
    notes = []
    if target.direction != direction:
        notes.append(
            f"the rules of {code} expect a {direction} spectrum, but the target is {target.direction}"
        )
    if (factor := float(target.parameters.get("factor", 1))) < 1:
        notes.append(f"the rules of {code} are checked against only {factor:g} × the spectrum (`factor`)")
    if target.code == "conditional_mean":
        notes.append(
            f"the rules of {code} are checked against one conditional mean spectrum, "
            "not the design spectrum; a design needs suites conditioned at several of the building's periods"
        )
    return tuple(notes)
