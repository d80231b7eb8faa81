"""The result of a comparison: Tables 2 and 5 to 7 of Atasever, Aydoğdu and Erkuş, for the user's building."""

import numpy as np
import pyarrow as pa

from ivme.isolation import Building
from ivme.isolation.response import ACCELERATION, DEFORMATION, SHEAR
from ivme.isolation.stepping import Stepping
from ivme.tables import table_of
from ivme.units import FloatArray
from ivme_jobs.objects import Json
from ivme_jobs.results import ResultWriter
from ivme_services.isolation.building.response_tables import (
    AXES,
    Audit,
    Columns,
    by_axis,
    shear_ratios,
    storey_table,
    table,
    write_responses,
)
from ivme_services.isolation.building.statics import force_table, static_row
from ivme_services.isolation.comparison.plan import MATCHED, MEASURES, STATIC, Comparison
from ivme_services.sections.target.section import describe_target


def write_comparison(plan: Comparison, stepping: Stepping, plotted: bool, writer: ResultWriter) -> None:
    building, audit = plan.building, Audit()
    writer.summary |= {"target": describe_target(plan.targets["GO"]), "bound": plan.bound}
    writer.summary["max_direction_target"] = describe_target(plan.targets["MY"])
    _write_static(plan, writer)
    _write_factors(plan, writer)
    by_method = {
        method: write_responses(analyses, plan.refused, {"method": [method]}, audit, writer)
        for method, analyses in plan.analyses.items()
    }
    means = {method: each.peaks[0] for method, each in by_method.items()}
    doubtful = [int(each.not_converged[0]) for each in by_method.values()]
    writer.append(
        "storeys_mean", storey_table(building, {"method": list(means)}, np.array(list(means.values())))
    )
    with_static = means | {STATIC: _static_peaks(plan)}
    _write_means(building, with_static, [*doubtful, 0], writer)
    for method, fitted in plan.fitted.items():
        covered = plan.targets[fitted.spectrum].covers(fitted.period_s)
        target_g = np.full(covered.size, np.nan)
        if covered.any():
            target_g[covered] = plan.targets[fitted.spectrum].sa_g(fitted.period_s[covered])
        curves = {"period_s": fitted.period_s, "target_g": target_g, "mean_g": fitted.mean_g(plan.refused)}
        writer.append("mean", table({"method": method, "measure": MEASURES[fitted.spectrum], **curves}))
        if fitted.matched_s:
            writer.summary["matched_range_s"] = fitted.matched_s
    audit.write(stepping, writer)
    for warning in dict.fromkeys(plan.warnings):
        writer.warn(warning)
    plan.report.write(writer)
    if plotted:
        from ivme_services.isolation.comparison import plots as comparison_plots

        writer.save_tables()
        for name, image in comparison_plots.drawn(plan, with_static).items():
            writer.add_file(f"plots/{name}.png", image)


def _write_static(plan: Comparison, writer: ResultWriter) -> None:
    """Table 2."""
    rows = {name: static_row(plan.building, each, plan.bound) for name, each in plan.solutions.items()}
    ratios = {key: rows["MY"][key] / value if value else None for key, value in rows["GO"].items()}
    listed = [{"spectrum": name, **row} for name, row in (rows | {"MY/GO": ratios}).items()]
    writer.append(
        "static", table_of(listed, {"spectrum": pa.string(), **dict.fromkeys(ratios, pa.float64())})
    )
    for name, solution in plan.solutions.items():
        writer.append("static_forces", force_table(plan.building, solution, plan.bound, {"spectrum": name}))
    choices = {"damping_factor": plan.choices.damping_factor, "distribution": plan.choices.distribution}
    writer.summary["static"] = {**rows, **choices}


def _write_factors(plan: Comparison, writer: ResultWriter) -> None:
    """Table 5."""
    kept = {
        method: [shaking for shaking in fitted.shakings if shaking.name not in plan.refused]
        for method, fitted in plan.fitted.items()
        if method != MATCHED
    }
    if kept:
        factors = np.array([[shaking.factor for shaking in shakings] for shakings in kept.values()])
        columns = {method.lower().replace("-", "_"): row for method, row in zip(kept, factors, strict=True)}
        totals = np.array([[shaking.total_factor for shaking in shakings] for shakings in kept.values()])
        if (totals != factors).any():
            columns |= {f"total_{name}": row for name, row in zip(columns, totals, strict=True)}
        names = [shaking.name for shaking in next(iter(kept.values()))]
        spread = factors.max(axis=0) / factors.min(axis=0)
        writer.append("factors", pa.table({"record": names, **columns, "max_over_min": spread}))


def _static_peaks(plan: Comparison) -> FloatArray:
    """Set the two spectra's results beside the geometric mean and the resultant of time histories."""
    peaks = np.full((plan.building.masses_t.size, 3, 4), np.nan)
    for name, axis in (("GO", AXES.index("geomean")), ("MY", AXES.index("max"))):
        peaks[0, DEFORMATION, axis] = plan.solutions[name].systems[plan.bound].displacement_m
        peaks[:, SHEAR, axis] = plan.solutions[name].forces[plan.bound].shear_kn
    return peaks


def _write_means(
    building: Building, means: dict[str, FloatArray], not_converged: list[int], writer: ResultWriter
) -> None:
    """Tables 6 and 7."""
    methods, peaks = np.array(list(means), object), np.array(list(means.values()))
    over_pct = 100 * (peaks / means.get(MATCHED, np.nan) - 1)
    places = {"disp": (0, DEFORMATION, "m"), "roof_accel": (-1, ACCELERATION, "g")}
    columns: Columns = {}
    differences: Columns = {}
    for name, (level, quantity, unit) in places.items():
        columns |= by_axis(f"{name}_{{}}_{unit}", peaks[:, level, quantity])
        differences |= by_axis(f"{name}_{{}}_over_matched_pct", over_pct[:, level, quantity])
    compared = table({"method": methods, **columns, **differences, "not_converged": not_converged})
    writer.append("comparison", compared)
    levels = {"level": np.arange(building.masses_t.size)[:, None], "method": methods}
    ratios = by_axis("shear_ratio_{}", shear_ratios(building, peaks).swapaxes(0, 1))
    over = by_axis("shear_{}_over_matched_pct", over_pct[:, :, SHEAR].swapaxes(0, 1))
    writer.append("shears", table({**levels, **ratios, **over}))

    rows: Json = {row.pop("method"): row for row in compared.to_pylist()}
    writer.summary["comparison"] = {
        method: {key: row[key] for key in columns} for method, row in rows.items()
    }
    if MATCHED in rows and (
        scaled := [row for method, row in rows.items() if method not in (MATCHED, STATIC)]
    ):
        writer.summary["greatest_scaled"] = {key: max(row[key] for row in scaled) for key in differences}
