"""The values that a quantity can have, and what they settle about a number such as `1,090` or `29.027`."""

import math
import re
from dataclasses import dataclass

from ivme.errors import InputError
from ivme_messages import Message, msg, term

PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_TO_PYTHON = str.maketrans("dD,", "ee.")


def readings(text: str) -> tuple[float, ...]:
    """Return the finite values that a text can mean: none, one, or for `1,250` the decimal and then 1250."""
    text = text.replace("\N{MINUS SIGN}", "-")
    values: tuple[float, ...] = (float(text.translate(_TO_PYTHON)),) if PLAIN.fullmatch(text) else ()
    if grouped := GROUPED.fullmatch(text):
        values += (float(text.replace(grouped[1], "").translate(_TO_PYTHON)),)
    return values if values and math.isfinite(values[0]) else ()


@dataclass(frozen=True)
class Range:
    """The plausible values of a quantity, both ends included."""

    least: float = -math.inf
    most: float = math.inf
    unit: str = ""

    def __contains__(self, value: float) -> bool:
        return self.least <= value <= self.most

    def __str__(self) -> Message:
        ends = {"least": self.least, "most": self.most}
        if self.unit in ("", "-"):
            return msg("from {least:.10g} to {most:.10g}", **ends)
        return msg("from {least:.10g} to {most:.10g} {unit}", **ends, unit=term(self.unit))

    def times(self, factor: float, unit: str = "") -> "Range":
        """Return the same range in another unit."""
        return Range(self.least * factor, self.most * factor, unit)

    def settle(self, text: str) -> float | None:
        """Return the number that a text means, or None if it is no number.

        Of the two readings of `1,090`, the one in the range is meant. If both are in it, or neither, this
        raises `InputError`. A number that has one reading is returned even if it is out of the range.
        """
        values = readings(text)
        if len(values) < 2:
            return values[0] if values else None
        inside = [value for value in values if value in self]
        if len(inside) != 1:
            raise InputError(
                msg(
                    "{text!r} could be {first:g} or {second:g}; write the one that is meant",
                    text=text,
                    first=values[0],
                    second=values[1],
                )
            )
        return inside[0]
