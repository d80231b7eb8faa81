"""From a study's steps and cases to its jobs. Cases that ask the same of a step share one job."""

import difflib
import graphlib
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ivme_jobs.errors import BadInputError
from ivme_jobs.faults import InvalidSpecError
from ivme_jobs.objects import Json, digest
from ivme_jobs.specs import FileResolver, JobSpec
from ivme_messages import Message, joined, msg, reason
from ivme_services.kinds import Kind
from ivme_services.registry import REGISTRY
from ivme_services.study.sweep import Cases, parameter_named

_MOST_JOBS, _MOST_BYTES = 20_000, 64 << 20
_STAND_IN = 1.0
"""For a value that an earlier step has yet to give."""


@dataclass(eq=False)
class Job:
    step: str
    content: Json
    """With its parameters filled in, but not yet its links to other steps."""
    needs: dict[str, "Job"]
    key: str
    cases: list[int] = field(default_factory=list)
    """Counted from 1."""

    @property
    def kind(self) -> Kind[Any, Any] | None:
        """None if it names none that can be used, which is then its fault."""
        name = self.content.get("kind")
        return REGISTRY[str(name)] if REGISTRY.usable(name) else None

    @property
    def fills_library(self) -> bool:
        return bool(self.kind and self.kind.fills_library)

    def linked(self, summary_of: Callable[[str], Json]) -> Json:
        """Return the content as a plain job's, where a step's name stands for a job's id."""

        def link(mapping: Json, where: str) -> object:
            step, rest = mapping["step"], {key: value for key, value in mapping.items() if key != "step"}
            if "value" in rest:
                return _summary_value(summary_of(step), step, rest, where)
            if self.needs[step].fills_library:
                return {key: summary_of(step)[key] for key in ("library", "version")} | rest
            return {"job": step} | rest

        content: Json = _relinked(self.content, link)
        return content

    def fault(self, resolver: FileResolver | None) -> Message | None:
        """Return what is wrong with the job, as far as can be known before other steps have run."""
        try:
            self.sketch(resolver)
        except BadInputError as error:
            return reason(error)
        return None

    def sketch(self, resolver: FileResolver | None) -> JobSpec | None:
        """Return the spec with stand-ins for other steps' values, or None if those do not fit."""
        unknown: list[str] = []

        def link(mapping: Json, where: str) -> object:
            rest = {key: value for key, value in mapping.items() if key != "step"}
            if "value" in rest:
                _check_link(rest, where)
                unknown.append(where)
                return _STAND_IN
            source = self.needs[mapping["step"]]
            if source.fills_library:
                return {"library": source.content.get("library")} | rest
            return {"job": mapping["step"]} | rest

        if self.content.get("kind") == "study":
            raise BadInputError(msg("kind: a step cannot be a study itself"))
        try:
            return REGISTRY.parse(_relinked(self.content, link), resolver)
        except InvalidSpecError as error:
            faults = [
                fault
                for fault in error.faults
                if fault.unknown_key or not any(_related(fault.where, each) for each in unknown)
            ]
            if faults:
                raise InvalidSpecError(faults) from None
            return None


def parameters_in(steps: Mapping[str, Json]) -> list[str]:
    names = (text[1:] for text in _texts(steps) if text.startswith("$") and not text.startswith("$$"))
    return list(dict.fromkeys(names))


def step_order(steps: Mapping[str, Json]) -> dict[str, list[str]]:
    """Return the steps that each step takes from, with every step after those."""
    needs = {}
    for name, content in steps.items():
        needs[name] = list(dict.fromkeys(each["step"] for each in mappings_in(content) if _is_link(each)))
        for other in needs[name]:
            if other not in steps:
                near = difflib.get_close_matches(other.lower(), steps, 1)
                hint = (
                    msg("is it `{near}`?", near=near[0])
                    if near
                    else msg("the steps are {names}", names=", ".join(steps))
                )
                raise BadInputError(
                    msg(
                        "steps.{name}: there is no step `{other:.80}`; {hint}",
                        name=name,
                        other=other,
                        hint=hint,
                    )
                )
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        raise BadInputError(
            msg("steps: these wait for each other: {names}", names=" → ".join(error.args[1]))
        ) from None
    ordered: dict[str, list[str]] = {}
    while len(ordered) < len(needs):  # as written, wherever that will do
        name = next(n for n, others in needs.items() if n not in ordered and ordered.keys() >= set(others))
        ordered[name] = needs[name]
    return ordered


