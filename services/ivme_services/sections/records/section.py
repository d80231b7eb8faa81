"""The section `records`: files, a flatfile, a library or a job's records, then filtered and processed."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from ivme.errors import InputError
from ivme.records.metadata.columns import find_column
from ivme.records.model import Rejection
from ivme.tables import table_of
from ivme_jobs.errors import BadInputError, NotFoundError
from ivme_jobs.jobs import JobBook
from ivme_jobs.libraries import Libraries, check_library_name
from ivme_jobs.planning import Planner
from ivme_jobs.results import manifest_key
from ivme_jobs.specs import InputFile, InputFiles
from ivme_messages import Message, joined, msg
from ivme_services.sections.fields import Number, ReadingOptions
from ivme_services.sections.records.catalogue import OWN_COLUMNS, Catalogue, facts_of
from ivme_services.sections.records.flatfiles import FLATFILE, plan_flatfile
from ivme_services.sections.records.offered import APPLY_FACTORS, offered, plan_offered
from ivme_services.sections.records.preparing import MEASURES, PREPARE, ProcessingSteps, plan_prepared
from ivme_services.sections.records.reading import READ, plan_files
from ivme_services.sections.records.record_set import Entry, RecordSet, nothing_usable
from ivme_services.sections.records.screening import SCREEN, plan_screened
from ivme_services.sections.records.where import Condition, Passed, Where, apply_where

SOURCE_TASKS = (READ, FLATFILE, SCREEN, PREPARE, APPLY_FACTORS)
"""What `plan_records` may ask for. A kind that calls it lists these among its tasks."""

LibraryName = Annotated[str, AfterValidator(check_library_name)]

_KEYS_OF = {
    "path": ("metadata", "units", "dt", "columns", "processing"),
    "flatfile": ("units", "measure", "damping"),
    "library": ("version", "processing"),
    "job": ("processing",),
}
_CHANGED_BY_PROCESSING = [*MEASURES, "lowest_usable_freq_hz", "corrected", "length_s"]


class RecordSource(ReadingOptions):
    """Where a job's records come from: one of `path`, `flatfile`, `library` and `job`."""

    path: InputFiles | None = None
    """A file, folder, glob or zip, or a list of them."""
    metadata: InputFile | None = None
    """A table with a row for each record under `path`."""
    flatfile: InputFile | None = None
    """A table of records' metadata and spectra, without waveforms."""
    measure: Literal["h1", "h2", "v", "geomean", "srss", "rotd00", "rotd50", "rotd100"] | None = None
    """What a flatfile's spectra are, if it does not say."""
    damping: Number | None = Field(None, ge=0, lt=1)
    """Their damping, if it does not say."""
    library: LibraryName | None = None
    version: int | None = Field(None, ge=1, le=10**9)
    """Of the library. By default, the one that it has when the job is submitted."""
    job: str | None = Field(None, max_length=80)
    """A job that has succeeded. Its suite, or its matched or simulated records, times their factors."""
    result: SkipJsonSchema[str | None] = None
    """Set at submission from `job`, whatever it held before."""
    where: Where = {}  # noqa: RUF012
    """Conditions on metadata and intensity measures, by column."""
    processing: ProcessingSteps | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_paths(cls, value: object) -> object:
        return {"path": value} if isinstance(value, str | list) else value

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [name for name in _KEYS_OF if getattr(self, name) is not None]
        if not given:
            raise InputError(msg("give one of path, flatfile, library and job"))
        if len(given) > 1:
            raise InputError(
                msg(
                    "give one of path, flatfile, library and job, not {first} and {second}",
                    first=given[0],
                    second=given[1],
                )
            )
        for key in (key for keys in _KEYS_OF.values() for key in keys if key not in _KEYS_OF[given[0]]):
            if getattr(self, key) not in (None, []):
                raise InputError(msg("`{key}` has no use with `{given}`", key=key, given=given[0]))
        return self

    def pinned(self, book: JobBook) -> Self:
        if self.job is not None:
            try:
                result = book.result(self.job)
            except BadInputError as error:
                raise BadInputError(msg("records.job: {error}", error=error)) from None
            offered(book.store, result.id, self.job)
            return self.model_copy(update={"result": result.id})
        if self.library is None:
            return self
        try:
            return self.model_copy(
                update={"version": Libraries(book.store).open(self.library, self.version).number}
            )
        except NotFoundError as error:
            raise BadInputError(msg("records.library: {error}", error=error)) from None

    def uses(self, book: JobBook) -> set[str]:
        if self.job is not None and self.result:
            entries = [entry for entry, _ in offered(book.store, self.result, self.job)]
            return {manifest_key(self.result), *(at[0] for entry in entries for at in entry.samples.values())}
        return Libraries(book.store).open(self.library, self.version).keys if self.library else set()


