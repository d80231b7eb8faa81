"""The tables and the files of motions that `match` and `simulate` make."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.matching.goal import Fit, Goal
from ivme.records.model import Component, Header, Record
from ivme.records.writers import write_record
from ivme.suites.rules.clauses import some
from ivme.units import FloatArray
from ivme_jobs.results import ResultWriter
from ivme_services.scaling.making.spec import MakingSpec
from ivme_services.sections.records.record_files import add_record_files

MEASURES = ("pga_g", "pgv_cm_s", "pgd_cm", "arias_m_s", "cav_m_s", "d5_75_s", "d5_95_s")
_FEWEST_STEPS = 5


def fit_row(record: str, measure: str, fit: Fit, factor: float) -> dict[str, object]:
    """The misfits are from the target times the suite's `factor`. The ratios are to the target itself."""
    return {
        "record": record,
        "measure": measure,
        "converged": fit.converged,
        "mean_misfit_pct": 100 * fit.mean_misfit,
        "worst_misfit_pct": 100 * fit.worst_misfit,
        "worst_period_s": fit.worst_period_s,
        "worst_damping": fit.worst_damping,
        "least_ratio": factor * fit.least_ratio,
        "greatest_ratio": factor * fit.greatest_ratio,
    }


def fit_summary(fits: Iterable[Iterable[Fit]], goal: Goal) -> dict[str, object]:
    """`fits` are by record."""
    by_record = [list(each) for each in fits]
    converged = sum(all(fit.converged for fit in each) for each in by_record)
    return {
        "matched_range_s": list(goal.range_s),
        "matched_measure": goal.measure,
        "damping": goal.damping.tolist(),
        "converged": converged,
        "not_converged": len(by_record) - converged,
        "mean_misfit_pct": 100 * float(np.mean([fit.mean_misfit for each in by_record for fit in each])),
        "worst_misfit_pct": 100 * max(fit.worst_misfit for each in by_record for fit in each),
    }


def direction_doubts(goal: Goal) -> list[str]:
    direction = goal.targets[0].direction
    if direction in ("vertical", "maximum" if goal.measure == "rotd100" else "horizontal"):
        return []
    return [f"the measure {goal.measure} is matched as it is to a target whose direction is {direction}"]


def coarse_doubts(records: Iterable[Record[Header]], shortest_s: float) -> list[str]:
    """Under five steps a period, a spectrum depends by over 10 % on the motion between the samples."""
    steps_s = {record.id: next(iter(record.components.values())).dt_s for record in records}
    names = [name for name, dt_s in steps_s.items() if shortest_s < _FEWEST_STEPS * dt_s * (1 - 1e-9)]
    doubt = (
        f"period_range starts under {_FEWEST_STEPS} time steps for {some(names)}; there the match holds only "
        "if the analysis divides each step and runs straight between the samples"
    )
    return [doubt] if names else []


def measured(accel_g: FloatArray, dt_s: float) -> dict[str, float]:
    """Return a component's intensity measures, and the state in which it ends."""
    from ivme.records.intensity import intensity_measures, velocity_and_displacement

    measures = intensity_measures(accel_g, dt_s)
    velocity_cm_s, displacement_cm = velocity_and_displacement(accel_g, dt_s)
    return {name: getattr(measures, name) for name in MEASURES} | {
        "final_velocity_cm_s": float(velocity_cm_s[-1]),
        "final_displacement_cm": float(displacement_cm[-1]),
        "length_s": round((accel_g.size - 1) * dt_s, 9),
    }


def histories(accel_g: FloatArray, dt_s: float, lead: int) -> dict[str, FloatArray]:
    """Time runs from the sample after the first `lead`."""
    from ivme.records.intensity import husid_curve, velocity_and_displacement

    velocity_cm_s, displacement_cm = velocity_and_displacement(accel_g, dt_s)
    return {
        "time_s": np.round((np.arange(accel_g.size) - lead) * dt_s, 9),
        "accel_g": accel_g,
        "velocity_cm_s": velocity_cm_s,
        "displacement_cm": displacement_cm,
        "husid": husid_curve(accel_g, dt_s),
    }


def labelled(labels: dict[str, str], columns: dict[str, FloatArray]) -> pa.Table:
    rows = np.zeros(len(next(iter(columns.values()))), np.int32)
    return pa.table(
        {name: pa.DictionaryArray.from_arrays(rows, [text]) for name, text in labels.items()} | columns
    )


def write_motion(
    spec: MakingSpec, record: Record[Component], factor: float, writer: ResultWriter
) -> dict[str, str]:
    """Write a record's files, and return the names of the AT2 files by role."""
    files = write_record(record, "at2", scale_factor=factor)
    for name, data in files.items():
        writer.add_file(f"records/{name}", data)
    for layout in spec.formats:
        try:
            if layout != "at2":
                add_record_files(writer, record, [layout], spec.units, factor)
        except InputError as error:
            writer.warn(f"{record.id} is not written as {layout}: {error}")
    return {role: f"records/{name}" for role, name in zip(record.components, files, strict=True)}
