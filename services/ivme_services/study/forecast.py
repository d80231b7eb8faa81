"""A dry run: what is wrong with a job's cases, and what they would cost, with nothing computed or stored."""

import json
import zipfile
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import cast

from ivme.errors import InputError
from ivme.text.table import read_table
from ivme_jobs.errors import BadInputError
from ivme_jobs.objects import Json
from ivme_jobs.specs import FileResolver, JobSpec
from ivme_jobs.staging import find_files, read_local
from ivme_jobs.uploads import Upload
from ivme_messages import Message, msg, reason
from ivme_services.kinds import Cost, Counts, Shape
from ivme_services.library.browsing import RecordPage
from ivme_services.registry import REGISTRY
from ivme_services.sections.fields import ReadingOptions
from ivme_services.study.costs import REPORT, costs_of, sites_on
from ivme_services.study.jobs import Job
from ivme_services.study.probing import planned_s, shapes_of
from ivme_services.study.spec import Expansion, StudySpec, in_step
from ivme_services.study.sweep import Cases

LibraryPage = Callable[[str, Json], RecordPage]
"""Some of a library's records that meet conditions. It raises `BadInputError` if there is no library."""

_JOBS_WEIGHED = 3
"""In one step. The others are taken to be like the last of these."""
_USUAL_SUITE = 11


@dataclass
class StepForecast:
    kinds: set[str] = field(default_factory=set)
    jobs: int = 0
    cpu_s: float = 0.0
    stored_bytes: float = 0.0
    at_most: bool = False


@dataclass(frozen=True)
class Forecast:
    cases: int
    steps: dict[str, StepForecast]
    faults: dict[Message, list[int]]
    """The cases that have each."""
    warnings: list[Message]


def forecast(spec: JobSpec, base: Path, library_page: LibraryPage) -> Forecast:
    """The job's paths are relative to `base`."""
    is_study = isinstance(spec, StudySpec)
    if is_study:
        study = cast(StudySpec, spec).expanded(lambda name: read_local(name, base))
    else:
        lone = Job(spec.kind, spec.model_dump(mode="json"), {}, "", [1])
        study = Expansion(Cases([], [{}], []), [{spec.kind: lone}])
    counter, faults = _Counter(base, library_page), defaultdict[Message, list[int]](list)
    steps, paid = {name: StepForecast() for name in study.by_case[0]}, set[str]()
    for job in study.jobs:
        step = steps[job.step]
        step.kinds.add(str(job.content.get("kind")))
        try:
            costs = counter.costs(job)
        except (BadInputError, InputError) as error:
            faults[in_step(job.step, reason(error)) if is_study else reason(error)] += job.cases
            continue
        step.jobs += 1
        reports = [REPORT] * (isinstance(spec, StudySpec) and job.step in spec.reports)
        for cost in [*costs, *reports] if costs else ():
            if not cost.shared_as or cost.shared_as not in paid:
                paid.add(cost.shared_as)
                step.cpu_s += cost.cpu_s
                step.stored_bytes += cost.stored_bytes
                step.at_most |= cost.at_most
    warnings = study.cases.warnings + [
        msg(
            "step {name} takes values from other steps, so is checked only in part, and not estimated",
            name=name,
        )
        for name in sorted(counter.unknown)
    ]
    if any(step.at_most for step in steps.values()):
        warnings.append(
            msg(
                "the time is that of all `optimal.nodes`, on one thread; the search ends sooner only "
                "if it proves its suite the best. A smaller `optimal.shortlist` or fewer nodes shorten "
                "it"
            )
        )
    return Forecast(
        len(study.by_case), steps, {text: sorted(each) for text, each in faults.items()}, warnings
    )


def _names_uploads(content: Json) -> bool:
    return '"upload:' in json.dumps(content)


