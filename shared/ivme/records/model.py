"""A component of ground motion, and the records that components form.

What is known about a component (`Header`) is apart from its samples, so that thousands of files can be
grouped into records with none of their samples in memory.
"""

import hashlib
import struct
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from ivme.units import FloatArray
from ivme_messages import Message, about, msg, verbatim

Metadata = Mapping[str, str | float | int]
"""Facts by column name (`event`, `station`, `mw`, `rrup_km`, ...). A missing fact has no key."""

UNCORRECTED = msg("it is uncorrected, so its long periods, velocity and displacement cannot be trusted")
ORIGIN_LENGTH = 16


@dataclass(frozen=True, kw_only=True)
class Header:
    """All that a file says about one component. Every field is plain JSON."""

    file: str
    """The file's name as the user knows it, with `/` between folders."""
    name: str
    """The component's own label: `140`, `N20W`, `UP`."""
    npts: int
    dt_s: float
    pga_g: float
    digest: str
    """`samples_digest` of the time step and the samples."""
    azimuth_deg: float | None = None
    """Clockwise from north, where the file gives it."""
    vertical: bool = False
    direction_assumed: bool = False
    """Whether it is taken as horizontal though nothing says so. Read it through `directions.is_assumed`."""
    recording: str | None = None
    """An id that the components of one sensor's recording share, where the file gives enough to make one.
    Raw and processed versions have different ids."""
    start_s: float | None = None
    """The first sample's time in seconds since 1970, where the file gives it."""
    corrected: bool | None = None
    """Whether the motion has been filtered and baseline-corrected. None where the file does not say."""
    highpass_hz: float | None = None
    """The filter's lower corner, where it is known."""
    lowpass_hz: float | None = None
    history: tuple[Message, ...] = ()
    """Each step by which Ivme changed the samples, in order."""
    factors: tuple[float, ...] = ()
    """What the motion has been multiplied by since it was recorded, in order. Read it through `origins`."""
    origin: str | None = None
    """The start of the `digest` that the samples had when Ivme first read them. Release 0.1.0 kept none."""
    flags: tuple[str, ...] | None = None
    """What screening found when the motion was first read, or None if it was not screened. See `quality`."""
    shape: tuple[float, ...] = ()
    """`Screening.shape` of the samples as they were read, by which a copy is known."""
    metadata: Metadata = field(default_factory=dict)
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True, eq=False)
class Component:
    """One acceleration history, in g."""

    header: Header
    accel_g: FloatArray


_C = TypeVar("_C", Header, Component)
_D = TypeVar("_D", Header, Component)


@dataclass(frozen=True, kw_only=True)
class Record(Generic[_C]):
    """The components that one station recorded of one earthquake. At least one is present."""

    id: str
    h1: _C | None = None
    h2: _C | None = None
    v: _C | None = None
    metadata: Metadata = field(default_factory=dict)
    warnings: tuple[Message, ...] = ()
    tabled: tuple[str, ...] = ()
    """The facts that a metadata table gave, and `file_h1` or `file_h2` if it ordered the horizontals."""

    @property
    def components(self) -> dict[str, _C]:
        """The components that are present, by role: `h1`, `h2`, `v`."""
        roles = {"h1": self.h1, "h2": self.h2, "v": self.v}
        return {role: part for role, part in roles.items() if part is not None}

    def with_components(self, parts: Mapping[str, _D]) -> "Record[_D]":
        """Return the same record with other components, such as its headers' samples."""
        return Record(id=self.id, metadata=self.metadata, warnings=self.warnings, tabled=self.tabled, **parts)


@dataclass(frozen=True)
class Rejection:
    """A file that was left out, and why."""

    file: str
    reason: Message


def prefixed(name: str, warnings: Iterable[str]) -> list[Message]:
    """Return each warning behind the name of the file or record that it is about."""
    return [about(name, verbatim(warning)) for warning in warnings]


def samples_digest(dt_s: float, accel_g: FloatArray) -> str:
    """Return a hash that is equal for equal motions, whatever file they came from."""
    digest = hashlib.sha256(struct.pack("<d", dt_s))
    digest.update(np.ascontiguousarray(accel_g, dtype="<f8").data)
    return digest.hexdigest()
