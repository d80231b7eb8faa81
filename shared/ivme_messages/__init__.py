"""Ivme's own sentences: each is an id with its values, and reads as English until it is translated.

The id is the English with its placeholders, as in gettext. `ivme_services.locale` holds the catalogue.
"""

import json
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral, Real
from string import Formatter
from typing import Any, Self

from yaml.representer import Representer, SafeRepresenter

__all__ = [
    "LIST",
    "TABLE_KEY",
    "Message",
    "about",
    "joined",
    "lines_of",
    "loaded",
    "messages_in",
    "msg",
    "os_reason",
    "reason",
    "received",
    "some",
    "stored_messages",
    "term",
    "verbatim",
]

_NAMED = 5
_LONGEST_VALUE = 2000
_STYLE = re.compile(r"[-+]?#?,?(\.\d{1,3})?[dfge%]?")
LIST = "{separator}{parts}"
"""The id of `joined`."""
TABLE_KEY = b"ivme.messages"
"""In an Arrow table's metadata: the messages among its cells, which hold only their English."""


class Message(str):
    """The English text, which still knows what it was made of. Any `str` method gives plain text."""

    id: str
    """Empty for text that was stored in English alone."""
    values: Mapping[str, Any]

    def __new__(cls, text: str, id: str = "", values: Mapping[str, Any] | None = None) -> Self:
        message = super().__new__(cls, text)
        message.id, message.values = id, values or {}
        return message

    def __str__(self) -> str:
        return self  # so that `str(error)` is still the error's message

    def __reduce__(self) -> tuple[Any, ...]:
        return loaded, (self.stored(),)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def stored(self) -> dict[str, Any]:
        """Return it as JSON, which `loaded` reads."""
        values = {name: _stored(value) for name, value in self.values.items()}
        return {"text": str.__str__(self), "id": self.id, "values": values}

    def dumped(self) -> str:
        """Return `stored` as text, for a cell of a working table."""
        return json.dumps(self.stored())

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> Any:
        from pydantic_core import core_schema

        def stored(value: str) -> object:
            return value.stored() if isinstance(value, Message) and value.id else value

        return core_schema.no_info_plain_validator_function(
            loaded, serialization=core_schema.plain_serializer_function_ser_schema(stored, when_used="json")
        )


# PyYAML goes by the exact type, and a program that saves a warning or `str(error)` expects plain text.
for _writer in (SafeRepresenter, Representer):
    _writer.add_representer(Message, lambda writer, message: writer.represent_str(str.__str__(message)))


def msg(id: str, /, **values: object) -> Message:
    """Return one of Ivme's sentences. `id` is a whole literal, with `{name}` or `{name:.3g}` for values.

    A value is a number, a user's text, another message, or an exception whose message is meant.
    """
    values = {name: reason(v) if isinstance(v, BaseException) else v for name, v in values.items()}
    return Message(id.format_map(values), id, values)


def verbatim(text: object) -> Message:
    """Return text that is the same in every language: a name, a key, a formula or another program's words."""
    return text if isinstance(text, Message) else Message(str(text), "{text}", {"text": str(text)})


def term(word: str) -> Message:
    """Return a stored word such as `horizontal`, to be translated if the catalogue has it."""
    return word if isinstance(word, Message) else Message(word, "{term}", {"term": word})


def joined(separator: str, parts: Iterable[Message | None]) -> Message:
    """Return whole sentences, or the items of a list, as one message. Empty ones are left out."""
    kept = [part for part in parts if part]
    if len(kept) == 1 and isinstance(kept[0], Message):
        return kept[0]
    return Message(separator.join(kept), LIST, {"separator": separator, "parts": kept})


def about(subject: str, message: Message) -> Message:
    """Return `subject: message`, where the subject, if there is one, is a key, a file or a record."""
    return msg("{subject}: {message}", subject=subject, message=message) if subject else message


def lines_of(message: Message) -> list[Message]:
    """Return a message's lines. They keep their ids if they were `joined`."""
    if message.id == LIST and message.values["separator"] == "\n":
        return [line for part in message.values["parts"] for line in lines_of(verbatim(part))]
    lines = message.splitlines()
    return [message] if lines == [message] else list(map(Message, lines))


