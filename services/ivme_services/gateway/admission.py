"""Work that a server refuses at submission, because nothing could interrupt or share it later."""

from contextlib import suppress

from ivme_jobs.errors import BadInputError, TooLargeError
from ivme_jobs.specs import JobSpec
from ivme_jobs.store import ObjectStore
from ivme_services.runtime.settings import Limits
from ivme_services.study.costs import search_s
from ivme_services.study.spec import StudySpec


def check_work(spec: JobSpec, store: ObjectStore, limits: Limits) -> None:
    specs = [spec]
    for job in spec.expanded_in(store).jobs if isinstance(spec, StudySpec) else ():
        if job.content.get("kind") == "select" and (job.content.get("optimal") or job.content.get("count")):
            with suppress(BadInputError):  # that case fails by itself
                specs += filter(None, [job.sketch(None)])
    selections = (each.model_dump(mode="json") for each in specs if each.kind == "select")
    if (longest_s := max(map(search_s, selections), default=0)) > limits.max_search_s:
        raise TooLargeError(
            f"optimal: the search could take {longest_s:,.0f} s, over the server's limit of "
            f"{limits.max_search_s:,} s (IVME_MAX_SEARCH_S); lower `shortlist` or `nodes`"
        )
