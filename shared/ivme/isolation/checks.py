"""The codes' limits on the static method and on its results, as named checks."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ivme.findings import EMPTY, Finding, Verdict
from ivme.isolation.building import Building
from ivme.isolation.isolators import Isolator
from ivme.isolation.static import Equivalent
from ivme.targets.target import Target
from ivme_messages import Message, joined, msg, verbatim

Performance = Literal["KK", "SH", "KH"]
Solved = Sequence[tuple[Isolator, Equivalent]]
"""One for each set of properties: nominal, and perhaps the bounds."""

R_BY_PERFORMANCE = {"KK": 1.2, "SH": 1.5}
"""TBDY 2018, Table 14.1, which has none for KH."""
_DRIFT_LIMITS = {"KK": 0.005, "SH": 0.01, "KH": 0.015}
RIGID_VERTICAL_S = 0.1
"""Above this vertical period, TBDY 2018 bars the static method and asks for the vertical component."""
FIRM_SITES = ("ZA", "ZB", "ZC", "ZD")
_LEVELS = {2475: "DD-1", 475: "DD-2", 72: "DD-3", 43: "DD-4"}
LEAST_TORSION = 1.1
UNDER, AT_MOST, AT_LEAST = operator.lt, operator.le, operator.ge


@dataclass(frozen=True)
class Check:
    name: str
    """A stable identifier."""
    clause: Message
    check: Message
    verdict: Verdict
    required: float | None = None
    reached: float | None = None
    confirmed: bool = True
    """False if the rule's wording was not confirmed against a source."""
    note: Message = EMPTY
    at_period_s: float | None = None
    """Where a spectrum is nearest to failing, or fails worst."""
    decides: bool = True
    """False for a limit on the static method where time histories take its place."""
    doubts: tuple[Message, ...] = ()
    """Why it does not pass, though its value is within the limit. The note says the same."""

    @staticmethod
    def of(name: str, finding: Finding) -> "Check":
        said = finding.clause, finding.check, finding.verdict, finding.required, finding.reached
        return Check(name, *said, finding.confirmed, finding.note, finding.period_s)

    def withheld(self, doubts: Iterable[Message]) -> "Check":
        """Return the check with no pass, if there is any doubt about what it rests on. A failure stands."""
        if not (doubts := list(dict.fromkeys(doubts))) or self.verdict not in ("pass", "provisional"):
            return self
        return replace(self, verdict="unchecked", note=joined("; ", doubts), doubts=tuple(doubts))


def cited(pattern: str) -> Callable[[object], Message]:
    """Return what names a code's clause, given the part that goes in the pattern's `{}`."""
    return lambda part: verbatim(pattern.format(part))


def level_of(target: Target) -> str | None:
    """Return the target's hazard level: by its name, or else by its return period."""
    if level := target.parameters.get("level"):
        return str(level)
    if not (years := float(target.parameters.get("return_period_yr", 0))):
        return None
    named = (name for own, name in _LEVELS.items() if math.isclose(own, years, rel_tol=0.02))
    return next(named, msg("{years:.0f} years", years=years))


def tbdy2018_limits(
    building: Building, solved: Solved, target: Target, vertical_period_s: float | None
) -> list[Check]:
    """Return the conditions on which the static method may be used (14.14.1.1)."""
    clause, storeys = cited("TBDY 2018, 14.14.1.1({})"), len(building.storeys)
    period_s, damping = max(s.period_s for _, s in solved), max(s.damping for _, s in solved)
    height_m = _height_m(building)
    regular = msg("no storey's torsional irregularity is 2 or more, and there is no B2")
    vertical = compared(
        "vertical_period",
        clause("g"),
        msg("vertical period (s)"),
        vertical_period_s,
        AT_MOST,
        RIGID_VERTICAL_S,
    )
    return [
        site_among(clause("a"), target, FIRM_SITES),
        _at_dd1(compared("period", clause("b"), msg("effective period (s)"), period_s, UNDER, 4), target),
        compared("storeys", clause("c"), msg("storeys above the isolators"), storeys, AT_MOST, 4),
        compared("height", clause("c"), msg("height above the isolators (m)"), height_m, AT_MOST, 20),
        Check("uplift", clause("d"), msg("no isolator lifts or is in tension"), "engineer"),
        compared("damping", clause("e"), msg("effective damping"), damping, UNDER, 0.3),
        Check("regularity", clause("f"), regular, "engineer"),
        replace(
            vertical, note=msg("give `building.vertical_period_s`") if vertical_period_s is None else EMPTY
        ),
    ]


def tbdy2018_recentring(building: Building, solved: Solved, target: Target) -> list[Check]:
    """Return the conditions of 14.3.7, each for the worst set of properties."""
    clause, softest_kn_m = verbatim("TBDY 2018, 14.3.7"), min(layer.k2_kn_m for layer, _ in solved)
    period_s = 2 * math.pi * math.sqrt(building.mass_t / softest_kn_m) if softest_kn_m else None
    second = compared("second_period", clause, msg("period on the second slope (s)"), period_s, AT_MOST, 6)
    return [
        _at_dd1(recentring(clause, building, solved), target),
        second if softest_kn_m else replace(second, verdict="fail", note=msg("there is no second slope")),
    ]


