"""Spectral matching for any kind: `plan_matched`, with `MatchOptions`. List `MATCH_TASKS` among its tasks."""

import json
from collections.abc import Sequence

from ivme.matching.goal import Method
from ivme.matching.procedures.options import MatchOptions
from ivme.matching.procedures.records import Made, MatchedSet, Seed, match_records
from ivme.records.model import Rejection
from ivme.records.sets import Entry
from ivme.targets import Target
from ivme_jobs.objects import Json, digest
from ivme_jobs.planning import Item, Planner
from ivme_messages import Message, loaded
from ivme_services.sections.matching.task import MATCHING

__all__ = ["MATCH_TASKS", "MatchOptions", "plan_matched"]

MATCH_TASKS = (MATCHING,)


def plan_matched(
    entries: Sequence[Entry],
    target: Target | Sequence[Target],
    options: MatchOptions,
    planner: Planner,
    *,
    rejected: Sequence[Rejection] = (),
) -> MatchedSet:
    """Do `match_records` in shards, and wait for them."""

    def in_shards(seeds: list[Seed], goal: Json, method: Method) -> list[Made | Message]:
        outputs = planner.batched(
            MATCHING, {"goal": goal, "method": method}, [_item(*each) for each in seeds]
        )
        planner.wait()
        rows = zip(outputs.places, outputs.rows(["reason", "about"]), strict=True)
        return [loaded(r["reason"]) if r["reason"] else (place, json.loads(r["about"])) for place, r in rows]

    return match_records(entries, target, options, in_shards, rejected=rejected)


def _item(entry: Entry, roles: list[str], kept: list[str]) -> Item:
    headers = entry.record.components
    payload = {"places": {r: entry.samples[r] for r in kept}, "roles": roles, "dt_s": headers[roles[0]].dt_s}
    return Item(digest([roles, {role: headers[role].digest for role in kept}]), payload, 1.0)
