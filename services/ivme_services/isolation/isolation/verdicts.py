"""The tables `checks` and `verdicts` of an `isolation` job, its overall verdict, and their warnings."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace

import pyarrow as pa

from ivme.findings import Verdict, worst
from ivme.isolation.checks import Check, level_of
from ivme.tables import table_of
from ivme_jobs.results import ResultWriter
from ivme_messages import Message, joined, msg, some, verbatim
from ivme_services.isolation.isolation.asce_rows import Asce
from ivme_services.isolation.isolation.evidence import Evidence
from ivme_services.isolation.isolation.tbdy_rows import Tbdy, without_a_method

_TEXT, _NUMBER = pa.string(), pa.float64()
_COLUMNS = dict.fromkeys(("design", "name", "clause", "check"), _TEXT) | {
    "required": _NUMBER,
    "reached": _NUMBER,
    "verdict": _TEXT,
    "confirmed": pa.bool_(),
    "note": _TEXT,
    "at_period_s": _NUMBER,
    "decides": pa.bool_(),
}
_MOST_REASONS = 12
_NOT_COVERED = {
    "DD-1": msg("the verdict is for DD-1 and does NOT cover the superstructure, which needs a job at DD-2"),
    "DD-2": msg(
        "the verdict is for DD-2 and does NOT cover the isolators and the substructure, which need a job at "
        "DD-1"
    ),
}


@dataclass(frozen=True)
class Judged:
    limits: list[Check]
    """On the use of the static method."""
    others: list[Check]

    @staticmethod
    def of(evidence: Evidence) -> "Judged":
        static, greatest, name = evidence.static, evidence.greatest, evidence.design.name
        if not (static and greatest):
            why = msg("the job has no spectrum to check against: give `target`")
        elif static.choices.method == "atasever":
            why = msg("the method `atasever` is no code's: set `static.method` to tbdy2018 or asce7_16")
        elif name in static.failures or name in greatest.failures:
            why = msg("the static method has no solution for this design")
        else:
            tbdy = static.choices.method == "tbdy2018"
            code = Tbdy(evidence, static, greatest) if tbdy else Asce(evidence, static)
            # Time histories are allowed whatever bars the static method.
            return Judged([replace(each, decides=not evidence.shaken) for each in code.limits()], code.rows())
        return Judged([], without_a_method(evidence, why))

    @property
    def checks(self) -> list[Check]:
        """Those that decide come first."""
        return sorted(self.limits + self.others, key=lambda check: not check.decides)

    @property
    def verdict(self) -> Verdict:
        return worst(check.verdict for check in self.checks if check.decides)

    @property
    def limits_of_use(self) -> Verdict | None:
        return worst(check.verdict for check in self.limits) if self.limits else None


def write_verdicts(designs: list[Evidence], writer: ResultWriter) -> None:
    judged = {each.design.name: Judged.of(each) for each in designs}
    rows = [{"design": name, **_cells(check)} for name, each in judged.items() for check in each.checks]
    writer.append("checks", table_of(rows, _COLUMNS))
    overall = [
        {
            "design": n,
            "verdict": e.verdict,
            "compliant": e.verdict == "pass",
            "limits_of_use": e.limits_of_use,
        }
        for n, e in judged.items()
    ]
    kinds = {"design": _TEXT, "verdict": _TEXT, "compliant": pa.bool_(), "limits_of_use": _TEXT}
    writer.append("verdicts", table_of(overall, kinds))

    verdict, static = worst(each.verdict for each in judged.values()), designs[0].static
    writer.summary |= {"verdict": verdict, "compliant": verdict == "pass"}
    passed = sum(each.verdict == "pass" for each in judged.values())
    if len(designs) > 1:
        writer.summary["compliant_designs"] = passed
    elif limits_of_use := overall[0]["limits_of_use"]:
        writer.summary["static"]["limits_of_use"] = limits_of_use
    if static and static.choices.method == "tbdy2018":
        level = level_of(static.target)
        rules = msg("TBDY 2018, isolated building")
        writer.summary["rules"] = joined(", ", [rules, verbatim(level) if level in _NOT_COVERED else None])
        if passed and level in _NOT_COVERED:
            writer.warn(_NOT_COVERED[level])
    elif static and static.choices.method == "asce7_16":
        writer.summary["rules"] = msg("ASCE 7-16, isolated building")
        writer.warn(
            msg(
                "unconfirmed: ASCE 7-16's rules for isolated buildings, and its range of periods for "
                "scaling, have not been checked against the standard's text"
            )
        )
    for warning in dict.fromkeys([*_failures(judged), *_gaps(judged)]):
        writer.warn(warning)
    if narrow := [name for name, each in judged.items() if any(map(_rests_on_tests, each.others))]:
        writer.warn(
            msg(
                "the bounds are narrower than TBDY 2018's default ones, and are NOT allowed without tests "
                "(design {names})",
                names=some(narrow),
            )
        )


def _cells(check: Check) -> dict[str, object]:
    notes = [
        check.note,
        msg("least at {at_period_s:.4g} s", at_period_s=check.at_period_s) if check.at_period_s else None,
    ]
    if not check.decides and check.verdict in ("fail", "unchecked"):
        notes.append(msg("it bears only on the static method, and the time histories decide"))
    cells = {name: value for name, value in asdict(check).items() if name in _COLUMNS}
    return cells | {"note": joined("; ", notes)}


def _rests_on_tests(check: Check) -> bool:
    return check.name == "own_bounds" and check.confirmed


def _failures(judged: dict[str, Judged]) -> Iterator[Message]:
    failing: dict[tuple[str, Message, bool], list[tuple[str, Check]]] = defaultdict(list)
    for design, each in judged.items():
        for check in (check for check in each.checks if check.verdict == "fail"):
            failing[check.name, check.clause, check in each.limits].append((design, check))
    for (name, clause, is_limit), failures in failing.items():
        if len(judged) == 1:
            yield from (_failure(check, is_limit) for _, check in failures)
            continue
        values = {"name": name, "clause": clause, "designs": some(dict(failures))}
        if is_limit:
            yield msg(
                "the static method is not allowed: `{name}` ({clause}) fails for the designs {designs}",
                **values,
            )
        else:
            yield msg("`{name}` ({clause}) fails for the designs {designs}", **values)


def _failure(check: Check, is_limit: bool) -> Message:
    reached = check.note if check.reached is None else msg("it is {reached:.4g}", reached=check.reached)
    values = {"clause": check.clause, "check": check.check, "reached": reached}
    if is_limit:
        return msg(
            "the static method is not allowed: {clause} fails. It asks: {check}; but {reached}", **values
        )
    return msg("{clause} fails. It asks: {check}; but {reached}", **values)


def _gaps(judged: dict[str, Judged]) -> Iterator[Message]:
    """Give once each reason why a check that decides has no verdict."""
    reasons: dict[Message, dict[str, None]] = defaultdict(dict)
    for design, each in judged.items():
        for check in (check for check in each.checks if check.decides and check.verdict == "unchecked"):
            for reason in check.doubts or [check.note or check.check]:
                reasons[reason][design] = None
    for reason, names in list(reasons.items())[:_MOST_REASONS]:
        if len(names) == len(judged):
            yield msg("the building is NOT shown to comply: {reason}", reason=reason)
        else:
            yield msg(
                "the designs {names} are NOT shown to comply: {reason}",
                names=some(list(names)),
                reason=reason,
            )
