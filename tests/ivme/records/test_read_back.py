"""What Ivme writes, it reads back with no option."""

import numpy as np
import pytest

from ivme.records import ReadOptions, load_records
from ivme.records.writers import FORMATS, write_record
from tests.record_files import MOTION, dyna, write


@pytest.fixture
def record(tmp_path):
    raw = {"LOW_CUT_FREQUENCY_HZ": "", "SAMPLING_INTERVAL_S": 1 / 256}
    motion = {"E": MOTION[0], "N": MOTION[1, :190], "Z": MOTION[2]}
    files = {axis: dyna(accel, STREAM=f"HN{axis}", **raw) for axis, accel in motion.items()}
    return load_records(write(tmp_path / "in", files))[0][0]


@pytest.mark.parametrize("format", FORMATS)
def test_every_layout(record, format, tmp_path):
    files = write_record(record, format, units="g" if format == "at2" else "cm/s2")
    (back,), rejected = load_records(write(tmp_path / "out", files))
    assert all(rejection.file.endswith((".py", ".tcl")) for rejection in rejected)
    assert back.components.keys() == record.components.keys()
    for part, original in zip(back.components.values(), record.components.values(), strict=True):
        np.testing.assert_allclose(part.accel_g, original.accel_g, rtol=1e-7 if format == "at2" else 1e-14)
        assert (part.header.dt_s, part.header.warnings) == (1 / 256, ())
        assert (part.header.azimuth_deg, part.header.corrected) == (original.header.azimuth_deg, False)


def test_the_description_wins_over_an_option(record, tmp_path):
    folder = write(tmp_path / "out", write_record(record, "one_column", units="m/s2"))
    (back,), _ = load_records(folder, options=ReadOptions(units="g"))
    assert back.h1.header.pga_g == pytest.approx(record.h1.header.pga_g)
    assert "own unit, m/s2" in back.h1.header.warnings[0]


def test_the_description_catches_a_file_cut_short(record, tmp_path):
    files = write_record(record, "one_column")
    name = next(iter(files))
    files[name] = b"\n".join(files[name].split(b"\n")[:100])
    records, rejected = load_records(write(tmp_path / "out", files))
    assert (records, "says 200 points" in rejected[0].reason) == ([], True)
