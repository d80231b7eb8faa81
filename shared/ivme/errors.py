"""The one exception, and the one warning, that mean "the input is at fault"."""


class InputError(ValueError):
    """Bad input. The message names the cause in words that a user can act on."""


class InputWarning(UserWarning):
    """Something was left out or is in doubt, and the work went on."""
