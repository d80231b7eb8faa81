"""Checks that the parts of a source model share."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme_messages import Message, joined, msg

WEIGHT_TOLERANCE = 1e-5
"""Lets thirds be written with six digits."""


def within(name: Message, values: ArrayLike, low: float, high: float, *, above: bool = False) -> None:
    """Refuse values outside a range. With `above`, the lower end is itself outside."""
    if isinstance(values, float | int) and low < values <= high:
        return
    numbers = np.atleast_1d(np.asarray(values, float))
    good = ((numbers > low) if above else (numbers >= low)) & (numbers <= high)
    if not good.all():
        said = {"name": name, "value": numbers[~good][0], "low": low, "high": high}
        if above:
            raise InputError(
                msg("{name} is {value:g}; it must be above {low:g} and at most {high:g}", **said)
            )
        raise InputError(msg("{name} is {value:g}; it must be from {low:g} to {high:g}", **said))


def check_weights(what: Message, weights: Iterable[float]) -> None:
    """Refuse weights that are negative or do not sum to 1."""
    values, one = list(weights), msg("one of the weights of {what}", what=what)
    for value in values:
        within(one, value, 0, 1)
    if abs((total := math.fsum(values)) - 1) > WEIGHT_TOLERANCE:
        terms = joined(" + ", (msg("{weight:g}", weight=each) for each in values[:8]))
        listed = msg(" ({terms})", terms=terms) if 1 < len(values) <= 8 else ""
        raise InputError(
            msg(
                "the weights of {what} sum to {total:.6g}{listed}, not to 1",
                what=what,
                total=total,
                listed=listed,
            )
        )


@contextmanager
def blaming(what: str) -> Iterator[None]:
    """Put the name of a file or a source in front of the errors raised within."""
    try:
        yield
    except InputError as error:
        raise InputError(msg("{what}: {error}", what=what, error=error)) from None
