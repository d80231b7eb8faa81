"""An isolated building passes only on evidence."""

import json
import math
import os
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ivme
from ivme_jobs.jobs import JobBook
from ivme_jobs.store import FolderStore
from ivme_services.locale import pieces
from tests.motions import quake
from tests.running import at2, write_pair

STOREY = {"height_m": 3.2, "mass_t": 900, "stiffness_kn_m": 2e6}
BUILDING = {
    "base_mass_t": 1100,
    "storeys": [STOREY] * 2,
    "plan": {"x_m": 30, "y_m": 30},
    "vertical_period_s": 0.07,
}
RUBBER = {
    "type": "bilinear",
    "k1_kn_m": 18e4,
    "k2_kn_m": 18e3,
    "fy_kn": 1700,
    "coupled": True,
    "bounds": "tbdy2018",
}
DD1 = {"code": "tbdy2018", "ss": 1.5, "s1": 0.45, "site_class": "ZB", "level": "DD-1"}
DD2 = DD1 | {"ss": 1.2, "s1": 0.38, "level": "DD-2"}
MCE = {"code": "asce7_10", "ss": 1.5, "s1": 0.5, "site_class": "B", "tl_s": 8, "level": "mce"}
WEIGHT_KN = 2900 * 9.80665


def run(cli, **keys):
    """Run a job, and see that every sentence of its checks has its Turkish."""
    job = {"kind": "isolation", "building": BUILDING, "isolator": RUBBER, "target": DD1, "plots": False}
    outcome = cli.run(json.dumps(job | keys))
    if outcome.status == 0:
        book = JobBook(FolderStore(Path(os.environ["IVME_HOME"])), "local")
        kept = book.result(next(book.ids())).messages(book.store)
        said = {row[key] for row in outcome.rows("checks") for key in ("check", "note") if row[key]}
        for each in (*said, *outcome.summary["warnings"]):
            assert "english" not in dict(pieces(kept[each], "tr")), each
        assert outcome.summary["compliant"] == (outcome.summary["verdict"] == "pass")
    return outcome


def verdicts(outcome, *names):
    return [{row["verdict"] for row in outcome.rows("checks", name=name)} for name in names]


def reached(outcome, name):
    return [float(row["reached"]) for row in outcome.rows("checks", name=name)]


def spectrum_row(outcome, **where):
    (row,) = (row for row in outcome.rows("checks", name="suite", **where) if "14.14.4.2" in row["clause"])
    return row


def warned(outcome, text):
    return any(text in warning for warning in outcome.summary["warnings"])


@pytest.fixture
def motions(records, tmp_path):
    """Eleven pairs of as many earthquakes, rich in long periods."""
    time_s, pairs = np.arange(400) * 0.04, []
    records.mkdir(exist_ok=True)
    for n in range(1, 12):
        phases = np.random.default_rng(n).uniform(0, 2 * np.pi, (2, 40, 1))
        waves = np.sin(2 * np.pi * np.linspace(0.15, 1.6, 40)[:, None] * time_s + phases).sum(axis=1)
        pairs.append(0.022 * waves * np.sin(np.pi * np.minimum(time_s / 10, 1)) ** 2)
        for accel, name in zip(pairs[-1], ("000", "090"), strict=True):
            text = at2(accel, 0.04, name, f"Station {n}")
            text = text.replace(
                b"Testquake, 1/1/2000", f"Quake{'ABCDEFGHIJK'[n - 1] * 4}, 1/{n}/{1980 + n}".encode()
            )
            (records / f"RSN{n}_TEST_ST{name}.AT2").write_bytes(text)
    return pairs


def shaken(cli, **keys):
    return run(cli, **{"records": "records", "scale_factor": 2, "analysis": {"tail_s": 10}} | keys)


def test_a_complete_static_job_passes_for_its_own_level(cli):
    outcome = run(cli)
    assert (outcome.summary["verdict"], outcome.summary["static"]["limits_of_use"]) == ("pass", "pass")
    assert warned(outcome, "does NOT cover the superstructure")
    assert verdicts(outcome, "other_level", "clearance", "joints") == [{"engineer"}] * 3


@pytest.mark.parametrize(
    "bounds", [None, {}, {"strength": [1, 1.5], "stiffness": [0.8, 1.5]}, {"strength": [0.8, 1.2]}]
)
def test_nothing_that_rests_on_bounds_passes_without_them(cli, bounds):
    outcome = run(cli, isolator=RUBBER | {"bounds": bounds}, static={"performance": "KK"})
    names = "bounds", "period", "damping", "recentring", "second_period", "static_drift", "substructure_shear"
    assert verdicts(outcome, *names) == [{"unchecked"}] * len(names)
    assert outcome.summary["verdict"] == outcome.summary["static"]["limits_of_use"] == "unchecked"
    assert warned(outcome, "`isolator.bounds`")


