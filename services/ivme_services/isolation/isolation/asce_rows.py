"""A row for each rule of ASCE 7-16's chapter 17 that bears on the analysis. None was read in the standard."""

from collections.abc import Iterator
from dataclasses import replace

from ivme.isolation import checks
from ivme.isolation.checks import AT_LEAST, AT_MOST, Check, compared
from ivme_messages import msg
from ivme_services.isolation.building.statics import Static
from ivme_services.isolation.isolation.evidence import (
    NO_PLAN,
    NO_STOREYS,
    Evidence,
    Shaken,
    each_withheld,
    lowered,
    met_unless,
    static_drift,
    static_peaks,
)

_CLAUSE = checks.cited("ASCE 7-16, {}")
_DRIFT = msg("storey drift over height")
_FOR_THE_ENGINEER = (
    ("environment", "17.2.4", msg("wind, fire and ageing are allowed for")),
    ("stability", "17.2.4.6", msg("the isolators are stable and the building does not overturn at MCER")),
    ("clearance", "17.2.5.2", msg("the isolators can move freely by their greatest total displacement")),
    ("own_bounds", "17.2.8.4", msg("tests justify the factors of the bounds")),
    ("r_factor", "17.5.4.2", msg("RI is three eighths of the superstructure's R, from 1 to 2")),
    ("least_shear", "17.5.4.3", msg("the lower limits on the storey shears")),
    ("tests", "17.8", msg("the prototype and production tests confirm the isolators' properties")),
)


class Asce:
    """The rows of one design that has a static solution."""

    def __init__(self, evidence: Evidence, static: Static) -> None:
        self._evidence, self._static = evidence, static
        self._solution, target = static.solutions[evidence.design.name], static.target
        doubts = {
            msg("the target is not known to be MCER: give it `level: mce`"): checks.level_of(target) != "mce",
            msg("the target is not for the maximum direction"): target.direction != "maximum",
        }
        self._of_target = lowered(static) + [doubt for doubt, holds in doubts.items() if holds]
        self._of_method = [msg("the damping factor is not the code's")] * (
            static.choices.damping_factor != "asce7"
        )
        self._doubts = evidence.bound_doubts() + self._of_target + self._of_method

    def limits(self) -> list[Check]:
        building = self._evidence.building
        found = checks.asce7_16_limits(building, self._solution.solved(), self._static.target)
        sizes = dict.fromkeys(("storeys", "height"), [NO_STOREYS] * (not building.storeys))
        return each_withheld(found, dict.fromkeys(("period", "damping", "separation"), self._doubts) | sizes)

    def rows(self) -> list[Check]:
        shaken = self._evidence.shaken
        found = [*self._static_method(), *(self._histories(shaken) if shaken else ())]
        found += (Check(name, _CLAUSE(at), what, "engineer") for name, at, what in _FOR_THE_ENGINEER)
        return [replace(check, confirmed=False) for check in found]

    def _static_method(self) -> Iterator[Check]:
        evidence, alone = self._evidence, not self._evidence.shaken
        what = msg("the target is the whole MCER spectrum, for the maximum direction")
        yield met_unless("level", _CLAUSE("17.3.1"), what, self._of_target)
        what = msg("the analysis takes lower- and upper-bound properties")
        yield met_unless("bounds", _CLAUSE("17.2.8"), what, evidence.bound_doubts())
        gain = checks.recentring(_CLAUSE("17.2.4.4"), evidence.building, self._solution.solved())
        yield gain.withheld(self._doubts)
        what = msg("the damping factor is Table 17.5-1's")
        yield met_unless("damping_factor", _CLAUSE("17.5.3.1"), what, self._of_method)
        doubts = [NO_PLAN] * (evidence.spec.building.plan is None)
        yield met_unless(
            "torsion", _CLAUSE("17.5.3.3"), msg("the total displacement includes torsion"), doubts
        )
        what, shear_kn = msg("the substructure's shear (kN) is not reduced"), static_peaks(self._solution)[1]
        below = Check("substructure_shear", _CLAUSE("17.5.4.1"), what, "pass", reached=shear_kn)
        yield below.withheld(self._doubts)
        own = self._static.choices.distribution == "asce7_16" and evidence.spec.static.coefficient in (
            None,
            2.5,
            3.5,
        )
        doubts = [msg("the distribution is not the code's")] * (not own)
        spread = met_unless(
            "distribution", _CLAUSE("17.5.5"), msg("the storey forces are the code's"), doubts
        )
        yield replace(spread, decides=alone)
        drift = _drift("static_drift", "17.5.6", static_drift(self._solution), 0.015)
        yield replace(drift.withheld(self._doubts), decides=alone)

    def _histories(self, shaken: Shaken) -> Iterator[Check]:
        suite = [
            row.withheld(self._doubts * bool(row.at_period_s) + shaken.rejections()) for row in shaken.suite
        ]
        yield from suite
        what = msg("the time step is short enough, and every peak is reached")
        yield met_unless("time_step", _CLAUSE("17.6.3.4"), what, shaken.step_doubts())
        unfit = any(row.verdict in ("fail", "unchecked") for row in suite)
        doubts = self._doubts + shaken.rejections() + shaken.step_doubts()
        doubts = doubts or [msg("the suite is not shown to meet the code")] * unfit
        torsion, clause = self._evidence.spec.building.torsion_factor(), _CLAUSE("17.6.4.1")
        (moved_m, shear_kn), (least_m, least_kn) = shaken.peaks(), static_peaks(self._solution)
        floors = [
            compared(
                "displacement_floor",
                clause,
                msg("mean resultant displacement (m)"),
                moved_m,
                AT_LEAST,
                0.8 * least_m * (torsion or 1),
            ),
            compared(
                "shear_floor",
                clause,
                msg("mean shear of the isolators (kN)"),
                shear_kn,
                AT_LEAST,
                0.9 * least_kn,
            ),
        ]
        for floor, lacks in zip(floors, ([NO_PLAN] * (torsion is None), []), strict=True):
            raised = replace(floor, note=msg("design for the required value"))
            yield raised if floor.verdict == "fail" else floor.withheld(doubts + lacks)
        yield _drift("history_drift", "17.6.4.4", self._evidence.history_drift(), 0.02).withheld(doubts)


def _drift(name: str, clause: str, ratio: float | None, most: float) -> Check:
    check = compared(name, _CLAUSE(clause), _DRIFT, ratio, AT_MOST, most)
    return replace(check, note=NO_STOREYS) if ratio is None else check
