"""A spectrum known only at some periods."""

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.spectra.inputs import as_numbers, as_periods, check_damping
from ivme.targets.plausibility import ordinate_notes
from ivme.targets.target import Direction, Target
from ivme.units import FloatArray
from ivme_messages import msg

_MOST_G = 20.0


def tabulated(
    period_s: ArrayLike,
    sa_g: ArrayLike,
    *,
    label: str = "table",
    damping: float = 0.05,
    direction: Direction = "horizontal",
) -> Target:
    """Return the spectrum through these points, in any order, straight between them on log-log axes.

    From period 0, which has no logarithm, to the next period it is straight on linear axes.
    """
    knots_s, values_g = _points(as_periods(period_s), as_numbers(sa_g, "sa_g"))
    positive = knots_s > 0
    first_s = knots_s[positive][0]
    ln_knots, ln_values = np.log(knots_s[positive]), np.log(values_g[positive])

    def formula(at_s: FloatArray) -> FloatArray:
        curved = np.exp(np.interp(np.log(np.maximum(at_s, first_s)), ln_knots, ln_values))
        # The straight line also gives back the table's own values to the last bit.
        return np.where((at_s < first_s) | np.isin(at_s, knots_s), np.interp(at_s, knots_s, values_g), curved)

    target = Target(
        code="table",
        label=label,
        citation=label,
        formula=formula,
        period_range_s=(float(knots_s[0]), float(knots_s[-1])),
        corners_s=tuple(knots_s.tolist()),
        damping=check_damping(damping),
        direction=direction,
    )
    return target.annotated(*ordinate_notes(target))


def _points(period_s: FloatArray, sa_g: FloatArray) -> tuple[FloatArray, FloatArray]:
    if period_s.size != sa_g.size:
        raise InputError(
            msg(
                "there are {periods} periods but {ordinates} ordinates",
                periods=period_s.size,
                ordinates=sa_g.size,
            )
        )
    if sa_g.min() <= 0:
        at = sa_g.argmin()
        raise InputError(
            msg(
                "the ordinate at {period_s:g} s is {sa_g:g}; a target must be above 0",
                period_s=period_s[at],
                sa_g=sa_g[at],
            )
        )
    if sa_g.max() > _MOST_G:
        raise InputError(
            msg(
                "the spectrum reaches {sa_g:g} g, over the limit of {most_g:g} g; check its unit",
                sa_g=sa_g.max(),
                most_g=_MOST_G,
            )
        )
    period_s, sa_g = np.unique(np.column_stack([period_s + 0.0, sa_g]), axis=0).T
    for at in np.flatnonzero(np.diff(period_s) == 0):
        raise InputError(
            msg(
                "the period {period_s:g} s is given twice, with {first_g:g} and {second_g:g} g",
                period_s=period_s[at],
                first_g=sa_g[at],
                second_g=sa_g[at + 1],
            )
        )
    if period_s.size < 2:
        raise InputError(msg("a target needs at least two periods"))
    return period_s, sa_g
