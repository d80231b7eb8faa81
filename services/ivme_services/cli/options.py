"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ivme_services.cli.display import speak
from ivme_services.output.report import ReportOptions, TitleBlock


class Format(StrEnum):
    CSV = "csv"
    PARQUET = "parquet"
    XLSX = "xlsx"


class Tongue(StrEnum):
    EN = "en"
    TR = "tr"


Out = Annotated[Path, typer.Option(help="The folder that receives the result.", metavar="DIR")]
TableFormat = Annotated[Format, typer.Option("--format", help="How to write tables.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]
Server = Annotated[
    str | None,
    typer.Option(envvar="IVME_SERVER", metavar="URL", help="A gateway to use, with the key in IVME_API_KEY."),
]
StackData = Annotated[
    Path | None,
    typer.Option(
        "--data",
        metavar="DIR",
        help="The folder of a running `ivme up`. Default: the store that IVME_* name.",
    ),
]

Highpass = Annotated[str | None, typer.Option(metavar="HZ", help="Process uncorrected records.")]
Lowpass = Annotated[str | None, typer.Option(metavar="HZ")]

_PANEL = "Report"
Report = Annotated[
    bool,
    typer.Option(
        "--report",
        help="Also write the report, as HTML, PDF and xlsx. A selection, or any option below, implies it.",
        rich_help_panel=_PANEL,
    ),
]


def _speak(language: Tongue | None) -> Tongue | None:
    if language:
        speak(language)
    return language


Language = Annotated[
    Tongue | None,
    typer.Option(
        case_sensitive=False,
        callback=_speak,
        help="Of the report, a new job's plots, and what is printed. A report's default is the job's, or en.",
        rich_help_panel=_PANEL,
    ),
]
Field = Annotated[str | None, typer.Option(help="For the title block.", rich_help_panel=_PANEL)]


def report_options(
    wanted: bool, language: Tongue | None, project: str | None, engineer: str | None, date: str | None
) -> ReportOptions | None:
    if not (wanted or language or project or engineer or date):
        return None
    options = ReportOptions if language else TitleBlock
    return options("tr" if language is Tongue.TR else "en", project or "", engineer or "", date or "")


def typed_value(text: str) -> str | float:
    """Return the number that a job file would take an option's text for, or else the text."""
    from ivme_services.jobfile.yaml_text import plain_number

    number = plain_number(text.strip())
    return text if number is None else number


def processing(highpass: str | None, lowpass: str | None) -> dict[str, str | float] | None:
    corners = {"highpass_hz": highpass, "lowpass_hz": lowpass}
    return {key: typed_value(hz) for key, hz in corners.items() if hz} or None
