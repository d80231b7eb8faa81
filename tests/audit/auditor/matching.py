"""The report of a `match` job with TBDY 2018's rules, in which each horizontal is matched alone."""

import re

import numpy as np

from .charts import chart
from .handed import common_factor
from .motions import spectra
from .page import Between, about, unrounded, value_of
from .suite import DIP, FLOOR, MEAN_PCT, Curve, Suite, building_range, described

_FIT = "How near each record came to the target"
_UNITS = {"PGA": "g", "PGV": "cm/s", "PGD": "cm", "IA": "m/s", "D5–95": "s"}
_CHANGES = {
    "IA": ("Arias intensity", 2),
    "D5–95": ("significant duration", 1.5),
    "PGD": ("peak displacement", 3),
}
_SEED_FIT = 0.005
"""The seed's factor is an average over ln T, which Ivme takes at fewer periods than the audit."""
_PEAK = 0.001
"""One record's spectrum is rougher than a mean: its extremes on two grids 0.1 % apart differ by this."""


def audit(page, handed, spectrum, clauses):
    job, pairs = handed.job, handed.exported
    page.require(list(pairs) == list(handed.given), "not every record given was exported")
    suite = Suite(page, handed, pairs, spectrum, *building_range(job))
    suite.against_target(clauses)
    suite.counts(clauses)

    def ratios(periods):
        return spectra(pairs.values(), periods).reshape(-1, len(periods)) / spectrum(periods)

    def mean_ratio(periods):
        return ratios(periods).mean(0)

    usable = min(6, *(1 / suite.values("lowest_usable_freq_hz")))
    page.says("checked from 0.05 s to the longest period at which every record is usable, or to 6 s")
    everywhere, matched = Curve(mean_ratio, 0.05, usable), Curve(mean_ratio, *job["period_range"])
    condition = "least ratio of the matched components' mean spectrum to the target"
    suite.floor(clauses, "2.5.3", everywhere, 1, condition)
    page.says("with a `period_range` from {} to {} s would cover it", 0.05, usable, optional=True)
    caption = (
        "The mean spectrum of the matched horizontal components over the target, at all the periods checked"
    )
    chart(page, caption, {"Mean / target": mean_ratio, "Lower limit: 1": np.ones_like}, log=True)

    # The files' titles state the common factor. The misfits below come out right only if that is true.
    (raised,) = {float(re.search(r"factors=\S*\*(\S+)", m.title)[1]) for pair in pairs.values() for m in pair}
    page.fact("Common factor, already in the files", raised)
    page.says("the least at which their mean spectrum meets its limits over the range of matching")
    spare = min(matched.least.low, suite.ratio.least.low / FLOOR)
    page.require(1 <= spare <= 1 + 3 * DIP, f"the common factor leaves the mean at {spare:.5f} of its limit")
    page.fact(
        "Least ratio of the matched spectra's mean to the target, over the range of matching", matched.least
    )
    page.fact("Range of matching (s)", *job["period_range"], form="{} – {}")
    page.says("The spectra are fitted from {} to {} s", *job["period_range"])
    page.fact("Spectrum matched", form="single horizontal component")
    page.fact("Range of the check (s)", *building_range(job), form="{} – {}")
    page.fact("Average excess over the lower limit, over ln T (%)", suite.mean_excess_pct)
    least = suite.ratio.least
    excess = Between(100 * (least.low / FLOOR - 1), 100 * (least.high / FLOOR - 1))
    page.fact("Least excess over the lower limit (%)", excess)
    page.fact("Number of records", len(pairs))
    page.fact("Files rejected", 0)
    if coarse := [record for record, pair in pairs.items() if matched.low < 5 * pair[0].dt]:
        page.says(f"period_range starts under {{}} time steps for {', '.join(coarse)};", 5)

    caption = "The original records"
    rows = page.rows(caption)
    suite.names([row["Earthquake"] for row in rows])
    for row, record, facts in zip(rows, pairs, suite.facts, strict=False):
        page.row(caption, row, {"Record": record, "Year": int(facts["year"])} | described(facts))
    _changes(page, handed, _fit(page, handed, spectrum, matched, ratios, raised))


