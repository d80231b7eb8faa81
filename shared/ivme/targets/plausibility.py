"""Signs that a spectrum is in the wrong unit, is of another quantity, or holds a typing error."""

import math

import numpy as np

from ivme.targets.target import Target
from ivme_messages import Message, msg

_MOST_G, _LEAST_G = 5.0, 0.01
"""Of the peak of an elastic horizontal spectrum at 5 %."""
_MOST_AMPLIFICATION = 8.0
"""Of the peak over the ordinate at a very short period. Design spectra have 2.5, and soft sites about 5."""
_MOST_DIP, _MOST_SPIKE = 2.5, 4.0


def ordinate_notes(target: Target) -> tuple[Message, ...]:
    """Return a warning for each thing about the ordinates that no design spectrum has."""
    low_s, high_s = target.period_range_s
    period_s = np.unique(np.clip([low_s, 1.5, 3.0, high_s, *target.corners_s], low_s, high_s))
    sa_g = target.formula(period_s)
    resonance = max(1.0, math.sqrt(10 / (5 + 100 * target.damping)))
    peak_g, peak_s = float(sa_g.max()), float(period_s[sa_g.argmax()])
    notes = []
    if peak_g > _MOST_G * resonance * (1.3 if target.direction in ("maximum", "srss") else 1):
        notes.append(
            msg(
                "the target reaches {peak_g:.3g} g, which is implausibly high: check its unit (m/s² taken "
                "for g is 9.81 times too high) and any `factor`",
                peak_g=peak_g,
            )
        )
    if low_s <= 0.5 and high_s >= 0.1 and peak_g < _LEAST_G:
        notes.append(
            msg(
                "the target reaches only {peak_g:.3g} g, which is implausibly low: check its unit and any "
                "`factor`",
                peak_g=peak_g,
            )
        )
    if low_s <= 1.5 and peak_s >= 3:
        notes.append(
            msg(
                "the target is highest at {peak_s:.3g} s, unlike an acceleration spectrum: check that its "
                "ordinates are not displacements or velocities, and its periods not frequencies",
                peak_s=peak_s,
            )
        )
    elif low_s <= 0.1 and peak_g > _MOST_AMPLIFICATION * resonance * sa_g[0]:
        notes.append(
            msg(
                "the target is {ratio:.3g} times as high at {peak_s:.3g} s as at {low_s:.3g} s, unlike an "
                "acceleration spectrum: check that its ordinates are not displacements or velocities",
                ratio=peak_g / sa_g[0],
                peak_s=peak_s,
                low_s=low_s,
            )
        )
    return (*notes, *_stray_notes(target))


def _stray_notes(target: Target) -> list[Message]:
    """Find a point far from both of its neighbours, as a slipped decimal mark leaves it."""
    period_s = np.unique(np.clip(target.corners_s, *target.period_range_s))
    if period_s.size < 3:
        return []
    sa_g = target.formula(period_s)
    before, own, after = sa_g[:-2], sa_g[1:-1], sa_g[2:]
    dips, spikes = np.minimum(before, after) / own / _MOST_DIP, own / np.maximum(before, after) / _MOST_SPIKE
    excess = np.maximum(dips, spikes * (period_s[2:] <= 4 * period_s[:-2]))
    if excess[at := int(excess.argmax())] <= 1:
        return []
    return [
        msg(
            "the target is {own:.3g} g at {period_s:.3g} s, between {before:.3g} and {after:.3g} g: check "
            "that row for a typing error",
            own=own[at],
            period_s=period_s[at + 1],
            before=before[at],
            after=after[at],
        )
    ]
