"""One sensor's channels form one record, however a network describes them."""

import math

import numpy as np
import pytest

from ivme.records import ReadOptions, load_records
from tests.record_files import MOTION, SENSITIVITY, mseed, sac, stationxml, trace, write

pytest.importorskip("obspy")

CHANNELS = {"HNE": (90, 0), "HNN": (0, 0), "HNZ": (0, -90)}


def located(accel, code, location, **options):
    one = trace(accel, code, **options)
    one.stats.location = location
    return one


@pytest.mark.parametrize(("depths_m", "sizes"), [((0, 0, 0), [3]), ((0, 30, 60), [1, 1, 1])])
@pytest.mark.parametrize("kind", ["mseed", "sac"])
def test_a_location_code_for_each_channel(tmp_path, kind, depths_m, sizes):
    files = {}
    for at, (accel, code, depth_m) in enumerate(zip(MOTION, CHANNELS, depths_m, strict=True)):
        one = located(accel, code, f"0{at}", start_s=0.02 * at, counts=kind == "mseed")
        if kind == "sac":
            files[f"{code}.sac"] = sac(one, stla=38.4, stlo=27.1, stdp=depth_m)
        else:
            xml = stationxml({code: CHANNELS[code]}).replace(b'locationCode=""', b'locationCode="0%d"' % at)
            files |= {f"{code}.mseed": mseed(one), f"{code}.xml": xml.replace(b"h>0<", b"h>%d<" % depth_m)}
    options = ReadOptions(units="g" if kind == "sac" else None)
    records, _ = load_records(write(tmp_path, files), options=options, keep_unpaired=True)
    assert [len(record.components) for record in records] == sizes
    assert len({round(part.header.start_s, 3) for part in records[0].components.values()}) == 1


@pytest.mark.parametrize(("unit", "zeros", "read"), [("m", 2, True), ("M/S", 1, True), ("M/S", 2, False)])
def test_an_accelerometers_response_to_displacement_or_velocity(tmp_path, unit, zeros, read):
    stage = "<Stage><PolesZeros>" + "<Zero><Real>0</Real><Imaginary>0</Imaginary></Zero>" * zeros
    xml = stationxml(unit=unit, sensitivity=SENSITIVITY * (2 * math.pi) ** zeros)
    xml = xml.replace(b"</Response>", f"{stage}</PolesZeros></Stage></Response>".encode())
    records, rejected = load_records(write(tmp_path, {"a.mseed": mseed(), "a.xml": xml}))
    if read:
        np.testing.assert_allclose(records[0].h1.accel_g, MOTION[0] - MOTION[0].mean(), atol=1e-6)
    else:
        assert "not an accelerometer" in rejected[0].reason
