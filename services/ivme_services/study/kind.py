"""The job kind `study`."""

from contextlib import suppress
from dataclasses import replace

from ivme.errors import InputError
from ivme_jobs.errors import BadInputError
from ivme_jobs.language import with_language
from ivme_jobs.nested import Failure, Nest, round_tasks
from ivme_jobs.planning import Planner
from ivme_jobs.results import Result, ResultWriter
from ivme_jobs.specs import JobSpec
from ivme_jobs.store import ObjectStore
from ivme_messages import joined, msg, reason
from ivme_services.kinds import GENERAL_SERVICE, SERVICES, Admission, Kind
from ivme_services.limits import Limits
from ivme_services.registry import REGISTRY
from ivme_services.study.gathering import Run, write_study
from ivme_services.study.jobs import Job
from ivme_services.study.pins import resolver_of
from ivme_services.study.reports import STEP_REPORT, plan_reports
from ivme_services.study.spec import StudySpec, in_step

_ROUNDS = round_tasks(REGISTRY, SERVICES, msg("Running steps"))


def _plan(spec: StudySpec, planner: Planner) -> Run:
    study, resolver = spec.expanded_in(planner.store), resolver_of(spec.files)
    ends: dict[Job, Result | Failure] = {
        job: Failure(fault) for job in study.jobs if (fault := job.fault(resolver))
    }
    # A case that is known to fail is not begun, so a slip in a late step costs no work on the early ones.
    sound = [case for case in study.by_case if not any(job in ends for job in case.values())]
    nest, waiting = Nest(REGISTRY, planner, _ROUNDS), dict[Job, str]()
    for step in study.by_case[0]:
        ready: dict[Job, JobSpec] = {}
        for job in dict.fromkeys(case[step] for case in sound):
            taken = {
                name: end for name, need in job.needs.items() if isinstance(end := ends.get(need), Result)
            }
            if len(taken) == len(job.needs):
                try:
                    content = job.linked({name: end.summary for name, end in taken.items()}.__getitem__)
                    content = with_language(content, None if spec.language == "en" else spec.language)
                    ready[job] = spec.pins.applied(content, taken, planner.store, resolver)
                except (BadInputError, InputError) as error:
                    ends[job] = Failure(reason(error))
        for (job, pinned), end in zip(ready.items(), nest.outcomes(list(ready.values())), strict=True):
            if end is None:
                waiting[job] = REGISTRY.result_id(pinned)
            else:
                ends[job] = end
    failed = nest.ask()
    planner.wait()
    run = Run(study, ends | {job: failed[result_id] for job, result_id in waiting.items()})
    faults = [run.fault_of(case) for case in study.by_case]
    if all(faults) and faults[0]:
        opening = msg("all {count:,} cases failed, the first so:", count=len(faults))
        raise BadInputError(joined("\n", [opening if faults[1:] else None, in_step(*faults[0])]))
    reported = {job: result for step in spec.reports for job, result in run.results(step).items()}
    return replace(run, reports=plan_reports(reported, spec.language, planner))


def _combine(spec: StudySpec, run: Run, writer: ResultWriter) -> None:
    sweeps = write_study(spec, run, writer)
    if spec.plots and len(run.study.by_case) > 1:
        from ivme_services.study.plots import sweep_plots

        for name, image in sweep_plots(run, sweeps, writer.store):
            writer.add_file(f"plots/{name}.png", image)


def _check_steps(spec: JobSpec, store: ObjectStore, limits: Limits) -> None:
    assert isinstance(spec, StudySpec)
    for job in spec.expanded_in(store).jobs:
        admission = job.kind and job.kind.admission
        if admission and (not admission.keys or any(map(job.content.get, admission.keys))):
            step = None
            with suppress(BadInputError):  # that case fails by itself
                step = job.sketch(None)
            if step:
                admission.check(step, store, limits)


STUDY = Kind(
    StudySpec,
    GENERAL_SERVICE,
    version=3,
    plan=_plan,
    tasks=(*_ROUNDS.values(), STEP_REPORT),
    combine=_combine,
    admission=Admission(_check_steps),
)
