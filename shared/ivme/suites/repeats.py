"""Which records are one recording under several names. Those that may be count as one."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from ivme.records.model import Header, Record
from ivme.records.origins import FIRST_ID, MATCHED, NOT_RECORDED, marks, origin_of, total_factor
from ivme.spectra import grids
from ivme.suites.event_facts import Point, distance_km, number_in, point_in, text_in
from ivme.suites.events import event_labels
from ivme.suites.groups import Groups
from ivme.suites.motions import Motion, Motions
from ivme.text.table import name_key
from ivme.units import FloatArray

# What stays of an id in every version of a recording. Versions may differ in the seconds of their time.
_STEM = re.compile(
    r"(?:(?P<rsn>RSN\d+)|(?P<minute>\d{12})\d\d(?P<sensor>_.+?)(?:_(?:raw|ap|mp|refiltered))*)(?:@.*)?"
)
_SAME_KM, _OTHER_KM = 0.3, 3.0
"""Archives round a station's coordinates differently."""
_SAME_PEAKS, _OTHER_PEAKS = math.log(1.03), math.log(1.3)
_COPY, _SAME_SHAPE = 0.002, 0.03
"""In the standard deviation of the logarithm of two spectra's ratio."""
_OF_ROUGHNESS = 0.1
"""Smooth spectra are alike by chance, so two must also differ by far less than each does from a parabola."""


def originals(records: Sequence[Record[Header]]) -> list[str]:
    """Return for each record the id of the first that is or may be the same recording, perhaps its own."""
    groups, _ = _grouped(records)
    return [records[groups.first(at)].id for at in range(len(records))]


def recording_doubts(records: Sequence[Record[Header]]) -> list[str]:
    """Return each record's first sure copy, if it is only presumed to be the recording of its original."""
    groups, sure = _grouped(records)
    return [records[first].id * (first != groups.first(first)) for first in sure]


def _grouped(records: Sequence[Record[Header]]) -> tuple[Groups, list[int]]:
    """Return the groups, and for each record the first that is surely the same recording."""
    groups = Groups(len(records))
    seen: dict[str, int] = {}
    numbered: set[int] = set()
    for at, record in enumerate(records):
        for mark in _marks(record):
            groups.join(seen.setdefault(mark, at), at)
            numbered.update([at] * mark.startswith("RSN"))
    sure = [groups.first(at) for at in range(len(records))]
    if len(numbered) == len(records):
        return groups, sure

    by_event: dict[str, list[_Station]] = defaultdict(list)
    for at, event in enumerate(event_labels([record.metadata for record in records])):
        if event and NOT_RECORDED not in marks(records[at].metadata):
            by_event[event].append(_Station.of(at, records[at], at in numbered))
    # PEER's numbers tell recordings apart, so no group takes a second.
    with_number = {sure[at] for at in numbered}
    for stations in by_event.values():
        for one, other in _candidates(stations):
            ends = {groups.first(one.at), groups.first(other.at)}
            if len(ends) == 2 and not ends <= with_number and one.may_be(other):
                groups.join(*ends)
                with_number.update([min(ends)] * bool(ends & with_number))
    return groups, sure


def _marks(record: Record[Header]) -> Iterator[str]:
    """Yield what only a recording's copies and versions share."""
    for name in (record.id, str(record.metadata.get(FIRST_ID, ""))):
        if stem := _STEM.fullmatch(name):
            yield stem["rsn"] or stem["minute"] + stem["sensor"]
    if rsn := number_in(record.metadata, "rsn"):
        yield f"RSN{rsn:.0f}"
    for header in (record.h1, record.h2):
        if header and header.pga_g > 0:
            yield from (header.digest, origin_of(header))


@dataclass(frozen=True)
class _Station:
    """Where a record of some earthquake was made, and how strong it was. What is unknown is empty."""

    at: int
    numbered: bool
    name: str
    network: str
    code: str
    point: Point | None
    ln_peaks: tuple[float, ...]
    """Of the two horizontals as they were recorded, the lesser first."""

    @staticmethod
    def of(at: int, record: Record[Header], numbered: bool) -> "_Station":
        facts = record.metadata
        network, code = name_key(text_in(facts, "network")), text_in(facts, "station_code")
        if joined := re.fullmatch(r"([A-Za-z]{2})[-._](\w+)", code):
            network, code = joined[1].casefold(), joined[2]
        peaks = [header.pga_g / total_factor(header) for header in (record.h1, record.h2) if header]
        known = len(peaks) == 2 and min(peaks) > 0 and MATCHED not in marks(facts)
        name, code = (name_key(text).lstrip("0") for text in (text_in(facts, "station"), code))
        ln_peaks = tuple(sorted(map(math.log, peaks))) if known else ()
        return _Station(at, numbered, name, network, code, point_in(facts, "station"), ln_peaks)

    def may_be(self, other: "_Station") -> bool:
        apart_km = distance_km(self.point, other.point)
        gaps = [a - b for a, b in zip(self.ln_peaks, other.ln_peaks, strict=False)]
        if apart_km > _OTHER_KM or abs(sum(gaps)) / 2 > _OTHER_PEAKS:
            return False
        if self.code and other.code and self.numbered == other.numbered and self.code != other.code:
            return self.network != other.network and apart_km < _SAME_KM
        if {self.name, self.code} & {other.name, other.code} - {""} or apart_km < _SAME_KM:
            return True
        # PEER names a station that its owner numbers, and gives no coordinates in its files.
        return self.numbered != other.numbered and bool(gaps) and max(map(abs, gaps)) < _SAME_PEAKS


