"""The route for a job's report, which is made on demand from its stored result."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response

from ivme_services.gateway.context import Book
from ivme_services.gateway.results import MEDIA_TYPES, download_headers, gives
from ivme_services.output.report import LONGEST_FIELD, Language, ReportFormat, ReportOptions, reporter

router = APIRouter(tags=["results"])

_MEDIA_TYPES = {"html": "text/html", "pdf": "application/pdf", "xlsx": MEDIA_TYPES["xlsx"]}
_WRITERS = ThreadPoolExecutor(2, "ivme-report")
"""Reports wait their turn here, so that many at once take neither the memory nor other routes' threads."""
_Field = Annotated[str, Query(max_length=LONGEST_FIELD, description="For the title block.")]


async def _options(
    language: Language = "en", project: _Field = "", engineer: _Field = "", date: _Field = ""
) -> ReportOptions:
    return ReportOptions(language, project, engineer, date)


@router.get("/jobs/{job_id}/report", response_class=Response, responses=gives(*_MEDIA_TYPES.values()))
async def get_report(
    job_id: str,
    book: Book,
    options: Annotated[ReportOptions, Depends(_options)],
    report_format: Annotated[ReportFormat, Query(alias="format")] = "html",
) -> Response:
    """Return the job's report, in English or Turkish. Long tables are cut, with a note that says so."""

    def write() -> Response:
        from ivme_services.output.report.as_html import POLICY

        content = reporter(job_id, book.store, book.result(job_id), options)(report_format)
        name = f"ivme-{job_id}-{options.language}.{report_format}"
        headers = download_headers(name, inline=report_format == "html") | {
            "Content-Security-Policy": f"{POLICY}; frame-ancestors 'self'",
            "Content-Language": options.language,
            "Cache-Control": "private, no-store",
        }
        return Response(content, headers=headers, media_type=_MEDIA_TYPES[report_format])

    return await asyncio.wrap_future(_WRITERS.submit(write))
