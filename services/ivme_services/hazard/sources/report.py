"""What a result says of its sources: their rates, and the fits to catalogues."""

import numpy as np
import pyarrow as pa

from ivme_jobs.objects import Json, get_table
from ivme_jobs.results import ResultWriter
from ivme_messages import joined, msg, verbatim
from ivme_services.hazard.sources.plan import SOURCE_COLUMNS, SourceTree

_CURVE = ("mw", "years", "events", "observed_annual_rate", "fitted_annual_rate")


def write_sources(tree: SourceTree, writer: ResultWriter, plots: bool = True) -> None:
    """Add the table `sources` and the tree's warnings; for smoothed sources, the fits and their plot."""
    for warning in tree.warnings:
        writer.warn(warning)
    fits: dict[str, Json] = {}
    for branch in tree.branches:
        table = get_table(writer.store, branch.reference, list(SOURCE_COLUMNS)).replace_schema_metadata()
        writer.append("sources", table.add_column(0, "branch", pa.array([branch.name] * table.num_rows)))
        for fit in branch.fits:
            source, count = fit["row"]["source"], len(fit["curve"]["mw"])
            writer.append("catalogue_fits", pa.Table.from_pylist([{"branch": branch.name, **fit["row"]}]))
            curve = {name: fit["curve"][name] for name in _CURVE}
            labels = {"branch": [branch.name] * count, "source": [source] * count}
            writer.append("catalogue_rates", pa.table(labels | curve))
            if fit not in fits.values():
                fits[f"{source} ({branch.name})" if source in fits else source] = fit
    if plots and fits:
        writer.add_file("plots/catalogue_fits.png", _fit_plot(fits))


def _fit_plot(fits: dict[str, Json]) -> bytes:
    from ivme.display.figures import COLOURS, MOST_PANELS, panels, plain, png

    shown = list(fits.items())[:MOST_PANELS]
    figure, all_axes = panels(msg("Gutenberg-Richter fits to the catalogue"), len(shown), yscale="log")
    for axes, (name, fit) in zip(all_axes, shown, strict=True):
        mw, _, events, observed, fitted = (np.array(fit["curve"][column]) for column in _CURVE)
        seen, row = events > 0, fit["row"]
        axes.plot(mw[seen], observed[seen], "o", markersize=3.5, label=msg("Catalogue, where complete"))
        axes.plot(mw, fitted, color=COLOURS[1], label=msg("Maximum-likelihood fit"))
        b = (
            msg("{b:.2f} ± {b_sigma:.2f}", b=row["b"], b_sigma=row["b_sigma"])
            if row["b_sigma"]
            else msg("{b:.2f} (given)", b=row["b"])
        )
        law = msg("a = {a:.2f}, b = {b}, n = {count:,}", a=row["a"], b=b, count=row["events"])
        axes.set_title(joined("\n", [verbatim(plain(name)), law]), size=10)
        axes.set(xlabel="Mw", ylabel=msg("Earthquakes a year above Mw"))
    return png(figure)
