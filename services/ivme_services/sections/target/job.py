"""The form of `target` that takes another job's result."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from ivme.errors import InputError
from ivme.suites.correlation import Condition
from ivme.targets import Target, return_period_yr, tabulated
from ivme.targets.meaning import level_at, stated
from ivme.targets.standard import restored
from ivme.targets.target import Direction
from ivme_jobs.errors import BadInputError
from ivme_jobs.jobs import JobBook
from ivme_jobs.objects import get_table
from ivme_jobs.results import Result, attachment_key, manifest_key, summary_messages
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, about, joined, msg, reason
from ivme_services.sections.fields import Number
from ivme_services.sections.target.base import Store, present
from ivme_services.sections.target.codes import Supplied
from ivme_services.sections.target.period_gaps import wide_gaps

if TYPE_CHECKING:
    import pyarrow as pa

CONDITIONAL = "conditional_spectrum"

# The tables that hold a spectrum, in order of preference, and the keys that pick one from each.
_PICKED_BY = {
    "uhs": ("site", "return_period_yr", "probability"),
    "target": (),
    "spectra": ("record", "measure"),
    CONDITIONAL: ("site", "return_period_yr", "probability", "conditioning_period_s"),
}
_DIRECTIONS: dict[str, Direction] = {"rotd100": "maximum", "srss": "srss", "v": "vertical"}
_NO_PARAMETERS = ("code", "label", "citation", "damping", "direction", "kind", "probability_in_50_yr")
"""Of the numbers and words in a summary."""
_MESSAGES = {"label", "site_class_reason"}
_ROUNDING = 0.005
"""So that 475 years is 10 % in 50, which is 474.6."""
_PGA_PERIOD_S = 0.01


class JobResult(Supplied):
    job: str = Field(max_length=80)
    """The id of a job of this project that has succeeded."""
    table: str | None = None
    """`target`, `spectra`, `uhs` or `conditional_spectrum`, for a result that has more than one of them."""
    record: str | None = Field(None, coerce_numbers_to_str=True)
    measure: str | None = None
    site: str | None = Field(None, coerce_numbers_to_str=True)
    return_period_yr: Number | None = Field(None, gt=0)
    probability: Number | None = None
    """Of exceedance in `years`, in place of `return_period_yr`."""
    years: Number = 50.0
    conditioning_period_s: Number | None = Field(None, ge=0, le=100)
    """Takes a hazard job's conditional mean spectrum, in place of its uniform hazard."""
    result: SkipJsonSchema[str | None] = None
    """Set at submission from `job`, whatever it held before."""

    def pinned(self, book: JobBook) -> Self:
        try:
            result = book.result(self.job)
        except BadInputError as error:
            raise BadInputError(about("target.job", reason(error))) from None
        try:
            return self.model_copy(update={"result": result.id, "table": self.table_in(result)})
        except InputError as error:
            raise BadInputError(msg("{section}.{error}", section="target", error=error)) from None

    def uses(self, book: JobBook) -> set[str]:
        result = book.result(self.job)
        tables = {self.table, "warnings", "sites"} & result.summary["tables"].keys()
        return {
            manifest_key(result.id),
            attachment_key(result.id, "messages"),
            *map(result.table_key, tables),
        }

    def table_in(self, result: Result) -> str:
        """Return the table that holds the spectrum, and refuse the keys that do not apply to it."""
        try:
            refuse_study(self.job, result)
        except InputError as error:
            raise InputError(about("job", reason(error))) from None
        held = [name for name in _PICKED_BY if name in result.summary["tables"]]
        named = self.table or (CONDITIONAL if self.conditioning_period_s is not None else None)
        if (table := named or next(iter(held), "")) not in held:
            if named:
                raise InputError(
                    msg(
                        "job: job {job} has no table `{table}` to take a spectrum from",
                        job=self.job,
                        table=named,
                    )
                )
            raise InputError(
                msg(
                    "job: job {job} has no table `target`, `spectra` or `uhs` to take a spectrum from",
                    job=self.job,
                )
            )
        for key in (key for keys in _PICKED_BY.values() for key in keys if key not in _PICKED_BY[table]):
            if getattr(self, key) is not None:
                raise InputError(
                    msg(
                        "{key}: it does not apply to the table `{table}` of job {job}",
                        key=key,
                        table=table,
                        job=self.job,
                    )
                )
        return table

    def supplied(self, store: Store) -> Target:
        wanted_yr = wanted_return_period(self.return_period_yr, self.probability, self.years)
        reader = present(store)
        result = stored_result(reader, self.job, self.result)
        if (table := self.table_in(result)) == "spectra":
            target = self._of_record(reader, result)
        else:
            rows = get_table(reader, result.table_key(table))
            target = self._of_target(rows, result) if table == "target" else self._of_site(rows, wanted_yr)
            place = {} if table == "target" else _place(reader, result, str(target.parameters["site"]))
            said = summary_messages(result.summary)
            target = target.annotated(*(said.get(each, each) for each in result.summary["warnings"]), **place)
        citation = msg("the table `{table}` of job {job}", table=table, job=self.job)
        return replace(target, code="job", citation=citation)

    def condition(self, store: ObjectStore) -> Condition | None:
        """Return the conditioning period and the spread, if the spectrum is a conditional one."""
        result = stored_result(store, self.job, self.result)
        if self.table_in(result) != CONDITIONAL:
            return None
        wanted_yr = wanted_return_period(self.return_period_yr, self.probability, self.years)
        rows, about = self._site_rows(get_table(store, result.table_key(CONDITIONAL)), wanted_yr)
        pairs = sorted(
            zip(rows["period_s"].to_pylist(), rows["equivalent_sigma_ln"].to_pylist(), strict=True)
        )
        sigmas = {max(period_s, _PGA_PERIOD_S): sigma for period_s, sigma in pairs}
        return Condition(about["conditioning_period_s"], tuple(sigmas.items()))

    def _of_target(self, rows: "pa.Table", result: Result) -> Target:
        # A `target` job describes its spectrum at the top of its summary, and other kinds under `target`.
        about = result.summary.get("target", result.summary)
        if "direction" not in about or "damping" not in about:
            raise InputError(
                msg("job {job} does not give the damping and direction of its target", job=self.job)
            )
        said = summary_messages(result.summary)
        about = about | {key: said.get(about[key], about[key]) for key in about.keys() & _MESSAGES}
        target = _spectrum(
            rows, "sa_g", label=about["label"], damping=about["damping"], direction=about["direction"]
        )
        held = {key: value for key, value in about.items() if isinstance(value, int | float | str)}
        held = {"origin": about.get("code", "job")} | {
            k: v for k, v in held.items() if k not in _NO_PARAMETERS
        }
        target = restored(target.annotated(**held))
        low_s, high_s = target.period_range_s
        missed = [
            msg("{period_s:.3g}", period_s=corner)
            for corner in about.get("corners_s", [])
            if low_s < corner < high_s and not any(math.isclose(corner, knot) for knot in target.corners_s)
        ]
        note = msg(
            "the periods of job {job} miss its corners at {periods} s, which are cut",
            job=self.job,
            periods=joined(", ", missed[:5]),
        )
        return target.annotated(note) if missed else target

    def _site_rows(self, rows: "pa.Table", wanted_yr: float | None) -> tuple["pa.Table", dict[str, Any]]:
        about: dict[str, Any] = {}
        rows, about["site"] = pick(rows, "site", self.site, lambda each: str(each) == self.site)
        rows, about["return_period_yr"] = pick_near(rows, "return_period_yr", wanted_yr)
        if (key := "conditioning_period_s") in rows.column_names:
            rows, about[key] = pick_near(rows, key, self.conditioning_period_s)
        return rows, about | {"site": str(about["site"])}

    def _of_site(self, rows: "pa.Table", wanted_yr: float | None) -> Target:
        rows, about = self._site_rows(rows, wanted_yr)
        at_s = about.get("conditioning_period_s")
        where = {"site": about["site"], "years": about["return_period_yr"]}
        if at_s is None:
            label = msg("uniform hazard at {site}, {years:.0f} years", **where)
        else:
            label = msg(
                "conditional mean, given {at_s:g} s, at {site}, {years:.0f} years", at_s=at_s, **where
            )
        target = _spectrum(rows, "sa_g", label=label)
        origin = "uniform_hazard" if at_s is None else "conditional_mean"
        target = target.annotated(*_gap_notes(self.job, target), origin=origin, **about)
        return stated(target, level=level_at(about["return_period_yr"]))

    def _of_record(self, store: ObjectStore, result: Result) -> Target:
        rows = get_table(
            store, result.table_key("spectra"), ["record", "measure", "damping", "period_s", "psa_g"]
        )
        rows, record = pick(rows, "record", self.record, lambda each: each == self.record)
        rows, measure = pick(rows, "measure", self.measure, lambda each: each == self.measure)
        wanted = 0.05 if self.damping is None or self.damping_model else self.damping
        rows, damping = pick(rows, "damping", wanted, lambda each: math.isclose(each, wanted))
        direction = _DIRECTIONS.get(measure, "horizontal")
        target = _spectrum(rows, "psa_g", label=f"{record} {measure}", damping=damping, direction=direction)
        target = target.annotated(origin="record")
        if "warnings" not in result.summary["tables"]:
            return target
        warned = get_table(store, result.table_key("warnings")).to_pylist()
        said, notes = result.messages(store), [row["warning"] for row in warned if row["record"] == record]
        return target.annotated(*(about(record, said.get(n, n)) for n in notes))