def test_narrow_bounds_are_for_the_engineer(cli):
    outcome = run(cli, isolator=RUBBER | {"bounds": {"strength": [0.9, 1.1], "stiffness": [0.9, 1.1]}})
    assert (outcome.summary["verdict"], verdicts(outcome, "own_bounds")) == ("pass", [{"engineer"}])
    assert warned(outcome, "NOT allowed without tests")


def eq_14_36_kn(row, sd1):
    return sd1 / row["period_s"] * math.sqrt(10 / (5 + 100 * row["damping"])) * WEIGHT_KN


@pytest.mark.parametrize(("static", "r"), [({"performance": "SH"}, 1), ({"r_factor": 1.4}, 1.4)])
def test_the_substructures_shear_is_never_reduced(cli, static, r):
    outcome = run(cli, static=static)
    upper = outcome.summary["static"]["upper"]
    whole_kn = eq_14_36_kn(upper, 0.45 * 0.8)
    assert upper["design_shear_kn"] == pytest.approx(whole_kn)
    assert_allclose(outcome.column("static_forces", "shear_kn", bound="upper")[:2], [whole_kn, whole_kn / r])
    assert reached(outcome, "substructure_shear") == pytest.approx([whole_kn])


def test_dd2_sets_r_and_needs_dd1_beside_it(cli):
    alone = run(cli, target=DD2, static={"performance": "KK"})
    nominal = alone.summary["static"]
    assert nominal["design_shear_kn"] == pytest.approx(eq_14_36_kn(nominal, 0.38 * 0.8) / 1.2)
    assert verdicts(alone, "period", "recentring", "substructure_shear") == [{"unchecked"}] * 3
    both = run(cli, target=DD2, dd1_target=DD1, static={"performance": "KK"})
    assert both.summary["verdict"] == "pass"
    range_s, shear_kn = (
        both.summary["static"]["period_range_s"],
        reached(both, "substructure_shear"),
    )
    greatest = run(cli).summary["static"]
    assert (range_s, shear_kn) == (greatest["period_range_s"], [greatest["upper"]["design_shear_kn"]])


@pytest.mark.parametrize(
    ("keys", "name", "verdict"),
    [
        ({"target": DD1 | {"factor": 0.9}}, "period", "unchecked"),
        ({"target": DD1 | {"level": None}}, "level", "unchecked"),
        ({"target": DD1 | {"level": "DD-3"}}, "level", "unchecked"),
        ({"target": DD1 | {"max_direction": "huang_2008"}}, "direction", "unchecked"),
        ({"target": MCE, "static": {"method": "tbdy2018"}}, "elastic_target", "unchecked"),
        ({"static": {"damping_factor": "nehrp"}}, "damping", "unchecked"),
        ({"static": {"distribution": "york_ryan"}}, "distribution", "unchecked"),
        ({"static": {"method": "atasever"}}, "method", "unchecked"),
        ({"building": BUILDING | {"plan": None}}, "torsion", "unchecked"),
        ({"building": BUILDING | {"storeys": [], "base_mass_t": 2900}}, "storeys", "unchecked"),
        ({"building": BUILDING | {"vertical_period_s": 0.11}}, "vertical_period", "fail"),
        ({"target": DD2, "dd1_target": DD1}, "drift", "unchecked"),
        (
            {"target": DD2, "dd1_target": DD1, "static": {"performance": "KK", "r_factor": 1.5}},
            "r_factor",
            "fail",
        ),
        ({"target": MCE | {"level": "design"}}, "level", "unchecked"),
        ({"target": MCE | {"factor": 0.8}}, "level", "unchecked"),
        ({"target": MCE, "isolator": RUBBER | {"bounds": None}}, "period", "unchecked"),
    ],
)
def test_a_hurried_job_does_not_pass(cli, keys, name, verdict):
    outcome = run(cli, **keys)
    assert verdicts(outcome, name) == [{verdict}]
    assert not outcome.summary["compliant"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"dd1_target": DD1}, "beside a `target` with `level: DD-2`"),
        ({"target": DD2, "dd1_target": DD2}, "with `level: DD-1`"),
        ({"target": DD2, "dd1_target": DD2 | {"level": "DD-1"}}, "no stronger"),
        ({"records": "records", "factors": "total"}, "needs `suite` or `scale_factor`"),
    ],
)
def test_keys_that_do_not_go_together_are_refused(cli, motions, keys, message):
    outcome = run(cli, **keys)
    assert (outcome.status, message in " ".join(outcome.text.split())) == (2, True)