def plan_records(
    source: RecordSource, planner: Planner, *, waveforms: bool = True, measured: bool = False
) -> RecordSet:
    """Return the source's records, at least one, waiting for whatever shards that takes.

    With `waveforms`, a record known only from a flatfile is rejected. With `measured`, each waveform's
    metadata holds its intensity measures, as it always does in a library.
    """
    if waveforms and source.flatfile:
        raise BadInputError(msg("records.flatfile: this kind of job needs waveforms, which a flatfile lacks"))
    unmeasured = bool(source.path) or source.job is not None
    changing = _CHANGED_BY_PROCESSING if source.processing else list(MEASURES) if unmeasured else []
    late = {name: each for name, each in source.where.items() if find_column(name, changing)}
    early = {name: each for name, each in source.where.items() if name not in late}

    if source.library:
        found = _from_library(source.library, source.version, early, planner)
    elif source.job is not None:
        found = _filtered(
            plan_screened(plan_offered(source.result or "", source.job, planner), planner), early
        )
    elif source.flatfile:
        options = {"units": source.units, "measure": source.measure, "damping": source.damping}
        found = _filtered(plan_flatfile(source.flatfile, options, planner), early)
    else:
        found = _filtered(
            plan_files(source.path or [], source.metadata, source.read_options(), planner), early
        )
    if source.processing or (unmeasured and (late or measured)):
        found = plan_prepared(found, source.processing, planner, measured=bool(source.library))
        found = _filtered(found, late)
    if waveforms:
        lacking = msg("the library has its metadata or spectra, but not its waveforms")
        rejected = [Rejection(entry.record.id, lacking) for entry in found.entries if not entry.samples]
        found = replace(
            found, entries=[e for e in found.entries if e.samples], rejected=found.rejected + rejected
        )
    if not found.entries:
        raise nothing_usable(found.rejected)
    return found


def _from_library(
    name: str, number: int | None, where: Mapping[str, Condition], planner: Planner
) -> RecordSet:
    catalogue = Catalogue.load(planner.store, Libraries(planner.store).open(name, number))
    # What release 0.1.0 stored can be filtered on the newer columns only once it has been screened.
    late = {
        name: each for name, each in where.items() if catalogue.unscreened and find_column(name, OWN_COLUMNS)
    }
    passed = _some(catalogue.filter({n: each for n, each in where.items() if n not in late}), len(catalogue))
    found = _filtered(
        plan_screened(RecordSet(catalogue.entries(passed.rows), [], passed.warnings), planner), late
    )
    return replace(found, warnings=found.warnings + _namesakes(found.entries))


def _namesakes(entries: list[Entry]) -> list[Message]:
    names = Counter(entry.record.id.partition("@")[0] for entry in entries)
    shared = [name for name, count in names.items() if count > 1]
    if not shared:
        return []
    return [
        msg(
            "{count} ids, such as {example}, belong to more than one record. If those are versions of one "
            "recording, such as raw and processed, it counts more than once; `where` can leave some out",
            count=len(shared),
            example=shared[0],
        )
    ]


def _filtered(found: RecordSet, where: Mapping[str, Condition]) -> RecordSet:
    if not where or not found.entries:
        return found
    facts = [facts_of(entry) for entry in found.entries]
    names = list(dict.fromkeys(name for row in facts for name in row))
    passed = apply_where(
        where, len(facts), names, lambda name: table_of([{name: row.get(name)} for row in facts], {})[name]
    )
    entries = [found.entries[row] for row in _some(passed, len(facts)).rows.to_pylist()]
    return RecordSet(entries, found.rejected, found.warnings + passed.warnings)


def _some(passed: Passed, size: int) -> Passed:
    if size and not len(passed.rows):
        alone = joined(
            ", ", (msg("{name} {count:,}", name=name, count=n) for name, n in passed.counts.items())
        )
        raise BadInputError(
            msg(
                "records.where: none of the {size:,} records meets every condition; each alone leaves: "
                "{alone}",
                size=size,
                alone=alone,
            )
        )
    return passed
