"""The forms of `target` that name a design code."""

from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, StrictInt

from ivme import targets
from ivme.errors import InputError
from ivme.targets import Target
from ivme.targets.asce_7 import Edition, Level
from ivme.targets.dbybhy_2007 import A0_BY_ZONE, Reduction
from ivme.targets.floor import with_floor
from ivme.targets.kale2017 import VS30_M_S
from ivme.targets.meaning import level_name, stated
from ivme.targets.ryteie_2019 import Height
from ivme.targets.tbdy_2018 import FLOOR_RATIO, RETURN_PERIOD_YR, TL_S
from ivme.text.table import name_key
from ivme_jobs.specs import Section
from ivme_messages import msg
from ivme_services.sections.fields import Number
from ivme_services.sections.target.base import Store, TargetForm
from ivme_services.sections.target.site import Findings, SiteClass, TurkishSite


def _level(value: object) -> object:
    return level_name(value) if isinstance(value, str) else value


def _pair(**values: float | None) -> tuple[float, float] | None:
    (first_key, first), (second_key, second) = values.items()
    if first is not None and second is not None:
        return first, second
    if first is None and second is None:
        return None
    raise InputError(
        msg(
            "{missing} is missing: {first} and {second} go together",
            missing=first_key if first is None else second_key,
            first=first_key,
            second=second_key,
        )
    )


class Tbdy2018(TurkishSite):
    code: Literal["tbdy2018"]
    ss: Number | None = None
    s1: Number | None = None
    sds: Number | None = None
    """With `sd1`, in place of the map's values and the site."""
    sd1: Number | None = None
    level: Annotated[Literal["DD-1", "DD-2", "DD-3", "DD-4"], BeforeValidator(_level)] | None = None
    """Picks the grid's values. With typed values it is only a label."""
    component: Literal["horizontal", "vertical"] = "horizontal"

    def unconverted(self, store: Store) -> Target:
        found, vertical = Findings(), self.component == "vertical"
        if design := _pair(sds=self.sds, sd1=self.sd1):
            for key in ("ss", "s1", "site_class", "profile", "lat", "lon", "grid"):
                if getattr(self, key) is not None:
                    raise InputError(
                        msg("sds and sd1 already hold the map and the site; leave out {key}", key=key)
                    )
            target = targets.tbdy2018_from_design(*design, vertical=vertical)
        else:
            if self.grid and not self.level:
                raise InputError(
                    msg("the grid needs a level: DD-1, DD-2 (the design earthquake), DD-3 or DD-4")
                )
            level, typed = self.level or "", _pair(ss=self.ss, s1=self.s1)
            mapped = self.mapped(store, found, [level], {level: typed} if typed else {})
            if not mapped:
                raise InputError(msg("give ss and s1; or lat, lon, grid and level; or sds and sd1"))
            site_class = self.classify(store, found, allow_zf=False)
            target = targets.tbdy2018(*mapped[level], site_class, vertical=vertical)
        if self.level:
            target = replace(target, label=msg("{label}, {level}", label=target.label, level=self.level))
            found.parameters |= {"level": self.level, "return_period_yr": RETURN_PERIOD_YR[self.level]}
        return found.added_to(target)


class Supplied(TargetForm):
    """A spectrum from outside the codes, which the job may say more about."""

    level: Annotated[
        Literal["DD-1", "DD-2", "DD-3", "DD-4", "design", "mce"] | None, BeforeValidator(_level)
    ] = None
    """The hazard level that the spectrum is for, where its source does not say."""
    floor: Tbdy2018 | None = None
    """The site's standard spectrum by TBDY 2018. Ordinates under `floor_ratio` of it are raised (2.4.1.2)."""
    floor_ratio: Number | None = Field(None, gt=0, le=2)
    """By default 0.9."""

    @abstractmethod
    def supplied(self, store: Store) -> Target:
        """Return the spectrum with what its source says of it."""

    def unconverted(self, store: Store) -> Target:
        if self.floor_ratio is not None and self.floor is None:
            raise InputError(msg("floor_ratio needs `floor`, the code's spectrum that it is a fraction of"))
        target = stated(self.supplied(store), level=self.level)
        if self.floor is None:
            return target
        return with_floor(target, self.floor.build(store), self.floor_ratio or FLOOR_RATIO)


class Mapped(Section):
    """The map's values at one level."""

    ss: Number
    s1: Number


