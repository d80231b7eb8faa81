"""A job kind: a spec, and the three functions that plan, run and combine it."""

import difflib
import pkgutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ivme_jobs.errors import BadInputError
from ivme_jobs.objects import Json, digest
from ivme_jobs.specs import FileResolver, JobSpec, validate, with_warnings
from ivme_jobs.store import ObjectStore
from ivme_jobs.tasks import Shard, Task
from ivme_messages import Message, msg

if TYPE_CHECKING:
    from ivme_jobs.planning import Planner
    from ivme_jobs.results import ResultWriter


__all__ = ["JobKind", "Registry", "Shard", "Task"]

_Spec = TypeVar("_Spec", bound=JobSpec)
_Plan = TypeVar("_Plan")


@dataclass(frozen=True)
class JobKind(Generic[_Spec, _Plan]):
    spec: type[_Spec]
    service: str
    version: int
    """Raise it whenever the same shard outputs would give another result."""
    plan: Callable[[_Spec, "Planner"], _Plan]
    """Asks the planner for shards. It is called again after each stage, and so must have no side effects."""
    tasks: tuple[Task, ...]
    combine: Callable[[_Spec, _Plan, "ResultWriter"], None]

    @property
    def name(self) -> str:
        return self.spec.kind_name()


class Registry:
    """The job kinds of one installation."""

    def __init__(
        self,
        kinds: Mapping[str, str],
        *,
        version: str,
        input_errors: tuple[type[Exception], ...] = (),
        notices: Callable[[ObjectStore, Json], Sequence[Message]] = lambda store, spec: [],
        settle: Callable[[Json], tuple[Json, Sequence[Message]]] = lambda content: (content, []),
        doubts: Callable[[Json], Sequence[Message]] = lambda content: [],
    ) -> None:
        """`kinds` says where each is, as `module:NAME`, so that a job loads only its own kind.

        `input_errors` are the exceptions by which the kinds' own libraries blame the input. `settle` reads
        a job's values as they are typed, and says what it assumed. `doubts` warns of a valid job's values.
        `notices` says what is wrong with the earlier results that a spec takes from.
        """
        self._kinds = kinds
        self._tasks: dict[str, Task] = {}
        self._settle, self._doubts = settle, doubts
        self.version = version
        self.input_errors = input_errors
        self.notices = notices

    def __iter__(self) -> Iterator[JobKind[Any, Any]]:
        return (self[name] for name in self._kinds)

    def __contains__(self, name: object) -> bool:
        return name in self._kinds

    def __getitem__(self, name: str) -> JobKind[Any, Any]:
        kind: JobKind[Any, Any] = pkgutil.resolve_name(self._kinds[name])
        self._tasks.update({task.name: task for task in kind.tasks})
        return kind

    def task(self, name: str) -> Task:
        return self._tasks.get(name) or self.tasks()[name]

    def tasks(self) -> dict[str, Task]:
        return {task.name: task for kind in self for task in kind.tasks}

    @property
    def services(self) -> list[str]:
        return sorted({each.service for each in self} | {task.service for task in self.tasks().values()})

    def parse(self, content: object, resolver: FileResolver | None = None) -> JobSpec:
        """Check a job file's content, or raise `BadInputError` with every fault."""
        known = ", ".join(self._kinds)
        if not isinstance(content, dict):
            raise BadInputError(
                msg("a job is a mapping of keys to values, with `kind` one of: {known}", known=known)
            )
        if not content.get("kind"):
            near = difflib.get_close_matches(
                "kind", [str(key).lower() for key in content if key != "kind"], 1
            )
            if near:
                raise BadInputError(
                    msg(
                        "kind: missing (is `{key}` misspelt?); it is one of: {known}",
                        key=near[0],
                        known=known,
                    )
                )
            raise BadInputError(msg("kind: missing; it is one of: {known}", known=known))
        name = str(content["kind"])
        self.check_name(name)
        spec: JobSpec = validate(self[name].spec, with_warnings(*self._settle(content)), resolver)
        return spec

    def warnings(self, spec: JobSpec) -> list[Message]:
        """Return the warnings about the job itself, with which its result's begin."""
        return [*spec.typing_warnings, *self._doubts(spec.in_english())]

    def check_name(self, name: str) -> None:
        if name not in self._kinds:
            near = difflib.get_close_matches(name.lower(), self._kinds, 1)
            name, known = name[:80], ", ".join(self._kinds)
            raise BadInputError(
                msg(
                    "kind: `{name}` is unknown; did you mean `{near}`? The kinds are: {known}",
                    name=name,
                    near=near[0],
                    known=known,
                )
                if near
                else msg("kind: `{name}` is unknown; the kinds are: {known}", name=name, known=known)
            )

    def result_id(self, spec: JobSpec) -> str:
        """Return the address of the job's result. The spec's files must be in the store, named by digest."""
        kind = self[spec.kind]
        tasks = {task.name: task.version for task in kind.tasks}
        return digest([self.version, kind.version, tasks, spec.in_english()])
