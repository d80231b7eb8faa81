"""Return period and probability of exceedance, for earthquakes that come as a Poisson process."""

import math

from ivme.errors import InputError
from ivme.targets.target import require_within
from ivme_messages import msg


def return_period_yr(probability: float, years: float = 50.0) -> float:
    """Return −t / ln(1 − P): 475 years for 10 % in 50."""
    require_within("years", years, 0, 1e9)
    if 1 <= probability < 100:
        raise InputError(
            msg(
                "probability is a fraction between 0 and 1, not {given:g}; for {given:g} % write {fraction}",
                given=probability,
                fraction=f"{probability / 100:g}",
            )
        )
    if not 0 < probability < 1:
        raise InputError(msg("probability is a fraction between 0 and 1, not {given:g}", given=probability))
    return -years / math.log1p(-probability)


def exceedance_probability(return_period_yr: float, years: float = 50.0) -> float:
    """Return the probability of at least one exceedance in so many years."""
    require_within("years", years, 0, 1e9)
    require_within("return_period_yr", return_period_yr, 0, 1e12)
    return -math.expm1(-years / return_period_yr)
