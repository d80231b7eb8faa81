"""The section `scenario` of `select` and `check`, which may draw on a hazard job."""

from pydantic import model_validator

from ivme.suites.options.scenario import ScenarioOptions
from ivme_jobs.specs import Section
from ivme_services.sections.target.disaggregation import DisaggregationFilter


class SiteScenario(ScenarioOptions, Section):
    """The earthquake that makes the site's hazard, and the site's ground. Each is a value or a range."""

    disaggregation: DisaggregationFilter | None = None
    """A hazard job that gives the ranges of magnitude and distance."""

    @model_validator(mode="before")
    @classmethod
    def _beside_the_others(cls, value: object) -> object:
        """The keys of `disaggregation` may stand beside the others: `scenario: {job: ID, vs30_mps: 450}`."""
        if not isinstance(value, dict):
            return value
        keys = dict(value)
        if "job" not in keys or "disaggregation" in keys:
            return keys
        inner = {key: keys.pop(key) for key in list(keys) if key in DisaggregationFilter.model_fields}
        return keys | {"disaggregation": inner}
