"""The clauses that count a suite's recordings and earthquakes."""

from collections import Counter
from dataclasses import dataclass

from ivme.findings import Finding
from ivme.suites.motions import Motion, Motions
from ivme.suites.rules.clauses import some
from ivme.suites.rules.model import Clause
from ivme.units import FloatArray


@dataclass(frozen=True)
class LeastCount(Clause):
    least: int
    mean_from: int = 0
    """With fewer records than this, the design takes the largest response instead of the mean."""

    @property
    def check(self) -> str:
        return "least number of records"

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        first: dict[str, str] = {}
        repeats = [
            f"{member.record} repeats {first[member.recording]}"
            for member in suite.members
            if first.setdefault(member.recording, member.record) != member.record
        ]
        if repeats:
            note = f"a recording may be in the suite only once, but {some(repeats)}"
            return self._finding(False, self.least, len(suite) - len(repeats), note=note)
        note = f"with fewer than {self.mean_from}, design for the largest response, not the mean"
        return self._finding(
            len(suite) >= self.least, self.least, len(suite), note=note * (len(suite) < self.mean_from)
        )


@dataclass(frozen=True)
class MostFromEvent(Clause):
    most: int

    @property
    def check(self) -> str:
        return "most records from one earthquake"

    def knows(self, motion: Motion) -> bool:
        return motion.event is not None

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        unknown = [member.name for member in suite.members if member.event is None]
        counts = Counter(member.event for member in suite.members if member.event is not None)
        event, most = (counts.most_common(1) or [("", 0)])[0]
        if most <= self.most < most + len(unknown):
            note = f"the earthquake of {some(unknown)} is unknown; give it in the metadata, as `event`"
            return self._finding(None, self.most, note=note)
        return self._finding(most <= self.most, self.most, max(most, 1), note=event)
