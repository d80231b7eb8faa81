"""What to tell a user who takes a model beyond what it was made for."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ivme.hazard.gmpe.model import PGA_PERIOD_S, GroundMotionModel
from ivme.hazard.gmpe.scenario import WORDS, Scenario
from ivme_messages import Message, joined, msg


def outside_ranges(model: GroundMotionModel, scenario: Scenario) -> dict[str, NDArray[np.bool_]]:
    """Return, for each predictor that the scenario gives and the model limits, where it is out of range."""
    outside = {}
    for predictor, (low, high) in model.ranges.items():
        if (given := getattr(scenario, predictor)) is not None:
            values = np.asarray(given, dtype=np.float64)
            outside[predictor] = (values < low - 1e-9) | (values > high + 1e-9)
    return outside


def range_warnings(model: GroundMotionModel, scenario: Scenario) -> list[Message]:
    """Return a warning for each range that is left, and for a model that is not verified.

    The arrays need not broadcast: the least and the greatest value of each predictor are enough.
    """
    warnings = []
    if not model.verified:
        warnings.append(msg("{name} is not verified against an independent program", name=model.name))
    for predictor, outside in outside_ranges(model, scenario).items():
        if outside.any():
            values = np.asarray(getattr(scenario, predictor), dtype=np.float64)[outside]
            (low, high), (word, unit) = model.ranges[predictor], WORDS[predictor]
            down = msg("down to {least:.4g}{unit}", least=values.min(), unit=unit)
            up = msg("up to {most:.4g}{unit}", most=values.max(), unit=unit)
            both = msg("{one} and {other}", one=down, other=up)
            used = up if values.min() >= low else down if values.max() <= high else both
            warnings.append(
                msg(
                    "{name} was made for {quantity} from {low:g} to {high:g}{unit}, and is used {used}",
                    name=model.name,
                    quantity=word,
                    low=low,
                    high=high,
                    unit=unit,
                    used=used,
                )
            )
    return warnings


def period_warnings(model: GroundMotionModel, periods_s: ArrayLike) -> list[Message]:
    """Return a warning if periods lie between PGA and the model's first. Any beyond its last are refused."""
    periods, first = model.checked_periods(periods_s), model.period_range_s[0]
    gap = np.unique(periods[(periods > 0.0) & (periods < first)])
    if not gap.size:
        return []
    which = (
        joined(", ", (msg("{period_s:g}", period_s=each) for each in gap))
        if gap.size <= 6
        else msg("{low:g} to {high:g}", low=gap[0], high=gap[-1])
    )
    rule = (
        msg(
            "ln Sa and sigma are interpolated in ln T between PGA, placed at {pga_period_s:g} s, and "
            "{first:g} s",
            pga_period_s=PGA_PERIOD_S,
            first=first,
        )
        if gap[-1] > PGA_PERIOD_S
        else msg("Sa is taken as PGA")
    )
    return [
        msg(
            "{name} has no period below {first:g} s: at {periods} s, {rule}",
            name=model.name,
            first=first,
            periods=which,
            rule=rule,
        )
    ]
