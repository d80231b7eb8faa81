"""The magnitudes and distances that make a site's hazard, from a hazard job's disaggregation."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from ivme.errors import InputError
from ivme.targets import Target
from ivme.units import FloatArray
from ivme_jobs.errors import BadInputError
from ivme_jobs.jobs import JobBook
from ivme_jobs.objects import Json, get_table
from ivme_jobs.results import Result, manifest_key
from ivme_jobs.specs import Section, listed
from ivme_jobs.store import ObjectStore
from ivme_messages import about, msg, reason
from ivme_services.sections.fields import Number
from ivme_services.sections.target.job import (
    JobResult,
    pick,
    pick_near,
    refuse_study,
    stored_result,
    wanted_return_period,
)

_TABLE = "disaggregation"


class DisaggregationFilter(Section):
    """Keep the records whose magnitude and distance are those that make the hazard.

    The site, the return period and the period may be left out where the job has only one, or where the target
    comes from the same job and has them.
    """

    job: str = Field(max_length=80)
    """The id of a hazard job of this project, with a disaggregation, that has succeeded."""
    site: str | None = Field(None, max_length=200, coerce_numbers_to_str=True)
    period_s: Number | None = Field(None, ge=0, le=100)
    return_period_yr: Number | None = Field(None, gt=0)
    probability: Number | None = None
    """Of exceedance in `years`, in place of `return_period_yr`."""
    years: Number = 50.0
    share: Number = Field(0.9, gt=0, le=1)
    """A range is made of the bins that hold this central share of the exceedances."""
    mw_margin: Number = Field(0.0, ge=0, le=5)
    """Widens the range of magnitude at both ends."""
    distance_margin_km: Number = Field(0.0, ge=0, le=1000)
    by: Annotated[
        list[Literal["mw", "rrup_km", "rjb_km"]], Field(min_length=1, max_length=3), BeforeValidator(listed)
    ] = ["mw", "rrup_km"]  # noqa: RUF012
    """The records' columns to filter. `rjb_km` is held to the range of Rrup, for records that lack that."""
    result: SkipJsonSchema[str | None] = None
    """Set at submission from `job`, whatever it held before."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        wanted_return_period(self.return_period_yr, self.probability, self.years)
        return self

    def pinned(self, book: JobBook) -> Self:
        try:
            return self.model_copy(update={"result": self._checked(book.result(self.job)).id})
        except (BadInputError, InputError) as error:
            raise BadInputError(about("disaggregation.job", reason(error))) from None

    def uses(self, book: JobBook) -> set[str]:
        result = book.result(self.job)
        return {manifest_key(result.id), result.table_key(_TABLE)}

    def _checked(self, result: Result) -> Result:
        refuse_study(self.job, result)
        if _TABLE not in result.summary["tables"]:
            raise InputError(
                msg("job {job} has no disaggregation; give a hazard job with that section", job=self.job)
            )
        return result

    def causes(self, source: object, target: Target, store: ObjectStore) -> Json:
        """Return the ranges. A target whose `source` is the same job fills the keys that are left out."""
        same_job = isinstance(source, JobResult) and source.result == self.result
        try:
            return self._ranges(store, dict(target.parameters) if same_job else {})
        except InputError as error:
            raise InputError(about("disaggregation", reason(error))) from None

    def _ranges(self, store: ObjectStore, usual: Json) -> Json:
        """Return the range of each column, and what was disaggregated. `usual` fills the keys left out."""
        result = self._checked(stored_result(store, self.job, self.result))
        rows, widths = get_table(store, result.table_key(_TABLE)), result.summary[_TABLE]
        name = usual.get("site") if self.site is None else self.site
        rows, site = pick(rows, "site", name, lambda each: each == name)
        at_s = usual.get("conditioning_period_s") if self.period_s is None else self.period_s
        rows, period_s = pick_near(rows, "period_s", at_s)
        wanted_yr = wanted_return_period(self.return_period_yr, self.probability, self.years)
        rows, years = pick_near(rows, "return_period_yr", wanted_yr or usual.get("return_period_yr"))
        mw, rrup_km, fraction = (rows[column].to_numpy() for column in ("mw", "rrup_km", "fraction"))
        of_mw = _central(mw, fraction, self.share, widths["magnitude_bin"] / 2 + self.mw_margin)
        of_km = _central(
            rrup_km, fraction, self.share, widths["distance_bin_km"] / 2 + self.distance_margin_km
        )
        found: Json = {column: of_mw if column == "mw" else of_km for column in self.by}
        return {"site": site, "period_s": period_s, "return_period_yr": years, **found}


def _central(centres: FloatArray, fraction: FloatArray, share: float, reach: float) -> list[float]:
    order = np.argsort(centres, kind="stable")
    running, tail = np.cumsum(fraction[order]) / fraction.sum(), (1 - share) / 2
    first = np.searchsorted(running, tail, "right")
    last = min(int(np.searchsorted(running, 1 - tail)), order.size - 1) if tail else -1
    return [
        max(round(float(centres[order[at]]) + side, 9), 0.0) for at, side in ((first, -reach), (last, reach))
    ]
