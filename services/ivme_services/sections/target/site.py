"""The keys that give a site in Türkiye: its class or its layers, and its place on the hazard grid."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from ivme.errors import InputError
from ivme.targets import HazardGrid, Layer, Target, classify_site
from ivme.targets.layers import Material
from ivme.targets.profile_file import read_soil_table
from ivme.targets.tbdy_2018 import site_factors
from ivme_jobs.specs import InputFile, Section
from ivme_messages import Message, about, joined, msg
from ivme_services.sections.fields import Number
from ivme_services.sections.target.base import Store, TargetForm, opened

SiteClass = Annotated[str, BeforeValidator(lambda v: v.strip().upper() if isinstance(v, str) else v)]

_MOST_DISAGREEMENT = 0.05


class SoilLayer(Section):
    thickness_m: Number
    vs_m_s: Number | None = None
    n60: Number | None = None
    cu_kpa: Number | None = None
    plasticity_index: Number | None = None
    water_content_pct: Number | None = None
    material: Material | None = None

    def layer(self) -> Layer:
        return Layer(**self.model_dump())

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        self.layer()
        return self


class Profile(Section):
    """Soil layers from the top down, typed in or in a table."""

    layers: list[SoilLayer] | None = Field(None, min_length=1, max_length=2000)
    path: InputFile | None = None
    foundation_depth_m: Number = Field(0.0, ge=0)
    """From the top of the first layer to the underside of the foundation or pile cap."""
    piles: bool = False

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, value: object) -> object:
        return (
            {"path": value}
            if isinstance(value, str)
            else {"layers": value}
            if isinstance(value, list)
            else value
        )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.layers is None) == (self.path is None):
            raise InputError(msg("give either `layers` or `path`"))
        return self


@dataclass
class Findings:
    """What was learnt on the way to a spectrum, to be kept with it."""

    notes: list[Message] = field(default_factory=list)
    parameters: dict[str, float | str] = field(default_factory=dict)

    def added_to(self, target: Target) -> Target:
        target = target.annotated(*self.notes, **self.parameters)
        if not (other := self.parameters.get("other_site_class")):
            return target
        held = target.parameters
        fs, f1 = site_factors(float(held["ss"]), float(held["s1"]), str(other))
        sds, sd1 = float(held["sds"]), float(held["sd1"])
        return target.annotated(
            msg(
                "as {other} the site would have SDS {other_sds:.3f} and SD1 {other_sd1:.3f}, against "
                "{sds:.3f} and {sd1:.3f} as {site_class}; if the class is in doubt, check the design for "
                "both",
                other=other,
                other_sds=sds * fs / float(held["fs"]),
                other_sd1=sd1 * f1 / float(held["f1"]),
                sds=sds,
                sd1=sd1,
                site_class=held["site_class"],
            )
        )


class TurkishSite(TargetForm):
    site_class: SiteClass | None = None
    """ZA to ZF."""
    profile: Profile | None = None
    """In place of `site_class`."""
    lat: Number | None = Field(None, ge=-90, le=90)
    """Degrees north."""
    lon: Number | None = Field(None, ge=-180, le=180)
    """Degrees east."""
    grid: InputFile | None = None
    """AFAD's grid of Ss and S1. Values that are typed in come before it."""

    def classify(self, store: Store, found: Findings, *, allow_zf: bool) -> str:
        profile = self.profile
        if self.site_class is not None and profile is None:
            return self.site_class
        if self.site_class is not None or profile is None:
            raise InputError(msg("give either site_class or profile"))
        layers = [layer.layer() for layer in profile.layers or []]
        if profile.path:
            with opened(store, profile.path) as (name, data):
                layers, unused, notes = read_soil_table(data)
            found.notes += [about(name, note) for note in notes]
            if unused:
                found.notes.append(
                    msg("these columns of {name} were not used: {names}", name=name, names=", ".join(unused))
                )
        site = classify_site(layers, foundation_depth_m=profile.foundation_depth_m, piles=profile.piles)
        if site.site_class == "ZF" and not allow_zf:
            refusal = msg(
                "the profile is of site class ZF, with {reason}; it needs a site response analysis (TBDY "
                "2018, 16.5), whose spectrum can be given as a table",
                reason=site.reason,
            )
            raise InputError(joined("; ", [refusal, *site.notes]))
        found.notes += site.notes
        found.parameters |= {**site.means, **site.facts, "site_class_reason": site.reason}
        return site.site_class

    def mapped(
        self, store: Store, found: Findings, levels: Sequence[str], typed: dict[str, tuple[float, float]]
    ) -> dict[str, tuple[float, float]]:
        """Return Ss and S1 by level: those typed in, and for the other `levels` those on the grid."""
        if self.lat is None or self.lon is None or self.grid is None:
            lacking = [key for key in ("lat", "lon", "grid") if getattr(self, key) is None]
            if len(lacking) < 3:
                raise InputError(
                    msg(
                        "lat, lon and grid go together, and {lacking} is missing; grid is your copy of "
                        "AFAD's table of Ss and S1, which Ivme does not ship",
                        lacking=lacking[0],
                    )
                )
            return typed
        with opened(store, self.grid) as (_, data):
            grid = HazardGrid(data)
            on_grid = {level: grid.at(self.lat, self.lon, level) for level in levels}
        found.parameters |= {"lat": self.lat, "lon": self.lon, "approximate": not typed.keys() >= set(levels)}
        for level, values in on_grid.items():
            if level not in typed:
                found.notes += values.notes
                peaks = (
                    {"map_pga_g": values.pga_g, "map_pgv_cm_s": values.pgv_cm_s} if len(levels) == 1 else {}
                )
                found.parameters |= {key: value for key, value in peaks.items() if value is not None}
            elif (
                max(abs(typed[level][0] / values.ss - 1), abs(typed[level][1] / values.s1 - 1))
                > _MOST_DISAGREEMENT
            ):
                found.notes.append(
                    msg(
                        "the typed ss and s1 are used, but the grid has {ss:.3f} and {s1:.3f} at {level}; "
                        "check the level and the coordinates",
                        ss=values.ss,
                        s1=values.s1,
                        level=level,
                    )
                )
        return {level: (values.ss, values.s1) for level, values in on_grid.items()} | typed
