"""The clause, which every code has, that the records suit the site."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ivme.findings import Finding
from ivme.suites.motions import Motions
from ivme.suites.rules.clauses import ForEngineer
from ivme.suites.rules.model import Rules
from ivme.suites.scenario import Comparison, Scenario
from ivme.units import FloatArray
from ivme_messages import msg, some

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

    what: str = msg("magnitudes, distances, mechanisms and sites suit the hazard")
    scenario: Scenario = field(default_factory=Scenario, hash=False)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        said = [text for each in self.scenario.compared(suite.members) for text in self._said(each, suite)]
        if not self.scenario.quantities:
            said.append(msg("no `scenario` is given to set them beside"))
        finding = super().judge(suite, factors, target_g)
        return replace(finding, note="; ".join(filter(None, (*said, finding.note))))

    def _said(self, each: Comparison, suite: Motions) -> Iterator[str]:
        if each.quantity == "mechanism":
            counts = Counter(str(m.facts["mechanism"]) for m in suite.members if m.facts.get("mechanism"))
            yield from (
                msg("{name}: {count} of {count2} records", name=name, count=count, count2=len(suite))
                for name, count in counts.most_common()
            )
            yield from (
                msg("the scenario's mechanism is {name}", name=name) for name in self.scenario.mechanisms
            )
            if each.unknown:
                yield msg(
                    "the mechanism is unknown for {count} of {count2} records",
                    count=len(each.unknown),
                    count2=len(suite),
                )
            return
        symbol = SYMBOLS[each.columns[0] if len(each.columns) == 1 else each.quantity]
        if each.least is not None and (window := self.scenario.windows.get(each.quantity)):
            yield msg(
                "{symbol} is {least:.4g} to {most:.4g} in the suite, and {window:.4g} to "
                "{window2:.4g} in the scenario",
                symbol=symbol,
                least=each.least,
                most=each.most,
                window=window[0],
                window2=window[1],
            )
        elif each.least is not None:
            yield msg(
                "{symbol} is {least:.4g} to {most:.4g} in the suite",
                symbol=symbol,
                least=each.least,
                most=each.most,
            )
        if each.outside:
            yield f"outside: {some(each.outside)}"
        if each.unknown:
            yield msg(
                "{symbol} is unknown for {count} of {count2} records",
                symbol=symbol,
                count=len(each.unknown),
                count2=len(suite),
            )


def with_scenario(rules: Rules, scenario: Scenario) -> Rules:
    """Return the rules with the scenario in their row on the site. Rules that have none gain one."""
    if not any(isinstance(clause, Suits) for clause in rules.clauses):
        rules = rules.with_clauses(Suits("scenario"))
    clauses = (
        replace(each, scenario=scenario) if isinstance(each, Suits) else each for each in rules.clauses
    )
    return replace(rules, clauses=tuple(clauses))
