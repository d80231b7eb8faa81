"""The rows that every check has for what is assumed, or doubtful, about the records themselves."""

from dataclasses import dataclass, replace

from ivme.findings import Finding
from ivme.suites.motions import Motions
from ivme.suites.rules.clauses import ForEngineer
from ivme.units import FloatArray
from ivme_messages import msg, some, term


@dataclass(frozen=True)
class IfDoubted(ForEngineer):
    """A matter for the engineer wherever a member has this among its `doubts`."""

    doubt: str

    def applies(self, suite: Motions) -> bool:
        return any(self.doubt in member.doubts for member in suite.members)

    def judge(self, suite: Motions, factors: FloatArray, target_g: FloatArray) -> Finding:
        names = some([member.name for member in suite.members if self.doubt in member.doubts])
        return replace(super().judge(suite, factors, target_g), note=msg("in doubt: {names}", names=names))


_CLAUSE = term("records")
SOUNDNESS = (
    IfDoubted(_CLAUSE, msg("the components whose direction nothing states are horizontal"), "direction"),
    IfDoubted(_CLAUSE, msg("the records that the quality screening flags are fit for use"), "quality"),
    IfDoubted(_CLAUSE, msg("the uncorrected records are fit for use at these periods"), "uncorrected"),
    IfDoubted(_CLAUSE, msg("the records whose matching did not converge are fit for use"), "unconverged"),
)
