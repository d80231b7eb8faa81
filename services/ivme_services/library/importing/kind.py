"""The job kind `import`."""

from collections import Counter

import pyarrow as pa

from ivme.records.report import RecordReport
from ivme.tables import table_of
from ivme_jobs.libraries import Libraries, Version
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_messages import msg
from ivme_services.kinds import Cost, Headline, Kind
from ivme_services.library.importing.merging import Imported, Merger
from ivme_services.library.importing.spec import ImportSpec
from ivme_services.sections.costs import KB
from ivme_services.sections.records.catalogue import Catalogue, next_version
from ivme_services.sections.records.record_set import RecordSet
from ivme_services.sections.records.section import SOURCE_TASKS, plan_records


def _plan(spec: ImportSpec, planner: Planner) -> RecordSet:
    return plan_records(spec.records, planner, waveforms=False, measured=True)


def _combine(spec: ImportSpec, found: RecordSet, writer: ResultWriter) -> None:
    writer.commit()
    version, imported = _import(spec, found, Libraries(writer.store))
    report = RecordReport(found)
    for record in found.records:
        report.accept(record)
    columns = dict.fromkeys(("record", "outcome", "note"), pa.string())
    writer.append("imported", table_of([vars(each) for each in imported], columns).select(list(columns)))
    report.write(writer)
    counts = Counter(each.outcome for each in imported)
    writer.summary |= {"library": version.name, "version": version.number, "library_records": version.size}
    writer.summary |= {
        "added": counts["added"],
        "updated": counts["updated"],
        "duplicates": counts["duplicate"],
    }
    if renamed := sum(each.renamed for each in imported):
        writer.warn(
            msg(
                "{count} records have the id of another in the library, and were given `@2` or the like",
                count=renamed,
            )
        )
    if copies := [each for each in imported if each.rescaled]:
        writer.warn(
            msg(
                "{count} records, such as {record}, are in the library at another scale too; `total_factor` "
                "tells the copies apart, and is 1 for a motion as recorded",
                count=len(copies),
                record=copies[0].record,
            )
        )
    if changed := [each for each in imported if each.overwritten]:
        writer.warn(
            msg(
                "the table changed what the library said of {count} records, such as {record} ({note}); the "
                "table `imported` lists them",
                count=len(changed),
                record=changed[0].record,
                note=changed[0].note,
            )
        )


def _import(spec: ImportSpec, found: RecordSet, libraries: Libraries) -> tuple[Version, list[Imported]]:
    """Build on the newest version; and if another import gets in first, on that one."""
    assert spec.submission
    token, from_table = spec.submission.token, bool(spec.records.metadata or spec.records.flatfile)
    base = libraries.find(spec.library, spec.submission.after_version)
    while True:
        assert base
        following = libraries.find(spec.library, base.number + 1)
        if following and following.change != token:
            base = following
            continue
        merger = Merger(Catalogue.load(libraries.store, base).entries())
        imported = [each for entry in found.entries for each in merger.add(entry, from_table=from_table)]
        if following:  # this very import, whose worker died before it had written its result
            return following, imported
        if all(each.outcome == "duplicate" for each in imported):
            return base, imported
        version = next_version(libraries.store, base, merger.entries(), token)
        if libraries.commit(version):
            return version, imported


IMPORT = Kind(
    ImportSpec,
    "spectra",
    version=2,
    plan=_plan,
    tasks=SOURCE_TASKS,
    combine=_combine,
    headline=Headline("imported"),
    cost=lambda job, counts: [Cost(counts.records * 0.003, counts.records * 170 * KB)],
    fills_library=True,
)
