"""Matches one record's samples to a goal that is the same on every machine."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from ivme.matching.goal import Goal, Method
from ivme.records.model import samples_digest
from ivme.suites.motions import interpolated
from ivme.targets import Target
from ivme.units import FloatArray
from ivme_messages import msg

Json = dict[str, Any]

_TABLE_STEP = 0.005


def goal_as_json(goal: Goal) -> Json:
    """Tabulate the targets so closely, and at their corners, that the table is within 1e-5 of them."""
    low, high = goal.range_s
    targets = []
    for target in goal.targets:
        corners_s = [corner for corner in target.corners_s if low < corner < high]
        period_s = sorted({*_rounded(goal.periods(_TABLE_STEP)[1:-1]), low, high, *corners_s})
        table = {"period_s": period_s, "sa_g": _rounded(target.sa_g(period_s))}
        targets.append({"damping": target.damping, "corners_s": corners_s, **table})
    return {**vars(goal), "range_s": [low, high], "targets": targets}


def _rounded(values: FloatArray) -> list[float]:
    """The last bits differ between machines, and would change a shard's key."""
    return [float(f"{value:.10g}") for value in values.tolist()]


def goal_from_json(content: Json) -> Goal:
    def target(table: Json) -> Target:
        known_s, known_g = np.array(table["period_s"]), np.array(table["sa_g"])
        return Target(
            code="table",
            label=msg("the target"),
            citation="",
            formula=lambda period_s: interpolated(known_s, known_g, period_s),
            period_range_s=(known_s[0], known_s[-1]),
            corners_s=tuple(table["corners_s"]),
            damping=table["damping"],
        )

    own = {"targets": tuple(map(target, content["targets"])), "range_s": tuple(content["range_s"])}
    return Goal(**content | own)


def with_headers(about: Json, accel_g: dict[str, FloatArray], dt_s: float) -> Json:
    """Add `headers`: by role, what a `Header` says of the samples."""
    headers = {
        role: {"npts": each.size, "pga_g": float(np.abs(each).max()), "digest": samples_digest(dt_s, each)}
        for role, each in accel_g.items()
    }
    return about | {"headers": headers}


def matched_motion(
    seeds_g: dict[str, FloatArray], dt_s: float, roles: list[str], goal: Json, method: Method
) -> tuple[dict[str, FloatArray], Json]:
    """Return the samples by role, and how they were made. A vertical outside `roles` is only scaled."""
    from ivme.matching.matching import carried, match

    result = match([seeds_g[role] for role in roles], dt_s, goal_from_json(goal), method)
    accel_g = dict(zip(roles, result.accel_g, strict=True))
    factors = dict(zip(roles, result.scale_factors, strict=True))
    if "v" in seeds_g.keys() - roles:
        factors["v"] = math.prod(result.scale_factors) ** (1 / len(roles))
        accel_g["v"] = carried(factors["v"] * seeds_g["v"], dt_s, result)
    fits = [asdict(fit) for fit in result.fits]
    return accel_g, {"lead": result.lead, "factors": factors, "fits": fits, "steps": result.steps}
