"""The section `conditional_spectrum` of a hazard job: its shards and its table."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.hazard.conditional import ConditionalSpectrum, conditional_moments
from ivme.hazard.curves import Soil
from ivme.hazard.logic_tree import LogicTree, Part
from ivme.tables import GridTable
from ivme.units import FloatArray
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.planning import Outputs, Planner
from ivme_jobs.results import ResultWriter
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.hazard.curves.branches import BranchCurves
from ivme_services.hazard.curves.parts import hazard_of
from ivme_services.hazard.hazard.site_studies import SiteStudy, chosen_sites
from ivme_services.hazard.hazard.spec import ConditionalSpectrumSection, HazardSpec
from ivme_services.sections.arrays import packed, unpacked

_MOST_ROWS = 2_000_000


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    hazard, params, cells = hazard_of(store, shard.params), shard.params, []
    period_s = np.array(params["periods"])
    for item in shard.items:
        (lon, lat), soil = item["place"], Soil(*item["soil"])
        sums = [
            conditional_moments(
                hazard, lon, lat, soil, period_s, at, np.array(level_g, float), params["given"]
            )
            for at, level_g in zip(params["at"], item["levels"], strict=True)
        ]
        cells.append(packed(np.array(sums)))
    return pa.table({"sums": cells})


CONDITION = Task("conditional-spectrum", msg("Conditional spectra"), "hazard", version=1, run=_run)


@dataclass(frozen=True, eq=False)
class Conditioning:
    study: SiteStudy
    at: list[int]
    """The conditioning periods, among the job's."""
    spectra_g: FloatArray
    """The uniform hazard by site, period and return period."""
    outputs: dict[Part, Outputs]


def conditioning_study(
    spec: HazardSpec, section: ConditionalSpectrumSection, curves: BranchCurves, tree: LogicTree
) -> SiteStudy:
    """Refuse too much work before any curve is computed."""
    sites = chosen_sites("conditional_spectrum", section.sites, curves)
    ordinates = len(section.period_s) * curves.period_s.size * len(spec.return_periods())
    if ordinates * len(sites) > _MOST_ROWS:
        raise InputError(
            msg(
                "conditional_spectrum: it would have {count:,} rows, over the limit of {most:,}; name fewer "
                "`sites` or conditioning periods in it",
                count=ordinates * len(sites),
                most=_MOST_ROWS,
            )
        )
    passes = 0.4 * len(section.period_s) * curves.period_s.size + 0.1 * ordinates
    return SiteStudy.of("conditional_spectrum", curves, tree, sites, passes)


def plan_conditioning(
    spec: HazardSpec,
    section: ConditionalSpectrumSection,
    study: SiteStudy,
    curves: BranchCurves,
    tree: LogicTree,
    planner: Planner,
) -> Conditioning:
    """The curves must be in the store."""
    at, spectra_g = spec.places_of(section.period_s), study.spectra(curves, tree)
    params = {"periods": curves.period_s.tolist(), "at": at, "given": section.given}
    outputs = study.plan(
        CONDITION, curves, planner, params, spectra_g[:, at], 4 * len(at) * spectra_g[0].size
    )
    return Conditioning(study, at, spectra_g, outputs)


def write_conditional(
    plan: Conditioning, curves: BranchCurves, writer: ResultWriter
) -> list[ConditionalSpectrum]:
    """Write the table, and return the first site's spectra, one for each conditioning period."""
    period_s, years = curves.period_s, curves.spec.return_periods()
    axes: dict[str, ArrayLike] = {
        "return_period_yr": years,
        "conditioning_period_s": period_s[plan.at],
        "period_s": period_s,
    }
    names = ("sa_g", "sigma_ln", "equivalent_sigma_ln")
    table = GridTable(writer, "conditional_spectrum", ["site"], axes, names)
    first: list[ConditionalSpectrum] = []
    empty = 0
    all_rows = plan.study.rows(writer.store, plan.outputs)
    for site, spectra_g, rows in zip(plan.study.sites, plan.spectra_g, all_rows, strict=True):
        sums = np.zeros((len(plan.at), len(years), 4, period_s.size))
        for _, weight, row in rows:
            sums += weight * unpacked(row["sums"], *sums.shape)
        found = [
            ConditionalSpectrum.of(own, period_s, at, spectra_g[at])
            for own, at in zip(sums, plan.at, strict=True)
        ]
        table.add(
            [curves.sites.names[site]], [np.stack([getattr(each, n) for each in found], 1) for n in names]
        )
        first, empty = first or found, empty + int((sums[:, :, 0, 0] == 0).sum())
    table.flush()
    if empty:
        writer.warn(
            msg(
                "conditional_spectrum: {count:,} spectra are empty, as no rupture gives their level",
                count=empty,
            )
        )
    return first
