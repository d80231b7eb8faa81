"""The report of a `select` or a `check` job, for TBDY 2018 in three dimensions."""

import re

import numpy as np

from .charts import chart
from .handed import common_factor
from .motions import srss
from .page import about, bounded, value_of
from .suite import FLOOR, QUANTITIES, Suite, building_range, described, span

_MEMBERS = "The records, and their scale factors"
_SCALE_LIMITS = 0.25, 4


def audit(page, handed, spectrum, clauses):
    job = handed.job
    members = page.rows(_MEMBERS)
    listed = [row["Record"].words for row in members]
    page.require(sorted(listed) == sorted(handed.exported), "the records listed are not those exported")
    pairs = {record: handed.exported[record] for record in listed if record in handed.exported}
    suite = Suite(page, handed, pairs, spectrum, *building_range(job))
    factors = {record: common_factor(pair, handed.given[record]) for record, pair in pairs.items()}
    totals = {record: common_factor(pair, handed.original(record)) for record, pair in pairs.items()}
    scenario = _ranges(job.get("scenario"))

    period = suite.against_target(clauses)
    suite.counts(clauses, scenario)
    clauses.check("2.5.2.1", "most pairs whose two horizontals have different factors", "≤", 0, 0)
    page.fact("The building's period (s)", job["rules"]["period_s"])
    page.fact("Range of periods (s)", *building_range(job), form="{} – {}")
    page.fact("Spectrum compared", form="SRSS of the two horizontals")
    page.fact("Records, or sets of components", len(pairs))
    page.fact("Earthquakes", len(suite.earthquakes))
    page.fact("Scale factors", *span(factors.values()), form="{} – {}")
    page.fact("Total factors, from the motions as recorded", *span(totals.values()), form="{} – {}")
    page.fact(
        "Least ratio of the mean spectrum to the target", suite.ratio.least, period, form="{} (T = {} s)"
    )
    page.fact("Ratio required", FLOOR)
    page.fact("Average excess over the lower limit, over ln T (%)", suite.mean_excess_pct)
    curves = {"Target spectrum": spectrum, "Range of the check": spectrum}
    chart(page, "Horizontal elastic design spectrum, at 5 % damping", curves)

    page.says("The scale factor multiplies the record as this job was given it.")
    page.says("The total factor counts from the motion as recorded")
    suite.names([row["Earthquake"] for row in members])
    for number, (row, record) in enumerate(zip(members, pairs, strict=False), 1):
        facts = handed.facts[record]
        right = {"No.": number, "Scale factor": factors[record], "Total factor": totals[record]}
        page.row(_MEMBERS, row, right | described(facts))
        page.says("({})", int(facts["year"]), among=[row["Earthquake"]])
    _components(page, handed, pairs)
    _scenario(page, suite, job.get("scenario"), scenario)
    if job["kind"] == "select":
        _search(page, handed, suite, scenario, factors, clauses)
    else:
        _scaled_again(page, factors, totals)


def _components(page, handed, pairs):
    page.says("Every PGA is after scaling. For a pair, a duration is the shorter of the two horizontals'.")
    caption = "The records' components"
    rows = page.rows(caption)
    page.require(len(rows) == len(pairs), f"“{caption}” has {len(rows)} rows")
    for number, (row, (record, pair)) in enumerate(zip(rows, pairs.items(), strict=False), 1):
        facts, pga = handed.facts[record], [motion.measures["PGA"] for motion in pair]
        right = {
            "No.": number,
            "Record": record,
            "Δt (s)": pair[0].dt,
            "Scaled PGA, h1 (g)": pga[0],
            "Scaled PGA, h2 (g)": pga[1],
            "Scaled PGA, SRSS (g)": np.hypot(*pga),
            "D5–95 (s)": min(motion.measures["D5–95"] for motion in pair),
            "Usable up to (s)": 1 / float(facts["lowest_usable_freq_hz"]),
        }
        page.row(caption, row, right)
        files = [cell for heading, cell in row.items() if heading == "Components: file (azimuth)"]
        for role in ("h1", "h2"):
            name = facts[f"file_{role}"]
            shown = name if "metadata" in handed.job["records"] else f"{record}_{role.upper()}.AT2"
            page.says(f"{role}: {shown}", among=files)
            if azimuth := re.search(r"(\d{3})\.AT2", name):  # PEER's names end in it
                page.says(f"{shown} ({{}}°)", int(azimuth[1]) % 360, among=files, optional=True)


