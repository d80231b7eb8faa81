"""The shard that matches one record."""

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.matching.goal import Goal
from ivme.records.model import samples_digest
from ivme.suites.motions import interpolated
from ivme.targets import Target
from ivme.units import FloatArray
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import Json
from ivme_jobs.store import ObjectStore
from ivme_services.sections.arrays import packed
from ivme_services.sections.records.record_set import sample_loader

SCHEMA = pa.schema(
    {"reason": pa.string(), "about": pa.string()} | dict.fromkeys(("h1", "h2", "v"), pa.large_binary())
)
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
            label="the target",
            citation="",
            formula=lambda period_s: interpolated(known_s, known_g, period_s),
            period_range_s=(known_s[0], known_s[-1]),
            corners_s=tuple(table["corners_s"]),
            damping=table["damping"],
        )

    own = {"targets": tuple(map(target, content["targets"])), "range_s": tuple(content["range_s"])}
    return Goal(**content | own)


def motion_row(accel_g: dict[str, FloatArray], dt_s: float, about: Json) -> dict[str, Any]:
    """Return a row of `SCHEMA`. Its `about` gains `headers`: by role, what a `Header` says of the samples."""
    headers = {
        role: {"npts": each.size, "pga_g": float(np.abs(each).max()), "digest": samples_digest(dt_s, each)}
        for role, each in accel_g.items()
    }
    return {"about": json.dumps(about | {"headers": headers})} | {r: packed(a) for r, a in accel_g.items()}


def _matched(seeds_g: dict[str, FloatArray], dt_s: float, roles: list[str], params: Json) -> dict[str, Any]:
    from ivme.matching.matching import carried, match

    result = match([seeds_g[role] for role in roles], dt_s, goal_from_json(params["goal"]), params["method"])
    accel_g = dict(zip(roles, result.accel_g, strict=True))
    factors = dict(zip(roles, result.scale_factors, strict=True))
    if "v" in seeds_g.keys() - roles:
        factors["v"] = math.prod(result.scale_factors) ** (1 / len(roles))
        accel_g["v"] = carried(factors["v"] * seeds_g["v"], dt_s, result)
    fits = [asdict(fit) for fit in result.fits]
    return motion_row(
        accel_g, dt_s, {"lead": result.lead, "factors": factors, "fits": fits, "steps": result.steps}
    )


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    samples, rows = sample_loader(store), []
    for item in shard.items:
        seeds_g = {role: samples(*place) for role, place in item["places"].items()}
        try:
            rows.append(_matched(seeds_g, item["dt_s"], item["roles"], shard.params))
        except InputError as error:
            rows.append({"reason": str(error)})
    return pa.Table.from_pylist(rows, SCHEMA)


def _warm_up() -> None:
    seeds_g = dict(zip(("h1", "h2"), np.random.default_rng(0).normal(0, 0.1, (2, 400)), strict=True))
    flat = {"damping": 0.05, "corners_s": [], "period_s": [0.2, 0.3], "sa_g": [1.0, 1.0]}
    for measure in ("component", "rotd100"):
        goal = {"targets": [flat], "range_s": [0.2, 0.3], "measure": measure}
        _matched(seeds_g, 0.01, list(seeds_g), {"goal": goal, "method": "wavelet"})


MATCHING = Task("match", "Matching records", "scaling", version=2, run=_run, warm_up=_warm_up)
