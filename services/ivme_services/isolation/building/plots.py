"""The plots of an `isolation` job."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ivme.display import figures
from ivme.isolation import Building
from ivme.isolation.response import ACCELERATION, DEFORMATION, SHEAR
from ivme.targets import Target
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg
from ivme_services.isolation.building.response_tables import Means, drift_ratios, shear_ratios
from ivme_services.isolation.building.sections import Design
from ivme_services.isolation.building.statics import Solution

_BOUNDS = {"nominal": msg("Nominal"), "lower": msg("Lower bound"), "upper": msg("Upper bound")}
_MOST_NAMED = 12
_DISPLACEMENT, _SHEAR = msg("Isolator displacement (m)"), msg("Isolator shear / weight")


def capacity(building: Building, solution: Solution, target: Target) -> bytes:
    """The isolators' curve meets the spectrum, reduced for their damping, at the solution."""
    figure, (axes,) = figures.panels(msg("The static method"), 1)
    reach_m = 1.5 * max(system.displacement_m for system in solution.systems.values())
    top = 2 * max(system.base_shear_kn for system in solution.systems.values()) / building.weight_kn
    low_s, high_s = target.period_range_s
    period_s = np.geomspace(
        max(low_s, solution.periods_s()[0] / 5), min(high_s, 5 * solution.periods_s()[1]), 300
    )
    for colour, (bound, system) in zip(figures.COLOURS, solution.systems.items(), strict=False):
        isolator, share = solution.design.bounds[bound], system.amplification / system.b
        moved_m = np.array([0, min(isolator.yield_m, reach_m), reach_m])
        label = msg(
            "{bound}: {moved_m:.3f} m, {period_s:.2f} s",
            bound=_BOUNDS[bound],
            moved_m=system.displacement_m,
            period_s=system.period_s,
        )
        axes.plot(moved_m, isolator.force_kn(moved_m) / building.weight_kn, color=colour, label=label)
        label = msg("Its spectrum, at {damping:.0f} % damping", damping=100 * system.damping)
        axes.plot(
            share * target.sd_m(period_s), share * target.sa_g(period_s), "--", color=colour, label=label
        )
        axes.plot(system.displacement_m, system.base_shear_kn / building.weight_kn, "o", color=colour)
    axes.set(xlabel=_DISPLACEMENT, ylabel=_SHEAR, xlim=(0, reach_m), ylim=(0, top))
    return figures.png(figure)


def of_histories(
    building: Building, histories: list[tuple[str, FloatArray]], designs: list[Design]
) -> dict[str, bytes]:
    """The first design's loops and orbits, each in a panel of its own and all to one scale."""
    which = [msg("design {name}", name=figures.plain(designs[0].name))] * (len(designs) > 1)
    which += [msg("nominal properties")] * (len(designs[0].bounds) > 1)
    (loops, loop_axes), (orbits, orbit_axes) = (
        figures.panels(joined(", ", [title, *which]), len(histories))
        for title in (
            msg("The isolators' loops under the strongest records"),
            msg("The isolators' paths under the strongest records"),
        )
    )
    reach_m = 1.08 * max(np.hypot(*history[:, 0, DEFORMATION].T).max() for _, history in histories) or 1
    top = 1.08 * max(np.abs(history[:, 0, SHEAR]).max() for _, history in histories) / building.weight_kn or 1
    turn = np.linspace(0, 2 * np.pi, 181)
    for (name, history), loop, orbit in zip(histories, loop_axes, orbit_axes, strict=True):
        moved_m, shear = history[:, 0, DEFORMATION].T, history[:, 0, SHEAR].T / building.weight_kn
        for axis, displacement_m, ratio in zip("xy", moved_m, shear, strict=True):
            if displacement_m.any():
                loop.plot(displacement_m, ratio, linewidth=0.8, label=msg("Along {axis}", axis=axis))
        loop.set(xlabel=_DISPLACEMENT, ylabel=_SHEAR, xlim=(-reach_m, reach_m), ylim=(-top, top))
        radius_m = np.hypot(*moved_m).max()
        orbit.plot(*moved_m, linewidth=0.8, label=msg("Path"))
        orbit.plot(
            radius_m * np.cos(turn),
            radius_m * np.sin(turn),
            "--",
            linewidth=1,
            label=msg("Greatest resultant"),
        )
        orbit.set(
            xlabel="x (m)", ylabel="y (m)", xlim=(-reach_m, reach_m), ylim=(-reach_m, reach_m), aspect=1
        )
        for axes in (loop, orbit):
            axes.set_title(figures.plain(name), fontsize=10)
    return {"hysteresis": figures.png(loops), "orbits": figures.png(orbits)}


def of_designs(
    building: Building,
    designs: list[Design],
    solutions: list[Solution],
    means: Means | None,
    angle_deg: list[float],
) -> dict[str, bytes]:
    peaks = means.peaks.reshape(-1, len(angle_deg), *means.peaks.shape[1:]) if means else None
    if len(designs) > 1:
        return {"designs": _sweep(building, designs, solutions, peaks)}
    labels, drawn = [_BOUNDS[bound] for bound in designs[0].bounds], {}
    if building.storeys:
        dynamic: dict[str, FloatArray] = {} if peaks is None else dict(zip(labels, peaks[:, 0], strict=True))
        static: dict[str, tuple[Solution, str]] = {
            msg("{bound}, static", bound=_BOUNDS[bound]): (each, bound)
            for each in solutions
            for bound in each.systems
        }
        drawn["storeys"] = profiles(building, dynamic, static)
    if peaks is not None and len(angle_deg) > 1:
        drawn["angles"] = _by_angle(labels, peaks, angle_deg)
    return drawn


