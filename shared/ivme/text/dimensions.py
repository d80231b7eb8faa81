"""The units that headings state, by what they measure."""

import re
from functools import lru_cache

_METRE = {"m": 1.0, "cm": 100.0, "mm": 1000.0, "km": 0.001, "ft": 1 / 0.3048, "in": 1 / 0.0254}
_SPELT = {
    r"kilomet(?:er|re)s?": "km",
    r"(?:centi|santi)met(?:er|re)s?": "cm",
    r"met(?:er|re)s?|^mt$": "m",
    r"feet|foot|^f(?=ps)": "ft",
    r"sec(?:ond)?s?|saniye|sn": "s",
    r"degrees?|derece|[°º][nekd]?": "deg",
    r"percent|pct|y[uü]zde": "%",
}
# For each dimension: how many of each unit make the first.
_SIZES = {
    "length": _METRE,
    "speed": {
        length + per: size
        for length, size in _METRE.items()
        for per in ("/s", "_s", "ps", "s", "s-1", ".s-1")
    },
    "time": {"s": 1.0, "ms": 1000.0},
    "frequency": {"hz": 1.0, "1/s": 1.0},
    "angle": {"deg": 1.0},
    "stress": {"kpa": 1.0, "kn/m2": 1.0, "kn_m2": 1.0, "mpa": 0.001, "pa": 1000.0, "psf": 20.8854}
    | {"t/m2": 1 / 9.80665, "kg/cm2": 1 / 98.0665, "kgf/cm2": 1 / 98.0665},
    "share": {"-": 1.0, "%": 100.0},
    "blows": dict.fromkeys(("blows", "blows/30cm", "blows/ft", "darbe", "darbe/30cm", "adet"), 1.0),
    "mass": {"t": 1.0, "ton": 1.0, "kg": 1000.0},
    "force": {"kn": 1.0, "mn": 0.001},
    "stiffness": {"kn/m": 1.0, "kn_m": 1.0, "kn/mm": 0.001},
    "years": dict.fromkeys(("yr", "years", "yil", "yıl"), 1.0),
}
_LONGEST = 30


@lru_cache(maxsize=4096)
def sizes(unit: str) -> dict[str, float]:
    """Return how many of a unit make its dimension's first, by dimension. `ms` has two; most words none."""
    from ivme.units import is_acceleration, one_g_in  # Brings in NumPy.

    if len(unit) > _LONGEST:
        return {}
    if is_acceleration(unit):
        return {"acceleration": one_g_in(unit)}
    spelt = "".join(unit.replace("İ", "i").casefold().split()).replace("^", "").replace("−", "-")
    for words, symbol in _SPELT.items():
        spelt = re.sub(words, symbol, spelt)
    spelt = spelt.removesuffix(".")
    return {dimension: units[spelt] for dimension, units in _SIZES.items() if spelt in units}


def divisor(unit: str, own: str) -> float | None:
    """Return how many of `unit` make one of `own`, or None if they measure different things."""
    for dimension, size in sizes(own).items():
        if dimension in sizes(unit):
            return sizes(unit)[dimension] / size
    return None
