"""Plans and reads hazard curves: for every part of a logic tree, at every site, period and level."""

import json
import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.hazard import sphere
from ivme.hazard.curves import Hazard, Soil, can_collapse
from ivme.hazard.discretisation import Survey
from ivme.hazard.gmpe import find_model, model_names
from ivme.hazard.logic_tree import LogicTree, Part
from ivme.hazard.ruptures import Ruptures
from ivme.hazard.sources import FaultSource, Incremental
from ivme.units import FloatArray
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import Json, digest
from ivme_jobs.planning import Item, Outputs, Planner
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, msg
from ivme_services.hazard.curves.calculation import CalculationSpec
from ivme_services.hazard.curves.ground_motion import GroundMotion, by_region, for_region
from ivme_services.hazard.curves.parts import hazard_of, part_params, row_reader, survey_of
from ivme_services.hazard.sites.section import SiteSet, plan_sites
from ivme_services.hazard.sources.plan import SOURCE_TASKS, SourceTree, plan_sources
from ivme_services.sections.arrays import packed, unpacked

SHARD_S = 1.5
LONGEST_ITEM_S = 120.0
LONGEST_JOB_S = 100_000.0
_MOST_PARTS = 2000
_MOST_ITEMS = 1_000_000
_MOST_VALUES = 100_000_000
_HELD_VALUES = 1 << 24
"""Of all the parts' shards that are open at once, while they are combined."""


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    hazard, params, rows = hazard_of(store, shard.params), shard.params, []
    for item in shard.items:
        (lon, lat), soils = item["place"], [Soil(*soil) for soil in item["soils"]]
        found = hazard.curves(lon, lat, soils, params["periods"], params["levels"], direct=params["direct"])
        rows.append(
            {
                "annual_rate": packed(found.annual_rate),
                "outside_rate": packed(found.outside_rate) if found.outside else b"",
                "outside": json.dumps(found.outside),
                "ruptures": found.ruptures,
            }
        )
    return pa.Table.from_pylist(rows)


def _warm_up() -> None:
    rates = Incremental((6.0,), (1.0,))
    fault = FaultSource(
        id="",
        trace=((0, 0), (0, 1)),
        dip_deg=60,
        rake_deg=0,
        rates=rates,
        upper_depth_km=0,
        lower_depth_km=10,
    )
    ruptures = Ruptures([fault])
    for name in model_names():
        with suppress(InputError):  # a faulty plug-in is reported to the job that names it
            Hazard(ruptures, find_model(name)).curves(0.1, 0.1, [Soil(760.0)], [0.0], [0.1, 0.2])


CURVES = Task("hazard-curves", msg("Hazard curves"), "hazard", version=1, run=_run, warm_up=_warm_up)
CURVE_TASKS = (*SOURCE_TASKS, CURVES)
"""What `plan_curves` may ask for. A kind that calls it lists these among its tasks."""


@dataclass(frozen=True, eq=False)
class SiteCurves:
    index: int
    """In the `SiteSet`."""
    annual_rate: dict[Part, FloatArray]
    """By period and level."""
    outside_rate: dict[Part, FloatArray]
    """Of ruptures outside the model's declared ranges, for the parts that have any."""
    outside: dict[Part, dict[str, list[float]]]
    """The extremes of the predictors that are out of range."""
    ruptures: int
    """In reach, over all the source models."""


@dataclass(frozen=True, eq=False)
class BranchCurves:
    """The curves of every part. They can be read once the planner's `wait` has passed."""

    spec: CalculationSpec
    sources: SourceTree
    sites: SiteSet
    period_s: FloatArray
    level_g: FloatArray
    """By period and level."""
    params: dict[Part, Json]
    surveys: dict[Part, Survey]
    _store: ObjectStore
    _places: list[list[int]]
    _outputs: dict[Part, Outputs]

    def tree(self, ground_motion: GroundMotion) -> LogicTree:
        """Return the logic tree with these weights, whose models must be among those that were planned."""
        regions = {each.name: each.regions for each in self.sources.branches}
        given = by_region(ground_motion)
        weights = {
            name: for_region("ground_motion", given, name) for each in regions.values() for name in each
        }
        return LogicTree({each.name: each.weight for each in self.sources.branches}, regions, weights)

    def by_site(self, only: Collection[int] | None = None) -> Iterator[SiteCurves]:
        """Yield the sites in their order, except that those at one place follow the first of them."""
        readers = {part: row_reader(self._store, each) for part, each in self._outputs.items()}
        for item, members in enumerate(self._places):
            if not (wanted := [at for at, site in enumerate(members) if only is None or site in only]):
                continue
            rows = {part: read(item) for part, read in readers.items()}
            outside = {part: json.loads(row["outside"]) for part, row in rows.items() if row["outside_rate"]}
            rates, outside_rates = (
                {
                    part: unpacked(row[name], -1, *self.level_g.shape)
                    for part, row in rows.items()
                    if row[name]
                }
                for name in ("annual_rate", "outside_rate")
            )
            count = sum({part[:2]: row["ruptures"] for part, row in rows.items()}.values())
            for at in wanted:
                own = ({part: each[at] for part, each in some.items()} for some in (rates, outside_rates))
                yield SiteCurves(members[at], next(own), next(own), outside, count)

    def in_reach(self, part: Part, lon_deg: ArrayLike, lat_deg: ArrayLike) -> FloatArray:
        """Return roughly how many of the part's ruptures each place has in reach."""
        limit_km = self.params[part]["max_distance_km"] or math.inf
        return self.surveys[part].within(sphere.unit_vectors(lon_deg, lat_deg).reshape(-1, 3), limit_km)


