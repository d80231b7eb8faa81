"""The checks of which the codes' rules are made."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ivme.findings import EMPTY, Finding
from ivme.spectra import grids
from ivme.suites.factors import Limits
from ivme.suites.motions import Motion, Motions
from ivme.suites.rules.model import Clause, Constraints
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg, some

_ROUNDING = 1e-9


def _reaches(reached: float, required: float) -> bool:
    return reached >= required * (1 - _ROUNDING)


@dataclass(frozen=True)
class MeanSpectrum(Clause):
    """The mean spectrum reaches a multiple of the target at every period of the range."""

    ratio: float

    @property
    def check(self) -> Message:
        return msg("least ratio of the mean spectrum to the target")

    def constraints(self, motions: Motions, target_g: FloatArray, margin: float) -> Constraints:
        return (motions.psa_g / (self.ratio * target_g)).T, np.full(target_g.size, 1 + margin)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        ratio = suite.mean_g(factors) / target_g
        least, period_s = float(ratio.min()), float(suite.period_s[ratio.argmin()])
        met = _reaches(least, self.ratio)
        notes = [msg("from {low:g} to {high:g} s", low=suite.period_s[0], high=suite.period_s[-1])]
        if not met:
            lift = math.ceil(1000 * (1 + grids.RESOLUTION) * self.ratio / least) / 1000
            notes.append(msg("multiplying every factor by {lift:g} would meet it", lift=lift))
        elif not _reaches(least, self.ratio * (1 + grids.RESOLUTION)):
            percent = 100 * grids.RESOLUTION
            notes.append(msg("met by less than the check's resolution of {percent:g} %", percent=percent))
        return self._finding(met, self.ratio, least, period_s, joined("; ", notes), suite.stand_in)


@dataclass(frozen=True)
class MeanOnAverage(Clause):
    """The mean spectrum reaches the target on average over the range, in ln T."""

    @property
    def check(self) -> Message:
        return msg("average ratio of the mean spectrum to the target")

    def constraints(self, motions: Motions, target_g: FloatArray, margin: float) -> Constraints:
        average = motions.psa_g @ (grids.log_weights(motions.period_s) / target_g)
        return average[None], np.array([1 + margin])

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        average = float(grids.log_weights(suite.period_s) @ (suite.mean_g(factors) / target_g))
        return self._finding(_reaches(average, 1), 1, average, stand_in=suite.stand_in)


@dataclass(frozen=True)
class MeanPga(Clause):
    least_g: float | None
    """None where neither the target nor the user gives it."""

    @property
    def check(self) -> Message:
        return msg("least mean PGA (g)")

    def knows(self, motion: Motion) -> bool:
        return self.least_g is None or motion.pga_g > 0

    def constraints(self, motions: Motions, target_g: FloatArray, margin: float) -> Constraints:
        if self.least_g is None or not all(map(self.knows, motions.members)):
            return super().constraints(motions, target_g, margin)
        return np.array([[each.pga_g / self.least_g for each in motions.members]]), np.array([1 + margin])

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        if self.least_g is None:
            return self._finding(
                None, note=msg("the target has no ordinate at period 0; give `pga_g` in the rules")
            )
        if unknown := [member.name for member in suite.members if not self.knows(member)]:
            return self._finding(
                None, self.least_g, note=msg("the PGA of {names} is unknown", names=some(unknown))
            )
        mean_g = float(np.mean(factors * [member.pga_g for member in suite.members]))
        return self._finding(_reaches(mean_g, self.least_g), self.least_g, mean_g, 0.0, EMPTY, suite.stand_in)


@dataclass(frozen=True)
class Duration(Clause):
    """Each scaled component lasts long enough."""

    least_s: float
    definition: Literal["bracketed", "significant"]
    threshold_g: float

    @property
    def check(self) -> Message:
        if self.definition == "significant":
            return msg("least significant duration, 5 to 95 % (s)")
        return msg("least bracketed duration over {threshold_g:g} g (s)", threshold_g=self.threshold_g)

    def knows(self, motion: Motion) -> bool:
        return not math.isnan(self._duration_s(motion, 1))

    def least_factor(self, motion: Motion) -> float:
        if self.definition == "significant":
            return math.inf if motion.significant_s < self.least_s else 0.0
        return max((each.least_factor(self.least_s, self.threshold_g) for each in motion.brackets), default=0)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        lasts = {m.name: self._duration_s(m, f) for m, f in zip(suite.members, factors.tolist(), strict=True)}
        unknown = [name for name, value in lasts.items() if math.isnan(value)]
        known = sorted((value, name) for name, value in lasts.items() if name not in unknown)
        if short := [name for value, name in known if not _reaches(value, self.least_s)]:
            note = msg("too short: {names}", names=some(short))
            return self._finding(False, self.least_s, known[0][0], note=note)
        if unknown:
            note = msg(
                "this duration is unknown for {names}; check the suite on its waveforms", names=some(unknown)
            )
            return self._finding(None, self.least_s, note=note)
        return self._finding(
            True, self.least_s, known[0][0], note=msg("the shortest is {name}", name=known[0][1])
        )

    def _duration_s(self, motion: Motion, factor: float) -> float:
        if self.definition == "significant":
            return motion.significant_s
        return motion.bracketed_s(factor, self.threshold_g)


@dataclass(frozen=True)
class FactorLimits(Clause):
    """The user's limits on the total factors. They are no part of any code."""

    limits: Limits

    @property
    def check(self) -> Message:
        return msg("scale factors from {low:g} to {high:g}", low=self.limits[0], high=self.limits[1])

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        low, high = self.limits
        totals = {m.name: f * np.array(m.applied) for m, f in zip(suite.members, factors, strict=True)}
        outside = [n for n, t in totals.items() if not (_reaches(t.min(), low) and _reaches(high, t.max()))]
        least, largest = (float(pick(np.concatenate([*totals.values()]))) for pick in (min, max))
        nearer = (low, least) if low / least > largest / high else (high, largest)
        note = msg("outside: {names}", names=some(outside)) if outside else EMPTY
        return self._finding(not outside, *nearer, note=note)


@dataclass(frozen=True)
class OneFactor(Clause):
    """Both horizontals of a pair have one total factor. Those of a matched pair have no such meaning."""

    @property
    def check(self) -> Message:
        return msg("most pairs whose two horizontals have different factors")

    def applies(self, suite: Motions) -> bool:
        return not all(member.matched for member in suite.members)

    def admits(self, motion: Motion) -> bool:
        return motion.matched or math.isclose(min(motion.applied), max(motion.applied), rel_tol=1e-4)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        uneven = [member.name for member in suite.members if not self.admits(member)]
        note = msg("the horizontals were scaled apart for {names}", names=some(uneven)) if uneven else EMPTY
        return self._finding(not uneven, 0, len(uneven), note=note)


@dataclass(frozen=True)
class Unchecked(Clause):
    """A numerical rule that applies, and that Ivme cannot check. No suite complies with it."""

    what: Message

    @property
    def check(self) -> Message:
        return self.what

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        return self._finding(None)


@dataclass(frozen=True)
class ForEngineer(Unchecked):
    """A matter of judgement, or of the analysis rather than the suite. It is listed, and decides nothing."""

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        return replace(self._finding(None), verdict="engineer")
