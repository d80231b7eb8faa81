"""One meaning for a table's spectrum, from its heading, the lines around it and the job's keys."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from ivme.errors import InputError
from ivme.targets.meaning import LEVELS, level_at
from ivme.targets.spectrum_heading import Fact, Said, read_title
from ivme.targets.target import Target
from ivme.targets.tbdy_2018 import RETURN_PERIOD_YR
from ivme.text.columns import quoted
from ivme_messages import Message, msg, term, verbatim

KEYS = {"reduced": "reduced", "direction": "direction", "damping": "table_damping", "level": "level"}
"""The job's key for each thing that it can say."""

_USUAL: dict[str, tuple[Fact, ...]] = {
    "reduced": (False,),
    "direction": ("horizontal", "not vertical"),
    "damping": (0.05,),
}
_ALIKE = [{"not vertical", each} for each in ("horizontal", "maximum", "srss")]
_ALIKE += [{"mce", "DD-1"}, {"design", "DD-2"}]
_VAGUE = ("not vertical", "mce", "design")


def meaning(
    heading: Said, others: Sequence[Said], titles: Sequence[Said], given: Mapping[str, Fact | None]
) -> dict[str, Fact]:
    """Return what is known of a spectrum. `others` are the headings of the table's other spectra.

    Where the table disagrees with itself, a key must choose. A key that the table contradicts is refused.
    The keys `reduced` and `level` are left for `stated` to add, where the table is silent on them.
    """
    heading, others, titles = _with_level(heading), [*map(_with_level, others)], [*map(_with_level, titles)]
    known = {}
    for aspect in (*KEYS, "return_period_yr", "r", "factor"):
        stated, key = _stated(aspect, heading, others, titles), given.get(aspect)
        if key is not None:
            if stated and not any(_agree(key, fact) for fact in stated):
                fact, text = next(iter(stated.items()))
                raise InputError(_contradiction(aspect, key, fact, text))
            if stated or aspect in ("direction", "damping"):
                known[aspect] = key
        elif len(stated) == 1:
            known[aspect] = next(iter(stated))
        elif stated and aspect in KEYS:
            (one, first), (other, second) = list(stated.items())[:2]
            raise InputError(
                msg(
                    "{first!r} says {one}, and {second!r} says {other}; set `{key}` to what this spectrum is",
                    first=first[:80],
                    one=_described(aspect, one),
                    second=second[:80],
                    other=_described(aspect, other),
                    key=KEYS[aspect],
                )
            )
    if known.get("direction") == "not vertical":
        known["direction"] = "horizontal"
    if not known.get("reduced"):
        known.pop("r", None)
    if (level := known.get("level")) in RETURN_PERIOD_YR:
        known["return_period_yr"] = RETURN_PERIOD_YR[str(level)]
    elif level not in LEVELS:
        known.pop("level", None)
    for title in titles if "damping" not in known else ():
        if "damping" in title.meanings and not any("damping" in each.facts for each in titles):
            raise InputError(
                msg(
                    "{text!r} speaks of damping, and Ivme finds no value in it; set `table_damping`",
                    text=title.text[:80],
                )
            )
    return known


def _contradiction(aspect: str, given: Fact, stated: Fact, text: str) -> Message:
    values = {"given": _described(aspect, given), "stated": _described(aspect, stated), "text": text[:80]}
    if aspect == "damping":
        return msg(
            "the spectrum is given as both {given} and {stated} damping, by `{key}` and by {text!r}; leave "
            "the key out, or correct the table",
            key=KEYS[aspect],
            **values,
        )
    return msg(
        "the spectrum is given as both {given} and {stated}, by `{key}` and by {text!r}; leave the key out, "
        "or correct the table",
        key=KEYS[aspect],
        **values,
    )


def ask_about(heading: Said, given: Mapping[str, Fact | None]) -> None:
    """Refuse a heading with unknown words, unless the job says all that they could mean."""
    if heading.unknown and any(given.get(aspect) is None for aspect in _USUAL):
        raise InputError(
            msg(
                "Ivme does not understand {unknown} in the heading {text!r}; say what the spectrum is with "
                "`reduced`, `direction` and `table_damping`, as in `reduced: false, direction: horizontal, "
                "table_damping: 0.05`, or take those words out",
                unknown=quoted(heading.unknown),
                text=heading.text[:120],
            )
        )


def deciding(heading: Said, titles: Sequence[Said], known: Mapping[str, Fact]) -> list[str]:
    """Return the lines that alone make the spectrum reduced, not horizontal or otherwise damped."""
    unusual = [
        (aspect, known[aspect])
        for aspect, usual in _USUAL.items()
        if known.get(aspect, usual[0]) not in (*usual, *heading.facts.get(aspect, ()))
    ]
    return [each.text for each in titles if any(fact in each.facts.get(name, ()) for name, fact in unusual)]


def name_notes(name: str, target: Target) -> list[Message]:
    """A file's name is too loose to decide anything, but one that says otherwise hints at the wrong file."""
    said = _with_level(read_title(PurePosixPath(name).stem.replace("_", " "))).facts
    taken = {"reduced": target.reduced, "direction": target.direction, "damping": target.damping}
    differs = any(
        fact is not None and said.get(aspect) and not any(_agree(fact, each) for each in said[aspect])
        for aspect, fact in (*taken.items(), ("level", target.parameters.get("level")))
    )
    note = msg(
        "the name of {name} suggests another level, direction, damping or reduction than its spectrum is "
        "taken for; check that it is the right file",
        name=name,
    )
    return [note] * differs


def _with_level(said: Said) -> Said:
    """A return period is a level, whether or not a code names it."""
    periods_yr = map(float, said.facts.get("return_period_yr", ()))
    levels = {level_at(years) or msg("{years:g} years", years=years) for years in periods_yr}
    return replace(said, facts={**said.facts, "level": {*said.facts.get("level", ()), *levels}})


def _stated(aspect: str, heading: Said, others: Sequence[Said], titles: Sequence[Said]) -> dict[Fact, str]:
    """Return each thing that the table says of its spectrum, with the words that say it."""
    own = dict.fromkeys(
        sorted(heading.facts.get(aspect, ()), key=str), heading.sources.get(aspect, heading.text)
    )
    claimed = {fact for other in others for fact in other.facts.get(aspect, ())} - own.keys()
    around = {
        fact: title.text
        for title in titles
        for fact in sorted(title.facts.get(aspect, ()), key=str)
        if fact not in claimed
    }
    if aspect == "direction" and not own and "sae" in heading.meanings and "not vertical" in around:
        around.pop("vertical", None)
    if any(_agree(fact, other) for fact in own for other in around):
        around = {}
    elif own:  # A title is often left as it was when a column is changed to something unusual.
        around = {fact: text for fact, text in around.items() if fact not in _USUAL.get(aspect, ())}
    stated = own | around
    return {
        fact: text
        for fact, text in stated.items()
        if fact not in _VAGUE or not any({fact, other} in _ALIKE for other in stated)
    }


def _agree(one: Fact, other: Fact) -> bool:
    return one == other or {one, other} in _ALIKE


def _described(aspect: str, fact: Fact) -> Message:
    if aspect == "reduced":
        return term("reduced" if fact else "elastic")
    if aspect == "direction":
        return term(str(fact).replace("not vertical", "horizontal"))
    return verbatim(fact)
