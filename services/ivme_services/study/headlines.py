"""What matters most in a result, for a study to gather and to plot."""

from dataclasses import replace

from ivme_jobs.results import Result
from ivme_services.kinds import Headline
from ivme_services.registry import REGISTRY


def headline_of(result: Result) -> Headline:
    headline, tables = REGISTRY[result.summary["kind"]].headline, result.summary["tables"]
    if headline.table in tables or not tables:
        return headline
    return replace(
        headline, table=next(name for name in (headline.otherwise, *tables) if name in tables), curve=""
    )
