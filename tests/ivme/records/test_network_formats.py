"""The text formats of the networks: AFAD, ESM, K-NET, CSMIP and the USGS."""

import re

import numpy as np
import pytest

from ivme.errors import InputError
from tests.record_files import MOTION, afad_text, csmip, dyna, knet, read, seismomatch, seismosignal, smc

FILES = {
    "dyna": (dyna(), MOTION[:1]),
    "afad text": (afad_text(), MOTION),
    "knet": (knet(), MOTION[:1] - MOTION[0].mean()),
    "csmip": (csmip(), MOTION),
    "smc": (smc(), MOTION[:1]),
    "seismosignal": (seismosignal(), MOTION[:1]),
    "seismomatch": (seismomatch(), MOTION[:1]),
}
each_format = pytest.mark.parametrize("name", FILES)


@each_format
def test_the_samples_are_in_g(name):
    text, motion = FILES[name]
    components = read(text)
    np.testing.assert_allclose([part.accel_g for part in components], motion, atol=1e-5)
    assert {(part.header.dt_s, part.header.warnings) for part in components} == {(0.01, ())}


@each_format
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("cp1254"),
        lambda text: text.replace("\n", "\n\n").encode(),
        lambda text: ("Kayıt dosyası\n\n" + text).encode(),
        lambda text: text.rstrip("\n").encode(),
    ],
    ids=["BOM", "UTF-16", "cp1254", "empty rows", "title", "no last line end"],
)
def test_a_file_saved_another_way_is_the_same(name, saved):
    text, _ = FILES[name]
    assert [part.header for part in read(saved(text))] == [part.header for part in read(text)]


@pytest.mark.parametrize("name", ["dyna", "afad text", "knet", "seismosignal", "seismomatch"])
def test_decimal_commas(name):
    text, _ = FILES[name]
    turkish = re.sub(r"(?<=\d)\.(?=\d)", ",", text)
    assert [part.header for part in read(turkish)] == [part.header for part in read(text)]


@each_format
def test_the_file_wins_over_the_options_with_a_warning(name):
    text, _ = FILES[name]
    plain, told = read(text)[0].header, read(text, units="m/s2", dt_s=0.02)[0].header
    assert told.digest == plain.digest
    assert {each.split(",")[0] for each in told.warnings[:2]} == {
        "the file's own unit",
        "the file's own time step",
    }
    assert read(text, dt_s=0.01)[0].header == plain


@pytest.mark.parametrize("name", ["dyna", "afad text", "knet", "csmip", "smc"])
def test_a_file_cut_anywhere_never_gives_other_samples(name):
    data = FILES[name][0].encode().rstrip()
    whole, refused = [part.header.digest for part in read(data)], 0
    lengths = [*range(0, len(data), 53), *range(len(data) - 40, len(data))]
    for length in lengths:
        try:
            digests = [part.header.digest for part in read(data[:length])]
        except InputError:
            refused += 1
        else:
            assert digests == whole[: len(digests)], length
    assert refused > 0.85 * len(lengths)


def test_afad_metadata():
    header = read(dyna())[0].header
    assert (header.recording, header.azimuth_deg) == ("20230206011732_TK.0905_ap", 90)
    assert (header.corrected, header.highpass_hz, header.lowpass_hz) == (True, 0.1, 25)
    assert header.metadata == {
        "event": "202302060117",
        "event_id": "13194",
        "date": "2023-02-06",
        "time": "01:17:32",
        "year": 2023,
        "event_lat_deg": 37.288,
        "mw": 7.7,
        "network": "TK",
        "station": "0905",
        "station_code": "0905",
        "station_name": "Kuşadası",
        "vs30_mps": 369,
        "repi_km": 42.95,
        "lowest_usable_freq_hz": 0.125,
    }


