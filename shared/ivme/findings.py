"""A row of a code check, whatever was checked: a site, a target, a suite or a building."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from ivme_messages import Message, msg

Verdict = Literal["pass", "provisional", "fail", "unchecked", "engineer"]
"""`provisional` is met on a stand-in. `unchecked` lacks data that the code demands. `engineer` is a matter of
judgement, or of what Ivme cannot know."""

EMPTY = Message("")
"""No note, or no reason."""

_WORST_FIRST: tuple[Verdict, ...] = ("fail", "unchecked", "provisional")


@dataclass(frozen=True)
class Finding:
    """One line of a compliance table."""

    clause: Message
    check: Message
    required: float | None
    reached: float | None
    period_s: float | None
    """Where the clause is nearest to failing, or fails worst."""
    verdict: Verdict
    confirmed: bool
    """False if the rule's wording was not confirmed against a source."""
    note: Message


def both(one: str, other: str) -> Message:
    """Return two clauses or names as one."""
    return msg("{one} and {other}", one=one, other=other)


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """Return the verdict of a whole check. Rows for the engineer decide nothing."""
    found = set(verdicts)
    return next((verdict for verdict in _WORST_FIRST if verdict in found), "pass")
