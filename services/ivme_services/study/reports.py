"""The shard that makes the report of one of a study's jobs."""

import pyarrow as pa

from ivme.release import version
from ivme_jobs.errors import MissingObjectError
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.planning import Planner
from ivme_jobs.results import Result
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.kinds import GENERAL_SERVICE
from ivme_services.output.report import FORMATS, Language, ReportOptions, reporter
from ivme_services.study.jobs import Job


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    result = Result.find(store, shard.params["result"])
    if result is None:
        raise MissingObjectError(
            msg("the store has lost the result of {label}; retry the job", label=shard.params["label"])
        )
    render = reporter(shard.params["label"], store, result, ReportOptions(shard.params["language"]))
    return pa.table({f"report.{suffix}": pa.array([render(suffix)], pa.large_binary()) for suffix in FORMATS})


STEP_REPORT = Task("step-report", msg("Writing reports"), GENERAL_SERVICE, version=1, run=_run)


def plan_reports(results: dict[Job, Result], language: Language, planner: Planner) -> dict[Job, str]:
    """Return the key of each job's table, which has a column for each file."""
    common = {"language": language, "release": version()}
    each = [
        common | {"result": end.id, "label": f"{job.step}/{job.cases[0]}"} for job, end in results.items()
    ]
    return dict(zip(results, planner.shards(STEP_REPORT, each), strict=True))
