"""The candidates for a suite: how well each fits, the factors that it may take, and why any is left out."""

import math
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ivme.errors import InputError
from ivme.findings import EMPTY
from ivme.spectra import grids
from ivme.suites.factors import Limits, log_mean_factor
from ivme.suites.motions import Indices, Motion, Motions
from ivme.suites.repeats import recordings
from ivme.suites.rules.counts import LeastCount, MostFromEvent
from ivme.suites.rules.model import Rules
from ivme.suites.scenario import Scenario
from ivme.units import FloatArray
from ivme_messages import Message, msg, some, term

OVER_LIMIT = msg("needs a factor over the upper of `scale_limits`")
UNDER_LIMIT = msg("needs a factor under the lower of `scale_limits`")
TOO_SHORT = msg("too short for the duration rule at the factor that it may take")
FLAGGED = msg("flagged by the quality screening")

_LEAST_FACTOR = 1e-4
_PENALTY_AS_MISFIT = 0.2
PENALTY_PCT = 20.0
"""What a penalty of 1 in every record adds to an objective that is in per cent of excess."""


@dataclass(frozen=True, kw_only=True)
class Brief:
    """What the user asks of a suite, beyond the code."""

    count: int
    limits: Limits = (0.25, 4.0)
    """Of the total factor, from the motion as recorded."""
    include: tuple[str, ...] = ()
    """Records, or components such as `RSN175 h1`, that the suite must hold."""
    exclude: tuple[str, ...] = ()
    usable_only: bool = True
    """Leave out records whose filter cuts into the rules' range of periods."""
    sound_only: bool = True
    """Leave out records that the quality screening flags."""
    scenario: Scenario = field(default_factory=Scenario)
    strict: bool = False
    """Whether to give no suite rather than one with a record outside the scenario."""
    released: tuple[str, ...] = ()
    """The scenario's quantities that weigh against a record, and do not bar it."""


@dataclass(frozen=True, eq=False)
class Pool:
    """Every array has an entry for each member of the library."""

    rules: Rules
    brief: Brief
    motions: Motions
    """At the periods of the search."""
    fit: FloatArray
    """The factor that suits the record alone."""
    misfit: FloatArray
    """The root mean square of ln(record / floor) over ln T, at its best."""
    score: FloatArray
    """What the method ranks by; less is better."""
    penalty: FloatArray
    """How far it lies outside the scenario."""
    low: FloatArray
    high: FloatArray
    forced: NDArray[np.bool_]
    """The suite holds one of these of each record that has any."""
    left_out: NDArray[np.object_]
    """The reason, as a `Message`; empty for those that are left in."""
    record: Indices
    """A number for each recording. The suite takes one component, of one of its copies, at most."""
    event: Indices
    """A number for each earthquake. A record whose earthquake is unknown has its own."""

    @classmethod
    def of(cls, library: Motions, rules: Rules, brief: Brief) -> "Pool":
        _check(library, rules, brief)
        motions = library.at(grids.search_periods(rules.range_s))
        members, weights = motions.members, grids.log_weights(motions.period_s)
        floor_g = rules.floor_g(motions.period_s)
        fit = log_mean_factor(motions.psa_g, floor_g, weights)
        misfit = np.sqrt(np.log(fit[:, None] * motions.psa_g / floor_g) ** 2 @ weights)
        lasting = [max(clause.least_factor(member) for clause in rules.clauses) for member in members]
        least, high = _further_limits(members, brief.limits)
        low = np.maximum(lasting, least)
        forced, reasons = _named(members, brief.include), np.array([EMPTY] * len(members), object)
        record = _numbered(recordings(motions, leeway=1.5))
        event = _numbered(member.event or (member.recording,) for member in members)
        penalty = np.array([brief.scenario.penalty(member.facts) for member in members], np.float64)
        score = misfit + _PENALTY_AS_MISFIT * penalty
        pool = cls(
            rules, brief, motions, fit, misfit, score, penalty, low, high, forced, reasons, record, event
        )

        pool = pool.without(_named(members, brief.exclude), msg("named in `exclude`"), forced_too=True)
        rivals = np.isin(pool.record, pool.record[forced])
        pool = pool.without(rivals, msg("another component or copy of it is named in `include`"))
        pool = pool.without(low > high, TOO_SHORT, forced_too=True)
        for clause in rules.clauses:
            barred = [not clause.admits(member) for member in members]
            pool = pool.without(
                barred, msg("cannot meet the check: {check}", check=clause.check), forced_too=True
            )
        if brief.sound_only:
            pool = pool.without(["quality" in member.doubts for member in members], FLAGGED)
        for quantity in (each for each in brief.scenario.quantities if each not in brief.released):
            away = [brief.scenario.departure(quantity, member.facts) for member in members]
            pool = pool.without(
                list(map(bool, away)), msg("outside the scenario's `{quantity}`", quantity=term(quantity))
            )
            pool = pool.without(
                [each is None for each in away],
                msg("lacks the scenario's `{quantity}`", quantity=term(quantity)),
            )
        if brief.usable_only:
            beyond = [member.usable_s * (1 + 1e-6) < rules.range_s[1] for member in members]
            pool = pool.without(beyond, unusable(rules))
        for clause in rules.clauses:
            unknown = [not clause.knows(member) for member in members]
            known = pool.without(unknown, msg("lacks the facts for the check: {check}", check=clause.check))
            if any(unknown) and known.best() is not None:
                pool = known
        return pool

    @property
    def most_from_event(self) -> int:
        caps = (clause.most for clause in self.rules.clauses if isinstance(clause, MostFromEvent))
        return min(caps, default=self.brief.count)

    @property
    def ranking(self) -> Indices:
        """The candidates that are not left out, the best first."""
        order = np.argsort(self.score, kind="stable")
        return np.asarray(order[self.left_out[order] == ""])

    def without(self, which: ArrayLike, reason: Message, *, forced_too: bool = False) -> Self:
        newly = np.asarray(which, bool) & (self.left_out == "") & (forced_too | ~self.forced)
        # Outside an array of objects, NumPy would make plain text of the message.
        return replace(self, left_out=np.where(newly, np.array([reason], object), self.left_out))

    def near(self, fit: FloatArray, spread: float) -> Self:
        """Leave out those that can take no factor within `spread` times their own fit."""
        pool = replace(self, fit=fit).without(fit / spread > self.high, OVER_LIMIT)
        least, _ = _further_limits(self.motions.members, self.brief.limits)
        return pool.without(fit * spread < least, UNDER_LIMIT).without(fit * spread < self.low, TOO_SHORT)

    def first(self, order: Indices, most: int) -> list[int]:
        """Return the forced records, and then the first in `order` that the rules let into one suite."""
        rows: list[int] = []
        records: set[int] = set()
        events: Counter[int] = Counter()
        cap = self.most_from_event
        for row in order[np.argsort(~self.forced[order], kind="stable")].tolist():
            if len(rows) == most:
                break
            if self.record[row] not in records and events[self.event[row]] < cap:
                rows.append(row)
                records.add(self.record[row])
                events[self.event[row]] += 1
        return rows

    def best(self, order: Indices | None = None) -> list[int] | None:
        """Return a whole suite from the front of `order`, or of the ranking; None if there is none."""
        rows = self.first(self.ranking if order is None else order, self.brief.count)
        whole = len(rows) == self.brief.count and set(self.record[self.forced]) <= set(self.record[rows])
        return rows if whole else None


