"""The report of an `isolation` job under TBDY 2018, for coupled lead-rubber isolators with bounds."""

import numpy as np

from . import dynamics, tbdy
from .handed import common_factor
from .motions import G
from .page import about, bounded
from .suite import FLOOR, Suite

HISTORY = 0.005
"""Ivme halves its step until no peak moves by 0.5 %, so a finer solution may differ by as much."""


class _Building:
    def __init__(self, job, spectrum):
        given, storeys = job["building"], job["building"]["storeys"]
        self.masses = (given["base_mass_t"], *(storey["mass_t"] for storey in storeys))
        self.stiffnesses = tuple(storey["stiffness_kn_m"] for storey in storeys)
        self.heights = np.array([storey["height_m"] for storey in storeys])
        self.damping, self.weight = given["damping"], G * sum(self.masses)
        self.torsion = tbdy.torsion_factor(given["plan"])
        self.bounds = tbdy.lead_rubber_bounds(*(job["isolator"][k] for k in ("k1_kn_m", "k2_kn_m", "fy_kn")))
        self.static = self.solved(spectrum)
        at_dd1 = job["target"]["level"] == "DD-1"
        self.dd1 = self.static if at_dd1 else self.solved(tbdy.Spectrum(job["dd1_target"]))
        self.performance = job["static"]["performance"]
        self.r = 1 if at_dd1 else tbdy.REDUCTIONS[self.performance]
        self.design_shear = {
            bound: max(each.design_shear / self.r, self.bounds[bound].fy, job["static"]["wind_kn"])
            for bound, each in self.static.items()
        }
        self.range = 0.5 * self.dd1["upper"].period, 1.25 * self.dd1["lower"].period

    def solved(self, spectrum):
        return {b: tbdy.static_solution(sum(self.masses), each, spectrum) for b, each in self.bounds.items()}


def audit(page, handed, spectrum, clauses):
    building = _Building(handed.job, spectrum)
    period, *_ = dynamics.fixed_base(building.masses[1:], building.stiffnesses, building.damping)
    page.fact("Designs", 1)
    page.fact("Weight W (kN)", building.weight)
    page.fact("Fixed-base period (s)", period)
    page.fact("Number of records", len(handed.given))
    page.fact("Files rejected", 0)
    page.says("The checks take the worst of the nominal and the bound properties.")
    _static(page, building)
    _static_clauses(page, handed.job, building, clauses, _storey_forces(page, building))
    _histories(page, handed, building, clauses)

    suite = Suite(page, handed, handed.given, spectrum, *building.range)
    suite.counts(clauses)
    printed = page.says("from {} to {} s; least at {} s", *building.range, None)
    if printed:
        suite.ratio.check_lowest_at(page, printed[2])
    condition = "least ratio of the mean spectrum to the target"
    clauses.check("2.5.2.1(b) and 14.14.4.2", condition, "≥", FLOOR, suite.ratio.least)
    clauses.check("2.5.2.1", "most pairs whose two horizontals have different factors", "≤", 0, 0)
    clauses.check("14.14.4.1", "least number of horizontal components that act together", "≥", 2, 2)
    clauses.check("14.14.4.4", "pairs of components at least {}", "≥", 11, len(handed.given))


def _static(page, building):
    page.says("the displacement under a geometric-mean spectrum is multiplied by 1.3")
    page.says("The isolators' shear is their force at the displacement.")
    page.says("which have no 1.3. At DD-1, level 0 has the substructure's shear, with R = 1.")
    page.says("η = √(10 / (5 + ξ %))")
    page.fact("Static method: Factor to the maximum direction", 1.3)
    page.fact("Static method: Reduction factor R", building.r)
    page.fact("Static method: Torsion factor", building.torsion)
    periods = building.dd1["upper"].period, building.dd1["lower"].period
    page.fact("Static method: Effective periods at DD-1, upper and lower bound (s)", *periods, form="{}, {}")
    page.fact("Static method: Range of periods for scaling records (s)", *building.range, form="{} – {}")
    rows = [
        {
            "Design": 1,
            "Properties": bound,
            "Initial stiffness (kN/m)": each.fy / each.yield_m,
            "Second stiffness (kN/m)": each.k2,
            "Yield force (kN)": each.fy,
            "Dashpot (kN·s/m)": 0,
        }
        for bound, each in building.bounds.items()
    ]
    page.table("Properties of the isolation system", rows)
    tables = {"The equivalent static method": (building.static, building.design_shear)}
    if building.dd1 is not building.static:
        shears = {bound: each.design_shear for bound, each in building.dd1.items()}
        tables["The equivalent static method at DD-1"] = building.dd1, shears
    for caption, (solutions, shears) in tables.items():
        rows = [
            {
                "Design": 1,
                "Properties": bound,
                "Displacement (m)": each.d,
                "With torsion (m)": each.d * building.torsion,
                "Period (s)": each.period,
                "Effective damping": each.damping,
                "Isolators' shear (kN)": each.force,
                "Isolators' shear / W": each.force / building.weight,
                "Design shear at level 0 (kN)": shears[bound],
            }
            for bound, each in solutions.items()
        ]
        page.table(caption, rows)


