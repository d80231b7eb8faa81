"""Validation errors in a user's words."""

import difflib
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from ivme_jobs.errors import BadInputError
from ivme_messages import Message, about, joined, msg, reason, verbatim

_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
_MOST_TOLD = 20
TYPING_WARNINGS = "typing_warnings"


class Fault(NamedTuple):
    where: str
    """Such as `records.path[0]`."""
    why: Message
    unknown_key: bool = False


class InvalidSpecError(BadInputError):
    def __init__(self, faults: list[Fault]) -> None:
        lines = [about(each.where, each.why) for each in faults[:_MOST_TOLD]]
        more = msg("and {count} more faults", count=len(faults) - _MOST_TOLD)
        super().__init__(joined("\n", [*lines, more if faults[_MOST_TOLD:] else None]))
        self.faults = faults


def explain(model: type[BaseModel], fault: ErrorDetails) -> Fault:
    # Pydantic puts the tag of a union's branch in the path. Such tags are written in angle brackets here.
    path = [part for part in fault["loc"] if not str(part).startswith("<")]
    where = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
    if fault["type"] == "extra_forbidden":
        known = _keys_at(model, path[:-1])
        if near := difflib.get_close_matches(str(path[-1]).lower(), known, 1):
            return Fault(where, msg("unknown key; did you mean `{key}`?", key=near[0]), True)
        return Fault(where, msg("unknown key; the keys are {keys}", keys=", ".join(known)), True)
    if fault["type"] == "missing":
        return Fault(where, msg("missing"))
    if fault["type"] == "value_error":
        return Fault(where, reason(fault["ctx"]["error"]))
    value, advice = fault["input"], None
    given = repr(value[:40] if isinstance(value, list) else value)[:80]
    if fault["type"] in ("float_parsing", "int_parsing", "float_type", "int_type"):
        advice = _how_to_write(str(value)[:80], where)
    elif (
        isinstance(value, float)
        and fault["type"].startswith(("greater", "int_from"))
        and re.fullmatch(r"[1-9]\d{0,2}\.\d{1,3}", given)
    ):
        advice = msg("if its mark parts the thousands, write {number}", number=f"{1000 * value:.0f}")
    return Fault(where, joined("; ", [msg("{rule}, not {given}", rule=_rule(fault), given=given), advice]))


def pydantic_says(fault: ErrorDetails) -> Message:
    """Return Pydantic's own sentence, for what is no key of a job."""
    whole = msg("Input {rule}", rule=_rule(fault))
    return whole if whole == fault["msg"] else verbatim(fault["msg"])


def _rule(fault: ErrorDetails) -> Message:
    """Return what Pydantic expected, as a message of ours if it is one that users often meet."""
    if fault["type"] == "model_type":
        return msg("should be a mapping of keys to values")
    facts, text = fault.get("ctx", {}), fault["msg"].removeprefix("Input ")
    bound = text.rpartition(" ")[2]
    choices, _, last = str(facts.get("expected")).rpartition(" or ")
    limit, count = facts.get("min_length", facts.get("max_length")), facts.get("actual_length", 0)
    ours = [
        msg("should be a valid number"),
        msg("should be a valid number, unable to parse string as a number"),
        msg("should be a finite number"),
        msg("should be a valid integer"),
        msg("should be a valid integer, unable to parse string as an integer"),
        msg("should be a valid integer, got a number with a fractional part"),
        msg("should be a valid boolean"),
        msg("should be a valid boolean, unable to interpret input"),
        msg("should be a valid string"),
        msg("should be a valid list"),
        msg("should be a valid tuple"),
        msg("should be a valid dictionary"),
        msg("should be greater than {bound}", bound=bound),
        msg("should be greater than or equal to {bound}", bound=bound),
        msg("should be less than {bound}", bound=bound),
        msg("should be less than or equal to {bound}", bound=bound),
        msg("should be {choices} or {last}", choices=choices, last=last),
        msg("should be {choice}", choice=last),
        msg("String should match pattern '{pattern}'", pattern=facts.get("pattern")),
        msg("String should have at least 1 character"),
        msg("String should have at most {limit} characters", limit=limit),
        msg("List should have at least 1 item after validation, not {count}", count=count),
        msg(
            "List should have at least {limit} items after validation, not {count}", limit=limit, count=count
        ),
        msg("List should have at most {limit} items after validation, not {count}", limit=limit, count=count),
        msg(
            "Tuple should have at most {limit} items after validation, not {count}", limit=limit, count=count
        ),
        msg("Dictionary should have at least 1 item after validation, not {count}", count=count),
    ]
    return next((each for each in ours if each == text), None) or verbatim(text)


def _how_to_write(text: str, where: str) -> Message | None:
    """Return advice on a text that stands where a number should."""
    if percent := re.fullmatch(rf"% ?({_NUMBER})|({_NUMBER}) ?%", text):
        value = float((percent[1] or percent[2]).replace(",", "."))
        meant = value if re.search(r"(_pct|plasticity_index)$", where) else value / 100
        return msg("for {percent:g} % write {number}", percent=value, number=f"{meant:g}")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        decimal, whole = text.replace(",", "."), text.replace(",", "")
        return msg("write {decimal} or {whole}, whichever is meant", decimal=decimal, whole=whole)
    if re.fullmatch(r"[1-9]\d{0,2}([., ]\d{3})+([.,]\d+)?", text):
        return msg("write it with no marks between the thousands")
    if re.fullmatch(rf"{_NUMBER}([,;]? +{_NUMBER}|;{_NUMBER})+", text):
        return msg("write a list with brackets and decimal points, like [0.2, 1.5]")
    if re.match(rf"{_NUMBER} ?[^\W\d]", text):
        return msg("write the number alone, in the key's own unit")
    return None


def _keys_at(model: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    models = [model]
    for name in (part for part in path if isinstance(part, str)):
        fields = [known.model_fields[name] for known in models if name in known.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    names = (name for known in models for name in known.model_fields if name != TYPING_WARNINGS)
    return sorted(dict.fromkeys(names), key="language".__eq__)  # a kind's own keys come first


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models_in(argument)]
