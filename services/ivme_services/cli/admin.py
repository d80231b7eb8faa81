"""The commands that work on a store directly: `ivme keys`, `gc`, `backup` and `restore`; and `warm-up`."""

from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ivme_messages import msg
from ivme_services.cli.display import say, say_json, say_table
from ivme_services.cli.options import AsJson, StackData

if TYPE_CHECKING:
    from ivme_jobs.store import ObjectStore

app = typer.Typer()
keys = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)
app.add_typer(keys, name="keys")

_DAY_S = 86_400
_Place = Annotated[str, typer.Argument(metavar="PLACE", help="A folder, or s3://BUCKET/NAME.")]


def _store(data: Path | None) -> "ObjectStore":
    from ivme_services.runtime.backend import open_store
    from ivme_services.runtime.settings import load_server_settings

    settings = load_server_settings(data)
    if settings.s3_endpoint is None:
        say(
            msg("Working on the folder store in {home}. For `ivme up`, give --data.", home=settings.home),
            error=True,
        )
    root = open_store(settings)
    root.check()
    return root


@keys.command("create")
def create_key(
    project: Annotated[str, typer.Argument(help="All that the key can see. A new name makes a new project.")],
    name: Annotated[str, typer.Option(help="Whose key it is.")] = "",
    metrics: Annotated[bool, typer.Option("--metrics", help="Let it read /metrics too.")] = False,
    data: StackData = None,
) -> None:
    """Make a key and print it. It cannot be shown again."""
    from ivme_services.runtime.keys import add_key, new_secret

    secret = new_secret()
    key = add_key(_store(data), secret, project, name, metrics=metrics)
    say(
        msg(
            "Made the key {id} for the project {project}. It cannot be shown again:",
            id=key.id,
            project=project,
        ),
        error=True,
    )
    say(secret)


@keys.command("list")
def list_keys(as_json: AsJson = False, data: StackData = None) -> None:
    """List the keys by id."""
    from ivme_services.runtime import keys as stored

    rows = [
        vars(key) | {"created": datetime.fromtimestamp(key.created, UTC).isoformat(timespec="seconds")}
        for key in stored.list_keys(_store(data))
    ]
    if as_json:
        say_json(rows)
    else:
        say_table([msg("id"), msg("project"), msg("name"), msg("metrics"), msg("created")], rows)


@keys.command("revoke")
def revoke_key(key_id: Annotated[str, typer.Argument(metavar="ID")], data: StackData = None) -> None:
    """Revoke a key. Gateways refuse it within a few seconds."""
    from ivme_services.runtime import keys as stored

    stored.revoke_key(_store(data), key_id)
    say(msg("Revoked the key {key_id}", key_id=key_id))


@app.command("gc")
def collect_garbage(
    older_than: Annotated[
        float, typer.Option(min=0, metavar="DAYS", help="Spare newer objects, such as fresh uploads.")
    ] = 1,
    delete_jobs_older_than: Annotated[
        float | None, typer.Option(min=0, metavar="DAYS", help="First delete jobs that ended so long ago.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count.")] = False,
    data: StackData = None,
) -> None:
    """Remove from the store what no job or library refers to."""
    from ivme_jobs.garbage import collect

    jobs_s = None if delete_jobs_older_than is None else delete_jobs_older_than * _DAY_S
    found = collect(_store(data), older_than_s=older_than * _DAY_S, jobs_older_than_s=jobs_s, dry_run=dry_run)
    garbage = msg("{objects:,} objects, {size:,.1f} MB", objects=found.objects, size=found.bytes / 1e6)
    if jobs_s is not None:
        garbage = msg("{jobs:,} jobs and {objects}", jobs=found.jobs, objects=garbage)
    say(
        msg("Would remove {garbage}", garbage=garbage)
        if dry_run
        else msg("Removed {garbage}", garbage=garbage)
    )
    for project in found.busy_projects:
        say(
            msg(
                "The project {project} has an unfinished job, so its shards and results were all spared",
                project=project,
            )
        )


@app.command()
def backup(place: _Place, data: StackData = None) -> None:
    """Copy the store, with checksums, to a new place. The service may run meanwhile."""
    from ivme_services.cli.backup import back_up

    back_up(_store(data), place, data)


@app.command()
def restore(
    place: _Place,
    check: Annotated[bool, typer.Option("--check", help="Only test the backup's checksums.")] = False,
    data: StackData = None,
) -> None:
    """Put a backup into an empty store."""
    from ivme_services.cli import backup

    backup.restore(None if check else _store(data), place, data)


@app.command("warm-up")
def compile_kernels() -> None:
    """Compile every kernel for this processor now, so that no job has to wait for it."""
    from ivme_services.registry import REGISTRY
    from ivme_services.runtime.warming import warm_up

    warm_up(REGISTRY.services)
    say(msg("The kernels are compiled"))
