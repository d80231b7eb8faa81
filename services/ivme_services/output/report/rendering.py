"""A result's report in any format."""

from functools import cached_property

from ivme_jobs.errors import BadInputError
from ivme_messages import msg
from ivme_services.output.report.composing import compose
from ivme_services.output.report.document import Document
from ivme_services.output.report.options import FORMATS, ReportFormat, ReportOptions
from ivme_services.output.report.source import Source


class Report:
    """The document is composed once, however many formats are asked for. Each loads only its own library."""

    def __init__(self, source: Source, options: ReportOptions) -> None:
        self._source, self._options = source, options

    @cached_property
    def document(self) -> Document:
        return compose(self._source, self._options)

    def render(self, report_format: ReportFormat) -> bytes:
        if report_format == "html":
            from ivme_services.output.report.as_html import as_html

            return as_html(self.document)
        if report_format == "pdf":
            from ivme_services.output.report.as_pdf import as_pdf

            return as_pdf(self.document)
        if report_format == "xlsx":
            from ivme_services.output.report.as_xlsx import as_xlsx

            return as_xlsx(self._source, self.document)
        raise BadInputError(
            msg(
                "format: a report is one of {formats}, not {given!r:.40}",
                formats=", ".join(FORMATS),
                given=report_format,
            )
        )
