"""`ivme report`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ivme_messages import msg
from ivme_services.cli.display import say, say_notices
from ivme_services.cli.options import Field, Language, Server, report_options
from ivme_services.output.report import FORMATS


class Format(StrEnum):
    HTML = "html"
    PDF = "pdf"
    XLSX = "xlsx"


def report(
    job_id: Annotated[str, typer.Argument(metavar="ID", help="As `ivme jobs list` shows it.")],
    out: Annotated[
        Path, typer.Option(help="A folder, or a file that ends in .html, .pdf or .xlsx.")
    ] = Path(),
    formats: Annotated[
        list[Format] | None, typer.Option("--format", help="May be repeated. Default: all three.")
    ] = None,
    language: Language = None,
    project: Field = None,
    engineer: Field = None,
    date: Field = None,
    server: Server = None,
) -> None:
    """Write the report of a job that has succeeded, in English or Turkish."""
    from ivme_jobs.errors import BadInputError
    from ivme_services.cli.run import check_writable, open_jobs
    from ivme_services.output.export import write_report
    from ivme_services.output.report.files import report_path

    options = report_options(True, language, project, engineer, date)
    paths = {each: report_path(out, each) for each in FORMATS if not formats or each in formats}
    if named := [each for each in FORMATS if out.suffix.lower() == f".{each}" and not out.is_dir()]:
        if formats and list(paths) != named:
            raise BadInputError(
                msg("--out names one {named} file; for other formats, give it a folder", named=named[0])
            )
        paths = {named[0]: out}
    check_writable(out.parent if named else out)
    jobs = open_jobs(server)
    for report_format, path in paths.items():
        write_report(path, jobs.report(job_id, report_format, options))
        say(msg("Wrote {path}", path=path))
    say_notices(jobs.status(job_id))
