"""A row for each clause of TBDY 2018 that bears on an isolated building's analysis."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ivme.findings import EMPTY
from ivme.isolation import checks
from ivme.isolation.checks import AT_LEAST, AT_MOST, R_BY_PERFORMANCE, Check, compared, level_of
from ivme.isolation.isolators import tbdy2018_bounds
from ivme.targets.clauses import tbdy2018_findings
from ivme_messages import Message, msg, verbatim
from ivme_services.isolation.building.statics import Static
from ivme_services.isolation.isolation.evidence import (
    NO_PLAN,
    NO_STOREYS,
    Evidence,
    Shaken,
    each_withheld,
    lowered,
    met_unless,
    static_drift,
    static_peaks,
)
from ivme_services.isolation.isolation.suite_audit import CLAUSES, not_audited

_CLAUSE = checks.cited("TBDY 2018, {}")
_VERTICAL = _CLAUSE("14.14.4.1")
_NEEDS_DD1 = msg("it rests on DD-1: give the site's spectrum at that level as `dd1_target`")
_NEEDS_SITE = msg(
    "the site class is unknown: give `ss`, `s1` and `site_class` in `target`, or in its `floor` if it is "
    "site-specific"
)
_SPECTRA = ("tbdy2018", "table", "uniform_hazard", "job")
_FOR_THE_ENGINEER = (
    ("layout", "14.3.1", msg("the isolators lie in one interface under the superstructure")),
    ("eccentricity", "14.3.5", msg("the isolators' centre of stiffness is near the centre of mass")),
    ("sections", "14.3.9", msg("the storeys' stiffnesses are those of effective sections (Table 13.1)")),
    ("clearance", "14.3.11", msg("the isolators can move freely by their greatest total displacement")),
    ("standards", "14.3.12", msg("TS EN 1337-1 and TS EN 15129 are met where the code is silent")),
    ("stability", "14.5", msg("the isolators are stable and the building does not overturn at DD-1")),
    ("environment", "14.6", msg("wind, fire and ageing are allowed for")),
    (
        "capacity",
        "14.11.1",
        msg("the isolators bear the displacements and axial loads of DD-1's time histories"),
    ),
    ("joints", "14.14.5.2", msg("the joints are wider than the displacements on their two sides together")),
    ("tests", "14.15", msg("the prototype and production tests confirm the isolators' properties")),
)


class Tbdy:
    """The rows of one design that has a static solution."""

    def __init__(self, evidence: Evidence, static: Static, greatest: Static) -> None:
        self._evidence, self._static, self._greatest = evidence, static, greatest
        self._spec, self._building = evidence.spec, evidence.building
        self._solution, self._at_dd1 = (each.solutions[evidence.design.name] for each in (static, greatest))
        self._level = level_of(static.target)
        self._below_dd1 = [_NEEDS_DD1] * (level_of(greatest.target) == "DD-2")
        self._targets = list(dict.fromkeys([*self._of(static), *self._of(greatest)]))
        unsound = any(row.verdict in ("fail", "unchecked") for row in self._targets)
        self._of_target = [msg("the target is not shown to be the code's")] * unsound
        if self._level not in (None, "DD-1", "DD-2"):
            self._of_target.append(msg("the target is of neither DD-1 nor DD-2"))
        self._of_motion = evidence.bound_doubts() + self._of_target
        other = static.choices.damping_factor != "tbdy2018"
        self._of_static = self._of_motion + [msg("the damping factor is not the code's")] * other

    def limits(self) -> list[Check]:
        """Return the conditions on which the static method may be used."""
        section, target = self._spec.building, self._greatest.target
        found = checks.tbdy2018_limits(
            self._building, self._at_dd1.solved(), target, section.vertical_period_s
        )
        own = checks.tbdy2018_limits(
            self._building, self._solution.solved(), self._static.target, section.vertical_period_s
        )
        found = [
            _worse(one, other) if one.name != "period" else one for one, other in zip(found, own, strict=True)
        ]
        sizes = [NO_STOREYS] * (not self._building.storeys)
        doubts = {"period": self._of_static, "damping": self._of_static, "storeys": sizes, "height": sizes}
        return each_withheld(list(map(self._saying_what_to_give, found)), doubts)

    def rows(self) -> list[Check]:
        """Return all the other clauses."""
        shaken = self._evidence.shaken
        found = [
            *self._levels(),
            *self._targets,
            *bounds_rows(self._evidence),
            *self._recentring(),
            *self._static_method(),
            *(self._histories(shaken) if shaken else ()),
            *self._drifts(),
        ]
        if self._evidence.design.bounds["nominal"].viscous_kn_s_m:
            what = msg("the viscous damping, which the chapter does not cover, is justified")
            found.append(Check("dashpot", _CLAUSE("14.1.2"), what, "engineer"))
        return found + [Check(name, _CLAUSE(at), what, "engineer") for name, at, what in _FOR_THE_ENGINEER]

    def _of(self, static: Static) -> Iterator[Check]:
        low_s, high_s = self._at_dd1.scaling_range_s("tbdy2018")
        range_s = static.covered((min(low_s, *self._solution.periods_s()), high_s))
        yield from (Check.of("target", finding) for finding in tbdy2018_findings(static.target, range_s))
        foreign = [msg("the target is neither this code's spectrum nor a site-specific one")]
        doubts = lowered(static) + foreign * (static.target.origin not in _SPECTRA)
        what = msg("the target is the site's whole elastic spectrum, with I = 1")
        yield met_unless("elastic_target", _CLAUSE("14.3.2"), what, doubts)

    def _levels(self) -> Iterator[Check]:
        clause, what = _CLAUSE("14.3.3"), msg("the target is of DD-1 or of DD-2")
        if self._level in ("DD-1", "DD-2"):
            yield Check("level", clause, what, "pass", note=verbatim(self._level))
            other = {
                "DD-1": msg("the superstructure is checked at DD-2, in a job of its own"),
                "DD-2": msg("the isolators and the substructure are checked at DD-1, in a job of its own"),
            }
            yield Check("other_level", clause, other[self._level], "engineer")
        elif self._level:
            yield Check(
                "level", clause, what, "unchecked", note=msg("the target is of neither DD-1 nor DD-2")
            )
        else:
            yield Check(
                "level", clause, what, "unchecked", note=msg("the level is unknown: give `target.level`")
            )

    def _recentring(self) -> list[Check]:
        found = checks.tbdy2018_recentring(self._building, self._at_dd1.solved(), self._greatest.target)
        of_k2 = [] if self._evidence.design.slides else self._evidence.bound_doubts()
        doubts = {"recentring": self._of_static, "second_period": of_k2}
        return each_withheld(list(map(self._saying_what_to_give, found)), doubts)

    def _saying_what_to_give(self, check: Check) -> Check:
        if check.name == "site_class" and check.verdict == "unchecked":
            return replace(check, note=_NEEDS_SITE)
        lacks = self._below_dd1 and check.name in ("period", "recentring")
        return replace(check, note=_NEEDS_DD1) if lacks else check

    def _static_method(self) -> Iterator[Check]:
        choices, section = self._static.choices, self._spec.static
        ratios = {
            each.target.parameters.get("max_direction")
            for each in (self._static, self._greatest)
            if each.target.direction == "maximum"
        }
        doubts = [msg("the target's own ratio to the maximum direction stands in for the 1.3")]
        what = msg("the displacement is 1.3 times that of the geometric-mean spectrum")
        yield met_unless("direction", _CLAUSE("14.14.2.3"), what, doubts * bool(ratios - {"tbdy2018"}))
        doubts = [msg("the damping factor is not the code's")] * (choices.damping_factor != "tbdy2018")
        yield met_unless(
            "damping_factor", _CLAUSE("14.14.2.5"), msg("the damping factor is eq. 14.32's"), doubts
        )
        factor = self._spec.building.torsion_factor()
        torsion = compared(
            "torsion", _CLAUSE("14.14.2.6"), msg("torsion factor"), factor, AT_LEAST, checks.LEAST_TORSION
        )
        yield torsion if factor else replace(torsion, note=NO_PLAN)

        what = msg("the design shear is not under the yield force or the design wind force")
        least = Check("least_shear", _CLAUSE("14.14.2.9"), what, "pass").withheld(
            self._evidence.bound_doubts()
        )
        unknown = msg("it is kept at the yield force or above, and `static.wind_kn` adds the wind")
        yield least if section.wind_kn else replace(least, verdict="engineer", note=unknown)
        doubts = [msg("the distribution is not the code's")] * (choices.distribution != "tbdy2018")
        spread = met_unless(
            "distribution", _CLAUSE("14.14.2.10"), msg("the storey forces are eq. 14.37's"), doubts
        )
        yield replace(spread, decides=not self._evidence.shaken)
        yield self._reduction()
        shear_kn = None if self._below_dd1 else static_peaks(self._at_dd1)[1]
        what = msg("the substructure's shear (kN) is that of DD-1 with R = 1")
        below = Check("substructure_shear", _CLAUSE("14.14.2.13"), what, "pass", reached=shear_kn)
        yield below.withheld(self._below_dd1 + self._of_static)

    def _reduction(self) -> Check:
        performance, r_factor = self._spec.static.performance, self._static.choices.r_factor
        most = 1.0 if self._level == "DD-1" else R_BY_PERFORMANCE.get(performance or "", 1.0)
        check = compared("r_factor", _CLAUSE("14.9.2"), msg("reduction factor R"), r_factor, AT_MOST, most)
        if self._level == "DD-1":
            note = msg(
                "Table 3.5 sets no target for the superstructure at DD-1, so `static.performance` gives no R"
            )
            check = replace(check, note=note if performance or r_factor > 1 else EMPTY)
            return replace(check, verdict="engineer") if r_factor > 1 else check
        if check.verdict == "pass" or performance in R_BY_PERFORMANCE:
            return check
        if performance:
            return replace(check, verdict="engineer", required=None, note=msg("Table 14.1 has no R for KH"))
        return replace(check, verdict="unchecked", note=msg("give `static.performance`"))

    def _history_doubts(self, shaken: Shaken) -> list[Message]:
        """Return why the suite's mean response is no evidence."""
        unfit = shaken.pairs < 11 or any(row.verdict in ("fail", "unchecked") for row in self._suite(shaken))
        doubts = (
            self._of_motion + vertical_doubts(self._evidence) + shaken.rejections() + shaken.step_doubts()
        )
        return doubts or [msg("the suite is not shown to meet the code")] * unfit

    def _suite(self, shaken: Shaken) -> list[Check]:
        """The range rests on the bounds and on DD-1. A failure stands if it is surely inside the range."""
        stiffest_kn_m = max(each.k2_kn_m for each in self._evidence.design.bounds.values())
        surely_s = math.pi * math.sqrt(self._building.mass_t / stiffest_kn_m) if stiffest_kn_m else math.inf
        told, found = {(row.clause, row.check) for row in self._targets}, []
        for row in shaken.suite:
            # The suite's rules leave the vertical component to the engineer, and here it has its own row.
            if (row.clause, row.check) in told or (row.clause, row.verdict) == (_VERTICAL, "engineer"):
                continue
            too_short = row.clause.endswith("14.14.4.2") and (row.at_period_s or math.inf) < surely_s
            if self._below_dd1 and row.verdict == "fail" and too_short:
                found.append(replace(row, verdict="unchecked", note=_NEEDS_DD1))
            else:
                of_range = self._below_dd1 + self._of_static if row.at_period_s else []
                found.append(row.withheld(of_range + shaken.rejections()))
        return found

    def _histories(self, shaken: Shaken) -> Iterator[Check]:
        evidence, torsion = self._evidence, self._spec.building.torsion_factor()
        yield vertical_row(evidence)
        yield from self._suite(shaken)
        site = checks.site_among(_CLAUSE("14.14.4.3"), self._static.target, checks.FIRM_SITES)
        site = self._saying_what_to_give(site)
        if site.verdict == "fail":
            note = msg("this soil needs an analysis of soil-structure interaction, which Ivme does not make")
            site = replace(site, verdict="unchecked", note=note)
        yield replace(site, name="soil_interaction")
        what = msg("the time step is short enough, and every peak is reached")
        yield met_unless("time_step", _CLAUSE("5.7.3.4"), what, shaken.step_doubts())
        what = msg("the displacement is the resultant of the two directions at each step")
        resultant = met_unless(
            "resultant",
            _CLAUSE("14.14.4.5"),
            what,
            [msg("each horizontal component acts alone")] * (not shaken.pairs),
        )
        if shaken.pairs and not evidence.design.bounds["nominal"].coupled:
            resultant = replace(
                resultant, verdict="engineer", note=msg("the isolators yield in x and y independently")
            )
        yield resultant
        floors = checks.tbdy2018_floors(shaken.pairs, shaken.peaks(), static_peaks(self._solution), torsion)
        of_floors = self._of_static + self._history_doubts(shaken)
        doubts = {
            "pairs": vertical_doubts(evidence) + shaken.rejections(),
            "displacement_floor": of_floors + [NO_PLAN] * (torsion is None),
            "shear_floor": of_floors,
        }
        yield from each_withheld(floors, doubts)

    def _drifts(self) -> Iterator[Check]:
        performance, shaken = self._spec.static.performance, self._evidence.shaken
        if not (performance and self._building.storeys):
            check = Check(
                "drift", _CLAUSE("14.14.5.1"), msg("the storey drifts are within the limit"), "unchecked"
            )
            if self._level == "DD-1":
                yield replace(check, verdict="engineer", note=msg("the limit is for DD-2"))
            else:
                yield replace(check, note=NO_STOREYS if performance else msg("give `static.performance`"))
            return
        drifts = {"static_drift": (static_drift(self._solution), self._of_static)}
        if shaken:
            drifts["history_drift"] = self._evidence.history_drift(), self._history_doubts(shaken)
        for name, (ratio, doubts) in drifts.items():
            check = checks.tbdy2018_drift(name, ratio or 0.0, performance).withheld(doubts)
            if check.verdict == "fail" and self._level == "DD-1":
                note = msg("the limit is for DD-2: check it there, and leave out `static.performance` here")
                check = replace(check, verdict="unchecked", note=note)
            yield replace(check, decides=name == "history_drift" or not shaken)


