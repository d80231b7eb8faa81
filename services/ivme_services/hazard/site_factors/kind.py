"""The job kind `site-factors` (Kale 2017, sections 3 to 5)."""

from dataclasses import fields

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.hazard.gmpe import find_model
from ivme.hazard.site_factors import SiteFactors, site_factors
from ivme.tables import GridTable
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_messages import msg
from ivme_services.hazard.curves.branches import CURVE_TASKS, SHARD_S, BranchCurves, plan_curves
from ivme_services.hazard.curves.ground_motion import by_region
from ivme_services.hazard.curves.mean import MeanHazard
from ivme_services.hazard.site_factors.fits import fit_warnings, fits_table, relations
from ivme_services.hazard.site_factors.spec import SiteFactorsSpec
from ivme_services.hazard.sites.section import SiteSet, plan_sites
from ivme_services.hazard.sources.report import write_sources
from ivme_services.kinds import Headline, Kind
from ivme_services.sections.costs import curve_costs
from ivme_services.sections.target.period_gaps import FLAT_UP_TO_S, wide_gaps

_MOST_POINTS = 400_000
_MOST_ORDINATES = 10_000_000


def _plan(spec: SiteFactorsSpec, planner: Planner) -> BranchCurves:
    sites = plan_sites(spec.sites.model_copy(update={"each_vs30_m_s": spec.soils()}), planner)
    spectra = len(sites) * len(spec.return_periods())
    if spectra > _MOST_POINTS or spectra * spec.period_s().size > _MOST_ORDINATES:
        raise InputError(
            msg(
                "{spectra:,} spectra of {periods} periods are too many: give fewer `sites`, soils, "
                "`return_periods_yr` or `periods`",
                spectra=spectra,
                periods=spec.period_s().size,
            )
        )
    curves = plan_curves(spec, planner, by_region(spec.ground_motion), sites)
    curves.tree(spec.ground_motion)
    planner.wait()
    return curves


def _combine(spec: SiteFactorsSpec, curves: BranchCurves, writer: ResultWriter) -> None:
    soils, years, tree = spec.soils(), spec.return_periods(), curves.tree(spec.ground_motion)
    mean = MeanHazard(curves, tree)
    sa_g = mean.spectra()
    for warning in mean.warnings():
        writer.warn(warning)
    by_soil = sa_g.reshape(len(soils), -1, *sa_g.shape[1:])
    rock_g = by_soil[soils.index(spec.rock_vs30_m_s)]
    factors = site_factors(curves.period_s, rock_g, by_soil, fv_end_s=spec.fv_end_s, averaging=spec.averaging)
    found = list(relations(spec, factors))

    writer.append("site_factors", _factors_table(curves.sites, years, factors))
    writer.append("fits", fits_table(found))
    spectra = GridTable(
        writer, "uhs", ["site"], {"return_period_yr": years, "period_s": curves.period_s}, ["sa_g"]
    )
    for name, each in zip(curves.sites.names, sa_g, strict=True):
        spectra.add([name], [each])
    spectra.flush()
    writer.summary |= {
        "sites": by_soil.shape[1],
        "vs30_m_s": soils,
        "rock_vs30_m_s": spec.rock_vs30_m_s,
        "return_periods_yr": years,
        "damping": 0.05,
        "averaging": spec.averaging,
        "fits": sum(each.fit is not None for each in found),
    }
    if gaps := int(np.isnan(factors.fa + factors.fv).sum()):
        writer.warn(
            msg(
                "Fa or Fv is left empty in {count:,} of {total:,} rows: a spectrum has a gap, or no period "
                "lies in the factor's band",
                count=gaps,
                total=factors.fa.size,
            )
        )
    if sparse := wide_gaps(np.clip(np.sort(curves.period_s), FLAT_UP_TO_S, spec.fv_end_s)):
        writer.warn(
            msg(
                "no period lies between {periods}. Fa and Fv are means over the periods, and differ where "
                "these are over a factor of 2 apart; add `periods`",
                periods=sparse[0],
            )
        )
    for name in dict.fromkeys(part.model for part in tree.parts()):
        if "vs30_m_s" not in find_model(name).predictors:
            writer.warn(msg("{name} does not depend on Vs30, and so draws the factors towards 1", name=name))
    for warning in fit_warnings(found):
        writer.warn(warning)
    if spec.plots:
        from ivme_services.hazard.site_factors.plots import relation_plots, spectra_plot

        for name, image in relation_plots(spec, found):
            writer.add_file(f"plots/{name}.png", image)
        if example := spectra_plot(spec, curves.sites.places, by_soil, factors):
            writer.add_file("plots/spectra.png", example)
    write_sources(curves.sources, writer, spec.plots)


def _factors_table(sites: SiteSet, years: list[float], factors: SiteFactors) -> pa.Table:
    rows = np.repeat(np.arange(len(sites)), len(years))
    values = {field.name: getattr(factors, field.name).ravel() for field in fields(factors)}
    return pa.table(
        {
            "site": pa.array(sites.places).take(rows),
            "lon": sites.lons[rows],
            "lat": sites.lats[rows],
            "vs30_m_s": sites.vs30_m_s[rows],
            "return_period_yr": np.tile(np.array(years, np.float64), len(sites)),
            **{name: pa.array(each, from_pandas=True) for name, each in values.items()},
        }
    )


SITE_FACTORS = Kind(
    SiteFactorsSpec,
    "hazard",
    version=3,
    plan=_plan,
    tasks=CURVE_TASKS,
    combine=_combine,
    headline=Headline("site_factors"),
    cost=lambda job, counts: curve_costs(job, counts, soils=4),
    shard_s=SHARD_S,
)
