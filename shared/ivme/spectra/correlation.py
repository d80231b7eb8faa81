"""How the ordinates of a response spectrum go together."""

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.units import FloatArray
from ivme_messages import msg

VALID_S = (0.01, 10.0)


def correlation(first_s: ArrayLike, second_s: ArrayLike) -> FloatArray:
    """Return the correlation of ln Sa at two periods (Baker and Jayaram 2008). The arguments broadcast."""
    low, high = np.minimum(first_s, second_s), np.maximum(first_s, second_s)
    if low.min() < VALID_S[0] or high.max() > VALID_S[1]:
        raise InputError(
            msg(
                "the correlations of Baker and Jayaram (2008) hold from {least_s:g} to {most_s:g} s, but "
                "are needed from {low:g} to {high:g} s",
                least_s=VALID_S[0],
                most_s=VALID_S[1],
                low=low.min(),
                high=high.max(),
            )
        )
    c1 = 1 - np.sin(0.366 * np.log(high / np.maximum(low, 0.109)))
    onset = 1 - 1 / (1 + np.exp(100 * np.minimum(high, 0.2) - 5))
    c2 = np.where(high < 0.2, 1 - 0.105 * onset * (high - low) / (high - 0.0099), 0.0)
    c3 = np.where(high < 0.109, c2, c1)
    c4 = c1 + 0.5 * (np.sqrt(c3) - c3) * (1 + np.cos(np.pi * low / 0.109))
    return np.select([high <= 0.109, low > 0.109, high < 0.2], [c2, c1, np.minimum(c2, c4)], c4)
