"""Libraries as the API, the client and the command line show them."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc
from pydantic import BaseModel, ConfigDict

from ivme_jobs.errors import BadInputError, NotFoundError
from ivme_jobs.libraries import Libraries, Version
from ivme_jobs.objects import get_table
from ivme_jobs.specs import Section, validate
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, msg
from ivme_services.library.replies import Said, WithMessages
from ivme_services.sections.records.catalogue import Catalogue, next_version
from ivme_services.sections.records.where import Where

if TYPE_CHECKING:
    from ivme_services.library.viewing import RecordView


class Library(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    name: str
    version: int
    """It rises with every change."""
    records: int
    changed: datetime


class RecordPage(WithMessages):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    library: Library
    matching: int
    """How many records meet the conditions, on all pages."""
    columns: list[str]
    records: list[dict[str, str | int | float]]
    """A fact that a record lacks has no key."""
    warnings: list[Said]

    def _sentences(self) -> list[object]:
        return [self.warnings]


class _Query(Section):
    where: Where


class Shelf:
    """A project's libraries. The methods are those of the gateway's client."""

    def __init__(self, store: ObjectStore) -> None:
        self._store, self._libraries = store, Libraries(store)

    def libraries(self) -> list[Library]:
        return [_described(version) for version in self._libraries]

    def library(self, name: str) -> Library:
        return _described(self._libraries.open(name))

    def records(
        self,
        name: str,
        where: object = None,
        *,
        offset: int = 0,
        limit: int = 1000,
        version: int | None = None,
        sort: str | None = None,
        descending: bool = False,
    ) -> RecordPage:
        conditions = validate(_Query, {"where": {} if where is None else where}).where
        opened = self._libraries.open(name, version)
        catalogue = Catalogue.load(self._store, opened, entries=False)
        passed = catalogue.filter(conditions)
        rows = passed.rows
        if sort is not None:
            if sort not in catalogue.columns:
                raise BadInputError(msg("sort: the library has no column `{sort:.80}`", sort=sort))
            values = catalogue.column(sort).take(rows)
            rows = rows.take(pc.array_sort_indices(values, "descending" if descending else "ascending"))
        return RecordPage(
            library=_described(opened),
            matching=len(passed.rows),
            columns=catalogue.columns,
            records=catalogue.facts(rows[offset : offset + limit]),
            warnings=passed.warnings + _unscreened(catalogue),
        )

    def record(self, name: str, record: str, points: int) -> "RecordView":
        from ivme_services.library.viewing import view_record  # it loads the kernels

        opened = self._libraries.open(name)
        ids = self._column(opened, "record").to_pylist()
        if record not in ids:
            raise NotFoundError(
                msg("the library `{name}` has no record `{record:.80}`", name=name, record=record)
            )
        (entry,) = Catalogue.load(self._store, opened).entries(pa.array([ids.index(record)]))
        return view_record(self._store, entry, points)

    def _column(self, version: Version, name: str) -> pa.Array:
        assert version.catalogue
        return get_table(self._store, version.catalogue, [name])[name].combine_chunks()

    def remove_library(self, name: str) -> None:
        self._libraries.remove(name)

    def remove_records(self, name: str, ids: Sequence[str]) -> Library:
        """Remove all of the records, or if one is not there, none."""
        unwanted = set(ids)
        while True:
            base = self._libraries.open(name)
            entries = Catalogue.load(self._store, base).entries()
            if unknown := unwanted - {entry.record.id for entry in entries}:
                raise NotFoundError(
                    msg("the library `{name}` has no record `{record:.80}`", name=name, record=min(unknown))
                )
            kept = [entry for entry in entries if entry.record.id not in unwanted]
            version = next_version(self._store, base, kept, "removal")
            if self._libraries.commit(version):
                return _described(version)


def _unscreened(catalogue: Catalogue) -> list[Message]:
    warning = msg(
        "{count} records were stored before Ivme screened for quality, so their flags are empty here; a job "
        "screens those that it uses",
        count=catalogue.unscreened,
    )
    return [warning] if catalogue.unscreened else []


def _described(version: Version) -> Library:
    changed = datetime.fromtimestamp(version.created, UTC)
    return Library(name=version.name, version=version.number, records=version.size, changed=changed)
