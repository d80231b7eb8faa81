"""The lowest usable frequency, where a table and a record's own filter disagree."""

from collections.abc import Iterable

from ivme.records.model import Header, Metadata
from ivme.records.origins import factors_in

_USABLE = "lowest_usable_freq_hz"


def within_filter(facts: Metadata, horizontals: Iterable[Header | None]) -> Metadata:
    """Return the facts, with a table's limit raised if it cannot be that of these samples.

    It cannot if it lies below their filter's corner, or if Ivme has filtered them since.
    """
    listed = facts.get(_USABLE)
    if not isinstance(listed, float | int):
        return facts
    own = [
        float(header.metadata.get(_USABLE, 0))
        for header in horizontals
        if header and (_changed(header) or listed < (header.highpass_hz or 0))
    ]
    return {**facts, _USABLE: max([listed, *own])}


def _changed(header: Header) -> bool:
    """Scaling leaves the usable band as it is."""
    return len(header.history) > len(factors_in(header.history))
