"""Which release of Ivme is installed."""

from functools import cache


@cache
def version() -> str:
    """Return the release's number. Reading the metadata is slow, so it waits until it is asked for."""
    from importlib import metadata

    return metadata.version("ivme")
