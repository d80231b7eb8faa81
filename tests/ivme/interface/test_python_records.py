"""`ivme.read`, and the records that it gives."""

import subprocess
import sys
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

import ivme
from ivme.records.origins import origin_of
from ivme.records.writers import FORMATS
from tests.motions import quake
from tests.running import at2, write_pair

TARGET = ivme.targets.tbdy2018(0.5, 0.06, "ZB")
RULES = {"code": "tbdy2018", "period_s": 0.3}


@pytest.fixture
def record(tmp_path):
    write_pair(tmp_path / "in", 1, quake(1, 600, 0.1))
    return ivme.read(tmp_path / "in")[0]


def test_importing_is_light_and_dir_shows_the_public_names():
    code = "import sys, ivme; assert not {'numpy', 'pyarrow', 'pydantic'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert {"read", "select", "check", "match", "targets", "rotated_spectra"} <= set(dir(ivme))
    assert all(hasattr(ivme, name) for name in dir(ivme))


def test_a_rejected_file_warns_and_nothing_read_is_an_error(tmp_path, record):
    (tmp_path / "in" / "broken.AT2").write_text("no record")
    with pytest.warns(ivme.InputWarning, match="broken.AT2"):
        records = ivme.read(tmp_path / "in")
    assert [each.id for each in records] == ["RSN1"]
    assert len(records.rejected) == 1
    with pytest.raises(ivme.InputError, match=r"broken\.AT2"):
        ivme.read(tmp_path / "in" / "broken.*")


@pytest.mark.filterwarnings("ignore::ivme.InputWarning")
def test_a_lone_vertical_and_a_bare_column_are_read(tmp_path):
    accel = quake(1, 600, 0.1)[0]
    (tmp_path / "a-UP.AT2").write_bytes(at2(accel, component="UP"))
    assert list(ivme.read(tmp_path / "a-UP.AT2")[0].components) == ["v"]
    np.savetxt(tmp_path / "bare.txt", 980.665 * accel)
    (bare,) = ivme.read(tmp_path / "bare.txt", units="cm/s2", dt=0.02)
    assert bare.dt_s == 0.02
    np.testing.assert_allclose(bare.h1.accel_g, accel)


def test_a_record_cannot_be_changed(record):
    with pytest.raises(ValueError, match="read-only"):
        record.h1.accel_g[0] = 1
    with pytest.raises(FrozenInstanceError):
        record.h1 = None
    with pytest.raises(ivme.InputError, match="greater than 0"):
        record.scaled(-1)


@pytest.mark.filterwarnings("ignore::ivme.InputWarning")
def test_factor_and_origin_outlast_scaling_and_writing(tmp_path, record):
    scaled = record.scaled(2).scaled(np.float64(1.5))
    assert (record.total_factor, scaled.total_factor) == (1, 3)
    assert scaled.spectra(0)["h1_g"][0].as_py() == pytest.approx(3 * np.abs(record.h1.accel_g).max())
    assert all(path.stat().st_size for name in FORMATS for path in scaled.write(tmp_path / name, name))
    (again,) = ivme.read(tmp_path / "at2")
    assert again.total_factor == 3
    assert origin_of(again.h1.header) == origin_of(record.h1.header)


def test_users_text_stays_text(record):
    nasty = "<img src=x onerror=1> $\\oops$ \x1b[2J"
    named = replace(record, id=nasty, metadata={"station": nasty}, warnings=(nasty,))
    for thing in (named, ivme.Records([named]), replace(TARGET, label=nasty)):
        assert "<img" not in thing._repr_html_()
        assert "&lt;img" in thing._repr_html_()
        assert "\x1b" not in repr(thing)
    assert len(repr(record).splitlines()) <= 6


def test_what_could_mislead_a_check_is_refused(record):
    doubled = replace(record, h1=replace(record.h1, accel_g=2 * record.h1.accel_g))
    for words, records, keywords in (
        ("more than one record", [record, record.scaled(2)], {}),
        ("total factor is unknown", [doubled], {}),
        ("ivme.read", "records/", {}),
        ("empty", [], {}),
        ("at least one record", [record], {"suite": {}}),
        ("did you mean `scale_limits`", [record], {"scale_limit": (1, 2)}),
        ("scaled by their factors already", [record.scaled(2)], {"suite": {"RSN1": 2}}),
    ):
        with pytest.raises(ivme.InputError, match=words):
            ivme.check(records, TARGET, RULES, **keywords)


def test_an_id_is_in_the_list_that_it_indexes(record):
    records = ivme.Records([record])
    assert ("RSN1" in records, record in records, "RSN2" in records) == (True, True, False)


def test_a_new_record_has_facts_of_its_own(record):
    record.scaled(2).metadata["mw"] = 9.0
    assert "mw" not in record.metadata


def test_what_is_no_path_or_no_record_is_named(tmp_path):
    with pytest.raises(ivme.InputError, match="not a NoneType"):
        ivme.read(None)
    with pytest.raises(ivme.InputError, match="not a dict"):
        ivme.read(tmp_path, metadata={"RSN1": {"mw": 7}})
    with pytest.raises(ivme.InputError, match=r"give records from `ivme\.read`"):
        ivme.check(tmp_path, TARGET, RULES)


def test_a_spectrum_is_read_from_its_path(tmp_path):
    (tmp_path / "site.csv").write_text("T (s),Sa (m/s2)\n0,4.903325\n1,9.80665\n")
    target = ivme.targets.read_spectrum(tmp_path / "site.csv")
    assert (target.label, target.sa_g([0, 1]).tolist()) == ("site.csv", pytest.approx([0.5, 1]))
    with pytest.raises(ivme.InputError, match=r"other\.csv: No such file"):
        ivme.targets.read_spectrum(str(tmp_path / "other.csv"))
