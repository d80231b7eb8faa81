"""Predictors that a record lacks, from those that it has.

The dips, the hypocentral depth and Ztor follow Kaklamanos, Baise & Boore (2011), and the width Wells &
Coppersmith (1994) for all mechanisms.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from ivme.errors import InputError
from ivme.hazard.gmpe.scenario import WORDS
from ivme_messages import Message, msg

POINT_SOURCE_MW = 6.5
"""Above it, a rupture is over some 30 km long, and the epicentre says little of the distance to it."""

# At 50°, an oblique rake falls in the class that each NGA model gives to PEER's oblique mechanisms.
_RAKES = {
    "strike slip": 0.0,
    "reverse": 90.0,
    "normal": -90.0,
    "reverse oblique": 50.0,
    "normal oblique": -50.0,
}
_LACKING = {
    "magnitude": msg("it has no moment magnitude"),
    "vs30_m_s": msg("it has no Vs30"),
    "rjb_km": msg("it has no distance: Rjb, Rrup, Repi or Rhypo"),
}


@dataclass
class Estimator:
    """One record's predictors, each worked out when it is first asked for."""

    given: Mapping[str, float]
    """By the fields of `Scenario`, and `repi_km` and `vs30_proxy_m_s`."""
    mechanism: str = ""
    point_source_mw: float = POINT_SOURCE_MW
    rules: dict[str, Message] = field(default_factory=dict)
    """How each estimated predictor was found."""
    _estimates: dict[str, float] = field(default_factory=dict)

    def predictors(self, names: Collection[str]) -> dict[str, float]:
        """Return the values, or raise `InputError` for one that no rule gives."""
        return {name: self[name] for name in names}

    def __getitem__(self, name: str) -> float:
        if name in self.given:
            return self.given[name]
        if name not in self._estimates:
            found = next(self._ways(name), None)
            if found is None:
                raise InputError(_LACKING.get(name) or msg("it has no {quantity}", quantity=WORDS[name][0]))
            self._estimates[name], self.rules[name] = found
        return self._estimates[name]

    def _ways(self, name: str) -> Iterator[tuple[float, Message]]:
        """Yield the estimates that are possible, the best first."""
        given = self.given
        match name:
            case "rake_deg":
                if self.mechanism in _RAKES:
                    yield _RAKES[self.mechanism], msg("from the mechanism: 0°, ±90°, or ±50° if oblique")
                elif self.mechanism:
                    raise InputError(
                        msg(
                            "it has no rake, and the mechanism {mechanism!r} is unknown",
                            mechanism=self.mechanism[:40],
                        )
                    )
                yield 0.0, msg("as 0° (strike-slip), the mechanism being unknown")
            case "dip_deg":
                rake = (self["rake_deg"] + 180.0) % 360.0 - 180.0
                dip = 40.0 if 30.0 < rake < 150.0 else 50.0 if -150.0 < rake < -30.0 else 90.0
                yield dip, msg("from the rake: 90° for strike-slip, 50° for normal and 40° for reverse")
            case "width_km":
                yield (
                    min(10.0 ** (0.32 * self["magnitude"] - 1.01), 20.0),
                    msg("as 10^(0.32 M − 1.01), up to 20 km"),
                )
            case "hypo_depth_km":
                if given.get("rhypo_km", 0.0) > given.get("repi_km", math.inf):
                    yield _leg(given["rhypo_km"], given["repi_km"]), msg("from Rhypo and Repi")
                if "ztor_km" in given:
                    yield given["ztor_km"] + self._top_to_hypocentre_km(), msg("as Ztor + 0.6 W sin(dip)")
                yield 7.08 + 0.61 * self["magnitude"], msg("as 7.08 + 0.61 M km")
            case "ztor_km":
                ztor = max(self["hypo_depth_km"] - self._top_to_hypocentre_km(), 0.0)
                rule = msg("as the hypocentral depth − 0.6 W sin(dip), from 0 to Rrup")
                yield min(ztor, given.get("rrup_km", math.inf)), rule
            case "vs30_m_s" if "vs30_proxy_m_s" in given:
                yield given["vs30_proxy_m_s"], msg("from the ground's slope")
            case "vs30_measured":
                yield 0.0, msg("as no")
            case "z1pt0_m" | "z2pt5_km":
                yield math.nan, msg("as each model's default for the Vs30")
            case "rjb_km" | "rrup_km" | "rx_km" | "rhypo_km":
                yield from self._distances(name)

    def _distances(self, name: str) -> Iterator[tuple[float, Message]]:
        given = self.given
        match name:
            case "rjb_km":
                if "rrup_km" in given:
                    yield _leg(given["rrup_km"], self["ztor_km"]), msg("as √(Rrup² − Ztor²)")
                if ("repi_km" in given or "rhypo_km" in given) and self["magnitude"] > self.point_source_mw:
                    raise InputError(
                        msg(
                            "it has neither Rjb nor Rrup, and at M {magnitude:g} the source is no point; "
                            "point_source_mw sets that limit",
                            magnitude=self["magnitude"],
                        )
                    )
                if "repi_km" in given:
                    yield given["repi_km"], msg("as Repi")
                if "rhypo_km" in given:
                    yield _leg(given["rhypo_km"], self["hypo_depth_km"]), msg("as √(Rhypo² − depth²)")
            case "rx_km":
                if self["rjb_km"] == 0.0:
                    middle = 0.5 * self["width_km"] * math.cos(math.radians(self["dip_deg"]))
                    yield middle, msg("as the middle of the rupture's projection, Rjb being 0")
                yield -self["rjb_km"], msg("as −Rjb (on the footwall)")
            case "rrup_km":
                dip, ztor = math.radians(self["dip_deg"]), self["ztor_km"]
                if self["rjb_km"] == 0.0 and (rx := self["rx_km"]) > 0.0:
                    above_face = rx * math.cos(dip) > ztor * math.sin(dip)
                    rrup = rx * math.sin(dip) + ztor * math.cos(dip) if above_face else math.hypot(rx, ztor)
                    yield rrup, msg("from Rx, Ztor and the dip, Rjb being 0")
                yield math.hypot(self["rjb_km"], ztor), msg("as √(Rjb² + Ztor²)")
            case "rhypo_km":
                if "repi_km" in given:
                    yield math.hypot(given["repi_km"], self["hypo_depth_km"]), msg("as √(Repi² + depth²)")
                least = max(math.hypot(self["rjb_km"], self["hypo_depth_km"]), given.get("rrup_km", 0.0))
                yield least, msg("as √(Rjb² + depth²), which is too short for a long rupture")

    def _top_to_hypocentre_km(self) -> float:
        return 0.6 * self["width_km"] * math.sin(math.radians(self["dip_deg"]))


def _leg(hypotenuse: float, other: float) -> float:
    return math.sqrt(max(hypotenuse**2 - other**2, 0.0))
