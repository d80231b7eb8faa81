"""What a file's name says: PEER's record number, the recording and the component."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ivme.records.naming.labels import direction_of, plain_letters
from ivme_messages import Message, msg

SEPARATORS = "-_. "

_RSN = re.compile(r"(?<![a-z])(?:rsn|nga_no)[ _-]?(\d{1,9})(?!\d)", re.IGNORECASE | re.ASCII)
_EXTENSION = re.compile(r"(?:\.[avd]t2(?:\.[a-z]{3})?|\.[a-z]{3,5}|\.v2)?(?:\.gz)?$", re.IGNORECASE)
# What can only be a direction, wherever it stands: as a word, or as capitals after small letters.
_UNMISTAKABLE = re.compile(
    r"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))(?i:"
    r"north[-_. ]?south|south[-_. ]?north|east[-_. ]?west|west[-_. ]?east|up[-_. ]?down|down[-_. ]?up"
    r"|kuzey[-_. ]?guney|guney[-_. ]?kuzey|dogu[-_. ]?bati|bati[-_. ]?dogu|yukari[-_. ]?asagi"
    r"|(?:ns|ew|ud)[12](?!\d)|u[-_. ]?d|n[-_. ]?s|e[-_. ]?w|k[-_. ]?g|d[-_. ]?b|s-n|w-e|d-u"
    r"|up|down|dwn|vrt|vert(?:icale?|ikal)?|dusey|dikey|longitudinal|transverse|boyuna|enine"
    r"|h[12](?!\d)|(?:hor|horizontal|yatay)[-_ ]?[12](?!\d)|[ns]\d\d[ew]"
    r"|(?<![\d.,])\d{1,3}(?:\.\d+)? ?(?:deg|derece|°)|az(?:imuth?)?[-_ ]?\d{1,3}(?!\d)"
    r")(?:(?![A-Za-z])|(?<=[a-z])(?=[A-Z])|(?=[A-Z][a-z]))"
)
# SEED's channel code, which ESM and data centres put in the middle of a name. A location code may follow.
_CHANNEL = re.compile(
    r"(?<![A-Za-z])(?:[HBE][NLGH][NEZ12]|[hb][nlgh][nez12]|[SCD][NH]Z)"
    r"(?=(?:\d\d)?(?![A-Za-z\d]))"
)
_LAST_WORD = re.compile(r"(?<=[-_. (\[])[^-_. ()\[\]]+(?=[)\]]?$)")
# With no separator before it, only a label that is unlikely to be the end of a word or of a station's code.
_JOINED = re.compile(
    r"(?:[NS]\d\d[EW]|DWN|UP|UD|H[HNL][NEZ]|(?<=\d)(?:[ENSWVZU]|DN|ZU)|(?<=[A-Za-z])(?:000|090|180|270|360))$"
)
_JOINED_BY_PEER = re.compile(
    r"(?:[NS]\d\d[EW]|\d{3}|DWN|UP|(?<=[-\d])(?:EW|NS)|UD|H[HNL][NEZ]|XTE|YLN|(?<=\d)(?:[ENSWVZ]|DN|ZU))$"
)
_CARDINAL = ("000", "090", "180", "270", "360")
_NO_AZIMUTH_AFTER = re.compile(
    r"(?:(?<![a-z])(?:dt|(?<=.)x|sf|scaled?|factor|carpan|olcek|no|nr|sta|station|istasyon|loc|run|ch|chan|channel"
    r"|kanal|rec|record|kayit|gm|eq|sim|fs|sps)[-_ =]?|(?<![a-z\d])\d{1,2}[.,])$",
    re.IGNORECASE,
)
# Words that users put after the component.
_SUFFIX = re.compile(
    r"(?:[-_. ](?:acc(?:el(?:eration)?)?|ivme(?:si)?|(?:un)?scaled|matched|(?:un)?cor(?:rected)?|filtered"
    r"|olcekli|raw|ham|g|gal|comp(?:onent)?|bileseni?|dir(?:ection)?|yonu?|txt|\([1-9]\)"
    r"|(?:- )?(?:copy|kopya)))+$",
    re.IGNORECASE,
)
_OTHER_WORD = re.compile(
    r"(?<![^-_. ])(?:(?P<velocity>vel(?:ocity)?|h[ıi]z)"
    r"|(?P<displacement>dis(?:pl?|placement)?|dsp|deplasman))(?![^-_. ])",
    re.IGNORECASE,
)
_OTHER_QUANTITIES = {".vt2": "velocity", ".dt2": "displacement"}


@dataclass(frozen=True)
class FileName:
    """`a/RSN6_ELC180.AT2` has the folder `a`, the stem `RSN6_ELC180` and the extension `.at2`."""

    folder: str
    stem: str
    extension: str
    rsn: int | None
    recording: str
    """The stem without its component: `RSN6_ELC`."""
    component: str
    """The direction that the stem states beyond doubt, `180`, or nothing."""

    @property
    def other_quantity(self) -> str | None:
        """`velocity` or `displacement`, if the extension is PEER's for it."""
        return _OTHER_QUANTITIES.get(self.extension[:4])

    @property
    def hinted_quantity(self) -> str | None:
        """`velocity` or `displacement`, if a word of the name suggests it: `Duzce_NS.vel`."""
        found = _OTHER_WORD.search(self.stem + self.extension)
        return found and found.lastgroup

    def conflict_with(self, label: str) -> tuple[Message, ...]:
        """Return a warning if only one of the name and the header's label is vertical."""
        stated, named = direction_of(label), direction_of(self.component)
        if stated and named and stated.vertical != named.vertical:
            return (
                msg(
                    "the header's component is {label} but the name says {component}; the header is used",
                    label=label,
                    component=self.component,
                ),
            )
        return ()


