"""A suite's result in a job: what is said of it, its plot and its files."""

from collections.abc import Mapping, Sequence

from ivme.suites.procedures.account import describe_suite
from ivme.suites.procedures.source import MotionSource
from ivme.suites.rules import Audit, Rules
from ivme_jobs.results import ResultWriter
from ivme_messages import Message
from ivme_services.sections.suite.scaling_spec import ScalingSpec, write_scaled


def write_suite(
    spec: ScalingSpec,
    rules: Rules,
    audit: Audit,
    source: MotionSource,
    writer: ResultWriter,
    columns: Sequence[Mapping[str, object]] = (),
    *,
    chosen: bool = True,
    doubts: Sequence[Message] = (),
) -> None:
    describe_suite(rules, audit, source, writer, columns, chosen=chosen, doubts=doubts)
    if spec.plots:
        from ivme.display.figures import png
        from ivme.suites.procedures.plot import audit_figure

        writer.add_file("plots/suite.png", png(audit_figure(rules, audit)))
    write_scaled(spec, source, zip(audit.suite.members, audit.factors.tolist(), strict=True), writer)