def _candidates(stations: list[_Station]) -> Iterator[tuple[_Station, _Station]]:
    """Yield the pairs worth comparing, those with the better evidence first."""
    named: dict[str, list[_Station]] = defaultdict(list)
    for station in stations:
        for key in {station.name, station.code} - {""}:
            named[key].append(station)
    for group in named.values():
        yield from combinations(group, 2)
    placed = [station for station in stations if station.point]
    for one, other in _near(111.2 * np.array([each.point for each in placed]).reshape(-1, 2), 4 * _SAME_KM):
        yield placed[one], placed[other]
    measured = [station for station in stations if station.ln_peaks]
    yield from product([s for s in measured if s.numbered], [s for s in measured if not s.numbered])


def look_alikes(motions: Motions, leeway: float = 1.0) -> Iterator[tuple[Motion, Motion]]:
    """Yield the members that pass for different recordings, although their spectra have one shape.

    Matched and artificial motions are made to have one, and are passed over. `leeway` widens the test.
    """
    members = motions.members
    rows = [at for at, each in enumerate(members) if not (each.matched or each.not_recorded == "artificial")]
    if len(rows) < 2 or motions.period_s.size < 4:
        return
    natural = motions.take(rows).at(grids.search_periods((motions.period_s[0], motions.period_s[-1])))
    ln_s, size = np.log(natural.period_s), natural.period_s.size
    trends = np.linalg.qr(np.polynomial.legendre.legvander(2 * (ln_s - ln_s[0]) / np.ptp(ln_s) - 1, 8))[0]
    shapes = np.log(natural.psa_g) / math.sqrt(size)
    parts = shapes @ trends
    roughness = np.linalg.norm(shapes - parts[:, :3] @ trends[:, :3].T, axis=1)
    rough = np.flatnonzero(roughness * _OF_ROUGHNESS * leeway > _COPY)
    for first, second in sorted(_near(parts[rough, 1:], leeway * _SAME_SHAPE)):
        pair = rough[[first, second]]
        one, other = (natural.members[at] for at in pair)
        limit = min(_SAME_SHAPE, _OF_ROUGHNESS * roughness[pair].min())
        limit = _COPY if _told_apart(one, other) else max(limit, _COPY)
        spread = np.std(shapes[pair[0]] - shapes[pair[1]]) * math.sqrt(size)
        if one.recording != other.recording and spread < leeway * limit:
            yield one, other


def recordings(motions: Motions, leeway: float = 1.0) -> list[str]:
    """Return each member's `recording`, but equal too for those whose spectra have one shape."""
    names = list(dict.fromkeys(member.recording for member in motions.members))
    places, groups = {name: at for at, name in enumerate(names)}, Groups(len(names))
    for one, other in look_alikes(motions, leeway):
        groups.join(places[one.recording], places[other.recording])
    return [names[groups.first(places[member.recording])] for member in motions.members]


def _told_apart(one: Motion, other: Motion) -> bool:
    numbered = all(re.match(r"RSN\d", each.recording) for each in (one, other))
    return numbered or bool(one.event and other.event and one.event != other.event)


def _near(points: FloatArray, reach: float) -> Iterator[tuple[int, int]]:
    """Yield the pairs of rows that are within reach of each other, by a sweep along the first column."""
    order = np.argsort(points[:, 0], kind="stable")
    points, starts = points[order], np.arange(len(points))
    for step in range(1, len(points)):
        starts = starts[starts + step < len(points)]
        starts = starts[points[starts + step, 0] - points[starts, 0] < reach]
        if not starts.size:
            return
        close = starts
        for column in points.T[1:]:
            close = close[np.abs(column[close + step] - column[close]) < reach]
        close = close[np.linalg.norm(points[close + step] - points[close], axis=1) < reach]
        for pair in zip(order[close].tolist(), order[close + step].tolist(), strict=True):
            yield min(pair), max(pair)
