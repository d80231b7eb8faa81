"""The sections `suite`, `rules` and `scenario`, and the result of checking a suite."""
