"""A study's result: its jobs' tables stacked beside the parameters, with their files and warnings."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ivme.tables import table_of
from ivme_jobs.nested import Failure
from ivme_jobs.objects import Json, get_table
from ivme_jobs.results import GROUP_ROWS, Result, ResultWriter, summary_messages
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, about, joined, msg
from ivme_services.output.export import summary_json
from ivme_services.study.headlines import headline_of
from ivme_services.study.jobs import Job
from ivme_services.study.spec import Expansion, StudySpec
from ivme_services.study.sweep import numbered

_TEXT = pa.string()
_WARNINGS_IN_SUMMARY = 30
_NOT_FIGURES = ("warnings", "messages", "tables", "files", "provenance")


@dataclass(frozen=True)
class Run:
    study: Expansion
    ends: Mapping[Job, Result | Failure]
    """A job that was not begun has no entry."""
    reports: Mapping[Job, str] = field(default_factory=dict)

    def results(self, step: str) -> dict[Job, Result]:
        return {job: end for job in self.study.of_step(step) if isinstance(end := self.ends.get(job), Result)}

    def fault_of(self, case: Mapping[str, Job]) -> tuple[str, Message] | None:
        """Return the first step that failed, and why."""
        ends = ((step, self.ends.get(job)) for step, job in case.items())
        return next(((step, end.reason) for step, end in ends if isinstance(end, Failure)), None)

    def is_shared(self, step: str) -> bool:
        return len(self.study.of_step(step)) == 1 and len(self.study.by_case) > 1


def write_study(spec: StudySpec, run: Run, writer: ResultWriter) -> dict[str, dict[Job, Json]]:
    """Return by step the figures of each of its jobs."""
    study = run.study
    rows = [{name: _cell(value) for name, value in row.items()} for row in study.cases.rows]
    parameters = table_of(rows, {})
    faults = [run.fault_of(case) for case in study.by_case]
    states = [
        {"state": "failed", "failed_step": each[0], "error": each[1]} if each else {"state": "succeeded"}
        for each in faults
    ]
    table = table_of(states, dict.fromkeys(("state", "failed_step", "error"), _TEXT))
    writer.append("cases", _beside(parameters, list(range(1, len(rows) + 1)), table))
    writer.summary |= {"cases": len(rows), "failed": sum(map(bool, faults)), "parameters": study.cases.names}
    _write_warnings(run, writer)

    writer.summary["steps"], figures = {}, {}
    for step in study.by_case[0]:
        results = run.results(step)
        cases: list[tuple[int | None, Job]] = [(n, job) for job in results for n in job.cases]
        cases = (
            [(None, job) for job in results]
            if run.is_shared(step)
            else sorted(cases, key=lambda c: c[0] or 0)
        )
        for result in results.values():
            writer.keep(result.messages(writer.store).values())
        tables = _tables(spec, step, results, writer)
        for name, sources in tables.items():
            _stack(name, sources, cases, parameters, writer)
        figures[step] = {job: _figures(result, writer.store) for job, result in results.items()}
        folders = {
            job: step if len(study.of_step(step)) == 1 else f"{step}/case-{job.cases[0]}" for job in results
        }
        if results:
            table = table_of([figures[step][job] | {"folder": folders[job]} for _, job in cases], {})
            writer.append(f"{step}-summary", _beside(parameters, [number for number, _ in cases], table))
        for job, result in results.items():
            writer.add_file(f"{folders[job]}/summary.json", summary_json(result.summary))
            for name in result.summary["files"]:
                writer.add_file(f"{folders[job]}/{name}", writer.store.get(result.file_key(name)))
            if job in run.reports:
                for name, data in get_table(writer.store, run.reports[job]).to_pylist()[0].items():
                    writer.add_file(f"{folders[job]}/{name}", data)
        kinds = dict.fromkeys(str(job.content.get("kind")) for job in study.of_step(step))
        writer.summary["steps"][step] = {
            "kind": ", ".join(kinds),
            "jobs": len(results),
            "tables": list(tables),
        }
    _write_rejected(run, writer)
    return figures


def _cell(value: object) -> object:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _beside(parameters: pa.Table, cases: list[int | None] | pa.Array, table: pa.Table) -> pa.Table:
    """Put each row's case and parameters before it. A parameter named as a column is becomes `case_NAME`."""
    numbers = pa.array(cases, pa.int32())
    columns = {"case": numbers}
    for name in parameters.column_names:
        free = name
        while free in columns or free in table.column_names:
            free = f"case_{free}"
        columns[free] = parameters[name].take(pc.subtract(numbers, 1))
    own = {("step_case" if name == "case" else name): table[name] for name in table.column_names}
    return pa.table(columns | own, metadata=table.schema.metadata)


def _tables(
    spec: StudySpec, step: str, results: Mapping[Job, Result], writer: ResultWriter
) -> dict[str, dict[Job, str]]:
    """Return for each of the step's tables in the study where its parts are."""
    asked, tables = spec.tables.get(step, []), defaultdict[str, dict[Job, str]](dict)
    held = dict.fromkeys(name for result in results.values() for name in result.summary["tables"])
    for job, result in results.items():
        main = headline_of(result).table
        tables[step][job] = result.table_key(main)
        for name in result.summary["tables"]:
            if name != main and ("all" in asked or name in (*asked, "compliance", "checks")):
                tables[f"{step}-{'own-summary' if name == 'summary' else name}"][job] = result.table_key(name)
    for name in asked:
        if held and name not in (*held, "all"):
            writer.warn(
                msg(
                    "tables.{step}: the step has no table `{name}`, only {names}",
                    step=step,
                    name=name,
                    names=", ".join(held),
                )
            )
    return tables