def test_asce_passes_only_as_unconfirmed_and_keeps_the_substructures_shear(cli):
    outcome = run(cli, target=MCE, static={"r_factor": 2})
    assert outcome.summary["verdict"] == "pass"
    assert {row["confirmed"] for row in outcome.rows("checks")} == {"false"}
    assert_allclose(outcome.column("static", "design_shear_kn"), outcome.column("static", "base_shear_kn"))


def test_asce_checks_the_suite_against_mcer(cli, motions):
    strong = shaken(cli, target=MCE)
    assert verdicts(strong, "history_drift", "shear_floor") == [{"pass"}] * 2
    weak = shaken(cli, target=MCE, scale_factor=0.5)
    assert "fail" in verdicts(weak, "suite")[0]
    assert verdicts(weak, "history_drift") == [{"unchecked"}]
    assert verdicts(shaken(cli, target=MCE | {"level": "design"}), "suite") == [{"unchecked"}]


def test_a_site_specific_spectrum_passes_with_its_level_and_its_site(cli, tmp_path):
    (tmp_path / "site.csv").write_text("period_s,sa_g\n0.2,2\n0.5,0.8\n1,0.4\n2,0.2\n5,0.08\n")
    keys = {"static": {"method": "tbdy2018"}}
    assert run(cli, target="site.csv", **keys).summary["verdict"] == "unchecked"
    table = {"path": "site.csv", "level": "DD-1", "floor": DD1}
    assert run(cli, target=table, **keys).summary["verdict"] == "pass"


def test_histories_that_meet_the_code_pass_where_the_static_method_is_barred(cli, motions):
    tall = BUILDING | {"storeys": [STOREY | {"mass_t": 360}] * 5}
    outcome = shaken(cli, building=tall)
    assert (outcome.summary["verdict"], outcome.summary["static"]["limits_of_use"]) == ("pass", "fail")
    assert [(row["name"], row["decides"]) for row in outcome.rows("checks", verdict="fail")] == [
        ("storeys", "false")
    ]

    static = outcome.summary["static"]
    period_s = np.geomspace(0.5 * static["upper"]["period_s"], 1.25 * static["lower"]["period_s"], 300)
    both = [ivme.rotated_spectra(*pair, 0.04, period_s, [0.05], [0, 90])[0] for pair in motions]
    ratio = 2 * np.linalg.norm(both, axis=-1).mean(axis=0) / (0.45 * 0.8 / period_s)
    assert float(spectrum_row(outcome)["reached"]) == pytest.approx(ratio.min(), rel=1e-3)

    weak = shaken(cli, scale_factor=2 * 1.25 / ratio.min(), static={"performance": "SH"})
    assert (weak.summary["verdict"], spectrum_row(weak)["verdict"]) == ("fail", "fail")
    assert verdicts(weak, "history_drift") == [{"unchecked"}]


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ({"building": BUILDING | {"vertical_period_s": 0.15}}, "vertical_component"),
        ({"building": BUILDING | {"vertical_period_s": None}}, "vertical_component"),
        ({"analysis": {"dt_s": 0.002, "check": False, "tail_s": 10}}, "time_step"),
        ({"analysis": {}}, "time_step"),
        ({"isolator": RUBBER | {"bounds": None}}, "bounds"),
    ],
)
def test_histories_without_evidence_leave_no_pass(cli, motions, keys, name):
    outcome = shaken(cli, **keys, static={"performance": "SH"})
    assert (
        verdicts(outcome, name, "displacement_floor", "shear_floor", "history_drift") == [{"unchecked"}] * 4
    )
    assert outcome.summary["verdict"] == "unchecked"


def test_a_rejected_record_leaves_no_pass_unless_the_suite_is_listed(cli, motions, records):
    (records / "RSN12_TEST_ST000.AT2").write_bytes(at2(quake(12, 50)[0], station="Lone"))
    assert verdicts(shaken(cli), "pairs", "shear_floor") == [{"unchecked"}] * 2
    assert shaken(cli, suite=dict.fromkeys(range(1, 12), 1)).summary["verdict"] == "pass"


def test_one_earthquake_or_a_copy_does_not_make_a_suite(cli, motions, records):
    for n, pair in enumerate([*motions[:10], motions[0]], 1):
        write_pair(records, n, pair, 0.04)
    outcome = shaken(cli)
    assert outcome.summary["verdict"] == "fail"
    assert reached(outcome, "pairs") == [10]
    assert len(outcome.rows("checks", name="suite", verdict="fail")) == 2


