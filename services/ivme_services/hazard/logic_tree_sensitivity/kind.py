"""The job kind `logic-tree-sensitivity`. It asks for the same curves as a `hazard` job with its models."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ivme.errors import InputError
from ivme.hazard.logic_tree import LogicTree
from ivme.hazard.sensitivity import Deviations, Forest, Weights
from ivme.tables import GridTable
from ivme.text.table import name_key
from ivme.units import FloatArray
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_messages import Message, joined, msg
from ivme_services.hazard.curves.branches import CURVE_TASKS, SHARD_S, BranchCurves, plan_curves
from ivme_services.hazard.curves.mean import MeanHazard, uniform_hazard
from ivme_services.hazard.logic_tree_sensitivity.spec import SensitivitySpec
from ivme_services.hazard.sources.report import write_sources
from ivme_services.kinds import Headline, Kind
from ivme_services.sections.costs import curve_costs

_MOST_AT_A_SITE = 5_000_000
_MOST_PRODUCTS = 2e10
_CLOSE = 0.01
_NO_BREAK = "\N{NO-BREAK SPACE}"


@dataclass(frozen=True)
class _Plan:
    curves: BranchCurves
    candidates: list[Weights]
    models: list[str]


def _plan(spec: SensitivitySpec, planner: Planner) -> _Plan:
    candidates = spec.candidates.weights()
    models = sorted({name for tree in candidates for name in tree})
    curves = plan_curves(spec, planner, spec.ground_motion_of(dict.fromkeys(models, 1.0)))
    held, fixed = (
        {name_key(name) for name in each} for each in (curves.sources.regions, spec.other_regions or {})
    )
    if held <= fixed:
        raise InputError(msg("other_regions: it names all the sources' regions, so no candidate applies"))
    if idle := [name for name in spec.other_regions or {} if name_key(name) not in held]:
        known = ", ".join(curves.sources.regions)
        raise InputError(
            msg(
                "other_regions: no source is in {region!r}; they are in {names:.300}",
                region=idle[0],
                names=known,
            )
        )
    trees, years = len(candidates) + len(models), len(spec.return_periods())
    at_a_site = trees * len(curves.level_g) * max(years, curves.level_g.shape[1])
    products = len(curves.sites) * (at_a_site + 20_000) * (len(curves.params) + 3 * years)
    if at_a_site > _MOST_AT_A_SITE or products > _MOST_PRODUCTS or trees * len(curves.params) > 500_000:
        raise InputError(
            msg(
                "{count:,} trees at {sites:,} sites are too many to compare; give fewer candidates, sites, "
                "periods or levels_g",
                count=len(candidates),
                sites=len(curves.sites),
            )
        )
    planner.wait()
    return _Plan(curves, candidates, models)


def _heaviest_first(weights: Weights) -> list[tuple[str, float]]:
    return sorted(weights.items(), key=lambda each: -each[1])


def _label(weights: Weights) -> str:
    return ", ".join(f"{name} {weight:.3g}" for name, weight in _heaviest_first(weights))


def _legend(weights: Weights) -> Message:
    named = ((name.replace("$", r"\$") + _NO_BREAK, weight) for name, weight in _heaviest_first(weights))
    return joined(", ", (msg("{name}{weight:.3g}", name=name, weight=weight) for name, weight in named))


def _combine(spec: SensitivitySpec, plan: _Plan, writer: ResultWriter) -> None:
    curves, candidates, count = plan.curves, plan.candidates, len(plan.candidates)
    years = spec.return_periods()
    axes = {"return_period_yr": np.array(years), "period_s": curves.period_s}

    def tree_of(weights: Weights) -> LogicTree:
        return curves.tree(spec.ground_motion_of(weights))

    # What there is to warn of concerns every model, so it is sought on the mean of the candidates.
    mean = MeanHazard(
        curves, tree_of({m: sum(each.get(m, 0) for each in candidates) / count for m in plan.models})
    )
    forest = Forest([tree_of(each) for each in (*candidates, *({name: 1.0} for name in plan.models))])
    deviations = Deviations((count + len(plan.models), len(years), curves.period_s.size))
    spread = GridTable(writer, "spread", ["site"], axes, ["median_g", "least_g", "greatest_g"])
    for site in mean:
        sa_g = uniform_hazard(
            curves, forest.mean_poe(site.curves.annual_rate, spec.investigation_time_yr), years
        )
        median_g = deviations.add(sa_g, count)
        spread.add(
            [curves.sites.names[site.curves.index]], [median_g, sa_g[:count].min(0), sa_g[:count].max(0)]
        )
    spread.flush()
    for warning in mean.warnings():
        writer.warn(warning)
    compared, asked = int(deviations.sites.sum()), len(curves.sites) * deviations.sites.size
    if not compared:
        raise InputError(
            msg("every return period is outside the computed curve of some tree; widen levels_g")
        )
    if compared < asked:
        writer.warn(
            msg(
                "{count:,} of {total:,} ordinates are off some tree's curve, and are not compared",
                count=asked - compared,
                total=asked,
            )
        )

    overall, apart = deviations.measures(overall=True), deviations.measures(overall=False)
    order = np.argsort(overall["rms_ln_ratio"][:count].round(12), kind="stable")
    best = int(order[0])
    _write_trees(plan, order, overall, writer)
    _write_blocks("deviations", "tree", [str(n + 1) for n in range(count)], apart, axes, writer)
    alone = {name: each[count:] for name, each in apart.items() if name != "nearest_pct"}
    _write_blocks("model_deviations", "model", plan.models, alone, axes, writer)
    chosen = GridTable(writer, "uhs", ["site"], axes, ["sa_g"])
    for site in MeanHazard(curves, tree_of(candidates[best])):
        chosen.add([curves.sites.names[site.curves.index]], [site.sa_g])
    chosen.flush()

    scores = overall["rms_ln_ratio"][:count]
    writer.summary |= {
        "sites": len(curves.sites),
        "trees": count,
        "ordinates": compared,
        "best_tree": best + 1,
        "ground_motion": spec.ground_motion_of(candidates[best]) if spec.other_regions else candidates[best],
        "rms_ln_ratio": float(scores[best]),
        "close_trees": [int(each) + 1 for each in order[1:] if scores[each] - scores[best] < _CLOSE],
    }
    if spec.plots:
        from ivme_services.hazard.logic_tree_sensitivity.plots import ranking_plot, ratios_plot

        label = msg("Tree {number}: {weights}", number=best + 1, weights=_legend(candidates[best]))
        writer.add_file("plots/ranking.png", ranking_plot(candidates, plan.models, order, scores))
        ratios = np.exp(apart["mean_ln_ratio"])
        writer.add_file(
            "plots/ratios.png", ratios_plot(ratios, best, label, plan.models, years, curves.period_s)
        )
    write_sources(curves.sources, writer, spec.plots)


def _write_trees(
    plan: _Plan, order: NDArray[np.intp], overall: dict[str, FloatArray], writer: ResultWriter
) -> None:
    ranked = [plan.candidates[each] for each in order]
    columns = {"tree": [str(each + 1) for each in order], "rank": np.arange(order.size) + 1}
    measures = {name: each[order] for name, each in overall.items()}
    writer.append("trees", pa.table({**columns, "weights": list(map(_label, ranked)), **measures}))
    rows = [
        {"tree": str(number), "model": name, "weight": weight}
        for number, tree in enumerate(plan.candidates, 1)
        for name, weight in tree.items()
    ]
    writer.append("tree_weights", pa.Table.from_pylist(rows))


def _write_blocks(
    name: str,
    column: str,
    labels: list[str],
    measures: dict[str, FloatArray],
    axes: dict[str, FloatArray],
    writer: ResultWriter,
) -> None:
    table = GridTable(writer, name, [column], axes, list(measures))
    for index, label in enumerate(labels):
        table.add([label], [each[index] for each in measures.values()])
    table.flush()


SENSITIVITY = Kind(
    SensitivitySpec,
    "hazard",
    version=3,
    plan=_plan,
    tasks=CURVE_TASKS,
    combine=_combine,
    headline=Headline("trees"),
    cost=curve_costs,
    shard_s=SHARD_S,
)