def soil_of(sites: SiteSet, index: int) -> list[Any]:
    """Return the arguments of a site's `Soil`, as JSON."""
    depths = (float(each[index]) for each in (sites.z1pt0_m, sites.z2pt5_km))
    known = [None if math.isnan(depth) else depth for depth in depths]
    return [float(sites.vs30_m_s[index]), bool(sites.measured[index]), *known]


def is_direct(spec: CalculationSpec, model: str) -> bool:
    """Return whether the model's curves sum every rupture as it is."""
    return spec.summation == "direct" or not can_collapse(find_model(model), spec.scatter())


def plan_curves(
    spec: CalculationSpec,
    planner: Planner,
    models: Iterable[str] | Mapping[str, Iterable[str]],
    sites: SiteSet | None = None,
) -> BranchCurves:
    """Ask for the curves of these models: the same in every region, or by region as in `ground_motion`.

    `sites` stand in for the spec's own. Sites at one place share the work of finding distances.
    """
    sources = plan_sources(spec.sources, planner, spec.steps.magnitude)
    sites = plan_sites(spec.sites, planner) if sites is None else sites
    planner.wait()
    named = models if isinstance(models, Mapping) else {"default": list(models)}
    period_s, level_g = spec.period_s(), spec.level_g()
    params = {
        Part(branch.name, region, model.name): part_params(spec, branch.reference, region, model.name)
        for branch in sources.branches
        for region in branch.regions
        for model in map(find_model, for_region("ground_motion", named, region))
    }
    for name in {part.model: None for part in params}:
        find_model(name).checked_periods(period_s)
    at: dict[tuple[float, float], list[int]] = {}
    for index, place in enumerate(zip(sites.lons.tolist(), sites.lats.tolist(), strict=True)):
        at.setdefault(place, []).append(index)
    _check_size(len(params), [len(each) for each in at.values()], level_g)

    surveys = {part: survey_of(planner.store, each) for part, each in params.items()}
    if not any(each.counts.any() for each in surveys.values()):
        cause = msg("min_magnitude leaves none") if spec.min_magnitude else msg("all their rates are 0")
        raise InputError(msg("the sources have no earthquakes: {cause}", cause=cause))
    curves = BranchCurves(
        spec, sources, sites, period_s, level_g, params, surveys, planner.store, [*at.values()], {}
    )
    payloads = [{"place": list(place), "soils": [soil_of(sites, each) for each in at[place]]} for place in at]
    direct = {part: is_direct(spec, part.model) for part in params}
    soils = np.array([len(each) for each in at.values()])
    in_reach: dict[tuple[str, ...], FloatArray] = {}
    seconds: dict[Part, FloatArray] = {}
    for part in params:
        if part[:2] not in in_reach:
            in_reach[part[:2]] = curves.in_reach(part, *np.array(list(at)).T)
        ruptures = in_reach[part[:2]]
        summed = ruptures if direct[part] else np.minimum(ruptures, 8000 + ruptures / 20)
        seconds[part] = 1e-3 + 1e-7 * ruptures + summed * soils * (5e-8 * period_s.size + 1e-9 * level_g.size)
    remedy = msg("raise `steps`, or lower max_distance_km or the number of periods, levels or sites")
    check_work(list(seconds.values()), msg("the curves"), remedy)

    held = soils * level_g.size / min(1 << 18, _HELD_VALUES / len(params))
    identities = list(map(digest, payloads))
    wanted = {"periods": period_s.tolist(), "levels": level_g.tolist()}
    for part, each in params.items():
        shares = np.maximum(seconds[part] / SHARD_S, held).tolist()
        items = [Item(*item) for item in zip(identities, payloads, shares, strict=True)]
        curves._outputs[part] = planner.batched(CURVES, each | wanted | {"direct": direct[part]}, items)
    return curves


def _check_size(parts: int, soils: list[int], level_g: FloatArray) -> None:
    tree = msg("{parts:,} combinations of source model, region and ground-motion model", parts=parts)
    if parts > _MOST_PARTS or parts * len(soils) > _MOST_ITEMS:
        raise InputError(
            msg(
                "{tree} at {count:,} places are over the limit of {most_parts:,} combinations, or "
                "{most_items:,} times places: prune `sources` or `ground_motion`, or give fewer `sites`",
                tree=tree,
                count=len(soils),
                most_parts=_MOST_PARTS,
                most_items=_MOST_ITEMS,
            )
        )
    every = msg("{count:,} sites", count=sum(soils)), sum(soils), _MOST_VALUES
    at_one = msg("{count:,} sites at one place", count=max(soils)), max(soils), _HELD_VALUES
    for sites, count, most in (every, at_one):
        if parts * count * level_g.size > most:
            raise InputError(
                msg(
                    "{sites}, {periods} periods, {levels} levels and {tree} make {count:,} values, over the "
                    "limit of {most:,}: give fewer `sites`, `periods` or `levels_g`",
                    sites=sites,
                    periods=len(level_g),
                    levels=level_g.shape[1],
                    tree=tree,
                    count=parts * count * level_g.size,
                    most=most,
                )
            )


def check_work(seconds: list[FloatArray], what: Message, remedy: Message) -> None:
    """Refuse work that is estimated, by part and place, to be too long for a shard or for a job."""
    longest, total = max(each.max() for each in seconds), sum(each.sum() for each in seconds)
    for estimate, most, work in (
        (longest, LONGEST_ITEM_S, msg("{seconds:,.0f} s of computing at one place", seconds=longest)),
        (total, LONGEST_JOB_S, msg("{seconds:,.0f} s of computing", seconds=total)),
    ):
        if estimate > most:
            raise InputError(
                msg(
                    "{what} would take about {work}, over the limit of {most:,.0f} s: {remedy}",
                    what=what,
                    work=work,
                    most=most,
                    remedy=remedy,
                )
            )