@lru_cache(maxsize=4096)
def parse_file_name(file: str) -> FileName:
    """Take a name apart. Either slash separates folders."""
    folder, _, base = file.replace("\\", "/").rpartition("/")
    base = unicodedata.normalize("NFC", base)
    stem = _EXTENSION.sub("", base, count=1) or base
    extension = base[len(stem) :].lower().removesuffix(".gz")
    if extension != ".v2" and direction_of(extension[1:]):  # `Bolu.east`, `Bolu.dwn`
        stem, extension = base[: len(stem) + len(extension)], ""
    stem = stem.rstrip(". ") or stem
    rsn = _RSN.search(stem)
    recording, component = stem, ""
    if direction_of(stem) and (stem in _CARDINAL or not stem[0].isdigit()):
        recording, component = "", stem
    elif found := _component(
        plain_letters(stem), rsn.end() if rsn else 0, peer=bool(rsn) or "t2" in extension
    ):
        recording, component = without(stem, *found.span()), stem[found.start() : found.end()]
    return FileName(folder, stem, extension, int(rsn[1]) if rsn else None, recording, component)


def without(stem: str, start: int, end: int) -> str:
    """Return a stem less one of its parts, and less the separator or the brackets that set it off."""
    before, after = stem[:start], stem[end:]
    if before[-1:] + after[:1] in ("()", "[]"):
        before, after = before[:-1], after[1:]
    if before and before[-1] in SEPARATORS and after[:1].isalnum():
        return before + after
    return (before[:-1] if after and before[-1:] in tuple(SEPARATORS) else before.rstrip(SEPARATORS)) + (
        after if before else after.lstrip(SEPARATORS)
    )


def _component(stem: str, start: int, *, peer: bool) -> re.Match[str] | None:
    """Find the direction. Of a vertical and a horizontal word, only a vertical that comes last counts."""
    end = suffix.start() if (suffix := _SUFFIX.search(stem, max(0, len(stem) - 60))) else len(stem)
    words = [found for found in _UNMISTAKABLE.finditer(stem) if direction_of(found[0])]
    channels = list(_CHANNEL.finditer(stem))
    last = _last_word(stem, start, end, peer=peer)
    if last and words and words[-1].start() <= last.start() < words[-1].end():
        last = words[-1]  # `U-D`, not `D`
    if (
        last
        and last[0].isdigit()
        and (channels or (words and not (peer and stem[last.start() - 1].isalnum())))
    ):
        last = None  # a location code, a station or a serial number
    if last and last[0] in ("v1", "V1") and (channels or words):
        last = None  # a version
    said = [*words, *channels, *filter(None, [last])]
    if len({_is_vertical(found[0]) for found in said}) > 1:
        final = max(said, key=lambda found: found.end())
        return final if _is_vertical(final[0]) else None
    return (channels or said)[-1] if said else None


def _last_word(stem: str, start: int, end: int, *, peer: bool) -> re.Match[str] | None:
    """Any direction may end a name. A bare number must be in PEER's style, or a compass point."""
    for pattern in (_LAST_WORD, _JOINED_BY_PEER if peer else _JOINED):
        found = pattern.search(stem, start, end)
        if not (found and direction_of(found[0])):
            continue
        if not found[0].isdigit() or (
            start > 0 and pattern is _JOINED_BY_PEER and stem[found.start() - 1].isalnum()
        ):
            return found
        in_its_place = found[0] in _CARDINAL or (
            pattern is _JOINED_BY_PEER and stem[found.start() - 1].isalpha()
        )
        return found if in_its_place and not _NO_AZIMUTH_AFTER.search(stem, 0, found.start()) else None
    return None


def _is_vertical(label: str) -> bool:
    direction = direction_of(label)
    return bool(direction and direction.vertical)


def natural_key(name: str) -> tuple[list[str | tuple[int, str]], str]:
    """Return a sort key that puts `RSN9` before `RSN10`."""
    parts: list[str | tuple[int, str]] = []
    for index, part in enumerate(re.split(r"([0-9]+)", name.casefold())):
        digits = part.lstrip("0")
        parts.append((len(digits), digits) if index % 2 else part)
    return parts, name
