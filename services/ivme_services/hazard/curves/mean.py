"""Mean curves and uniform hazard spectra from the parts' curves, and what to tell the user about them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ivme.errors import InputError
from ivme.hazard import sphere
from ivme.hazard.curves import CERTAIN, level_at
from ivme.hazard.gmpe import Scenario, find_model, period_warnings, range_warnings
from ivme.hazard.gmpe.catalogue import is_own
from ivme.hazard.gmpe.model import MEAN_MEASURES, MEASURES
from ivme.hazard.logic_tree import LogicTree
from ivme.text.table import name_key
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg, some
from ivme_services.hazard.curves.branches import BranchCurves, SiteCurves
from ivme_services.hazard.curves.calculation import USUAL_RETURN_PERIODS_YR
from ivme_services.hazard.curves.ground_motion import DEFAULT

_MATTERS = 0.02
"""The share of a site's rate of exceedance from which a model's use outside its range is warned of."""
_CRUST_KM = 40.0
"""The depth of hypocentres from which a model of the shallow crust is warned of."""
_COARSE = 2.0
"""The ratio of neighbouring levels from which a spectrum read between them is warned of."""


def uniform_hazard(curves: BranchCurves, poe: FloatArray, return_periods_yr: list[float]) -> FloatArray:
    """Return Sa as `[..., return period, period]`, from curves `[..., period, level]`. NaN is off a curve."""
    wanted = -np.expm1(-curves.spec.investigation_time_yr / np.array(return_periods_yr))
    sa_g = np.empty((*poe.shape[:-2], wanted.size, poe.shape[-2]))
    for row, each in enumerate(wanted):
        sa_g[..., row, :] = level_at(curves.level_g, poe, each)
    return sa_g


def _remedy(poe: FloatArray, wanted: float) -> Message:
    """Say how to make a curve span a probability."""
    above = poe[poe >= min(wanted, CERTAIN)]
    if not above.size:
        return msg("lower the least of levels_g, unless earthquakes in reach are rarer than that")
    if above.size == poe.size:
        return msg("raise the greatest of levels_g")
    if above[-1] >= CERTAIN:
        return msg("shorten investigation_time_yr, in which so frequent a motion is certain")
    return msg("give more levels_g where it drops to 0")


@dataclass(frozen=True, eq=False)
class SiteHazard:
    curves: SiteCurves
    poe: FloatArray
    """The mean, by period and level."""
    sa_g: FloatArray
    """By return period and period. NaN where the curve does not reach."""


@dataclass
class _Missed:
    count: int = 0
    example: Message | None = None


@dataclass
class _Outside:
    share: float = 0.0
    where: Message | None = None
    extremes: dict[str, list[float]] = field(default_factory=dict)


class MeanHazard:
    """Iterate over it for each site's mean hazard; then ask for the `warnings`."""

    def __init__(self, curves: BranchCurves, tree: LogicTree) -> None:
        self._curves, self._tree, self._weights = curves, tree, tree.parts()
        self.return_periods_yr = curves.spec.return_periods()
        self._beyond: list[int] = []
        self._missed: dict[Message, _Missed] = {}
        self._outside: dict[str, _Outside] = {}
        self._found, self._widest = 0, 1.0

    def __iter__(self) -> Iterator[SiteHazard]:
        for site in self._curves.by_site():
            found = self.at(site)
            if site.ruptures:
                self._note_missed(found)
                self._note_outside(found)
            else:
                self._beyond.append(site.index)
            yield found

    def at(self, site: SiteCurves) -> SiteHazard:
        poe = self._tree.mean_poe(site.annual_rate, self._curves.spec.investigation_time_yr)
        return SiteHazard(site, poe, uniform_hazard(self._curves, poe, self.return_periods_yr))

    def spectra(self) -> FloatArray:
        """Return all the uniform hazard spectra, by site, return period and period."""
        sa_g = np.empty(
            (len(self._curves.sites.names), len(self.return_periods_yr), self._curves.period_s.size)
        )
        for site in self:
            sa_g[site.curves.index] = site.sa_g
        return sa_g

    def warnings(self) -> list[Message]:
        """Return all but those of the sources. Raise `InputError` if there is no hazard to give at all."""
        curves = self._curves
        beyond = [self._beyond_message()] if self._beyond else []
        missed = [
            {"count": each.count, "example": each.example, "remedy": remedy}
            for remedy, each in self._missed.items()
        ]
        if len(self._beyond) == len(curves.sites.names) or (self.return_periods_yr and not self._found):
            faults = beyond + [
                msg(
                    "a return period is outside the computed curve for {count:,} ordinates: {example}; "
                    "{remedy}",
                    **each,
                )
                for each in missed
            ]
            if curves.spec.kind == "hazard" and missed:
                faults.append(msg("for curves alone, set `return_periods_yr: []`"))
            raise InputError(joined("\n", faults))
        empty = [
            msg(
                "a return period is outside the computed curve for {count:,} ordinates, which are left "
                "empty: {example}; {remedy}",
                **each,
            )
            for each in missed
        ]
        notes = [*curves.sites.warnings, *beyond, *empty, *self._of_models(), *self._of_regions()]
        notes += self._of_depths()
        if self._widest > _COARSE * 1.01:
            notes.append(
                msg(
                    "spectra are read between levels up to {widest:.3g} times apart, which can put them "
                    "several per cent low; give more levels_g",
                    widest=self._widest,
                )
            )
        return notes

    def _where(self, site: SiteHazard, years: float, period: int) -> Message:
        name = self._curves.sites.names[site.curves.index]
        return msg(
            "{years:g} years at site {name} and {period_s:g} s",
            years=years,
            name=name,
            period_s=self._curves.period_s[period],
        )

    def _note_missed(self, site: SiteHazard) -> None:
        level_g, years = self._curves.level_g, self._curves.spec.investigation_time_yr
        known = ~np.isnan(site.sa_g)
        self._found += int(known.sum())
        spans = (level_g[:, :-1] < site.sa_g[..., None]) & (site.sa_g[..., None] < level_g[:, 1:])
        self._widest = max(self._widest, (spans * level_g[:, 1:] / level_g[:, :-1]).max(initial=1))
        for row, period in np.argwhere(~known):
            wanted_yr, poe = self.return_periods_yr[row], site.poe[period]
            spanned_yr = -years / np.log1p(-poe[(poe > 0) & (poe < CERTAIN)])
            remedy = _remedy(poe, -np.expm1(-years / wanted_yr))
            missed = self._missed.setdefault(remedy, _Missed())
            missed.count += 1
            if missed.example:
                continue
            where = self._where(site, wanted_yr, period)
            missed.example = (
                msg(
                    "{where}, whose curve runs from {low:.4g} to {high:.4g} years",
                    where=where,
                    low=spanned_yr[0],
                    high=spanned_yr[-1],
                )
                if spanned_yr.size
                else msg("{where}, whose curve is {poe:.0f}", where=where, poe=poe[0])
            )

    def _note_outside(self, site: SiteHazard) -> None:
        """Find each model's share of the exceedances that comes from outside its range, on the spectra."""
        rates = site.curves
        if not (parts := [part for part in rates.outside_rate if part in self._weights]):
            return
        years = self.return_periods_yr or list(USUAL_RETURN_PERIODS_YR)
        wanted = -np.expm1(-self._curves.spec.investigation_time_yr / np.array(years))
        level = np.maximum((site.poe >= wanted[:, None, None]).sum(-1) - 1, 0)
        at = np.arange(len(site.poe)), level
        total = sum(weight * rates.annual_rate[part][at] for part, weight in self._weights.items())
        for model in dict.fromkeys(part.model for part in parts):
            own = [part for part in parts if part.model == model]
            share = sum(self._weights[part] * rates.outside_rate[part][at] for part in own) / np.maximum(
                total, 1e-300
            )
            worst = self._outside.setdefault(model, _Outside())
            if share.max() > worst.share:
                row, period = np.unravel_index(share.argmax(), share.shape)
                worst.share, worst.where = share.max(), self._where(site, years[row], int(period))
                names = dict.fromkeys(name for part in own for name in rates.outside[part])
                worst.extremes = {
                    n: [x for part in own for x in rates.outside[part].get(n, [])] for n in names
                }

    def _beyond_message(self) -> Message:
        curves, first = self._curves, self._beyond[0]
        lon, lat = float(curves.sites.lons[first]), float(curves.sites.lats[first])
        names = [curves.sites.names[index] for index in self._beyond]
        if abs(lon) <= 90 and any(curves.in_reach(part, lat, lon).any() for part in self._weights):
            hint = msg(
                "the other way round it lies among them, so latitude and longitude are probably swapped"
            )
        else:
            hint = msg("check that latitude and longitude are not swapped, or raise max_distance_km")
        place = msg(
            "{name} is at longitude {lon:g}, latitude {lat:g}: {hint}",
            name=names[0],
            lon=lon,
            lat=lat,
            hint=hint,
        )
        if len(names) == 1:
            return msg(
                "site {name} is beyond all sources, with no rupture within max_distance_km, so there is no "
                "hazard to give. {place}",
                name=names[0],
                place=place,
            )
        return msg(
            "{count:,} sites ({names}) are beyond all sources, with no rupture within max_distance_km, so "
            "there is no hazard to give. {place}",
            count=len(names),
            names=some(names),
            place=place,
        )

    def _of_models(self) -> Iterator[Message]:
        sites = self._curves.sites
        ground = Scenario(vs30_m_s=sites.vs30_m_s, z1pt0_m=sites.z1pt0_m, z2pt5_km=sites.z2pt5_km)
        models = [find_model(name) for name in sorted({part.model for part in self._weights})]
        for model in models:
            yield from period_warnings(model, self._curves.period_s)
            yield from (of_ground := range_warnings(model, ground))
            if (outside := self._outside.get(model.name, _Outside())).share >= _MATTERS:
                left = [
                    each
                    for each in range_warnings(model, Scenario(**outside.extremes))
                    if each not in of_ground
                ]
                yield (
                    msg(
                        "{ranges}. That gives up to {share:.0f} % of the exceedances, for {where}",
                        ranges=joined("; ", left),
                        share=100 * outside.share,
                        where=outside.where,
                    )
                )
            if model.measure not in MEAN_MEASURES:
                yield msg(
                    "{name} predicts {measure}, which is not converted to a mean",
                    name=model.name,
                    measure=MEASURES[model.measure],
                )

    def _of_depths(self) -> Iterator[Message]:
        """A model that reads only Rjb would take an earthquake in a slab for one in the crust above it."""
        curves = self._curves
        crustal = [
            part for part, weight in self._weights.items() if weight and is_own(find_model(part.model))
        ]
        deep: dict[str, float] = {}
        for part in {part[:2]: part for part in crustal}.values():
            survey = curves.surveys[part]
            if (counts := survey.counts * (survey.depths_km > _CRUST_KM)).any():
                places = sphere.unit_vectors(curves.sites.lons, curves.sites.lats)
                limit_km = curves.params[part]["max_distance_km"] or np.inf
                if replace(survey, counts=counts).within(places, limit_km).any():
                    deep[part.region] = max(deep.get(part.region, 0), survey.depths_km[counts > 0].max())
        for region, depth_km in deep.items():
            names = sorted({part.model for part in crustal if part.region == region})
            yield msg(
                "the region `{region}` has earthquakes down to {depth_km:g} km, but its models ({names}) "
                "are for the shallow crust; add a model for such depths as a plug-in",
                region=region,
                depth_km=depth_km,
                names=", ".join(names),
            )

    def _of_regions(self) -> Iterator[Message]:
        """A region would take the models of another unnoticed, and a misspelt one the default."""
        regions = self._curves.sources.regions
        tree = getattr(self._curves.spec, "ground_motion", {})
        if len(regions) > 1 and not any(isinstance(each, dict) for each in tree.values()):
            yield msg(
                "the tectonic regions {names} all take the same ground-motion models", names=some(regions)
            )
        spec, held = self._curves.spec, {DEFAULT, *(name_key(part.region) for part in self._weights)}
        for key in ("ground_motion", "max_distance_km", "min_magnitude"):
            given = getattr(spec, key, None)
            if not isinstance(given, dict) or (
                key != "min_magnitude" and DEFAULT not in map(name_key, given)
            ):
                continue
            if idle := [name for name in given if name_key(name) not in held]:
                yield msg("{key}: no source is in the tectonic region {names}", key=key, names=some(idle))
