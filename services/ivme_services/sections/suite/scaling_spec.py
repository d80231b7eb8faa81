"""The keys that `scale`, `check` and `select` have in common, and the scaled files that they write."""

from collections.abc import Iterable
from dataclasses import replace

from ivme.errors import InputError
from ivme.suites.motions import Motion
from ivme.suites.options.rules import USUAL_LIMITS as USUAL_LIMITS
from ivme.suites.options.rules import LimitOptions
from ivme.suites.procedures.source import MotionSource
from ivme_jobs.results import ResultWriter
from ivme_jobs.specs import JobSpec
from ivme_messages import Message, msg
from ivme_services.sections.records.offered import offer_records
from ivme_services.sections.records.record_files import RecordFormats, Units, add_record_files
from ivme_services.sections.records.record_set import Entry
from ivme_services.sections.records.section import RecordSource
from ivme_services.sections.target.section import TargetSource


class _Inputs(JobSpec):
    records: RecordSource
    target: TargetSource


class ScalingSpec(LimitOptions, _Inputs):
    formats: RecordFormats = []  # noqa: RUF012
    """In which to write the scaled records."""
    units: Units = "g"
    """Of the files written. AT2 is always in g."""
    plots: bool = True


def write_scaled(
    spec: ScalingSpec,
    source: MotionSource,
    scaled: Iterable[tuple[Motion, float]],
    writer: ResultWriter,
    *,
    offer: bool = True,
) -> None:
    """A component that was scaled alone is written alone, so that no file has a factor not meant for it.

    With `offer`, later jobs can take the scaled records too.
    """
    members = list(scaled)
    if offer:
        _offer(source, members, writer)
    if not spec.formats:
        return
    lacking = 0
    for member, factor in members:
        entry = source.entries[member.record]
        if not entry.samples:
            lacking += 1
            continue
        record = source.alone(member, [each for each, _ in members])
        for name in spec.formats:
            try:
                add_record_files(writer, record, [name], spec.units, factor)
            except InputError as error:
                writer.warn(not_written(member.name, name, error))
    if lacking:
        writer.warn(
            msg("no files are written for {count} of the records, which have no waveforms", count=lacking)
        )
    if "at2" in spec.formats and spec.units.lower() != "g" and lacking < len(members):
        writer.warn(
            msg("the AT2 files are in g, not {units}: the format allows no other unit", units=spec.units)
        )


def not_written(name: str, layout: str, error: InputError) -> Message:
    return msg("{name} is not written as {layout}: {error}", name=name, layout=layout, error=error)


def _offer(source: MotionSource, scaled: list[tuple[Motion, float]], writer: ResultWriter) -> None:
    entries: dict[str, Entry] = {}
    factors: dict[str, dict[str, float]] = {}
    for member, factor in scaled:
        entry = source.entries[member.record]
        entries[member.record] = _turned(entry) if member.turned else entry
        roles = [member.measure] if member.measure in entry.samples else entry.samples
        factors.setdefault(member.record, {}).update(dict.fromkeys(roles, factor))
    offer_records(writer, list(entries.values()), list(factors.values()))


def _turned(entry: Entry) -> Entry:
    """Put first the component that the suite applies along X."""
    record, other = entry.record, {"h1": "h2", "h2": "h1", "v": "v"}
    samples = {other[role]: place for role, place in entry.samples.items()}
    return Entry(replace(record, h1=record.h2, h2=record.h1), samples)
