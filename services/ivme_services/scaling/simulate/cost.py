"""What a job of the kind `simulate` is likely to cost."""

from collections.abc import Iterator

from ivme_jobs.objects import Json
from ivme_services.kinds import USUAL_SHAPE, Cost, Counts
from ivme_services.sections.costs import matching_cost


def records_made(job: Json, records: int) -> int:
    return int(job.get("count") or 1)


def cost(job: Json, counts: Counts) -> Iterator[Cost]:
    length = (job.get("envelope") or {"duration_s": 30})["duration_s"] / job["dt"] / USUAL_SHAPE.npts
    yield matching_cost(job, records_made(job, counts.records), length)