@pytest.mark.parametrize(
    ("changes", "recording", "corrected"),
    [
        ({"LOW_CUT_FREQUENCY_HZ": "", "HIGH_CUT_FREQUENCY_HZ": ""}, "TK.0905_raw", False),
        ({"PROCESSING": "none"}, "TK.0905_raw", False),
        ({"PROCESSING": "manual (Paolucci et al., 2011)"}, "TK.0905_mp", True),
        ({"LOW_CUT_FREQUENCY_HZ": "", "AAD_LOW_CUT_FREQUENCY_HZ": "0.025"}, "TK.0905_ap_refiltered", True),
        ({"LOCATION": "00", "STREAM": "HGE"}, "TK.0905.00.HG_ap", True),
        ({"EVENT_DATE_YYYYMMDD": "20230206", "EVENT_TIME_HHMMSS": "011732"}, "TK.0905_ap", True),
        ({"EVENT_DATE_YYYYMMDD": "06.02.2023"}, "TK.0905_ap", True),
    ],
)
def test_versions_and_sensors_have_their_own_ids(changes, recording, corrected):
    header = read(dyna(**changes))[0].header
    assert (header.recording, header.corrected) == (f"20230206011732_{recording}", corrected)


def test_unknown_values_are_not_facts():
    metadata = read(dyna(MAGNITUDE_W="-999", MAGNITUDE_L="4.6", **{"VS30_M/S": "0"}))[0].header.metadata
    assert ("mw" in metadata, "vs30_mps" in metadata, metadata["ml"]) == (False, False, 4.6)


def test_older_afad_metadata():
    north, east, up = (part.header for part in read(afad_text().replace("6.5 Mw", "5.1 Md")))
    assert (north.azimuth_deg, east.azimuth_deg, up.vertical, north.corrected) == (0, 90, True, False)
    assert north.recording == up.recording == "20170720223109_TK.4899_raw"
    facts = north.metadata
    assert (facts["md"], "mw" in facts, facts["event_lon_deg"]) == (5.1, False, 27.4435)


def test_afad_columns_are_taken_by_their_names():
    swapped = afad_text().replace("N-S          E-W          U-D", "U-D          E-W          N-S")
    first = read(swapped)[0].header
    assert first.vertical
    assert "the header says" in first.warnings[0]


@pytest.mark.parametrize(
    ("direction", "name", "sensor"),
    [("1", "N-S", "borehole"), ("3", "U-D", "borehole"), ("5", "E-W", "surface")],
)
def test_kiknet_channels(direction, name, sensor):
    header = read(knet(direction=direction))[0].header
    assert (header.name, header.recording) == (name, f"20180124195100_TST001_{sensor}")
    assert (bool(header.warnings), header.metadata["mj"]) == (sensor == "borehole", 6.2)


@pytest.mark.parametrize("case", [str, str.upper])
def test_csmip_metadata(case):
    first, second, up = (part.header for part in read(case(csmip())))
    assert (first.azimuth_deg, second.azimuth_deg, up.vertical) == (0, 90, True)
    assert (first.recording, first.highpass_hz, first.lowpass_hz) == ("19830502234238_99001", 0.1, 23)
    facts = [first.metadata[name] for name in ("event", "station", "ml", "depth_km", "station_lon_deg")]
    assert facts == [case("Testville Earthquake"), case("Testville - Fire Station"), 6.5, 9, -120.458]


def test_csmip_fields_that_are_full_and_steps_that_are_rounded():
    accel = np.abs(MOTION[0]) + 0.2
    (component,) = read(csmip([accel], [" 90 Deg"], dt=0.0025))
    np.testing.assert_allclose(component.accel_g, accel, atol=1e-8)
    assert component.header.dt_s == 0.0025


def test_csmip_sensors_in_a_structure_are_apart():
    labels = [
        f"{axis} Deg     Location: {place}" for place in ("Roof", "Free Field") for axis in (360, " 90")
    ]
    headers = [part.header for part in read(csmip([*MOTION[:2]] * 2, labels))]
    assert [header.recording.partition("99001_")[2] for header in headers] == ["Roof"] * 2 + [
        "Free_Field"
    ] * 2
    assert [bool(header.warnings) for header in headers] == [True, True, False, False]
    unplaced = read(csmip([*MOTION[:2]] * 2, ["360 Deg", " 90 Deg"] * 2))
    assert [part.header.recording[-3:] for part in unplaced] == ["ch1", "ch2", "ch3", "ch4"]


