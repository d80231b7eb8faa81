"""`ivme init`."""

from pathlib import Path
from typing import Annotated

import typer

from ivme_jobs.errors import BadInputError
from ivme_messages import msg, os_reason


def init(
    kind: Annotated[str, typer.Argument(help="The kind of job, such as select.", metavar="KIND")],
    out: Annotated[
        Path | None, typer.Option(help="The file to write. Default: KIND.yaml.", metavar="FILE")
    ] = None,
) -> None:
    """Write a commented job file to start from."""
    from ivme_services.cli.display import say
    from ivme_services.registry import REGISTRY

    text, path = REGISTRY.template(kind), out or Path(f"{kind}.yaml")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise BadInputError(
            msg("{path} exists, and is left as it is; name another file with --out", path=path)
        ) from None
    except OSError as error:
        raise BadInputError(
            msg("cannot write {path}: {reason}", path=path, reason=os_reason(error))
        ) from None
    say(msg("Wrote {path}. Edit it, then: ivme run {path} --out result", path=path))
