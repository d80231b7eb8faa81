"""Styles of faulting, in one vocabulary: PEER's five classes."""

from ivme.text.headings import meanings
from ivme.text.table import name_key

MECHANISMS = ("strike slip", "normal", "reverse", "reverse oblique", "normal oblique")
"""In the order of PEER's codes, 0 to 4."""

_CODES = {
    code: name
    for name, codes in zip(MECHANISMS, ("ss", "n nf nm", "r rv tf", "ro ts", "no ns"), strict=True)
    for code in codes.split()
} | dict.fromkeys(("u", "unknown", "undefined", "unspecified", "bilinmiyor"), "")
_BY_MEANINGS = {meanings(name): name for name in MECHANISMS}
_BESIDE = meanings("fault dextral sinistral left right sol sağ yönlü")


def mechanism_named(text: str) -> str | None:
    """Return the class for `Strike-Slip`, `TF` or `Ters fay`; `""` for a word for unknown; else None."""
    return _CODES.get(name_key(text), _BY_MEANINGS.get(meanings(text) - _BESIDE))


def mechanism_of_rake(rake_deg: float) -> str:
    """Return the class by the slip's angle from the horizontal: under 30°, 30° to 60°, or steeper."""
    rake_deg = (rake_deg + 180) % 360 - 180
    plunge_deg = min(abs(rake_deg), 180 - abs(rake_deg))
    if plunge_deg < 30:
        return "strike slip"
    return ("reverse" if rake_deg > 0 else "normal") + (" oblique" if plunge_deg < 60 else "")
