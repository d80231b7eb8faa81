"""Why there is no suite, and which changes would give one."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ivme.errors import InputError
from ivme.suites.motions import Motions
from ivme.suites.rules.model import named
from ivme.suites.selection.method import Method
from ivme.suites.selection.optimal import Optimal
from ivme.suites.selection.pool import FLAGGED, Brief, Pool, least_count, unusable
from ivme_messages import Message, joined, msg, some, verbatim

_WIDER = (1.1, 1.25, 1.5, 2, 3, 5, 10, 25, 100)
_MARGIN = 0.015
"""A remedy must clear the rules by this much in the search, so that it holds at close periods too."""

_Change = tuple[Message, Brief, Method]


class NoSuiteError(InputError):
    """No suite was found. The message says what blocks one, and what would free it."""


def no_suite(library: Motions, pool: Pool, method: Method, asked: Method, cause: Message) -> NoSuiteError:
    """`asked` is the method before it was resolved. `cause` is what a proposed suite failed on, if any."""
    rules, brief = pool.rules, pool.brief
    lines = [
        msg(
            "no suite of {count} was found that meets {label}: {cause}",
            count=brief.count,
            label=rules.label,
            cause=cause or _cause(pool),
        )
    ]
    reasons = Counter(pool.left_out.tolist())
    if reasons.pop("", 0) < len(library):
        lines.append(msg("Of {count} candidates, these are left out:", count=len(library)))
        lines += (
            msg("  {count}: {reason}", count=count, reason=reason) for reason, count in reasons.most_common()
        )

    def works(change: _Change) -> bool:
        trial = Pool.of(library, rules, change[1])
        way = change[2].resolved(trial)[-1]
        return bool(way.propose(way.screened(trial, library), _MARGIN, any_suite=True).suites)

    # Looser is not always enough, nor always better: a larger suite can be smoother than a smaller one.
    remedies = [next(filter(works, ladder), None) for ladder in _ladders(pool, method, asked)]
    found = [change[0] for change in remedies if change]
    if not found:
        both = (_with_limits(brief, asked, brief.limits[0] / k, brief.limits[1] * k) for k in _WIDER)
        found = [change[0] for change in [next(filter(works, both), None)] if change]
    if found:
        lines.append(msg("Any one of these changes gives a suite:"))
        lines += (msg("  {change}", change=change) for change in found)
    else:
        lines.append(msg("No one setting frees it: add records, or widen the filters in `records.where`."))
    return NoSuiteError(joined("\n", lines))


def _cause(pool: Pool) -> Message:
    members, count = pool.motions.members, pool.brief.count
    taken = pool.first(pool.ranking, count)
    barred = np.flatnonzero(pool.forced & ~np.isin(pool.record, pool.record[taken]))
    if barred.size:
        crowded = msg(
            "more than {most} of the included records are from its earthquake", most=pool.most_from_event
        )
        names = some([members[row].name for row in barred])
        return msg(
            "{names} cannot be in it: {reason}", names=names, reason=pool.left_out[barred[0]] or crowded
        )
    records = np.unique(pool.record[pool.ranking]).size
    if len(taken) < count:
        qualify = msg("only {count} of the records qualify", count=records)
        if len({members[row].record for row in pool.ranking}) > records:
            qualify = msg("only {count} of the records qualify, counting each recording once", count=records)
        if len(taken) < records:
            told = {"qualify": qualify, "count": len(taken), "most": pool.most_from_event}
            qualify = msg("{qualify}, and {count} with at most {most} from an earthquake", **told)
        return msg("{qualify}: {count} short", qualify=qualify, count=count - len(taken))
    motions = pool.motions.take(pool.ranking)
    target_g = pool.rules.target.sa_g(motions.period_s)
    for clause in pool.rules.clauses:
        rows, least = clause.constraints(motions, target_g, 0)
        if least.size and least.min() > 0:
            reach = np.sort(rows * pool.high[pool.ranking], axis=1)[:, -count:].mean(axis=1) / least
            if reach.min() < 1:
                what = msg("{rule} is out of reach", rule=named(clause))
                if reach.size > 1:
                    at_s = motions.period_s[reach.argmin()]
                    what = msg("{rule} is out of reach at {at_s:.3g} s", rule=named(clause), at_s=at_s)
                return msg(
                    "{what}: the strongest records, at their largest factors, give {percent:g} % of what it "
                    "asks",
                    what=what,
                    percent=np.floor(1000 * reach.min()) / 10,
                )
    return msg("within the limits on the factors, no choice that was tried keeps the mean up at every period")


def _ladders(pool: Pool, method: Method, asked: Method) -> Iterator[list[_Change]]:
    brief = pool.brief
    low, high = brief.limits
    yield [_with_limits(brief, asked, low, high * k) for k in _WIDER]
    yield [_with_limits(brief, asked, low / k, high) for k in _WIDER if low]
    fewest = max(least_count(pool.rules), np.unique(pool.record[pool.forced]).size, 2)
    most = min(brief.count - 1, len(pool.first(pool.ranking, brief.count)))
    counts = range(most, fewest - 1, -max(1, (most - fewest) // 5))
    yield [(verbatim(f"count: {count}"), replace(brief, count=count), asked) for count in counts]
    if brief.usable_only and unusable(pool.rules) in pool.left_out:
        words = msg("usable_only: false (a filtered record is too weak at long periods)")
        yield [(words, replace(brief, usable_only=False), asked)]
    if FLAGGED in pool.left_out:
        words = msg("sound_only: false (look at the flagged records first)")
        yield [(words, replace(brief, sound_only=False), asked)]
    if brief.strict:
        yield [
            (verbatim("scenario: {strict: false}"), replace(brief, released=brief.scenario.quantities), asked)
        ]
    if brief.exclude:
        yield [(msg("no `{key}`", key="exclude"), replace(brief, exclude=()), asked)]
    if brief.include:
        yield [(msg("no `{key}`", key="include"), replace(brief, include=()), asked)]
    for ladder in method.looser():
        yield [(words, brief, looser) for words, looser in ladder]
    if not isinstance(method, Optimal) and pool.rules.constraints(pool.motions.take([0]), 0)[1].size:
        yield [(verbatim("method: optimal"), brief, Optimal())]


def _with_limits(brief: Brief, method: Method, low: float, high: float) -> _Change:
    low, high = float(f"{low:.3g}"), float(f"{high:.3g}")
    return verbatim(f"scale_limits: [{low:g}, {high:g}]"), replace(brief, limits=(low, high)), method
