"""Stations with several sensors, and sensors that are not on the ground."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ivme.records.model import Component
from ivme_messages import Message, msg

FLAGGED = msg("the header flags a problem with this record; see the comments in the file")
BUILDING, BRIDGE, DAM = msg("a building"), msg("a bridge"), msg("a dam")
ONE_OF_SEVERAL = msg("one of several sensors at a station; it may be on a structure")

_ON_THE_GROUND = re.compile(r"FREE.?FIELD|SURFACE|GROUND", re.IGNORECASE)


def recorded_at(structure: Message) -> Message:
    return msg("recorded at {structure}: it may not be the motion of the ground", structure=structure)


def location_doubts(location: str) -> tuple[Message, ...]:
    """Warn of a sensor whose place, where the header gives one, is not plainly the ground."""
    if location and not _ON_THE_GROUND.search(location):
        return (
            msg(
                "the sensor's location is {location}: it may not be the motion of the ground",
                location=location,
            ),
        )
    return ()


def arrays_apart(components: Sequence[Component], numbers: Sequence[str]) -> list[Component]:
    """Where one place has more channels than one sensor does, nothing says which of them pair.

    Channels that are given one number stay together.
    """
    axes = Counter((part.header.recording, part.header.vertical) for part in components)
    crowded = {recording for (recording, vertical), count in axes.items() if count > (1 if vertical else 2)}
    apart = []
    for part, number in zip(components, numbers, strict=True):
        header = part.header
        if header.recording in crowded:
            warnings = (*header.warnings, ONE_OF_SEVERAL)
            header = replace(header, recording=f"{header.recording}_ch{number}", warnings=warnings)
        apart.append(Component(header, part.accel_g))
    return apart
