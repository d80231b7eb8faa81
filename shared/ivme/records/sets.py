"""Records whose samples are kept elsewhere, with the files that were left out."""

from dataclasses import dataclass, field
from functools import cached_property

from ivme.errors import InputError
from ivme.records.model import Header, Record, Rejection
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg

MEASURES = (
    *("pga_g", "pgv_cm_s", "pgd_cm", "arias_m_s", "cav_m_s"),
    *("d5_75_s", "d5_95_s", "bracketed_duration_s", "uniform_duration_s"),
)
"""Those that a record's metadata gains: each is the greater of the two horizontals' values."""

Place = tuple[str, int, str]
"""Where some samples are kept. In a job, a cell of a stored table: its key, row and column."""


@dataclass(frozen=True)
class Entry:
    """A record, and where its numbers are. One known only from a flatfile has no components."""

    record: Record[Header]
    samples: dict[str, Place] = field(default_factory=dict)
    """By role."""
    tabulated: dict[str, Place] = field(default_factory=dict)
    """Spectra from flatfiles, by a digest of their values."""


@dataclass(frozen=True)
class RecordSet:
    entries: list[Entry]
    rejected: list[Rejection] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    """About the set as a whole."""

    @cached_property
    def records(self) -> list[Record[Header]]:
        return [entry.record for entry in self.entries]


@dataclass(frozen=True, eq=False)
class Tabulated:
    """One spectrum from a flatfile, at the periods for which it has a value."""

    measure: str
    damping: float
    period_s: FloatArray
    psa_g: FloatArray


def nothing_usable(rejected: list[Rejection]) -> InputError:
    lines = [msg("  {file}: {reason}", file=each.file, reason=each.reason) for each in rejected[:20]]
    more = msg("and {count} more", count=len(rejected) - 20)
    lines += [msg("  {text}", text=more)] if len(rejected) > 20 else []
    return InputError(joined("\n", [msg("records: no usable record was found"), *lines]))
