"""What a job of the kind `select` is likely to cost."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ivme.suites.selection import Optimal
from ivme_jobs.errors import TooLargeError
from ivme_jobs.objects import Json
from ivme_jobs.specs import JobSpec
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.kinds import Cost, Counts
from ivme_services.sections.costs import MB, motion_costs

if TYPE_CHECKING:
    from ivme_services.limits import Limits

_LONG_SEARCH_S = 10


def records_made(job: Json, records: int) -> int:
    return int(job.get("count") or 11)


def cost(job: Json, counts: Counts) -> Iterator[Cost]:
    own_s = {"optimal": 3.2, "ranked": 0.3, "conditional": 0.5}[job["method"]]
    yield from motion_costs(job, counts, records_made(job, counts.records), own_s, 1.5 * MB)
    longest_s = search_s(job, 2 * counts.records)
    yield Cost(longest_s, 0, at_most=longest_s > _LONG_SEARCH_S)


def search_s(job: Json, candidates: float = math.inf) -> float:
    """Return the longest that a selection's branch and bound takes. It ends sooner if it proves its suite."""
    if job["method"] != "optimal":
        return 0.0
    given = job.get("optimal") or {}
    size = min(candidates, given.get("shortlist", Optimal.shortlist) + 2 * records_made(job, 0))
    return float(size * (0.008 + 1.3e-4 * given.get("nodes", Optimal.nodes)))


def check_search(spec: JobSpec, store: ObjectStore, limits: "Limits") -> None:
    if (longest_s := search_s(spec.model_dump(mode="json"))) > limits.max_search_s:
        raise TooLargeError(
            msg(
                "optimal: the search could take {longest_s:,.0f} s, over the server's limit of {most_s:,} s "
                "(IVME_MAX_SEARCH_S); lower `shortlist` or `nodes`",
                longest_s=longest_s,
                most_s=limits.max_search_s,
            )
        )
