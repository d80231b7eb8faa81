"""The job file of the kind `check`."""

from typing import Literal

from ivme.suites.options.rules import RulesSection
from ivme.suites.procedures.factors import Meaning
from ivme_services.sections.suite.scaling_spec import ScalingSpec
from ivme_services.sections.suite.scenario import SiteScenario
from ivme_services.sections.suite.section import Suite


class CheckSpec(ScalingSpec):
    """Audit a suite against a code's rules."""

    kind: Literal["check"]
    rules: RulesSection
    suite: Suite | None = None
    """Records and their factors: a list, a mapping or a table. Without it, all the records as they are."""
    factors: Meaning | None = None
    """For records that are scaled already: `further` scales them again, and `total` counts from the motions
    as recorded. By default they are further factors, but one that a record already has is refused."""
    scenario: SiteScenario | None = None
    """The magnitude, distance, ground and mechanism to set the records beside."""
