"""The base of every job spec."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
)
from pydantic.json_schema import SkipJsonSchema

from ivme_jobs.errors import BadInputError
from ivme_jobs.faults import TYPING_WARNINGS, InvalidSpecError, explain
from ivme_jobs.language import Language
from ivme_jobs.uploads import Upload
from ivme_messages import Message, msg, received

if TYPE_CHECKING:
    from ivme_jobs.jobs import JobBook


def _received(stored: object) -> Message:
    message = received(stored)
    if len(message.dumped()) > 50_000:
        raise ValueError(msg("it is too long"))
    return message


SpecMessage = Annotated[Message, BeforeValidator(_received), WithJsonSchema({"type": "string"})]
"""A message that Ivme puts in a spec, which may reach it again in a request."""


class Section(BaseModel):
    """A mapping in a job file. An unknown key is an error."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )

    def pinned(self, book: "JobBook") -> Self:
        """Return the section with whatever may change, such as a library, fixed as it is at submission."""
        return self.model_copy(update={name: _pinned(value, book) for name, value in self})

    def uses(self, book: "JobBook") -> set[str]:
        """Return the keys of the stored objects, other than uploads, that a pinned section refers to."""
        values = (item for _, value in self for item in (value if isinstance(value, list) else [value]))
        return {key for value in values if isinstance(value, Section) for key in value.uses(book)}


def _pinned(value: object, book: "JobBook") -> object:
    if isinstance(value, list):
        return [_pinned(item, book) for item in value]
    return value.pinned(book) if isinstance(value, Section) else value


class JobSpec(Section):
    """A whole job file. A subclass narrows `kind` to its one name."""

    kind: str
    language: Language = Field("en", exclude_if=lambda language: language == "en")
    """Of the plots that the result holds."""
    typing_warnings: SkipJsonSchema[list[SpecMessage]] = Field(
        [], max_length=100, exclude_if=lambda warnings: not warnings
    )
    """Set on reading the job file: doubts about how it is typed, which its values no longer show."""

    @classmethod
    def kind_name(cls) -> str:
        name: str = get_args(cls.model_fields["kind"].annotation)[0]
        return name

    def in_english(self) -> dict[str, Any]:
        """Return the content with its warnings as plain text. A result's address depends on no more."""
        warnings = {TYPING_WARNINGS: self.typing_warnings} if self.typing_warnings else {}
        return self.model_dump(mode="json") | warnings

    def with_files(self, resolver: "FileResolver", read: Callable[[str], bytes]) -> Self:
        """Resolve any local files that the spec names other than by `InputFile` and `InputFiles`."""
        return self

    def named_uploads(self) -> list[Upload]:
        """Return every upload that a resolved spec names."""
        found: list[Upload] = []

        def note(references: Sequence[str]) -> list[str]:
            found.extend(map(Upload.of, references))
            return list(references)

        resolve_files(self, FileResolver(one=lambda reference: note([reference])[0], many=note))
        return found


def with_warnings(content: dict[str, Any], warnings: Sequence[Message]) -> dict[str, Any]:
    """Return a job's content with warnings that its result will give."""
    earlier = content.get(TYPING_WARNINGS)
    return (
        content | {TYPING_WARNINGS: [*(earlier if isinstance(earlier, list) else []), *warnings]}
        if warnings
        else content
    )


def listed(value: object) -> object:
    """Take a lone value as a list of one."""
    return value if isinstance(value, list | tuple | dict) else [value]


@dataclass(frozen=True)
class FileResolver:
    """Turns the files that a job names into references to stored uploads."""

    one: Callable[[str], str]
    many: Callable[[Sequence[str]], list[str]]


def _resolve_one(name: str, info: ValidationInfo) -> str:
    try:
        return info.context.one(name) if isinstance(info.context, FileResolver) else name
    except BadInputError as error:
        raise ValueError(str(error)) from None  # so that the message names the key


def _resolve_many(names: list[str], info: ValidationInfo) -> list[str]:
    return info.context.many(names) if isinstance(info.context, FileResolver) else names


_Name = Annotated[str, Field(min_length=1)]
InputFile = Annotated[_Name, AfterValidator(_resolve_one)]
"""A path, or a reference to an upload."""
InputFiles = Annotated[
    list[_Name],
    Field(min_length=1),
    BeforeValidator(listed),
    AfterValidator(_resolve_many),
    WithJsonSchema(
        {"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}, "minItems": 1}]}
    ),
]
"""Files, folders, globs, zips or references to uploads."""

_Model = TypeVar("_Model", bound=BaseModel)


def validate(model: type[_Model], content: object, resolver: FileResolver | None = None) -> _Model:
    """Return the model, or raise `BadInputError` with a line for each fault."""
    try:
        return model.model_validate(content, context=resolver)
    except ValidationError as error:
        raise InvalidSpecError([explain(model, fault) for fault in error.errors()]) from None


def resolve_files(spec: _Model, resolver: FileResolver) -> _Model:
    """Return the spec with every `InputFile` and `InputFiles` passed through the resolver."""
    return validate(type(spec), spec.model_dump(mode="json"), resolver)