def stored_result(store: ObjectStore, job: str, result_id: str | None) -> Result:
    result = Result.find(store, result_id) if result_id else None
    if result is None:
        raise InputError(msg("the result of job {job} is not in the store", job=job))
    return result


def refuse_study(job: str, result: Result) -> None:
    """A study's tables stack its cases, and take their names from its steps, such as `uhs` or `target`."""
    if result.summary.get("kind") == "study":
        raise InputError(
            msg(
                "job {job} is a study, whose tables stack many cases; run the step that you want as a job "
                "of its own, and name that",
                job=job,
            )
        )


def wanted_return_period(given_yr: float | None, probability: float | None, years: float) -> float | None:
    if probability is not None and given_yr is not None:
        raise InputError(msg("give either return_period_yr or probability"))
    return given_yr if probability is None else return_period_yr(probability, years)


def pick_near(rows: "pa.Table", key: str, wanted: float | None) -> tuple["pa.Table", float]:
    """Pick the nearest value, if it is the wanted one but for rounding."""
    nearest = min(rows[key].unique().to_pylist(), key=lambda each: abs(each - (wanted or 0)), default=0)
    close = math.isclose(nearest, wanted or 0, rel_tol=_ROUNDING)
    return pick(rows, key, wanted, lambda each: close and each == nearest)


