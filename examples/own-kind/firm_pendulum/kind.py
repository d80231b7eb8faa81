"""The period of a friction pendulum bearing while it slides, T = 2π √(R / g)."""

import math
from typing import Literal

import pyarrow as pa
from pydantic import Field

from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import get_table
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_jobs.specs import JobSpec
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.kinds import Cost, Headline, Kind

_G_M_S2 = 9.80665


class PendulumSpec(JobSpec):
    """The sliding period of a friction pendulum bearing."""

    kind: Literal["pendulum"]
    radius_m: float = Field(gt=0, le=100)
    """The effective radius of the sliding surface."""


def _swing(store: ObjectStore, shard: Shard) -> pa.Table:
    radius_m = shard.params["radius_m"]
    return pa.table({"radius_m": [radius_m], "sliding_s": [2 * math.pi * math.sqrt(radius_m / _G_M_S2)]})


SWING = Task("pendulum.swing", msg("Computing periods"), "isolation", version=1, run=_swing)


def _plan(spec: PendulumSpec, planner: Planner) -> str:
    return planner.shard(SWING, {"radius_m": spec.radius_m})


def _combine(spec: PendulumSpec, key: str, writer: ResultWriter) -> None:
    bearing = get_table(writer.store, key)
    writer.append("bearing", bearing)
    writer.summary["sliding_s"] = period_s = bearing["sliding_s"][0].as_py()
    if period_s < 2:
        writer.warn(msg("a period of {period_s:.2f} s is short for an isolator", period_s=period_s))


PENDULUM = Kind(
    PendulumSpec,
    "isolation",
    version=1,
    plan=_plan,
    tasks=(SWING,),
    combine=_combine,
    headline=Headline("bearing", figures=("sliding_s",)),
    cost=lambda job, counts: [Cost(cpu_s=0.01, stored_bytes=2000)],
)
