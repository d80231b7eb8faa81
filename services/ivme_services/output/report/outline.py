"""What a kind adds to the generic report. It is read from the `report.toml` in the kind's folder."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from ivme_services.folders import toml_in
from ivme_services.locale import Entry, key_of
from ivme_services.output.report.source import Source
from ivme_services.output.report.words import PLACEHOLDER
from ivme_services.registry import REGISTRY


@dataclass(frozen=True, kw_only=True)
class Part:
    when: Mapping[str, Any] = field(default_factory=dict)
    """By path in the summary: a list of values ("" for none), true for any value, or false for none."""

    def applies(self, source: Source) -> bool:
        found = ((source.at(path), wanted) for path, wanted in self.when.items())
        return all(
            bool(value) == wanted if isinstance(wanted, bool) else ("" if value is None else value) in wanted
            for value, wanted in found
        )


@dataclass(frozen=True)
class Step(Part):
    """A paragraph of the method. Its placeholders are paths in the summary, as `Source.at` takes them."""

    text: Entry
    cites: list[str] = field(default_factory=list)

    @property
    def paths(self) -> list[str]:
        return PLACEHOLDER.findall(key_of(self.text)[1])


@dataclass(frozen=True)
class Shown(Part):
    """A table that the report prints."""

    table: str
    columns: list[str] | None = None
    where: Mapping[str, list[object]] = field(default_factory=dict)
    rows: int = 40
    digits: int = 4
    across: str = ""
    """A column whose values become columns, each holding the table's last."""
    title: Entry | None = None
    """For a part of a table."""


@dataclass(frozen=True)
class Chart(Part):
    """A plot drawn from a table: a curve for each column of `y`, and for each value of the columns `by`."""

    title: Entry
    table: str
    x: str
    y: list[str]
    y_title: str = ""
    by: list[str] = field(default_factory=list)
    where: Mapping[str, list[object]] = field(default_factory=dict)
    log: str = ""
    """`x`, `y` or `xy`."""
    replaces: str = ""
    """A stored plot that shows the same, and is left out."""


@dataclass(frozen=True)
class Outline:
    title: Entry | None = None
    layout: str = ""
    """`suite` for a suite under its rules, `spectrum` for a result that is a target, or the `module:function`
    that writes the sections into a `Draft` and returns a verdict or None."""
    chooses: bool = False
    """Whether its suite is chosen from among candidates."""
    method: list[Step] = field(default_factory=list)
    show: list[Shown] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    tables: Mapping[str, Entry] = field(default_factory=dict)
    """Titles, by name."""
    plots: Mapping[str, Entry] = field(default_factory=dict)
    """Captions of stored plots, by a pattern of their names."""
    names: Mapping[str, Entry] = field(default_factory=dict)
    """Titles of columns and of the summary's keys, which come before the catalogue's. In one such as
    `before_*`, the star is any other name, and `{name}` its title."""
    terms: list[str] = field(default_factory=list)
    """Stored words of its own, such as a method's name, which its `tr.po` translates."""
    hide: list[str] = field(default_factory=list)
    """Paths in the summary that the tables repeat."""
    clauses: str = "compliance"
    """The table of clauses, each with its verdict."""
    figures: list[str] = field(default_factory=list)
    """What a study's report gives of each case: columns of the step's summary table."""
    main: Shown | None = None
    """What a study's report gives of the step's main table."""

    def plot_title(self, name: str) -> Entry | None:
        return next(
            (entry for each, entry in self.plots.items() if fnmatchcase(f"/{name}", f"*/plots/{each}")), None
        )


def outline_of(kind: str) -> Outline:
    """A kind that has no file gets the generic report."""
    keys = _keys(kind)
    parts: dict[str, type] = {"method": Step, "show": Shown, "charts": Chart}
    keys |= {name: [part(**each) for each in keys.get(name, [])] for name, part in parts.items()}
    return Outline(**keys | {"main": Shown(**keys["main"]) if "main" in keys else None})


def _file(name: str) -> dict[str, Any]:
    if REGISTRY.usable(name):
        return toml_in(REGISTRY.package(name), "report.toml")
    return toml_in(name, "report.toml") if name.startswith("ivme_services.") else {}


def _keys(kind: str) -> dict[str, Any]:
    """`like` names a kind whose text is added, or a package of Ivme's. A package's method comes first."""
    keys = dict(_file(kind))
    base = keys.pop("like", "")
    for name, value in _keys(base).items() if base else ():
        if name in ("tables", "plots", "names"):
            keys[name] = value | keys.get(name, {})
        elif name in ("method", "show", "charts", "hide"):
            own = keys.get(name, [])
            keys[name] = value + own if name == "method" and "." in base else own + value
        elif name not in ("layout", "chooses"):
            keys.setdefault(name, value)
    return keys
