"""The tables of curves and spectra: the mean, the fractiles and the branches."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.hazard.logic_tree import Branch, LogicTree, branch_poes, fractiles
from ivme.tables import GridTable
from ivme.units import FloatArray
from ivme_jobs.results import ResultWriter
from ivme_messages import msg
from ivme_services.hazard.curves.branches import BranchCurves
from ivme_services.hazard.curves.mean import MeanHazard, SiteHazard, uniform_hazard
from ivme_services.hazard.hazard.spec import HazardSpec

_MOST_BRANCHES = 20_000
_MOST_VALUES_A_SITE = 8_000_000
_MOST_SORTED = 2_000_000_000
_MOST_ROWS = 50_000_000
_USUAL_BRANCH_ROWS = 1_000_000


def wants_branch_curves(spec: HazardSpec, curves: BranchCurves, tree: LogicTree) -> bool:
    """Return whether the branches' tables are written. Refuse any table that would be too large."""
    count, sites = tree.branch_count, len(curves.sites)
    a_site = count * curves.level_g.size
    usual = count <= _MOST_BRANCHES and a_site * sites <= _USUAL_BRANCH_ROWS
    wanted = usual if spec.branch_curves is None else spec.branch_curves
    too_many = count > _MOST_BRANCHES or a_site > _MOST_VALUES_A_SITE or a_site * sites > _MOST_SORTED
    if too_many and (wanted or spec.fractiles):
        raise InputError(
            msg(
                "the tree has {count:,} branches, too many to list at {sites:,} sites and {levels:,} "
                "levels: leave out `fractiles` and `branch_curves`; the mean needs no list",
                count=count,
                sites=sites,
                levels=curves.level_g.size,
            )
        )
    a_set = curves.level_g.size + curves.period_s.size * len(spec.return_periods())
    if (rows := (1 + len(spec.fractiles) + count * wanted) * sites * a_set) > _MOST_ROWS:
        raise InputError(
            msg(
                "the tables would have {rows:,} rows, over the limit of {most:,}: set `branch_curves: "
                "false`, or give fewer `fractiles`, `sites`, `periods` or `levels_g`",
                rows=rows,
                most=_MOST_ROWS,
            )
        )
    return wanted


def branch_name(branch: Branch) -> str:
    return f"{branch.parts[0].sources}: {' + '.join(part.model for part in branch.parts)}"


class _CurveTable:
    """Curves by site, and perhaps by one more column. Each period has only its own levels."""

    def __init__(
        self, writer: ResultWriter, name: str, curves: BranchCurves, more: Mapping[str, pa.Array]
    ) -> None:
        self._writer, self._name = writer, name
        self._own = np.diff(curves.level_g, prepend=0) > 0
        count, rows = len(next(iter(more.values()), [0])), int(self._own.sum())
        period_s = np.broadcast_to(curves.period_s[:, None], self._own.shape)
        self._columns = {
            **{key: _coded(np.repeat(np.arange(count), rows), values) for key, values in more.items()},
            "period_s": pa.array(np.tile(period_s[self._own], count)).dictionary_encode(),
            "level_g": pa.array(np.tile(curves.level_g[self._own], count)).dictionary_encode(),
        }
        self._site = np.zeros(count * rows, np.int32)

    def add(self, site: str, poe: FloatArray) -> None:
        columns = {
            "site": _coded(self._site, pa.array([site])),
            **self._columns,
            "poe": poe[..., self._own].ravel(),
        }
        self._writer.append(self._name, pa.table(columns))


def _coded(indices: np.ndarray, values: pa.Array) -> pa.DictionaryArray:
    return pa.DictionaryArray.from_arrays(indices.astype(np.int32, copy=False), values, safe=False)


@dataclass(frozen=True, eq=False)
class Kept:
    """What the plots show of one site."""

    mean: SiteHazard
    fractiles_g: FloatArray | None
    branches_g: FloatArray | None
    """Like the fractiles, then by return period and period."""


def write_hazard(
    spec: HazardSpec, curves: BranchCurves, tree: LogicTree, writer: ResultWriter, keep: list[int]
) -> tuple[FloatArray, list[Kept]]:
    """Write the tables and warnings. Return every site's spectra, and more of the sites to `keep`."""
    mean, sites, years = MeanHazard(curves, tree), curves.sites, spec.return_periods()
    by_branch = wants_branch_curves(spec, curves, tree)
    branches = tree.branches() if by_branch or spec.fractiles else []
    names, weights = list(map(branch_name, branches)), [each.weight for each in branches]
    axes: dict[str, ArrayLike] = {"return_period_yr": years, "period_s": curves.period_s}
    spectra = {"uhs": GridTable(writer, "uhs", ["site"], axes, ["sa_g"])}
    tables = {"curves": _CurveTable(writer, "curves", curves, {})}
    if spec.fractiles:
        spectra["fractile"] = GridTable(
            writer, "fractile_uhs", ["site"], {"fractile": spec.fractiles} | axes, ["sa_g"]
        )
        tables["fractile"] = _CurveTable(
            writer, "fractile_curves", curves, {"fractile": pa.array(spec.fractiles)}
        )
    if by_branch:
        spectra["branch"] = GridTable(writer, "branch_uhs", ["site", "branch"], axes, ["sa_g"])
        tables["branch"] = _CurveTable(writer, "branch_curves", curves, {"branch": pa.array(names)})

    all_g = np.empty((len(sites), len(years), curves.period_s.size))
    ruptures, kept, gaps = np.zeros(len(sites), int), [], 0
    for site in mean:
        index, fractiles_g, branches_g = site.curves.index, None, None
        name, all_g[index], ruptures[index] = sites.names[index], site.sa_g, site.curves.ruptures
        spectra["uhs"].add([name], [site.sa_g])
        tables["curves"].add(name, site.poe)
        if branches:
            poes = branch_poes(branches, site.curves.annual_rate, spec.investigation_time_yr)
        if spec.fractiles:
            ranked = fractiles(poes, weights, spec.fractiles)
            tables["fractile"].add(name, ranked)
            spectra["fractile"].add([name], [fractiles_g := uniform_hazard(curves, ranked, years)])
        if by_branch:
            tables["branch"].add(name, poes)
            for branch, sa_g in zip(names, branches_g := uniform_hazard(curves, poes, years), strict=True):
                spectra["branch"].add([name, branch], [sa_g])
        others = [each for each in (fractiles_g, branches_g) if each is not None]
        gaps += sum(int((np.isnan(each) & ~np.isnan(site.sa_g)).sum()) for each in others)
        if index in keep:
            kept.append(Kept(site, fractiles_g, branches_g))
    for table in spectra.values():
        table.flush()
    for warning in mean.warnings():
        writer.warn(warning)
    if gaps:
        writer.warn(
            msg(
                "{count:,} ordinates of fractiles or branches are outside their curves, and are left empty",
                count=gaps,
            )
        )

    if branches:
        described = {
            "branch": names,
            "sources": [each.parts[0].sources for each in branches],
            "ground_motion": ["; ".join(f"{p.region}: {p.model}" for p in each.parts) for each in branches],
        }
        writer.append("branches", pa.table(described | {"weight": weights}))
    ground = {
        key: pa.array(getattr(sites, key), from_pandas=True)
        for key in ("vs30_m_s", "measured", "z1pt0_m", "z2pt5_km")
    }
    places = {"site": sites.names, "lon": sites.lons, "lat": sites.lats}
    writer.append("sites", pa.table(places | ground | {"ruptures_in_reach": ruptures}))
    return all_g, kept
