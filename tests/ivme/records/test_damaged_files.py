"""Any damage to a file of any format gives sound components or a refusal."""

import gzip
import json
from dataclasses import asdict
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ivme.records import ReadOptions
from ivme.records.formats import read_stationxml
from ivme.records.grouping.groups import group
from ivme.records.reading.batch import Companions, first_pass, second_pass
from ivme.text.archives import File, files_in
from tests import record_files as made
from tests.record_files import MOTION
from tests.running import at2
from tests.workbooks import workbook

SAMPLES = {
    "peer": lambda: at2(MOTION[0]),
    "dyna": made.dyna,
    "afad text": made.afad_text,
    "knet": made.knet,
    "csmip": lambda: made.csmip(MOTION[:, :16]),
    "smc": made.smc,
    "uneven smc": lambda: made.smc(times=np.arange(200) ** 1.2 / 200),
    "seismosignal": made.seismosignal,
    "seismomatch": made.seismomatch,
    "one column": lambda: made.columns(heading="# dt = 0.01 s, acceleration (g)", dt=None),
    "named columns": lambda: made.columns(*MOTION, heading="t;NS;EW;UD", delimiter=";").replace(".", ","),
    "bare columns": lambda: made.columns(*MOTION[:2, :40], delimiter=","),
    "wrapped": lambda: made.wrapped(np.sin(np.arange(203) / 9), "15.7E", 5),
    "workbook": lambda: workbook(Data=[["t", "acc (g)"], [0, 0.1], [0.01, -0.2]]),
    "steim": lambda: made.mseed(encoding="STEIM2"),
    "plain mseed": lambda: made.mseed(encoding="INT32"),
    "sac": lambda: made.sac(stla=38.0, stlo=27.0, evla=37.9, evlo=26.8, lcalda=True),
    "side columns": lambda: made.columns(heading="t,acc (g),note", delimiter=",").replace("0\n", "0,ok\n"),
    "info": lambda: "record: a\nlayout: one a line\nunit: g\ndt_s: 0.01\nh1_npts: 200\nh1_azimuth_deg: 90\n",
    "stationxml": made.stationxml,
    "zip": lambda: made.zipped({"a.asc": made.dyna(MOTION[0, :9]), "b.zip": made.zipped({"c": "1\n2\n"})}),
    "gzip": lambda: gzip.compress(made.dyna().encode(), mtime=0),
}
WORDS = [
    b"\n",
    b" ",
    b",",
    b";",
    b"\t",
    b"-",
    b".",
    b'"',
    b":",
    b"0",
    b"999999999",
    b"E308",
    b"e-320",
    b"nan",
]
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1) | st.floats(0, 0.2),
        st.integers(0, 12) | st.sampled_from([80, 10**6]),
        st.sampled_from(WORDS) | st.binary(max_size=4),
        st.booleans(),
    ),
    min_size=1,
    max_size=4,
)


@cache
def sample(name):
    if name in ("steim", "plain mseed", "sac"):
        pytest.importorskip("obspy")
    content = SAMPLES[name]()
    return content.encode() if isinstance(content, str) else content


def readings(data):
    station = read_stationxml(made.stationxml(), "station.xml")
    options = ReadOptions(units="g", dt_s=0.01)
    for file in files_in(File("damaged", data)):
        reading = first_pass(file, options)
        if reading.waiting is not None:
            waiting = {file.name: reading.waiting}
            reading = second_pass(file, Companions([station], waiting.items()).options_for(waiting, options))
        yield reading


@pytest.mark.parametrize("name", SAMPLES)
def test_the_undamaged_sample_is_read(name):
    assert all(reading.components or reading.companion for reading in readings(sample(name)))


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=60)
@given(edits=EDITS)
def test_any_damage_gives_sound_components_or_a_reason(name, edits):
    data = bytearray(sample(name))
    for place, length, replacement, in_place in edits:
        start = int(place * len(data))
        data[start : start + (len(replacement) if in_place else length)] = replacement
    for reading in readings(bytes(data)):
        assert reading.components or reading.companion or 10 < len(reading.reason) < 1000
        headers = [part.header for part in reading.components]
        for part, header in zip(reading.components, headers, strict=True):
            assert np.isfinite(part.accel_g).all()
            assert 2 <= part.accel_g.size == header.npts
            assert json.loads(json.dumps(asdict(header), allow_nan=False))["dt_s"] > 0
        assert bool(group(headers, keep_unpaired=True).records) == bool(headers)
