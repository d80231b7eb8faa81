"""Chooses a suite among some records, and says how it was chosen."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.records.origins import NOT_RECORDED, marks
from ivme.records.sets import RecordSet
from ivme.spectra import grids
from ivme.suites.options.rules import USUAL_LIMITS, needs_brackets
from ivme.suites.options.scenario import scenario_of
from ivme.suites.options.selection import SelectOptions
from ivme.suites.procedures.source import Bench, MotionSource
from ivme.suites.procedures.spares import write_spares
from ivme.suites.rules import Rules
from ivme.suites.rules.suitability import with_scenario
from ivme.suites.scenario import Scenario
from ivme.suites.selection import Brief, Conditional, Proposal, Selection, select
from ivme.suites.selection.blocking import NoSuiteError
from ivme.suites.selection.pool import FLAGGED
from ivme.suites.selection.ranked import FAHJAN_PERIODS_S, intensity
from ivme.suites.stand_ins import margin
from ivme.tables import Sink, with_messages
from ivme.targets import Target
from ivme.units import FloatArray
from ivme_messages import Message, msg, some

_POOR_MISFIT = 0.5
_POOR_MATCH_PCT = 10


def rules_to_meet(spec: SelectOptions, target: Target, causes: dict[str, Any]) -> tuple[Rules, Scenario]:
    """`causes` are a disaggregation's ranges."""
    rules = spec.rules.built(spec.conditional.mean_spectrum(target) if spec.conditional else target)
    scenario = scenario_of(spec.scenario, causes)
    return with_scenario(rules, scenario) if scenario.quantities else rules, scenario


def choose(
    found: RecordSet,
    rules: Rules,
    scenario: Scenario,
    spec: SelectOptions,
    bench: Bench,
    remember: Callable[[str, Callable[[], Proposal]], Proposal] = lambda _, search: search(),
) -> tuple[Selection, MotionSource]:
    """`remember` may keep the outcome of a search under its name."""
    found = _candidates(spec, found)
    source = MotionSource(found, bench, rules.measure, rules.target.damping, brackets=needs_brackets(rules))
    period_s, bands = grids.search_periods(rules.range_s), grids.library_bands(rules.range_s)
    if _by_fahjan(spec):
        period_s, bands = np.union1d(period_s, FAHJAN_PERIODS_S), [*bands, FAHJAN_PERIODS_S]
    library, count = source.motions(period_s, bands), spec.count or rules.usual_count

    brief = Brief(
        count=count,
        limits=spec.limits() or USUAL_LIMITS,
        include=_ids(spec.include, source),
        exclude=_ids(spec.exclude, source),
        usable_only=spec.usable_only,
        sound_only=spec.sound_only,
        scenario=scenario,
        strict=bool(spec.scenario and spec.scenario.strict),
    )

    def chosen(demand: Rules) -> Selection:
        return select(
            library,
            demand,
            brief,
            spec.chosen_method(),
            lambda rows, period_s: source.at([library.members[row] for row in rows], period_s),
            lambda name, search: remember(f"{name} {demand.margin}", search),
        )

    wanted = spec.margin or margin(library.members, rules.measure, count)
    try:
        selection = chosen(replace(rules, margin=wanted))
    except NoSuiteError:
        if spec.margin or wanted == 1:
            raise
        selection = chosen(rules)
    return selection, source


def _candidates(spec: SelectOptions, found: RecordSet) -> RecordSet:
    if spec.recorded_only:
        found = _recorded(found)
    whole = [entry for entry in found.entries if entry.samples]
    if not spec.waveforms_only or len(whole) in (0, len(found.entries)):
        return found
    note = msg(
        "{count} records without waveforms are left out (`waveforms_only`)",
        count=len(found.entries) - len(whole),
    )
    return replace(found, entries=whole, warnings=[*found.warnings, note])


def _recorded(found: RecordSet) -> RecordSet:
    kept = [entry for entry in found.entries if NOT_RECORDED not in marks(entry.record.metadata)]
    if len(kept) == len(found.entries):
        return found
    note = msg(
        "{count} of {total} motions are left out because they were not recorded, but are artificial or "
        "simulated; `recorded_only: false` takes them",
        count=len(found.entries) - len(kept),
        total=len(found.entries),
    )
    if not kept:
        raise InputError(msg("records: {note}", note=note))
    return replace(found, entries=kept, warnings=[*found.warnings, note])


