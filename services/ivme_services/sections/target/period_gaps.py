"""Where a spectrum's periods lie too far apart for straight lines between them."""

from collections.abc import Iterable
from itertools import pairwise

from ivme_messages import Message, msg

FLAT_UP_TO_S = 0.05
_WIDEST_RATIO = 2.01


def wide_gaps(rising_s: Iterable[float]) -> list[Message]:
    """Return each pair of neighbours that are over a factor of 2 apart, as `0.2 and 1 s`."""
    return [
        msg("{low:g} and {high:g} s", low=low, high=high)
        for low, high in pairwise(rising_s)
        if high > _WIDEST_RATIO * max(low, FLAT_UP_TO_S)
    ]
