"""Directions that the lines above plain columns state: `Orientation : UP`, `Bileşenler: K-G, D-B, Düşey`."""

import re
from collections.abc import Iterator, Sequence

from ivme.records.naming.labels import direction_of

_I = re.IGNORECASE
_KEY = re.compile(
    r"(?<![a-z])(?:(?P<numbered>chan(?:nel)?s?|kanal(?:i|lar|lari)?|canal(?:es)?|stream|columns?|sutun(?:lar)?"
    r"|kolon(?:lar)?|ax[ie]s|eksen(?:i|ler)?|(?:data ?)?sequence)"
    r"|(?:comp(?:onent)?|cmp|sensor|channel)[ _]?az(?:imuth)?|comp(?:onent(?:es|e|i|s)?)?|komponenten?"
    r"|composantes?|richtung(?:en)?"
    r"|bilesen(?:i|ler|leri)?|dir(?:ections?|eccion|ezione)?|orient[a-z]+|yon(?:u|ler|leri)?|dogrultu(?:su|lar)?)"
    r"(?:[ _](?:order|names?|code|sirasi|adi))?(?![a-z])\.?(?: ?\([a-z ]+\)(?= ?[:=]))?[\s_:=;,\"]+",
    _I,
)
_OF_SOMETHING_ELSE = re.compile(r"(?:rupture|fault|fay|slip|strike|kirilma|yirtilma|positive|pozitif) $", _I)
_BEFORE_NOUN = re.compile(
    r"(?<![\w-])([a-z][a-z-]+) (?:(?:ground|yer) )?(?:comp(?:onent)?|bilesen|dogrultu|yon|accel|ivme)", _I
)
_DIP = re.compile(
    r"(?:comp(?:onent)?|sensor|channel)[ _]dip\W+90\b|^\W*dip\W+-90\b|orientation\W+[\d.]+[ ,;/]+-90\b"
    r"|^\W*inclination[\W\d]+(?:up|down|vertical)\W*$",
    _I,
)
_UPRIGHT = r"(?:vert(?:icale?|ikal)?|dusey|dikey|u-?d|up|down)"
# A label's gloss, `Y (vertical)` or `3: Up`, that ends the value. `positive up` would be a sign's rule.
_GLOSS = re.compile(
    rf"[\w.]{{1,5}}(?: deg\w*)?(?:[ ,:=(\[]|(?<= )-)+(?P<word>{_UPRIGHT})[)\]]?(?:$|[,;])", _I
)
_ALONE = re.compile(rf"\W*(?P<word>{_UPRIGHT})\W*", _I)
_NOT_GIVEN = re.compile(r"n[/.] ?[ad]\b", _I)
_WORD = re.compile(r"[^\s,;/|\"()\[\]]+")
_TIME = re.compile(r"t|time|zaman|sure|tiempo", _I)
_MOST_WORDS = 3


def stated_direction(lines: Sequence[str]) -> str:
    """Return the label of a lone column's direction, or nothing. The lines have no Turkish letters.

    A vertical outranks the rest, since headers give a vertical an azimuth of 0 too.
    """
    labels = [label for line in lines for label in _labels(line)]
    verticals = [label for label in labels if (direction := direction_of(label)) and direction.vertical]
    return next(iter(verticals or labels), "")


def listed_directions(lines: Sequence[str]) -> tuple[str, ...]:
    """Return the directions of several columns, in their order, from the last line that lists them."""
    lists = [_listed(line[key.end() :]) for line in lines for key in _KEY.finditer(line)]
    return next(filter(None, reversed(lists)), ())


def _listed(text: str) -> tuple[str, ...]:
    words = _WORD.findall(re.sub(r"\([^()]*\)|\[[^\[\]]*\]|\b(?:and|ve)\b|\b\d ?[=:] ?", " ", text))
    words = words[1:] if words and _TIME.fullmatch(words[0]) and words[0] != "T" else words
    words = [word.rstrip(".") for word in words]
    numbered = any(len(word) == 1 and word in "123456789" for word in words)
    return tuple(words) if len(set(words)) > 1 and all(map(direction_of, words)) and not numbered else ()


def _labels(line: str) -> Iterator[str]:
    keyed = False
    for key in _KEY.finditer(line):
        value = line[key.end() :]
        if _OF_SOMETHING_ELSE.search(line, 0, key.start()) or _NOT_GIVEN.match(value):
            continue
        if len(listed := _listed(value)) > 2 and not direction_of(" ".join(listed)):
            return
        if gloss := _GLOSS.match(value.rstrip()):
            yield gloss["word"]
        words = _WORD.findall(re.split(r"[,;] |[(\[]", value)[0] or value)[:_MOST_WORDS]
        for count in range(len(words), 0, -1):
            label = " ".join(words[:count]).rstrip(".")
            # `Channel 10` and `Component 2` count, and do not point.
            counting = label.isdecimal() and (key["numbered"] or label in "123456789")
            run_together = count > 1 and all(map(str.isdecimal, words[:count]))
            if direction_of(label) and not counting and not run_together:
                keyed = True
                yield label
                break
    if _DIP.search(line):
        yield "UP"
    if alone := _ALONE.fullmatch(line):
        yield alone["word"]
    named = [word for word in _BEFORE_NOUN.findall(line) if direction_of(word)]
    # A line that sets one component beside another, or gives a peak, does not say which the file holds.
    if (
        not keyed
        and len(named) == 1
        and not re.search(r"horizontal|yatay|peak|\bmax|\bpga|\bno\b|without", line, _I)
    ):
        yield named[0]
