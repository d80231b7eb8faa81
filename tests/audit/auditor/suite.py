"""A suite of pairs against TBDY 2018, 2.5, as the reports of selection, matching and isolation state it."""

from collections import Counter
from functools import cached_property

import numpy as np

from .charts import chart
from .handed import read_table
from .motions import srss
from .page import Between, bounded, unrounded

FLOOR = 1.3
DIP = 5e-4
"""The manual allows so deep a dip between the periods that Ivme checks."""
MEAN_PCT = 0.002
"""Points by which two grids, each 0.1 % apart, may differ in an average over ln T."""

_MECHANISMS = {"thrust": "reverse", "strike-slip": "strike slip"}
QUANTITIES = {"mw": "Mw", "rrup_km": "Rrup (km)", "vs30_mps": "VS30 (m/s)"}


class Curve:
    """A function of the period, over a range, on a grid of the audit's own."""

    def __init__(self, function, low, high, spacing=0.001):
        self.function, self.low, self.high = function, low, high
        self.periods = np.geomspace(low, high, int(np.log(high / low) / spacing) + 2)
        self.values = function(self.periods)

    @property
    def mean(self):
        return np.trapezoid(self.values) / (len(self.values) - 1)

    @cached_property
    def _lowest(self):
        near = self.periods[np.argsort(self.values)[:4], None] * np.linspace(0.999, 1.001, 21)
        return self.function(np.clip(near.ravel(), self.low, self.high)).min()

    @property
    def least(self):
        """Ivme's least value is that of its own grid, so it may be a little above the true one."""
        return Between(self._lowest * (1 - 2e-5), self._lowest * (1 + DIP))

    def around(self, printed):
        """Return periods that are printed so."""
        ends = unrounded(printed)
        return np.clip(np.linspace(ends.low, ends.high, 17), self.low, self.high)

    def check_lowest_at(self, page, printed):
        """Two dips may be all but equal, so a period is right if the curve is at its least there."""
        holds = self.function(self.around(printed)).min() <= self.least.high
        page.require(holds, f"the least ratio, {self._lowest:.5f}, is not at {printed} s")
        return unrounded(printed)


