"""The codes' limits on the static method and on its results, as named checks."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ivme.findings import Verdict
from ivme.isolation.building import Building
from ivme.isolation.isolators import Isolator
from ivme.isolation.static import Equivalent
from ivme.targets.target import Target

Performance = Literal["KK", "SH", "KH"]
Solved = Sequence[tuple[Isolator, Equivalent]]
"""One for each set of properties: nominal, and perhaps the bounds."""

R_BY_PERFORMANCE = {"KK": 1.2, "SH": 1.5}
"""TBDY 2018, Table 14.1, which has none for KH."""
_DRIFT_LIMITS = {"KK": 0.005, "SH": 0.01, "KH": 0.015}
_LEAST_TORSION = 1.1
_UNDER, _AT_MOST, _AT_LEAST = operator.lt, operator.le, operator.ge


@dataclass(frozen=True)
class Check:
    name: str
    """A stable identifier."""
    clause: str
    check: str
    verdict: Verdict
    required: float | None = None
    reached: float | None = None
    confirmed: bool = True
    """False if the rule's wording was not confirmed against a source."""
    note: str = ""


def tbdy2018_limits(
    building: Building, solved: Solved, target: Target, vertical_period_s: float | None
) -> list[Check]:
    """Return the conditions on which the static method may be used (14.14.1.1)."""
    clause, storeys = "TBDY 2018, 14.14.1.1({})".format, len(building.storeys)
    period_s, damping = max(s.period_s for _, s in solved), max(s.damping for _, s in solved)
    height_m, regular = (
        _height_m(building),
        "no storey's torsional irregularity is 2 or more, and there is no B2",
    )
    vertical = _compared(
        "vertical_period", clause("g"), "vertical period (s)", vertical_period_s, _AT_MOST, 0.1
    )
    return [
        _site(clause("a"), target, ("ZA", "ZB", "ZC", "ZD")),
        _at_dd1(_compared("period", clause("b"), "effective period (s)", period_s, _UNDER, 4), target),
        _compared("storeys", clause("c"), "storeys above the isolators", storeys, _AT_MOST, 4),
        _compared("height", clause("c"), "height above the isolators (m)", height_m, _AT_MOST, 20),
        Check("uplift", clause("d"), "no isolator lifts or is in tension", "engineer"),
        _compared("damping", clause("e"), "effective damping", damping, _UNDER, 0.3),
        Check("regularity", clause("f"), regular, "engineer"),
        replace(vertical, note="give `building.vertical_period_s`" if vertical_period_s is None else ""),
    ]


def tbdy2018_recentring(building: Building, solved: Solved, target: Target) -> list[Check]:
    """Return the conditions of 14.3.7, each for the worst set of properties."""
    clause, softest_kn_m = "TBDY 2018, 14.3.7", min(layer.k2_kn_m for layer, _ in solved)
    gain = min(s.base_shear_kn - float(layer.force_kn(s.displacement_m / 2)) for layer, s in solved)
    what = "gain of force from half the displacement to all of it, over the weight"
    period_s = 2 * math.pi * math.sqrt(building.mass_t / softest_kn_m) if softest_kn_m else None
    second = _compared("second_period", clause, "period on the second slope (s)", period_s, _AT_MOST, 6)
    return [
        _at_dd1(_compared("recentring", clause, what, gain / building.weight_kn, _AT_LEAST, 0.025), target),
        second if softest_kn_m else replace(second, verdict="fail", note="there is no second slope"),
    ]


def tbdy2018_drift(name: str, drift_ratio: float, performance: Performance) -> Check:
    what = f"storey drift over height for {performance}"
    return _compared(name, "TBDY 2018, 14.14.5.1", what, drift_ratio, _AT_MOST, _DRIFT_LIMITS[performance])


