"""What a selection takes from a hazard job: filters from its disaggregation, and a conditional spread."""

import math

from ivme.errors import InputError
from ivme.records.metadata.columns import find_column
from ivme.targets import Target
from ivme_jobs.objects import Json
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.sections.records.where import Condition
from ivme_services.sections.target.job import JobResult
from ivme_services.selection.select.spec import SelectSpec


def completed(spec: SelectSpec, target: Target, store: ObjectStore) -> tuple[SelectSpec, Json]:
    """Return the spec with what hazard jobs supply written into it, and keys for the summary."""
    if spec.conditional:
        spec = spec.model_copy(
            update={"conditional": spec.conditional.model_copy(update=_spread(spec, store))}
        )
    if not (section := spec.disaggregation):
        return spec, {}
    found = section.causes(spec.target, target, store)
    for asked in spec.records.where:
        if column := find_column(asked, section.by):
            raise InputError(
                msg(
                    "records.where and disaggregation both filter `{column}`; take it out of one",
                    column=column,
                )
            )
    where = {column: Condition(min=found[column][0], max=found[column][1]) for column in section.by}
    records = spec.records.model_copy(update={"where": spec.records.where | where})
    return spec.model_copy(update={"records": records}), {"disaggregation": found}


def _spread(spec: SelectSpec, store: ObjectStore) -> Json:
    """Return the keys of `conditional` that a conditional spectrum gives."""
    assert spec.conditional
    given = spec.conditional
    condition = spec.target.condition(store) if isinstance(spec.target, JobResult) else None
    if condition is None:
        if given.period_s is None or given.sigma_ln is None:
            raise InputError(
                msg(
                    "conditional: give `period_s` and `sigma_ln`, or take the target from a hazard job's "
                    "conditional spectrum, with target.conditioning_period_s"
                )
            )
        return {}
    if given.epsilon is not None or given.sa_g is not None:
        raise InputError(
            msg("conditional: the target is a conditional mean already; leave out `epsilon` and `sa_g`")
        )
    if given.period_s is not None and not math.isclose(given.period_s, condition.period_s, rel_tol=0.005):
        raise InputError(
            msg(
                "conditional.period_s: it is {period_s:g} s, but the target is conditioned on {own_s:g} s",
                period_s=given.period_s,
                own_s=condition.period_s,
            )
        )
    assert isinstance(condition.sigma_ln, tuple)
    return {"period_s": condition.period_s, "sigma_ln": given.sigma_ln or list(condition.sigma_ln)}
