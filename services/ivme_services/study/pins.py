"""What a study's jobs name outside the study, fixed at submission as a plain job's would be."""

import copy
import secrets
from collections.abc import Iterable, Sequence
from contextlib import suppress

from ivme.errors import InputError
from ivme_jobs.errors import BadInputError
from ivme_jobs.jobs import JobBook
from ivme_jobs.libraries import Libraries, check_library_name
from ivme_jobs.objects import Json, digest
from ivme_jobs.results import Result, manifest_key
from ivme_jobs.specs import FileResolver, InputFiles, JobSpec, Section, SpecMessage
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload
from ivme_messages import Message, msg, reason
from ivme_services.registry import REGISTRY
from ivme_services.study.jobs import Job, mappings_in


class Files(Section):
    """What became of the names that one key of a job gave."""

    names: list[str]
    many: bool
    references: InputFiles | None = None
    fault: SpecMessage = Message("")


def gathered_files(jobs: Iterable[Job], resolver: FileResolver) -> list[Files]:
    """Resolve each list of names once. One that cannot be resolved fails only the cases that need it."""
    found: dict[tuple[bool, tuple[str, ...]], Files] = {}

    def note(names: Sequence[str], many: bool = True) -> list[str]:
        if (key := (many, tuple(names))) not in found:
            try:
                references = resolver.many(names) if many else [resolver.one(names[0])]
                found[key] = Files(names=list(names), many=many, references=references)
            except BadInputError as error:
                found[key] = Files(names=list(names), many=many, fault=reason(error))
        return list(names)

    for job in jobs:
        job.fault(FileResolver(lambda name: note([name], False)[0], note))
    return list(found.values())


def resolver_of(files: Sequence[Files]) -> FileResolver:
    known = {(each.many, tuple(each.names)): each for each in files}

    def look_up(names: Sequence[str], many: bool = True) -> list[str]:
        if each := known.get((many, tuple(names))):
            if each.references is None:
                raise BadInputError(each.fault)
            return each.references
        for name in names:
            if Upload.parse(name) is None:
                raise BadInputError(
                    msg("`{name:.80}` is not an upload; send the file to POST /v1/uploads first", name=name)
                )
        return list(names)

    return FileResolver(lambda name: look_up([name], False)[0], look_up)


class Pins(Section):
    libraries: dict[str, int] = {}  # noqa: RUF012
    """Each library's version; 0 if there was none."""
    results: dict[str, str] = {}  # noqa: RUF012
    """By the id of a job outside the study."""
    faults: dict[str, SpecMessage] = {}  # noqa: RUF012
    """Why such a job has no result."""
    algorithms: str = ""
    """So that a study is run again when one of its kinds would give another result."""
    token: str = ""
    """A study that imports changes a library, so no two are the same."""

    @staticmethod
    def of(jobs: Sequence[Job], book: JobBook) -> "Pins":
        mappings = [mapping for job in jobs for mapping in mappings_in(job.content)]
        libraries, results, faults, algorithms = {}, {}, {}, dict[str, object]()
        for name in sorted({each["library"] for each in mappings if isinstance(each.get("library"), str)}):
            try:
                libraries[name] = Libraries(book.store).latest(check_library_name(name)).number
            except (BadInputError, ValueError):
                continue  # its job says what is wrong with the name
        for name in sorted({each["job"] for each in mappings if isinstance(each.get("job"), str)}):
            try:
                results[name] = book.result(name).id
            except BadInputError as error:
                faults[name] = reason(error)
        for name in sorted({str(job.content.get("kind")) for job in jobs}):
            if REGISTRY.usable(name):
                algorithms[name] = [REGISTRY[name].version, [task.version for task in REGISTRY[name].tasks]]
        token = secrets.token_hex(16) if any(job.fills_library for job in jobs) else ""
        if any("model_versions" in REGISTRY[name].spec.model_fields for name in algorithms):
            algorithms["ground-motion models"] = _model_versions()
        return Pins(
            libraries=libraries, results=results, faults=faults, algorithms=digest(algorithms), token=token
        )

    def uses(self, book: JobBook) -> set[str]:
        libraries = Libraries(book.store)
        versions = [libraries.find(name, number) for name, number in self.libraries.items()]
        return {*map(manifest_key, self.results.values()), *(key for v in versions if v for key in v.keys)}

    def applied(
        self, content: Json, steps: dict[str, Result], store: ObjectStore, resolver: FileResolver
    ) -> JobSpec:
        """Return a job as it would have been pinned at the study's submission."""
        content = copy.deepcopy(content)
        for mapping in mappings_in(content):
            name = mapping.get("library")
            if mapping is not content and isinstance(name, str) and mapping.get("version") is None:
                if not self.libraries.get(name):
                    raise BadInputError(
                        msg("there was no library `{name:.80}` when the study was submitted", name=name)
                    )
                mapping["version"] = self.libraries[name]
        spec = REGISTRY.parse(content, resolver).pinned(_Book(self, steps, store))
        if not REGISTRY[spec.kind].fills_library:
            return spec
        submission = {
            "token": digest([self.token, content]),
            "after_version": self.libraries.get(content["library"], 0),
        }
        return REGISTRY.parse(spec.model_dump(mode="json") | {"submission": submission})


def _model_versions() -> dict[str, str]:
    """A user's own model may be edited between two runs of one study."""
    from ivme.hazard.gmpe import find_model, model_names

    versions = {}
    for name in model_names():
        with suppress(InputError):  # a job that names it says what is wrong
            versions[name] = find_model(name).version
    return versions


class _Book(JobBook):
    """The project's jobs as a step sees them."""

    def __init__(self, pins: Pins, steps: dict[str, Result], store: ObjectStore) -> None:
        self._pins, self._steps, self.store = pins, steps, store

    def result(self, job_id: str) -> Result:
        if job_id in self._steps:
            return self._steps[job_id]
        result = Result.find(self.store, self._pins.results[job_id]) if job_id in self._pins.results else None
        if result is None:
            raise BadInputError(
                self._pins.faults.get(
                    job_id, msg("the result of job {job_id:.80} is not in the store", job_id=job_id)
                )
            )
        return result
