"""What a job is likely to cost, from the counts in its job file."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ivme_jobs.objects import Json, digest
from ivme_services.kinds import USUAL_SHAPE, Cost, Counts, Shape
from ivme_services.registry import REGISTRY
from ivme_services.sections.costs import KB, MB

REPORT = Cost(0.35, 900 * KB)
"""Of one job of a study. It is stored twice: in its shard, and among the result's files."""


def costs_of(job: Json, counts: Counts) -> Iterator[Cost]:
    """`job` has its defaults filled in."""
    kind, source = REGISTRY[job["kind"]], job.get("records") or {}
    counts = replace(
        counts, shapes=tuple(_processed(counts.shapes or (USUAL_SHAPE,), source.get("processing")))
    )
    yield Cost(0.05, 20 * KB)
    if job.get("plots"):
        yield Cost(0.4, 150 * KB)
    if counts.file_bytes:
        yield Cost(
            counts.file_bytes / (40 * MB), 1.6 * counts.file_bytes, digest([source.get("path"), "read"])
        )
    files = kind.records_made(job, counts.records) * len(job.get("formats") or [])
    yield Cost(files * 0.02 * counts.length, files * 400 * KB * counts.length)
    yield from kind.cost(job, counts)


def _processed(shapes: tuple[Shape, ...], steps: Json | None) -> list[Shape]:
    """Processing adds zeros at both ends."""
    added_s = 1.5 * steps["order"] / steps["highpass_hz"] if steps and steps["pads"] == "keep" else 0
    return [Shape(npts + int(min(added_s / dt_s, 1e9)), dt_s) for npts, dt_s in shapes]


def sites_on(grid: Json) -> int:
    """Return about how many sites a grid has."""
    box = grid.get("box")
    lons, lats = (box[::2], box[1::2]) if box else zip(*grid["polygon"], strict=True)
    step_deg = grid.get("spacing_deg") or grid["spacing_km"] / 111
    narrowing = 1 if grid.get("spacing_deg") else math.cos(math.radians(lats[0]))
    return int(
        (1 + (max(lons) - min(lons)) * narrowing / step_deg) * (1 + (max(lats) - min(lats)) / step_deg)
    )
