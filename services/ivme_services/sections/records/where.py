"""Filters on records: `where: {mw: [6.5, 7.6], mechanism: strike slip}`."""

import difflib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Annotated, Any, Self

import pyarrow as pa
import pyarrow.compute as pc
from pydantic import (
    BeforeValidator,
    Field,
    GetJsonSchemaHandler,
    PlainSerializer,
    StrictStr,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from ivme.errors import InputError
from ivme.records.metadata.columns import find_column
from ivme.records.metadata.mechanisms import MECHANISMS, mechanism_named
from ivme.records.model import prefixed
from ivme.text.dates import is_day, span_of, two_dates
from ivme.text.table import name_key
from ivme_jobs.errors import BadInputError
from ivme_jobs.specs import Section, listed
from ivme_messages import Message, msg
from ivme_services.sections.fields import Number
from ivme_services.sections.records.where_dates import DateTest

_NUMERAL = re.compile(r"[+-]?[0-9]{1,24}(?:\.[0-9]{1,24})?")


def _text_or_number(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, str | int | float):
        raise InputError(msg("should be a number or text, not {value!r:.80}", value=value))
    return value


def _number_or_date(value: object, as_number: ValidatorFunctionWrapHandler) -> object:
    return (
        value
        if isinstance(value, str) and not _NUMERAL.fullmatch(value) and span_of(value)
        else as_number(value)
    )


_Bound = Annotated[
    Number,
    WrapValidator(_number_or_date),
    PlainSerializer(lambda value: value),
]
"""A number, or the text of a date."""
_Value = Annotated[StrictStr | float, BeforeValidator(_text_or_number)]
_Values = Annotated[list[_Value], Field(min_length=1), BeforeValidator(listed)]


class Condition(Section):
    """What a column must hold. For short: a value, a list, or `[min, max]` with null for no bound."""

    min: _Bound | None = None
    """A number; or, for a column of dates, a date as text. The same holds for `max`."""
    max: _Bound | None = None
    any_of: _Values | None = None
    none_of: _Values | None = None
    contains: str | None = Field(None, min_length=1)
    keep_missing: bool = False
    """Whether a record with no value in the column passes."""

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, value: object) -> object:
        if isinstance(value, dict | Condition):
            return value
        if isinstance(value, str) and (ends := two_dates(value)) and all(map(is_day, ends)):
            value = list(ends)
        if isinstance(value, list) and len(value) == 2:  # noqa: SIM102
            if all(is_day(each) or not isinstance(each, str) for each in value):
                return {"min": value[0], "max": value[1]}
        return {"any_of": value}

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if all(part is None for part in (self.min, self.max, self.any_of, self.none_of, self.contains)):
            raise InputError(msg("the condition is empty; give a value, [min, max], or a list of values"))
        if isinstance(self.min, float) and isinstance(self.max, float) and self.min > self.max:
            raise InputError(
                msg(
                    "the range runs backwards, from {min:g} to {max:g}; for a list, use any_of",
                    min=self.min,
                    max=self.max,
                )
            )
        return self

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        whole = handler.resolve_ref_schema(handler(schema))
        if "anyOf" not in whole:
            value, long = {"type": ["string", "number"]}, dict(whole)
            whole.clear()
            whole["anyOf"] = [value, {"type": "array", "items": {"type": ["string", "number", "null"]}}, long]
        return whole


def _pairs_by_column(where: object) -> object:
    """Two values are a range of dates however they are spelt, and are never taken for a range of ids."""
    if not isinstance(where, dict):
        return where
    meant = dict(where)
    for name, value in where.items():
        if find_column(str(name), ["rsn"]) and isinstance(value, list) and len(value) == 2:
            raise InputError(
                msg(
                    "`{name}: {value}` could be a range or two records; write any_of, or min and max",
                    name=name,
                    value=value,
                )
            )
        ends = two_dates(value) if isinstance(value, str) else value
        if find_column(str(name), ["date"]) and isinstance(ends, list | tuple) and len(ends) == 2:  # noqa: SIM102
            if all(span_of(end) for end in ends if isinstance(end, str)):
                meant[name] = {"min": ends[0], "max": ends[1]}
    return meant


Where = Annotated[dict[str, Condition], BeforeValidator(_pairs_by_column)]


@dataclass(frozen=True)
class Passed:
    rows: pa.Array
    """The places of the records that meet every condition."""
    warnings: list[Message]
    counts: dict[str, int]
    """How many records meet each condition on its own."""


def apply_where(
    where: Mapping[str, Condition], size: int, names: Sequence[str], column: Callable[[str], pa.ChunkedArray]
) -> Passed:
    """Filter `size` records that have these columns. Text is compared without case, accents or spacing."""
    keep = possible = pa.repeat(True, size)
    counts, lacking, warnings = {}, {}, list[Message]()
    for asked, condition in where.items():
        name = find_column(asked, names)
        if name is None:
            near = difflib.get_close_matches(asked.lower(), names, 1)
            hint = (
                msg("did you mean `{key}`?", key=near[0])
                if near
                else msg("the columns are {names}", names=", ".join(names[:60]))
            )
            raise BadInputError(
                msg("where.{column}: no record has such a column; {hint}", column=asked, hint=hint)
            )
        values = column(name).combine_chunks()
        try:
            met, doubts = _judged(name, values, condition)
        except ValueError as error:
            raise BadInputError(msg("where.{column}: {error}", column=asked, error=error)) from None
        warnings += prefixed(f"where.{asked}", doubts)
        missing = values.is_null()
        passes = pc.if_else(missing, condition.keep_missing, met)
        keep, possible = pc.and_(keep, passes), pc.and_(possible, pc.or_(missing, passes))
        counts[asked] = passes.true_count
        if not condition.keep_missing:
            lacking[name] = missing
    warnings += [
        msg(
            "{count} records that meet the other conditions have no `{name}`, and were left out",
            count=count,
            name=name,
        )
        for name, missing in lacking.items()
        if (count := pc.and_(possible, missing).true_count)
    ]
    return Passed(pc.indices_nonzero(keep), warnings, counts)


