"""Turns the section `sites` into arrays, reading its tables only once."""

import json
import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

import ivme
from ivme.errors import InputError
from ivme.hazard.sources.cells import lattice
from ivme.hazard.sources.checks import blaming
from ivme.hazard.sources.outlines import EARTH_RADIUS_KM, KM_PER_DEGREE
from ivme.hazard.sources.site_table import NOT_GIVEN, SiteTable, read_sites
from ivme.text.compression import unpack
from ivme.units import FloatArray
from ivme_jobs import archives
from ivme_jobs.planning import Planner
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload

if TYPE_CHECKING:
    from ivme_services.hazard.sites.section import SiteGrid, Sites

MOST_SITES = 100_000

_GROUND = ("vs30_m_s", "measured", "z1pt0_m", "z2pt5_km")
_MOST_TABLE_BYTES = 16 << 20
_FAR_KM = 5.0
_WARNINGS = b"ivme.warnings"


@dataclass(frozen=True, eq=False)
class SiteSet:
    """Sites, one to an index. With `each_vs30_m_s`, all the places on the first soil come first."""

    names: list[str]
    places: list[str]
    """The names without their `@760`."""
    lons: FloatArray
    lats: FloatArray
    vs30_m_s: FloatArray
    measured: NDArray[np.bool_]
    z1pt0_m: FloatArray
    """NaN where it is left to the model; likewise `z2pt5_km`."""
    z2pt5_km: FloatArray
    is_grid: bool
    warnings: list[str]

    def __len__(self) -> int:
        return len(self.names)


def plan_sites(section: "Sites", planner: Planner) -> SiteSet:
    """Return the sites, each with a Vs30 and a name of its own."""
    with blaming("sites"):
        content = [ivme.__version__, section.model_dump(mode="json", exclude_defaults=True)]
        table = planner.derived("sites", content, lambda: _built(section, planner.store))
    return SiteSet(
        names=table["names"].to_pylist(),
        places=table["places"].to_pylist(),
        **{name: table[name].to_numpy().copy() for name in ("lons", "lats", *_GROUND)},
        is_grid=section.grid is not None,
        warnings=json.loads(table.schema.metadata[_WARNINGS]),
    )


def _built(section: "Sites", store: ObjectStore) -> pa.Table:
    warnings: list[str] = []
    if section.path:
        sites = _read(store, section.path, warnings)
    elif section.grid:
        sites = _on_grid(section.grid)
    else:
        given = (
            np.array([getattr(site, key) for site in section.inline], float)
            for key in ("lon", "lat", *_GROUND)
        )
        sites = SiteTable([site.name or "" for site in section.inline], *given)  # type: ignore[arg-type]
    places = [name or str(count) for count, name in enumerate(sites.names, 1)]
    soils = section.each_vs30_m_s
    if (count := len(places) * max(len(soils), 1)) > MOST_SITES:
        raise InputError(f"there are {count:,} sites, over the limit of {MOST_SITES:,}")
    name, repeats = Counter(places).most_common(1)[0]
    if repeats > 1:
        raise InputError(f"{repeats} sites are named {name[:60]!r}")
    if section.nearest:
        sites = _with_nearest(sites, places, _read(store, section.nearest, warnings), warnings)
    ground = {key: _filled(getattr(sites, key), np.array(getattr(section, key), float)) for key in _GROUND}
    ground = {key: np.where(each == NOT_GIVEN, np.nan, each) for key, each in ground.items()}
    ground["measured"] = ground["measured"] == 1
    columns = {"names": places, "places": places, "lons": sites.lons, "lats": sites.lats, **ground}
    if soils:
        if any(np.isfinite(ground[key]).any() for key in ("vs30_m_s", "z1pt0_m", "z2pt5_km")):
            warnings.append(
                "the sites' own Vs30 and basin depths are set aside, as each is taken on every soil"
            )
        columns = {
            key: np.tile(np.array(each, object if isinstance(each, list) else None), len(soils))
            for key, each in columns.items()
        }
        columns["names"] = [f"{place}@{soil:.12g}" for soil in soils for place in places]
        columns["vs30_m_s"] = np.repeat(soils, len(places))
        columns["z1pt0_m"] = columns["z2pt5_km"] = np.full(count, np.nan)
    elif (lacking := np.isnan(ground["vs30_m_s"])).any():
        raise InputError(
            f"site {places[lacking.argmax()][:60]!r} has no Vs30; give vs30_m_s for it, or for all"
        )
    elif 0 < np.nanmax(ground["z1pt0_m"], initial=0) < 5 and ground["vs30_m_s"].min() < 600:
        warnings.append("Z1.0 is under 5 m at every site, though some are on soil; it is in metres, not km")
    return pa.table(columns).replace_schema_metadata({_WARNINGS: json.dumps(warnings)})


def _filled(own: FloatArray, other: FloatArray) -> FloatArray:
    return np.where(np.isnan(own), other, own)


def _read(store: ObjectStore, reference: str, warnings: list[str]) -> SiteTable:
    upload = Upload.of(reference)
    with blaming(upload.name or "the table"):
        if len(data := unpack(archives.read_whole(store, upload), _MOST_TABLE_BYTES)) > _MOST_TABLE_BYTES:
            raise InputError(f"a table of sites may have {_MOST_TABLE_BYTES >> 20} MiB at most")
        sites = read_sites(data)
    if sites.unused:
        warnings.append(f"{upload.name}: these columns are not used: {', '.join(sites.unused[:20])}")
    warnings += [f"{upload.name}: {note}" for note in sites.notes]
    return sites


def _on_grid(grid: "SiteGrid") -> SiteTable:
    corners = grid.corners()
    step_lat = step_lon = grid.spacing_deg or 0.0
    if grid.spacing_km:
        middle = (min(lat for _, lat in corners) + max(lat for _, lat in corners)) / 2
        step_lat = grid.spacing_km / KM_PER_DEGREE
        step_lon = step_lat / math.cos(math.radians(middle))
    lons, lats = lattice(corners, step_lon, step_lat, 4 * MOST_SITES, centres=False).points()
    unknown = np.full(lons.size, np.nan)
    return SiteTable([""] * lons.size, lons, lats, unknown, unknown, unknown, unknown)


def _with_nearest(sites: SiteTable, places: list[str], model: SiteTable, warnings: list[str]) -> SiteTable:
    from scipy.spatial import KDTree

    def on_sphere(table: SiteTable) -> FloatArray:
        lons, lats = np.radians(table.lons), np.radians(table.lats)
        return EARTH_RADIUS_KM * np.column_stack(
            [np.cos(lats) * np.cos(lons), np.cos(lats) * np.sin(lons), np.sin(lats)]
        )

    distances_km, rows = KDTree(on_sphere(model)).query(on_sphere(sites))
    if far := (distances_km > _FAR_KM).sum():
        warnings.append(
            f"sites that take their ground from over {_FAR_KM:g} km away: {far:,}; the farthest, "
            f"{places[distances_km.argmax()]!r}, from {distances_km.max():,.0f} km"
        )
    ground = {key: _filled(getattr(sites, key), getattr(model, key)[rows]) for key in _GROUND}
    return replace(sites, **ground)  # type: ignore[arg-type]