def unusable(rules: Rules) -> Message:
    return msg("not usable up to {period_s:g} s", period_s=rules.range_s[1])


def least_count(rules: Rules) -> int:
    return max((clause.least for clause in rules.clauses if isinstance(clause, LeastCount)), default=1)


def _further_limits(members: tuple[Motion, ...], limits: Limits) -> tuple[FloatArray, FloatArray]:
    """Return the factors that keep each member's total within the limits."""
    least, most = np.array([(min(member.applied), max(member.applied)) for member in members]).T
    return np.maximum(limits[0] / least, _LEAST_FACTOR), limits[1] / most


def _check(library: Motions, rules: Rules, brief: Brief) -> None:
    if brief.count < least_count(rules):
        raise InputError(
            msg(
                "count is {count}, but {label} asks for at least {least}",
                count=brief.count,
                label=rules.label,
                least=least_count(rules),
            )
        )
    if not (0 <= brief.limits[0] <= brief.limits[1] < math.inf and brief.limits[1] >= _LEAST_FACTOR):
        raise InputError(
            msg(
                "scale_limits must be the least and then the largest factor, not {limits}",
                limits=brief.limits,
            )
        )
    known = {name: each.recording for each in library.members for name in (each.record, each.name)}
    if missing := [name for name in brief.include if name not in known]:
        raise InputError(
            msg("include: {names} is not among the usable records that pass the filters", names=some(missing))
        )
    claimed: dict[str, str] = {}
    for name in brief.include:
        if (other := claimed.setdefault(known[name], name)) != name:
            raise InputError(
                msg(
                    "include: {other} and {name} are of one recording, which a suite takes once",
                    other=other,
                    name=name,
                )
            )
    if len(claimed) > brief.count:
        raise InputError(
            msg("include names {named} records, but count is {count}", named=len(claimed), count=brief.count)
        )
    for name in brief.include:
        if all(_is_named(m, brief.exclude) for m in library.members if _is_named(m, (name,))):
            raise InputError(msg("{name} is named in both include and exclude", name=name))


def _is_named(member: Motion, names: Collection[str]) -> bool:
    return member.record in names or member.name in names


def _named(members: tuple[Motion, ...], names: tuple[str, ...]) -> NDArray[np.bool_]:
    wanted = set(names)
    return np.array([_is_named(member, wanted) for member in members])


def _numbered(keys: Iterable[object]) -> Indices:
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)
