"""Artificial and simulated motions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ivme.matching import PointSource
from ivme.matching.crust import crustal_amplification
from tests.matching_helpers import TBDY, integrated, misfit, read_at2, refusal, run

# The generic rock of Boore and Joyner (1997), whose Vs30 is 620 m/s.
ROCK_HZ = (0.01, 0.09, 0.16, 0.51, 0.84, 1.25, 2.26, 3.17, 6.05, 16.6, 61.2)
ROCK = (1.00, 1.10, 1.18, 1.42, 1.58, 1.74, 2.06, 2.25, 2.58, 3.13, 4.00)
SCENARIO = {"mw": 6.0, "distance_km": 20}


@pytest.mark.parametrize(
    ("mw", "distance_km", "fourier_cm_s", "duration_s"),
    [
        (6.5, 20, [5.09319, 25.39332, 31.2763, 17.00244, 1.8653], 6.078175),
        (5.0, 120, [0.0096, 0.19186, 0.64473, 0.19654, 0.00571], 6.902661),
    ],
)
def test_the_model_agrees_with_pyrvt(mw, distance_km, fourier_cm_s, duration_s):
    """The values are those of pyRVT 0.8.1's `SourceTheoryMotion` for western North America."""
    site = tuple(zip(ROCK_HZ, ROCK, strict=True))
    source = PointSource(mw=mw, distance_km=distance_km, depth_km=8, amplification=site)
    assert_allclose(source.fourier_cm_s(np.array([0.1, 0.5, 2, 8, 25])), fourier_cm_s, rtol=0, atol=6e-6)
    assert source.duration_s == pytest.approx(duration_s, abs=1e-6)


def test_the_generic_crust_gives_the_published_amplification_of_rock():
    found = crustal_amplification(np.array(ROCK_HZ), 620, 3500, 2.8)
    assert_allclose(found[:9], ROCK[:9], rtol=0.01)
    assert found[9] == pytest.approx(ROCK[9], rel=0.04)


@pytest.mark.parametrize("vs30_m_s", [150, 360, 760, 2800])
def test_a_quarter_wavelength_of_30_m_sees_the_vs30(vs30_m_s):
    (found,) = crustal_amplification(np.array([vs30_m_s / 120]), vs30_m_s, 3500, 2.8)
    density = 2.5 + 0.3 * (vs30_m_s - 300) / 3200
    assert found == pytest.approx(np.sqrt(2.8 * 3500 / (density * vs30_m_s)), rel=0.002)


def test_the_mean_fourier_spectrum_of_many_motions_meets_the_model(cli):
    outcome = run(cli, "simulate", scenario=SCENARIO | {"vs30_m_s": 760}, count=400, dt=0.02)
    motions = np.array([read_at2(file)[0] for file in sorted(outcome.out.glob("records/*.AT2"))])
    frequency_hz = np.fft.rfftfreq(motions.shape[1], 0.02)[1:]
    mean = np.sqrt(np.mean(np.abs(np.fft.rfft(motions)[:, 1:] * 0.02 * 980.665) ** 2, axis=0))
    ratio = mean / PointSource(**SCENARIO, vs30_m_s=760).fourier_cm_s(frequency_hz)
    # The standard error of the root mean square of 800 is 1.8 % at one frequency.
    assert len(motions) == 800
    assert np.abs(ratio - 1).max() < 0.1
    for low_hz in (0.4, 0.8, 1.6, 3.2, 6.4, 12.8):
        assert ratio[(frequency_hz >= low_hz) & (frequency_hz < 2 * low_hz)].mean() == pytest.approx(
            1, abs=0.03
        )
    assert_allclose(outcome.column("fourier", "mean_cm_s"), mean, rtol=1e-6)
    assert_allclose(outcome.column("fourier", "model_cm_s"), mean / ratio, rtol=1e-9)
    # Saragoni and Hart's window holds 90 % of its energy in 0.95 of the model's duration.
    lasts_s = outcome.column("motions", "d5_95_s").mean()
    assert lasts_s == pytest.approx(0.95 * outcome.summary["duration_s"], rel=0.05)
    assert abs(np.mean([np.corrcoef(*pair)[0, 1] for pair in motions.reshape(400, 2, -1)])) < 0.03
    for history in integrated(motions[0], 0.02):
        assert abs(history[-1]) < 1e-3 * np.abs(history).max()


def test_a_seed_fixes_each_record_whatever_the_count(cli, monkeypatch, tmp_path):
    def second(out, **keys):
        monkeypatch.setenv("IVME_HOME", str(tmp_path / f"home-{out}"))
        outcome = run(cli, "simulate", out, scenario=SCENARIO, **keys)
        return read_at2(outcome.out / outcome.rows("motions")[2]["file"])[0].tolist()

    assert second("a", count=2, seed=7) == second("b", count=3, seed=7) != second("c", count=2, seed=8)


