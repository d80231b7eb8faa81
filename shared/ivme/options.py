"""The base of the options that a job file and a Python function have in common."""

import difflib
from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from ivme.errors import InputError
from ivme_messages import Message, joined, msg, reason, verbatim


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(msg("should be a number, not {value}", value=str(value).lower()))
    return value


Number = Annotated[float, BeforeValidator(_not_boolean)]


def listed(value: object) -> object:
    """Take a lone value as a list of one."""
    return value if isinstance(value, list | tuple | dict) else [value]


class Options(BaseModel):
    """An unknown key is an error."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )

    @classmethod
    def of(cls, keywords: Mapping[str, object]) -> Self:
        """Return the options that a function was given, or raise `InputError` with a line for each fault."""
        try:
            return cls.model_validate(_plain(keywords))
        except ValidationError as error:
            raise InputError(joined("\n", map(cls._explained, error.errors()))) from None

    @classmethod
    def _explained(cls, fault: ErrorDetails) -> Message:
        where = ".".join(str(part) for part in fault["loc"] if not str(part).startswith("<"))
        if fault["type"] == "extra_forbidden":
            near = difflib.get_close_matches(where, cls.model_fields, 1) if len(fault["loc"]) == 1 else []
            hint = msg("did you mean `{key}`?", key=near[0]) if near else None
            return joined("; ", [msg("{where}: unknown key", where=where), hint])
        why = reason(fault["ctx"]["error"]) if fault["type"] == "value_error" else verbatim(fault["msg"])
        return msg("{where}: {error}", where=where, error=why) if where else why


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return value.tolist() if hasattr(value, "tolist") else value
