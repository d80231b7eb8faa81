import csv
import dataclasses
import gzip
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ivme.errors import InputError
from ivme.records.formats import read_components
from ivme.records.naming.labels import direction_of
from ivme.records.writers import write_at2
from tests.reference_data import reference

AT2 = """PEER NGA STRONG MOTION DATABASE RECORD
Düzce Turkey, 11/12/1999, Bolu, 90
ACCELERATION TIME SERIES IN UNITS OF G
NPTS=      7, DT=   .0100 SEC,
   .1000000E-02  -.2500000E+00   .1250000E-01  -.3000000E-03  -.4000000E-03
   .5000000E-04  -.5748428E-04
"""
SAMPLES = [0.001, -0.25, 0.0125, -0.0003, -0.0004, 0.00005, -0.00005748428]


def read(content, file="RSN1602_DUZCE_BOL090.AT2"):
    (component,) = read_components(content.encode() if isinstance(content, str) else content, file)
    return component


def with_line(number, line):
    lines = AT2.split("\n")
    lines[number - 1] = line
    return "\n".join(lines)


def test_the_header_is_complete_and_plain_json():
    header = read(AT2).header
    assert (header.name, header.npts, header.dt_s, header.pga_g) == ("90", 7, 0.01, 0.25)
    assert (header.azimuth_deg, header.vertical, header.warnings) == (90, False, ())
    facts = {"rsn": 1602, "event": "Düzce Turkey", "station": "Bolu", "date": "11/12/1999", "year": 1999}
    assert json.loads(json.dumps(dataclasses.asdict(header)))["metadata"] == facts


@pytest.mark.parametrize(
    "content",
    [
        AT2.encode("cp1254"),
        AT2.encode("utf-16-le"),
        gzip.compress(AT2.encode()),
        AT2.replace("\n", "\r\r\n"),
        "\n" + AT2.rstrip(),
        AT2.replace(".", ","),
        AT2.replace("E-0", "D-0"),
        AT2.replace("  -.", "-."),
        with_line(4, "7    0.0100    NPTS, DT"),
        with_line(4, "npts=7,dt=1e-2"),
        with_line(4, "NPTS=   7, DT=   .0100 SEC,  -5 POLE @      .03000 HZ,   0 POLE @      .00000"),
        "Saved by someone\n" + AT2,
    ],
    ids=lambda _: "",
)
def test_every_spelling_gives_the_same_component(content):
    component = read(content)
    assert component.accel_g.tolist() == SAMPLES
    assert component.header == read(AT2).header


@pytest.mark.parametrize(
    ("content", "processing"),
    [
        (AT2, (True, None, None)),
        (with_line(3, "ACCELERATION IN UNITS OF G. FILTER POINTS: HP=0.1 Hz LP=40.0 Hz"), (True, 0.1, 40)),
        (with_line(3, "UNCORRECTED ACCELERATION TIME SERIES IN UNITS OF G"), (False, None, None)),
        (with_line(1, "Written by another program"), (None, None, None)),
    ],
    ids=["banner", "corners", "uncorrected", "no banner"],
)
def test_processing(content, processing):
    component = read(content)
    header = component.header
    assert (header.corrected, header.highpass_hz, header.lowpass_hz) == processing
    assert component.accel_g.tolist() == SAMPLES


@pytest.mark.parametrize(
    ("title", "event", "station", "name"),
    [
        (
            "Parkfield, 6/28/1966, Cholame, Array #5 (temp), N85E",
            "Parkfield",
            "Cholame, Array #5 (temp)",
            "N85E",
        ),
        ("KOBE 01/16/95 2046, NISHI-AKASHI, 090 (CUE)", "KOBE", "NISHI-AKASHI", "090"),
        (
            "NORTHRIDGE EQ 1/17/94, 12:31, CANOGA PARK, 106 (USC STATION 900",
            "NORTHRIDGE EQ",
            "CANOGA PARK",
            "106",
        ),
        ("ERZIKAN 03/13/92 1719, ERZIKAN EAST-WEST COMP", "ERZIKAN", "ERZIKAN", "EAST-WEST"),
        ("14383980, 7/29/2008, 5060, UP", "14383980", "5060", "UP"),
        ("Mammoth Lakes-01, 5/25/1980, Convict Creek, NA", "Mammoth Lakes-01", "Convict Creek", "180"),
        ("Some motion", None, None, "180"),
    ],
)
def test_titles(title, event, station, name):
    header = read(with_line(2, title), "CVK180.AT2").header
    assert (header.metadata.get("event"), header.metadata.get("station"), header.name) == (
        event,
        station,
        name,
    )


@pytest.mark.parametrize(
    ("label", "azimuth"),
    [("360", 0), ("N20W", 340), ("N70E", 70), ("S75E", 105), ("S86W", 266), ("E-W", 90), ("L", None)],
)
def test_azimuths(label, azimuth):
    assert direction_of(label).azimuth_deg == azimuth


