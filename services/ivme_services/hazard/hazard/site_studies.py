"""What disaggregation and the conditional spectrum share: a second pass over the ruptures of some sites."""

import difflib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ivme.errors import InputError
from ivme.hazard.logic_tree import LogicTree, Part
from ivme.units import FloatArray
from ivme_jobs.kinds import Task
from ivme_jobs.objects import Json, digest
from ivme_jobs.planning import Item, Outputs, Planner
from ivme_jobs.store import ObjectStore
from ivme_messages import msg, verbatim
from ivme_services.hazard.curves.branches import SHARD_S, BranchCurves, check_work, soil_of
from ivme_services.hazard.curves.mean import MeanHazard
from ivme_services.hazard.curves.parts import row_reader

_MOST_ITEMS = 200_000
_HELD_VALUES = 1 << 24


def chosen_sites(key: str, names: list[str] | None, curves: BranchCurves) -> list[int]:
    """Return the sites of these names. A name without its `@760` is that place on every soil."""
    sites = curves.sites
    known = {*sites.names, *sites.places}
    for name in names or []:
        if name not in known:
            near = difflib.get_close_matches(name, sites.names[:2000], 1)
            hint = (
                msg("did you mean `{near}`?", near=near[0])
                if near
                else msg("they start {names}", names=", ".join(sites.names[:5]))
            )
            raise InputError(
                msg("{key}.sites: no site is named `{name}`; {hint}", key=key, name=name, hint=hint)
            )
    wanted = set(names or known)
    return [
        index for index, both in enumerate(zip(sites.names, sites.places, strict=True)) if wanted & {*both}
    ]


@dataclass(frozen=True, eq=False)
class SiteStudy:
    sites: list[int]
    weights: dict[Part, float]
    seconds: dict[Part, FloatArray]
    """By site, as estimated."""

    @staticmethod
    def of(key: str, curves: BranchCurves, tree: LogicTree, sites: list[int], passes: float) -> "SiteStudy":
        """Estimate the work of so many passes over each site's ruptures, and refuse it if it is too much."""
        weights = {part: weight for part, weight in tree.parts().items() if weight}
        if len(sites) * len(weights) > _MOST_ITEMS:
            raise InputError(
                msg(
                    "{key}: {count:,} sites are too many for this tree; name some in {key}.sites",
                    key=key,
                    count=len(sites),
                )
            )
        places = curves.sites.lons[sites], curves.sites.lats[sites]
        seconds = {
            part: 1e-3 * passes + 1e-7 * (1 + passes) * curves.in_reach(part, *places) for part in weights
        }
        remedy = msg(
            "name fewer {key}.sites, give fewer periods or return periods, or raise `steps`", key=key
        )
        check_work(list(seconds.values()), verbatim(key), remedy)
        return SiteStudy(sites, weights, seconds)

    def spectra(self, curves: BranchCurves, tree: LogicTree) -> FloatArray:
        """Return the uniform hazard by site, period and return period."""
        mean = MeanHazard(curves, tree)
        found = {site.index: mean.at(site).sa_g.T for site in curves.by_site(set(self.sites))}
        return np.array([found[index] for index in self.sites])

    def plan(
        self,
        task: Task,
        curves: BranchCurves,
        planner: Planner,
        params: Json,
        level_g: FloatArray,
        values: int,
    ) -> dict[Part, Outputs]:
        """Ask for a row of up to so many values for each part and site. The levels are first by site."""
        sites = curves.sites
        payloads = [
            {
                "place": [float(sites.lons[index]), float(sites.lats[index])],
                "soil": soil_of(sites, index),
                "levels": np.where(np.isnan(levels), np.array(None), levels).tolist(),
            }
            for index, levels in zip(self.sites, level_g, strict=True)
        ]
        identities, held = (
            list(map(digest, payloads)),
            values / min(1 << 20, _HELD_VALUES / len(self.weights)),
        )
        outputs = {}
        for part, seconds in self.seconds.items():
            shares = np.maximum(seconds / SHARD_S, held).tolist()
            items = [Item(*each) for each in zip(identities, payloads, shares, strict=True)]
            outputs[part] = planner.batched(task, curves.params[part] | params, items)
        return outputs

    def rows(
        self, store: ObjectStore, outputs: dict[Part, Outputs]
    ) -> Iterator[Iterator[tuple[Part, float, dict[str, Any]]]]:
        """Yield, for each site, every part's weight and row."""
        readers = {part: row_reader(store, each) for part, each in outputs.items()}
        for item in range(len(self.sites)):
            yield ((part, weight, readers[part](item)) for part, weight in self.weights.items())
