"""The section `sites`: a list, a table or a grid, perhaps on several soils."""

from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ivme.hazard.sources.outlines import Outline, check_places, check_polygon, outline
from ivme.hazard.sources.site_table import DEEPEST_Z1PT0_M, DEEPEST_Z2PT5_KM, VS30_RANGE_M_S
from ivme_jobs.specs import InputFile, Section, listed
from ivme_services.hazard.sites.plan import MOST_SITES, SiteSet, plan_sites
from ivme_services.hazard.sources.entries import Label, Places
from ivme_services.sections.fields import Number, tidy

__all__ = ["SiteSet", "Sites", "Vs30", "plan_sites"]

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
                raise ValueError(f"give one of {one} and {other}")
        if self.box:
            check_places(self.box[::2], self.box[1::2])
            if self.box[0] >= self.box[2] or self.box[1] >= self.box[3]:
                raise ValueError(
                    "box is [west, south, east, north], with west below east and south below north"
                )
            if self.box[2] - self.box[0] >= 180:
                raise ValueError("box spans 180 degrees of longitude or more; split it")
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
            raise ValueError("give one of inline, path and grid")
        return self