def test_without_a_target_or_with_a_short_one_the_suite_is_unchecked(cli, motions, tmp_path):
    outcome = shaken(cli, target=None)
    assert (outcome.summary["verdict"], spectrum_row(outcome)["verdict"]) == ("unchecked", "unchecked")
    (tmp_path / "short.csv").write_text("period_s,sa_g\n0.3,1.2\n3,0.12\n")
    outcome = shaken(cli, target="short.csv", static={"method": "tbdy2018"})
    assert "the target ends at 3 s" in spectrum_row(outcome)["note"]


def test_each_design_of_a_sweep_has_the_verdict_that_it_has_alone(cli, motions):
    designs = [RUBBER, RUBBER | {"k2_kn_m": 3e4}, RUBBER | {"bounds": None}, RUBBER | {"k2_kn_m": 3e3}]
    swept = shaken(cli, isolator=designs)
    said, summary = [row["verdict"] for row in swept.rows("verdicts")], swept.summary
    least = [float(spectrum_row(swept, design=name)["reached"]) for name in "1234"]
    assert said == ["pass", "pass", "unchecked", "fail"]
    assert (summary["verdict"], summary["compliant_designs"]) == ("fail", 2)
    for design, verdict, ratio in zip(designs, said, least, strict=True):
        alone = shaken(cli, isolator=design)
        assert alone.summary["verdict"] == verdict
        assert float(spectrum_row(alone)["reached"]) == pytest.approx(ratio, rel=1e-3)


def test_a_matched_suite_is_held_to_all_periods_in_a_sweep_too(cli, motions, tmp_path):
    (tmp_path / "facts.csv").write_text("record,matched\n" + "".join(f"RSN{n},yes\n" for n in range(1, 12)))
    records = {"path": "records", "metadata": "facts.csv"}
    outcome = shaken(cli, records=records, isolator=RUBBER | {"k2_kn_m": [18e3, 3e4]})
    rows = outcome.rows("checks", clause="TBDY 2018, 2.5.3")
    assert [row["verdict"] for row in rows] == ["fail", "fail"]
    assert float(rows[0]["reached"]) == pytest.approx(float(rows[1]["reached"]), rel=1e-3)


def test_factors_count_from_the_motions_as_recorded(cli, motions, tmp_path, ivme_home):
    suite, rules = {"RSN1": 3, "RSN2": 0.5}, {"code": "tbdy2018", "period_s": 1}
    check = {"kind": "check", "records": "records", "target": DD1, "rules": rules, "suite": suite}
    assert cli.run(json.dumps(check | {"formats": ["at2"], "plots": False}), out="checked").status == 0
    (job,) = JobBook(FolderStore(ivme_home), "local").ids()
    once_m = run(cli, target=None, records="records", suite=suite).column("response", "disp_max_m")
    for scaled in ({"job": job}, "checked/records/at2"):
        for keys in ({"suite": "checked/suite.csv"}, {"scale_factor": 3}):
            refused = run(cli, target=None, records=scaled, **keys)
            assert (refused.status, "`factors: total`" in " ".join(refused.text.split())) == (2, True)
        for keys in ({}, {"suite": "checked/suite.csv", "factors": "total"}):
            outcome = run(cli, target=None, records=scaled, **keys)
            assert_allclose(outcome.column("response", "total_factor", bound="upper"), [3, 0.5])
            assert_allclose(outcome.column("response", "disp_max_m"), once_m, 1e-4)
        further = run(cli, target=None, records=scaled, scale_factor=0.8)
        assert_allclose(further.column("response", "total_factor", bound="upper"), [2.4, 0.4])
        assert warned(further, "AGAIN")
        total = run(cli, target=None, records=scaled, scale_factor=1.5, factors="total")
        assert_allclose(total.column("response", "scale_factor", bound="upper"), [0.5, 3])

    compared = {"kind": "isolation-comparison", "methods": ["P-GO"]}
    job_keys = {"building": BUILDING, "isolator": RUBBER, "target": DD1, "plots": False, **compared}
    recorded = cli.run(json.dumps(job_keys | {"records": "records"}))
    totals = [recorded.column("factors", "p_go", record=name)[0] for name in suite]
    again = cli.run(json.dumps(job_keys | {"records": {"job": job}}))
    assert_allclose(again.column("factors", "total_p_go"), totals, 1e-6)
    assert_allclose(again.column("response", "total_factor"), totals, 1e-6)


def test_values_that_do_not_go_together_get_a_warning(cli):
    light = BUILDING | {"base_mass_t": 1.1, "storeys": [STOREY | {"mass_t": 9}]}
    assert warned(run(cli, building=light), "thousands marks")
    assert warned(run(cli, isolator=RUBBER | {"fy_kn": 42}), "all the isolators together")
    assert not warned(run(cli), "units")
