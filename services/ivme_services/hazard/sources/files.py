"""Reads the files and the inline sources of one model."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePosixPath

from pydantic import Field

from ivme.errors import InputError
from ivme.hazard.sources import Source, read_nrml
from ivme.hazard.sources.catalogue import Catalogue, read_catalogue
from ivme.hazard.sources.elements import is_xml
from ivme.hazard.sources.model import MOST_SOURCES
from ivme.text import decode
from ivme.text.compression import unpack
from ivme_jobs.errors import BadInputError
from ivme_jobs.specs import Section, validate
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload
from ivme_messages import joined, msg, reason, verbatim
from ivme_services.hazard.sources.building import Builder
from ivme_services.hazard.sources.entries import SmoothingEntry, SourceEntry
from ivme_services.hazard.sources.geojson import from_geojson, is_geojson
from ivme_services.jobfile.reading import parse_job_text
from ivme_services.sections import uploaded

MOST_BYTES = 64 << 20
_MOST_YAML_CHARACTERS = 2_000_000
_MOST_FILES = 2000
_TABLES = {".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls"}


class _SourceFile(Section):
    name: str | None = None
    description: str | None = None
    warning: str | None = Field(None, max_length=1000)
    defaults: SourceEntry | None = None
    sources: list[object] = Field(min_length=1, max_length=MOST_SOURCES)


@contextmanager
def at_fault(what: str) -> Iterator[None]:
    """Put the name of a setting, a file or a source in front of the errors raised within."""
    try:
        yield
    except (InputError, BadInputError) as error:
        raise BadInputError(msg("{what}: {error}", what=what, error=error)) from None


class ModelReader:
    """Gathers the sources of one model. Every file must be used, and no id twice."""

    def __init__(
        self, store: ObjectStore, builder: Builder, defaults: Sequence[SourceEntry], ignored: Sequence[str]
    ) -> None:
        self.sources: list[Source] = []
        self._store, self._builder, self._defaults, self._ignored = store, builder, defaults, ignored
        self._room = MOST_BYTES
        self._files_defaults: list[SourceEntry] = []
        self._tables: dict[str, bytes] = {}
        self._catalogues: dict[tuple[str, str | None], Catalogue] = {}
        self._homes: dict[str, str] = {}

    def read(self, references: Sequence[str], inline: Sequence[SourceEntry]) -> None:
        models = []
        for count, (name, data) in enumerate(self._files(references)):
            if count == _MOST_FILES:
                raise BadInputError(msg("there are over {most:,} files", most=_MOST_FILES))
            if PurePosixPath(name.lower().removesuffix(".gz")).suffix in _TABLES and not is_xml(data):
                if self._tables.setdefault(name, data) != data:
                    raise BadInputError(msg("two different files are named {name}", name=name))
            else:
                models.append((name, data))
        for name, data in models:
            with at_fault(name):
                self._add(name, read_nrml(data) if is_xml(data) else self._own_form(name, data))
        found = []
        for count, entry in enumerate(inline, 1):
            source_id = entry.id or entry.name or f"inline-{count}"
            with at_fault(msg("source {id!r}", id=source_id)):
                found.append(self._builder.source(source_id, [entry, *self._defaults], self._uploaded))
        self._add("inline", found, distinct=True)
        self._builder.check_defaults([*self._files_defaults, *self._defaults])
        for name in self._tables.keys() - {name for name, _ in self._catalogues}:
            raise BadInputError(
                msg(
                    "{name}: no source smooths this table, and a source model is YAML, GeoJSON or NRML",
                    name=name,
                )
            )

    def _files(self, references: Sequence[str]) -> Iterator[tuple[str, bytes]]:
        for upload in map(Upload.of, references):
            with self._store.open(upload.key) as file:
                for member in uploaded.members(file, upload.name):
                    with at_fault(member.name):
                        if member.fault:
                            raise InputError(member.fault)
                        self._room -= len(data := unpack(member.data, MOST_BYTES))
                        if self._room < 0:
                            raise InputError(
                                msg("the model's files are over {most} MiB together", most=MOST_BYTES >> 20)
                            )
                    yield member.name, data

    def _add(self, home: str, found: list[Source], *, distinct: bool = False) -> None:
        """The points of an NRML multi-point source share an id; the reader has checked the rest."""
        ids = [source.id for source in found]
        for source_id in ids if distinct else dict.fromkeys(ids):
            if source_id in self._homes:
                raise BadInputError(
                    msg(
                        "the id {id!r} is also that of a source in {file}",
                        id=source_id,
                        file=self._homes[source_id],
                    )
                )
            self._homes[source_id] = home
        self.sources += found
        if len(self.sources) > MOST_SOURCES:
            raise BadInputError(
                msg("with it the model has over {most:,} sources and points", most=MOST_SOURCES)
            )

    def _own_form(self, name: str, data: bytes) -> list[Source]:
        content = parse_job_text(decode(data), most_yaml=_MOST_YAML_CHARACTERS)
        if content is None:
            raise InputError(msg("the file is empty"))
        if isinstance(content, list):
            content = {"sources": content}
        if not isinstance(content, dict):
            raise InputError(
                msg("not a source model: it has no list of `sources`, and is not GeoJSON or NRML")
            )
        geographic = is_geojson(content)
        file = validate(_SourceFile, from_geojson(content, self._ignored) if geographic else content)
        self._builder.warnings += [verbatim(file.warning)] if file.warning else []
        self._files_defaults += filter(None, [file.defaults])
        defaults = [*filter(None, [file.defaults]), *self._defaults]
        found: dict[str, Source] = {}
        for count, keys in enumerate(file.sources, 1):
            label = (keys.get("id") or keys.get("name")) if isinstance(keys, dict) else None
            with at_fault(msg("source {name}", name=f"{label!r:.60}" if label else count)):
                try:
                    entry = validate(SourceEntry, keys)
                except BadInputError as error:
                    if not (geographic and isinstance(keys, dict) and keys.keys() - SourceEntry.model_fields):
                        raise
                    hint = msg("List properties that are no keys in `ignore_properties`")
                    raise InputError(joined("\n", [reason(error), hint])) from None
                source_id = entry.id or entry.name or f"{PurePosixPath(name).stem}-{count}"
                if source_id in found:
                    raise InputError(msg("two sources have this id"))
                found[source_id] = self._builder.source(source_id, [entry, *defaults], self._named)
        return list(found.values())

    def _uploaded(self, entry: SmoothingEntry) -> Catalogue:
        """Return a catalogue that the job itself names."""
        if (entry.catalogue, entry.magnitude_column) not in self._catalogues:
            name, data = next(self._files([entry.catalogue]))
            with at_fault(name):
                self._catalogues[entry.catalogue, entry.magnitude_column] = read_catalogue(
                    data, entry.magnitude_column
                )
        return self._catalogues[entry.catalogue, entry.magnitude_column]

    def _named(self, entry: SmoothingEntry) -> Catalogue:
        """Return a catalogue that a source file names, which can only be one that came with it."""
        if any(entry is each.smoothing for each in self._defaults):
            return self._uploaded(entry)
        wanted = PurePosixPath(entry.catalogue.replace("\\", "/")).name
        names = [name for name in self._tables if PurePosixPath(name).name == wanted]
        if not names:
            raise InputError(
                msg(
                    "the model has no tables named {name}; list it beside the source file, under `path`",
                    name=wanted[:100],
                )
            )
        if (count := len(names)) > 1:
            raise InputError(
                msg("the model has {count} tables named {name}; keep one", count=count, name=wanted[:100])
            )
        if (key := (names[0], entry.magnitude_column)) not in self._catalogues:
            with at_fault(names[0]):
                self._catalogues[key] = read_catalogue(self._tables[names[0]], entry.magnitude_column)
        return self._catalogues[key]
