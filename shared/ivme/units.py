"""Standard gravity, units of acceleration as people spell them, and the array type of the science."""

import re
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ivme.errors import InputError
from ivme_messages import joined, msg, term

FloatArray = NDArray[np.float64]

G_M_S2 = 9.80665
G_CM_S2 = 980.665

_ONE_G = {
    **dict.fromkeys(("g", "g's", "gs"), 1.0),
    **dict.fromkeys(("%g", "g%", "%ofg", "percentg"), 100.0),
    **dict.fromkeys(("mg", "milli-g", "millig"), 1000.0),
    **dict.fromkeys(("gal", "gals", "cm/s2"), G_CM_S2),
    "mgal": G_CM_S2 * 1000,
    **dict.fromkeys(("ug", "μg"), 1e6),
    "m/s2": G_M_S2,
    "mm/s2": G_M_S2 * 1000,
    **dict.fromkeys(("um/s2", "μm/s2"), G_M_S2 * 1e6),
    "nm/s2": G_M_S2 * 1e9,
    **dict.fromkeys(("in/s2", "inch/s2"), G_M_S2 / 0.0254),
    "ft/s2": G_M_S2 / 0.3048,
}
_SECOND = r"s(?:ec(?:onds?)?|an(?:iye)?|n)?"
_WORDS = {
    re.compile(word): symbol
    for word, symbol in {
        "^(?:centi|santi)(?=met)": "c",
        "^mill?i(?=met)": "m",
        "met(?:er|re)s?": "m",
        "^f(?:ee|oo)t": "ft",
        "^inches": "in",
        "per(?=s)": "/",
        rf"sq(?:uare)?\.?{_SECOND}$": "s2",
        "(?:squared|kare)$": "2",
        "â(?=[2²])": "",  # UTF-8's superscript, read as a code page.
    }.items()
}
_PER_SECOND_SQUARED = re.compile(
    rf"(?:[/_p]{_SECOND}(?:/{_SECOND}|(?:\^|\*\*)?[2²])|[.·*]?{_SECOND}(?:(?:\^|\*\*)?[-−]2|⁻²))$"
)
_OTHER_QUANTITY = re.compile(rf"(?:[cmn]?m|in|inch|ft)(?P<per_second>[/_p]{_SECOND})?")


@lru_cache(maxsize=1024)
def _spelling(unit: str) -> str:
    unit = "".join(unit.replace("İ", "i").casefold().split()).removesuffix(".")
    for word, symbol in _WORDS.items():
        unit = word.sub(symbol, unit)
    return _PER_SECOND_SQUARED.sub("/s2", unit)


def is_acceleration(unit: str) -> bool:
    """Return whether `one_g_in` knows the unit."""
    return _spelling(unit) in _ONE_G


def other_quantity(unit: str) -> str | None:
    """Return `velocity` or `displacement`, if the unit measures one of them."""
    found = _OTHER_QUANTITY.fullmatch(_spelling(unit))
    return found and ("velocity" if found["per_second"] else "displacement")


def one_g_in(unit: str) -> float:
    """Return standard gravity in a unit of acceleration, however it is spelt (`CM/SEC/SEC`, `m/s^2`)."""
    if not is_acceleration(unit):
        other = other_quantity(unit)
        unknown = msg(
            "{unit!r} is not a known unit of acceleration (g, mg, %g, gal, m/s2, cm/s2, mm/s2, nm/s2, in/s2, "
            "ft/s2)",
            unit=unit[:40],
        )
        hint = msg("it is one of {quantity}", quantity=term(other)) if other else None
        raise InputError(joined("; ", [unknown, hint]))
    return _ONE_G[_spelling(unit)]