def jobs_by_case(steps: Mapping[str, Json], cases: Cases) -> Iterator[dict[str, Job]]:
    """Yield each case's job for every step."""
    order, jobs, size = step_order(steps), dict[str, Job](), 0
    if len(cases.rows) * len(steps) > _MOST_JOBS:
        raise BadInputError(
            msg(
                "sweep: cases times steps is {count:,}, over {most_jobs:,}",
                count=len(cases.rows) * len(steps),
                most_jobs=_MOST_JOBS,
            )
        )
    meant = {name: parameter_named(name, cases.names) for name in parameters_in(steps)}
    texts = list(_texts(steps))
    uses = {name: texts.count(f"${name}") for name in meant}
    template_bytes = len(json.dumps(steps))
    for number, row in enumerate(cases.rows, 1):
        values = {name: row[parameter] for name, parameter in meant.items()}
        size += template_bytes + sum(uses[name] * len(json.dumps(value)) for name, value in values.items())
        if size > _MOST_BYTES:
            raise BadInputError(
                msg(
                    "sweep: its jobs would take over {most_bytes} MB; put long lists in files",
                    most_bytes=_MOST_BYTES >> 20,
                )
            )
        if any(map(_is_link, mappings_in(values))):
            raise BadInputError(
                msg("sweep: a parameter's value cannot name a step; give each choice its own step")
            )
        case: dict[str, Job] = {}
        for step, others in order.items():
            content, needs = _filled(steps[step], values), {other: case[other] for other in others}
            key = digest([step, content, [job.key for job in needs.values()]])
            case[step] = jobs.setdefault(key, Job(step, content, needs, key))
            case[step].cases.append(number)
        yield case


def mappings_in(value: object) -> Iterator[Json]:
    if isinstance(value, dict):
        yield value
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from mappings_in(inner)


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from _texts(inner)


def _filled(value: Any, values: Json) -> Any:
    if isinstance(value, str) and value.startswith("$"):
        return value[1:] if value.startswith("$$") else values[value[1:]]
    if isinstance(value, list):
        return [_filled(inner, values) for inner in value]
    if not isinstance(value, dict):
        return value
    filled = {key: _filled(inner, values) for key, inner in value.items()}
    if _is_link(filled) and not _is_link(value):
        raise BadInputError(
            msg("steps: `step: {step}` cannot name a step; give each choice its own step", step=value["step"])
        )
    return {key: inner for key, inner in filled.items() if inner is not None or value[key] is None}


def _is_link(mapping: Json) -> bool:
    """Unlike `angles: {step: 10}`."""
    return isinstance(step := mapping.get("step"), str) and step[:1].isalpha()


def _relinked(value: Any, link: Callable[[Json, str], object], where: str = "") -> Any:
    if isinstance(value, list):
        return [_relinked(inner, link, f"{where}[{index}]") for index, inner in enumerate(value)]
    if not isinstance(value, dict):
        return value
    mapping = {key: _relinked(inner, link, f"{where}.{key}".lstrip(".")) for key, inner in value.items()}
    return link(mapping, where) if where and _is_link(mapping) else mapping


def _related(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    return not short or long == short or long.startswith((f"{short}.", f"{short}["))


def _check_link(link: Json, where: str) -> None:
    times = link.get("times", 1)
    if (
        link.keys() - {"value", "times"}
        or not isinstance(link["value"], str)
        or type(times) not in (int, float)
    ):
        raise BadInputError(
            msg(
                "{where}: another step's value is written {{step: NAME, value: KEY, times: NUMBER}}",
                where=where,
            )
        )


def _summary_value(summary: Json, step: str, link: Json, where: str) -> object:
    value: Any = summary
    for part in link["value"].split("."):
        within = {str(place): each for place, each in enumerate(value)} if isinstance(value, list) else value
        if not isinstance(within, dict) or within.get(part) is None:
            fault = msg(
                "{where}: the summary of step {step} has no `{key}`",
                where=where,
                step=step,
                key=link["value"][:80],
            )
            keys = msg("there it has {keys}", keys=", ".join(within)) if isinstance(within, dict) else None
            raise BadInputError(joined("; ", [fault, keys]))
        value = within[part]
    if "times" in link and type(value) not in (int, float):
        raise BadInputError(
            msg(
                "{where}: `{value}` of step {step} is not a number, so takes no `times`",
                where=where,
                value=link["value"],
                step=step,
            )
        )
    return value * link["times"] if "times" in link else value
