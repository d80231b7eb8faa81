"""What DBYBHY 2007 and EN 1998-1 have in common: rules for single accelerograms, from 0.2 T1 to 2 T1."""

from ivme.findings import EMPTY
from ivme.suites.rules.clauses import MeanPga, MeanSpectrum
from ivme.suites.rules.counts import LeastCount
from ivme.suites.rules.design_spectrum import own_spectrum, target_notes
from ivme.suites.rules.matched import IfNotRecorded
from ivme.suites.rules.model import Periods, Rules, period_range, rules_label
from ivme.suites.rules.soundness import SOUNDNESS
from ivme.suites.rules.suitability import Suits
from ivme.targets.target import Target
from ivme_messages import Message, msg

_PAIRS = msg("the code speaks of single accelerograms; a pair counts as the geometric mean of its two")


def accelerogram_rules(
    code: str,
    origin: str,
    clause: Message,
    target: Target,
    period_s: Periods,
    dimensions: int,
    pga_g: float | None,
    importance: float = 1.0,
) -> Rules:
    """Without `pga_g`, the least mean PGA is the target's ordinate at period 0, over `importance`.

    `origin` names the code's own spectrum, as `Target.origin` does.
    """
    notes, note = target_notes(target, code), _PAIRS if dimensions == 3 else EMPTY
    own_g = float(target.sa_g(0)[0]) / importance if target.covers(0)[0] else None
    if pga_g is None:
        pga_g = own_g
    elif own_g and pga_g < own_g * (1 - 1e-6):
        notes += (
            msg(
                "the mean PGA is held to `pga_g`, {pga_g:g} g, which is under the target's {own_g:.4g} g",
                pga_g=pga_g,
                own_g=own_g,
            ),
        )
    return Rules(
        label=rules_label(code, dimensions),
        target=target,
        measure="geomean" if dimensions == 3 else "component",
        range_s=period_range(period_s, 0.2, 2.0),
        ratio=0.9,
        usual_count=7,
        notes=notes,
        clauses=(
            Suits(clause),
            IfNotRecorded(
                clause, msg("the motions' duration and content suit the source, the path and the site")
            ),
            LeastCount(clause, 3, mean_from=7),
            MeanPga(clause, pga_g, note=note),
            MeanSpectrum(clause, 0.9, note=note),
            *SOUNDNESS,
        ),
        standing=(own_spectrum(target, origin, clause),),
    )
