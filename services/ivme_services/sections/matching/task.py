"""The shard that matches one record."""

import json
from typing import Any

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.matching.procedures.motion import matched_motion, with_headers
from ivme.units import FloatArray
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import Json
from ivme_jobs.store import ObjectStore
from ivme_messages import msg, reason
from ivme_services.sections.arrays import packed
from ivme_services.sections.records.record_set import sample_loader

SCHEMA = pa.schema(
    {"reason": pa.string(), "about": pa.string()} | dict.fromkeys(("h1", "h2", "v"), pa.large_binary())
)


def motion_row(accel_g: dict[str, FloatArray], dt_s: float, about: Json) -> dict[str, Any]:
    """Return a row of `SCHEMA`. Its `about` gains `headers`: by role, what a `Header` says of the samples."""
    return {"about": json.dumps(with_headers(about, accel_g, dt_s))} | {
        r: packed(a) for r, a in accel_g.items()
    }


def _matched(seeds_g: dict[str, FloatArray], dt_s: float, roles: list[str], params: Json) -> dict[str, Any]:
    accel_g, about = matched_motion(seeds_g, dt_s, roles, params["goal"], params["method"])
    return motion_row(accel_g, dt_s, about)


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    samples, rows = sample_loader(store), []
    for item in shard.items:
        seeds_g = {role: samples(*place) for role, place in item["places"].items()}
        try:
            rows.append(_matched(seeds_g, item["dt_s"], item["roles"], shard.params))
        except InputError as error:
            rows.append({"reason": reason(error).dumped()})
    return pa.Table.from_pylist(rows, SCHEMA)


def _warm_up() -> None:
    seeds_g = dict(zip(("h1", "h2"), np.random.default_rng(0).normal(0, 0.1, (2, 400)), strict=True))
    flat = {"damping": 0.05, "corners_s": [], "period_s": [0.2, 0.3], "sa_g": [1.0, 1.0]}
    for measure in ("component", "rotd100"):
        goal = {"targets": [flat], "range_s": [0.2, 0.3], "measure": measure}
        _matched(seeds_g, 0.01, list(seeds_g), {"goal": goal, "method": "wavelet"})


MATCHING = Task("match", msg("Matching records"), "scaling", version=3, run=_run, warm_up=_warm_up)