def _stack(
    name: str,
    sources: Mapping[Job, str],
    cases: list[tuple[int | None, Job]],
    parameters: pa.Table,
    writer: ResultWriter,
) -> None:
    types: dict[str, set[pa.DataType]] = defaultdict(set)
    for key in sources.values():
        with writer.store.open(key) as file:
            for each in pq.read_schema(file):
                types[each.name].add(each.type)
    schema = pa.schema({column: _common_type(each) for column, each in types.items()})
    writer.append(name, _beside(parameters, [], schema.empty_table()))
    for number, job in cases:
        for rows in _batches(writer.store, sources[job]) if job in sources else ():
            columns = [
                rows[field.name].cast(field.type, safe=False)
                if field.name in rows.column_names
                else pa.nulls(len(rows), field.type)
                for field in schema
            ]
            numbers = pa.repeat(pa.scalar(number, pa.int32()), len(rows))
            writer.append(name, _beside(parameters, numbers, pa.table(columns, schema=schema)))


def _batches(store: ObjectStore, key: str) -> Iterator[pa.RecordBatch]:
    with store.open(key) as file:
        yield from pq.ParquetFile(file).iter_batches(GROUP_ROWS, use_threads=False)


def _common_type(types: set[pa.DataType]) -> pa.DataType:
    known = types - {pa.null()}
    if len(known) == 1:
        return next(iter(known))
    numeric = known and all(pa.types.is_integer(each) or pa.types.is_floating(each) for each in known)
    return pa.float64() if numeric else _TEXT


def _figures(result: Result, store: ObjectStore) -> Json:
    """Return the summary's plain values by their dotted keys, and the means that its kind is judged by."""
    figures = dict(_flat({key: value for key, value in result.summary.items() if key not in _NOT_FIGURES}))
    headline = headline_of(result)
    if headline.means:
        table = get_table(store, result.table_key(headline.table))
        figures |= {
            f"mean_{name}": pc.mean(table[name]).as_py()
            for name in headline.means
            if name in table.column_names
        }
    return figures


def _flat(value: object, key: str = "") -> Iterator[tuple[str, object]]:
    if isinstance(value, list) and len(value) == 2 and not isinstance(value[0], dict):  # such as a range
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flat(inner, f"{key}.{name}".lstrip("."))
    elif not isinstance(value, list):
        yield key, value


def _write_warnings(run: Run, writer: ResultWriter) -> None:
    """The summary tells of failures first, and then of every suite that is not shown to comply."""
    failures, warnings = (defaultdict[tuple[str, Message], list[int]](list) for _ in range(2))
    unsound = defaultdict[tuple[str, bool], list[int]](list)
    for number, case in enumerate(run.study.by_case, 1):
        if fault := run.fault_of(case):
            failures[fault].append(number)
        for step, job in case.items():
            if isinstance(end := run.ends.get(job), Result):
                provisional, known = (
                    end.summary.get("verdict") == "provisional",
                    summary_messages(end.summary),
                )
                if provisional or end.summary.get("compliant") is False:
                    unsound[step, provisional].append(number)
                for warning in dict.fromkeys(end.summary["warnings"]):
                    warnings[step, known.get(warning, Message(warning))].append(number)
    if failed := sorted(number for numbers in failures.values() for number in numbers):
        (step, reason), numbers = next(iter(failures.items()))
        writer.warn(
            msg(
                "{count} of {total} cases FAILED ({cases}); the table `cases` says why. "
                "Case {first}, step {step}: {reason}",
                count=len(failed),
                total=len(run.study.by_case),
                cases=numbered(failed),
                first=numbers[0],
                step=step,
                reason=reason,
            )
        )
    for (step, provisional), numbers in unsound.items():
        cases = numbered(numbers)
        writer.warn(
            msg("step {step} is PROVISIONAL, and not for design, in {cases}", step=step, cases=cases)
            if provisional
            else msg("step {step} is NOT shown to comply in {cases}", step=step, cases=cases)
        )
    for warning in run.study.cases.warnings:
        writer.warn(warning)
    for (step, warning), numbers in list(warnings.items())[:_WARNINGS_IN_SUMMARY]:
        where = [
            msg("step {step}", step=step),
            numbered(numbers) if len(numbers) < len(run.study.by_case) else None,
        ]
        writer.warn(about(joined(", ", where), warning))
    if len(warnings) > _WARNINGS_IN_SUMMARY:
        writer.warn(
            msg(
                "{count} more warnings are in the table `warnings`",
                count=len(warnings) - _WARNINGS_IN_SUMMARY,
            )
        )
    rows = [
        {"case": n, "step": step, "warning": text} for (step, text), each in warnings.items() for n in each
    ]
    table = table_of(rows, {"case": pa.int32(), "step": _TEXT, "warning": _TEXT})
    writer.append("warnings", table.sort_by("case"))


def _write_rejected(run: Run, writer: ResultWriter) -> None:
    rows: dict[tuple[str, str], Json] = {}
    for job, end in run.ends.items():
        if isinstance(end, Result) and end.summary["tables"].get("rejected"):
            for row in get_table(writer.store, end.table_key("rejected")).to_pylist():
                file, reason = row["file"], row["reason"]
                rows.setdefault((file, reason), {"file": file, "reason": reason, "step": job.step})
    writer.append("rejected", table_of(list(rows.values()), dict.fromkeys(("file", "reason", "step"), _TEXT)))
    writer.summary["rejected"] = len(rows)
