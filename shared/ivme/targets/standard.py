"""The standard spectrum of TBDY 2018 behind a target, rebuilt from the target's parameters."""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from ivme.errors import InputError
from ivme.spectra.damping import Scenario
from ivme.targets.max_direction import Ratios, to_maximum_direction
from ivme.targets.other_damping import to_damping
from ivme.targets.target import Target
from ivme.targets.tbdy_2018 import tbdy2018_from_design

STANDARD_ORIGINS = ("tbdy2018", "ryteie2019")
"""Those whose own `sds` and `sd1` draw the standard spectrum."""


def own_standard(target: Target) -> Target | None:
    """Return the standard spectrum that the target was made from, without its `factor`."""
    return _converted(target, "") if target.origin in STANDARD_ORIGINS else None


def standards(target: Target) -> list[Target]:
    """Return that one, and that of a site which was given beside the target, where they are known."""
    return [each for each in (own_standard(target), _converted(target, "standard_")) if each]


def _converted(target: Target, prefix: str) -> Target | None:
    """Convert as the target was. One that is at another damping or direction by birth gets TBDY's factors."""
    held = target.parameters
    if target.reduced or not {f"{prefix}sds", f"{prefix}sd1"} <= held.keys():
        return None
    sds, sd1 = float(held[f"{prefix}sds"]), float(held[f"{prefix}sd1"])
    standard = tbdy2018_from_design(sds, sd1, vertical=target.direction == "vertical")
    try:
        if not math.isclose(target.damping, standard.damping):
            scenario = Scenario(
                **{key: float(held[key]) for key in ("mw", "rrup_km", "pulse_period_s") if key in held}
            )
            model = str(held.get("damping_model", "tbdy2018"))
            standard = to_damping(standard, target.damping, model, scenario)
        if target.direction != standard.direction:
            standard = to_maximum_direction(standard, cast(Ratios, held.get("max_direction", "tbdy2018")))
    except InputError:
        return None
    return standard


def departure(table: Target) -> float | None:
    """Return the most by which a table's points depart from the code's spectrum that it claims to be."""
    standard = own_standard(table)
    if standard is None or "floor_ratio" in table.parameters or not standard.covers(table.corners_s).all():
        return None
    claimed_g = float(table.parameters.get("factor", 1)) * standard.sa_g(table.corners_s)
    return float(np.abs(table.sa_g(table.corners_s) / claimed_g - 1).max())


def restored(table: Target) -> Target:
    """Give a table of the standard spectrum at 5 % the code's own curve, so that it cuts no corner."""
    standard, apart = own_standard(table), departure(table)
    if standard is None or apart is None or apart > 1e-6 or "damping_model" in table.parameters:
        return table
    exact = standard.scaled(float(table.parameters.get("factor", 1)))
    corners_s = tuple(corner for corner in exact.corners_s if table.covers(corner)[0])
    return replace(table, formula=exact.formula, corners_s=corners_s, plateau_start_s=exact.plateau_start_s)
