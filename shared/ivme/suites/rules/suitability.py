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
from ivme_messages import Message, joined, msg, some, term

_SUITS = msg("magnitudes, distances, mechanisms and sites suit the hazard")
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

    what: Message = _SUITS
    scenario: Scenario = field(default_factory=Scenario, hash=False)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        said = [text for each in self.scenario.compared(suite.members) for text in self._said(each, suite)]
        if not self.scenario.quantities:
            said.append(msg("no `scenario` is given to set them beside"))
        finding = super().judge(suite, factors, target_g)
        return replace(finding, note=joined("; ", (*said, finding.note)))

    def _said(self, each: Comparison, suite: Motions) -> Iterator[Message]:
        size, unknown = len(suite), len(each.unknown)
        if each.quantity == "mechanism":
            counts = Counter(str(m.facts["mechanism"]) for m in suite.members if m.facts.get("mechanism"))
            for name, count in counts.most_common():
                yield msg("{name}: {count} of {size} records", name=term(name), count=count, size=size)
            for name in self.scenario.mechanisms:
                yield msg("the scenario's mechanism is {name}", name=term(name))
            if unknown:
                yield msg("the mechanism is unknown for {count} of {size} records", count=unknown, size=size)
            return
        symbol = SYMBOLS[each.columns[0] if len(each.columns) == 1 else each.quantity]
        span = {"symbol": symbol, "least": each.least, "most": each.most}
        if each.least is not None and (window := self.scenario.windows.get(each.quantity)):
            yield msg(
                "{symbol} is {least:.4g} to {most:.4g} in the suite, and {low:.4g} to {high:.4g} in the "
                "scenario",
                low=window[0],
                high=window[1],
                **span,
            )
        elif each.least is not None:
            yield msg("{symbol} is {least:.4g} to {most:.4g} in the suite", **span)
        if each.outside:
            yield msg("outside: {names}", names=some(each.outside))
        if unknown:
            yield msg(
                "{symbol} is unknown for {count} of {size} records", symbol=symbol, count=unknown, size=size
            )


def with_scenario(rules: Rules, scenario: Scenario) -> Rules:
    """Return the rules with the scenario in their row on the site. Rules that have none gain one."""
    if not any(isinstance(clause, Suits) for clause in rules.clauses):
        rules = rules.with_clauses(Suits(term("scenario")))
    clauses = (
        replace(each, scenario=scenario) if isinstance(each, Suits) else each for each in rules.clauses
    )
    return replace(rules, clauses=tuple(clauses))