class _Counter:
    def __init__(self, base: Path, library_page: LibraryPage) -> None:
        self._base, self._library_page = base, library_page
        self._files, self._rows = cache(self._measure_files), cache(self._count_rows)
        self._shapes = cache(self._read_shapes)
        self._pages: dict[str, RecordPage] = {}
        self._made: dict[Job, Counts] = {}
        self._weighed: dict[str, list[float]] = defaultdict(list)
        """By step, the seconds that a site's work takes."""
        self.unknown: set[str] = set()

    def costs(self, job: Job) -> list[Cost]:
        def many(names: Sequence[str]) -> list[str]:
            self._files(tuple(names))
            return list(names)

        spec = job.sketch(FileResolver(lambda name: many([name])[0], many))
        if spec is None:
            self.unknown.add(job.step)
            return []
        kind, content = REGISTRY[spec.kind], spec.model_dump(mode="json")
        counts = replace(
            self._records(content.get("records") or {}, job), sites=self._sites(content.get("sites") or {})
        )
        self._made[job] = replace(counts, records=kind.records_made(content, counts.records), file_bytes=0)
        costs = list(costs_of(content, counts))
        if counts.sites and kind.shard_s and not job.needs and not _names_uploads(content):
            weighed = self._weighed[job.step]
            if len(weighed) < _JOBS_WEIGHED:
                weighed.append(planned_s(spec, self._base) / counts.sites)
            costs.append(Cost(max(0, weighed[-1] * counts.sites - sum(cost.cpu_s for cost in costs)), 0))
        return costs

    def _records(self, source: Json, job: Job) -> Counts:
        if source.get("path"):
            files, size = self._files(tuple(source["path"]))
            options = ReadingOptions(**{key: source[key] for key in ReadingOptions.model_fields})
            shapes = self._shapes(tuple(source["path"]), options.model_dump_json())
            return Counts(max(1, files // 2), size, shapes=shapes)
        if source.get("flatfile"):
            return Counts(self._rows(source["flatfile"]))
        earlier = job.needs.get(source.get("job", "")) or next(
            (need for need in job.needs.values() if need.content.get("library", 0) == source.get("library")),
            None,
        )
        if earlier:
            return self._made.get(earlier, Counts(_USUAL_SUITE))
        if source.get("library"):
            if (key := repr([source["library"], source["where"]])) not in self._pages:
                self._pages[key] = self._library_page(source["library"], source["where"])
            if not (page := self._pages[key]).matching:
                raise BadInputError(
                    msg(
                        "records: the library `{library}` has none that meets `where`",
                        library=source["library"],
                    )
                )
            timed = [
                (float(row["length_s"]), float(row["dt_s"])) for row in page.records if "length_s" in row
            ]
            return Counts(page.matching, shapes=tuple(Shape(int(s / dt_s) + 1, dt_s) for s, dt_s in timed))
        return Counts(_USUAL_SUITE if source else 0)

    def _read_shapes(self, names: tuple[str, ...], options: str) -> tuple[Shape, ...]:
        paths = find_files([name for name in names if not Upload.parse(name)], self._base).values()
        return shapes_of(list(paths), ReadingOptions.model_validate_json(options).read_options())

    def _sites(self, sites: Json) -> int:
        if sites.get("grid"):
            count = sites_on(sites["grid"])
        else:
            count = self._rows(sites["path"]) if sites.get("path") else len(sites.get("inline", []))
        return count * len(sites.get("each_vs30_m_s") or [0])

    def _measure_files(self, names: tuple[str, ...]) -> tuple[int, int]:
        """Return the count and the bytes of the files, those in zips included."""
        sizes: list[int] = []
        for path in find_files([name for name in names if not Upload.parse(name)], self._base).values():
            try:
                with zipfile.ZipFile(path) as archive:
                    sizes += (member.file_size for member in archive.infolist() if not member.is_dir())
            except (zipfile.BadZipFile, OSError):
                sizes.append(path.stat().st_size if path.is_file() else 0)
        return len(sizes), sum(sizes)

    def _count_rows(self, name: str) -> int:
        return 1 if Upload.parse(name) else len(read_table(read_local(name, self._base)).rows)