def pick(
    rows: "pa.Table", key: str, wanted: object, matches: Callable[[Any], bool]
) -> tuple["pa.Table", Any]:
    """Return the rows with the wanted value in a column, and that value. A lone value need not be named."""
    import pyarrow.compute as pc

    held = rows[key].unique().to_pylist()
    found = held if wanted is None else list(filter(matches, held))
    if len(found) != 1:
        shown = ", ".join(map(_shown, held[:12])) + ", ..." * (len(held) > 12)
        fault = (
            msg("set `{key}`", key=key)
            if wanted is None
            else msg("the job has no {key} {wanted}", key=key, wanted=_shown(wanted))
        )
        raise InputError(msg("{fault}; it has {shown}", fault=fault, shown=shown or msg("no rows")))
    return rows.filter(pc.equal(rows[key], found[0])), found[0]


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)[:80]


def _place(store: ObjectStore, result: Result, site: str) -> dict[str, float]:
    """Return where a hazard job's site lies, and the ground that its spectrum is for."""
    if "sites" not in result.summary["tables"]:
        return {}
    rows = get_table(store, result.table_key("sites"), ["site", "lat", "lon", "vs30_m_s"])
    row = pick(rows, "site", site, lambda each: str(each) == site)[0].to_pylist()[0]
    return {key: value for key, value in row.items() if isinstance(value, float) and math.isfinite(value)}


def _gap_notes(job: str, target: Target) -> list[Message]:
    """A spectrum bends down between its points, so the straight lines over a wide gap lie under it."""
    gaps = wide_gaps(target.corners_s)
    note = msg(
        "job {job} has no period between {gaps}, where the target may be too low; run it with more `periods`",
        job=job,
        gaps=joined(", ", gaps[:5]),
    )
    return [note] if gaps else []


def _spectrum(rows: "pa.Table", column: str, **about: Any) -> Target:
    periods, ordinates = rows["period_s"].to_pylist(), rows[column].to_pylist()
    if None in ordinates:
        raise InputError(
            msg("the job has no ordinate at {periods:g} s", periods=periods[ordinates.index(None)])
        )
    return tabulated(periods, ordinates, **about)
