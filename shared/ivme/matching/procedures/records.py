"""Matches records, and keeps in their headers what was done to them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from ivme.errors import InputError
from ivme.matching.goal import Fit, Goal, Method, check_method
from ivme.matching.procedures.motion import Json, goal_as_json
from ivme.matching.procedures.options import MatchOptions
from ivme.records import origins
from ivme.records.model import Header, Rejection
from ivme.records.origins import MATCHED
from ivme.records.sets import MEASURES, Entry, RecordSet, nothing_usable
from ivme.targets import Target
from ivme_messages import Message, msg, some, term

_STALE = {*MEASURES, *(f"listed_{name}" for name in MEASURES), "pga_h1_g", "pga_h2_g", "pga_v_g"}


@dataclass(frozen=True)
class MatchedRecord:
    entry: Entry
    """Under the seed's id, and marked as matched. Its components start together and are of one length."""
    seed: Entry
    lead: int
    """How many samples come before the seed's first."""
    scale_factors: dict[str, float]
    """By role: what the seed was multiplied by before it was matched."""
    fits: dict[str, Fit]
    """By `h1` and `h2`, or by the measure of a pair."""
    steps: dict[str, int]

    @property
    def converged(self) -> bool:
        return all(fit.converged for fit in self.fits.values())


@dataclass(frozen=True)
class MatchedSet:
    goal: Goal
    records: list[MatchedRecord]
    """At least one. Those that did not converge are among them."""
    rejected: list[Rejection]

    @property
    def entries(self) -> list[Entry]:
        return [each.entry for each in self.records]

    @property
    def warnings(self) -> list[Message]:
        """What any result that uses the records must say."""
        return unconverged({each.entry.record.id: each.fits for each in self.records}, self.goal)

    def found(self) -> RecordSet:
        return RecordSet(self.entries, self.rejected, self.warnings)


def unconverged(fits: dict[str, dict[str, Fit]], goal: Goal) -> list[Message]:
    """Return a warning that names the fits, by record and measure, that are outside the tolerances."""
    failed = [
        msg(
            "{record} {measure} (mean {mean:.1f} %, worst {worst:.1f} % at {period_s:.3g} s)",
            record=record,
            measure=measure,
            mean=100 * fit.mean_misfit,
            worst=100 * fit.worst_misfit,
            period_s=fit.worst_period_s,
        )
        for record, by_measure in fits.items()
        for measure, fit in by_measure.items()
        if not fit.converged
    ]
    warning = msg(
        "matching did NOT converge to a mean misfit of {mean:g} % and a worst of {worst:g} % for {names}",
        mean=100 * goal.mean_tolerance,
        worst=100 * goal.tolerance,
        names=some(failed),
    )
    return [warning] if failed else []


Seed = tuple[Entry, list[str], list[str]]
"""An entry, the roles to match, and those to keep."""
Made = tuple[tuple[str, int], Json]
"""Where a matched record's samples are, but for the role, and what `with_headers` says of them."""
Matcher = Callable[[list[Seed], Json, Method], Iterable[Made | Message]]
"""Runs `matched_motion` on each seed, to a tabulated goal. It gives a reason where it cannot."""


def match_records(
    entries: Sequence[Entry],
    target: Target | Sequence[Target],
    options: MatchOptions,
    matcher: Matcher,
    *,
    rejected: Sequence[Rejection] = (),
) -> MatchedSet:
    """Match entries that have waveforms to a target, or to one for each damping.

    A vertical target is met by the records' verticals, and any other by their horizontals. Those that
    cannot be matched join the files already `rejected`.
    """
    goal = options.goal(*([target] if isinstance(target, Target) else target))
    check_method(options.method, goal)
    upright = goal.targets[0].direction == "vertical"
    if upright and goal.measure != "component":
        raise InputError(
            msg(
                "a vertical target is met by one component, not by the measure {measure}",
                measure=goal.measure,
            )
        )

    seeds: list[Seed] = []
    rejected = list(rejected)
    for entry in entries:
        headers = entry.record.components
        roles = [role for role in headers if (role == "v") == upright]
        if not roles:
            why = msg("it has no vertical to match") if upright else msg("it has no horizontal to match")
            rejected += _rejections(entry, why)
            continue
        kept = [role for role in headers if role in roles or (role == "v" and options.vertical == "scale")]
        seeds.append((entry, roles, kept))

    records = []
    for (seed, roles, _), made in zip(seeds, matcher(seeds, goal_as_json(goal), options.method), strict=True):
        if isinstance(made, str):
            rejected += _rejections(seed, made)
        else:
            records.append(_record(seed, roles, *made, goal, options.method))
    if not records:
        raise nothing_usable(rejected)
    return MatchedSet(goal, records, rejected)


def _rejections(entry: Entry, reason: Message) -> list[Rejection]:
    files = dict.fromkeys(header.file for header in entry.record.components.values())
    return [Rejection(file, reason) for file in files or [entry.record.id]]


def _record(
    seed: Entry, roles: list[str], place: tuple[str, int], about: Json, goal: Goal, method: str
) -> MatchedRecord:
    low, high = goal.range_s
    step = msg(
        "matched ({method}, {measure}) to {label} from {low:g} to {high:g} s",
        method=term(method),
        measure=goal.measure,
        label=goal.targets[0].label,
        low=low,
        high=high,
    )
    headers: dict[str, Header] = {}
    for role, changed in about["headers"].items():
        old = seed.record.components[role]
        factor = about["factors"][role]
        headers[role] = replace(
            origins.scaled(old, factor),
            **changed,
            # Under the seed's name, a later table would give a factor beside a file that it is not for.
            file=f"{seed.record.id}_{role.upper()}.AT2",
            metadata={k: v for k, v in old.metadata.items() if k != origins.UNCONVERGED} | {MATCHED: "yes"},
            start_s=None if old.start_s is None else old.start_s - about["lead"] * old.dt_s,
            history=(
                *old.history,
                msg("{file} scaled by {factor:.6g}", file=old.file, factor=factor),
                *[step] * (role in roles),
            ),
        )
    facts = {name: value for name, value in seed.record.metadata.items() if name not in _STALE}
    record = replace(seed.record.with_components(headers), metadata={**facts, MATCHED: "yes"})
    measures = roles if goal.measure == "component" else [goal.measure]
    fits = {measure: Fit(**fit) for measure, fit in zip(measures, about["fits"], strict=True)}
    facts = {name: value for name, value in record.metadata.items() if name != origins.UNCONVERGED}
    if doubts := unconverged({record.id: fits}, goal):
        facts[origins.UNCONVERGED] = "yes"
    entry = Entry(
        replace(record, metadata=facts, warnings=(*record.warnings, *doubts)),
        {role: (*place, role) for role in headers},
    )
    steps = dict(zip(measures, about["steps"], strict=True))
    return MatchedRecord(entry, seed, about["lead"], about["factors"], fits, steps)
