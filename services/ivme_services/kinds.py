"""What a job kind declares to the study and the gateway, beyond how it is planned, run and combined.

What must be known without loading a kind, such as its title, is in the files of its folder: see `folders`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ivme_jobs.kinds import JobKind
from ivme_jobs.objects import Json
from ivme_jobs.specs import JobSpec
from ivme_jobs.store import ObjectStore

if TYPE_CHECKING:
    from ivme_services.limits import Limits

GENERAL_SERVICE = "spectra"
"""Takes the work that belongs to no service in particular."""
SERVICES = (GENERAL_SERVICE, "scaling", "selection", "hazard", "isolation")
"""The queues, for each of which every deployment has a worker."""


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    stored_bytes: float
    shared_as: str = ""
    """Costs with the same such name are paid once."""
    at_most: bool = False
    """Whether it may well take less."""


class Shape(NamedTuple):
    npts: int
    dt_s: float


USUAL_SHAPE = Shape(10_000, 0.01)


@dataclass(frozen=True)
class Counts:
    """The size of a job's inputs."""

    records: int = 0
    file_bytes: int = 0
    sites: int = 0
    shapes: tuple[Shape, ...] = ()
    """Of some of the records' components. A kind's `cost` is given at least one, as processed."""

    @property
    def length(self) -> float:
        """The records' mean count of samples, over the usual one."""
        return sum(shape.npts for shape in self.shapes) / len(self.shapes) / USUAL_SHAPE.npts


@dataclass(frozen=True)
class Headline:
    """What matters most in a result, for a study to gather and to plot."""

    table: str = ""
    """The main one."""
    figures: tuple[str, ...] = ()
    """Keys of the summary to plot against the parameters."""
    means: tuple[str, ...] = ()
    """Columns of the main table, whose means are plotted likewise."""
    curve: str = ""
    """A column of the main table to plot against period."""
    panels: str = ""
    """A column whose values each get a panel of such curves."""
    one_of: str = ""
    """A column of whose values only `all`, or else the first, is plotted."""
    otherwise: str = ""
    """The main table of a result that lacks the usual one. By default, its first."""


def listed_or_all(job: Json, records: int) -> int:
    return len(job["suite"]) if isinstance(job.get("suite"), list) else records


@dataclass(frozen=True)
class Admission:
    """A server's check for work that nothing could interrupt or share later."""

    check: Callable[[JobSpec, ObjectStore, "Limits"], None]
    """Raises `TooLargeError`."""
    keys: tuple[str, ...] = ()
    """A study's step is checked only if it sets one of these. With none, it always is."""


_Spec = TypeVar("_Spec", bound=JobSpec)
_Plan = TypeVar("_Plan")


@dataclass(frozen=True, kw_only=True)
class Kind(JobKind[_Spec, _Plan]):
    """The functions here are given the job with its defaults filled in."""

    headline: Headline = Headline()
    cost: Callable[[Json, Counts], Iterable[Cost]] = lambda job, counts: ()
    """Of its own work, for a dry run. Reading the records, and writing plots and `formats`, are added."""
    records_made: Callable[[Json, int], int] = listed_or_all
    """How many records it passes on, of so many that it is given."""
    shard_s: float = 0
    """The seconds of a full batch, if a dry run should weigh the work at its sites by planning it."""
    admission: Admission | None = None
    fills_library: bool = False
    """Whether it adds records to its `library`. Its spec then has a `submission`, its summary has the
    `library` and its `version`, and a study's later steps take the records from there."""
