import json

import numpy as np
import pytest

from ivme.records import load_records
from tests import plain_spectra
from tests.reference_data import reference
from tests.running import at2, write_pair

PERIODS = [1.0, 0.0, 0.2, 0.5]
TARGET_G = np.array([0.45, 0.5232, 1.308, 0.9])
TBDY = {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": "ZC"}


def scale(cli, **keys):
    job = {"kind": "scale", "records": "records", "target": TBDY, "periods": PERIODS, "plots": False}
    return cli.run(json.dumps(job | keys))


def by_angle(motion):
    return plain_spectra.rotated(*motion, 0.01, PERIODS, [0.05], range(180))[0]


def test_every_measure_and_method_against_plain_code(cli, records):
    peaks = np.array([by_angle(write_pair(records, rsn)) for rsn in (1, 2, 3)])
    h1, h2 = peaks[..., 0], peaks[..., 90]
    spectra = {"h1": h1, "h2": h2, "geomean": np.sqrt(h1 * h2), "srss": np.hypot(h1, h2)}
    spectra |= {"rotd50": np.median(peaks, axis=-1), "rotd100": peaks.max(axis=-1)}
    methods = [
        ({"method": "least_squares"}, lambda s: s @ TARGET_G / (s**2).sum(axis=1)),
        ({"method": "log_mean"}, lambda s: (TARGET_G / s).prod(axis=1) ** 0.25),
        ({"method": "log_mean", "weights": [2, 0, 0, 2]}, lambda s: np.sqrt(0.45 * 0.9 / s[:, 0] / s[:, 3])),
        ({"method": "single_period", "period_s": 0.2}, lambda s: 1.308 / s[:, 2]),
        ({"method": "common"}, lambda s: np.full(3, s.mean(0) @ TARGET_G / (s.mean(0) ** 2).sum())),
    ]
    for keys, expected in methods:
        outcome = scale(cli, measure=list(spectra), **keys)
        for measure, psa_g in spectra.items():
            factors = expected(psa_g)
            errors = 100 * np.abs(factors[:, None] * psa_g / TARGET_G - 1).mean(axis=1)
            assert outcome.column("factors", "scale_factor", measure=measure) == pytest.approx(factors)
            assert outcome.column("factors", "relative_error_pct", measure=measure) == pytest.approx(errors)
    assert list(outcome.rows("factors")[0]) == [
        "record",
        "measure",
        "scale_factor",
        "total_factor",
        "relative_error_pct",
    ]


def test_joint_factors_stay_within_limits_and_fit_the_mean_better(cli, records):
    for rsn in range(1, 5):
        write_pair(records, rsn)
    misfits = {}
    for method in ("least_squares", "common", "joint"):
        outcome = scale(cli, method=method, scale_limits=[0.5, 9], plots=method == "joint")
        misfits[method] = ((outcome.column("mean", "mean_g") - TARGET_G) ** 2).sum()
    assert misfits["joint"] < min(misfits["common"], misfits["least_squares"])
    assert {row["within_limits"] for row in outcome.rows("factors")} == {"true"}
    assert (outcome.out / "plots" / "scaled.png").read_bytes().startswith(b"\x89PNG")


def test_a_target_twice_the_rotd100_doubles_both_components(cli, records, tmp_path):
    motion = write_pair(records, 1)
    lines = [f"{t},{2 * g}" for t, g in zip(PERIODS, by_angle(motion).max(axis=1), strict=True)]
    (tmp_path / "target.csv").write_text("\n".join(["period_s,sa_g", *lines]))
    outcome = scale(cli, target={"path": "target.csv"}, measure="rotd100", formats="at2")
    (written,), _ = load_records(sorted((outcome.out / "records" / "at2").iterdir()))
    assert np.array([written.h1.accel_g, written.h2.accel_g]) == pytest.approx(2 * motion, rel=1e-6)


def test_the_second_example_of_fahjan_2008(cli):
    """Düzce's DZC180 in zone 1 on Z3, for an importance of 1.5; then reduced by R (eq. 10)."""
    keys = {
        "records": str(reference("records/peer/RSN1158_KOCAELI_DZC180.AT2")),
        "periods": {"min": 0.01, "max": 5, "count": 500, "spacing": "linear"},
        "measure": "h1",
        "analysis": "nonlinear",
    }
    target = {"code": "dbybhy2007", "a0": 0.4, "importance": 1.5, "site_class": "Z3"}
    outcome = scale(cli, target=target, **keys)
    (row,) = outcome.rows("factors")
    assert (float(row["alpha_st"]), float(row["scale_factor"])) == pytest.approx((3.53, 2.118), rel=0.025)
    assert float(row["relative_error_pct"]) == pytest.approx(21.36, rel=0.025)
    assert row["within_limits"] == "false"
    assert "outside 0.5 to 2 for RSN1158" in outcome.text
    reduced = scale(cli, target=target | {"r": 4, "reduction": "constant"}, **keys)
    assert reduced.column("factors", "scale_factor") == pytest.approx([float(row["scale_factor"]) / 4])


def test_a_flatfile_is_interpolated_and_its_stand_ins_are_stated(cli, tmp_path):
    (tmp_path / "table.csv").write_text("record,pga_g,T1.0,T2.0\nA,0.2616,0.4,0.2\nB,0.5,0.1,\n")
    source = {"flatfile": "table.csv", "measure": "rotd50", "units": "g", "damping": 0.05}
    outcome = scale(cli, records=source, periods=[1.5], method="single_period", measure="srss")
    assert outcome.column("factors", "scale_factor") == pytest.approx([0.3 / (0.4 / 1.5) / np.sqrt(2)])
    assert "√2 × RotD50 stands in" in outcome.summary["warnings"][0]
    assert "never extrapolated" in outcome.rows("rejected", file="B")[0]["reason"]
    peak = scale(cli, records=source, periods=[0], method="single_period")
    assert peak.column("factors", "scale_factor") == pytest.approx([2, 0.5232 / 0.5])


def test_records_without_the_measure_are_rejected(cli, records):
    motion = write_pair(records, 1)
    (records / "RSN2_TEST_ST000.AT2").write_bytes(at2(motion[0] / 2, station="Lone"))
    write_pair(records, 3, np.array([motion[1] / 3, 0 * motion[1]]))
    outcome = scale(cli, periods=[0])
    assert [row["record"] for row in outcome.rows("factors")] == ["RSN1"]
    assert {row["file"].split("/")[-1][:4] for row in outcome.rows("rejected")} == {"RSN2", "RSN3"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"method": "single_period"}, "needs `period_s`"),
        ({"period_s": 1}, "no use with the method least_squares"),
        ({"periods": None}, "periods: missing"),
        ({"method": "log_mean", "weights": [1, 2]}, "each of the 4 periods"),
        ({"scale_limits": [4, 1]}, "the lesser comes first"),
        ({"scale_limits": [1, 2], "analysis": "linear"}, "not both"),
        ({"measure": ["h1", "h2"], "formats": ["at2"]}, "one `measure`"),
        ({"measure": "v"}, "no v spectrum"),
        ({"mesure": "h1"}, "did you mean `measure`"),
    ],
)
def test_bad_input_is_named(cli, records, keys, words):
    write_pair(records, 1)
    outcome = scale(cli, **keys)
    assert outcome.status == 2
    assert words in outcome.text
