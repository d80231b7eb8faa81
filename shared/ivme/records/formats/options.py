"""What a user, or another file, says about a record file that the file does not."""

import math
from dataclasses import dataclass, replace

from ivme.errors import InputError
from ivme.records.formats.info import Info
from ivme.records.formats.samples import check_time_step
from ivme.records.formats.stationxml import StationXML
from ivme.records.naming.labels import direction_of
from ivme.units import one_g_in
from ivme_messages import Message, msg

TIME, SKIP, ACCELERATION, WRAPPED = "time", "skip", "acc", "wrapped"
# A user types 0.0039 for 1/256 s.
_STEP_ROUNDING = 0.005


def option(name: str) -> Message:
    """Name an option, for a message that may be read in either place."""
    return msg("`--{name}` on the command line or `records.{name}` in a job", name=name)


@dataclass(frozen=True)
class Span:
    """The time that one miniSEED or SAC channel covers, in seconds since 1970."""

    channel: str
    """`CI.CLC..HNE`"""
    start_s: float
    end_s: float
    place: tuple[float | None, ...] = ()
    """The sensor's latitude, longitude and depth, where the file gives them."""


class OverruledError(Exception):
    """A file states what an option was to supply, and differently. It is to be read without that option."""

    def __init__(self, warning: Message, without: "ReadOptions") -> None:
        super().__init__(warning)
        self.without = without


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each option supplies only what a file does not say. Against the file's word, it gives a warning."""

    units: str | None = None
    """The unit of acceleration: `g`, `m/s2`, `cm/s2`, `gal`, ..."""
    dt_s: float | None = None
    """The time step. Samples at uneven times are interpolated to it."""
    columns: tuple[str, ...] = ()
    """What each column of plain text holds: `time`, `skip`, `acc` or a direction (`h1`, `NS`, `140`, `v`).
    `wrapped`, alone, says that the values of one component run across the lines."""
    stations: tuple[StationXML, ...] = ()
    """The sensitivities that turn the counts of miniSEED and SAC files into acceleration."""
    spans: tuple[Span, ...] = ()
    """The channels in other miniSEED and SAC files, so that a sensor's components begin together."""
    infos: tuple[Info, ...] = ()
    """The descriptions that Ivme wrote beside bare columns. Each counts as the word of its files."""

    def __post_init__(self) -> None:
        if self.units is not None:
            one_g_in(self.units)
        if self.dt_s is not None:
            check_time_step(self.dt_s)
        _check_columns([column.casefold() for column in self.columns])

    def unit_for(self, stated: str | None) -> str:
        """Return the unit to use, given the file's own."""
        if not stated:
            if self.units is None:
                raise self.lacking(unit=True)
            return self.units
        if self.units is not None and one_g_in(self.units) != one_g_in(stated):
            warning = msg(
                "the file's own unit, {stated}, is used and not the option's, {units}",
                stated=stated,
                units=self.units,
            )
            raise OverruledError(warning, replace(self, units=None))
        return stated

    def step_for(self, stated_s: float | None) -> float:
        """Return the time step to use, given the file's own."""
        if stated_s is None:
            if self.dt_s is None:
                raise self.lacking(step=True)
            return self.dt_s
        check_time_step(stated_s)
        if self.dt_s is not None and not math.isclose(self.dt_s, stated_s, rel_tol=_STEP_ROUNDING):
            warning = msg(
                "the file's own time step, {stated_s:g} s, is used and not the option's, {dt_s:g} s",
                stated_s=stated_s,
                dt_s=self.dt_s,
            )
            raise OverruledError(warning, replace(self, dt_s=None))
        return stated_s

    @staticmethod
    def lacking(*, unit: bool = False, step: bool = False) -> InputError:
        """Return the refusal of a file that states no unit, no time step, or neither."""
        unit_advice = msg("the unit (g, m/s2, cm/s2, ...) with {option}", option=option("units"))
        step_advice = msg("the step in seconds with {option}", option=option("dt"))
        if unit and step:
            return InputError(
                msg(
                    "the file states no unit and no time step; give {unit}, and {step}",
                    unit=unit_advice,
                    step=step_advice,
                )
            )
        if unit:
            return InputError(msg("the file states no unit; give {unit}", unit=unit_advice))
        return InputError(msg("the file states no time step; give {step}", step=step_advice))


def _check_columns(columns: list[str]) -> None:
    if columns in ([], [WRAPPED]):
        return
    for column in columns:
        if column not in (TIME, SKIP, ACCELERATION) and direction_of(column) is None:
            raise InputError(
                msg(
                    "{column!r} does not describe a column; use time, skip, acc or a direction (h1, h2, v, "
                    "NS, EW, 140, ...) for each column, or wrapped alone",
                    column=column,
                )
            )
        if column != SKIP and columns.count(column) > 1 and column != ACCELERATION:
            raise InputError(msg("{column!r} is given for more than one column", column=column))
    if set(columns) <= {TIME, SKIP}:
        raise InputError(msg("no column is said to hold acceleration"))
