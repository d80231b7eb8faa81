"""What a layer is made of, from its description in English or Turkish, or its USCS symbol."""

import re

from ivme.targets.layers import Material
from ivme.text.headings import fold
from ivme_messages import msg

# These make a site ZF wherever they stand in a description.
_SPECIAL: dict[Material, str] = {
    "liquefiable": r"liquef\w+|sivilas\w+",
    "sensitive": r"sensitive|quick|hassas",
    "collapsible": r"collapsible|gocebil\w+",
    "peat": r"peaty?|turba\w*|torf|pt",
    "organic": r"organi[ck]s?|o[lh]",
}
_DENIAL = re.compile(
    r"\b(?:non|not|no|without|low)[- ]+\w+|\bsivilas(?:maz|mayan)\b"
    r"|\b\w+ (?:(?:riski|potansiyeli|tehlikesi|madde) )?"
    r"(?:yok(?:tur)?|degil(?:dir)?|olmayan|icermeyen|(?:beklen|bulun|gozlen|gorul)m(?:[ae]z|[iu]yor|[ae]m\w+))\b"
    r"|\b\w+ (?:(?:risk|potential) )?(?:(?:is|was) )?(?:not (?:expected|found|observed|likely)|unlikely)\b"
    r"|\b\w+-free\b|\b(?:liquefaction|sivilasma) (?:(?:riski?|potential|potansiyeli) )?"
    r"(?:is )?(?:low|dusuk\w*)\W*$"
    # That liquefaction was studied is no finding, unless the text goes on to give one.
    r"|\b(?:liquefaction|sivilasma) (?:(?:is|was|has been|not) )*"
    r"(?:assess|analy[sz]|check|evaluat|analiz|degerlendir|tahkik|hesa[bp]|kontrol)\w*"
    r"(?!.*(?:[<\d]|\b(?:show|indicat|found|fail|risk|gore|sonuc|goster|var|yuksek|high)))"
    r"|\b(?:hassas|quick) (?:olcum|test|triaxial)"
)
# Nouns only: `killi kum` and `clayey sand` are not clay.
_PLAIN: dict[Material, str] = {
    "clay": r"clays?|kil(?:i|ler)?|c[lih]",
    "soil": r"soil|(?:sand|gravel|silt)s?|fill|topsoil|alluvium|loess|zemin|kumu?|cakili?|dolgu(?:su)?|toprak"
    r"|aluvyon|moloz[u]?|m[lih]|[sg][wpmc]",
    "rock": r"(?:bed)?rock|\w+stone|granite?|ba[sz]alt|ande[sz]ite?|s(?:ch)?ist|marl|tuff?|shale|marble"
    r"|gneiss|greywacke|conglomerate|(?:ana)?kayac?|\w*tasi|marn|seyl|mermer|gnays|grovak|konglomera",
}
_WEATHERED = re.compile(r"weathered|decomposed|ayrismis|bozunmus|altere")
ADVICE = msg(
    "rock, soil, clay, peat, organic, liquefiable, sensitive or collapsible; in Turkish kaya, kum, çakıl, "
    "silt, dolgu, kil, turba, organik, sıvılaşabilir, hassas or göçebilir"
)


def _first(kinds: dict[Material, str], text: str) -> Material | None:
    return next((kind for kind, words in kinds.items() if re.search(rf"\b(?:{words})\b", text)), None)


def special_material(text: str) -> Material | None:
    """Return the material of class ZF that a text speaks of and does not deny."""
    return _first(_SPECIAL, _DENIAL.sub(" ", fold(text)))


def material_of(text: str) -> Material | None:
    """Return the material of `Siltli kil` or `dense clayey sand`. Of several, the weakest counts."""
    return special_material(text) or _first(
        _PLAIN, re.sub(r"\b(?:kil|kum|silt|cakil) tasi", "tasi", fold(text))
    )


def is_weathered(text: str) -> bool:
    """Return whether a rock is described as weathered, so that only its velocity can tell if it is rock."""
    return bool(_WEATHERED.search(fold(text)))