def _ids(names: list[str], source: MotionSource) -> tuple[str, ...]:
    """Read `175` and `rsn175` as `RSN175`, and a component's name as its record's."""
    known = {record.casefold(): record for record in source.entries}
    ids = []
    for name in names:
        record, role = (name[:-3], name[-3:].lower()) if name[-3:].lower() in (" h1", " h2") else (name, "")
        meant = known.get(record.casefold()) or known.get(f"rsn{record}", record)
        ids.append(name if name in source.entries else meant + role)
    return tuple(ids)


def _by_fahjan(spec: SelectOptions) -> bool:
    return spec.ranked is not None and spec.ranked.fit == "fahjan2008"


def _own(spec: SelectOptions, selection: Selection) -> dict[str, FloatArray]:
    pool = selection.pool
    own = {"own_factor": pool.fit, "misfit": pool.misfit}
    if _by_fahjan(spec):
        own |= {"alpha_st": pool.fit / intensity(pool.rules.target), "relative_error_pct": pool.score}
    return own


def own_fits(spec: SelectOptions, selection: Selection) -> list[dict[str, float]]:
    """Return how each member fits the target by itself, as more cells of the table `suite`."""
    own = _own(spec, selection)
    return [{name: float(values[row]) for name, values in own.items()} for row in selection.rows]


def describe_selection(spec: SelectOptions, selection: Selection, writer: Sink) -> None:
    pool, own = selection.pool, _own(spec, selection)
    writer.summary |= {"method": spec.method, "scale_limits": list(pool.brief.limits), **selection.figures}
    writer.summary |= {"candidates": len(pool.ranking)}

    members, order = pool.motions.members, np.lexsort((pool.score, pool.left_out != ""))
    candidates = {
        "record": [members[row].record for row in order],
        "measure": [members[row].measure for row in order],
        "event": pa.array([members[row].event for row in order], pa.string()),
        **{name: values[order] for name, values in own.items()},
        "own_total_factor": [members[row].total(pool.fit[row]) for row in order],
        "chosen": np.isin(order, selection.rows),
        "left_out": pool.left_out[order].tolist(),
    }
    writer.append("candidates", with_messages(pa.table(candidates), pool.left_out))

    if selection.audit.suite.stand_in:
        write_spares(selection, pool.brief.count if spec.spares is None else spec.spares, writer)
        writer.summary |= {"margin": pool.rules.margin} if spec.chosen_method().lifts else {}
        if pool.rules.margin == 1 or not spec.chosen_method().lifts:
            writer.warn(
                msg("the suite has no margin, and is likely to fall a few per cent short on its waveforms")
            )
    for warning in _doubts(selection):
        writer.warn(warning)

    method = spec.chosen_method()
    if isinstance(method, Conditional):
        writer.append("conditional", pa.table(vars(method.match(pool.rules, selection.audit))))
        median, sigma, lift = map(
            selection.figures.__getitem__, ("median_error_pct", "sigma_error_pct", "lift")
        )
        if max(median, sigma) > _POOR_MATCH_PCT:
            writer.warn(
                msg(
                    "the suite is up to {median:.0f} % off the conditional median, and {sigma:.0f} % off its "
                    "standard deviation, after a lift of {lift:.3f}",
                    median=median,
                    sigma=sigma,
                    lift=lift,
                )
            )
    elif poor := [members[row].name for row in selection.rows if pool.misfit[row] > _POOR_MISFIT]:
        writer.warn(
            msg(
                "the shape is far from the target's, with a misfit over {misfit}, for {names}",
                misfit=_POOR_MISFIT,
                names=some(poor),
            )
        )
    names = {name for member in members for name in (member.record, member.name)}
    if idle := [name for name in pool.brief.exclude if name not in names]:
        writer.warn(msg("exclude: no candidate is named {names}", names=some(idle)))


def _doubts(selection: Selection) -> Iterator[Message]:
    pool, members = selection.pool, selection.audit.suite.members
    if pool.brief.released:
        released = ", ".join(f"`{name}`" for name in pool.brief.released)
        yield msg(
            "no suite was found within the whole scenario, so these only weighed in the choice: {names}",
            names=released,
        )
    if flagged := [pool.motions.members[row].name for row in np.flatnonzero(pool.left_out == FLAGGED)]:
        yield msg(
            "the quality screening flags {names}, which are left out; `sound_only: false` takes them",
            names=some(flagged),
        )
    if again := [member.name for member in members if member.applied != (1.0,) * len(member.applied)]:
        yield msg(
            "{names} came scaled already; `scale_factor` multiplies them as they came, and `total_factor` "
            "counts from the motions as recorded",
            names=some(again),
        )
