"""A set of rules, and what checking a suite against it finds."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ivme.errors import InputError
from ivme.findings import EMPTY, Finding, Verdict, worst
from ivme.spectra import grids
from ivme.suites.motions import Motion, Motions
from ivme.targets.target import Target
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg, term, verbatim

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

    clause: Message
    confirmed: bool = field(default=True, kw_only=True)
    note: Message = field(default=EMPTY, kw_only=True)

    @property
    @abstractmethod
    def check(self) -> Message:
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

    def admits(self, motion: Motion) -> bool:
        """Return False for a motion that fails the clause in any suite and at any factor."""
        return True

    def arranged(self, suite: Motions, factors: FloatArray) -> Motions:
        """Return the suite as it is best applied to the building."""
        return suite

    def concerns(self, suite: Motions) -> list[int]:
        """Return the places of the members whose mean the clause judges."""
        return list(range(len(suite)))

    def compared(self, suite: Motions) -> Motions:
        """Return the suite with the spectra that the clause compares."""
        return suite

    def widened(self, suite: Motions, range_s: grids.Range) -> "tuple[Clause, grids.Range] | None":
        """Return the clause as it holds beyond the rules' own range, and its periods; or None."""
        return None

    def _finding(
        self,
        met: bool | None,
        required: float | None = None,
        reached: float | None = None,
        period_s: float | None = None,
        note: Message = EMPTY,
        stand_in: Message = EMPTY,
    ) -> Finding:
        verdict: Verdict = "provisional" if stand_in else "pass"
        if not met:
            verdict = "unchecked" if met is None else "fail"
        doubt = EMPTY if self.confirmed else msg("this rule is unconfirmed: compare it with the code's text")
        notes = joined("; ", (note, stand_in, self.note, doubt))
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
    wider: "Audit | None" = None
    """Of the clause that holds beyond the rules' range, if there is one, and the members that it concerns."""

    @property
    def verdict(self) -> Verdict:
        """The worst of the findings."""
        return worst(finding.verdict for finding in self.findings)

    @property
    def compliant(self) -> bool:
        return self.verdict == "pass"

    @property
    def mean_excess_pct(self) -> float:
        """How far the mean spectrum lies over the floor, averaged over ln T."""
        return float(100 * (grids.log_weights(self.suite.period_s) @ self.over_floor - 1))


@dataclass(frozen=True, eq=False, kw_only=True)
class Rules:
    """A code's clauses for one building and one target."""

    label: Message
    target: Target
    measure: Measure
    range_s: grids.Range
    ratio: float
    """The floor of the mean spectrum, as a multiple of the target."""
    clauses: tuple[Clause, ...]
    usual_count: int
    """The fewest records whose mean response may be designed for."""
    notes: tuple[Message, ...] = ()
    standing: tuple[Finding, ...] = ()
    """The rows that no suite can change, such as those on the target. Every audit ends with them."""
    margin: float = 1.0
    """By which a selection keeps tabulated spectra over every floor, so that their waveforms clear it too."""

    def __post_init__(self) -> None:
        low, high = self.range_s
        if not (_RANGE_S[0] <= low and low * 1.001 < high <= _RANGE_S[1]):
            raise InputError(
                msg(
                    "the rules would hold from {low:g} to {high:g} s; the range must rise, and lie within "
                    "{least:g} to {most:g} s",
                    low=low,
                    high=high,
                    least=_RANGE_S[0],
                    most=_RANGE_S[1],
                )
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
        margins = [self.margin if member.stand_ins else 1.0 for member in motions.members]
        return np.vstack([rows for rows, _ in parts]) / margins, np.concatenate([least for _, least in parts])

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
            raise InputError(
                msg(
                    "the spectra must run from {low:g} to {high:g} s",
                    low=self.range_s[0],
                    high=self.range_s[1],
                )
            )
        if factors.shape != (len(suite),) or not (np.isfinite(factors) & (factors > 0)).all():
            raise InputError(msg("each member of a suite needs one scale factor, above 0"))
        suite, target_g = self.arranged(suite, factors), self.target.sa_g(suite.period_s)
        findings = tuple(
            clause.judge(suite, factors, target_g) for clause in self.clauses if clause.applies(suite)
        )
        return Audit(
            suite, factors, (*findings, *self.standing), suite.mean_g(factors) / (self.ratio * target_g)
        )

    def beyond(
        self, suite: Motions, factors: FloatArray, spectra_at: Callable[[FloatArray], Motions]
    ) -> "tuple[Rules, Audit] | None":
        """Check the clause that holds beyond the range, as rules of its own, as far as the target reaches."""
        found = (clause.widened(suite, self.range_s) for clause in self.clauses if clause.applies(suite))
        if (widened := next(filter(None, found), None)) is None:
            return None
        alone, (low, high) = widened[0], np.clip(widened[1], *self.target.period_range_s).tolist()
        wider = replace(self, range_s=(low, high), clauses=(alone,), ratio=1.0, standing=())
        rows = alone.concerns(suite)
        return wider, wider.audit(
            suite.take(rows), factors[rows], lambda period_s: alone.compared(spectra_at(period_s).take(rows))
        )

    def completed(self, audit: Audit, spectra_at: Callable[[FloatArray], Motions]) -> Audit:
        """Return what `judge` found, with the row of any clause that holds beyond the range."""
        if (beyond := self.beyond(audit.suite, audit.factors, spectra_at)) is None:
            return audit
        (row,) = beyond[1].findings
        findings = (row if (f.clause, f.check) == (row.clause, row.check) else f for f in audit.findings)
        return replace(audit, findings=tuple(findings), wider=beyond[1])

    def audit(
        self, suite: Motions, factors: FloatArray, spectra_at: Callable[[FloatArray], Motions]
    ) -> Audit:
        """Check a suite at periods so close that no dip hides. `spectra_at` gives it at any periods."""
        close = self.refined(spectra_at(self.check_periods(suite)), factors, spectra_at)
        return self.completed(self.judge(close, factors), spectra_at)


def named(row: Finding | Clause) -> Message:
    return msg("{clause} ({check})", clause=row.clause, check=row.check)


def rules_label(code: str, dimensions: int, isolated: bool = False) -> Message:
    label = joined(", ", (verbatim(code), term(f"{dimensions}D")))
    return msg("{rules}, isolated", rules=label) if isolated else label


def period_range(period_s: Periods, lower: float, upper: float) -> grids.Range:
    """Return the range from a multiple of the shortest period to a multiple of the longest."""
    shortest, longest = period_s if isinstance(period_s, tuple) else (period_s, period_s)
    if not 0 < shortest <= longest:
        raise InputError(
            msg("period_s must be above 0, with the shorter of two first; not {period_s}", period_s=period_s)
        )
    return float(f"{lower * shortest:.10g}"), float(f"{upper * longest:.10g}")
