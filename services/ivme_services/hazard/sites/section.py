"""The section `sites`: a list, a table or a grid, perhaps on several soils; and its arrays."""

import json
import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ivme.errors import InputError
from ivme.hazard.sources.cells import lattice
from ivme.hazard.sources.checks import blaming
from ivme.hazard.sources.outlines import KM_PER_DEGREE, Outline, check_places, check_polygon, outline
from ivme.hazard.sources.site_table import (
    DEEPEST_Z1PT0_M,
    DEEPEST_Z2PT5_KM,
    NOT_GIVEN,
    VS30_RANGE_M_S,
    SiteTable,
    read_sites,
)
from ivme.hazard.sphere import RADIUS_KM, unit_vectors
from ivme.release import version
from ivme.text.compression import unpack
from ivme.units import FloatArray
from ivme_jobs.planning import Planner
from ivme_jobs.specs import InputFile, Section, listed
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload
from ivme_messages import Message, loaded, msg
from ivme_services.hazard.sources.entries import Label, Places
from ivme_services.sections import uploaded
from ivme_services.sections.fields import Number, tidy

MOST_SITES = 100_000

_GROUND = ("vs30_m_s", "measured", "z1pt0_m", "z2pt5_km")
_MOST_TABLE_BYTES = 16 << 20
_FAR_KM = 5.0
_WARNINGS = b"ivme.warnings"

Vs30 = Annotated[Number, Field(ge=VS30_RANGE_M_S[0], le=VS30_RANGE_M_S[1])]


class _Ground(Section):
    vs30_m_s: Vs30 | None = None
    measured: bool | None = None
    """Whether Vs30 was measured. By default, it was inferred."""
    z1pt0_m: Number | None = Field(None, ge=0, le=DEEPEST_Z1PT0_M)
    """The depth to a shear-wave velocity of 1 km/s. By default, each model's own for the Vs30."""
    z2pt5_km: Number | None = Field(None, ge=0, le=DEEPEST_Z2PT5_KM)
    """The depth to 2.5 km/s, likewise."""


class SiteEntry(_Ground):
    """One site."""

    name: Label | None = None
    """By default, its place in the list, from 1."""
    lon: Number = Field(ge=-180, le=180)
    lat: Number = Field(ge=-90, le=90)


class SiteGrid(Section):
    """Sites at even steps from the south-west corner, within a `box` or a `polygon` or on its edge."""

    box: list[Number] | None = Field(None, min_length=4, max_length=4)
    """West, south, east and north, in degrees."""
    polygon: Places | None = None
    spacing_deg: Number | None = Field(None, ge=1e-4, le=10)
    spacing_km: Number | None = Field(None, ge=0.01, le=1000)
    """It holds east to west at the middle latitude."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        for one, other in (("box", "polygon"), ("spacing_deg", "spacing_km")):
            if (getattr(self, one) is None) == (getattr(self, other) is None):
                raise InputError(msg("give one of {one} and {other}", one=one, other=other))
        if self.box:
            check_places(self.box[::2], self.box[1::2])
            if self.box[0] >= self.box[2] or self.box[1] >= self.box[3]:
                raise InputError(
                    msg("box is [west, south, east, north], with west below east and south below north")
                )
            if self.box[2] - self.box[0] >= 180:
                raise InputError(msg("box spans 180 degrees of longitude or more; split it"))
        check_polygon(self.corners())
        return self

    def corners(self) -> Outline:
        if self.box is None:
            return outline(self.polygon or [], closed=True)
        west, south, east, north = self.box
        return (west, south), (east, south), (east, north), (west, north)


class Sites(_Ground):
    """One of `inline`, `path` and `grid`. Ground given here is for the sites that give none."""

    inline: list[SiteEntry] = Field([], max_length=MOST_SITES)
    """A bare list of sites, or one site, is this."""
    path: InputFile | None = None
    """A table with lon, lat and perhaps name, vs30, measured, z1pt0 and z2pt5. A bare path is this."""
    grid: SiteGrid | None = None
    nearest: InputFile | None = None
    """Such a table, whose nearest row gives each site the ground that it does not give itself."""
    each_vs30_m_s: Annotated[
        list[Vs30], Field(max_length=50), BeforeValidator(listed), AfterValidator(tidy)
    ] = []  # noqa: RUF012
    """Every site is repeated with each of these, as `NAME@760`, and with the models' own basin depths."""

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, value: object) -> object:
        if isinstance(value, dict) and ("lon" in value or "lat" in value):
            soils = {key: each for key, each in value.items() if key == "each_vs30_m_s"}
            return {"inline": [{key: each for key, each in value.items() if key not in soils}], **soils}
        return (
            {"path": value}
            if isinstance(value, str)
            else {"inline": value}
            if isinstance(value, list)
            else value
        )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if sum(map(bool, (self.inline, self.path, self.grid))) != 1:
            raise InputError(msg("give one of inline, path and grid"))
        return self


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
    warnings: list[Message]

    def __len__(self) -> int:
        return len(self.names)


