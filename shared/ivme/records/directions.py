"""What a component's label says about its direction."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ivme.records.model import Header

_VERTICAL = {"UP", "DWN", "DOWN", "DN", "UD", "DU", "UPDOWN", "U", "V", "V1", "Z", "VER", "VRT", "VERT"}
_VERTICAL |= {"VERTICAL", "UD1", "UD2", "DUSEY", "DIKEY", "VT", "ZU", "ZUP"}
_COMPASS = {
    **dict.fromkeys(("N", "NS", "NS1", "NS2", "NORTH", "NORTHSOUTH", "KG", "KUZEY", "KUZEYGUNEY"), 0.0),
    **dict.fromkeys(("E", "EW", "EW1", "EW2", "EAST", "EASTWEST", "DB", "DOGU", "DOGUBATI"), 90.0),
    **dict.fromkeys(("S", "SN", "SOUTH", "SOUTHNORTH"), 180.0),
    **dict.fromkeys(("W", "WE", "WEST", "WESTEAST"), 270.0),
    **{"NE": 45.0, "SE": 135.0, "SW": 225.0, "NW": 315.0},
}
_UNORIENTED = {"L", "T", "L1", "T1", "LN", "TR", "LONG", "TRAN", "TRANS", "LONGITUDINAL", "TRANSVERSE"}
_UNORIENTED |= {"H1", "H2", "X", "Y", "FN", "FP", "XTE", "YLN"}
_DEGREES = re.compile(r"\d{1,3}(?:\.\d+)?", re.ASCII)
_BEARING = re.compile(r"([NS])(\d{1,2}(?:\.\d+)?)([EW])", re.ASCII)
_SEED_CHANNEL = re.compile(r"[HBECSDF][NLHG]([NEZU12])")
_PLAIN_LETTERS = str.maketrans("ÜŞİĞ–", "USIG-")


@dataclass(frozen=True)
class Direction:
    """Vertical, or horizontal with an azimuth (clockwise from north, under 360°) where the label has one."""

    azimuth_deg: float | None = None
    vertical: bool = False


@lru_cache(maxsize=1024)
def direction_of(label: str) -> Direction | None:
    """Read `140`, `N20W`, `E-W`, `HNZ`, `L` or `UP`. Return None for a label that names no direction."""
    word = re.sub(r"[\s_°]|(?<=[A-Z])-", "", label.upper().translate(_PLAIN_LETTERS))
    if channel := _SEED_CHANNEL.fullmatch(word):
        word = {"1": "H1", "2": "H2"}.get(channel[1], channel[1])
    if word in _VERTICAL:
        return Direction(vertical=True)
    if word in _UNORIENTED:
        return Direction()
    if word in _COMPASS:
        return Direction(_COMPASS[word])
    if _DEGREES.fullmatch(word) and float(word) <= 360:
        return Direction(float(word) % 360)
    if (bearing := _BEARING.fullmatch(word)) and float(bearing[2]) <= 90:
        turn = float(bearing[2]) if bearing[1] + bearing[3] in ("NE", "SW") else -float(bearing[2])
        return Direction((_COMPASS[bearing[1]] + turn) % 360)
    return None


def is_assumed(header: Header) -> bool:
    """Return whether a component is taken as horizontal though nothing says that it is."""
    if header.flags is not None or header.vertical or header.direction_assumed:
        return header.direction_assumed
    stated = direction_of(header.name)
    return stated.vertical if stated else header.azimuth_deg is None


def angle_between_deg(first_deg: float, second_deg: float) -> float:
    """Return the angle between two axes, from 0° (parallel or opposite) to 90°."""
    turn = (first_deg - second_deg) % 180
    return min(turn, 180 - turn)
