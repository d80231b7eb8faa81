"""Finds the job kinds, Ivme's own and those of other packages, and reads the files in their folders."""

import logging
import pkgutil
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from importlib.metadata import entry_points
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from ivme.display import wording
from ivme.errors import InputError
from ivme_jobs.errors import BadInputError
from ivme_jobs.kinds import Registry, Task
from ivme_jobs.specs import Section, validate
from ivme_messages import Message, msg
from ivme_services import locale
from ivme_services.kinds import GENERAL_SERVICE, SERVICES, Kind
from ivme_services.locale.plots import plot_wording

ENTRY_POINTS = "ivme.kinds"

_NAME = "^[a-z][a-z0-9-]*$"
_log = logging.getLogger(__name__)


class Form(Section):
    """A page of the console: `console/ROUTE.html`, brought to life by `console/ROUTE.js`."""

    route: Annotated[str, Field(pattern=_NAME)]
    label: str
    icon: str = "M5 4h14v16H5zM8 9h8M8 13h8"
    """An SVG path in a box of 24 by 24."""
    place: int = 100
    """In the menu, the lowest first."""
    step: tuple[str, str] | None = None
    """A title and a sentence, if the overview leads to it."""


class InConsole(Section):
    answer: str = ""
    """The table that answers the kind's question, and so comes first."""
    drawn: bool = False
    """Whether its own pictures show little that the page does not draw already."""
    suite: bool = False
    """Whether its result is shown as a suite against its target."""
    swept: bool = False
    """Whether its tables have a column for each of the summary's `parameters`."""
    gives_target: bool = False
    """Whether forms offer its results as targets."""
    takes_uploads: bool = False
    """Whether the page of libraries submits it."""
    opens_editor: bool = False
    """Whether the editor starts with its template."""


class About(Section):
    """A kind's `kind.toml`. Its texts are English, and ids of the catalogue."""

    title: str
    always_reported: bool = False
    """Whether a report goes with its files, asked for or not."""
    job_files: dict[str, str] = Field(default_factory=dict)
    """By suffix, the `module:function` that makes a job of another program's text and its folder."""
    console: InConsole = InConsole()
    forms: list[Form] = Field(default_factory=list)


@cache
def toml_in(package: str, name: str) -> dict[str, Any]:
    """Return nothing if the package has no such file."""
    file = files(package) / name
    return tomllib.loads(file.read_text("utf-8-sig")) if file.is_file() else {}


class Kinds(Registry):
    """A kind from another package that is faulty is refused with its fault, and the others go on."""

    def __init__(self, own: Mapping[str, str], **options: Any) -> None:
        places, self._faults = dict(own), dict[str, Message]()
        self._own, self._loaded, self._told = set(own), dict[str, Kind[Any, Any]](), set[str]()
        for point in sorted(entry_points(group=ENTRY_POINTS), key=lambda point: (point.name, point.value)):
            if point.name in own:
                _log.warning(
                    f"the kind `{point.name}` of {point.value} is ignored, as Ivme has a kind of that name; "
                    "give it another"
                )
            elif places.setdefault(point.name, point.value) != point.value:
                self._faults[point.name] = msg(
                    "{place} has the same name; rename or uninstall one", place=point.value
                )
        super().__init__(places, **options)
        wording.take_from(plot_wording)

    def __getitem__(self, name: str) -> Kind[Any, Any]:
        if name not in self._loaded:
            kind = pkgutil.resolve_name(self._kinds[name]) if name in self._own else self._outside(name)
            self._tasks.update({task.name: task for task in kind.tasks})
            self._loaded[name] = kind
        return self._loaded[name]

    def __iter__(self) -> Iterator[Kind[Any, Any]]:
        return (self[name] for name in self.names())

    def names(self) -> list[str]:
        """Of the kinds that can be used. None of Ivme's own is loaded."""
        return [name for name in self._kinds if self.usable(name)]

    def usable(self, name: object) -> bool:
        if not isinstance(name, str) or name not in self._kinds:
            return False
        try:
            return name in self._own or bool(self[name])
        except BadInputError as error:
            if name not in self._told:
                self._told.add(name)
                _log.warning(str(error))
            return False

    def package(self, name: str) -> str:
        """The one that is the kind's folder."""
        return self._kinds[name].partition(":")[0].rpartition(".")[0]

    def folder(self, name: str) -> Path:
        return Path(str(files(self.package(name))))

    def about(self, name: str) -> About:
        return validate(About, {"title": name} | toml_in(self.package(name), "kind.toml"))

    def template(self, name: str) -> str:
        """Return a commented job file, from which `ivme init` and the console's editor start."""
        self.check_name(name)
        if name not in self._own:
            self._outside(name)
        file = self.folder(name) / "template.yaml"
        return file.read_text("utf-8-sig") if file.is_file() else f"kind: {name}\n"

    def _outside(self, name: str) -> Kind[Any, Any]:
        if name not in self._faults:
            try:
                return self._checked(name)
            except (Exception, SystemExit) as error:  # another's code may raise anything
                self._faults[name] = msg("{sort}: {error}", sort=type(error).__name__, error=error)
        place, fault = self._kinds[name], self._faults[name]
        raise BadInputError(
            msg("the kind `{name}` of {place} cannot be used: {fault}", name=name, place=place, fault=fault)
        )

    def _checked(self, name: str) -> Kind[Any, Any]:
        if not re.match(_NAME, name) or not self.package(name):
            raise InputError(msg("its entry point should read `lower-case-name = package.module:KIND`"))
        kind = pkgutil.resolve_name(self._kinds[name])
        if not isinstance(kind, Kind):
            raise TypeError(msg("it should be an ivme_services.kinds.Kind"))
        if kind.name != name:
            raise InputError(
                msg("its spec calls it `{name}`; give the entry point the same name", name=kind.name)
            )
        for task in kind.tasks:
            if not _is_ivmes(task) and not task.name.startswith(f"{name}."):
                whole = f"{name}.{task.name}"
                raise InputError(msg("name its task `{name}`, so that it is no other kind's", name=whole))
        kind.spec.model_json_schema()
        self.about(name)
        locale.add_folder(self.folder(name))
        toml_in(self.package(name), "report.toml")
        tasks = tuple(replace(task, service=_served(task.service)) for task in kind.tasks)
        return replace(kind, service=_served(kind.service), tasks=tasks)


def _is_ivmes(task: Task) -> bool:
    return getattr(task.run, "__module__", "").startswith("ivme_services.")


def _served(service: str) -> str:
    """A queue of its own would have no worker."""
    return service if service in SERVICES else GENERAL_SERVICE
