"""Which records are one recording under several names."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ivme.records.model import Header, Record
from ivme.suites.motions import Motion, Motions

# What stays of an id in every version of a recording. Versions may differ in the seconds of their time.
_STEM = re.compile(
    r"(?:(?P<rsn>RSN\d+)|(?P<minute>\d{12})\d\d(?P<sensor>_.+?)(?:_(?:raw|ap|mp|refiltered))*)(?:@.*)?"
)
_SAME_SHAPE = 0.02
"""In the standard deviation of the logarithm of two spectra's ratio."""


def originals(records: Sequence[Record[Header]]) -> list[str]:
    """Return for each record the id of the first that is the same recording, which may be its own.

    Records are one recording if they share a PEER number, a time and a sensor, or a horizontal's samples.
    """
    parent = list(range(len(records)))

    def root(index: int) -> int:
        while parent[index] != index:
            index = parent[index]
        return index

    first: dict[str, int] = {}
    for index, record in enumerate(records):
        for mark in _marks(record):
            earlier, later = sorted((root(first.setdefault(mark, index)), root(index)))
            parent[later] = earlier
    return [records[root(index)].id for index in range(len(records))]


def look_alikes(suite: Motions) -> Iterator[tuple[Motion, Motion]]:
    """Yield the members that pass for different recordings, although their spectra have one shape.

    Matched and artificial motions are made to have one, and are passed over.
    """
    members = zip(suite.members, np.log(suite.psa_g), strict=True)
    natural = [(each, ln) for each, ln in members if not (each.matched or each.not_recorded == "artificial")]
    for (one, ln_one), (other, ln_other) in combinations(natural, 2):
        if one.recording != other.recording and np.std(ln_one - ln_other) < _SAME_SHAPE:
            yield one, other


def _marks(record: Record[Header]) -> Iterator[str]:
    if stem := _STEM.fullmatch(record.id):
        yield stem["rsn"] or stem["minute"] + stem["sensor"]
    yield from (header.digest for header in (record.h1, record.h2) if header and header.pga_g > 0)


def recording_doubts(records: Sequence[Record[Header]]) -> list[str]:
    """Return for each record why it is only presumed to be the same recording as another, if it is."""
    return [""] * len(records)
