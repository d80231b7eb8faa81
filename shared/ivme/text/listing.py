"""Names in a message."""

from collections.abc import Iterable


def listing(names: Iterable[str], most: int = 4) -> str:
    """Join names for a message, leaving off all but the first few."""
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