def recentring(clause: Message, building: Building, solved: Solved) -> Check:
    """Only the second slope counts: the yielding part's force does not depend on the displacement."""
    gain_kn = min(layer.k2_kn_m * system.displacement_m / 2 for layer, system in solved)
    what = msg("gain of force from half the displacement to all of it, over the weight")
    return compared("recentring", clause, what, gain_kn / building.weight_kn, AT_LEAST, 0.025)


def tbdy2018_drift(name: str, drift_ratio: float, performance: Performance) -> Check:
    what = msg("storey drift over height for {performance}", performance=performance)
    return compared(
        name, verbatim("TBDY 2018, 14.14.5.1"), what, drift_ratio, AT_MOST, _DRIFT_LIMITS[performance]
    )


def tbdy2018_floors(
    pairs: int, means: tuple[float, float], static: tuple[float, float], torsion_factor: float | None
) -> list[Check]:
    """Return what 14.14.4 asks of time histories. The tuples are a displacement (m) and a shear (kN)."""
    clause, raised = cited("TBDY 2018, 14.14.4.{}"), msg("design for the required value")
    least_m = 0.8 * static[0] * (torsion_factor or LEAST_TORSION)
    moved = compared(
        "displacement_floor", clause(6), msg("mean resultant displacement (m)"), means[0], AT_LEAST, least_m
    )
    if moved.verdict == "fail":
        why = msg("the time histories have no torsion, and the floor has")
        moved = replace(moved, note=joined("; ", [raised, why]))
    shear = compared(
        "shear_floor", clause(7), msg("mean shear of the isolators (kN)"), means[1], AT_LEAST, 0.8 * static[1]
    )
    return [
        compared("pairs", clause(4), msg("pairs of components"), pairs, AT_LEAST, 11),
        moved,
        replace(
            shear, note=raised if shear.verdict == "fail" else msg("the clause is for regular buildings")
        ),
    ]


def asce7_16_limits(building: Building, solved: Solved, target: Target) -> list[Check]:
    """Return the conditions on which the static method may be used. None was read in the standard."""
    clause, periods_s = verbatim("ASCE 7-16, 17.4.1"), [system.period_s for _, system in solved]
    damping, apart_s = max(system.damping for _, system in solved), 3 * building.fixed_base_period_s
    sizes = [
        compared("storeys", clause, msg("storeys above the isolators"), len(building.storeys), AT_MOST, 4),
        compared("height", clause, msg("height above the isolators (m)"), _height_m(building), AT_MOST, 19.8),
    ]
    waived = msg("it may be exceeded if no isolator lifts")
    checks = [
        site_among(clause, target, ("A", "B", "C", "D")),
        compared("period", clause, msg("effective period (s)"), max(periods_s), AT_MOST, 5),
        *(
            replace(each, verdict="engineer", note=waived) if each.verdict == "fail" else each
            for each in sizes
        ),
        compared("damping", clause, msg("effective damping"), damping, AT_MOST, 0.3),
        compared(
            "separation", clause, msg("effective period (s), by 3 Tfb"), min(periods_s), operator.gt, apart_s
        ),
        Check("regularity", clause, msg("the superstructure is regular"), "engineer"),
    ]
    return [replace(check, confirmed=False) for check in checks]


def _height_m(building: Building) -> float:
    return round(float(building.elevations_m[-1]), 9)


def compared(
    name: str,
    clause: Message,
    what: Message,
    reached: float | None,
    holds: Callable[[float, float], bool],
    required: float,
) -> Check:
    values = {"what": what, "limit": required}
    check = {
        "lt": msg("{what} under {limit:.6g}", **values),
        "le": msg("{what} at most {limit:.6g}", **values),
        "ge": msg("{what} at least {limit:.6g}", **values),
        "gt": msg("{what} above {limit:.6g}", **values),
    }[holds.__name__]
    verdict: Verdict = "unchecked" if reached is None else "pass" if holds(reached, required) else "fail"
    return Check(name, clause, check, verdict, required, reached)


def site_among(clause: Message, target: Target, allowed: tuple[str, ...]) -> Check:
    site = str(target.parameters.get("site_class", ""))
    what = msg("the site class is {first} to {last}", first=allowed[0], last=allowed[-1])
    if site not in (*allowed, *(allowed[0][:-1] + letter for letter in "EF")) or target.origin == "ec8":
        note = msg("the target does not name one of this code's site classes")
        return Check("site_class", clause, what, "unchecked", note=note)
    return Check("site_class", clause, what, "pass" if site in allowed else "fail", note=verbatim(site))


def _at_dd1(check: Check, target: Target) -> Check:
    level = level_of(target)
    if level in (None, "DD-1"):
        return check if level else replace(check, note=msg("the target is taken for DD-1"))
    note = msg("it is for DD-1, and the target is {level}", level=level)
    return replace(check, verdict="unchecked", reached=None, note=note)
