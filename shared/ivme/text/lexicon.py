"""The words of headings, in English and Turkish, by what they mean.

A meaning's name is also a word for it. Words are written without case or accents, and a phrase without its
spaces. Plurals and Turkish endings are understood, and need no entry.
"""

import re
from functools import cache

_WORDS = {
    # What names a thing.
    "name": "ad adi isim ismi label etiket",
    "id": "identifier kimlik",
    "number": "no nr num numara",
    "code": "kod",
    "type": "tip tur cins kind style",
    "class": "sinif category",
    "sequence": "seq sira",
    "value": "deger ordinate ordinat",
    "unit": "birim",
    "description": "tanim tanimlama aciklama",
    "total": "toplam sum grandtotal geneltoplam",
    "mean": "average avg ave ort ortalama",
    "median": "medyan ortanca",
    "ratio": "oran",
    "error": "err unc uncertainty sigma std hata belirsizlik sapma",
    "measured": "olculen olculmus olcum meas",
    # Records and earthquakes.
    "record": "rec kayit kaydi recording groundmotion yerhareketi accelerogram",
    "file": "dosya",
    "component": "comp bilesen",
    "measure": "olcu",
    "event": "earthquake quake eq ev evt deprem olay",
    "origin": "olus olusum",
    "date": "tarih",
    "time": "zaman",
    "clock": "saat",
    "day": "gun",
    "year": "yr yil yillik yyyy sene",
    "region": "bolge",
    "country": "nation ulke",
    "station": "sta st stn istasyon",
    "network": "net sebeke ag agi",
    "site": "saha",
    "place": "location konum mevki yer point nokta",
    "building": "bina yapi block blok",
    "magnitude": "mag buyukluk magnitud manyitud",
    "local": "yerel lokal richter",
    "surface": "yuzey",
    "mechanism": "mech mekanizma sof",
    "fault": "faulting fay faya faylanma",
    "source": "kaynak",
    "rupture": "rup kirik kiriga kirilma yirtilma",
    "strike": "dogrultu",
    "dip": "dalim fayegimi egimacisi",
    "rake": "kaymaacisi",
    "strikeslip": "lateral lateralstrikeslip dogrultuatim yanalatim yanal yanaldogrultuatim",
    "reverse": "thrust ters bindirme",
    "oblique": "oblik verev",
    "angle": "aci",
    "hypocenter": "hypocentre hypocentral hypoctr hypo hyp focal odak icmerkez hiposantr",
    "epicenter": "epicentre epicentral epi dismerkez merkezussu merkezustu episantr",
    "distance": "dist uzaklik mesafe",
    "closest": "enyakin enkisa",
    "jb": "joynerboore",
    "lat": "latitude enlem",
    "lon": "long lng longitude boylam",
    "coordinate": "coord koordinat",
    "north": "kuzey",
    "south": "guney",
    "east": "dogu",
    "west": "bati",
    "decimal": "ondalik",
    "depth": "dep der derinlik",
    "width": "genislik",
    "duration": "sure",
    "significant": "anlamli etkin belirgin",
    "intensity": "siddet",
    "lowest": "low min minimum endusuk enkucuk",
    "longest": "enuzun",
    "usable": "useable kullanilabilir",
    "frequency": "freq frekans",
    "pulse": "puls atim",
    "step": "interval adim aralik",
    "sampling": "ornekleme",
    "scale": "scaling olcek olcekleme olceklendirme",
    "factor": "coefficient multiplier katsayi carpan faktor",
    "h1": "horizontal1 yatay1",
    "h2": "horizontal2 yatay2",
    "ew": "eastwest dogubati db",
    "ns": "northsouth kuzeyguney kg",
    "pga": "peakgroundacceleration enbuyukyerivmesi maksimumyerivmesi pikyerivmesi tepeyerivmesi",
    "pgv": "peakgroundvelocity enbuyukyerhizi maksimumyerhizi pikyerhizi tepeyerhizi",
    "pgd": "peakgrounddisplacement",
    "cav": "cumulativeabsolutevelocity",
    "d575": "ds575",
    "d595": "ds595",
    "rjb": "jbd",
    "rrup": "clstd rcd",
    "repi": "epid",
    "rhypo": "rhyp hypd",
    # The ground.
    "vs30": "v30",
    "shear": "kayma kesme makaslama",
    "wave": "dalga",
    "velocity": "vel speed hiz",
    "layer": "stratum tabaka katman",
    "thickness": "thick thk kal kalinlik",
    "top": "from upper start ust baslangic",
    "bottom": "to lower base end alt taban bitis",
    "soil": "ground zemin",
    "material": "malzeme",
    "lithology": "litoloji formation formasyon uscs",
    "blows": "blow blowcount darbe vurus",
    "count": "sayi",
    "corrected": "duzeltilmis",
    "n160": "n1.60",
    "cu": "su",
    "undrained": "drenajsiz",
    "strength": "dayanim mukavemet direnc",
    "cohesion": "kohezyon",
    "plasticity": "plastisite",
    "index": "indis indeks",
    "pi": "ip",
    "watercontent": "moisturecontent moisture suicerik sumuhteva sumuht wn",
    "watertable": "groundwater yeraltisu suseviye sutabla yass",
    "limit": "wl wp",
    "natural": "dogal tabii",
    "liquefaction": "liquefiable sivilasma sivilasabilir",
    "z1": "z1pt0 z1.0 z1p0 z10",
    "z2.5": "z2pt5 z2p5 z25",
    # Spectra.
    "period": "per periyot periyod peryot peryod tn",
    "vibration": "titresim",
    "spectrum": "spectra spectral spec spektrum spektral",
    "acceleration": "acc accn accel ivme",
    "displacement": "disp displ deplasman yerdegistirme otelenme sde psd",
    "sv": "psv",
    "sa": "spa",
    "pseudo": "sozde psodo",
    "response": "tepki davranis",
    "target": "hedef",
    "design": "tasarim dizayn",
    "damping": "damp damped sonum sonumleme ksi xi zeta ξ ζ β",
    "elastic": "el elastik unreduced nonreduced notreduced azaltilmamis azaltilmisdegil",
    "reduced": "reduction red azaltilmis azaltma indirgenmis inelastic inelastik nonelastic elastikolmayan",
    "horizontal": "horiz hor yatay",
    "vertical": "vert up ud updown dusey dikey",
    "direction": "dir yon",
    "maximum": "max maks maksimum enbuyuk",
    "geomean": "geometricmean geommean gm geometrikortalama",
    "srss": "bileske resultant karelertoplamininkarekoku",
    "rotd00": "rotd0",
    "level": "duzey seviye",
    "hazard": "tehlike",
    "return": "tekrarlanma tekerrur donus yinelenme",
}
# These take no endings: `Sarı` is not `SaR`.
_SYMBOLS = {
    *("rsn", "nga", "gmid", "mw", "ml", "ms", "mb", "md", "xm", "rx", "ztor", "arias", "npts", "dt"),
    *("vs", "swv", "ia", "mcer", "vp", "n60", "spt", "ss", "s1", "dd1", "dd2", "dd3", "dd4", "ec8", "wgs84"),
    *("psa", "sae", "saed", "sar", "sam", "sve", "svd", "sd", "uhs", "cms"),
    *("rotd", "rotd50", "rotd100", "gmroti50", "normal", "moment", "custom"),
}
_ENDING = re.compile(r"(?:l[ae]r)?(?:s?[iu])?(?:n?[iu]n|n?d[ae])?|l[iu]|e?s")
_HARDENED = {"g": "k", "d": "t", "b": "p"}
_SHORTEST_STEM, _LONGEST_ENDING = 3, 7


@cache
def _meanings() -> dict[str, str]:
    return {word: meaning for meaning, words in _WORDS.items() for word in (meaning, *words.split())}


def meaning_of(word: str, longest_ending: int = _LONGEST_ENDING) -> str | None:
    """Return what a word means: `kalinligi` is `thickness`."""
    if word in _SYMBOLS:
        return word
    meanings = _meanings()
    if word in meanings:
        return meanings[word]
    shortest = max(_SHORTEST_STEM, len(word) - min(longest_ending, _LONGEST_ENDING))
    for end in range(len(word) - 1, shortest - 1, -1):
        if _ENDING.fullmatch(word, end):
            stem = word[:end]
            if found := meanings.get(stem) or meanings.get(stem[:-1] + _HARDENED.get(stem[-1], "?")):
                return found
    return None