def test_records_of_different_names_are_independent(cli):
    def first(name, mw):
        outcome = run(cli, "simulate", name, name=name, scenario=SCENARIO | {"mw": mw}, count=1)
        return read_at2(outcome.out / outcome.rows("motions")[0]["file"])[0][:1200]

    assert abs(np.corrcoef(first("smaller", 6.0), first("larger", 6.1))[0, 1]) < 0.4


@pytest.mark.parametrize(
    ("site", "vs30_m_s"),
    [({}, "620"), ({"amplification": [[1, 3]]}, None), ({"amplification": [[1, 3]], "vs30_m_s": 200}, "200")],
)
def test_a_record_carries_no_vs30_that_is_not_its_sites(cli, site, vs30_m_s):
    outcome = run(cli, "simulate", scenario=SCENARIO | site, count=1)
    assert outcome.rows("records")[0].get("vs30_mps") == vs30_m_s


def test_a_soft_rocks_kappa_is_doubted_on_hard_rock():
    assert "suits soft rock" in " ".join(PointSource(**SCENARIO, vs30_m_s=2000).doubts(0.002))
    assert PointSource(**SCENARIO, vs30_m_s=2000, kappa_s=0.01).doubts(0.002) == []


def test_artificial_motions_meet_the_target_and_their_envelope_and_end_at_rest(cli):
    envelope = {"duration_s": 25, "rise_s": 2, "strong_s": 12}
    outcome = run(
        cli, "simulate", target=TBDY, period_range=[0.05, 4], count=1, envelope=envelope, plots=True
    )
    assert {"plots/spectra.png", "plots/records/artificial-0-0001.png"} <= set(outcome.summary["files"])
    pair = [read_at2(file)[0] for file in sorted(outcome.out.glob("records/*.AT2"))]
    assert abs(np.corrcoef(*pair)[0, 1]) < 0.16
    for accel, fit in zip(pair, outcome.rows("fit"), strict=True):
        error = misfit(accel, 0.01, (0.05, 4))
        assert error.mean() <= 0.02
        assert error.max() <= min(0.10, float(fit["worst_misfit_pct"]) / 100 + 0.002)
        for history in integrated(accel, 0.01):
            assert abs(history[-1]) < 1e-3 * np.abs(history).max()
    assert_allclose(outcome.column("motions", "d5_95_s"), 15, atol=2)


def test_an_artificial_suite_passes_tbdy_and_is_named_as_not_recorded(cli):
    keys = {"target": TBDY, "rules": {"code": "tbdy2018", "period_s": 0.5, "dimensions": 2}}
    envelope = {"duration_s": 10, "rise_s": 1, "strong_s": 4}
    outcome = run(cli, "simulate", period_range=[0.1, 0.75], components=1, envelope=envelope, **keys)
    checked = run(cli, "check", "checked", records="out/records", **keys)
    for each in (outcome, checked):
        assert each.summary["verdict"] == "pass"
        assert "not recorded (artificial)" in each.rows("compliance", clause="TBDY 2018, 2.5.1.2")[0]["note"]


def test_a_stretched_model_is_flagged(cli):
    scenario = {"mw": 7.6, "distance_km": 5, "vs30_m_s": 250, "kappa_s": 0.005}
    outcome = run(cli, "simulate", scenario=scenario, count=1, dt=0.02, components=1, plots=True)
    assert "plots/fourier.png" in outcome.summary["files"]
    for doubt in ("not recorded", "no directivity", "extrapolated from rock", "still strong at 25 Hz"):
        assert doubt in " ".join(outcome.summary["warnings"])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "give either `target`"),
        ({"target": TBDY}, "period_range: missing"),
        ({"target": TBDY, "period_range": [0.05, 2], "dt": 0.04}, "Nyquist"),
        ({"target": TBDY, "period_range": [0.05, 20]}, "at least twice the longest period"),
        ({"target": TBDY, "period_range": [0.1, 2], "envelope": {"duration_s": 12}}, "no time to decay"),
        ({"scenario": SCENARIO, "suite": True}, "`suite` has no use with `scenario`"),
        ({"scenario": SCENARIO | {"spreading": [[40, 0.5]]}}, "spreading starts from 1 km"),
        ({"scenario": SCENARIO | {"amplification": [[2, 1], [1, 2]]}}, "amplification: the first number"),
        ({"scenario": {"mw": 6, "distance_km": 0, "depth_km": 0}}, "at least 1 km away"),
        ({"scenario": {"mw": 8, "distance_km": 500}, "count": 1000, "dt": 0.002}, "count: the motions would"),
        ({"scenario": SCENARIO, "name": "../x"}, "name:"),
    ],
)
def test_bad_input_is_refused_with_its_cause(cli, keys, cause):
    assert cause in refusal(run(cli, "simulate", **keys))