def _storey_forces(page, building):
    """Check eq. 14.37's table, and return the greatest drift ratio."""
    page.says("Drifts are those before R.")
    weights, elevations = G * np.array(building.masses), np.cumsum([0, *building.heights])
    rows, greatest = [], 0
    for bound, shear in building.design_shear.items():
        forces = shear * weights * elevations / (weights @ elevations)
        for level, force in enumerate(forces):
            above, drift = forces[level:].sum(), "–"
            if level:
                drift = building.r * above / building.stiffnesses[level - 1] / building.heights[level - 1]
                greatest = max(greatest, drift)
            row = {"Design": 1, "Properties": bound, "Level": level, "Elevation (m)": elevations[level]}
            row |= {"Force (kN)": force, "Shear (kN)": above, "Drift ratio": drift}
            rows.append(row | {"Shear / weight above": above / weights[level:].sum()})
    page.table("Storey forces of the static method", rows)
    return greatest


def _static_clauses(page, job, building, clauses, drift):
    check, bounds, dd1 = clauses.check, building.bounds, building.dd1
    gain = min(bounds[b].force(each.d) - bounds[b].force(each.d / 2) for b, each in dd1.items())
    condition = "gain of force from half the displacement to all of it, over the weight at least {}"
    check("14.3.7", condition, "≥", 0.025, gain / building.weight)
    second = 2 * np.pi * np.sqrt(sum(building.masses) / bounds["lower"].k2)
    check("14.3.7", "period on the second slope (s) at most {}", "≤", 6, second)
    check("14.14.2.6", "torsion factor at least {}", "≥", 1.1, building.torsion)
    check("14.9.2", "reduction factor R at most {}", "≤", building.r, building.r)
    shear = max(each.design_shear for each in dd1.values())
    check("14.14.2.13", "the substructure's shear (kN) is that of DD-1 with R = 1", "", None, shear)
    check("14.14.1.1(b)", "effective period (s) under {}", "<", 4, dd1["lower"].period)
    check("14.14.1.1(c)", "storeys above the isolators at most {}", "≤", 4, len(building.heights))
    check("14.14.1.1(c)", "height above the isolators (m) at most {}", "≤", 20, building.heights.sum())
    damping = max(each.damping for each in [*building.static.values(), *dd1.values()])
    check("14.14.1.1(e)", "effective damping under {}", "<", 0.3, damping)
    check("14.14.1.1(g)", "vertical period (s) at most {}", "≤", 0.1, job["building"]["vertical_period_s"])
    condition = f"storey drift over height for {building.performance} at most {{}} (static method)"
    check("14.14.5.1", condition, "≤", tbdy.DRIFT_LIMITS[building.performance], drift)
    page.says("the site's whole elastic spectrum, with I = 1")
    page.says("the displacement is 1.3 times that of the geometric-mean spectrum")
    page.says("unless the vertical period is 0.1 s or less")
    page.says("torsional irregularity is 2 or more")


def _histories(page, handed, building, clauses):
    page.says("with h1 along x and h2 along y. A resultant is the peak of the vector sum")
    page.says(
        "A record's drift is that of its worst storey, and a suite's is the greatest of the storeys' means."
    )
    page.says("A total factor counts from the motion as recorded.")
    model, bounds = (building.masses, building.stiffnesses, building.damping), building.bounds
    peaks = np.array(
        [[dynamics.peaks(p, *model, each) for each in bounds.values()] for p in handed.given.values()]
    )
    peaks /= np.array([1, *building.heights, building.weight, G])[:, None]

    def resultants(peak):
        return {
            "Isolator displacement, resultant (m)": about(peak[0, 2], HISTORY),
            "Drift ratio, resultant": about(peak[1:-2, 2].max(), HISTORY),
            "Isolators' shear / W, resultant": about(peak[-2, 2], HISTORY),
            "Roof acceleration, resultant (g)": about(peak[-1, 2], HISTORY),
        }

    rows = [
        {"Record": record, "Design": 1, "Properties": bound, "Converged": "yes"}
        | {"Total factor": common_factor(pair, handed.original(record))}
        | resultants(peaks[n, b])
        for n, (record, pair) in enumerate(handed.given.items())
        for b, bound in enumerate(bounds)
    ]
    page.table("Peak response to each record", rows)
    page.fact("Time histories: Number", len(rows))
    page.fact("Time histories: Not converged", 0)
    page.fact("Time histories: Change on halving the step (%)", bounded(0, 100 * HISTORY))
    page.fact("Time histories: Energy error (%)", bounded(0, 100 * HISTORY))
    means = peaks.mean(0)
    rows = [
        {"Design": 1, "Properties": bound, "Number of records": len(peaks)}
        | {"Greatest of any record (m)": about(peaks[:, b, 0, 2].max(), HISTORY)}
        | resultants(means[b])
        for b, bound in enumerate(bounds)
    ]
    page.table("Mean of the records' peaks", rows)

    page.says("is set by the greatest static value, and is compared with the greatest mean")
    page.says("The checks on shear and drift take the mean of the peaks along x and y")
    along = means[..., :2].mean(-1)
    moved = 0.8 * building.torsion * max(each.d for each in building.static.values())
    shear = 0.8 * max(building.design_shear.values())
    for clause, what, limit, value in (
        ("14.14.4.6", "mean resultant displacement (m)", moved, means[:, 0, 2].max()),
        ("14.14.4.7", "mean shear of the isolators (kN)", shear, along[:, -2].max() * building.weight),
    ):
        if not clauses.check(clause, f"{what} at least {{}}", "≥", limit, about(value, HISTORY)):
            page.says(f"It asks: {what} at least {{}}; but it is {{}}", limit, about(value, HISTORY))
    condition = f"storey drift over height for {building.performance} at most {{}} (time histories)"
    drift = about(along[:, 1:-2].max(), HISTORY)
    clauses.check("14.14.5.1", condition, "≤", tbdy.DRIFT_LIMITS[building.performance], drift)
