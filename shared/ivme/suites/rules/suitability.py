"""The clause, which every code has, that the records suit the site."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ivme.findings import Finding
from ivme.suites.motions import Motions
from ivme.suites.rules.clauses import ForEngineer, some
from ivme.suites.rules.model import Rules
from ivme.suites.scenario import Comparison, Scenario
from ivme.units import FloatArray

SYMBOLS = {
    "mw": "Mw",
    "rrup_km": "Rrup (km)",
    "rjb_km": "Rjb (km)",
    "rhypo_km": "Rhypo (km)",
    "repi_km": "Repi (km)",
    "distance_km": "R (km)",
    "vs30_mps": "Vs30 (m/s)",
}


@dataclass(frozen=True)
class Suits(ForEngineer):
    """No code says how near is near enough, so the row only sets the suite beside the scenario."""

    what: str = "magnitudes, distances, mechanisms and sites suit the hazard"
    scenario: Scenario = field(default_factory=Scenario, hash=False)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        said = [text for each in self.scenario.compared(suite.members) for text in self._said(each, suite)]
        if not self.scenario.quantities:
            said.append("no `scenario` is given to set them beside")
        finding = super().judge(suite, factors, target_g)
        return replace(finding, note="; ".join(filter(None, (*said, finding.note))))

    def _said(self, each: Comparison, suite: Motions) -> Iterator[str]:
        if each.quantity == "mechanism":
            counts = Counter(str(m.facts["mechanism"]) for m in suite.members if m.facts.get("mechanism"))
            yield from (f"{name}: {count} of {len(suite)} records" for name, count in counts.most_common())
            yield from (f"the scenario's mechanism is {name}" for name in self.scenario.mechanisms)
            if each.unknown:
                yield f"the mechanism is unknown for {len(each.unknown)} of {len(suite)} records"
            return
        symbol = SYMBOLS[each.columns[0] if len(each.columns) == 1 else each.quantity]
        if each.least is not None and (window := self.scenario.windows.get(each.quantity)):
            yield (
                f"{symbol} is {each.least:.4g} to {each.most:.4g} in the suite, and {window[0]:.4g} to "
                f"{window[1]:.4g} in the scenario"
            )
        elif each.least is not None:
            yield f"{symbol} is {each.least:.4g} to {each.most:.4g} in the suite"
        if each.outside:
            yield f"outside: {some(each.outside)}"
        if each.unknown:
            yield f"{symbol} is unknown for {len(each.unknown)} of {len(suite)} records"


def with_scenario(rules: Rules, scenario: Scenario) -> Rules:
    """Return the rules with the scenario in their row on the site. Rules that have none gain one."""
    if not any(isinstance(clause, Suits) for clause in rules.clauses):
        rules = rules.with_clauses(Suits("scenario"))
    clauses = (
        replace(each, scenario=scenario) if isinstance(each, Suits) else each for each in rules.clauses
    )
    return replace(rules, clauses=tuple(clauses))
