"""A source as Ivme's own files and a job write it: flat keys, which suit a GIS attribute table too."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from ivme.hazard.sources.outlines import MOST_VERTICES
from ivme.hazard.sources.rates import MOST_BINS
from ivme_jobs.specs import InputFile, Section
from ivme_services.sections.fields import Number


def _as_text(value: object) -> object:
    """Take an id that YAML or a GIS holds as a number."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return str(value) if type(value) in (int, float) else value


Label = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_as_text)]
Place = Annotated[list[Number], Field(min_length=2, max_length=2)]
"""Longitude and latitude."""
Places = Annotated[list[Place], Field(min_length=1, max_length=MOST_VERTICES)]
Weight = Annotated[Number, Field(ge=0, le=1)]
Magnitude = Annotated[Number, Field(ge=0, le=10)]
BValue = Annotated[Number, Field(ge=0.01, le=5)]
AValue = Annotated[Number, Field(ge=-30, le=30)]
Rate = Annotated[Number, Field(ge=0, le=1e7)]
Magnitudes = Annotated[list[Magnitude], Field(min_length=1, max_length=MOST_BINS)]
Rates = Annotated[list[Rate], Field(min_length=1, max_length=MOST_BINS)]
Strike = Annotated[Number, Field(ge=0, le=360)]
Dip = Annotated[Number, Field(ge=1, le=90)]
Rake = Annotated[Number, Field(ge=-180, le=180)]
DepthKm = Annotated[Number, Field(ge=0, le=800)]
Year = Annotated[int, Field(ge=-5000, le=2500)]


class PlaneEntry(Section):
    """An orientation of ruptures. The plane dips to the right of the strike."""

    strike_deg: Strike
    dip_deg: Dip
    rake_deg: Rake
    """0 is left-lateral, 90 reverse and -90 normal."""
    weight: Weight = 1.0


class DepthEntry(Section):
    """A depth of hypocentres."""

    depth_km: DepthKm
    weight: Weight = 1.0


class CompleteSince(Section):
    """The catalogue has every earthquake of this magnitude and above, from this year on."""

    mw: Magnitude
    since: Year


class SmoothingEntry(Section):
    """How the rates within a polygon follow from a catalogue."""

    catalogue: InputFile
    """A table of independent earthquakes. In a source file, the name of one of the files under `path`."""
    completeness: list[CompleteSince] = Field(min_length=1, max_length=50)
    end_year: Year
    """The last year that the catalogue covers whole. Later earthquakes are left out."""
    bandwidth_km: Number = Field(50.0, ge=0.1, le=500)
    """The distance c in Frankel's kernel, exp(-d²/c²)."""
    spacing_deg: Number = Field(0.1, ge=0.001, le=2)
    """The size of the grid's cells."""
    uniform_share: Weight = 0.0
    """The share of the rate that is spread evenly. At 1, the polygon is a zone with a fitted law."""
    method: Literal["weichert", "aki_utsu"] = "weichert"
    b: Number | None = Field(None, ge=0.2, le=3)
    """A b value to hold fixed, so that only the rate is fitted."""
    rounding: Number | None = Field(None, ge=0.001, le=0.5)
    """The step of the catalogue's magnitudes. By default, it is found from them."""
    max_depth_km: DepthKm | None = None
    """Deeper earthquakes are left out."""
    magnitude_column: Label | None = None
    """The column to take for Mw, where the table has several."""


class SourceEntry(Section):
    """One source, with one of `point`, `polygon` and `trace`; or the defaults of many."""

    id: Label | None = None
    name: Label | None = None
    region: Label | None = None
    """The tectonic region. By default, Active Shallow Crust."""
    point: Place | None = None
    polygon: Places | None = None
    trace: Places | None = None
    """Where a fault's plane meets the ground. It dips to the right of the trace's direction."""
    smoothing: SmoothingEntry | None = None
    """Makes a polygon a grid whose rates come from a catalogue."""
    spacing_km: Number | None = Field(None, ge=0.01, le=500)
    """Of a polygon's epicentres, in place of the job's `steps.area_km`."""

    upper_depth_km: DepthKm | None = None
    """The top of the seismogenic layer."""
    lower_depth_km: DepthKm | None = None
    scaling: Label | None = None
    """The relation of rupture area to magnitude. By default, WC1994."""
    aspect_ratio: Number | None = Field(None, ge=0.01, le=100)
    """Rupture length over width. By default, 1.5."""
    strike_deg: Strike | None = None
    dip_deg: Dip | None = None
    rake_deg: Rake | None = None
    planes: list[PlaneEntry] | None = Field(None, min_length=1, max_length=200)
    """Weighted orientations, in place of one strike, dip and rake."""
    depth_km: DepthKm | None = None
    """Of the hypocentres."""
    depths: list[DepthEntry] | None = Field(None, min_length=1, max_length=200)
    """Weighted depths, in place of one."""

    law: Literal["gutenberg_richter", "characteristic", "youngs_coppersmith", "incremental"] | None = None
    """By default, `gutenberg_richter`."""
    a: AValue | None = None
    """In log10 N(≥ M) = a − b M, for the whole source and one year."""
    annual_rate: Rate | None = None
    """Of all the law's earthquakes; for `youngs_coppersmith`, of the characteristic ones."""
    slip_mm_yr: Number | None = Field(None, gt=0, le=500)
    """A fault's seismic slip rate, which the law's earthquakes release."""
    rigidity_gpa: Number | None = Field(None, ge=1, le=200)
    """Turns slip into moment. By default, 30."""
    b: BValue | None = None
    min_mw: Magnitude | None = None
    max_mw: Magnitude | None = None
    mw: Magnitude | None = None
    """The characteristic magnitude."""
    sigma_mw: Number | None = Field(None, ge=0, le=1)
    """Its scatter, cut at two sigmas."""
    magnitudes: Magnitudes | None = None
    annual_rates: Rates | None = None
    """One for each of `magnitudes`."""
