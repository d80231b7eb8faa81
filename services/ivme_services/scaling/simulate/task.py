"""The shard that makes artificial and simulated motions."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from ivme.matching.procedures.motion import goal_from_json
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import Json
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.sections.matching.task import SCHEMA, motion_row

if TYPE_CHECKING:
    from ivme.matching.stochastic import PointSource


def point_source(scenario: Json) -> "PointSource":
    from ivme.matching.stochastic import PointSource

    pairs = {name: tuple(map(tuple, scenario[name])) for name in ("spreading", "amplification")}
    return PointSource(**scenario | pairs)


def _row(params: Json, number: int) -> dict[str, Any]:
    from ivme.matching.artificial import Envelope, artificial_motion
    from ivme.matching.stochastic import stochastic_motion

    # The whole id fixes the noise: records of different ids count as different earthquakes.
    random = np.random.default_rng([params["seed"], number, *params["name"].encode()])
    dt_s, count = params["dt_s"], params["components"]
    if "scenario" in params:
        accel_g, fits = stochastic_motion(point_source(params["scenario"]), dt_s, random, count), []
    else:
        goal, envelope = goal_from_json(params["goal"]), Envelope(**params["envelope"])
        made = artificial_motion(goal, envelope, dt_s, random, count)
        accel_g, fits = made.accel_g, [asdict(fit) for fit in made.fits]
    return motion_row(dict(zip(("h1", "h2"), accel_g, strict=False)), dt_s, {"fits": fits})


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    return pa.Table.from_pylist([_row(shard.params, item["number"]) for item in shard.items], SCHEMA)


SIMULATION = Task("simulate", msg("Making motions"), "scaling", version=2, run=_run)