def bounds_rows(evidence: Evidence) -> Iterator[Check]:
    doubts, slides = evidence.bound_doubts(), evidence.design.slides
    yield met_unless(
        "bounds", _CLAUSE("14.3.6"), msg("the analysis takes lower- and upper-bound properties"), doubts
    )
    defaults = tbdy2018_bounds("slider" if slides else "lead_rubber")
    pairs = zip(evidence.bound_factors(), defaults, strict=True)
    if not doubts and any(own[0] > least + 1e-3 or own[1] < most - 1e-2 for own, (least, most) in pairs):
        what = msg("tests justify bounds that are narrower than the code's default ones")
        yield Check("own_bounds", _CLAUSE("14.13.1.2" if slides else "14.12.1"), what, "engineer")


def vertical_doubts(evidence: Evidence) -> list[Message]:
    if (period_s := evidence.spec.building.vertical_period_s) is None:
        return [msg("the vertical component may be required: give `building.vertical_period_s`")]
    return [msg("the vertical component is required, and Ivme does not apply it")] * (
        period_s > checks.RIGID_VERTICAL_S
    )


def vertical_row(evidence: Evidence) -> Check:
    what = msg("the vertical component acts too, unless the vertical period is 0.1 s or less")
    return met_unless("vertical_component", _VERTICAL, what, vertical_doubts(evidence))


def without_a_method(evidence: Evidence, why: Message) -> list[Check]:
    """Return the rows of a design for which no code's static method has been solved."""
    found = [
        Check(
            "method",
            _CLAUSE("14.14.1"),
            msg("the analysis follows a method of the code"),
            "unchecked",
            note=why,
        )
    ]
    found += bounds_rows(evidence)
    if evidence.shaken:
        found += [vertical_row(evidence), *not_audited(CLAUSES["tbdy2018"], why)]
    return found


def _worse(one: Check, other: Check) -> Check:
    """Of one limit at two levels."""
    order = ("pass", "engineer", "unchecked", "fail")
    return max(one, other, key=lambda check: (order.index(check.verdict), check.reached or 0))
