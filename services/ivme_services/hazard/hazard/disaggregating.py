"""The section `disaggregation` of a hazard job: its shards and its tables."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.hazard import sphere
from ivme.hazard.curves import Soil
from ivme.hazard.disaggregation import Bins, Causes, disaggregate, mode
from ivme.hazard.logic_tree import LogicTree, Part
from ivme.tables import table_of
from ivme.units import FloatArray
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.planning import Outputs, Planner
from ivme_jobs.results import ResultWriter
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.hazard.curves.branches import BranchCurves
from ivme_services.hazard.curves.parts import hazard_of
from ivme_services.hazard.hazard.site_studies import SiteStudy, chosen_sites
from ivme_services.hazard.hazard.spec import DisaggregationSection, HazardSpec
from ivme_services.sections.arrays import packed, unpacked

_MOST_BINS_A_SITE = 2_000_000
_MOST_BINS = 20_000_000
_LEAST_SOURCE_SHARE = 1e-4
_KEYS = {"site": pa.string(), **dict.fromkeys(("return_period_yr", "period_s"), pa.float64())}
_SUMMARY = (
    "level_g",
    "annual_rate",
    *(f"{a}_{b}" for a in ("mean", "mode") for b in ("mw", "rrup_km", "epsilon")),
)
_COLUMNS = {
    "disaggregation": dict.fromkeys(("mw", "rrup_km", "epsilon", "annual_rate", "fraction"), pa.float64()),
    "disaggregation_summary": dict.fromkeys(_SUMMARY, pa.float64()),
    "disaggregation_sources": {"branch": pa.string(), "source": pa.string(), "fraction": pa.float64()},
}


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    hazard, bins, rows = hazard_of(store, shard.params), Bins(**shard.params["bins"]), []
    for item in shard.items:
        period_s, level_g = np.array(shard.params["periods"]), np.array(item["levels"], float)
        lon, lat = item["place"]
        causes = disaggregate(hazard, lon, lat, Soil(*item["soil"]), period_s, level_g, bins)
        cells, sources = np.flatnonzero(causes.binned), np.flatnonzero(causes.by_source.any((0, 1)))
        rows.append(
            {
                "cells": packed(cells.astype(float)),
                "rates": packed(causes.binned.ravel()[cells]),
                "moments": packed(causes.moments),
                "sources": [hazard.ruptures.source_ids[each] for each in sources],
                "by_source": packed(causes.by_source[..., sources]),
            }
        )
    columns = dict.fromkeys(rows[0], pa.binary()) | {"sources": pa.list_(pa.string())}
    return pa.Table.from_pylist(rows, pa.schema(columns))


DISAGGREGATE = Task("disaggregation", msg("Disaggregating"), "hazard", version=1, run=_run)


@dataclass(frozen=True, eq=False)
class Disaggregating:
    study: SiteStudy
    bins: Bins
    period_s: FloatArray
    level_g: FloatArray
    """By site, period and level."""
    return_periods_yr: list[float] | None
    """None where the job gave the levels."""
    outputs: dict[Part, Outputs]


@dataclass(frozen=True, eq=False)
class Shown:
    """One disaggregation, for a plot."""

    summary: dict[str, Any]
    fraction: FloatArray


def plan_disaggregation(
    spec: HazardSpec, section: DisaggregationSection, curves: BranchCurves, tree: LogicTree, planner: Planner
) -> Disaggregating:
    """Refuse a grid that is too fine before any curve is computed; then wait for the curves."""
    sites = chosen_sites("disaggregation", section.sites, curves)
    at = spec.places_of(section.periods) if section.periods else list(range(curves.period_s.size))
    years = spec.return_periods() if section.levels_g is None else None
    bins, levels = _bins(spec, section, curves, sites), len(at) * len(years or [None])
    count = levels * math.prod(bins.shape)
    if count > _MOST_BINS_A_SITE or count * len(sites) > _MOST_BINS:
        raise InputError(
            msg(
                "disaggregation: {magnitudes:,} magnitudes × {distances:,} distances × {epsilons:,} "
                "epsilons, for {levels:,} levels at {sites:,} sites, are {bins:,} bins. The limit is "
                "{most_a_site:,} a site and {most:,} in all: raise magnitude_bin or distance_bin_km, lower "
                "epsilon_bins, or name fewer `periods` or `sites` in `disaggregation`",
                magnitudes=bins.shape[0],
                distances=bins.shape[1],
                epsilons=bins.shape[2],
                levels=levels,
                sites=len(sites),
                bins=count * len(sites),
                most_a_site=_MOST_BINS_A_SITE,
                most=_MOST_BINS,
            )
        )
    sources = sum({part[:2]: each.counts.size for part, each in curves.surveys.items()}.values())
    if levels * sources > _MOST_BINS:
        raise InputError(
            msg(
                "disaggregation: {levels:,} levels for {sources:,} sources are over the limit of {most:,}; "
                "name fewer `periods` in it",
                levels=levels,
                sources=sources,
                most=_MOST_BINS,
            )
        )
    study = SiteStudy.of("disaggregation", curves, tree, sites, len(at) + levels)
    planner.wait()
    if section.levels_g is None:
        level_g = study.spectra(curves, tree)[:, at]
    else:
        level_g = np.tile(np.array(section.levels_g)[:, None], (len(sites), 1, 1))
    params = {"periods": curves.period_s[at].tolist(), "bins": asdict(bins)}
    outputs = study.plan(DISAGGREGATE, curves, planner, params, level_g, 2 * count)
    return Disaggregating(study, bins, curves.period_s[at], level_g, years, outputs)


def _bins(spec: HazardSpec, section: DisaggregationSection, curves: BranchCurves, sites: list[int]) -> Bins:
    vectors = sphere.unit_vectors(curves.sites.lons[sites], curves.sites.lats[sites])
    middle = sphere.frames_at(vectors.mean(0))[2]
    apart_km = float(sphere.apart_km(vectors, middle).max())
    return Bins(
        section.magnitude_bin,
        min(each.magnitudes[0] for each in curves.surveys.values()),
        max(each.magnitudes[1] for each in curves.surveys.values()),
        section.distance_bin_km,
        max(
            curves.params[part]["max_distance_km"] or math.ceil(each.farthest_km(middle) + 1.02 * apart_km)
            for part, each in curves.surveys.items()
        ),
        section.epsilon_bins,
        Bins.epsilon_end_for(spec.scatter()),
        section.epsilon,
    )


def _summed(
    plan: Disaggregating, rows: Iterable[tuple[Part, float, dict[str, Any]]]
) -> tuple[Causes, list[tuple[str, str]]]:
    """Return the weighted sum of a site's parts, and the source model and id of each of its sources."""
    shape = plan.level_g.shape[1:]
    binned, moments = np.zeros((*shape, *plan.bins.shape)), np.zeros((*shape, 4))
    by_source: dict[tuple[str, str], FloatArray] = {}
    for part, weight, row in rows:
        binned.ravel()[unpacked(row["cells"]).astype(int)] += weight * unpacked(row["rates"])
        moments += weight * unpacked(row["moments"], *moments.shape)
        own = weight * unpacked(row["by_source"], *shape, len(row["sources"]))
        for place, source in enumerate(row["sources"]):
            by_source[part.sources, source] = by_source.get((part.sources, source), 0) + own[..., place]
    stacked = np.moveaxis(np.array([*by_source.values()]).reshape(-1, *shape), 0, -1)
    return Causes(binned, moments, stacked), list(by_source)


