"""What a code's rules for records ask of the target itself."""

from ivme.errors import InputError
from ivme.findings import EMPTY, Finding
from ivme.targets.target import Target
from ivme_messages import Message, msg, term


def target_notes(target: Target, code: str, direction: str = "horizontal") -> tuple[Message, ...]:
    """Refuse a target that a code's rules cannot apply to. Return the doubts about one that they can."""
    if target.damping != 0.05:
        raise InputError(
            msg(
                "{code} compares spectra at 5 % damping, but the target's is {damping:g}",
                code=code,
                damping=target.damping,
            )
        )
    if target.direction == "vertical":
        raise InputError(msg("{code} has no rule for scaling to a vertical spectrum", code=code))
    if target.reduced:
        raise InputError(
            msg(
                "{code} compares records with the elastic spectrum, but the target is reduced by R; give the "
                "elastic one (a table of Sae, or a code's spectrum without `r`), and divide the factors by "
                "R for a linear analysis",
                code=code,
            )
        )
    notes = []
    if target.direction != direction:
        notes.append(
            msg(
                "the rules of {code} expect a {expected} spectrum, but the target is {direction}",
                code=code,
                expected=term(direction),
                direction=term(target.direction),
            )
        )
    if (factor := float(target.parameters.get("factor", 1))) < 1:
        notes.append(
            msg(
                "the rules of {code} are checked against only {factor:g} × the spectrum (`factor`)",
                code=code,
                factor=factor,
            )
        )
    if target.origin == "conditional_mean":
        notes.append(
            msg(
                "the rules of {code} are checked against one conditional mean spectrum, not the design "
                "spectrum; a design needs suites conditioned at several of the building's periods",
                code=code,
            )
        )
    return tuple(notes)


def own_spectrum(
    target: Target, origin: str | tuple[str, ...], clause: Message, least: float = 1.0
) -> Finding:
    """Return the row that asks whether the target is the code's spectrum, `origin`, and is not lowered."""
    if not target.origin.startswith(origin):
        check = msg(
            "the target is the code's elastic spectrum for the site, or one that the code allows in its place"
        )
        return Finding(clause, check, None, None, None, "engineer", True, EMPTY)
    factor = float(target.parameters.get("factor", 1))
    check = msg("least ratio of the target to the code's spectrum")
    return Finding(clause, check, least, factor, None, "pass" if factor >= least else "fail", True, EMPTY)
