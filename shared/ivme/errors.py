"""The one exception, and the one warning, that mean "the input is at fault"."""

from ivme_messages import Message


class InputError(ValueError):
    """Bad input. The message names the cause in words that a user can act on."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)


class InputWarning(UserWarning):
    """Something was left out or is in doubt, and the work went on."""