def _judged(name: str, values: pa.Array, condition: Condition) -> tuple[pa.Array, list[Message]]:
    """Return which values meet the condition, and warnings."""
    first, last = (None if end is None else _text(end) for end in (condition.min, condition.max))
    any_of, none_of = (list(map(_text, some or [])) for some in (condition.any_of, condition.none_of))
    coded = values.dictionary_encode() if pa.types.is_string(values.type) else None
    ranged = any(isinstance(end, str) for end in (condition.min, condition.max))
    if ranged and coded is None and not pa.types.is_null(values.type):
        raise InputError(msg("a range of dates needs a column of dates, and this one holds numbers"))
    listed = [*any_of, *none_of]
    if coded is None or not (name == "date" or ranged or (listed and all(map(is_day, listed)))):
        met, absent = _meets(name, values, condition), _absent(name, values, condition)
        return met, [msg("no record has {names}", names=", ".join(absent[:10]))] if absent else []
    texts = coded.dictionary.to_pylist()
    passing, warnings = DateTest(first, last, any_of, none_of).applied(texts)
    if condition.contains:
        passing = [
            passes and name_key(condition.contains) in name_key(text)
            for passes, text in zip(passing, texts, strict=True)
        ]
    return pa.array(passing, pa.bool_()).take(coded.indices), warnings


def _meets(name: str, values: pa.Array, condition: Condition) -> pa.Array:
    met = pa.repeat(True, len(values))
    if pa.types.is_null(values.type):
        return met
    if pa.types.is_string(values.type):
        # Each distinct text is judged once.
        coded = values.dictionary_encode()
        texts = coded.dictionary.to_pylist()
        return pa.array(list(map(_text_test(name, texts, condition), texts)), pa.bool_()).take(coded.indices)
    if condition.contains is not None:
        raise InputError(msg("`contains` needs a column of text, and this one holds numbers"))
    values = values.cast(pa.float64())
    for bound, within in ((condition.min, pc.greater_equal), (condition.max, pc.less_equal)):
        if bound is not None:
            met = pc.and_(met, within(values, bound))
    for some, wanted in ((condition.any_of, True), (condition.none_of, False)):
        if some is not None:
            met = pc.and_(met, pc.equal(pc.is_in(values, pa.array(list(map(_number, some)))), wanted))
    return met


def _absent(name: str, values: pa.Array, condition: Condition) -> list[str]:
    """Return the values asked for that no record has: a misspelt one would exclude nothing, unnoticed."""
    asked = [*(condition.any_of or []), *(condition.none_of or [])]
    held = {_key(name, value) for value in values.drop_null().unique().to_pylist()} if asked else set()
    return [f"`{_text(value):.80}`" for value in asked if _key(name, value) not in held]


def _text(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"


def _key(name: str, value: str | float) -> str:
    """Return what is compared. The station `0905` is 905 once it is typed; `RSN6@2` is not `RSN62`."""
    text = _text(value).strip()
    if _NUMERAL.fullmatch(text):
        return f"{Decimal(text).normalize():f}"
    return "@".join(map(name_key, ((name == "mechanism" and mechanism_named(text)) or text).split("@")))


def _number(value: str | float) -> float:
    if isinstance(value, str):
        raise InputError(
            msg(
                "the column holds numbers, and `{value:.80}` is text; write a range like [6.5, 7.6]",
                value=value,
            )
        )
    return value


def _text_test(name: str, texts: list[str], condition: Condition) -> Callable[[str], bool]:
    if condition.min is not None or condition.max is not None:
        example = next(
            (text for text in texts if not text.replace(".", "").isdigit()), texts[0] if texts else ""
        )
        raise InputError(
            msg(
                "a range needs numbers, and the column holds text such as `{example:.80}`; use any_of",
                example=example,
            )
        )

    key = partial(_key, name)
    asked = [*(condition.any_of or []), *(condition.none_of or [])]
    if name == "mechanism" and (odd := set(map(key, asked)) - set(map(key, [*MECHANISMS, *texts]))):
        unknown = next(value for value in asked if key(value) in odd)
        raise InputError(
            msg(
                "`{unknown}` is no mechanism; they are: {names}", unknown=unknown, names=", ".join(MECHANISMS)
            )
        )
    any_of, none_of = (set(map(key, some or [])) for some in (condition.any_of, condition.none_of))
    part = name_key(condition.contains or "")
    if condition.contains and not part:
        raise InputError(msg("`contains` needs a letter or a digit, since punctuation is not compared"))
    return lambda text: (
        (not any_of or key(text) in any_of)
        and (not none_of or key(text) not in none_of)
        and (not part or part in name_key(text))
    )
