"""Seismic sources. Each checks itself when it is made, so one that exists can be calculated."""

from dataclasses import dataclass, fields

import numpy as np

from ivme.errors import InputError
from ivme.hazard.sources.checks import check_weights, within
from ivme.hazard.sources.outlines import Outline, check_places, check_polygon, check_trace
from ivme.hazard.sources.rates import LARGEST_MW, MOST_BINS, MOST_PER_YEAR, Rates
from ivme.hazard.sources.scaling import check_scaling
from ivme.units import FloatArray
from ivme_messages import msg

ACTIVE_CRUST = "Active Shallow Crust"
DEEPEST_KM = 800.0
MOST_SOURCES = 200_000
MOST_GRID_RATES = 5_000_000


@dataclass(frozen=True)
class NodalPlane:
    """An orientation of ruptures, after Aki and Richards: the plane dips to the right of the strike."""

    strike_deg: float
    dip_deg: float
    rake_deg: float
    weight: float = 1.0

    def __post_init__(self) -> None:
        within(msg("the strike"), self.strike_deg, 0, 360)
        within(msg("the dip"), self.dip_deg, 1, 90)
        within(msg("the rake"), self.rake_deg, -180, 180)


@dataclass(frozen=True)
class Depth:
    """A depth of hypocentres."""

    depth_km: float
    weight: float = 1.0


@dataclass(frozen=True, kw_only=True)
class _Source:
    id: str
    name: str = ""
    region: str = ACTIVE_CRUST
    """The tectonic region, which decides the ground-motion models."""
    upper_depth_km: float
    """The top of the seismogenic layer."""
    lower_depth_km: float
    scaling: str = "WC1994"
    """One of `SCALING_RELATIONS`."""
    aspect_ratio: float = 1.5
    """A rupture's length over its width, until the width fills the layer."""

    def __post_init__(self) -> None:
        within(msg("the upper depth in km"), self.upper_depth_km, 0, DEEPEST_KM)
        within(msg("the lower depth in km"), self.lower_depth_km, 0, DEEPEST_KM)
        if self.lower_depth_km - self.upper_depth_km < 1e-3:
            raise InputError(
                msg(
                    "the lower depth, {lower:g} km, is not below the upper, {upper:g} km",
                    lower=self.lower_depth_km,
                    upper=self.upper_depth_km,
                )
            )
        within(msg("the aspect ratio"), self.aspect_ratio, 0.01, 100)
        check_scaling(self.scaling)


@dataclass(frozen=True, kw_only=True)
class DistributedSource(_Source):
    """A source whose ruptures are rectangles about hypocentres, in every orientation at every depth."""

    planes: tuple[NodalPlane, ...]
    depths: tuple[Depth, ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        within(msg("the number of nodal planes"), len(self.planes), 1, 200)
        within(msg("the number of hypocentral depths"), len(self.depths), 1, 200)
        check_weights(msg("the nodal planes"), (plane.weight for plane in self.planes))
        check_weights(msg("the hypocentral depths"), (depth.weight for depth in self.depths))
        for depth in self.depths:
            if not self.upper_depth_km <= depth.depth_km <= self.lower_depth_km:
                raise InputError(
                    msg(
                        "the hypocentral depth of {depth_km:g} km is outside the seismogenic layer, "
                        "{upper:g} to {lower:g} km",
                        depth_km=depth.depth_km,
                        upper=self.upper_depth_km,
                        lower=self.lower_depth_km,
                    )
                )


@dataclass(frozen=True, kw_only=True)
class PointSource(DistributedSource):
    """Earthquakes under one epicentre."""

    lon: float
    lat: float
    rates: Rates

    def __post_init__(self) -> None:
        super().__post_init__()
        check_places(self.lon, self.lat)


@dataclass(frozen=True, kw_only=True)
class AreaSource(DistributedSource):
    """Epicentres spread evenly over a polygon. The rates are those of the whole."""

    polygon: Outline
    """The corners in either order, with the first not repeated."""
    rates: Rates
    spacing_km: float | None = None
    """A spacing of epicentres that the source asks for, in place of the calculation's."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_polygon(self.polygon)
        if self.spacing_km is not None:
            within(msg("the spacing in km"), self.spacing_km, 0.01, 500)


@dataclass(frozen=True, kw_only=True, eq=False)
class GridSource(DistributedSource):
    """Many epicentres that differ only in their rates."""

    lons: FloatArray
    lats: FloatArray
    magnitudes: FloatArray
    """In rising order."""
    annual_rates: FloatArray
    """By point and magnitude. Some may be zero."""

    def __post_init__(self) -> None:
        super().__post_init__()
        shape = (self.lons.size, self.magnitudes.size)
        if self.lons.shape != self.lats.shape or self.annual_rates.shape != shape:
            raise InputError(
                msg("a grid needs a latitude, and a rate at every magnitude, for each longitude")
            )
        within(msg("the number of magnitudes"), self.magnitudes.size, 1, MOST_BINS)
        within(msg("the number of points times magnitudes"), self.annual_rates.size, 1, MOST_GRID_RATES)
        check_places(self.lons, self.lats)
        within(msg("a magnitude"), self.magnitudes, 0, LARGEST_MW)
        within(msg("an annual rate"), self.annual_rates, 0, MOST_PER_YEAR)
        if (np.diff(self.magnitudes) <= 0).any():
            raise InputError(msg("a grid's magnitudes must rise"))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, GridSource):
            return NotImplemented
        pairs = ((getattr(self, field.name), getattr(other, field.name)) for field in fields(self))
        return all(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b for a, b in pairs)


@dataclass(frozen=True, kw_only=True)
class FaultSource(_Source):
    """A fault of one dip, over which ruptures float along strike and down dip."""

    trace: Outline
    """Where the plane would meet the ground. It dips to the right of the trace's direction."""
    dip_deg: float
    rake_deg: float
    rates: Rates

    def __post_init__(self) -> None:
        super().__post_init__()
        check_trace(self.trace)
        within(msg("the dip"), self.dip_deg, 1, 90)
        within(msg("the rake"), self.rake_deg, -180, 180)


Source = PointSource | AreaSource | GridSource | FaultSource