def write_disaggregation(plan: Disaggregating, curves: BranchCurves, writer: ResultWriter) -> list[Shown]:
    """Write the tables, and return the disaggregations of the first site that has any."""

    def append(name: str, keys: dict[str, Any], columns: list[Any]) -> None:
        repeated = [pa.repeat(pa.scalar(keys[key], kind), len(columns[0])) for key, kind in _KEYS.items()]
        writer.append(name, pa.table([*repeated, *columns], schema=pa.schema(_KEYS | _COLUMNS[name])))

    for name, columns in _COLUMNS.items():
        writer.append(name, table_of([], _KEYS | columns))
    centres, skipped = plan.bins.centres(), []
    shown: list[Shown] = []
    all_rows = plan.study.rows(writer.store, plan.outputs)
    for site, level_g, rows in zip(plan.study.sites, plan.level_g, all_rows, strict=True):
        (causes, sources), name, first = _summed(plan, rows), curves.sites.names[site], not shown
        for level, period in np.ndindex(level_g.shape[::-1]):
            at = period, level
            if not (total := causes.moments[at][0]):
                skipped.append(
                    msg("site {name} and {period_s:g} s", name=name, period_s=plan.period_s[period])
                )
                continue
            years = plan.return_periods_yr[level] if plan.return_periods_yr else 1 / total
            keys = {"site": name, "return_period_yr": years, "period_s": plan.period_s[period]}
            rate, shares = causes.binned[at], causes.by_source[at] / total
            cells = np.nonzero(rate)
            places = [each[index] for each, index in zip(centres, cells, strict=True)]
            append("disaggregation", keys, [*places, rate[cells], rate[cells] / total])
            modal = [each[index] for each, index in zip(centres, mode(rate), strict=True)]
            figures = [level_g[at], total, *causes.means[at], *modal]
            append("disaggregation_summary", keys, [[each] for each in figures])
            order = [
                each for each in np.argsort(-shares, kind="stable") if shares[each] >= _LEAST_SOURCE_SHARE
            ]
            labels = [[sources[each][column] for each in order] for column in (0, 1)]
            append("disaggregation_sources", keys, [*labels, shares[order]])
            if first:
                shown.append(Shown(keys | dict(zip(_SUMMARY, figures, strict=True)), rate / total))
    if skipped:
        writer.warn(
            msg(
                "disaggregation: {count:,} levels are off their curves or never exceeded, and are left out; "
                "the first is at {where}",
                count=len(skipped),
                where=skipped[0],
            )
        )
    writer.summary["disaggregation"] = {
        "magnitude_bin": plan.bins.magnitude_width,
        "distance_bin_km": plan.bins.distance_width_km,
        "epsilon": plan.bins.epsilon,
        "epsilon_edges": plan.bins.epsilon_edges.tolist(),
    }
    return shown
