"""The kind `damping`, against the plain method and the published study's values."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests import plain_spectra
from tests.motions import quake, sine
from tests.reference_data import reference
from tests.running import at2, write_pair

PERIODS, DAMPINGS = [0.2, 0.5, 1.0, 3.0, 10.0], [0.1, 0.5]
JOB = {"kind": "damping", "periods": PERIODS, "damping": DAMPINGS}

# The pairs of the study's Tables 1 to 3 that the reference data holds.
STUDY = [161, 160, 173, 766, 767, 960, 721, 1551, 1202, 1490, 1602, 183, 1158, 1176, 959, 1048, 1193, 1528]
STUDY += [1535, 1605, 179, 180, 1044, 1086, 1197, 1529]


def test_b_by_angle_record_and_group(cli, records):
    motions = [write_pair(records, rsn) for rsn in (1, 2, 3)]
    (cli.folder / "table.csv").write_text("rsn,soil\n1,soft\n2,all\n3,soft\n")
    result = cli.run(JOB | {"records": {"path": "records", "metadata": "table.csv"}, "groups": "soil"})

    psa = np.array(
        [plain_spectra.rotated(*m, 0.01, PERIODS, [0.05, *DAMPINGS], range(0, 180, 10)) for m in motions]
    )
    b = psa[:, :1] / psa[:, 1:]  # [record, damping, period, angle]
    geomean = np.sqrt(psa[..., 0] * psa[..., 9])
    shortcut = geomean[:, :1] / geomean[:, 1:]
    assert result.column("damping_by_angle", "b") == approx(np.moveaxis(b, 3, 1).ravel(), 1e-9)
    by_record = {"b_rotated_mean": b.mean(3), "b_rotated_min": b.min(3), "b_rotated_max": b.max(3)}
    for name, values in (by_record | {"b_geomean": shortcut, "b_h1": b[..., 0], "b_h2": b[..., 9]}).items():
        assert result.column("damping_by_record", name) == approx(values.ravel(), 1e-9)
    assert result.summary["groups"] == {"all": 3, "soft": 2, "soil all": 1}
    for group, members in (("all", [0, 1, 2]), ("soft", [0, 2])):
        own = b[members]
        for name, values in {
            "b_rotated_mean": own.mean((0, 3)),
            "b_geomean": shortcut[members].mean(0),
            "shortcut_error_pct": 100 * (shortcut[members].mean(0) / own.mean((0, 3)) - 1),
            "b_rotated_min": own.min((0, 3)),
            "b_rotated_max": own.max((0, 3)),
            "b_mean_of_min": own.min(3).mean(0),
            "b_mean_of_max": own.max(3).mean(0),
            "b_rotated_std": own.mean(3).std(0, ddof=1),
        }.items():
            assert result.column("damping", name, group=group) == approx(values.ravel(), rel=1e-8, abs=1e-8)


def test_groups_follow_the_stronger_component_s_pgv(cli, records):
    for rsn, pgv_cm_s in enumerate([75, 29, 31, 49, 55], 1):
        # A cosine of amplitude a and frequency 1 Hz has a velocity of amplitude a / 2π.
        strong = pgv_cm_s * 2 * np.pi / 980.665 * np.cos(2 * np.pi * np.arange(500) * 0.01)
        write_pair(records, rsn, [0.01 * quake(rsn, 500)[0], strong])
    result = cli.run(JOB)
    assert list(result.summary["groups"].items()) == [
        ("all", 5),
        ("pgv_cm_s < 30", 1),
        ("pgv_cm_s 30 to 50", 2),
        ("pgv_cm_s 50 to 70", 1),
        ("pgv_cm_s >= 70", 1),
    ]


def test_resonance_gives_the_ratio_of_the_dampings(cli, records):
    phase = 2 * np.pi * np.arange(8000) * 0.01
    write_pair(records, 1, [0.1 * np.sin(phase), 0.05 * np.cos(phase)])
    result = cli.run(JOB | {"periods": [0, 1], "damping": [0.05, 0.1], "groups": None, "plots": True})
    assert result.column("damping", "b_rotated_mean") == approx([1, 1, 1, 2], rel=1e-3)
    assert result.summary["fit"] is None
    assert "no refit" in result.text


def test_records_with_no_b_are_rejected(cli, records):
    write_pair(records, 1)
    write_pair(records, 2, np.zeros((2, 100)))
    write_pair(records, 3, [sine(0.1, 1, 0.01, 2), sine(0, 1, 0.01, 2)])
    (records / "RSN4_TEST_ST000.AT2").write_bytes(at2(quake(4)[0]))
    result = cli.run(JOB)
    assert result.summary["groups"]["all"] == 1
    assert len(result.rows("rejected")) == 5
    assert np.isfinite(result.column("damping", "b_rotated_mean")).all()


def test_models_use_each_record_s_earthquake_and_say_what_they_lack(cli, records):
    for rsn in (1, 2):
        write_pair(records, rsn)
    (cli.folder / "table.csv").write_text("rsn,mw,rrup_km\n1,7,10\n2,,\n")
    given = {"hatzigeorgiou": {"c1": 0, "c2": 0, "c3": -0.01, "c4": 0, "c5": 0}}
    given |= {"mollaioli": {"a": 0, "b": 0, "c": -0.02, "d": 0, "e": 0, "f": 1}}
    source = {"path": "records", "metadata": "table.csv"}
    result = cli.run(JOB | {"records": source, "damping": [0.2, 0.5], "models": given, "plots": True})

    def at(model, column="b_model", damping=0.2):
        return result.column("models", column, group="all", model=model, damping=damping, period_s=1.0).item()

    assert at("rezaeian_2014") == approx(1 / 0.5881, rel=2e-4)
    own = result.column("damping_by_record", "b_rotated_mean", record="RSN1", damping=0.2, period_s=1.0)
    assert at("rezaeian_2014", "b_rotated_mean") == own.item()
    assert np.isnan(at("rezaeian_2014", damping=0.5))
    assert any("rezaeian_2014 leaves out 1 of 2" in warning for warning in result.summary["warnings"])
    assert at("hatzigeorgiou_2010") == approx(1 / 0.85)
    assert at("mollaioli_2014") == approx(1 / 0.7)
    assert [at(code) for code in ("asce7", "nehrp", "ec8", "aashto")] == approx([1.5, 1.5, 2.5**0.5, 4**0.3])
    for name in ("damping", "models", "polar", "spectra"):
        assert (result.out / "plots" / f"{name}.png").read_bytes().startswith(b"\x89PNG")


@pytest.fixture
def study(cli):
    peer = reference("records/peer")
    source = {"path": [str(peer / f"RSN{rsn}_*") for rsn in STUDY], "metadata": str(peer / "flatfile.csv")}
    return cli.run({"kind": "damping", "records": source, "periods": {"min": 0.2, "max": 6, "count": 20}})


def test_the_study_s_records_give_its_values(study):
    assert study.summary["groups"]["all"] == 26
    b = study.column("damping", "b_rotated_mean", group="all").reshape(3, 20)
    assert b.mean(axis=1) == approx([1.235, 1.615, 1.946], abs=5e-4)
    assert round(abs(study.column("damping", "shortcut_error_pct", group="all")).max(), 1) <= 2.3
    formula = study.column("models", "error_pct", group="all", model="orientation_study")
    assert round(abs(formula).max()) <= 8
    refit = study.column("models", "b_model", group="all", model="refit")
    published = study.column("models", "b_model", group="all", model="orientation_study")
    assert np.sum((refit - b.ravel()) ** 2) < np.sum((published - b.ravel()) ** 2)