def _ranges(scenario):
    """What one value of a scenario stands for, by the manual."""
    if not scenario:
        return {}
    mw, distance, vs30 = (scenario[quantity] for quantity in QUANTITIES)
    ends = (mw - 0.5, mw + 0.5), (max(0, distance / 2 - 10), 2 * distance + 10), (vs30 / 1.5, vs30 * 1.5)
    return dict(zip(QUANTITIES, ends, strict=True))


def _inside(value, ends):
    return ends[0] - 1e-9 <= float(value) <= ends[1] + 1e-9


def _scenario(page, suite, given, ranges):
    rows = []
    for quantity, name in QUANTITIES.items():
        values = suite.values(quantity)
        row = {"Quantity": name, "Suite, least": min(values), "Suite, mean": values.mean()}
        row |= {"Suite, greatest": max(values), "Records unknown": 0}
        if ends := ranges.get(quantity):
            row |= {"Scenario": given[quantity], "Scenario, least": ends[0], "Scenario, greatest": ends[1]}
            row["Records outside"] = sum(not _inside(value, ends) for value in values)
        rows.append(row)
    page.table(
        "The suite beside the scenario" if given else "The suite's magnitudes, distances and sites", rows
    )


def _search(page, handed, suite, scenario, factors, clauses):
    """The search is not repeated. Its settings are held against the suite, and its gap is bounded."""
    page.says("misfit is the root mean square of ln(record / target) at its best-fit factor")
    periods, own, misfit = np.geomspace(suite.ratio.low, suite.ratio.high, 200), {}, {}
    for record, facts in handed.facts.items():
        usable = suite.ratio.high * float(facts["lowest_usable_freq_hz"]) <= 1
        if usable and all(_inside(facts[quantity], ends) for quantity, ends in scenario.items()):
            errors = np.log(FLOOR * suite.spectrum(periods) / srss([handed.given[record]], periods)[0])
            own[record], misfit[record] = np.exp(errors.mean()), errors.std()
    page.require(set(factors) <= set(own), "a record of the suite is outside the scenario, or not usable")
    chosen = [record for record in factors if record in own]
    departure = max(max(factors[record] / own[record], own[record] / factors[record]) for record in chosen)
    page.fact("Most a factor may depart from its best fit (×)", about(departure, 0.003))
    allowed = page.fact("Largest misfit allowed", bounded(max(misfit[record] for record in chosen), 0.6))
    if allowed:
        page.fact(
            "Candidates after screening", sum(int(each <= value_of(allowed[0])) for each in misfit.values())
        )
    page.fact("Filters on the candidates", form="the scenario, as described above")
    page.fact("Optimality gap (percentage points)", bounded(0, suite.mean_excess_pct.high))
    page.fact("Limits on the total factors", *_SCALE_LIMITS, form="{} – {}")
    (low, high), (least, most) = _SCALE_LIMITS, span(factors.values())
    nearer = ("≥", low, least) if least / low < high / most else ("≤", high, most)
    clauses.check("The user's limit, not a code's", f"scale factors from {low} to {high}", *nearer)
    for record, pair in handed.given.items():
        first, second = (len(motion.accel_g) for motion in pair)
        if first != second:
            page.says(f"{record}: the horizontals differ in length, {{}} and {{}} points", first, second)


def _scaled_again(page, factors, totals):
    named = [
        page.says(
            f"{record} ({{}} × {{}} = {{}})", totals[record] / factor, factor, totals[record], optional=True
        )
        for record, factor in factors.items()
    ]
    page.says("records that were scaled already are scaled AGAIN")
    page.says(") and {} more", named.count(None))
