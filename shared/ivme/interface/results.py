"""What `select`, `check` and `match` return."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from ivme.display.cards import Card, Shown
from ivme.findings import Verdict
from ivme.interface.record import FilePath, Records, psa_by_measure
from ivme.matching.goal import Goal
from ivme.suites.rules import Audit, Rules
from ivme_messages import Message, msg

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CLAUSES = ("verdict", "required", "reached", "clause", "check")
_FIT = ("record", "measure", "converged", "mean_misfit_pct", "worst_misfit_pct", "total_factor")


@dataclass(frozen=True, eq=False, repr=False)
class _Result(Shown):
    records: Records
    tables: Mapping[str, pa.Table]
    summary: Mapping[str, Any]
    warnings: tuple[Message, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Suite(_Result):
    """A judged suite. `records` are scaled, one for each row of the table `suite`. True if it complies."""

    _rules: Rules
    _audit: Audit

    @property
    def verdict(self) -> Verdict:
        return self._audit.verdict

    @property
    def compliant(self) -> bool:
        return self._audit.compliant

    def __bool__(self) -> bool:
        return self.compliant

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Return a figure of the records, their mean and the floor, and save it if given a path."""
        from ivme.display.figures import finished
        from ivme.suites.procedures.plot import audit_figure

        return finished(audit_figure(self._rules, self._audit), path)

    def _title(self) -> Message:
        size, rules = len(self._audit.suite), self._rules.label
        if self.compliant:
            return msg("The suite of {size} COMPLIES with {rules}", size=size, rules=rules)
        if self.verdict == "fail":
            return msg("The suite of {size} FAILS {rules}", size=size, rules=rules)
        return msg("The suite of {size} is NOT shown to comply with {rules}", size=size, rules=rules)

    def _card(self) -> Card:
        members = zip(self._audit.suite.members, self._audit.factors.tolist(), strict=True)
        totals = ", ".join(f"{member.name} × {member.total(factor):.3g}" for member, factor in members)
        lines = [
            msg("The target is {label}.", label=self._rules.target.label),
            msg("The total factors are {totals}.", totals=totals),
        ]
        return Card(
            self._title(), lines, self.tables["compliance"].select(_CLAUSES).to_pylist(), self.warnings
        )


@dataclass(frozen=True, eq=False, repr=False)
class Matched(_Result):
    """Matched records. True if all converged, and their `suite`, where one was asked for, complies."""

    suite: Suite | None
    _goal: Goal

    @property
    def converged(self) -> bool:
        return not self.summary["not_converged"]

    def __bool__(self) -> bool:
        return self.converged and (self.suite is None or self.suite.compliant)

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Return a figure of the matched spectra and the target, and save it if given a path."""
        from ivme.display import figures
        from ivme.suites.procedures.plot import draw_scaled

        target, period_s = self._goal.targets[0], self._goal.periods(0.02)
        spectra = {record.id: psa_by_measure(record, period_s, target.damping) for record in self.records}
        psa_g = np.array([spectra[row["record"]][row["measure"]] for row in self.tables["fit"].to_pylist()])
        figure, (panel,) = figures.panels(
            msg("Matched spectra at {damping:g} % damping", damping=100 * target.damping), 1
        )
        label = msg("Target: {label}", label=figures.plain(target.label))
        panel.plot(period_s, target.sa_g(period_s), label=label, zorder=3)
        draw_scaled(panel, "v" if target.direction == "vertical" else self._goal.measure, period_s, psa_g)
        return figures.finished(figure, path)

    def _card(self) -> Card:
        low, high = self._goal.range_s
        title = msg(
            "Matching converged for {converged} of {count} records",
            converged=self.summary["converged"],
            count=len(self.records),
        )
        lines = [
            msg(
                "The target is {label}, from {low:g} to {high:g} s.",
                label=self._goal.targets[0].label,
                low=low,
                high=high,
            )
        ]
        lines += [] if self.suite is None else [self.suite._title()]
        return Card(title, lines, self.tables["fit"].select(_FIT).to_pylist(), self.warnings)
