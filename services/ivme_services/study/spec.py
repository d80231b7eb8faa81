"""A study's job file."""

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from ivme.errors import InputError
from ivme_jobs.errors import BadInputError, MissingObjectError
from ivme_jobs.jobs import JobBook
from ivme_jobs.specs import FileResolver, JobSpec, listed
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload
from ivme_messages import Message, about, joined, lines_of, msg
from ivme_services.output.report import Language
from ivme_services.study.jobs import Job, jobs_by_case, mappings_in, parameters_in, step_order
from ivme_services.study.pins import Files, Pins, gathered_files, resolver_of
from ivme_services.study.sweep import Cases, Sweep

_OWN_TABLES = ("cases", "warnings", "rejected", "plots", "summary", "report")
_CASES_TRIED = 50


def _step_name(name: str) -> str:
    plain = name.isascii() and name.replace("_", "").isalnum() and name[0].isalpha() and name.islower()
    if not plain or len(name) > 19:
        raise InputError(
            msg("a step's name is up to 19 small ASCII letters, digits and `_`, starting with a letter")
        )
    if name in _OWN_TABLES:
        raise InputError(
            msg("a step cannot be named {names}: the study's own results are", names=", ".join(_OWN_TABLES))
        )
    return name


_StepName = Annotated[str, AfterValidator(_step_name)]


@dataclass(frozen=True)
class Expansion:
    cases: Cases
    by_case: list[dict[str, Job]]

    @property
    def jobs(self) -> list[Job]:
        """Each once, and after those that it needs."""
        return [job for step in self.by_case[0] for job in self.of_step(step)]

    def of_step(self, step: str) -> list[Job]:
        return list(dict.fromkeys(case[step] for case in self.by_case))


class StudySpec(JobSpec):
    """Jobs of any kind, chained, and swept over parameters."""

    kind: Literal["study"]
    steps: dict[_StepName, dict[str, Any]] = Field(min_length=1, max_length=30)
    """A job for each name. `$name` stands for a parameter, and `{step: NAME}` for another step's result."""
    sweep: Sweep = Sweep()
    tables: dict[str, Annotated[list[str], Field(max_length=100), BeforeValidator(listed)]] = {}  # noqa: RUF012
    """By step, the tables to gather besides its main one; `all` for every one."""
    reports: Annotated[list[str], Field(max_length=30), BeforeValidator(listed)] = []  # noqa: RUF012
    """The steps whose jobs each get a report of their own, among their files."""
    language: Language = "en"
    """Of those reports, of the plots, and of each step that states none."""
    plots: bool = True
    """Across the sweep. A step's own plots follow its own `plots`."""
    files: SkipJsonSchema[list[Files]] = []  # noqa: RUF012
    pins: SkipJsonSchema[Pins] = Pins()

    @model_validator(mode="after")
    def _sound(self) -> Self:
        try:
            json.dumps([self.steps, self.sweep.model_dump()], allow_nan=False, ensure_ascii=False).encode()
            _check_depth([self.steps, self.sweep.model_dump()], 40)
        except (TypeError, ValueError, RecursionError):
            raise InputError(
                msg("steps and sweep hold only text, finite numbers, and shallow lists and mappings")
            ) from None
        try:
            self._check_names()
            if self.sweep.table is None and not self.pins.algorithms:
                self._check_some_case()
        except BadInputError as error:
            raise ValueError(str(error)) from None
        return self

    def _check_names(self) -> None:
        step_order(self.steps)
        for key, names in (("tables", self.tables), ("reports", self.reports)):
            if unknown := [name for name in names if name not in self.steps]:
                raise BadInputError(
                    msg("{key}: there is no step `{unknown:.80}`", key=key, unknown=unknown[0])
                )

    def _check_some_case(self) -> None:
        """A fault that every case has is the job file's. One that only some have fails only those."""
        cases = self.sweep.expanded(parameters_in(self.steps), lambda _: b"")
        first: list[Message] = []
        for case in islice(jobs_by_case(self.steps, cases), _CASES_TRIED):
            faults = [in_step(step, fault) for step, job in case.items() if (fault := job.fault(None))]
            if not faults:
                return
            first = first or faults
        if len(cases.rows) <= _CASES_TRIED:
            raise BadInputError(joined("\n", first))

    def in_english(self) -> dict[str, Any]:
        content = super().in_english()
        for dumped, files in zip(content["files"], self.files, strict=True):
            dumped["fault"] = files.fault
        content["pins"]["faults"] = self.pins.faults
        return content

    def expanded(self, read: Callable[[str], bytes]) -> Expansion:
        cases = self.sweep.expanded(parameters_in(self.steps), read)
        study = Expansion(cases, list(jobs_by_case(self.steps, cases)))
        _check_imports(study.jobs)
        return study

    def expanded_in(self, store: ObjectStore) -> Expansion:
        try:
            return self.expanded(lambda reference: store.get(Upload.of(reference).key))
        except MissingObjectError:
            raise BadInputError(msg("sweep.table: the project has no such upload")) from None

    def with_files(self, resolver: FileResolver, read: Callable[[str], bytes]) -> Self:
        if self.sweep.table and Upload.parse(self.sweep.table):
            return self
        return self.model_copy(update={"files": gathered_files(self.expanded(read).jobs, resolver)})

    def pinned(self, book: JobBook) -> Self:
        jobs = self.expanded_in(book.store).jobs
        files = gathered_files(jobs, resolver_of(self.files))
        return self.model_copy(update={"files": files, "pins": Pins.of(jobs, book)})


def in_step(step: str, fault: Message) -> Message:
    return joined(
        "\n", (about(f"steps.{step}", line) if line[:1] != " " else line for line in lines_of(fault))
    )


def _check_imports(jobs: list[Job]) -> None:
    """Refuse a study in which what a job finds in a library would depend on the order of the work."""
    filling = defaultdict[str, list[Job]](list)
    for job in jobs:
        if job.fills_library:
            filling[str(job.content.get("library"))].append(job)
    shared = {job: name for name, each in filling.items() if len(each) > 1 for job in each}
    for job in jobs if filling else ():
        for each in mappings_in(list(job.content.values())):
            if isinstance(name := each.get("library"), str) and name in filling:
                source = filling[name][0].step
                raise BadInputError(
                    msg(
                        "steps.{step}: it would see the library as it was before step {source}; write "
                        "{{step: {source}}} in place of {{library: {name}}}",
                        step=job.step,
                        source=source,
                        name=name,
                    )
                )
        for need in shared.keys() & job.needs.values():
            raise BadInputError(
                msg(
                    "steps.{step}: several imports fill the library `{shared:.80}` at once, so it "
                    "might hold the records of any of them; give each import a library of its own",
                    step=job.step,
                    shared=shared[need],
                )
            )


def _check_depth(value: object, room: int) -> None:
    if room < 0:
        raise RecursionError
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        _check_depth(inner, room - 1)
