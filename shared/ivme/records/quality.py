"""A record's quality flags, from its headers alone."""

from ivme.records.model import Header, Record

FLAGS = {
    "stops_early": "stops during the shaking",
    "starts_late": "starts late",
    "clipped": "clipped",
    "spike": "a lone spike",
    "dead_channel": "a dead channel",
    "unbalanced": "a partner out of all proportion",
    "impossible_amplitude": "an impossible amplitude",
}
"""Each flag, and what it means in a few words."""
VERTICAL = "vertical_"
"""What precedes a flag that only the vertical has."""


def flags(record: Record[Header], *, vertical: bool = True) -> tuple[str, ...]:
    """Return the horizontals' flags and, with `vertical`, those of the vertical alone: `vertical_clipped`."""
    level = {flag for header in (record.h1, record.h2) if header for flag in header.flags or ()}
    upright = set(record.v.flags or ()) - level if vertical and record.v else set()
    return (*(flag for flag in FLAGS if flag in level), *(VERTICAL + f for f in FLAGS if f in upright))


def is_screened(record: Record[Header]) -> bool:
    """Return whether the record has samples, and all of them have been screened."""
    headers = record.components.values()
    return bool(headers) and all(header.flags is not None for header in headers)
