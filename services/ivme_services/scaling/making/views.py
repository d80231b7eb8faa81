"""The shard that computes a new motion's spectra beside its seed's, and draws both."""

from dataclasses import asdict, dataclass

import numpy as np
import pyarrow as pa

from ivme.matching.goal import Fit, Goal
from ivme.matching.procedures.motion import goal_as_json, goal_from_json
from ivme.units import FloatArray
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.language import drawing
from ivme_jobs.objects import Json, digest
from ivme_jobs.planning import Item, Outputs, Planner
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, joined, loaded, msg, verbatim
from ivme_services.sections.arrays import packed
from ivme_services.sections.records.record_set import Place, sample_loader

_SCHEMA = pa.schema(dict.fromkeys(("psa_g", "png"), pa.large_binary()))
_STEP = 0.02
_PAIRS = {"geomean": msg("Geometric mean"), "rotd50": "RotD50", "rotd100": "RotD100"}


@dataclass(frozen=True)
class Stage:
    """A record before matching, or after."""

    samples: dict[str, Place]
    factors: dict[str, float]
    lead: int = 0


@dataclass(frozen=True)
class View:
    record: str
    dt_s: float
    stages: list[Stage]
    captions: dict[str, Message]
    """By measure: `h1`, `h2`, `v`, or that of a pair."""
    recorded: bool = True


def caption(measure: str, fit: Fit) -> Message:
    # Rounded as they are shown: the last bits differ between machines, and would change a shard's key.
    misfits = {"mean": round(100 * fit.mean_misfit, 1), "worst": round(100 * fit.worst_misfit, 1)}
    name = _PAIRS.get(measure, measure)
    said = msg("{name}: mean misfit {mean:.1f} %, worst {worst:.1f} %", name=name, **misfits)
    return said if fit.converged else joined("; ", (said, msg("NOT converged")))


def view_periods(goal: Goal) -> FloatArray:
    return goal.periods(_STEP)


def _row(store: ObjectStore, item: Json, params: Json) -> dict[str, bytes]:
    goal, load, dt_s = goal_from_json(params["goal"]), sample_loader(store), item["dt_s"]
    period_s = view_periods(goal)
    stages = [
        {r: each["factors"][r] * load(*at) for r, at in each["samples"].items()} for each in item["stages"]
    ]
    spectra_g = {}
    for measure, text in item["captions"].items():
        roles = ("h1", "h2") if measure in _PAIRS else (measure,)
        sizes = [min(stage[role].size for role in roles) for stage in stages]
        spectra_g[loaded(text)] = [
            goal.psa_g(np.array([stage[role][:size] for role in roles]), dt_s, period_s)
            for stage, size in zip(stages, sizes, strict=True)
        ]
    row = {"psa_g": packed(np.array(list(spectra_g.values())))}
    if params["plots"]:
        from ivme.display.figures import plain
        from ivme_services.scaling.making.plots import record_plot

        leads = [each["lead"] for each in item["stages"]]
        traces = {r: [(s[r], lead) for s, lead in zip(stages, leads, strict=True)] for r in stages[-1]}
        target_g = goal.sa_g(period_s) if params["target"] else None
        name = plain(item["record"])
        title = verbatim(name) if item["recorded"] else msg("{name} (not recorded)", name=name)
        row["png"] = record_plot(title, dt_s, traces, period_s, spectra_g, target_g)
    return row


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    return pa.Table.from_pylist([_row(store, item, shard.params) for item in shard.items], _SCHEMA)


VIEWS = Task("match-views", msg("Drawing records"), "scaling", version=2, run=_run)


def plan_views(
    views: list[View], goal: Goal, planner: Planner, *, plots: bool, target: bool = True
) -> Outputs:
    """Ask for a row a view: `psa_g` as [measure, stage, damping, `view_periods`], and `png` with `plots`."""
    payloads = [asdict(v) | {"captions": {m: c.dumped() for m, c in v.captions.items()}} for v in views]
    items = [Item(digest(payload), payload, 1 / 2 if plots else 1 / 16) for payload in payloads]
    params = {"goal": goal_as_json(goal), "plots": plots, "target": target}
    return planner.batched(VIEWS, drawing(params) if plots else params, items)
