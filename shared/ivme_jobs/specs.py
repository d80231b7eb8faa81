"""The base of every job spec, and validation errors in a user's words."""

import difflib
import re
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
from pydantic_core import ErrorDetails

from ivme_jobs.errors import BadInputError
from ivme_jobs.uploads import Upload
from ivme_messages import msg

if TYPE_CHECKING:
    from ivme_jobs.jobs import JobBook

_WARNINGS = "typing_warnings"
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"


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
    typing_warnings: SkipJsonSchema[list[Annotated[str, Field(max_length=4000)]]] = Field(
        [], max_length=100, exclude_if=lambda warnings: not warnings
    )
    """Set on reading the job file: doubts about how it is typed, which its values no longer show."""

    @classmethod
    def kind_name(cls) -> str:
        name: str = get_args(cls.model_fields["kind"].annotation)[0]
        return name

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


def with_warnings(content: dict[str, Any], warnings: list[str]) -> dict[str, Any]:
    """Return a job's content with warnings that its result will give."""
    earlier = content.get(_WARNINGS)
    return (
        content | {_WARNINGS: [*(earlier if isinstance(earlier, list) else []), *warnings]}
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


class InvalidSpecError(BadInputError):
    def __init__(self, faults: list[tuple[str, str]]) -> None:
        lines = [f"{where}: {why}" if where else why for where, why in faults[:20]]
        super().__init__(
            "\n".join(lines + [msg("and {count} more faults", count=len(faults) - 20)] * (len(faults) > 20))
        )
        self.faults = faults
        """Each with its place, such as `records.path[0]`."""


def validate(model: type[_Model], content: object, resolver: FileResolver | None = None) -> _Model:
    """Return the model, or raise `BadInputError` with a line for each fault."""
    try:
        return model.model_validate(content, context=resolver)
    except ValidationError as error:
        raise InvalidSpecError([_explain(model, fault) for fault in error.errors()]) from None


def resolve_files(spec: _Model, resolver: FileResolver) -> _Model:
    """Return the spec with every `InputFile` and `InputFiles` passed through the resolver."""
    return validate(type(spec), spec.model_dump(mode="json"), resolver)


def _explain(model: type[BaseModel], fault: ErrorDetails) -> tuple[str, str]:
    # Pydantic puts the tag of a union's branch in the path. Such tags are written in angle brackets here.
    path = [part for part in fault["loc"] if not str(part).startswith("<")]
    where = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
    if fault["type"] == "extra_forbidden":
        known = _keys_at(model, path[:-1])
        near = difflib.get_close_matches(str(path[-1]).lower(), known, 1)
        why = "unknown key; " + (
            f"did you mean `{near[0]}`?" if near else msg("the keys are {names}", names=", ".join(known))
        )
    elif fault["type"] == "missing":
        why = "missing"
    elif fault["type"] == "value_error":
        why = str(fault["ctx"]["error"])
    else:
        expected = (
            msg("should be a mapping of keys to values") if fault["type"] == "model_type" else fault["msg"]
        )
        why = f"{expected.removeprefix('Input ')}, not {_start_of(fault['input'])!r:.80}"
        if fault["type"] in ("float_parsing", "int_parsing", "float_type", "int_type"):
            why += _how_to_write(str(fault["input"])[:80], where)
        elif isinstance(value := fault["input"], float) and fault["type"].startswith(("greater", "int_from")):
            grouped = re.fullmatch(r"[1-9]\d{0,2}\.\d{1,3}", repr(value))
            why += (
                msg("; if its mark parts the thousands, write {value:.0f}", value=1000 * value)
                if grouped
                else ""
            )
    return where, why


def _start_of(value: object) -> object:
    return value[:40] if isinstance(value, list) else value


def _how_to_write(text: str, where: str) -> str:
    """Return advice on a text that stands where a number should."""
    if percent := re.fullmatch(rf"% ?({_NUMBER})|({_NUMBER}) ?%", text):
        value = float((percent[1] or percent[2]).replace(",", "."))
        in_percent = re.search(r"(_pct|plasticity_index)$", where)
        return f"; for {value:g} % write {value if in_percent else value / 100:g}"
    if grouped := re.fullmatch(r"([-+]?[1-9]\d{0,2}),(\d{3})", text):
        return msg(
            "; write {grouped}.{grouped2} or {grouped}{grouped2}, whichever is meant",
            grouped=grouped[1],
            grouped2=grouped[2],
        )
    if re.fullmatch(r"[1-9]\d{0,2}([., ]\d{3})+([.,]\d+)?", text):
        return msg("; write it with no marks between the thousands")
    if re.fullmatch(rf"{_NUMBER}([,;]? +{_NUMBER}|;{_NUMBER})+", text):
        return msg("; write a list with brackets and decimal points, like [0.2, 1.5]")
    return (
        msg("; write the number alone, in the key's own unit")
        if re.match(rf"{_NUMBER} ?[^\W\d]", text)
        else ""
    )


def _keys_at(model: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    models = [model]
    for name in (part for part in path if isinstance(part, str)):
        fields = [known.model_fields[name] for known in models if name in known.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return list(dict.fromkeys(name for known in models for name in known.model_fields if name != _WARNINGS))


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models_in(argument)]
