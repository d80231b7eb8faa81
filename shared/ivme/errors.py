"""The one exception, and the one warning, that mean "the input is at fault"."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ivme_messages import Message


class InputError(ValueError):
    """Bad input. The message names the cause in words that a user can act on."""

    if TYPE_CHECKING:  # Ivme's own code gives a message. Other programs may give what `ValueError` takes.

        def __init__(self, message: Message) -> None: ...


class InputWarning(UserWarning):
    """Something was left out or is in doubt, and the work went on."""
