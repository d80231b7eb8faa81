"""What a component's label says about its direction."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

SQUARE_DEG = 80
"""Two numbers in names are taken for azimuths if their axes are at least so far apart."""

_VERTICAL = {"UP", "DWN", "DOWN", "DN", "UD", "DU", "UPDOWN", "U", "V", "V1", "Z", "VER", "VRT", "VERT"}
_VERTICAL |= {"VERTICAL", "UD1", "UD2", "DUSEY", "DIKEY", "VT", "ZU", "ZUP", "DOWNUP", "UPWARD", "DOWNWARD"}
_VERTICAL |= {"VERTICALE", "VERTIKAL", "YUKARI", "YUKARIASAGI", "ASAGIYUKARI", "SAKULI"}
_COMPASS = {
    **dict.fromkeys(("N", "NS", "NS1", "NS2", "NORTH", "NORTHSOUTH", "KG", "KUZEY", "KUZEYGUNEY"), 0.0),
    **dict.fromkeys(("E", "EW", "EW1", "EW2", "EAST", "EASTWEST", "DB", "DOGU", "DOGUBATI"), 90.0),
    **dict.fromkeys(("S", "SN", "SOUTH", "SOUTHNORTH", "GUNEY", "GUNEYKUZEY"), 180.0),
    **dict.fromkeys(("W", "WE", "WEST", "WESTEAST", "BATI", "BATIDOGU"), 270.0),
    **{"NE": 45.0, "SE": 135.0, "SW": 225.0, "NW": 315.0},
}
_UNORIENTED = {"L", "T", "L1", "T1", "LN", "TR", "LONG", "TRAN", "TRANS", "LONGITUDINAL", "TRANSVERSE"}
_UNORIENTED |= {"H1", "H2", "X", "Y", "FN", "FP", "XTE", "YLN", "RADIAL", "BOYUNA", "ENINE"}
_HORIZONTAL = re.compile(r"(?:HOR(?:IZ(?:ONTAL)?)?|YATAY)[12]?")
_DEGREES = re.compile(r"\d{1,3}(?:\.\d+)?", re.ASCII)
_BEARING = re.compile(r"([NS])(\d{1,2}(?:\.\d+)?)([EW])", re.ASCII)
# A location code may follow: `BHZ00`, `HN1.10`. `CH1` is a channel's number.
_SEED_CHANNEL = re.compile(r"(?!CH[12])[HBECSDF][NLHG]([NEZU12])(?:\.?\d\d|[-.]*)")
_PLAIN_LETTERS = str.maketrans("ÜŞİĞÇÖüşığçö–—\N{NON-BREAKING HYPHEN}", "USIGCOusigco---")
_FILLER = re.compile(
    r"(?<![A-Z])(?:COMP(?:ONENT)?|BILESENI?|DIR(?:ECTION)?|YONU?|DOGRULTU(?:SU)?|DEG(?:REES?)?|DERECE"
    r"|AZ(?:IMUTH?)?)(?![A-Z])\.?"
)
_GLOSSED = re.compile(r"(.+?) ?[(\[](.+)[)\]]")


@dataclass(frozen=True)
class Direction:
    """Vertical, or horizontal with an azimuth (clockwise from north, under 360°) where the label has one."""

    azimuth_deg: float | None = None
    vertical: bool = False


def plain_letters(text: str) -> str:
    """Return the text without Turkish accents and long dashes. Every letter keeps its place and its case."""
    return text.translate(_PLAIN_LETTERS)


@lru_cache(maxsize=4096)
def direction_of(label: str) -> Direction | None:
    """Read `140`, `N20W`, `E-W`, `HNZ`, `L` or `UP`. Return None for a label that names no direction."""
    text = plain_letters(unicodedata.normalize("NFC", label[:80])).upper().strip()
    if glossed := _GLOSSED.fullmatch(text):  # `Up (vertical)`; but `T (s)` is a time
        first, second = direction_of(glossed[1]), direction_of(glossed[2])
        return first if first == second else None
    word = re.sub(r"[\s_°]|(?<=[A-Z])[-/]|(?<=[A-Z])\.(?!\d)", "", _FILLER.sub("", text))
    word = re.sub(r"^[+-](?=[A-Z])|(?<=[A-Z])\+$", "", word) if "+" in word else word
    if channel := _SEED_CHANNEL.fullmatch(word):
        word = {"1": "H1", "2": "H2"}.get(channel[1], channel[1])
    if word in _VERTICAL:
        return Direction(vertical=True)
    if word in _UNORIENTED or _HORIZONTAL.fullmatch(word):
        return Direction()
    if word in _COMPASS:
        return Direction(_COMPASS[word])
    if _DEGREES.fullmatch(word) and float(word) <= 360:
        return Direction(float(word) % 360)
    if (bearing := _BEARING.fullmatch(word)) and float(bearing[2]) <= 90:
        turn = float(bearing[2]) if bearing[1] + bearing[3] in ("NE", "SW") else -float(bearing[2])
        return Direction((_COMPASS[bearing[1]] + turn) % 360)
    return None


def angle_between_deg(first_deg: float, second_deg: float) -> float:
    """Return the angle between two axes, from 0° (parallel or opposite) to 90°."""
    turn = (first_deg - second_deg) % 180
    return min(turn, 180 - turn)
