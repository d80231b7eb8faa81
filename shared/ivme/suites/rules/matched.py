"""The clauses that hold only for matched motions, or for those that were not recorded."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ivme.findings import EMPTY, Finding
from ivme.spectra import grids
from ivme.suites.motions import Motions
from ivme.suites.rules.clauses import ForEngineer, MeanSpectrum
from ivme.suites.rules.model import Clause, Constraints
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg, some, term

_SHORTEST_S = 0.05
_LONGEST_S = 6.0
"""TBDY 2018's TL. It stands in for a usable limit that is longer, or unknown."""


@dataclass(frozen=True)
class MatchedMean(MeanSpectrum):
    """The floor of the mean spectrum, for those of a suite's members that are matched."""

    of_components: bool = False
    """Whether a pair counts as its two components, and not as its measure."""

    @property
    def check(self) -> Message:
        if self.of_components:
            return msg("least ratio of the matched components' mean spectrum to the target")
        return msg("least ratio of the matched records' mean spectrum to the target")

    def applies(self, suite: Motions) -> bool:
        return any(member.matched for member in suite.members)

    def concerns(self, suite: Motions) -> list[int]:
        return [row for row, member in enumerate(suite.members) if member.matched]

    def constraints(self, motions: Motions, target_g: FloatArray, margin: float) -> Constraints:
        if len(self.concerns(motions)) < len(motions):
            return Clause.constraints(self, motions, target_g, margin)
        return super().constraints(self.compared(motions), target_g, margin)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        if self.of_components and suite.components_g is None:
            note = msg("the components' own spectra are unknown; check the suite on its waveforms")
            return self._finding(None, self.ratio, note=note)
        rows = self.concerns(suite)
        return super().judge(self.compared(suite.take(rows)), factors[rows], target_g)

    def compared(self, suite: Motions) -> Motions:
        if self.of_components and suite.components_g is not None:
            return replace(suite, psa_g=suite.components_g.mean(axis=1))
        return suite


@dataclass(frozen=True)
class MatchedEverywhere(MatchedMean):
    """The floor "at all periods", read as from 0.05 s to the longest at which every record is usable."""

    wanted_s: grids.Range | None = None
    """None until the suite is known. The rules' own range can then show a failure, but not a pass."""

    def widened(self, suite: Motions, range_s: grids.Range) -> tuple[Clause, grids.Range] | None:
        if self.wanted_s:
            return None
        limits_s = [member.usable_s for member in suite.members if member.matched]
        usable_s = float(f"{np.nanmin([_LONGEST_S, *limits_s]):.10g}")
        wanted_s = min(_SHORTEST_S, range_s[0]), max(usable_s, range_s[1])
        return replace(self, wanted_s=wanted_s), wanted_s

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        finding, (low, high) = super().judge(suite, factors, target_g), self.wanted_s or (0, math.inf)
        if finding.verdict == "fail" and self.wanted_s:
            advice = msg(
                "matching with a `period_range` from {low:g} to {high:g} s would cover it", low=low, high=high
            )
            return replace(finding, note=joined("; ", (finding.note, advice)))
        if finding.verdict in ("fail", "unchecked") or np.allclose(suite.period_s[[0, -1]], (low, high)):
            return finding
        lack = msg(
            "it must hold from {low:g} to {high:g} s, and the target does not cover those periods",
            low=low,
            high=high,
        )
        note = joined("; ", (finding.note, lack)) if self.wanted_s else EMPTY
        return replace(finding, verdict="unchecked", note=note)


@dataclass(frozen=True)
class IfMatched(ForEngineer):
    """A matter for the engineer wherever a suite has matched members."""

    def applies(self, suite: Motions) -> bool:
        return any(member.matched for member in suite.members)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        names = [member.name for member in suite.members if member.matched]
        finding = super().judge(suite, factors, target_g)
        if len(names) == len(suite):
            return finding
        return replace(finding, note=msg("of the suite, only these are matched: {names}", names=some(names)))


@dataclass(frozen=True)
class IfPartlyMatched(IfMatched):
    def applies(self, suite: Motions) -> bool:
        return super().applies(suite) and not all(member.matched for member in suite.members)


@dataclass(frozen=True)
class IfScaled(ForEngineer):
    """A matter for the engineer unless a suite is matched throughout."""

    def applies(self, suite: Motions) -> bool:
        return not all(member.matched for member in suite.members)


@dataclass(frozen=True)
class IfNotRecorded(ForEngineer):
    """A matter for the engineer wherever a suite has artificial or simulated members."""

    def applies(self, suite: Motions) -> bool:
        return any(member.not_recorded for member in suite.members)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        kinds = sorted({member.not_recorded for member in suite.members} - {"", "yes"})
        names = some([member.name for member in suite.members if member.not_recorded])
        note = msg("not recorded: {names}", names=names)
        if kinds:
            note = msg("not recorded ({kinds}): {names}", kinds=joined(", ", map(term, kinds)), names=names)
        return replace(super().judge(suite, factors, target_g), note=note)
