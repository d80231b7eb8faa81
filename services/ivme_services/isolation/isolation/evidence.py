"""What a job has found of one design, and the gaps in it on which no pass may rest."""

from dataclasses import dataclass

from ivme.isolation import Building
from ivme.isolation.checks import Check
from ivme.isolation.response import DEFORMATION, SHEAR
from ivme.units import FloatArray
from ivme_messages import Message, msg
from ivme_services.isolation.building.sections import Design
from ivme_services.isolation.building.statics import Solution, Static
from ivme_services.isolation.isolation.spec import IsolationSpec

NO_BOUNDS = msg("the isolators have no lower- and upper-bound properties: give `isolator.bounds`")
NO_PLAN = msg("the displacement with torsion is unknown: give `building.plan`")
NO_STOREYS = msg("the building is a rigid mass: give `building.storeys`")


@dataclass(frozen=True, eq=False, kw_only=True)
class Shaken:
    """The time histories of one design."""

    means: FloatArray
    """The suite's [bound, level, quantity, (x, y, geometric mean, resultant)]."""
    pairs: int
    step_checked: bool
    converged: bool
    at_rest: bool
    """False if a peak may come after a record's end."""
    complete: bool
    """False if records that the job meant to run were rejected."""
    suite: list[Check]

    @property
    def along(self) -> FloatArray:
        """Each pair also acts turned by 90° (TBDY 2018, 5.7.2.1), so along an axis x and y count alike."""
        return self.means[..., :2].mean(axis=-1) if self.pairs else self.means[..., 0]

    def peaks(self) -> tuple[float, float]:
        """Return the isolators' mean resultant displacement (m) and shear on an axis (kN), at the worst."""
        return float(self.means[:, 0, DEFORMATION, 3].max()), float(self.along[:, 0, SHEAR].max())

    def rejections(self) -> list[Message]:
        return [msg("some records were rejected: mend them, or list the others in `suite`")] * (
            not self.complete
        )

    def step_doubts(self) -> list[Message]:
        doubts = {
            msg("some of the time histories have not converged"): not self.converged,
            msg("the time step was not checked by halving (`analysis.check`)"): not self.step_checked,
            msg("a peak may come after the end of a record: give `analysis.tail_s`"): not self.at_rest,
        }
        return [doubt for doubt, holds in doubts.items() if holds]


@dataclass(frozen=True)
class Evidence:
    spec: IsolationSpec
    building: Building
    design: Design
    static: Static | None
    greatest: Static | None
    """Under `dd1_target`; without that, `static` itself."""
    shaken: Shaken | None

    def bound_factors(self) -> list[tuple[float, float]]:
        """Return the lower and upper factors on the strength, and on k2, of each that the isolators have."""
        nominal = self.design.bounds["nominal"]
        lower, upper = (self.design.bounds.get(bound, nominal) for bound in ("lower", "upper"))
        return [
            (getattr(lower, key) / value, getattr(upper, key) / value) if value else (0.0, 10.0)
            for key, value in (("strength_kn", nominal.strength_kn), ("k2_kn_m", nominal.k2_kn_m))
        ]

    def bound_doubts(self) -> list[Message]:
        """A factor left at 1 is no bound. A slider's k2 follows from its radius, and needs none."""
        if len(self.design.bounds) == 1:
            return [NO_BOUNDS]
        (low, high), stiffness = self.bound_factors()
        if low < 1 < high and (self.design.slides or stiffness != (1, 1)):
            return []
        return [
            msg("`isolator.bounds` must lower and raise `strength`, and for rubber also vary `stiffness`")
        ]

    def history_drift(self) -> float | None:
        if not (self.shaken and self.building.storeys):
            return None
        heights_m = [storey.height_m for storey in self.building.storeys]
        return float((self.shaken.along[:, 1:, DEFORMATION] / heights_m).max())


def static_drift(solution: Solution) -> float | None:
    return max(
        (float(ratios.max()) for ratios in solution.drift_ratios.values() if ratios.size), default=None
    )


def static_peaks(solution: Solution) -> tuple[float, float]:
    """Return the isolators' displacement (m) and the design shear (kN), each with its worst bound."""
    return (
        max(system.displacement_m for system in solution.systems.values()),
        max(float(forces.shear_kn[0]) for forces in solution.forces.values()),
    )


def met_unless(name: str, clause: Message, what: Message, doubts: list[Message]) -> Check:
    return Check(name, clause, what, "pass").withheld(doubts)


def lowered(static: Static) -> list[Message]:
    factor = float(static.target.parameters.get("factor", 1))
    return [msg("the target is only {factor:g} times the spectrum (`factor`)", factor=factor)] * (factor < 1)


def each_withheld(checks: list[Check], doubts: dict[str, list[Message]]) -> list[Check]:
    """`doubts` are by a check's name."""
    return [check.withheld(doubts.get(check.name, ())) for check in checks]
