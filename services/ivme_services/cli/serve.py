"""The commands that run servers."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ivme_services.cli.display import say

app = typer.Typer()


class Executor(StrEnum):
    CELERY = "celery"
    DASK = "dask"


@app.command()
def serve(
    host: Annotated[str | None, typer.Option(help="Default: IVME_HOST, or 127.0.0.1.")] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="Default: IVME_PORT, or 8000. 0 takes a free one.")
    ] = None,
    threads: Annotated[int | None, typer.Option(min=1, help="Default: IVME_THREADS, or one a core.")] = None,
) -> None:
    """Run the web console and the HTTP API on this machine's libraries and jobs, with no other server."""
    from ivme_services.cli.startup import spare_pandas
    from ivme_services.runtime.backend import needs_extra
    from ivme_services.runtime.settings import load_server_settings

    settings = load_server_settings()
    settings.host, settings.threads = host or settings.host, threads or settings.threads
    settings.port = settings.port if port is None else port
    spare_pandas()
    with needs_extra("console"):
        from ivme_services.gateway.serving import run_alone

        run_alone(settings, say)


@app.command()
def up(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The gateway's port.")] = 8000,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where all is kept. Default: `stack` in IVME_HOME.")
    ] = None,
    executor: Annotated[Executor, typer.Option(envvar="IVME_EXECUTOR")] = Executor.CELERY,
    workers: Annotated[int | None, typer.Option(min=1, help="Default: one a core.")] = None,
) -> None:
    """Run the store, the broker or scheduler, the gateway and workers, on loopback."""
    from ivme_services.runtime.backend import needs_extra
    from ivme_services.runtime.settings import load_settings

    settings = load_settings()
    with needs_extra("local"):
        from ivme_services.runtime.stack.up import run_stack

        run_stack(port, data or settings.home / "stack", executor.value, workers or settings.threads, say)


@app.command()
def gateway(
    host: Annotated[str | None, typer.Option(help="Default: IVME_HOST, or 127.0.0.1.")] = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Default: IVME_PORT, or 8000.")] = None,
) -> None:
    """Run a deployment's HTTP API, set by IVME_* variables."""
    from ivme_services.runtime.backend import needs_extra
    from ivme_services.runtime.settings import load_server_settings

    settings = load_server_settings()
    settings.host, settings.port = host or settings.host, port or settings.port
    with needs_extra("server"):
        from ivme_services.gateway.app import run_gateway

        run_gateway(settings)


@app.command()
def worker(
    service: Annotated[
        list[str] | None, typer.Option(help="A service's queue to take; may be repeated. Default: all.")
    ] = None,
    processes: Annotated[
        int | None, typer.Option(min=1, help="Default: IVME_THREADS, or one a core.")
    ] = None,
) -> None:
    """Run a deployment's worker, set by IVME_* variables."""
    from ivme_services.runtime.backend import needs_extra
    from ivme_services.runtime.settings import load_server_settings

    settings = load_server_settings()
    with needs_extra("server"):
        from ivme_services.runtime.worker import run_worker

        raise typer.Exit(run_worker(settings, service or [], processes or settings.threads))


@app.command(hidden=True)
def scheduler(port: Annotated[int, typer.Option()]) -> None:
    """Run the Dask scheduler of `ivme up`."""
    from ivme_jobs.engines.dask import run_local_scheduler
    from ivme_services.runtime.logs import configure_logs

    configure_logs("info", "scheduler")
    raise typer.Exit(run_local_scheduler(port))