def test_smc_metadata_and_zero_bytes():
    header = read(smc(azimuth=270).replace("TST0A", "\0\0\0\0A"))[0].header
    assert (header.recording, header.azimuth_deg) == ("19891018000400_Testville_Main_St", 270)
    assert [header.metadata[name] for name in ("event", "mw", "repi_km")] == ["Loma Prieta, CA", 6.9, 89]


def test_uneven_smc_needs_a_step():
    times = np.cumsum(np.random.default_rng(0).uniform(0.002, 0.01, 200))
    text = smc(times / 10, "1 UNCORRECTED ACCELEROGRAM", times=times)
    with pytest.raises(InputError, match=r"uneven.*--dt"):
        read(text)
    (component,) = read(text, dt_s=0.001)
    np.testing.assert_allclose(
        component.accel_g, (times[0] + 0.001 * np.arange(component.header.npts)) / 10, atol=2e-5
    )
    assert (component.header.corrected, component.header.history) == (
        False,
        ("interpolated linearly to 0.001 s",),
    )


def test_seismosoft_titles():
    library, matched = read(seismosignal())[0].header, read(seismomatch(), "out.txt")[0].header
    assert (library.name, library.highpass_hz, library.metadata["date"]) == ("330", 0.07, "1999-08-17")
    assert (library.metadata["event"], library.metadata["station"]) == ("Testville (Turkey)", "YARIMCA")
    assert (matched.name, matched.recording) == ("NS", "out_matched")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (dyna(**{"PGA_CM/S^2": "500"}), "the header says 0.5099 g"),
        (dyna(UNITS="m/s^2", **{"PGA_CM/S^2": ""}), "implausible"),
        (dyna(**{"LATE/NORMAL_TRIGGERED": "LT"}), "triggered late"),
        (knet().replace("3920(gal)", "7845(gal)"), "the header says"),
        (smc(integers=[(18, 1)]), "flags a problem"),
        (smc(integers=[(19, 1)]), "at a building"),
    ],
    ids=lambda value: value[:20],
)
def test_warnings(text, doubt):
    (warning,) = read(text)[0].header.warnings
    assert doubt in warning


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (dyna(DATA_TYPE="VELOCITY", UNITS="cm/s"), "velocity file"),
        (dyna(UNITS="cm/s"), "velocity file"),
        (dyna(DATA_TYPE="DISPLACEMENT", UNITS="cm"), "displacement file"),
        (dyna(DATA_TYPE="ACCELERATION RESPONSE SPECTRUM"), "response spectrum file"),
        (dyna(UNITS=""), "no unit.*--units.*records.units"),
        (dyna(UNITS="counts"), "not a known unit"),
        (dyna(SAMPLING_INTERVAL_S=""), "no time step.*--dt.*records.dt"),
        (dyna(SAMPLING_INTERVAL_S="10 ms"), "should be a number"),
        (dyna(MOTION[0, :4], NDATA=5), "says 5 points .* holds 4 values"),
        (dyna(NDATA=10**9), "says 1000000000 points"),
        (afad_text().replace(": 200", ": 1000000000"), "says 1000000000 points .* 200 rows"),
        (afad_text()[:-13] + "\n", "line 214 has 2 values"),
        (afad_text().replace("(gal)", ""), "no unit"),
        (knet().replace("Time(s)  2", "Time(s)  10000000"), "says 1000000000 points"),
        (knet().replace("/6182761", "/0"), "Scale Factor"),
        (csmip().replace("   200 points of accel", "1000000000 points of accel"), "says 1000000000 points"),
        (csmip()[: len(csmip()) // 2], "cut short"),
        (csmip().split("\n", 1)[1].split("Corrected")[0], "Volume 1"),
        (smc(integers=[(17, 999_999_999)]), "says 999999999 points"),
        (smc(kind="3 VELOCITY"), "velocity, not an acceleration"),
        (smc(kind="5 RESPONSE SPECTRA"), "response spectra, not an acceleration"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