def tbdy2018_floors(
    pairs: int, means: tuple[float, float], static: tuple[float, float], torsion_factor: float | None
) -> list[Check]:
    """Return what 14.14.4 asks of time histories. The tuples are a displacement (m) and a shear (kN)."""
    clause, raised = "TBDY 2018, 14.14.4.{}".format, "design for the required value"
    least_m = 0.8 * static[0] * (torsion_factor or _LEAST_TORSION)
    moved = _compared("displacement_floor", clause(6), "mean resultant (m)", means[0], _AT_LEAST, least_m)
    if torsion_factor is None:
        note = "the floor includes torsion, for which only the least factor is taken: give `building.plan`"
        moved = replace(moved, verdict="unchecked" if moved.verdict == "pass" else "fail", note=note)
    elif moved.verdict == "fail":
        moved = replace(moved, note=f"{raised}; the time histories have no torsion, and the floor has")
    shear = _compared("shear_floor", clause(7), "mean shear (kN)", means[1], _AT_LEAST, 0.8 * static[1])
    return [
        _compared("pairs", clause(4), "pairs of components", pairs, _AT_LEAST, 11),
        moved,
        replace(shear, note=raised if shear.verdict == "fail" else "the clause is for regular buildings"),
    ]


def asce7_16_limits(building: Building, solved: Solved, target: Target) -> list[Check]:
    """Return the conditions on which the static method may be used. None was read in the standard."""
    clause, periods_s = "ASCE 7-16, 17.4.1", [system.period_s for _, system in solved]
    damping, apart_s = max(system.damping for _, system in solved), 3 * building.fixed_base_period_s
    sizes = [
        _compared("storeys", clause, "storeys above the isolators", len(building.storeys), _AT_MOST, 4),
        _compared("height", clause, "height above the isolators (m)", _height_m(building), _AT_MOST, 19.8),
    ]
    waived = "it may be exceeded if no isolator lifts"
    checks = [
        _site(clause, target, ("A", "B", "C", "D")),
        _compared("period", clause, "effective period (s)", max(periods_s), _AT_MOST, 5),
        *(
            replace(each, verdict="engineer", note=waived) if each.verdict == "fail" else each
            for each in sizes
        ),
        _compared("damping", clause, "effective damping", damping, _AT_MOST, 0.3),
        _compared(
            "separation", clause, "effective period (s), by 3 Tfb", min(periods_s), operator.gt, apart_s
        ),
        Check("regularity", clause, "the superstructure is regular, and the isolators recentre", "engineer"),
        Check("least_shear", "ASCE 7-16, 17.5.4.3", "the lower limits on the storey shears", "engineer"),
    ]
    return [replace(check, confirmed=False) for check in checks]


def _height_m(building: Building) -> float:
    return round(float(building.elevations_m[-1]), 9)


def _compared(
    name: str,
    clause: str,
    what: str,
    reached: float | None,
    holds: Callable[[float, float], bool],
    required: float,
) -> Check:
    words = {"lt": "under", "le": "at most", "ge": "at least", "gt": "above"}[holds.__name__]
    verdict: Verdict = "unchecked" if reached is None else "pass" if holds(reached, required) else "fail"
    return Check(name, clause, f"{what} {words} {required:.6g}", verdict, required, reached)


def _site(clause: str, target: Target, allowed: tuple[str, ...]) -> Check:
    site = str(target.parameters.get("site_class", ""))
    what = f"the site class is {allowed[0]} to {allowed[-1]}"
    if site not in (*allowed, *(allowed[0][:-1] + letter for letter in "EF")) or target.code == "ec8":
        return Check(
            "site_class", clause, what, "unchecked", note="the target does not name one of this code's"
        )
    return Check("site_class", clause, what, "pass" if site in allowed else "fail", note=site)


def _at_dd1(check: Check, target: Target) -> Check:
    level = target.parameters.get("level")
    if level in (None, "DD-1"):
        return check if level else replace(check, note="the target is taken for DD-1")
    return replace(
        check, verdict="unchecked", reached=None, note=f"it is for DD-1, and the target is {level}"
    )
