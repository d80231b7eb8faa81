"""What the text above plain columns says of each column."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.grid import COMMENT_MARKS
from ivme.records.formats.statements import COUNTS, SECONDS, is_statement
from ivme.records.naming.labels import direction_of
from ivme.text.table import name_key
from ivme.units import is_acceleration, other_quantity
from ivme_messages import msg


class Kind(Enum):
    TIME = "time"
    COUNTER = "a row number"
    ACCELERATION = "acceleration"
    VELOCITY = "velocity"
    DISPLACEMENT = "displacement"
    SPECTRUM = "a spectrum"
    OTHER = "another quantity"


@dataclass(frozen=True)
class Caption:
    """What a column's heading says. Any of it may be unknown."""

    kind: Kind | None = None
    unit: str | None = None
    label: str = ""
    """A direction, or else the column's own name."""

    @property
    def evident_kind(self) -> Kind | None:
        """The kind, taking a column that is named only by a direction as acceleration."""
        return self.kind or (Kind.ACCELERATION if direction_of(self.label) else None)


_KINDS = {
    Kind.TIME: r"t|times?|zaman|sure|saniye|tiempo|tempo|temps|zeit|s|sn|secs?|seconds?",
    Kind.COUNTER: r"no|nr|index|idx|step|sample|point|row|sira|adim",
    Kind.SPECTRUM: r"periods?|periyot|periyod|freq(?:uency)?|frekans|p?s[avd]e?|spectr\w+|spektr\w+",
    Kind.VELOCITY: r"vel|veloc\w*|hiz",
    Kind.DISPLACEMENT: r"dis|disp|displ\w*|desp\w*|yerdegistirme|degistirme|deplasman",
    Kind.OTHER: r"arias|husid|energy|enerji|force|kuvvet|shear|moment|drift|rsn|mw|vs30|pg[avd]",
    Kind.ACCELERATION: r"a|ag|acc|accn|acce?l|acc?el\w*|ivme(?:si)?",
}
_MOTION = (Kind.TIME, Kind.ACCELERATION, Kind.VELOCITY, Kind.DISPLACEMENT)
_KIND_WORDS = {kind: re.compile(rf"(?:{words})\d?") for kind, words in _KINDS.items()}
_AXIS = re.compile(r"(?:a|acc|accel|ivme)(x|y|z|ns|ew|ud|h1|h2)")
_BRACKET = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_ENDING = re.compile(r"(?:[\s_,:/]|\sin\s)+")
_CELL = re.compile(r"(?:[(\[][^)\]]*[)\]]|[^\s(\[])+(?:\s+[(\[][^)\]]*[)\]])*")


def headings(titles: Sequence[str], places: Sequence[int], delimiter: str) -> tuple[list[Caption], int]:
    """Return a caption for each column, and how many of the last titles they came from.

    The names may have a row of units under them, and a rule of dashes.
    """
    captions = [Caption()] * len(places)
    used = 0
    for back, title in enumerate(reversed(titles[-3:]), 1):
        if not any(map(str.isalnum, title)):
            continue
        cells = _cells(title, places, delimiter)
        if cells is None:
            break
        units = [cell.strip("()[] -") for cell in cells]
        if not used and any(units) and all(_is_unit(unit) for unit in units if unit):
            captions, used = [_of_unit(unit) for unit in units], back
            continue
        named = [caption(cell) for cell in cells]
        if len(named) == 1 and named[0].kind is Kind.TIME and not named[0].unit:
            break  # A title such as `Time history`.
        recognised = any(each.evident_kind for each in named)
        if recognised or (len(places) > 1 and delimiter != " " and delimiter in title.strip(facts.PADDING)):
            return [_joined(above, below) for above, below in zip(named, captions, strict=True)], back
        break
    return captions, used


