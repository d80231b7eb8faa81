"""The clauses that count a suite's recordings and earthquakes."""

from collections import Counter
from dataclasses import dataclass

from ivme.findings import EMPTY, Finding
from ivme.suites.motions import Motion, Motions
from ivme.suites.repeats import recordings
from ivme.suites.rules.model import Clause
from ivme.units import FloatArray
from ivme_messages import Message, msg, some, verbatim


@dataclass(frozen=True)
class LeastCount(Clause):
    least: int
    mean_from: int = 0
    """With fewer records than this, the design takes the largest response instead of the mean."""

    @property
    def check(self) -> Message:
        return msg("least number of records")

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        first: dict[str, Motion] = {}
        repeats, doubts = [], []
        for member, recording in zip(suite.members, recordings(suite), strict=True):
            earlier = first.setdefault(recording, member)
            if (earlier.recording, earlier.recording_doubt) != (member.recording, member.recording_doubt):
                doubts.append(f"{earlier.record} = {member.record}")
            elif earlier.record != member.record:
                repeats.append(
                    msg("{record} repeats {earlier}", record=member.record, earlier=earlier.record)
                )
        different = len(suite) - len(repeats) - len(doubts)
        if repeats:
            note = msg("a recording may be in the suite only once, but {names}", names=some(repeats))
            return self._finding(False, self.least, different, note=note)
        if doubts:
            note = msg(
                "these may be one recording, by their station, their peaks or the shape of their spectra, "
                "and count as one: {names}. Replace one of each pair, or if they do differ, give each its "
                "own `rsn`, `event` or station coordinates in the metadata",
                names=some(doubts),
            )
            return self._finding(False, self.least, different, note=note)
        note = msg(
            "with fewer than {count}, design for the largest response, not the mean", count=self.mean_from
        )
        size = len(suite)
        return self._finding(
            size >= self.least, self.least, size, note=note if size < self.mean_from else EMPTY
        )


@dataclass(frozen=True)
class MostFromEvent(Clause):
    most: int

    @property
    def check(self) -> Message:
        return msg("most records from one earthquake")

    def knows(self, motion: Motion) -> bool:
        return motion.event is not None

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        unknown = [member.name for member in suite.members if member.event is None]
        counts = Counter(member.event for member in suite.members if member.event is not None)
        event, most = (counts.most_common(1) or [("", 0)])[0]
        if most <= self.most < most + len(unknown):
            note = msg(
                "the earthquake of {names} is unknown; give it in the metadata, as `event`",
                names=some(unknown),
            )
            return self._finding(None, self.most, note=note)
        names = dict.fromkeys(m.event_doubt or event for m in suite.members if m.event == event)
        note = verbatim(event)
        if len(names) > 1:
            note = msg(
                "{names} may be one earthquake, and count as one. If they do differ, give each its own "
                "origin `time` or `event_id` in the metadata, or number them in the column `event` of the "
                "metadata or of the suite, as in Name-01 and Name-02",
                names=" / ".join(names),
            )
        return self._finding(most <= self.most, self.most, max(most, 1), note=note)