@pytest.mark.parametrize(
    ("unit", "one_g"), [("CM/SEC/SEC", 980.665), ("GAL", 980.665), ("m/s^2", 9.80665), ("CM/S**2.", 980.665)]
)
def test_a_stated_unit_is_converted(unit, one_g):
    content = AT2.replace("OF G", f"OF {unit}").replace("-.2500000E+00", str(one_g))
    assert read(content).header.pga_g == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("0.1\n0.2\n", "states no unit and no time step"),
        (AT2[:70], "no line that gives NPTS"),
        (AT2.replace("  7,", "  8,"), "says 8 points .* holds 7 values"),
        (AT2.replace("  7,", "  6,"), "says 6 points .* holds 7 values"),
        (AT2.replace("  7,", "1000000000,"), "says 1000000000 points .* holds 7 values"),
        (AT2[:-2], "cut short in the middle of its last number"),
        (AT2[:-5] + "\n", "cut short in the middle of its last number"),
        (AT2.replace(".5000000E-04", "NaN"), "line 6: 'NaN' is not a finite number"),
        (AT2.replace(".1000000E-02", "Infinity"), "line 5: 'Infinity' is not a finite number"),
        (AT2.replace(".1000000E-02", ".1E+200"), "damaged"),
        (AT2.replace(".0100", ".0000"), "DT is 0 s"),
        (AT2.replace(".0100", "-.0100"), "DT is -0.01 s"),
        (AT2.replace(".0100", "NaN"), "line 4 should give"),
        (AT2.replace(".0100 SEC", "5 MSEC"), "time step in seconds"),
        (AT2.replace("OF G", "OF G/10"), "'G/10' is not a known unit"),
        (AT2.replace("OF G", "OF CM/S"), "'CM/S' is not a known unit"),
        (AT2.replace(" IN UNITS OF G", ""), "states no unit"),
        (with_line(3, "VELOCITY TIME SERIES IN UNITS OF CM/S"), "velocity file, not acceleration"),
        (with_line(3, "DISPLACEMENT TIME SERIES IN UNITS OF CM"), "displacement file, not acceleration"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_file_is_refused_with_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_vt2_name_is_never_acceleration():
    with pytest.raises(InputError, match="velocity"):
        read(AT2, "RSN1602_DUZCE_BOL090.VT2")


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (AT2.replace("E+00", "E+03"), "250 g is implausible"),
        (AT2.replace(".0100", "5"), "5 s is implausible"),
        (AT2.replace("Bolu, 90", "Bolu, UP"), "component is UP but the name says 090"),
        (write_at2([0, 0], 0.01, event="E", station="S", component="90"), "every sample is zero"),
    ],
    ids=["amplitude", "time step", "direction", "silence"],
)
def test_a_doubtful_file_is_read_with_a_warning(content, doubt):
    (warning,) = read(content).header.warnings
    assert doubt in warning


def test_a_file_cut_anywhere_is_refused():
    data = AT2.encode().rstrip()
    for length in range(len(data)):
        with pytest.raises(InputError):
            read(data[:length])


@given(st.lists(st.tuples(st.integers(0, len(AT2)), st.integers(0, 8), st.binary(max_size=4)), max_size=4))
def test_any_damage_gives_a_sound_component_or_a_refusal(edits):
    data = bytearray(AT2.encode())
    for start, length, replacement in edits:
        data[start : start + length] = replacement
    try:
        component = read(bytes(data))
    except InputError:
        return
    assert np.isfinite(component.accel_g).all()
    assert component.accel_g.size == component.header.npts
    assert component.header.dt_s > 0


@pytest.mark.parametrize("dt_s", [0.005, 1 / 256, 1 / 300, 1e-5])
def test_a_written_file_reads_back(dt_s):
    accel_g = np.r_[np.random.default_rng(0).normal(size=101), -1e-120, 2.66e-6, 0]
    component = read(write_at2(accel_g, dt_s, event="Helena, MT", station="Ağrı,\n2", component="N20W"))
    assert component.accel_g.tolist() == [float(f"{value:.7e}") for value in accel_g]
    assert (component.header.dt_s, component.header.name) == (dt_s, "N20W")
    assert component.header.metadata == {"rsn": 1602, "event": "Helena MT", "station": "Ağrı, 2"}


@pytest.mark.parametrize(
    ("accel_g", "dt_s"), [([0, np.nan], 0.01), ([], 0.01), ([0, 1], 0), ([0, 1], np.nan)]
)
def test_a_bad_motion_is_not_written(accel_g, dt_s):
    with pytest.raises(InputError):
        write_at2(accel_g, dt_s, event="E", station="S", component="0")


def test_the_format_samples_match_an_independent_read():
    folder = reference("records/formats")
    with (folder / "expected.csv").open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["format"].startswith("PEER")]
    assert len(rows) >= 8
    for row in rows:
        data = (folder / row["file"]).read_bytes()
        if row["format"] != "PEER AT2":
            with pytest.raises(InputError, match=row["format"]):
                read(data, "renamed.AT2")
            continue
        header = read(data, row["file"]).header
        assert (header.name, header.npts, header.dt_s) == (
            row["component"],
            int(row["npts"]),
            float(row["dt_s"]),
        )
        assert header.pga_g == pytest.approx(float(row["pga_g"]), rel=1e-5)


def test_every_real_file_equals_a_plain_read_to_the_bit():
    paths = sorted(reference("records").rglob("*.AT2"))
    assert len(paths) > 360
    for path in paths:
        data = path.read_bytes()
        component = read(data, path.name)
        assert component.accel_g.tolist() == list(map(float, data.split(b"\n", 4)[4].split())), path.name
        assert {"event", "station"} <= set(component.header.metadata), path.name
        assert direction_of(component.header.name), path.name
        assert not component.header.warnings, path.name
