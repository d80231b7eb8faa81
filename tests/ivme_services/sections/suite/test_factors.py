"""A record keeps its total factor, and no factor is applied twice in silence."""

import json
import shutil

import numpy as np
import pytest

from ivme.records.writers import FORMATS
from tests.ivme_services.sections.suite.suites import (
    RULES,
    SOURCE,
    TBDY,
    by_record,
    library,
    peak,
    row_of,
    run,
)
from tests.matching_helpers import read_at2, refusal

FILES = {"path": "chosen/records/at2"}


@pytest.fixture
def motions(tmp_path):
    return library(tmp_path)


@pytest.fixture
def chosen(cli, motions):
    return run(cli, "select", "chosen", formats=["at2", "one_column"])


def test_the_table_gives_the_peaks_of_the_written_files(chosen, motions):
    for row in chosen.rows("suite"):
        written = [
            peak(read_at2(chosen.out / f"records/at2/{row['record']}_{h}.AT2")[0]) for h in ("H1", "H2")
        ]
        assert [float(row["pga_h1_g"]), float(row["pga_h2_g"])] == pytest.approx(written, rel=1e-6)
        assert written[0] == pytest.approx(float(row["total_factor"]) * peak(motions[row["record"]][0]))


def test_a_factor_that_a_record_already_has_is_refused(cli, chosen):
    factors = by_record(chosen, "scale_factor")
    rounded = {record: float(f"{factor:.2g}") for record, factor in factors.items()}
    for records in (FILES, {"job": chosen.job}, {"path": "chosen/records/one_column"}):
        for suite in ("chosen/suite.csv", factors, rounded):
            said = refusal(run(cli, "check", "twice", records=records, suite=suite))
            assert "scaled by their factors already" in said
            assert "`factors: total`" in said


def test_the_job_can_say_which_it_means(cli, chosen):
    factors, ratio = by_record(chosen, "scale_factor"), float(row_of(chosen, "2.5.2.1(b)")["reached"])
    total = run(cli, "check", "total", records=FILES, suite="chosen/suite.csv", factors="total")
    assert by_record(total, "total_factor") == pytest.approx(factors)
    assert set(by_record(total, "scale_factor").values()) == {1}
    assert float(row_of(total, "2.5.2.1(b)")["reached"]) == pytest.approx(ratio, rel=1e-5)

    again = run(cli, "check", "again", records=FILES, suite=factors, factors="further")
    assert by_record(again, "total_factor") == pytest.approx({name: f * f for name, f in factors.items()})
    assert any("scaled AGAIN" in warning for warning in again.summary["warnings"])


def test_another_factor_is_a_further_one_and_the_limits_bound_the_total(cli, chosen):
    factors = by_record(chosen, "scale_factor")
    most = max(factors.values())
    lifted = run(
        cli, "check", "lifted", records=FILES, suite=dict.fromkeys(factors, 1.01), scale_limits=[0.01, most]
    )
    assert "scaled AGAIN" in " ".join(lifted.summary["warnings"])
    row = row_of(lifted, "scale_limits")
    assert (row["verdict"], float(row["reached"])) == ("fail", pytest.approx(1.01 * most))


def test_a_selection_from_scaled_records_keeps_the_totals_within_the_limits(cli, chosen):
    most = max(by_record(chosen, "scale_factor").values())
    keys = {"records": FILES, "target": TBDY | {"factor": 3}}
    assert "no suite of 11" in refusal(run(cli, "select", "higher", scale_limits=[0.01, 1.5 * most], **keys))
    higher = run(cli, "select", "higher", scale_limits=[0.01, 4 * most], **keys)
    before, further = by_record(chosen, "total_factor"), by_record(higher, "scale_factor")
    assert by_record(higher, "total_factor") == pytest.approx(
        {name: before[name] * further[name] for name in before}
    )


def test_files_that_lost_their_description_are_known_by_their_peaks(cli, chosen):
    for info in (chosen.out / "records/one_column").glob("*_info.txt"):
        info.unlink()
    bare = {"path": "chosen/records/one_column", "units": "g", "dt": 0.01}
    assert "already" in refusal(run(cli, "check", "twice", records=bare, suite="chosen/suite.csv"))
    typed = run(cli, "check", "typed", records=bare, suite=by_record(chosen, "scale_factor"))
    assert any("NOT scaled twice" in warning for warning in typed.summary["warnings"])


def test_samples_changed_by_hand_count_in_the_total(cli, chosen):
    name, factor = next(iter(by_record(chosen, "scale_factor").items()))
    for file in (chosen.out / "records/one_column").glob(f"{name}_H?.txt"):
        np.savetxt(file, 2 * np.loadtxt(file))
    checked = run(cli, "check", "edited", records={"path": "chosen/records/one_column"})
    assert by_record(checked, "total_factor")[name] == pytest.approx(2 * factor)
    assert "changed since" in " ".join(checked.summary["warnings"])


