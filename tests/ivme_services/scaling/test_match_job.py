"""The kind `match`, judged on the files that it writes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ivme
from tests.matching_helpers import (
    TBDY,
    integrated,
    last_job,
    misfit,
    peer,
    peer_files,
    peer_pair,
    read_at2,
    refusal,
    run,
    tbdy_g,
)
from tests.motions import quake
from tests.reference_data import reference
from tests.running import at2, write_pair

SEVEN_PAIRS = (882, 1110, 1166, 1762, 3758, 5836, 6953)


def match(cli, out="out", **keys):
    return run(cli, "match", out, **{"records": "records", "target": TBDY, "period_range": [0.1, 1]} | keys)


def write_target(cli, period_s, sa_g):
    rows = "".join(f"{t!r},{g!r}\n" for t, g in zip(period_s.tolist(), sa_g.tolist(), strict=True))
    (cli.folder / "target.csv").write_text("period_s,sa_g\n" + rows)
    return {"path": "target.csv"}


def husid(accel):
    return np.cumsum(accel**2) / np.sum(accel**2)


def test_fourteen_components_meet_tbdy_without_drift_and_stay_earthquakes(cli):
    outcome = match(cli, records=peer(*SEVEN_PAIRS), period_range=[0.05, 6])
    assert (outcome.summary["converged"], outcome.summary["not_converged"]) == (7, 0)
    assert len(list(outcome.out.glob("records/*.AT2"))) == 14
    assert "starts under 5 time steps for RSN1762;" in " ".join(outcome.summary["warnings"])
    for row, fit in zip(outcome.rows("changes"), outcome.rows("fit"), strict=True):
        accel, dt = read_at2(outcome.out / row["file"])
        error = misfit(accel, dt, (0.05, 6))
        assert error.mean() <= 0.02
        assert error.max() <= 0.10
        closely = misfit(accel, dt, (0.05, 6), 3001)
        assert float(fit["mean_misfit_pct"]) == pytest.approx(100 * closely.mean(), abs=0.01)
        assert float(fit["worst_misfit_pct"]) == pytest.approx(100 * closely.max(), abs=0.5)
        velocity, displacement = integrated(accel, dt)
        assert abs(velocity[-1]) < 0.01 * np.abs(velocity).max()
        assert abs(displacement[-1]) < 0.05 * np.abs(displacement).max()

        source = outcome.rows("records", record=row["record"])[0][f"file_{row['component']}"]
        seed = float(row["scale_factor"]) * read_at2(reference("records/peer") / source.rpartition("/")[2])[0]
        lead = round(float(row["lead_s"]) / dt)
        seed = np.pad(seed, (lead, accel.size - lead - seed.size))
        assert 0.6 < np.sum(accel**2) / np.sum(seed**2) < 1.4
        assert np.abs(husid(accel) - husid(seed)).max() < 0.3
        assert np.sum(accel[seed == 0] ** 2) < 0.005 * np.sum(accel**2)
        assert np.corrcoef(accel, seed)[0, 1] > 0.5
        for stage, motion in (("before", seed), ("after", accel)):
            arias_m_s = np.pi / 2 * 9.80665 * np.sum(motion**2) * dt
            lasts_s = np.ptp(np.searchsorted(husid(motion), [0.05, 0.95])) * dt
            assert float(row[f"{stage}_arias_m_s"]) == pytest.approx(arias_m_s, rel=1e-4)
            assert float(row[f"{stage}_d5_95_s"]) == pytest.approx(lasts_s, abs=2 * dt)


def test_a_suite_is_nowhere_under_the_target_and_passes_check(cli, ivme_home):
    records, rules = peer(*SEVEN_PAIRS, 1044, 1063, 1111, 1101), {"code": "tbdy2018", "period_s": 1.0}
    keys = {"records": records, "period_range": [0.05, 6]}
    assert match(cli, "centred", **keys).status == 0
    centred = run(cli, "check", "c", records="centred/records", target=TBDY, rules=rules)
    assert [row["clause"] for row in centred.rows("compliance", verdict="fail")] == ["TBDY 2018, 2.5.3"]

    outcome = match(cli, rules=rules, **keys)
    job = last_job(ivme_home)
    assert outcome.summary["compliant"] is True
    assert 1 < outcome.summary["suite_factor"] < 1.03
    assert not any("one shape" in warning for warning in outcome.summary["warnings"])
    period_s = np.geomspace(0.05, 6, 3777)
    spectra = [
        ivme.response_spectrum(*read_at2(f), period_s, 0.05)[0] for f in outcome.out.glob("records/*.AT2")
    ]
    least = (np.mean(spectra, axis=0) / tbdy_g(period_s)).min()
    assert len(spectra) == 22
    assert 1 <= outcome.summary["least_mean_ratio"] == pytest.approx(least, abs=5e-4)
    assert 1 <= least < 1.003
    for source in ("out/records", {"job": job}):
        checked = run(cli, "check", "c", records=source, target=TBDY, rules=rules)
        for each in (outcome, checked):  # a row's factor is for the file beside it
            (row,) = each.rows("suite", record="RSN882")
            assert (row["file_h1"].rpartition("/")[2], float(row["scale_factor"])) == ("RSN882_H1.AT2", 1)
        assert checked.summary["verdict"] == "pass"
        assert [row["verdict"] for row in checked.rows("compliance", clause="TBDY 2018, 2.5.3")] == ["pass"]


def test_asce_asks_more_of_a_matched_suite(cli, records):
    write_pair(records, 1, quake(1, 800))
    rules = {"code": "asce7_16", "period_s": 0.5}
    outcome = match(cli, measure="rotd100", rules=rules)
    assert 1.1 <= outcome.column("compliance", "reached", clause="ASCE 7-16, 16.2.3.3")[0] < 1.103
    assert "whose direction is horizontal" in " ".join(outcome.summary["warnings"])


def test_a_long_record_matched_to_its_own_spectrum_keeps_its_displacement(cli, records):
    accel, _, dt = peer_pair(1110)
    accel = np.concatenate([accel, 0.3 * accel])[:30_001]
    (records / "long.AT2").write_bytes(at2(accel, dt))
    period_s = np.geomspace(0.05, 6, 100)
    target = write_target(cli, period_s, ivme.response_spectrum(accel, dt, period_s, 0.05)[0])
    outcome = match(cli, target=target, period_range=[0.05, 6])
    matched, _ = read_at2(outcome.out / outcome.rows("changes")[0]["file"])
    assert (matched.size - 1) * dt == 300
    assert_allclose(integrated(matched, dt)[1], integrated(accel, dt)[1], rtol=0, atol=1e-4)


@pytest.mark.parametrize("method", ["wavelet", "frequency"])
def test_a_target_twice_a_pairs_rotd100_doubles_both_components(cli, method):
    *pair, dt = peer_pair(1762)
    period_s = np.geomspace(0.05, 6, 100)
    target = write_target(cli, period_s, 2 * ivme.pair_spectra(*pair, dt, period_s, 0.05).rotd100[0])
    files = list(map(str, peer_files(1762)))
    outcome = match(
        cli, records=files, target=target, period_range=[0.05, 6], measure="rotd100", method=method
    )
    for seed, row in zip(pair, outcome.rows("changes"), strict=True):
        assert_allclose(read_at2(outcome.out / row["file"])[0], 2 * seed, rtol=1e-6)


def test_a_record_that_does_not_converge_says_so_here_and_in_later_jobs(cli, records, ivme_home):
    write_pair(records, 1, quake(1, 800))
    period_s = np.array([0.1, 0.5, 0.505, 0.51, 1])
    target = write_target(cli, period_s, np.array([1, 1, 0.3, 1, 1]))
    outcome = match(cli, target=target, period_range=[0.4, 0.6])
    assert outcome.summary["not_converged"] == 1
    assert {row["converged"] for row in outcome.rows("fit")} == {"false"}
    assert_allclose(outcome.column("fit", "worst_period_s"), 0.505)
    assert "did NOT converge" in outcome.text
    assert "did NOT converge" in cli.run({"records": {"job": last_job(ivme_home)}}, out="later").text


def test_the_tables_and_the_plots_show_a_record_before_and_after(cli, records, ivme_home):
    seed = write_pair(records, 1, quake(1, 800))[0]
    moved = np.hanning(798) * np.cumsum(quake(2, 798)[0])
    vertical = np.diff(np.pad(moved, 2), 2) / 2  # it ends at rest
    (records / "RSN1_TEST_ST-UP.AT2").write_bytes(at2(vertical, 0.01, "UP", "Station 1"))
    keys = {"damping": [0.05, 0.1], "damping_model": "ec8", "period_range": [0.3, 2], "formats": ["csv"]}
    outcome = match(cli, plots=True, histories=True, vertical="scale", suite=True, **keys)
    assert {"plots/records/RSN1.png", "plots/matched.png", "records/csv/RSN1.csv"} <= set(
        outcome.summary["files"]
    )
    taken = run(cli, "export", "taken", records={"job": last_job(ivme_home)}, formats=["at2"])
    for name in ("RSN1_H1.AT2", "RSN1_H2.AT2", "RSN1_V.AT2"):
        written = read_at2(outcome.out / "records" / name)[0]
        assert_allclose(read_at2(taken.out / "records/at2" / name)[0], written, rtol=1e-6)
    assert "RSN1_TEST_ST-UP.AT2 scaled by" in taken.rows("records")[0]["processing"]
    first, second, third = outcome.rows("changes")
    accel = read_at2(outcome.out / first["file"])[0]
    for stage, motion in (("before", float(first["scale_factor"]) * seed), ("after", accel)):
        where = {"component": "h1", "stage": stage}
        time_s = outcome.column("histories", "time_s", **where)
        assert_allclose(outcome.column("histories", "accel_g", **where), motion, atol=1e-7)
        assert_allclose(
            outcome.column("histories", "displacement_cm", **where), integrated(motion, 0.01)[1], atol=1e-3
        )
        half_s = time_s[np.searchsorted(husid(motion), 0.5)]
        assert outcome.column("husid", "time_s", fraction=0.5, **where) == pytest.approx(half_s, abs=0.011)
    where = {"measure": "h1", "damping": 0.1}
    period_s = outcome.column("spectra", "period_s", **where)
    assert_allclose(outcome.column("spectra", "target_g", **where), tbdy_g(period_s) * np.sqrt(10 / 15))
    after_g = ivme.response_spectrum(accel, 0.01, period_s, 0.1)[0]
    assert_allclose(outcome.column("spectra", "after_g", **where), after_g, rtol=1e-6)

    lead, factor = round(float(first["lead_s"]) / 0.01), float(third["scale_factor"])
    assert lead > 0
    assert factor == pytest.approx(np.sqrt(float(first["scale_factor"]) * float(second["scale_factor"])))
    assert_allclose(
        read_at2(outcome.out / third["file"])[0][lead : lead + 800], factor * vertical, atol=0.005
    )

    assert "verticals of 1 records are left out" in match(cli, "flat").text
    upright = match(cli, "upright", target=TBDY | {"component": "vertical"})
    assert [(row["measure"], row["converged"]) for row in upright.rows("fit")] == [("v", "true")]


def test_bad_records_are_rejected_and_the_rest_matched(cli, records):
    write_pair(records, 1, quake(1, 800))
    write_pair(records, 2, quake(2, 300), dt=0.1)
    write_pair(records, 3, np.zeros((2, 500)))
    outcome = match(cli)
    assert [row["record"] for row in outcome.rows("records")] == ["RSN1"]
    reasons = {row["file"].split("_")[0][-4:]: row["reason"] for row in outcome.rows("rejected")}
    assert (
        "beyond the record's Nyquist frequency of 5 Hz (time step 0.1 s); start at 0.2 s" in reasons["RSN2"]
    )
    assert "silent" in reasons["RSN3"]
    assert "silent" in refusal(match(cli, records="records/RSN3_*"))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"period_range": [0.015, 1]}, "beyond the record's Nyquist frequency of 50 Hz"),
        ({"target": "target.csv"}, "covers 0.2 to 2 s, not the whole period_range of 0.1 to 1 s"),
        ({"period_range": [0, 8]}, "period_range: the range must lie within 0.01 to 20 s"),
        ({"period_range": [2, 1]}, "period_range: the range must"),
        ({"damping": [0.05, 0.2]}, "set damping_model"),
        ({"damping": [0], "damping_model": "ec8"}, "damping must be from 0.005"),
        ({"damping": [0.05, 0.2], "damping_model": "ec8", "method": "frequency"}, "matches one damping"),
        ({"other_targets": [TBDY]}, "each at its own damping"),
        ({"rules": {"code": "tbdy2018", "period_s": 2}}, "hold from 0.4 to 3 s, so period_range must cover"),
        ({"target": TBDY | {"component": "vertical"}}, "it has no vertical to match"),
        ({"tolerance": 5}, "tolerance: should be less than or equal to 0.5"),
    ],
)
def test_bad_input_is_refused_with_its_cause(cli, records, keys, cause):
    write_pair(records, 1)
    write_target(cli, np.array([0.2, 2]), np.array([1, 0.2]))
    assert cause in refusal(match(cli, **keys))
