"""How a motion differs from what an instrument recorded. No table, job or export loses any of it."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ivme.records.model import ORIGIN_LENGTH, Header, Record
from ivme_messages import Message, msg, verbatim

NOT_RECORDED = "not_recorded"
"""A fact whose value is `artificial` or `simulated`; or `yes`, where a user's table says no more."""
MATCHED = "matched"
"""A fact whose value is `yes` for a motion that was matched to a spectrum."""

UNCONVERGED = "match_unconverged"
"""A fact whose value is `yes` for a matched motion that is outside the tolerances of its match."""
FIRST_ID = "first_record_id"
"""A fact that holds the id under which Ivme first knew a record that now has another."""

_SCALING_STEP = re.compile(r"(?:.* )?scaled by (\d+(?:\.\d+)?(?:e[+-]\d+)?)", re.DOTALL)
_KINDS = ("artificial", "simulated")
_YES = {"yes", "y", "true", "1", "1.0", "x", "evet"}


def marks(facts: Mapping[str, object]) -> dict[str, str]:
    """Return the marks among some facts. A user's table may give them too, and may say `no`."""
    found = {}
    for name in (NOT_RECORDED, MATCHED, UNCONVERGED):
        value = str(facts.get(name, "")).strip().casefold()
        if value in _YES or (name == NOT_RECORDED and value in _KINDS):
            found[name] = value if value in _KINDS else "yes"
    return found


def marks_in(headers: Iterable[Header]) -> dict[str, str]:
    """Return the marks that any of a record's components carries. They outrank a table."""
    return {name: value for header in headers for name, value in marks(header.metadata).items()}


def factors_of(header: Header) -> tuple[float, ...]:
    """Return each factor other than 1 since the motion was recorded. Release 0.1.0 kept them in `history`."""
    if not (header.factors or header.history):
        return ()
    return tuple(step for step in header.factors or factors_in(header.history) if step != 1)


def recalled(step: str) -> Message:
    """Return a step of processing from an exported file, which holds only its English."""
    found = _SCALING_STEP.fullmatch(step)
    return scaling if found and (scaling := _scaling_step(float(found[1]))) == step else verbatim(step)


def _scaling_step(factor: float) -> Message:
    return msg("scaled by {factor}", factor=factor)


def factors_in(history: Iterable[str]) -> list[float]:
    return [float(found[1]) for found in map(_SCALING_STEP.fullmatch, history) if found]


def total_factor(header: Header) -> float:
    """Return the factor from the motion as recorded; of a matched motion, from its seed as recorded."""
    return float(math.prod(factors_of(header)))


def factor_columns(record: Record[Header]) -> dict[str, float | None]:
    """Return `total_factor`, the greater of the horizontals', and each component's only where they differ."""
    totals = {role: total_factor(header) for role, header in record.components.items()}
    level = [total for role, total in totals.items() if role != "v"] or list(totals.values())
    each = {f"total_factor_{role}": total for role, total in totals.items()}
    return {"total_factor": max(level, default=None), **(each if len(set(totals.values())) > 1 else {})}


def origin_of(header: Header) -> str:
    """Return a mark that a component keeps however it is scaled, processed, matched or renamed."""
    return header.origin or header.digest[:ORIGIN_LENGTH]


def scaled(header: Header, factor: float) -> Header:
    """Return the header of the samples times a factor. Their `digest` is for the caller to renew."""
    if factor == 1:
        return replace(header, factors=header.factors or factors_of(header), origin=origin_of(header))
    return replace(
        header,
        pga_g=factor * header.pga_g,
        factors=(*factors_of(header), factor),
        origin=origin_of(header),
        history=(*header.history, _scaling_step(factor)),
    )