class Ryteie2019(TurkishSite):
    code: Literal["ryteie2019"]
    building_use: Literal["1a", "1b", "1c", "1d", "2a", "2b", "2c"]
    dd1: Mapped | None = None
    dd2: Mapped | None = None
    height: Height | None = None
    """Needed on site class ZF."""

    def unconverted(self, store: Store) -> Target:
        found, given = Findings(), {"DD-1": self.dd1, "DD-2": self.dd2}
        levels = ["DD-1", "DD-2"] if self.building_use.startswith("1") else ["DD-2"]
        mapped = self.mapped(store, found, levels, {key: (at.ss, at.s1) for key, at in given.items() if at})
        if not mapped.keys() >= set(levels):
            keys = msg("{first} and {second}", first="dd1", second="dd2") if "DD-1" in levels else "dd2"
            raise InputError(
                msg(
                    "building use {building_use} needs {keys}, as {{ss, s1}}; or lat, lon and grid",
                    building_use=self.building_use,
                    keys=keys,
                )
            )
        site_class = self.classify(store, found, allow_zf=True)
        return found.added_to(targets.ryteie2019(self.building_use, site_class, mapped, self.height))


class Dbybhy2007(TargetForm):
    code: Literal["dbybhy2007"]
    a0: Number | None = None
    zone: StrictInt | None = Field(None, ge=1, le=4)
    """In place of `a0`."""
    importance: Number = 1.0
    site_class: SiteClass
    """Z1 to Z4."""
    r: Number | None = None
    """The behaviour factor R, for a reduced spectrum."""
    reduction: Reduction = "code"
    """`code` divides by Ra(T), and `constant` by R at every period."""

    def unconverted(self, store: Store) -> Target:
        a0 = A0_BY_ZONE[self.zone] if self.zone else self.a0
        if a0 is None:
            raise InputError(msg("give a0 or zone"))
        if self.a0 not in (None, a0):
            raise InputError(
                msg("zone {zone} has an a0 of {a0:g}, not {given:g}", zone=self.zone, a0=a0, given=self.a0)
            )
        if self.r is None and self.reduction != "code":
            raise InputError(msg("reduction needs r, the behaviour factor"))
        return targets.dbybhy2007(a0, self.site_class, self.importance, r=self.r, reduction=self.reduction)


class Ec8(TargetForm):
    code: Literal["ec8"]
    agr: Number
    """The reference peak acceleration on ground type A, in g."""
    importance: Number = 1.0
    """The factor γI."""
    site_class: SiteClass
    """The ground type, A to E."""
    spectrum_type: Literal[1, 2]

    def unconverted(self, store: Store) -> Target:
        damping = 0.05 if self.damping is None or self.damping_model else self.damping
        return targets.ec8(self.agr, self.site_class, self.spectrum_type, self.importance, damping)


class Asce7(TargetForm):
    code: Edition
    ss: Number
    s1: Number
    site_class: SiteClass
    """A to E. From 2015 on, also B-estimated and D-default."""
    tl_s: Number
    """The mapped long-period transition."""
    level: Level
    """`mce` is 1.5 times `design`."""

    def unconverted(self, store: Store) -> Target:
        return targets.asce7(self.code, self.ss, self.s1, self.site_class, self.tl_s, self.level)


def _soil(value: object) -> object:
    """Take a soil's English or Turkish name, or its Vs30."""
    turkish = ("kaya", "sert", "yumuşak", "çok yumuşak")
    for (soil, vs30_m_s), other in zip(VS30_M_S.items(), turkish, strict=True):
        if value == vs30_m_s or (isinstance(value, str) and name_key(value) in map(name_key, (soil, other))):
            return soil
    return value


class Kale2017(TargetForm):
    code: Literal["kale2017"]
    site_class: Annotated[Literal["rock", "stiff", "soft", "very_soft"], BeforeValidator(_soil)]
    """Vs30 of 760, 520, 255 and 180 m/s."""
    return_period_yr: Literal[72, 475, 2475]
    """That of the values on rock."""
    pga: Number | None = None
    """On rock, in g."""
    ss: Number | None = None
    """Sa(0.2 s) on rock, in g. With `s1`, in place of `pga`."""
    s1: Number | None = None
    """Sa(1 s) on rock, in g."""
    tl_s: Number = TL_S
    """The long-period transition. By default TBDY 2018's."""

    def unconverted(self, store: Store) -> Target:
        site = (self.site_class, self.return_period_yr, self.tl_s)
        spectral = _pair(ss=self.ss, s1=self.s1)
        if spectral and self.pga is None:
            return targets.kale2017_from_spectral(spectral[0], spectral[1], *site)
        if self.pga is not None and not spectral:
            return targets.kale2017_from_pga(self.pga, *site)
        raise InputError(msg("give either pga, or ss and s1: the paper has a spectrum for each"))
