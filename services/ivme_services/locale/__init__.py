"""The one catalogue: Ivme's messages and phrases in Turkish, and numbers as each language writes them."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Literal, get_args

from ivme_jobs.language import Language as Language
from ivme_messages import LIST, Message

LANGUAGES: tuple[Language, ...] = get_args(Language)
Piece = tuple[Literal["words", "value", "english"], str]
"""A stretch of a message: the catalogue's words, a value to keep as it is, or untranslated English."""

Key = tuple[str | None, str]
"""A gettext context, and an id."""
Entry = str | Mapping[str, str]
"""A text of a TOML file: its English, or `{ text = "Level", context = "of a building" }` if that English has
another translation elsewhere."""

TERM = "term"
"""The context of stored words such as `horizontal`."""

_FOLDERS = [Path(__file__).parent]
SUBSCRIPT = re.compile(r"~([^~ ]+)~")
_FORMATTER = Formatter()
_log = logging.getLogger(__name__)


def add_folder(folder: Path) -> None:
    """Take in the `tr.po` of a kind from another package. It cannot reword what Ivme says."""
    if folder not in _FOLDERS:
        _FOLDERS.append(folder)
        catalogue.cache_clear()


@cache
def catalogue(language: Language) -> dict[Key, str]:
    """Return the translations. English has none, and reads no file."""
    if language == "en":
        return {}
    own, *others = _FOLDERS
    theirs = {key: text for folder in others for key, text in _sound_part(folder, language).items()}
    return theirs | read_folder(own, language)


def _sound_part(folder: Path, language: Language) -> dict[Key, str]:
    """A fault in another package's file leaves only its own words in English."""
    try:
        found = read_folder(folder, language)
    except (OSError, ValueError, LookupError) as error:
        _log.warning("%s.po in %s is left out; it must be a UTF-8 gettext file: %s", language, folder, error)
        return {}
    for key in [key for key, text in found.items() if placeholders(text) != placeholders(key[1])]:
        _log.warning("%s.po in %s: give %r the placeholders of its English", language, folder, found.pop(key))
    return found


def placeholders(text: str) -> set[str] | None:
    """Return their names, or None if the braces do not pair."""
    try:
        return {name for _, name, _, _ in _FORMATTER.parse(text) if name is not None}
    except ValueError:
        return None


def read_folder(folder: Path, language: Language) -> dict[Key, str]:
    """Return what the folder's `tr.po` translates, if it has one."""
    from babel.messages.pofile import read_po

    path = folder / f"{language}.po"
    entries = read_po(path.read_text("utf-8-sig").split("\n")) if path.is_file() else ()
    return {(e.context, str(e.id)): str(e.string) for e in entries if e.id and e.string and not e.fuzzy}


def translated(id: str, language: Language, context: str | None = None) -> str:
    """Return an id's wording, with its placeholders. One that the catalogue lacks stays as it is."""
    return catalogue(language).get((context, id), id)


def key_of(entry: Entry) -> Key:
    return (None, entry) if isinstance(entry, str) else (entry["context"], entry["text"])


def wording(entry: Entry, language: Language) -> str:
    """Return an entry as `translated` does."""
    context, id = key_of(entry)
    return translated(id, language, context)


def has_words(id: str) -> bool:
    """Return whether there is anything to translate outside the placeholders."""
    return bool(re.search(r"[A-Za-z]{2}", re.sub(r"\{[^{}]*\}|`[^`]*`", "", id)))


def local_number(text: str, language: Language) -> str:
    """Return a number that Python has formatted, in the language's own marks."""
    return text if language == "en" else text.translate(_marks(language))


def list_separator(language: Language) -> str:
    """A comma cannot part numbers that have a decimal comma."""
    return "; " if local_number(".", language) == "," else ", "


@cache
def _marks(language: Language) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord("."): get_decimal_symbol(language), ord(","): get_group_symbol(language)}


def said(message: str, language: Language) -> str:
    """Return a message as plain text. Text with no id stays in English."""
    parts = pieces(message, language)
    return "".join(SUBSCRIPT.sub(r"\1", text) if sort == "words" else text for sort, text in parts)


def own_words(message: str) -> str:
    """Return the English with `…` for each user's text, so that code can tell what Ivme itself says."""
    if not (isinstance(message, Message) and message.id) or message.id == "{term}":
        return message
    if message.id == LIST:
        return str(message.values["separator"]).join(map(own_words, message.values["parts"]))
    parts = []
    for words, name, spec, _ in _FORMATTER.parse(message.id):
        value = message.values.get(name, "") if name else ""
        if isinstance(value, Message):
            parts += [words, own_words(value)]
        else:
            parts += [words, format(value, spec or "") if isinstance(value, Real) else "…" * bool(name)]
    return "".join(parts)


def pieces(message: str, language: Language) -> Iterator[Piece]:
    """Yield a message in stretches, so that markup is read in the catalogue's words and never in a value."""
    if language == "en":
        yield "value", message
    elif not (isinstance(message, Message) and message.id):
        known = catalogue(language).get((None, message)) or catalogue(language).get((TERM, message))
        yield ("words", known) if known else ("english", message)
    elif message.id == LIST:
        for place, part in enumerate(message.values["parts"]):
            if place:
                yield "value", message.values["separator"]
            yield from _value(part, None, "", language)
    elif message.id == "{term}":
        known = catalogue(language).get((TERM, message))
        yield ("words", known) if known else ("value", message)
    elif has_words(message.id) and (None, message.id) not in catalogue(language):
        yield "english", message
    else:
        styles = {name: (conversion, spec) for _, name, spec, conversion in _FORMATTER.parse(message.id)}
        for words, name, spec, conversion in _FORMATTER.parse(translated(message.id, language)):
            yield "words", words
            if name is not None:
                style = (conversion, spec) if spec or conversion else styles.get(name, (None, ""))
                yield from _value(message.values.get(name, ""), style[0], style[1] or "", language)


def _value(value: object, conversion: str | None, spec: str, language: Language) -> Iterator[Piece]:
    if isinstance(value, Message) and not conversion and not spec:
        yield from pieces(value, language)
        return
    text = shown = _FORMATTER.convert_field(value, conversion)
    with suppress(ValueError, TypeError):  # a number that is not finite is stored as text
        text = format(shown, spec)
    is_number = not isinstance(shown, str | bool) and hasattr(shown, "__float__")
    yield "value", local_number(str(text), language) if is_number else str(text)
