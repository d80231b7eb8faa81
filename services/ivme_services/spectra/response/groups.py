"""How a job sorts its records into groups."""

import bisect
import difflib
from collections.abc import Sequence
from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from ivme.errors import InputError
from ivme.records.model import Header, Record
from ivme_jobs.errors import BadInputError
from ivme_jobs.specs import Section
from ivme_messages import msg
from ivme_services.sections.fields import Number
from ivme_services.sections.spectra.oscillators import Spectra

ALL = "all"
MOST_GROUPS = 300

_PGV = "pgv_cm_s"
_PEAKS = (_PGV, "pga_g", "pgd_cm")


def stronger_peak(spectra: Spectra, name: str = _PGV) -> float | None:
    """Return the greater of the horizontals' peaks, if the record has a horizontal."""
    return max((each[name] for role, each in spectra.intensity.items() if role != "v"), default=None)


class Groups(Section):
    """Groups besides `all`."""

    by: str = _PGV
    """`pgv_cm_s`, `pga_g` or `pgd_cm` of the stronger component, or any metadata column."""
    edges: list[Number] | None = Field(None, min_length=1, max_length=MOST_GROUPS - 2)
    """Bounds between groups; a value on a bound goes above it. Without them, each value is a group."""

    @model_validator(mode="before")
    @classmethod
    def _bare_column(cls, value: object) -> object:
        return {"by": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.edges is None and self.by in _PEAKS and self.by != _PGV:
            raise InputError(msg("grouping by {by} needs `edges`", by=self.by))
        if any(low >= high for low, high in pairwise(self.edges or [])):
            raise InputError(msg("edges must rise"))
        return self

    @property
    def _bounds(self) -> list[float] | None:
        return self.edges or ([30.0, 50.0, 70.0] if self.by == _PGV else None)

    def check(self, records: Sequence[Record[Header]]) -> None:
        """Refuse a column that cannot group these records, before anything is computed."""
        if self.by in _PEAKS:
            return
        values = {record.metadata[self.by] for record in records if self.by in record.metadata}
        if not values:
            known = sorted({*_PEAKS, *(name for record in records for name in record.metadata)})
            near = difflib.get_close_matches(self.by.lower(), known, 1)
            hint = (
                msg("did you mean `{name}`?", name=near[0])
                if near
                else msg("the columns are {names}", names=", ".join(known))
            )
            raise BadInputError(
                msg("groups.by: no record has a value for `{by}`; {hint}", by=self.by, hint=hint)
            )
        if self.edges and (texts := sorted(value for value in values if isinstance(value, str))):
            raise BadInputError(
                msg(
                    "groups.edges: `{by}` holds text, such as `{text}`; leave edges out",
                    by=self.by,
                    text=texts[0],
                )
            )
        if not self.edges and len(values) > MOST_GROUPS:
            raise BadInputError(
                msg(
                    "groups.by: `{by}` has {count} values, over the limit of {most} groups; give `edges`",
                    by=self.by,
                    count=len(values),
                    most=MOST_GROUPS,
                )
            )

    def place(self, record: Record[Header], spectra: Spectra) -> tuple[tuple[int, float], str]:
        """Return a key that orders the groups, and the name of the record's group."""
        value = stronger_peak(spectra, self.by) if self.by in _PEAKS else record.metadata.get(self.by)
        if value is None:
            return (2, 0), msg("{by} unknown", by=self.by)
        if isinstance(value, str):
            return (1, 0), f"{self.by} {value}" if value == ALL else value
        if (bounds := self._bounds) is None:
            return (0, value), msg("{by} {value:.12g}", by=self.by, value=value)
        index = bisect.bisect_right(bounds, value)
        names = [
            msg("< {most:.12g}", most=bounds[0]),
            *(msg("{least:.12g} to {most:.12g}", least=a, most=b) for a, b in pairwise(bounds)),
            msg(">= {least:.12g}", least=bounds[-1]),
        ]
        return (0, index), msg("{by} {span}", by=self.by, span=names[index])