def test_horizontals_that_were_scaled_apart_are_no_pair_for_tbdy(cli, motions):
    keys = {"periods": [0.1, 0.3], "measure": "component", "rules": None, "formats": ["at2"]}
    apart = run(cli, "scale", "apart", target=TBDY | {"factor": 5}, **keys)
    for records in ({"job": apart.job}, {"path": "apart/records/at2"}):
        checked = run(cli, "check", "checked", records=records)
        assert row_of(checked, "2.5.2.1(b)")["verdict"] == "pass"
        assert (row_of(checked, "2.5.2.1", "different factors")["verdict"], checked.summary["verdict"]) == (
            "fail",
            "fail",
        )


def test_matching_shows_the_total_of_its_seeds(cli, chosen):
    before = by_record(chosen, "total_factor")
    keys = {"period_range": [0.06, 0.5], "rules": None, "suite": True}
    matched = run(cli, "match", "matched", records={"job": chosen.job, "where": {"mw": [5, 5.5]}}, **keys)
    for row in matched.rows("fit"):
        assert float(row["total_factor"]) == pytest.approx(before[row["record"]] * float(row["scale_factor"]))
    again = run(cli, "check", "again", records="matched/records", rules=RULES | {"dimensions": 3})
    for row in again.rows("suite"):
        own = matched.column("fit", "total_factor", record=row["record"])
        assert [float(row["total_factor_h1"]), float(row["total_factor_h2"])] == pytest.approx(own)


def exported(cli, step, source, layout):
    made = run(cli, "export", step, records=source, target=None, rules=None, plots=None, formats=[layout])
    assert made.status == 0, made.text
    return {"path": f"{step}/records/{layout}"}


def through(route, cli, step, source, rng):
    """Send the records one step further. Return where they then are, and the factor that the step applied."""
    if route == "job":
        return {"job": run(cli, "check", step, records=source).job}, 1.0
    if route == "lift":
        names, factor = (
            by_record(run(cli, "check", step, records=source), "scale_factor"),
            rng.uniform(1.001, 1.004),
        )
        return {
            "job": run(
                cli, "check", step, records=source, suite=dict.fromkeys(names, factor), factors="further"
            ).job
        }, factor
    if route == "library":
        made = run(cli, "import", step, records=source, target=None, rules=None, plots=None, library=step)
        assert made.status == 0, made.text
        return {"library": step}, 1.0
    if route == "renamed":
        folder = cli.folder / exported(cli, step, source, "at2")["path"]
        for file in list(folder.iterdir()):
            file.rename(folder / file.name.replace("RSN", "kayıt "))
        return {"path": shutil.make_archive(str(cli.folder / step), "zip", folder)}, 1.0
    return exported(cli, step, source, route), 1.0


ROUTES = ("job", "lift", "library", "renamed", *FORMATS)


@pytest.mark.parametrize("seed", range(3))
def test_every_route_gives_the_same_totals_and_verdicts(cli, chosen, seed):
    rng, source = np.random.default_rng(seed), {"job": chosen.job}
    totals, ratio = by_record(chosen, "total_factor"), float(row_of(chosen, "2.5.2.1(b)")["reached"])
    verdicts = [
        (row["check"], row["verdict"])
        for row in run(cli, "check", "first", records=source).rows("compliance")
    ]
    lift = 1.0
    for number, route in enumerate(rng.permutation(ROUTES)):
        source, factor = through(str(route), cli, f"step{number}", source, rng)
        lift *= factor
        checked = run(cli, "check", "checked", records=source)
        assert by_record(checked, "total_factor") == pytest.approx(
            {n: lift * f for n, f in totals.items()}
        ), route
        assert [(row["check"], row["verdict"]) for row in checked.rows("compliance")] == verdicts, route
        assert float(row_of(checked, "2.5.2.1(b)")["reached"]) == pytest.approx(lift * ratio, rel=1e-5), route
    assert checked.summary["verdict"] == "pass"
    assert (
        run(cli, "check", "higher", records=source, target=TBDY | {"ss": 0.9, "s1": 0.11}).summary["verdict"]
        == "fail"
    )
    assert "already" in refusal(run(cli, "check", "twice", records=source, suite="chosen/suite.csv"))


def test_the_steps_of_a_study_keep_the_totals(cli, chosen):
    usual = {"target": TBDY, "rules": RULES, "plots": False}
    steps = {
        "first": {
            "kind": "select",
            "records": SOURCE,
            "method": "ranked",
            "formats": [],
            "scale_limits": [0.05, 20],
        },
        "second": {"kind": "check", "records": {"step": "first"}},
        "third": {
            "kind": "check",
            "records": {"step": "second"},
            "suite": "chosen/suite.csv",
            "factors": "total",
        },
    }
    study = cli.run(
        json.dumps({"kind": "study", "steps": {name: step | usual for name, step in steps.items()}})
    )
    for step in steps:
        assert by_record(study, "total_factor", step) == pytest.approx(by_record(chosen, "total_factor"))
        assert study.rows(f"{step}-summary")[0]["verdict"] == "pass"
