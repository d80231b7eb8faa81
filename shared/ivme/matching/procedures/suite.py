"""The suite mode of matching: one factor that lifts the mean over the target, and its audit."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ivme.errors import InputError
from ivme.matching.goal import Goal
from ivme.matching.procedures.options import SuiteOptions
from ivme.records.sets import Entry, RecordSet
from ivme.spectra import grids
from ivme.suites import rules
from ivme.suites.motions import Motions
from ivme.suites.options.rules import needs_brackets
from ivme.suites.procedures.source import Bench, MotionSource
from ivme.suites.rules import Audit, Rules
from ivme.tables import Sink
from ivme.targets import Target
from ivme_messages import msg

MOST_IN_SUITE = 200
_MARGIN = 2 * grids.RESOLUTION
_LARGE_FACTOR = 1.1


@dataclass(frozen=True)
class Suite:
    factor: float
    rules: Rules
    """The code's; without one, that the mean reaches the first target."""
    audit: Audit
    source: MotionSource
    least_ratio: float
    """Of the raised mean to the target, over the matched range and every damping."""

    @property
    def columns(self) -> list[dict[str, float]]:
        """For the table `suite`, which is of the raised records: they hold the factor already."""
        return [{"scale_factor": 1.0}] * len(self.audit.suite)


def suite_rules(spec: SuiteOptions, goal: Goal, target: Target, count: int) -> list[Rules]:
    """Return all that a suite must meet, with the rules to report first; nothing outside the suite mode."""
    if not (spec.suite or spec.rules):
        return []
    if count > MOST_IN_SUITE:
        raise InputError(
            msg("suite: a suite has at most {most} records, not {count}", most=MOST_IN_SUITE, count=count)
        )
    measure: rules.model.Measure = "v" if target.direction == "vertical" else goal.measure
    floors = [rules.custom(each, goal.range_s, measure) for each in goal.targets]
    if not spec.rules:
        return floors
    code = spec.rules.built(target)
    if code.range_s[0] < goal.range_s[0] or code.range_s[1] > goal.range_s[1]:
        raise InputError(
            msg(
                "rules: they hold from {low:g} to {high:g} s, so period_range must cover that; it runs from "
                "{first:g} to {last:g} s",
                low=code.range_s[0],
                high=code.range_s[1],
                first=goal.range_s[0],
                last=goal.range_s[1],
            )
        )
    return [code, *floors]


def lifted_suite(entries: list[Entry], demands: list[Rules], goal: Goal, bench: Bench) -> Suite | None:
    """Find the least factor, of 1 or more, on the very spectra that `check` would compute."""
    if not demands:
        return None
    factor, checked = 1.0, []
    for each in demands:
        source = MotionSource(
            RecordSet(entries), bench, each.measure, each.target.damping, brackets=needs_brackets(each)
        )
        motions = source.motions(np.array(each.range_s))
        for name, reason in source.refused.items():
            raise InputError(msg("suite: {name} cannot be checked: {reason}", name=name, reason=reason))
        spectra_at, ones = partial(source.at, motions.members), np.ones(len(motions))
        motions = each.audit(motions, ones, spectra_at).suite
        factor = max(factor, _least_factor(each, motions))
        if beyond := each.beyond(motions, ones, spectra_at):
            # Outside the matched range no common factor is the cure, and the row is left to fail.
            wide, (low_s, high_s) = beyond[1].suite, goal.range_s
            matched_s = wide.period_s[(wide.period_s >= low_s) & (wide.period_s <= high_s)]
            factor = max(factor, _least_factor(beyond[0], wide.at(matched_s)))
        checked.append((each, motions, source))
    factor = math.ceil(1e4 * factor) / 1e4
    audits = [
        each.completed(
            each.judge(motions, np.full(len(motions), factor)), partial(source.at, motions.members)
        )
        for each, motions, source in checked
    ]
    least_ratio = min(float(audit.over_floor.min()) for audit in audits[-len(goal.targets) :])
    return Suite(factor, demands[0], audits[0], checked[0][2], least_ratio)


def _least_factor(demand: Rules, motions: Motions) -> float:
    rows, least = demand.constraints(motions, _MARGIN)
    return float((least[least > 0] / rows[least > 0].mean(axis=1)).max(initial=1))


def describe_lift(suite: Suite, writer: Sink) -> None:
    writer.summary |= {"suite_factor": suite.factor, "least_mean_ratio": suite.least_ratio}
    if suite.factor > _LARGE_FACTOR:
        writer.warn(
            msg(
                "the suite had to be raised by a factor of {factor:g}: either some records match poorly, or "
                "the rules ask for more of this measure than the target does",
                factor=suite.factor,
            )
        )
