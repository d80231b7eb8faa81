"""The job kind `hazard`."""

from dataclasses import dataclass

import numpy as np

from ivme.hazard.gmpe import find_model
from ivme.hazard.logic_tree import LogicTree
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_services.hazard.curves.branches import CURVE_TASKS, SHARD_S, BranchCurves, is_direct, plan_curves
from ivme_services.hazard.curves.ground_motion import by_region
from ivme_services.hazard.hazard.conditioning import (
    CONDITION,
    Conditioning,
    conditioning_study,
    plan_conditioning,
    write_conditional,
)
from ivme_services.hazard.hazard.disaggregating import (
    DISAGGREGATE,
    Disaggregating,
    plan_disaggregation,
    write_disaggregation,
)
from ivme_services.hazard.hazard.spec import HazardSpec
from ivme_services.hazard.hazard.tables import wants_branch_curves, write_hazard
from ivme_services.hazard.sources.report import write_sources
from ivme_services.kinds import Headline, Kind
from ivme_services.sections.costs import curve_costs

_PLOTTED_SITES = 6


@dataclass(frozen=True)
class _Plan:
    curves: BranchCurves
    tree: LogicTree
    disaggregating: Disaggregating | None
    conditioning: Conditioning | None


def _plan(spec: HazardSpec, planner: Planner) -> _Plan:
    curves = plan_curves(spec, planner, by_region(spec.ground_motion))
    tree = curves.tree(spec.ground_motion)
    wants_branch_curves(spec, curves, tree)
    disaggregating = conditioning = None
    if section := spec.conditional_spectrum:
        study = conditioning_study(spec, section, curves, tree)
    if spec.disaggregation:
        disaggregating = plan_disaggregation(spec, spec.disaggregation, curves, tree, planner)
    else:
        planner.wait()
    if section:
        conditioning = plan_conditioning(spec, section, study, curves, tree, planner)
    return _Plan(curves, tree, disaggregating, conditioning)


def _combine(spec: HazardSpec, plan: _Plan, writer: ResultWriter) -> None:
    curves, tree, count = plan.curves, plan.tree, len(plan.curves.sites)
    spread = (
        np.linspace(0, count - 1, _PLOTTED_SITES).round() if curves.sites.is_grid else range(_PLOTTED_SITES)
    )
    spectra_g, kept = write_hazard(spec, curves, tree, writer, list(map(int, spread)))
    models = sorted({part.model for part in tree.parts()})
    writer.summary |= {
        "sites": count,
        "branches": min(tree.branch_count, 2**53),
        "investigation_time_yr": spec.investigation_time_yr,
        "return_periods_yr": spec.return_periods(),
        "damping": 0.05,
        "summation": "direct" if all(is_direct(spec, name) for name in models) else "collapsed",
        "horizontal_measures": {name: find_model(name).measure for name in models},
    }
    causes = write_disaggregation(plan.disaggregating, curves, writer) if plan.disaggregating else []
    conditional = write_conditional(plan.conditioning, curves, writer) if plan.conditioning else []
    if spec.plots:
        from ivme_services.hazard.hazard import maps as hazard_maps
        from ivme_services.hazard.hazard import plots as hazard_plots

        images = {"curves": hazard_plots.curves_plot(curves, kept)}
        if spec.return_periods():
            images |= hazard_plots.spectra_plots(spec, curves, tree, kept)
            images |= hazard_maps.maps(curves, spectra_g, writer.store)
        if plan.disaggregating and causes:
            images["disaggregation"] = hazard_plots.disaggregation_plot(plan.disaggregating.bins, causes)
        if plan.conditioning:
            images["conditional_spectrum"] = hazard_plots.conditional_plot(
                plan.conditioning, curves, conditional
            )
        for name, image in images.items():
            writer.add_file(f"plots/{name}.png", image)
    write_sources(curves.sources, writer, spec.plots)


HAZARD = Kind(
    HazardSpec,
    "hazard",
    version=3,
    plan=_plan,
    tasks=(*CURVE_TASKS, DISAGGREGATE, CONDITION),
    combine=_combine,
    headline=Headline("uhs", curve="sa_g", panels="return_period_yr", one_of="site", otherwise="curves"),
    cost=curve_costs,
    shard_s=SHARD_S,
)