class Suite:
    def __init__(self, page, handed, pairs, spectrum, low, high):
        self.page, self.handed, self.pairs, self.spectrum = page, handed, pairs, spectrum
        self.facts = [handed.facts[record] for record in pairs]
        self.ratio = Curve(lambda periods: self.mean(periods) / spectrum(periods), low, high)
        self.earthquakes = Counter((row["year"], row["mw"], row["event"][:4]) for row in self.facts)

    def mean(self, periods):
        return srss(self.pairs.values(), periods).mean(0)

    def values(self, quantity):
        return np.array([float(row[quantity]) for row in self.facts])

    @property
    def mean_excess_pct(self):
        excess = 100 * (self.ratio.mean / FLOOR - 1)
        return Between(excess - MEAN_PCT, excess + MEAN_PCT)

    def counts(self, clauses, scenario=None):
        page, count = self.page, len(self.pairs)
        clauses.check("2.5.1.3", "least number of records", "≥", 11, count)
        clauses.check("2.5.1.3", "most records from one earthquake", "≤", 3, max(self.earthquakes.values()))
        for quantity, name in QUANTITIES.items():
            values, ends = self.values(quantity), (scenario or {}).get(quantity, ())
            sentence = f"{name.replace('VS', 'Vs')} is {{}} to {{}} in the suite"
            page.says(sentence + ", and {} to {} in the scenario" * bool(ends), *span(values), *ends)
        for name, some in Counter(mechanism(row) for row in self.facts).items():
            page.says(f"{name}: {{}} of {{}} records", some, count)

    def names(self, cells):
        """An earthquake's name is the user's text, and may hold digits, as Northridge-01 does."""
        for cell, row in zip(cells, self.facts, strict=False):
            self.page.require(cell.words.startswith(row["event"][:4]), f"{cell.words} is not {row['event']}")
            cell.see(0, len(cell.words.partition(" (")[0]))

    def floor(self, clauses, clause, curve, limit, condition):
        """Check a row on the least ratio and, if it fails, the warning and the factor that would mend it."""
        page, ends = self.page, (curve.low, curve.high)
        cells = [text for text in page.texts if text.tag == "td"]
        row = next((n for n, cell in enumerate(cells) if cell.words == condition), 0)
        printed = page.says("(T = {} s)", None, among=cells[row + 2 : row + 3])
        period = curve.check_lowest_at(page, printed[0]) if printed else None
        page.says("from {} to {} s", *ends, among=cells[row + 4 : row + 5])
        if not clauses.check(clause, condition, "≥", limit, curve.least, period=period):
            warning = f"({condition}): {{}} at {{}} s, against {{}}; from {{}} to {{}} s"
            page.says(warning, curve.least, period, limit, *ends)
            enough = limit / curve.least.low
            rounded_up = Between(enough + 0.0005, enough * (1 + 2 * DIP) + 0.0005)
            page.says("multiplying every factor by {} would meet it", rounded_up)
        return period

    def against_target(self, clauses):
        """Check the method, the charts, the table of the mean and its clause. Return the governing period."""
        page, ratio, spectrum = self.page, self.ratio, self.spectrum
        page.says("at least 11 sets of records, at most 3 of them from one earthquake")
        page.says("combined as the square root of the sum of their squares. The mean of these must be")
        page.says("at least {} times the design spectrum", FLOOR)
        page.says("and then again turned by 90°")
        page.says("The range is 0.2 Tp to 1.5 Tp")
        page.says("dominant period: here {} to {} s", ratio.low, ratio.high)
        condition = "least ratio of the mean spectrum to the target"
        period = self.floor(clauses, "2.5.2.1(b)", ratio, FLOOR, condition)
        curves = {
            "Scaled records": lambda periods: srss(self.pairs.values(), periods),
            "Target spectrum": spectrum,
            "Mean": self.mean,
            "1.3 × target": lambda periods: FLOOR * spectrum(periods),
        }
        caption = "The scaled records' spectra, their mean and the target: SRSS of the two horizontals"
        chart(page, caption, curves)
        curves = {"Mean / target": ratio.function, "Lower limit: 1.3": lambda periods: FLOOR + 0 * periods}
        chart(page, "Ratio of the mean spectrum to the target", curves)
        page.says("Least: {} at {} s", ratio.least, period)
        count = len(read_table(self.handed.out / "mean.csv"))
        page.says("The spectrum compared is: SRSS of the two horizontals. The arithmetic mean of")
        page.says("was computed at {} periods", count)
        page.says("has all {} periods", count)
        self._table_of_the_mean()
        return period

    def _table_of_the_mean(self):
        """A row is for a period that is printed rounded, so its values may be those of any such period."""
        caption, ratio = "The mean spectrum and the target, at some periods", self.ratio
        for row in self.page.rows(caption):
            period, *_ = row.values()
            periods = ratio.around(period.words)
            target, mean = self.spectrum(periods), self.mean(periods)
            right = {
                "Period T (s)": bounded(ratio.low, ratio.high),
                "Target (g)": Between(*span(target)),
                "Lower limit (g)": Between(*span(FLOOR * target)),
                "Mean (g)": Between(*span(mean)),
                "Mean / target": Between(*span(mean / target)),
            }
            if list(row.values())[-1].words:
                right["Least ratio"] = ratio.least
            self.page.row(caption, row, right)


def span(values):
    return float(min(values)), float(max(values))


def mechanism(facts):
    name = facts["mechanism"].lower()
    return _MECHANISMS.get(name, name)


def described(facts):
    quantities = {name: float(facts[quantity]) for quantity, name in QUANTITIES.items()}
    return quantities | {"Station": facts["station"], "Mechanism": mechanism(facts)}


def building_range(job):
    return 0.2 * job["rules"]["period_s"], 1.5 * job["rules"]["period_s"]
