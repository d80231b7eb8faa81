"""Work that a server refuses at submission, because nothing could interrupt or share it later."""

from ivme_jobs.specs import JobSpec
from ivme_jobs.store import ObjectStore
from ivme_services.limits import Limits
from ivme_services.registry import REGISTRY


def check_work(spec: JobSpec, store: ObjectStore, limits: Limits) -> None:
    if admission := REGISTRY[spec.kind].admission:
        admission.check(spec, store, limits)
