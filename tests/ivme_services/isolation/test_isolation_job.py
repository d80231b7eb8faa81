"""The kind `isolation`, through the command."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pyarrow import parquet

from ivme.isolation.history import time_histories
from ivme.isolation.response import Case
from ivme_jobs.jobs import JobBook
from ivme_jobs.store import FolderStore
from tests.ivme.isolation.example import BUILDING, DD1, MODEL, RUBBER, one_second_g, write_spectrum
from tests.motions import quake
from tests.running import at2, write_pair

ISOLATOR = MODEL["isolator"]
SLIDER = {"type": "slider", "friction": 0.05, "radius_m": 4, "coupled": True}
AS_DOCUMENTED = """
kind: isolation
records: {path: records/}
target: {code: tbdy2018, ss: 1.09, s1: 0.30, site_class: ZC}
building:                                  # storeys from the bottom up
  base_mass_t: 7355
  damping: 0.05                            # of every fixed-base mode
  storeys: [{height_m: 5.1, mass_t: 5965, stiffness_kn_m: 4149892}]
isolator: {type: bilinear, k1_kn_m: 915263, k2_kn_m: 77470, fy_kn: 17390, coupled: false}
"""


def run(cli, **keys):
    return cli.run(json.dumps({"kind": "isolation", **MODEL, "plots": False} | keys))


@pytest.fixture
def motions(records):
    return {f"RSN{n}": write_pair(records, n, quake(n, 500, pga=0.8, smoothing=0.99)) for n in (1, 2, 3)}


def direct(motion, factor=1.0, angle_deg=0.0):
    return time_histories(BUILDING, [Case(RUBBER, factor, angle_deg)], *motion, 0.01)[0].peaks


def warned(outcome, text):
    return any(text in warning for warning in outcome.summary["warnings"])


def test_the_documented_job_and_its_plots(cli, motions):
    outcome = cli.run(AS_DOCUMENTED)
    assert {"displacement_m", "damping", "period_s", "base_shear_kn"} <= outcome.summary["static"].keys()
    assert [row["record"] for row in outcome.rows("response")] == list(motions)
    x, y, resultant = (outcome.column("response", f"disp_{axis}_m") for axis in ("x", "y", "max"))
    assert (np.maximum(x, y) <= resultant).all()
    assert (resultant <= np.hypot(x, y)).all()
    drawn = {path.stem for path in (outcome.out / "plots").iterdir()}
    assert drawn == {"static", "storeys", "hysteresis", "orbits"}


def test_a_table_as_target_gives_the_papers_table_2(cli, tmp_path):
    outcome = run(cli, target=write_spectrum(tmp_path / "go.csv", one_second_g("GO")))
    static = outcome.summary["static"]
    assert_allclose([static["base_shear_kn"], static["first_storey_shear_kn"]], [53089, 45944], atol=0.5)
    assert_allclose(static["period_range_s"], np.multiply([0.2, 1.5], 3.493), rtol=2e-4)
    assert warned(outcome, "along one direction")


def test_tbdy_by_hand(cli):
    building = MODEL["building"] | {"plan": {"x_m": 40, "y_m": 40}}
    isolator = ISOLATOR | {"bounds": "tbdy2018"}
    outcome = run(cli, target=DD1, building=building, isolator=isolator, static={"performance": "SH"})
    static = outcome.summary["static"]
    for row, strength, k2 in (
        (static, 1, 1),
        (static["lower"], 0.595, 0.765),
        (static["upper"], 1.607125, 1.831375),
    ):
        sa_g = 0.532 * 1.468 / row["period_s"] * np.sqrt(10 / (5 + 100 * row["damping"]))
        moved_m = 1.3 * 9.80665 * sa_g * (row["period_s"] / 2 / np.pi) ** 2
        expected = [
            moved_m,
            1.15 * moved_m,
            strength * 15918.07 + k2 * 77470 * moved_m,
            sa_g * 335279.6,  # the substructure's, which SH does not reduce
        ]
        keys = "displacement_m", "total_displacement_m", "base_shear_kn", "design_shear_kn"
        assert_allclose([row[key] for key in keys], expected, rtol=1e-6)
    assert static["period_range_s"] == [0.5 * static["upper"]["period_s"], 1.25 * static["lower"]["period_s"]]
    assert [row["name"] for row in outcome.rows("checks", verdict="fail")] == ["period", "storeys", "height"]
    assert static["limits_of_use"] == "fail"
    assert warned(outcome, "the static method is not allowed")
    assert warned(outcome, "unconfirmed: the square root")


def test_the_factor_for_direction_is_not_applied_twice(cli):
    plain = run(cli, target=DD1).summary["static"]
    converted = run(cli, target=DD1 | {"max_direction": "tbdy2018"}).summary["static"]
    assert converted["displacement_m"] == pytest.approx(plain["displacement_m"])
    assert (plain["amplification"], converted["amplification"]) == (1.3, 1)


def last_job(ivme_home):
    (job,) = JobBook(FolderStore(ivme_home), "local").ids()
    return {"job": job}


def test_a_codes_spectrum_keeps_its_method_through_a_job(cli, ivme_home):
    assert cli.run(json.dumps({"kind": "target", "target": DD1, "plots": False})).status == 0
    through = run(cli, target=last_job(ivme_home)).summary["static"]
    assert (through["method"], through["amplification"]) == ("tbdy2018", 1.3)
    assert through["displacement_m"] == pytest.approx(
        run(cli, target=DD1).summary["static"]["displacement_m"]
    )
    nehrp = {"code": "nehrp2015", "ss": 1.5, "s1": 0.6, "site_class": "C", "tl_s": 8, "level": "mce"}
    assert run(cli, target=nehrp).summary["static"]["method"] == "asce7_16"


def test_a_model_that_the_static_method_does_not_suit_gets_a_warning(cli):
    tall = {"base_mass_t": 550, "storeys": [{"height_m": 3, "mass_t": 550, "stiffness_kn_m": 1e6}] * 60}
    assert warned(run(cli, target=DD1, building=tall, static={"method": "atasever"}), "not the rigid mass")
    assert warned(run(cli, target=DD1, building={"base_mass_t": 34189e3}), "masses are in tonnes")
    assert warned(run(cli, target=DD1, isolator=ISOLATOR | {"fy_kn": 1e7}), "damping is under 2 %")
    plain = run(cli, target=DD1)
    assert not any(warned(plain, text) for text in ("rigid mass", "tonnes", "under 2 %"))


def test_the_shear_is_at_least_the_yield_force_and_the_wind(cli):
    weak = DD1 | {"factor": 0.25}
    assert run(cli, target=weak, static={"r_factor": 1.5}).summary["static"][
        "design_shear_kn"
    ] == pytest.approx(17390)
    assert run(cli, target=weak, static={"wind_kn": 3e4}).summary["static"][
        "design_shear_kn"
    ] == pytest.approx(3e4)


def test_asce_takes_the_abrupt_exponent_for_sliders(cli):
    target = {"code": "asce7_10", "ss": 1.5, "s1": 0.6, "site_class": "D", "tl_s": 8, "level": "mce"}
    outcome = run(cli, target=target, isolator=SLIDER)
    static = outcome.summary["static"]
    passed = (26834 / 34189) ** (1 - 3.5 * static["damping"])
    assert static["first_storey_shear_kn"] == pytest.approx(passed * static["base_shear_kn"])
    assert warned(outcome, "unconfirmed: ASCE 7-16")


def test_the_effective_periods_set_the_range_of_other_kinds(cli, motions):
    static = run(cli, target=DD1, isolator=ISOLATOR | {"bounds": "tbdy2018"}).summary["static"]
    rules = {"code": "tbdy2018", "isolated": True, "period_s": static["effective_periods_s"]}
    job = {"records": "records", "target": DD1, "plots": False}
    checked = cli.run(json.dumps({"kind": "check", "rules": rules, **job}))
    assert_allclose(checked.summary["period_range_s"], static["period_range_s"])
    scaled = cli.run(json.dumps({"kind": "scale", "periods": static["scaling_periods"], **job}))
    assert_allclose(scaled.column("mean", "period_s")[[0, -1]], static["period_range_s"])


def test_the_tables_hold_each_records_peaks_and_their_means(cli, motions):
    outcome = run(cli, records="records", scale_factor=1.5, angles={"step": 60}, histories=2, plots=True)
    peaks = np.array([direct(motion, 1.5) for motion in motions.values()])
    assert_allclose(outcome.column("response", "disp_geomean_m"), np.sqrt(peaks[:, 0, 0, :2].prod(axis=1)))
    assert_allclose(outcome.column("storeys", "accel_y_g"), peaks[:, :, 2, 1].ravel())
    above_kn = 9.80665 * np.array([34189, 26834, 20869, 15096, 9371, 4335])
    assert_allclose(outcome.column("storeys_mean", "shear_ratio_max"), peaks[:, :, 1, 2].mean(0) / above_kn)
    drifts = peaks[:, :, 0, 0].mean(0) / [np.nan, 5.1, 4.5, 4.5, 4.5, 4.5]
    assert_allclose(outcome.column("storeys_mean", "drift_ratio_x"), drifts)
    mean, resultant_m = outcome.summary["response"], peaks[:, 0, 0, 2]
    spread = [resultant_m.mean(), resultant_m.std(ddof=1), resultant_m.max()]
    assert_allclose([mean[f"disp_max{part}_m"] for part in ("", "_std", "_greatest")], spread)
    turned = [direct(motion, 1.5, 120)[0, 0, 0] for motion in motions.values()]
    assert_allclose(outcome.column("rotated", "disp_x_m", angle_deg=120.0), turned)
    assert_allclose(outcome.column("rotated_mean", "disp_x_m", angle_deg=120.0), np.mean(turned))
    roof_g = outcome.column("histories", "accel_y_g", record="RSN2", level=5)
    assert roof_g.size == 500
    assert np.abs(roof_g).max() == pytest.approx(peaks[1, 5, 2, 1], rel=0.005)
    assert outcome.summary["analysis"]["not_converged"] == 0
    assert (outcome.out / "plots/angles.png").exists()


def test_factors_come_from_a_list_a_table_or_a_job(cli, motions, tmp_path, ivme_home):
    factors = cli.run({"kind": "scale", "target": DD1, "periods": [1, 2]}).column("factors", "scale_factor")
    job = last_job(ivme_home)
    (tmp_path / "suite.csv").write_bytes((tmp_path / "out/factors.csv").read_bytes())
    expected = [
        direct(motion, factor)[0, 0, 2] for motion, factor in zip(motions.values(), factors, strict=True)
    ]
    mapping = dict(zip("123", factors, strict=True))
    for keys in ({"records": job}, {"suite": "suite.csv"}, {"suite": mapping}):
        assert_allclose(
            run(cli, **{"records": "records"} | keys).column("response", "disp_max_m"), expected, 1e-7
        )
    assert warned(run(cli, records=job, scale_factor=2), "AGAIN")


def test_single_components_act_alone(cli, motions):
    suite = [{"record": 1, "scale_factor": 2, "component": name} for name in ("090", "h1")]
    outcome = run(cli, records="records", suite=suite)
    assert [row["record"] for row in outcome.rows("response")] == ["RSN1-h2", "RSN1-h1"]
    assert_allclose(outcome.column("response", "disp_max_m"), direct(motions["RSN1"], 2)[0, 0, 1::-1], 0.002)
    assert outcome.summary["response"]["disp_geomean_m"] is None


def test_a_suite_of_single_components_is_not_paired_up(cli, motions, ivme_home):
    members = [(1, "h1", 2), (1, "h2", 3), (2, "h2", 1.5)]
    suite = [{"record": n, "component": role, "scale_factor": factor} for n, role, factor in members]
    rules = {"code": "tbdy2018", "dimensions": 2, "period_s": 1}
    cli.run(
        json.dumps({"kind": "check", "records": "records", "target": DD1, "rules": rules, "suite": suite})
    )
    outcome = run(cli, records=last_job(ivme_home))
    expected = [direct(motions[f"RSN{n}"], factor)[0, 0, int(role == "h2")] for n, role, factor in members]
    assert_allclose(outcome.column("response", "disp_max_m"), expected, 0.002)


def test_components_at_two_time_steps_are_never_run_at_one(cli, motions, records):
    for accel, dt, name in zip(quake(4, 400), (0.01, 0.005), ("000", "090"), strict=True):
        (records / f"RSN4_TEST_ST{name}.AT2").write_bytes(at2(accel, dt, name, "Station 4"))
    outcome = run(cli, records="records")
    assert ["time step" in row["reason"] for row in outcome.rows("rejected")] == [True, True]
    assert outcome.summary["response"]["records"] == 3


def test_a_bad_record_is_rejected_and_stays_out_of_the_means(cli, motions, records):
    (records / "RSN4_TEST_ST000.AT2").write_bytes(at2(motions["RSN1"][0][::-1], station="Lone"))
    write_pair(records, 5, np.zeros((2, 50)))
    outcome = run(cli, records="records")
    assert len(outcome.rows("rejected")) == 3
    assert "only one horizontal" in outcome.rows("rejected")[0]["reason"]
    assert outcome.summary["response"]["records"] == outcome.summary["records"] == 3


def test_a_sweep_gives_each_design_what_it_gets_alone(cli, motions):
    grid = ISOLATOR | {
        "k2_kn_m": [5e4, 6e4, 77470],
        "fy_kn": [1e4, 12e3, 15e3, 17390],
        "bounds": {"strength": [0.8, 1.2]},
    }
    swept = run(
        cli, records="records", target=DD1, isolator=[grid, SLIDER | {"name": "=pendulum"}], plots=True
    )
    assert (swept.summary["designs"], swept.summary["analysis"]["analyses"]) == (13, 3 * 37)
    assert "static" not in swept.summary
    assert (swept.out / "plots/designs.png").exists()
    last = {"design": "12", "bound": "nominal"}
    assert swept.column("isolators", "fy_kn", **last) == [17390]
    assert_allclose(
        swept.column("response", "disp_max_m", **last), [direct(m)[0, 0, 2] for m in motions.values()]
    )
    (floor,) = swept.rows("checks", design="'=pendulum", name="displacement_floor")
    assert (
        float(floor["reached"])
        == run(cli, records="records", isolator=SLIDER).summary["response"]["disp_max_m"]
    )


def test_in_a_sweep_a_design_without_a_static_solution_is_named(cli, tmp_path):
    target = write_spectrum(tmp_path / "short.csv", 0.8, (0.1, 4))
    outcome = run(cli, target=target, isolator=ISOLATOR | {"k2_kn_m": [2e4, 77470]})
    assert [row["design"] for row in outcome.rows("static")] == ["2"]
    assert warned(outcome, "no static result for the designs 1")


def test_a_slider_far_up_its_dish_gets_a_warning(cli, motions):
    for keys in ({"target": DD1}, {"records": "records", "scale_factor": 3}):
        assert warned(run(cli, isolator=SLIDER | {"radius_m": 1}, **keys), "of their radius")
    assert not warned(run(cli, isolator=SLIDER, target=DD1), "of their radius")


def test_doubtful_time_histories_are_never_silent(cli, motions, records):
    keys = {"target": DD1 | {"factor": 0.1}, "static": {"performance": "KH"}, "records": "records"}
    outcome = run(cli, **keys, isolator=SLIDER | {"yield_m": 1e-5}, analysis={"dt_s": 0.01})
    failed = len(outcome.rows("response", converged="false"))
    assert (
        outcome.summary["analysis"]["not_converged"]
        == outcome.summary["response"]["not_converged"]
        == failed
        > 0
    )
    assert outcome.rows("checks", name="history_drift")[0]["verdict"] == "unchecked"
    assert warned(outcome, "have NOT converged")
    write_pair(records, 9, np.full((2, 30), 0.3))
    outcome = run(
        cli, records="records", isolator=ISOLATOR | {"coupled": None}, analysis={"dt_s": 1, "check": False}
    )
    assert all(
        warned(outcome, text) for text in ("not checked", "still moving at the end of", "independently")
    )
    assert not outcome.rows("response", converged="true")


def test_more_records_cost_only_their_own_histories(cli, motions, records, ivme_home):
    run(cli, records="records")
    before = set(ivme_home.glob("**/time-histories/*/*.parquet"))
    write_pair(records, 4)
    assert run(cli, records="records").summary["records"] == 4
    (new,) = set(ivme_home.glob("**/time-histories/*/*.parquet")) - before
    assert parquet.read_table(new).num_rows == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"isolator": ISOLATOR | {"k2_kn_m": 1e6}}, "k2_kn_m (1000000) is above k1_kn_m (915263)"),
        ({"building": {"base_mass_t": 0}}, "building.base_mass_t: must be above 0, not 0"),
        (
            {"building": {"base_mass_t": 1, "storeys": [{"height_m": 3, "mass_t": 0, "stiffness_kn_m": 1}]}},
            "building.storeys[0].mass_t: must be above 0",
        ),
        ({"target": "short.csv"}, "does not converge: the effective period grows beyond 3 s"),
        ({"building": {"base_mass_t": 1, "damping": 5}}, "for 5 % write 0.05"),
        ({"isolator": SLIDER | {"friction": 5}}, "for 5 % write 0.05"),
        ({"isolator": SLIDER | {"k1_kn_m": 5}}, "`k1_kn_m` has no use with the type slider"),
        ({"isolator": {"type": "bilinear", "k1_kn_m": 5}}, "needs `k2_kn_m`"),
        ({"isolator": ISOLATOR | {"fy_kN": 5}}, "did you mean `fy_kn`?"),
        ({"isolator": ISOLATOR | {"bounds": {"strength": [1.2, 0.8]}}}, "[lower, upper]"),
        ({"isolator": SLIDER | {"friction": [0.05] * 30, "radius_m": [3] * 30}}, "900 designs"),
        ({"isolator": [SLIDER | {"name": "a"}] * 2}, "one `name`"),
        ({"target": None}, "give `target`"),
        ({"angles": {}}, "`angles` has no use without `records`"),
        ({"records": "records", "angles": {"step": 0.01}}, "raise `angles.step`"),
        ({"records": "records", "histories": "RSN8"}, "histories: RSN8 is not among the records"),
        ({"records": "records", "suite": {"1": 2, "RSN1": 3}}, "listed 2 times"),
        ({"records": "records", "analysis": {"check": False}}, "needs `dt_s`"),
        ({"records": "records", "analysis": {"dt_s": 1e-6, "tail_s": 600}}, "too many"),
        ({"static": {"method": "atasever", "performance": "KK"}}, "static.performance is TBDY"),
    ],
)
def test_bad_input_gets_a_message_and_no_number(cli, motions, tmp_path, keys, message):
    write_spectrum(tmp_path / "short.csv", 0.8, (0.1, 3))
    outcome = run(cli, **{"target": DD1} | keys)
    assert outcome.status == 2
    assert message in " ".join(outcome.text.split())
    assert not (outcome.out / "summary.json").exists()