def some(names: Iterable[str], most: int = _NAMED) -> Message:
    """Return the first few names, and how many more there are."""
    every = list(names)
    first = joined(", ", map(verbatim, every[:most]))
    return msg("{names} and {count} more", names=first, count=len(every) - most) if every[most:] else first


def reason(error: BaseException) -> Message:
    """Return an exception's message."""
    return verbatim(str(error))


def os_reason(error: OSError) -> Message:
    """Return the system's words for a failure, with an id if they are common."""
    common = (
        msg("No such file or directory"),
        msg("Permission denied"),
        msg("Is a directory"),
        msg("Not a directory"),
        msg("No space left on device"),
        msg("Read-only file system"),
        msg("Address already in use"),
    )
    return next((each for each in common if each == error.strerror), None) or verbatim(
        error.strerror or error
    )


def loaded(stored: object) -> Message:
    """Return the message that `stored` or `dumped` wrote. The plain text of 0.1.0 stays English."""
    if isinstance(stored, Message):
        return stored
    if isinstance(stored, str):
        return loaded(json.loads(stored)) if stored.startswith('{"text": ') else Message(stored)
    if not isinstance(stored, dict) or not isinstance(stored.get("text"), str):
        raise ValueError("not a stored message")
    values = {name: _loaded(value) for name, value in stored.get("values", {}).items()}
    return Message(stored["text"], stored.get("id", ""), values)


def received(stored: object) -> Message:
    """Return a stored message that a request holds. One that could not be rendered keeps only its English."""
    try:
        message = loaded(stored)
    except (AttributeError, RecursionError):
        raise ValueError("not a stored message") from None
    try:
        return message if _rendered_size(message, 20) <= 4 * len(message) + 1000 else Message(message)
    except (ValueError, LookupError, TypeError, OverflowError):
        return Message(message)


def _rendered_size(value: object, room: int, style: str = "") -> int:
    """Return about how much work it is to render a value, or raise an error if that cannot be done."""
    if room < 0 or not _STYLE.fullmatch(style):
        raise ValueError
    if not (isinstance(value, Message) and value.id):
        return 1 + len(format(value, style) if isinstance(value, Real) else str(value))
    if value.id == LIST:
        separator = len(value.values["separator"] + "")
        sizes = (separator + _rendered_size(part, room - 1) for part in value.values["parts"])
        return max(sum(sizes), len(value))
    if value.id == "{term}":
        return len(value)
    fields = [field[1:] for field in Formatter().parse(value.id) if field[1] is not None]
    if any(how not in (None, "r") for _, _, how in fields):
        raise ValueError
    uses = Counter((name or "", style or "") for name, style, _ in fields)
    if len(uses) > len({name for name, _ in uses}):
        raise ValueError
    sizes = (n * _rendered_size(value.values[name], room - 1, style) for (name, style), n in uses.items())
    return max(len(value.id) + sum(sizes), len(value))  # an id with no translation gives its English


def stored_messages(content: object) -> list[dict[str, Any]]:
    """Return the stored form of each message in some content, to go beside its English as `messages`."""
    return [message.stored() for message in dict.fromkeys(messages_in(content))]


def messages_in(content: object) -> Iterator[Message]:
    """Yield the messages among nested lists and mappings."""
    if isinstance(content, Message):
        yield from [content] if content.id else ()
    elif isinstance(content, list | tuple | dict):
        for each in content.values() if isinstance(content, dict) else content:
            yield from messages_in(each)


def _stored(value: object) -> object:
    if isinstance(value, Message):
        return value.stored()
    if isinstance(value, list) and value and all(isinstance(each, Message) for each in value):
        return [each.stored() for each in value]
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, Real) and math.isfinite(value) and not isinstance(value, bool):
        return float(value)
    return str(value)[:_LONGEST_VALUE]


def _loaded(value: object) -> object:
    if isinstance(value, list):
        return list(map(loaded, value))
    return loaded(value) if isinstance(value, dict) else value
