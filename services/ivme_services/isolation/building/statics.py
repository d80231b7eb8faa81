"""The static method for a job's designs: its choices, its tables and its summary."""

from dataclasses import asdict, dataclass, replace

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.isolation import Building, Equivalent, StoreyForces, equivalent_system, storey_forces
from ivme.isolation.checks import R_BY_PERFORMANCE, Solved, level_of
from ivme.isolation.forces import ASCE_ABRUPT, Distribution
from ivme.isolation.static import TBDY_DIRECTION_FACTOR, DampingFactor, check_target
from ivme.tables import table_of
from ivme.targets import Target
from ivme.units import FloatArray
from ivme_jobs.objects import Json
from ivme_jobs.results import ResultWriter
from ivme_messages import Message, msg, reason
from ivme_services.isolation.building.sections import Design, StaticMethod, StaticSection

_OWN: dict[StaticMethod, tuple[DampingFactor, Distribution, tuple[float, float]]] = {
    "atasever": ("aashto", "york_ryan", (0.2, 1.5)),
    "tbdy2018": ("tbdy2018", "tbdy2018", (0.5, 1.25)),
    "asce7_16": ("asce7", "asce7_16", (0.75, 1.25)),
}
"""Each method's damping factor and distribution, and its range for scaling in effective periods."""
_CODES: dict[str, StaticMethod] = {
    "TBDY 2018": "tbdy2018",
    "RYTEİE 2019": "tbdy2018",
    "ASCE 7-": "asce7_16",
    "NEHRP 2015": "asce7_16",
}
_LESSER_LEVELS = ("DD-2", "DD-3", "DD-4")
_UNCONFIRMED_ETA = msg(
    "unconfirmed: the square root in TBDY 2018's damping factor, η = √(10 / (5 + ξ %)), has not been "
    "checked against the printed eq. 14.32"
)


def _own_method(target: Target) -> StaticMethod:
    """The label also names the code of a `floor`. A table's label is the user's."""
    if target.origin == "tbdy2018":
        return "tbdy2018"
    named = (method for name, method in _CODES.items() if name in target.label and target.code != "table")
    return next(named, "atasever")


@dataclass(frozen=True)
class Choices:
    method: StaticMethod
    damping_factor: DampingFactor
    distribution: Distribution
    amplification: float
    r_factor: float

    @staticmethod
    def of(section: StaticSection, target: Target) -> "Choices":
        check_target(target)
        method = section.method or _own_method(target)
        distribution = section.distribution or _OWN[method][1]
        if section.performance and method != "tbdy2018":
            raise InputError(msg("static.performance is TBDY 2018's; set `static.method: tbdy2018`"))
        if section.coefficient is not None and distribution == "tbdy2018":
            raise InputError(msg("static.coefficient has no use with the distribution tbdy2018"))
        # At DD-1, TBDY's only performance target is that of the isolators and the substructure (Table 3.5).
        performance = "" if level_of(target) == "DD-1" else section.performance or ""
        return Choices(
            method,
            section.damping_factor or _OWN[method][0],
            distribution,
            TBDY_DIRECTION_FACTOR if method == "tbdy2018" and target.direction == "horizontal" else 1.0,
            section.r_factor or R_BY_PERFORMANCE.get(performance, 1.0),
        )

    def doubts(self) -> list[Message]:
        return [_UNCONFIRMED_ETA] if self.damping_factor == "tbdy2018" else []


@dataclass(frozen=True, eq=False)
class Solution:
    """Of one design, by bound."""

    design: Design
    systems: dict[str, Equivalent]
    forces: dict[str, StoreyForces]
    drift_ratios: dict[str, FloatArray]
    """By storey, under the forces before R reduces them."""
    r_factor: float

    def solved(self) -> Solved:
        return [(self.design.bounds[bound], system) for bound, system in self.systems.items()]

    def periods_s(self) -> list[float]:
        """Return the effective period with upper-bound, then with lower-bound, properties."""
        periods_s = [system.period_s for system in self.systems.values()]
        return [min(periods_s), max(periods_s)]

    def scaling_range_s(self, method: StaticMethod) -> list[float]:
        return [share * period_s for share, period_s in zip(_OWN[method][2], self.periods_s(), strict=True)]


def _with_bound(bound: str, error: InputError) -> Message:
    if bound == "lower":
        return msg("with lower-bound properties, {error}", error=error)
    return msg("with upper-bound properties, {error}", error=error) if bound == "upper" else reason(error)


