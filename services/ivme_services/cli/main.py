"""The commands. Each imports what it needs when it runs, so that `ivme --help` answers at once."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from ivme.errors import InputError
from ivme_jobs.errors import BadInputError, JobError
from ivme_messages import msg, reason
from ivme_services.cli import admin, init, inspect, jobs, library, report, serve
from ivme_services.cli.display import speak, worded
from ivme_services.cli.options import (
    Field,
    Format,
    Highpass,
    Language,
    Lowpass,
    Out,
    Report,
    Server,
    TableFormat,
    Tongue,
    processing,
    report_options,
)

app = typer.Typer(
    help="Earthquake ground motions at scale.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from ivme.release import version as installed_version

        print(installed_version())
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
    language: Annotated[
        Tongue, typer.Option(envvar="IVME_LANGUAGE", case_sensitive=False, help="Of what any command prints.")
    ] = Tongue.EN,
) -> None:
    speak(language)


@app.command()
def run(
    job: Annotated[Path, typer.Argument(help="The job file, YAML or JSON.", metavar="JOB")],
    out: Annotated[
        Path | None, typer.Option(help="The folder that receives the result.", metavar="DIR")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only check the job, and estimate its cost.")
    ] = False,
    table_format: TableFormat = Format.CSV,
    threads: Annotated[int | None, typer.Option(min=1, help="Threads to use. Default: one a core.")] = None,
    server: Server = None,
    with_report: Report = False,
    language: Language = None,
    project: Field = None,
    engineer: Field = None,
    date: Field = None,
) -> None:
    """Run a job and wait for it. After Ctrl-C, the same command resumes."""
    if dry_run:
        from ivme_services.cli.dry_run import dry_run as forecast

        forecast(job, threads, server)
        return
    if out is None:
        raise BadInputError(msg("--out: missing; name the folder that receives the result"))
    from ivme_services.cli.run import run_job_file

    options = report_options(with_report, language, project, engineer, date)
    run_job_file(job, out, table_format.value, threads, server, options)


@app.command()
def finish(
    provisional: Annotated[
        Path, typer.Argument(help="A provisional selection's folder, or its job file.", metavar="RESULT|JOB")
    ],
    out: Out,
    records: Annotated[
        list[str] | None,
        typer.Option(metavar="PATH", help="The downloaded files: a folder, glob or zip. May be repeated."),
    ] = None,
    library_name: Annotated[
        str | None, typer.Option("--library", metavar="NAME", help="Or the library that they are in.")
    ] = None,
    highpass: Highpass = None,
    lowpass: Lowpass = None,
    table_format: TableFormat = Format.CSV,
    server: Server = None,
    language: Language = None,
    project: Field = None,
    engineer: Field = None,
    date: Field = None,
) -> None:
    """Finish a selection from a flatfile on the waveforms of its suite and spares."""
    from ivme_services.cli.finish import finish_selection

    if bool(records) == bool(library_name):
        raise BadInputError(msg("say where the waveforms are, with either --records or --library"))
    source = {"path": records, "library": library_name, "processing": processing(highpass, lowpass)}
    options = report_options(False, language, project, engineer, date)
    waveforms = {key: value for key, value in source.items() if value}
    finish_selection(provisional, waveforms, out, table_format.value, server, options)


@app.command()
def demo(
    out: Annotated[Path, typer.Option(help="The folder for the records, jobs and results.")] = Path(
        "out/demo"
    ),
) -> None:
    """Compute spectra and damping factors, and select a suite, on the 50 record pairs of FEMA P695."""
    from ivme_services.cli.demo import run_demo

    run_demo(out)


app.command()(init.init)
app.command()(report.report)
app.add_typer(library.app, name="library")
app.add_typer(jobs.app, name="jobs")
app.add_typer(serve.app)
app.add_typer(admin.app)
inspect.register(app)


def main() -> None:
    """Exit with 0 when done, 2 for bad input and 1 for anything else."""
    # Ivme runs its own threads. A BLAS pool beside them only costs time at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # loading the libraries makes many objects and no garbage
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console must not fail on a station's name
    try:
        app()
    except (InputError, JobError) as error:
        print(f"ivme: {worded(reason(error))}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError | BadInputError) else 1)
    finally:
        gc.freeze()  # spares a last collection, which takes a tenth of a short run
