"""The clauses that hold only for matched motions, or for those that were not recorded."""

from dataclasses import dataclass, replace

from ivme.findings import Finding
from ivme.suites.motions import Motions
from ivme.suites.rules.clauses import ForEngineer, MeanSpectrum, some
from ivme.suites.rules.model import Constraints
from ivme.units import FloatArray


@dataclass(frozen=True)
class MatchedMean(MeanSpectrum):
    """The floor of the mean spectrum, for a suite that is matched throughout."""

    of_components: bool = False
    """Whether a pair counts as its two components, and not as its measure."""

    @property
    def check(self) -> str:
        what = "components" if self.of_components else "records"
        return f"least ratio of the matched {what}' mean spectrum to the target"

    def applies(self, suite: Motions) -> bool:
        return all(member.matched for member in suite.members)

    def constraints(self, motions: Motions, target_g: FloatArray, margin: float) -> Constraints:
        return super().constraints(self._counted(motions), target_g, margin)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        if self.of_components and suite.components_g is None:
            note = "the components' own spectra are unknown; check the suite on its waveforms"
            return self._finding(None, self.ratio, note=note)
        return super().judge(self._counted(suite), factors, target_g)

    def _counted(self, suite: Motions) -> Motions:
        if self.of_components and suite.components_g is not None:
            return replace(suite, psa_g=suite.components_g.mean(axis=1))
        return suite


@dataclass(frozen=True)
class IfMatched(ForEngineer):
    """A matter for the engineer wherever a suite has matched members."""

    def applies(self, suite: Motions) -> bool:
        return any(member.matched for member in suite.members)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        names = [member.name for member in suite.members if member.matched]
        note = f"checked from {suite.period_s[0]:g} to {suite.period_s[-1]:g} s only"
        if len(names) < len(suite):
            note = f"only {some(names)} are matched, so the suite is checked as a scaled one"
        return replace(super().judge(suite, factors, target_g), note=note)


@dataclass(frozen=True)
class IfNotRecorded(ForEngineer):
    """A matter for the engineer wherever a suite has artificial or simulated members."""

    def applies(self, suite: Motions) -> bool:
        return any(member.not_recorded for member in suite.members)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        kinds = ", ".join(sorted({member.not_recorded for member in suite.members} - {"", "yes"}))
        names = some([member.name for member in suite.members if member.not_recorded])
        note = f"not recorded{f' ({kinds})' * bool(kinds)}: {names}"
        return replace(super().judge(suite, factors, target_g), note=note)
