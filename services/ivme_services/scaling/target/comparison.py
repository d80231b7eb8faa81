"""Several targets side by side, as in Kale (2017, figure 13)."""

import numpy as np
import pyarrow as pa

from ivme.targets import Target
from ivme.units import FloatArray
from ivme_jobs.results import ResultWriter
from ivme_messages import Message, about, msg, term
from ivme_services.sections.target.section import describe_target


def _where_defined(target: Target, period_s: FloatArray) -> FloatArray:
    sa_g, covered = np.full(period_s.size, np.nan), target.covers(period_s)
    if covered.any():
        sa_g[covered] = target.sa_g(period_s[covered])
    return sa_g


def write_comparison(
    targets: list[Target], period_s: FloatArray, writer: ResultWriter, *, plots: bool
) -> None:
    """Each ratio is to the first target. A target has empty cells beyond its periods."""
    labels = [target.label for target in targets]
    names = [
        msg("{label} ({number})", label=label, number=n) if labels.count(label) > 1 else label
        for n, label in enumerate(labels, 1)
    ]
    writer.keep(names)
    first = targets[0]
    for name, target in zip(names, targets, strict=True):
        sa_g = _where_defined(target, period_s)
        values = {"sa_g": sa_g, "ratio": sa_g / first.sa_g(period_s)}
        columns = {key: pa.array(each, from_pandas=True) for key, each in values.items()}
        writer.append("comparison", pa.table({"target": [name] * sa_g.size, "period_s": period_s, **columns}))
        if target is first:
            continue
        for note in target.notes:
            if note not in first.notes:
                writer.warn(about(name, note))
        if (target.direction, target.damping) != (first.direction, first.damping):
            writer.warn(
                msg(
                    "{name} ({direction}, damping {damping:g}) is compared as it is with {first} "
                    "({first_direction}, damping {first_damping:g})",
                    name=name,
                    direction=term(target.direction),
                    damping=target.damping,
                    first=names[0],
                    first_direction=term(first.direction),
                    first_damping=first.damping,
                )
            )
        if target.reduced != first.reduced:
            reduced, elastic = (name, names[0]) if target.reduced else (names[0], name)
            writer.warn(
                msg(
                    "{reduced} is a reduced spectrum, and is compared as it is with the elastic {elastic}",
                    reduced=reduced,
                    elastic=elastic,
                )
            )
    writer.summary["compared"] = [describe_target(target) for target in targets[1:]]
    if plots:
        writer.add_file("plots/comparison.png", _plot(names, targets, max(float(period_s.max()), 1.0)))


def _plot(names: list[Message], targets: list[Target], longest_s: float) -> bytes:
    from ivme.display import figures

    corners_s = [corner for target in targets for corner in target.corners_s if corner <= longest_s]
    fine_s = np.union1d(np.linspace(0.0, longest_s, 600), corners_s)
    figure, (spectra, ratios) = figures.panels(msg("Targets compared"), 2)
    first_g = _where_defined(targets[0], fine_s)
    for name, target in zip(names, targets, strict=True):
        sa_g, width = _where_defined(target, fine_s), 2.2 if target is targets[0] else 1.4
        spectra.plot(fine_s, sa_g, linewidth=width, label=figures.plain(name))
        ratios.plot(fine_s, sa_g / first_g, linewidth=width)
    for panel, title, label in (
        (spectra, msg("Acceleration"), "Sa (g)"),
        (ratios, msg("Against the first"), msg("Ratio")),
    ):
        panel.set(title=title, xlabel=msg("Period (s)"), ylabel=label, xlim=(0, longest_s), ylim=(0, None))
    return figures.png(figure)