def profiles(
    building: Building, means: Mapping[str, FloatArray], static: Mapping[str, tuple[Solution, str]]
) -> bytes:
    """The suite's mean resultants, and the static method's values in broken lines."""
    title = msg("Over the height: means of the greatest resultants") if means else msg("Over the height")
    figure, (shear, drift, *accel) = figures.panels(title, 3 if means else 2)
    for colour, (label, peaks) in zip(figures.COLOURS, means.items(), strict=False):
        _stairs(shear, building, shear_ratios(building, peaks)[:, 3], color=colour, label=label)
        _stairs(drift, building, 100 * drift_ratios(building, peaks)[:, 3], color=colour)
        accel[0].plot(peaks[:, ACCELERATION, 3], building.elevations_m, "o-", color=colour, markersize=3)
    colours = figures.COLOURS[0 if len(means) == len(static) else len(means) :]
    for colour, (label, (solution, bound)) in zip(colours, static.items(), strict=False):
        style: dict[str, Any] = {"color": colour, "linestyle": "--", "linewidth": 1.1}
        label = _divided(label, solution.systems[bound].amplification, solution.r_factor)
        _stairs(
            shear, building, solution.forces[bound].shear_kn / building.weights_above_kn, label=label, **style
        )
        _stairs(drift, building, 100 * np.append(np.nan, solution.drift_ratios[bound]), **style)
    names = msg("Shear / weight above"), msg("Drift / storey height (%)"), msg("Floor acceleration (g)")
    for axes, name in zip((shear, drift, *accel), names, strict=False):
        axes.set(
            xlabel=name, ylabel=msg("Height (m)"), ylim=np.array([-0.09, 1.03]) * building.elevations_m[-1]
        )
        axes.set_xlim(0, 1.08 * axes.dataLim.x1)
        axes.locator_params(axis="x", nbins=5)
    return figures.png(figure)


def _divided(label: str, factor: float, r: float) -> str:
    if factor != 1 and r != 1:
        return msg("{label} (shear over {factor:g} and R = {r:g})", label=label, factor=factor, r=r)
    if r != 1:
        return msg("{label} (shear over R = {r:g})", label=label, r=r)
    return label if factor == 1 else msg("{label} (shear over {factor:g})", label=label, factor=factor)


def _stairs(axes: Axes, building: Building, values: FloatArray, **style: Any) -> None:
    """The isolators' value is drawn just under the base slab."""
    edges_m = np.append(-0.06 * building.elevations_m[-1], building.elevations_m)
    axes.plot(np.repeat(values, 2), np.repeat(edges_m, 2)[1:-1], **style)


def _by_angle(labels: list[Message], peaks: FloatArray, angle_deg: list[float]) -> bytes:
    figure, (axes,) = figures.panels(msg("Mean displacement by angle of incidence"), 1)
    for colour, label, by_angle in zip(figures.COLOURS, labels, peaks[:, :, 0, DEFORMATION], strict=False):
        for axis, line, name in ((3, "-", msg("resultant")), (0, "--", msg("along x"))):
            values = np.append(by_angle[:, axis], by_angle[0, axis])
            axes.plot([*angle_deg, 180], values, line, color=colour, label=joined(", ", [label, name]))
    axes.set(xlabel=msg("Angle from h1 (°)"), ylabel=_DISPLACEMENT, xticks=range(0, 181, 30), xlim=(0, 180))
    axes.set_ylim(0, 1.08 * axes.dataLim.y1)
    return figures.png(figure)


def _sweep(
    building: Building, designs: list[Design], solutions: list[Solution], peaks: FloatArray | None
) -> bytes:
    """Each design is a point: what it asks of the isolators, against what it passes to the building."""
    sets: dict[str, list[tuple[str, str, float, float]]] = {}
    if peaks is not None:
        cases = zip(
            ((d.name, bound) for d in designs for bound in d.bounds), peaks[:, 0, 0, :, 3], strict=True
        )
        sets[msg("Time histories, mean resultants")] = [(*key, p[DEFORMATION], p[SHEAR]) for key, p in cases]
    if solutions:
        sets[msg("Static method")] = [
            (each.design.name, bound, system.displacement_m, system.base_shear_kn)
            for each in solutions
            for bound, system in each.systems.items()
        ]
    figure, panels = figures.panels(msg("The designs"), len(sets))
    for axes, (title, points) in zip(panels, sets.items(), strict=True):
        for colour, (bound, label) in zip(figures.COLOURS, _BOUNDS.items(), strict=False):
            if own := [(name, m, kn / building.weight_kn) for name, each, m, kn in points if each == bound]:
                axes.plot(
                    *np.array([point[1:] for point in own]).T, "o", color=colour, markersize=4, label=label
                )
        for design in designs if len(designs) <= _MOST_NAMED else ():
            at = {bound: (m, kn / building.weight_kn) for name, bound, m, kn in points if name == design.name}
            if at:
                path = np.array([at[bound] for bound in ("lower", "nominal", "upper") if bound in at])
                axes.plot(*path.T, color="#b5b5b5", linewidth=0.7, zorder=1)
                name = figures.plain(design.name)
                axes.annotate(name, at["nominal"], (4, 3), textcoords="offset points", fontsize=7.5)
        axes.set(xlabel=_DISPLACEMENT, ylabel=_SHEAR)
        axes.set_title(title, fontsize=10)
        axes.margins(0.12)
    return figures.png(figure)
