"""The warnings that go with an isolated building's model and its static method."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ivme.findings import EMPTY
from ivme.isolation import Building
from ivme.isolation.checks import level_of
from ivme.isolation.static import effective
from ivme.targets.clauses import tbdy2018_notes
from ivme_messages import Message, joined, msg, some, term
from ivme_services.isolation.building.sections import Design
from ivme_services.isolation.building.statics import Choices, Solution, Static

UNCOUPLED = msg(
    "the isolators yield in x and y independently, which tends to understate their displacement; set "
    "`isolator.coupled` to true, or to false if that is meant"
)
_FLEXIBLE = msg(
    "the effective period is not above three times the fixed-base period, so the building is not the rigid "
    "mass that the static method takes it for"
)
_MOST_DAMPING = 0.3
_STEEP = 0.2
_USUAL_M = 0.3
_EFFECTIVE_S, _FIXED_BASE_S, _YIELD_RATIO = (0.5, 15.0), (0.02, 10.0), (0.003, 0.5)


def static_warnings(building: Building, static: Static, greatest: Static) -> list[Message]:
    target, choices, failures = static.target, static.choices, greatest.failures | static.failures
    warnings, level = [*target.notes, *greatest.target.notes, *choices.doubts()], level_of(greatest.target)
    if choices.method == "tbdy2018":
        periods_s = [period_s for each in greatest.solutions.values() for period_s in each.periods_s()]
        for each in (static, greatest):
            warnings += tbdy2018_notes(
                each.target, each.covered((0.5 * min(periods_s), 1.25 * max(periods_s)))
            )
    if target.direction == "horizontal" and choices.method != "tbdy2018":
        warnings.append(
            msg(
                "the target is an average horizontal spectrum, so the static displacement is along one "
                "direction, not the greatest; `target.max_direction` or `static.method: tbdy2018` gives that"
            )
        )
    if target.direction == "maximum" and choices.method == "tbdy2018":
        warnings.append(
            msg(
                "the target is already for the maximum direction, so TBDY 2018's 1.3 is left out; its "
                "storey forces, which the code takes from the geometric mean, are greater here by the "
                "target's ratio"
            )
        )
    if level in ("design", "DD-2", "DD-3", "DD-4") and choices.method != "atasever":
        warnings.append(
            msg(
                "the target's level is {level}, but the isolators' greatest displacement and the range of "
                "periods for scaling come from {needed}",
                level=level,
                needed="`level: mce`" if level == "design" else "DD-1",
            )
        )
    for name, reason in list(failures.items())[:1]:
        warnings.append(
            msg(
                "there is no static result for the designs {names}; for {name}, {reason}",
                names=some(list(failures)),
                name=name,
                reason=reason,
            )
        )
    sweep = len(static.solutions) + len(static.failures) > 1
    by_name = {
        msg("design {name}", name=name) if sweep else EMPTY: each for name, each in static.solutions.items()
    }
    return warnings + solution_notes(building, by_name, choices)


def solution_notes(building: Building, solutions: dict[Message, Solution], choices: Choices) -> list[Message]:
    """Return each doubt once, with the names and bounds of the solutions that it concerns."""
    noted: dict[Message, list[Message]] = defaultdict(list)
    for name, solution in solutions.items():
        for bound, system in solution.systems.items():
            notes = list(system.notes)
            if system.damping > _MOST_DAMPING and choices.method == "atasever":
                notes.append(msg("the effective damping is above 30 %, where codes bar the static method"))
            if system.period_s <= 3 * building.fixed_base_period_s and choices.method != "asce7_16":
                notes.append(_FLEXIBLE)  # ASCE's method has this among its checks
            for note in notes:
                noted[note].append(joined(" ", [name, term(bound)]))
    steep = steep_sliders(
        (s.design, e.displacement_m) for s in solutions.values() for e in s.systems.values()
    )
    return [msg("{note} ({where})", note=note, where=some(where)) for note, where in noted.items()][
        :20
    ] + steep


def steep_sliders(reached: Iterable[tuple[Design, float]]) -> list[Message]:
    """Warn of the sliders that move so far, in metres, that a constant normal force is no longer near."""
    steep = {d.name: None for d, moved_m in reached if d.slides and moved_m > _STEEP * d.inputs["radius_m"]}
    warning = msg(
        "the sliders move by more than {share:g} of their radius (design {names}); the model takes the dish "
        "for shallow, and understates their force by 6 % or more",
        share=_STEEP,
        names=some(list(steep)),
    )
    return [warning] if steep else []


def doubtful_units(building: Building, designs: list[Design]) -> list[Message]:
    """Warn of values that do not go together, as masses in kg, forces in MN or a thousands mark make them."""
    warnings, period_s = [], building.fixed_base_period_s
    if building.storeys and not _FIXED_BASE_S[0] <= period_s <= _FIXED_BASE_S[1]:
        warnings.append(
            msg(
                "a building of {mass_t:.6g} t on a storey of {stiffness_kn_m:.10g} kN/m has a fixed-base "
                "period of {period_s:.2g} s, which is NOT plausible; check the units and any thousands marks",
                mass_t=building.mass_t,
                stiffness_kn_m=building.storeys[0].stiffness_kn_m,
                period_s=period_s,
            )
        )
    nominal = {design.name: design.bounds["nominal"] for design in designs}
    at_s = {n: effective(building.mass_t, each, np.array([_USUAL_M]))[0][0] for n, each in nominal.items()}
    if soft := [name for name in nominal if at_s[name] > _EFFECTIVE_S[1]]:
        warnings.append(
            msg(
                "the effective period at {usual_m:g} m is above {effective_s:g} s (design {names}); check "
                "that the masses are in tonnes, and the isolator in kN and m",
                usual_m=_USUAL_M,
                effective_s=_EFFECTIVE_S[1],
                names=some(soft),
            )
        )
    if stiff := [name for name in nominal if at_s[name] < _EFFECTIVE_S[0]]:
        warnings.append(
            msg(
                "the effective period at {usual_m:g} m is under {effective_s:g} s (design {names}); check "
                "that the masses are in tonnes, and the isolator in kN and m",
                usual_m=_USUAL_M,
                effective_s=_EFFECTIVE_S[0],
                names=some(stiff),
            )
        )
    low, high = _YIELD_RATIO
    shares = {name: each.fy_kn / building.weight_kn for name, each in nominal.items() if each.strength_kn}
    if odd := [name for name, share in shares.items() if not low <= share <= high]:
        warnings.append(
            msg(
                "the yield force is {share:.2g} of the weight, outside the usual {low:g} to {high:g} "
                "(design {names}); check the units, and that `isolator` describes all the isolators together",
                share=shares[odd[0]],
                low=low,
                high=high,
                names=some(odd),
            )
        )
    return warnings
