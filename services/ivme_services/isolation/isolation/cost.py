"""What a job of the kind `isolation` is likely to cost."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ivme.isolation.stepping import work
from ivme_jobs.objects import Json
from ivme_services.isolation.building.sections import BuildingSection
from ivme_services.kinds import USUAL_SHAPE, Cost, Counts, Shape


def cost(job: Json, counts: Counts) -> Iterator[Cost]:
    angles = 180 / job["angles"]["step"] if job.get("angles") else 1
    runs = angles * sum(
        map(_designs, job["isolator"] if isinstance(job["isolator"], list) else [job["isolator"]])
    )
    levels = 1 + len(job["building"]["storeys"])
    yield Cost(
        counts.records * math.ceil(runs / 8) * _histories_s(job, counts.shapes),
        counts.records * runs * levels * 200,
    )


def _histories_s(job: Json, shapes: Sequence[Shape]) -> float:
    """Of one record under up to eight cases."""
    analysis, levels = job["analysis"], 1 + len(job["building"]["storeys"])
    lengths_s = np.array([npts * dt_s + analysis["tail_s"] for npts, dt_s in shapes])
    steps_s = np.array([shape.dt_s for shape in shapes])
    if analysis["dt_s"] is None:
        return float(0.008 * levels * max(1, levels / 40) * (lengths_s / steps_s).mean() / USUAL_SHAPE.npts)
    steps = (lengths_s / np.minimum(steps_s, analysis["dt_s"])).mean() * (3 if analysis["check"] else 1)
    return work(BuildingSection(**job["building"]).built(), float(steps)) * 1e-9


def _designs(isolator: Json) -> int:
    lists = [value for value in isolator.values() if isinstance(value, list)]
    return math.prod(map(len, lists)) * (3 if isolator.get("bounds") else 1)