def plan_sites(section: Sites, planner: Planner) -> SiteSet:
    """Return the sites, each with a Vs30 and a name of its own."""
    with blaming("sites"):
        content = [version(), section.model_dump(mode="json", exclude_defaults=True)]
        table = planner.derived("sites", content, lambda: _built(section, planner.store))
    return SiteSet(
        names=table["names"].to_pylist(),
        places=table["places"].to_pylist(),
        **{name: table[name].to_numpy().copy() for name in ("lons", "lats", *_GROUND)},
        is_grid=section.grid is not None,
        warnings=list(map(loaded, json.loads(table.schema.metadata[_WARNINGS]))),
    )


def _built(section: Sites, store: ObjectStore) -> pa.Table:
    warnings: list[Message] = []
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
        raise InputError(
            msg("there are {count:,} sites, over the limit of {most:,}", count=count, most=MOST_SITES)
        )
    name, repeats = Counter(places).most_common(1)[0]
    if repeats > 1:
        raise InputError(msg("{count} sites are named {name!r}", count=repeats, name=name[:60]))
    if section.nearest:
        sites = _with_nearest(sites, places, _read(store, section.nearest, warnings), warnings)
    ground = {key: _filled(getattr(sites, key), np.array(getattr(section, key), float)) for key in _GROUND}
    ground = {key: np.where(each == NOT_GIVEN, np.nan, each) for key, each in ground.items()}
    ground["measured"] = ground["measured"] == 1
    columns = {"names": places, "places": places, "lons": sites.lons, "lats": sites.lats, **ground}
    if soils:
        if any(np.isfinite(ground[key]).any() for key in ("vs30_m_s", "z1pt0_m", "z2pt5_km")):
            warnings.append(
                msg("the sites' own Vs30 and basin depths are set aside, as each is taken on every soil")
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
            msg(
                "site {name!r} has no Vs30; give vs30_m_s for it, or for all",
                name=places[lacking.argmax()][:60],
            )
        )
    elif 0 < np.nanmax(ground["z1pt0_m"], initial=0) < 5 and ground["vs30_m_s"].min() < 600:
        warnings.append(
            msg("Z1.0 is under 5 m at every site, though some are on soil; it is in metres, not km")
        )
    return pa.table(columns).replace_schema_metadata(
        {_WARNINGS: json.dumps([each.stored() for each in warnings])}
    )


def _filled(own: FloatArray, other: FloatArray) -> FloatArray:
    return np.where(np.isnan(own), other, own)


def _read(store: ObjectStore, reference: str, warnings: list[Message]) -> SiteTable:
    upload = Upload.of(reference)
    with blaming(upload.name or msg("the table")):
        if len(data := unpack(uploaded.read_whole(store, upload), _MOST_TABLE_BYTES)) > _MOST_TABLE_BYTES:
            raise InputError(
                msg("a table of sites may have {most} MiB at most", most=_MOST_TABLE_BYTES >> 20)
            )
        sites = read_sites(data)
    if sites.unused:
        warnings.append(
            msg(
                "{name}: these columns are not used: {names}",
                name=upload.name,
                names=", ".join(sites.unused[:20]),
            )
        )
    warnings += [msg("{name}: {note}", name=upload.name, note=note) for note in sites.notes]
    return sites


def _on_grid(grid: SiteGrid) -> SiteTable:
    corners = grid.corners()
    step_lat = step_lon = grid.spacing_deg or 0.0
    if grid.spacing_km:
        middle = (min(lat for _, lat in corners) + max(lat for _, lat in corners)) / 2
        step_lat = grid.spacing_km / KM_PER_DEGREE
        step_lon = step_lat / math.cos(math.radians(middle))
    lons, lats = lattice(corners, step_lon, step_lat, 4 * MOST_SITES, centres=False).points()
    unknown = np.full(lons.size, np.nan)
    return SiteTable([""] * lons.size, lons, lats, unknown, unknown, unknown, unknown)


def _with_nearest(
    sites: SiteTable, places: list[str], model: SiteTable, warnings: list[Message]
) -> SiteTable:
    from scipy.spatial import KDTree

    def on_sphere(table: SiteTable) -> FloatArray:
        return RADIUS_KM * unit_vectors(table.lons, table.lats)

    distances_km, rows = KDTree(on_sphere(model)).query(on_sphere(sites))
    if far := (distances_km > _FAR_KM).sum():
        warnings.append(
            msg(
                "sites that take their ground from over {far_km:g} km away: {count:,}; the farthest, "
                "{name!r}, from {distance_km:,.0f} km",
                far_km=_FAR_KM,
                count=far,
                name=places[distances_km.argmax()],
                distance_km=distances_km.max(),
            )
        )
    ground = {key: _filled(getattr(sites, key), getattr(model, key)[rows]) for key in _GROUND}
    return replace(sites, **ground)  # type: ignore[arg-type]
