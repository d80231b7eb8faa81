"""The balance between the building's two directions, and which component of each pair to put along X."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ivme.findings import Finding
from ivme.suites.motions import Motions
from ivme.suites.rules.model import Clause, Constraints
from ivme.units import FloatArray
from ivme_messages import Message, msg

_BLOCK = 11
"""Every way to turn this many pairs is tried at once."""
_MOST_PERIODS = 1000


@dataclass(frozen=True)
class DirectionBalance(Clause):
    """The mean of each direction's components is near the mean of all components."""

    tolerance: float

    @property
    def check(self) -> Message:
        return msg("largest departure of one direction's mean from that of both")

    def constraints(self, motions: Motions, target_g: FloatArray, margin: float) -> Constraints:
        if motions.components_g is None:
            return super().constraints(motions, target_g, margin)
        both, difference = _halves(motions, motions.components_g / target_g)
        allowed = (self.tolerance - margin) * both
        return np.hstack([allowed - difference, allowed + difference]).T, np.zeros(2 * target_g.size)

    def arranged(self, suite: Motions, factors: FloatArray) -> Motions:
        if suite.components_g is None:
            return suite
        stride = -(-suite.period_s.size // _MOST_PERIODS)
        both, difference = _halves(suite, suite.components_g)
        parts = factors[:, None] * difference / (factors @ both)
        signs, best, improved = np.ones(len(suite)), np.abs(parts.sum(axis=0)).max(), True
        while improved:
            improved = False
            for start in range(0, max(1, len(suite) - _BLOCK + 3), 3):
                block = np.arange(len(suite))[start : start + _BLOCK]
                trials = np.tile(signs, (2**block.size, 1))
                trials[:, block] = list(product((1, -1), repeat=block.size))
                # Rounded, so that the last bits do not choose between a trial and its mirror image.
                trial = trials[np.abs(trials @ parts[:, ::stride]).max(axis=1).round(10).argmin()]
                if (worst := np.abs(trial @ parts).max()) < best - 1e-9:
                    signs, best, improved = trial, worst, len(suite) > _BLOCK
        return suite.turned(m.turned != (sign < 0) for m, sign in zip(suite.members, signs, strict=True))

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        if suite.components_g is None:
            note = msg("the components' own spectra are unknown; check the suite on its waveforms")
            return self._finding(None, self.tolerance, note=note)
        both, difference = _halves(suite, suite.components_g)
        departure = np.abs(factors @ difference) / (factors @ both)
        worst, period_s = float(departure.max()), float(suite.period_s[departure.argmax()])
        turned = ", ".join(member.record for member in suite.members if member.turned)
        note = msg("with h1 along X")
        if turned:
            note = msg("with h2 along X for {names}, and h1 for the rest", names=turned)
        return self._finding(worst <= self.tolerance, self.tolerance, worst, period_s, note, suite.stand_in)


def _halves(motions: Motions, components: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return (X + Y) / 2 and (X − Y) / 2, as [member, period]."""
    signs = np.array([[-0.5 if member.turned else 0.5] for member in motions.members])
    return components.mean(axis=1), signs * (components[:, 0] - components[:, 1])