def _cells(title: str, places: Sequence[int], delimiter: str) -> list[str] | None:
    line = title[:20_000].lstrip(COMMENT_MARKS + " ")
    if line.count('"') == 2 and line[0] == line[-1] == '"':
        line = line[1:-1]
    line = re.sub(r"(?i)^columns? ?: ?", "", line)
    stating = re.search("[:=]", _BRACKET.sub("", line)) or is_statement(line)
    # Over one column, `Scaled to 0.4 g` is a title, and its unit is that of its own figure.
    # So is `200 örnek/sn`, which is a rate.
    figured = re.search(r" \d*[.,]\d+ ?[a-zA-Z]|\d ?[^\W\d]{3,}/s[a-z]*$", _BRACKET.sub("", line))
    titling = len(line.split()) > 4 or figured
    if stating or (len(places) == 1 and titling):
        return None
    if len(places) == 1 and (named := sum(map(_is_quantity, re.split("[\t;,]", line)))) > 1:
        raise InputError(msg("the headings name {count} columns, but the numbers fill 1", count=named))
    for mark in dict.fromkeys(delimiter.strip(" ") + "\t;,"):
        try:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=mark), [])]
        except csv.Error:
            continue
        filled = [index for index, cell in enumerate(cells) if cell]
        if len(filled) == len(places):
            return [cells[index] for index in filled]
        nested = set(filled) < set(places) or set(filled) > set(places)
        if mark == delimiter and len(cells) > places[-1] and len(filled) > 1 and nested:
            return [cells[place] for place in places]
    for cells in (re.split(r"\s{2,}", line.strip()), _CELL.findall(line), line.split()):
        if len(cells) == len(places):
            # A title may happen to have as many words as there are columns.
            units = [_is_unit(cell.strip("()[]")) for cell in cells]
            kinds = [caption(cell).evident_kind for cell in cells]
            if all(units) or (not any(units) and (kinds[0] in (Kind.TIME, Kind.SPECTRUM) or all(kinds))):
                return cells
    return None


def _is_quantity(cell: str) -> bool:
    return len(cell.split()) <= 2 and not _is_unit(cell.strip()) and caption(cell).kind in _MOTION


def _is_unit(text: str) -> bool:
    return is_acceleration(text) or text.casefold() in SECONDS or other_quantity(text) is not None


def _of_unit(unit: str) -> Caption:
    if unit.casefold() in SECONDS:
        return Caption(Kind.TIME, unit)
    if quantity := other_quantity(unit):
        return Caption(Kind(quantity), unit)
    return Caption(Kind.ACCELERATION, unit) if unit else Caption()


def _joined(above: Caption, below: Caption) -> Caption:
    if above.unit or not below.unit:
        return above
    overruled = above.kind in (None, Kind.ACCELERATION) and below.kind is not Kind.TIME
    return replace(above, unit=below.unit, kind=below.kind if overruled else above.kind or below.kind)


def caption(cell: str) -> Caption:
    """Read a heading such as `Zaman (sn)`, `acc_cm_s2`, `E-W [gal]` or `Velocity`."""
    name, unit = _name_and_unit(cell.strip()[:200])
    words = re.findall(r"(?:[^\W_]|(?<=\b[^\W\d_])-(?=[^\W\d_]\b))+", name)
    keys = [name_key(word) for word in words]
    # A lone letter is a quantity (`t`, `a`) only where it is the whole name.
    telling = keys if len(keys) == 1 else [key for key in keys if len(key) > 1]
    kinds = [kind for kind, known in _KIND_WORDS.items() if any(map(known.fullmatch, telling))]
    axis = next(filter(None, map(_AXIS.fullmatch, keys)), None)
    if axis or keys[:1] == ["a"]:
        kinds.append(Kind.ACCELERATION)
    kind = next(iter(kinds), None)
    if kind in (Kind.TIME, Kind.COUNTER):  # As in `velocity time series`.
        kind = next((other for other in kinds if other not in (Kind.TIME, Kind.COUNTER)), kind)
    if unit and _is_unit(unit) and kind is not Kind.SPECTRUM and kind is not Kind.OTHER:
        by_unit = _of_unit(unit).kind
        if by_unit is Kind.TIME and kind is Kind.ACCELERATION:
            raise InputError(
                msg("the column {cell!r} names acceleration but has a unit of time", cell=cell[:40])
            )
        kind = by_unit
    elif unit and kind is None:
        kind = Kind.ACCELERATION
    if kind is Kind.TIME and not unit and (bracket := _BRACKET.search(cell)):
        unit = bracket[1].strip()

    rest = [
        w for w, key in zip(words, keys, strict=True) if not _KIND_WORDS[Kind.ACCELERATION].fullmatch(key)
    ]
    label = axis[1].upper() if axis else " ".join(rest)
    worded = [word for word in rest if not word.isdigit() and direction_of(word)]
    if not direction_of(label) and len(worded) == 1:
        label = worded[0]
    return Caption(kind, unit, label)


def _name_and_unit(cell: str) -> tuple[str, str | None]:
    for bracket in _BRACKET.finditer(cell):
        for inside in (bracket[1].strip(), *map(str.strip, reversed(bracket[1].split(",")))):
            inside = inside.removeprefix("in ")
            if _is_unit(inside) or COUNTS.fullmatch(inside):
                return cell.replace(bracket[0], bracket[0].replace(inside, " ")), inside
    for gap in _ENDING.finditer(cell):
        ending = cell[gap.end() :].removeprefix("in ")
        # `S` and `M` alone are more likely a direction or a name than a unit.
        if is_acceleration(ending) or (_is_unit(ending) and (len(ending) > 1 or ending.islower())):
            return cell[: gap.start()], ending
    return cell, None
