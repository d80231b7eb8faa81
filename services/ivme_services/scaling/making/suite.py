"""The result of the suite mode of `match` and `simulate`."""

from ivme.matching.procedures.suite import Suite, describe_lift
from ivme_jobs.results import ResultWriter
from ivme_services.scaling.making.spec import MakingSpec
from ivme_services.sections.records.offered import offer_records
from ivme_services.sections.suite.result import write_suite
from ivme_services.sections.suite.scaling_spec import ScalingSpec


def write_lifted(spec: MakingSpec, suite: Suite, writer: ResultWriter) -> None:
    """Write what `check` would, and offer the raised records to later jobs."""
    options = ScalingSpec.model_construct(formats=[], plots=spec.plots)  # type: ignore[call-arg]
    members = suite.audit.suite.members
    write_suite(options, suite.rules, suite.audit, suite.source, writer, suite.columns, chosen=False)
    if not any(member.turned for member in members):
        # An audit of single components offers those alone, and would drop a vertical.
        entries = list(suite.source.entries.values())
        offer_records(writer, entries, [suite.factor] * len(entries))
    describe_lift(suite, writer)
