"""miniSEED, SAC and StationXML."""

import struct
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from ivme.errors import InputError
from ivme.records import load_records
from ivme.records.formats import read_stationxml, traces
from tests.record_files import MOTION, SENSITIVITY, mseed, read, sac, stationxml, trace, write

pytest.importorskip("obspy")

DEMEANED = MOTION - MOTION.mean(axis=1, keepdims=True)


def with_station(data, *documents, **options):
    stations = tuple(read_stationxml(xml, f"{at}.xml") for at, xml in enumerate(documents or [stationxml()]))
    return read(data, stations=stations, **options)


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("encoding", ["STEIM1", "STEIM2", "INT32"])
def test_counts_become_g(encoding, byteorder):
    three = (trace(accel, f"HN{axis}") for accel, axis in zip(MOTION, "ENZ", strict=True))
    components = with_station(mseed(*three, encoding=encoding, byteorder=byteorder))
    np.testing.assert_allclose([part.accel_g for part in components], DEMEANED, atol=1e-6)
    assert [(part.header.azimuth_deg, part.header.vertical) for part in components] == [
        (90, False),
        (0, False),
        (None, True),
    ]
    header = components[0].header
    assert (header.recording, header.corrected, header.warnings) == ("20201030115124_KO.TST_raw", False, ())
    assert (header.metadata["station_name"], header.history[-1]) == ("İzmir", "removed the mean")


def test_the_stationxml_gives_the_unit_the_azimuth_and_the_epoch():
    current = stationxml({"HN1": (37, 0)}, "cm/s**2", SENSITIVITY / 100)
    future = stationxml({"HN1": (0, 0)}, start="2021-01-01T00:00:00")
    (component,) = with_station(mseed(trace(channel="HN1")), future, current, current)
    np.testing.assert_allclose(component.accel_g, DEMEANED[0], atol=1e-6)
    assert component.header.azimuth_deg == 37


def test_other_instruments_are_passed_over():
    (component,) = with_station(mseed(trace(), trace(channel="HHZ")))
    assert "passed over: KO.TST..HHZ" in component.header.warnings[0]


@pytest.mark.parametrize(
    ("traces_", "documents", "cause"),
    [
        ([{}, {"start_s": 3}], [stationxml()], "a gap of 1 s"),
        ([{}, {"start_s": 1.5}], [stationxml()], "an overlap of 0.5 s"),
        ([{"channel": "BHE"}], [stationxml()], "not an accelerometer, by its channel code"),
        ([{}], [stationxml(unit="M/S")], "not an accelerometer: it measures M/S"),
        ([{}], [stationxml({"HNN": (0, 0)})], "in counts, and no StationXML"),
        ([{}], [stationxml(start="2021-01-01T00:00:00")], "no response for 2020-10-30"),
        ([{}], [stationxml(sensitivity="")], "no overall sensitivity"),
        ([{}], [stationxml(), stationxml(sensitivity=1000)], "in different ways"),
        ([{}], [stationxml({"HNE": (90, 35)})], "neither horizontal nor vertical"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_whatever_the_unit_option(traces_, documents, cause):
    with pytest.raises(InputError, match=cause):
        with_station(mseed(*(trace(**each) for each in traces_)), *documents, units="g")


def test_damage_that_the_decoder_lets_through():
    data = mseed(encoding="STEIM1")
    with pytest.raises(InputError, match="cut short"):
        with_station(data[:-10])
    with pytest.raises(InputError, match=r"damaged.*integrity"):
        with_station(data[:100] + bytes([data[100] ^ 0x10]) + data[101:])
    plain = mseed(encoding="INT32")
    with pytest.raises(InputError, match="record at byte 0 is damaged"):
        with_station(plain[:30] + b"\xff\xff" + plain[32:])


def test_threads_do_not_mix_their_files():
    good = mseed(encoding="STEIM1")
    bad = good[:100] + bytes([good[100] ^ 0x10]) + good[101:]

    def readable(data):
        try:
            return bool(with_station(data))
        except InputError:
            return False

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(readable, [good, bad] * 20)) == [True, False] * 20


def test_entities_are_refused():
    declared = stationxml().replace(b"?>", b'?><!DOCTYPE x [<!ENTITY a "b">]>').replace(b"38.4", b"&a;")
    with pytest.raises(InputError, match="declares entities"):
        read_stationxml(declared, "station.xml")


@pytest.mark.parametrize("byteorder", ["little", "big"])
def test_sac_needs_its_unit(byteorder):
    data = sac(byteorder=byteorder, idep="iacc", cmpaz=95, cmpinc=90, mag=6.6, imagtyp="imw", kevnm="Samos")
    with pytest.raises(InputError, match=r"no unit.*--units"):
        with_station(data)
    (component,) = with_station(data, units="g")
    np.testing.assert_allclose(component.accel_g, DEMEANED[0], atol=1e-7)
    header = component.header
    assert (header.dt_s, header.azimuth_deg, header.metadata["mw"], header.metadata["event"]) == (
        0.01,
        95,
        6.6,
        "Samos",
    )


def test_sac_in_counts():
    (component,) = with_station(sac(trace()))
    np.testing.assert_allclose(component.accel_g, DEMEANED[0], atol=1e-6)


def test_sac_refusals():
    with pytest.raises(InputError, match="velocity"):
        read(sac(idep="ivel"), units="g")
    data = sac()
    with pytest.raises(InputError, match=r"says 1000000000 points .* holds 200"):
        read(data[:316] + struct.pack("<i", 10**9) + data[320:], units="g")


def test_channels_in_separate_files_begin_together(tmp_path):
    files = {
        "a.mseed": mseed(trace(MOTION[0], "HNE")),
        "b.mseed": mseed(trace(MOTION[1, 3:], "HNN", start_s=0.03)),
        "later.mseed": mseed(trace(MOTION[2], "HNN", start_s=600)),
        "meta/station.xml": stationxml(),
        "meta/other.xml": stationxml().replace(b"TST", b"OTH"),
    }
    (record, later), (unused,) = load_records(write(tmp_path, files))
    assert (record.id, later.id) == ("20201030115124_KO.TST_raw", "20201030120124_KO.TST_raw")
    np.testing.assert_allclose(record.h1.accel_g, DEMEANED[0, 3:], atol=1e-6)
    assert record.h1.header.start_s == pytest.approx(record.h2.header.start_s, abs=1e-4)
    assert unused.file.endswith("other.xml")


def test_without_obspy_the_extra_is_named(monkeypatch):
    data = mseed()
    monkeypatch.setattr(traces, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"needs ObsPy.*ivme\[obspy\]"):
        with_station(data)