def solve(building: Building, design: Design, target: Target, section: StaticSection) -> Solution:
    choices, systems, forces, drifts = Choices.of(section, target), {}, {}, {}
    coefficient = section.coefficient
    if coefficient is None and design.slides and choices.distribution == "asce7_16":
        coefficient = ASCE_ABRUPT
    rigidity_kn = np.array([storey.stiffness_kn_m * storey.height_m for storey in building.storeys])
    substructure = level_of(target) not in _LESSER_LEVELS or choices.method != "tbdy2018"
    for bound, isolator in design.bounds.items():
        try:
            systems[bound] = system = equivalent_system(
                building.mass_t, isolator, target, choices.damping_factor, choices.amplification
            )
        except InputError as error:
            raise InputError(_with_bound(bound, error)) from None
        yields = choices.method == "tbdy2018" and isolator.strength_kn > 0  # 14.14.2.9
        least_kn = max(section.wind_kn, isolator.fy_kn if yields else 0)
        forces[bound], elastic = (
            storey_forces(
                building, system, choices.distribution, coefficient=coefficient, r_factor=r, least_kn=least_kn
            )
            for r in (choices.r_factor, 1)
        )
        if substructure:  # TBDY 2018, 14.14.2.13
            forces[bound] = replace(forces[bound], below_kn=float(elastic.shear_kn[0]))
        drifts[bound] = elastic.shear_kn[1:] / rigidity_kn
    return Solution(design, systems, forces, drifts, choices.r_factor)


@dataclass(frozen=True)
class Static:
    """The static method under one target."""

    target: Target
    choices: Choices
    solutions: dict[str, Solution]
    failures: dict[str, Message]
    """Why a design has no solution. Both are by the design's name."""

    @staticmethod
    def of(building: Building, designs: list[Design], target: Target, section: StaticSection) -> "Static":
        """In a sweep, a design without a solution has no row, and the others still get theirs."""
        choices, solutions, failures = Choices.of(section, target), {}, {}
        for design in designs:
            try:
                solutions[design.name] = solve(building, design, target, section)
            except InputError as error:
                failures[design.name] = reason(error)
        if not solutions:
            raise InputError(next(iter(failures.values())))
        return Static(target, choices, solutions, failures)

    def covered(self, range_s: tuple[float, float]) -> tuple[float, float]:
        """Return the part of a range of periods at which the target is defined."""
        low_s, high_s = np.clip(range_s, *self.target.period_range_s).tolist()
        return low_s, high_s


def static_row(building: Building, solution: Solution, bound: str) -> Json:
    system, shear_kn = solution.systems[bound], solution.forces[bound].shear_kn
    first_kn = float(shear_kn[1]) if building.storeys else None
    return {
        "displacement_m": system.displacement_m,
        "damping": system.damping,
        "period_s": system.period_s,
        "base_shear_kn": system.base_shear_kn,
        "base_shear_ratio": system.base_shear_kn / building.weight_kn,
        "first_storey_shear_kn": first_kn,
        "first_storey_shear_ratio": first_kn and first_kn / float(building.weights_above_kn[1]),
        "design_shear_kn": float(shear_kn[0]),
        "stiffness_kn_m": system.stiffness_kn_m,
        "sa_g": system.sa_g,
        "b": system.b,
    }


def force_table(building: Building, solution: Solution, bound: str, labels: dict[str, str]) -> pa.Table:
    forces, levels = solution.forces[bound], building.masses_t.size
    return pa.table(
        {name: [label] * levels for name, label in labels.items()}
        | {
            "level": np.arange(levels),
            "elevation_m": building.elevations_m,
            "force_kn": forces.force_kn,
            "shear_kn": forces.shear_kn,
            "shear_ratio": forces.shear_kn / building.weights_above_kn,
            "drift_ratio": pa.array([None, *solution.drift_ratios[bound].tolist()], pa.float64()),
        }
    )


def write_static(
    building: Building, static: Static, greatest: Static, torsion_factor: float | None, writer: ResultWriter
) -> Json:
    """Write the tables, and return the first design's summary. `greatest` sets the periods for scaling."""
    rows = _write_rows("static", building, static, torsion_factor, writer)
    if greatest is not static:
        _write_rows("static_dd1", building, greatest, torsion_factor, writer)
    for solution in static.solutions.values():
        for bound in solution.systems:
            labels = {"design": solution.design.name, "bound": bound}
            writer.append("static_forces", force_table(building, solution, bound, labels))

    first, longest = (next(iter(each.solutions.values())) for each in (static, greatest))
    low_s, high_s = longest.scaling_range_s(static.choices.method)
    return {
        **rows[first.design.name, "nominal"],
        **{bound: rows[first.design.name, bound] for bound in first.systems if bound != "nominal"},
        **asdict(static.choices),
        "torsion_factor": torsion_factor,
        "effective_periods_s": longest.periods_s(),
        "period_range_s": [low_s, high_s],
        "scaling_periods": {"min": low_s, "max": high_s, "count": 200, "spacing": "linear"},
    }


def _write_rows(
    table: str, building: Building, static: Static, torsion_factor: float | None, writer: ResultWriter
) -> dict[tuple[str, str], Json]:
    rows: dict[tuple[str, str], Json] = {}
    for name, solution in static.solutions.items():
        for bound, system in solution.systems.items():
            rows[name, bound] = row = static_row(building, solution, bound)
            row["total_displacement_m"] = torsion_factor and torsion_factor * system.displacement_m
    listed = [{"design": design, "bound": bound, **row} for (design, bound), row in rows.items()]
    numbers = dict.fromkeys(next(iter(rows.values())), pa.float64())
    writer.append(table, table_of(listed, {"design": pa.string(), "bound": pa.string(), **numbers}))
    return rows