def _fit(page, handed, spectrum, matched, ratios, raised):
    """Check the table of misfits and its summary. Return each component's factor as printed."""
    page.says("Misfits are measured from the target times that factor, and ratios from the target itself.")
    page.says("A mean misfit is averaged over ln T.")
    page.says("its mean misfit is within {}, and its worst within {}, as fractions", 0.02, 0.1)
    page.says("This job's factor, the total factor and the figures before matching all include it.")
    ratio = ratios(matched.periods)
    misfit = 100 * np.abs(ratio / raised - 1)
    means, worsts = np.trapezoid(misfit) / (misfit.shape[1] - 1), misfit.max(1)
    converged = (means <= 2) & (worsts <= 10)
    coarse = matched.periods[::10]
    seeds = spectra(handed.given.values(), coarse).reshape(len(ratio), -1)
    fitted = raised * np.exp(np.log(spectrum(coarse) / seeds).mean(1))

    def mean(value):
        return Between(value - MEAN_PCT, value + MEAN_PCT)

    def worst(value):
        return Between(value - 100 * _PEAK, value + 100 * _PEAK)

    rows, factors = page.rows(_FIT), []
    components = [(record, role) for record in handed.exported for role in ("h1", "h2")]
    page.require(len(rows) == len(components), f"“{_FIT}” has {len(rows)} rows")
    for n, (row, (record, role)) in enumerate(zip(rows, components, strict=False)):
        cells = {heading: cell.words for heading, cell in row.items()}
        factors.append(cells.get("This job's factor", "1"))
        factor, earlier = unrounded(factors[-1]), common_factor(handed.given[record], handed.original(record))
        at = unrounded(cells.get("At the period (s)", "1"))
        there = misfit[n, (at.low * 0.999 <= matched.periods) & (matched.periods <= at.high * 1.001)]
        page.require(there.max(initial=0) >= worst(worsts[n]).low, f"{record} {role} fits worst elsewhere")
        right = {
            "Record": record,
            "Measure": role,
            "This job's factor": about(fitted[n], _SEED_FIT),
            "Total factor": Between(factor.low * earlier, factor.high * earlier),
            "Converged": "yes" if converged[n] else "no",
            "Mean misfit (%)": mean(means[n]),
            "Worst misfit (%)": worst(worsts[n]),
            "At the period (s)": at,
            "Least ratio": about(ratio[n].min(), _PEAK),
            "Greatest ratio": about(ratio[n].max(), _PEAK),
        }
        page.row(_FIT, row, right)
        if not converged[n]:
            page.says("did NOT converge to a mean misfit of {} % and a worst of {} % for", 2, 10)
            said = f"{record} {role} (mean {{}} %, worst {{}} % at {{}} s)"
            page.says(said, mean(means[n]), worst(worsts[n]), at)
    whole = converged.reshape(-1, 2).all(1)
    page.fact("Converged", int(whole.sum()))
    page.fact("Not converged", int((~whole).sum()))
    page.fact("Mean misfit (%)", mean(means.mean()))
    page.fact("Worst misfit (%)", worst(worsts.max()))
    return factors


def _changes(page, handed, factors):
    page.says("“Before” is the record times this job's factor.")
    rows, factors, changed = [], iter(factors), {name: [] for name in _CHANGES}
    for record, pair in handed.exported.items():
        for role, seed, after in zip(("h1", "h2"), handed.given[record], pair, strict=True):
            before = seed.times(value_of(next(factors, "1")))
            row = {"Record": record, "Component": role}
            for name, unit in _UNITS.items():
                row[f"{name} before ({unit})"] = about(before.measures[name], 2e-4)  # the factor is rounded
                row[f"{name} after ({unit})"] = after.measures[name]
            rows.append(row)
            for name, (_, most) in _CHANGES.items():
                if not 1 / most <= after.measures[name] / before.measures[name] <= most:
                    changed[name].append(f"{record} {role}")
    for name, (words, most) in _CHANGES.items():
        if changed[name]:
            page.says(f"changed the {words} by a factor of over {{}} for {', '.join(changed[name])};", most)
    page.table("Intensity measures before and after matching", rows)
