"""A Weibull curve for each relation, soil and return period, beside that of Kale (2017)."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.hazard.site_factors import RELATIONS, SiteFactors
from ivme.hazard.weibull import FEWEST_POINTS, WeibullFit, fit_weibull
from ivme.targets.kale2017 import VS30_M_S, published_fits
from ivme.units import FloatArray
from ivme_messages import Message, msg
from ivme_services.hazard.site_factors.spec import SiteFactorsSpec

_FEW_POINTS = 20
_NARROW = 2.0
_COEFFICIENTS = ("a", "b", "c", "d", "sigma", "r_squared")


@dataclass(frozen=True, eq=False)
class Relation:
    name: str
    vs30_m_s: float
    return_period_yr: float
    x_g: FloatArray
    y: FloatArray
    """A point for each site that has one."""
    fit: WeibullFit | None
    """None where the points are too few."""
    published: WeibullFit | None


def relations(spec: SiteFactorsSpec, factors: SiteFactors) -> Iterator[Relation]:
    """The factors are by soil, site and return period."""
    for name, fields in RELATIONS.items():
        for soil, vs30_m_s in enumerate(spec.soils()):
            if vs30_m_s == spec.rock_vs30_m_s and name != "ts_pga":
                continue
            for level, years in enumerate(spec.return_periods()):
                points = np.array([getattr(factors, field)[soil, :, level] for field in fields])
                x_g, y = points[:, np.isfinite(points).all(axis=0)]
                try:
                    fit = fit_weibull(x_g, y)
                except InputError:
                    fit = None
                published = (
                    _published(name, vs30_m_s, years) if spec.rock_vs30_m_s == VS30_M_S["rock"] else None
                )
                yield Relation(name, vs30_m_s, years, x_g, y, fit, published)


def _published(name: str, vs30_m_s: float, years: float) -> WeibullFit | None:
    for (relation, soil, own_years), fit in published_fits().items():
        if (relation, VS30_M_S[soil]) == (name, vs30_m_s) and math.isclose(years, own_years, rel_tol=0.005):
            return fit
    return None


def _coefficients(fit: WeibullFit | None) -> list[float]:
    return [*asdict(fit.curve).values(), fit.sigma, fit.r_squared] if fit else [math.nan] * len(_COEFFICIENTS)


def fits_table(found: list[Relation]) -> pa.Table:
    numbers = []
    for each in found:
        span_g = [each.x_g.min(), each.x_g.max()] if each.y.size else [math.nan] * 2
        apart = (
            each.y - each.published.curve(each.x_g)
            if each.published and each.y.size
            else np.array([math.nan])
        )
        against = [apart.mean(), math.sqrt(np.mean(apart**2))]
        numbers.append([*_coefficients(each.fit), *span_g, *_coefficients(each.published), *against])
    names = [*_COEFFICIENTS, "x_min_g", "x_max_g", *(f"published_{name}" for name in _COEFFICIENTS)]
    names += ["mean_above_published", "rms_from_published"]
    return pa.table(
        {
            "relation": [each.name for each in found],
            "vs30_m_s": [each.vs30_m_s for each in found],
            "return_period_yr": pa.array([each.return_period_yr for each in found], pa.float64()),
            "sites": [each.y.size for each in found],
            "at_limit": pa.array([each.fit and each.fit.at_limit for each in found], pa.bool_()),
            **{
                name: pa.array(cells, from_pandas=True)
                for name, cells in zip(names, np.array(numbers).T, strict=True)
            },
        }
    )


def fit_warnings(found: list[Relation]) -> Iterator[Message]:
    fitted = [each for each in found if each.fit]
    total = len(found)
    if count := len(found) - len(fitted):
        yield msg(
            "{count} of {total} curves are not fitted: that needs {fewest} sites of different hazard",
            count=count,
            total=total,
            fewest=FEWEST_POINTS,
        )
    if count := sum(
        each.y.size < _FEW_POINTS or each.x_g.max() < _NARROW * each.x_g.min() for each in fitted
    ):
        yield msg(
            "{count} of {total} curves rest on under {few} sites, or on hazard that differs by under a "
            "factor of {factor:g}; add sites near to and far from the sources",
            count=count,
            total=total,
            few=_FEW_POINTS,
            factor=_NARROW,
        )
    if count := sum(each.fit.at_limit for each in fitted if each.fit):
        yield msg(
            "for {count} of {total} curves the points do not fix the coefficients (`at_limit` in the table "
            "`fits`): use those only from x_min_g to x_max_g, and with all their digits",
            count=count,
            total=total,
        )
