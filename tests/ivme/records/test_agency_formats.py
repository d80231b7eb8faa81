"""COSMOS, GeoNet, CWA, ASA and ITACA's older text, and the formats that are refused by name."""

import contextlib
import csv
import random
import re
from datetime import UTC, datetime

import numpy as np
import pytest

from ivme.errors import InputError
from ivme.records import load_records
from tests.agency_files import asa, cosmos, cosmos_series, cwa, geonet, itaca
from tests.record_files import GAL, MOTION, csmip, read, write
from tests.reference_data import reference
from tests.running import at2

FILES = {
    "cosmos": (cosmos(), MOTION),
    "cosmos raw": (cosmos(title="Uncorrected acceleration", units="g.     (02)", one_g=1), MOTION),
    "geonet": (geonet(), MOTION),
    "geonet raw": (geonet(raw=True), MOTION),
    "cwa": (cwa(), MOTION),
    "asa": (asa(), MOTION),
    "itaca": (itaca(), MOTION[:1]),
}
each_format = pytest.mark.parametrize("name", FILES)


def headers(text, *file):
    return [part.header for part in read(text, *file)]


@each_format
def test_the_samples_are_in_g_with_their_directions(name):
    text, motion = FILES[name]
    parts = read(text)
    np.testing.assert_allclose([part.accel_g for part in parts], motion, atol=1e-5)
    assert {(part.header.dt_s, part.header.warnings) for part in parts} == {(0.01, ())}
    assert [part.header.vertical for part in parts] == [False, False, True][: len(motion)]
    azimuths = [332, 242] if "geonet" in name else [0, 90]
    assert [part.header.azimuth_deg for part in parts[:2]] == azimuths[: len(motion)]
    assert {part.header.corrected for part in parts} == {name in ("cosmos", "geonet", "itaca")}


@each_format
def test_the_file_wins_over_an_option(name):
    for option in ({"units": "in/s2"}, {"dt_s": 0.02}):
        told = read(FILES[name][0], **option)[0].header
        assert told.digest == read(FILES[name][0])[0].header.digest
        assert "not the option's" in told.warnings[0]


@each_format
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "  \r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: "Kayıt dosyası\n\n" + text.rstrip("\n"),
    ],
    ids=["UTF-16", "padded", "empty rows", "title"],
)
def test_a_file_saved_another_way_is_the_same(name, saved):
    assert headers(saved(FILES[name][0])) == headers(FILES[name][0])


@each_format
def test_a_cut_file_never_gives_other_samples_in_silence(name):
    data = FILES[name][0].encode().rstrip()
    whole = [header.digest for header in headers(data)]
    for length in [*range(0, len(data), 97), *range(len(data) - 30, len(data))]:
        with contextlib.suppress(InputError):
            cut = headers(data[:length])
            assert cut[-1].warnings or [header.digest for header in cut] == whole[: len(cut)], length


@each_format
def test_a_damaged_header_gives_sound_components_or_a_reason(name):
    text, chance = FILES[name][0], random.Random(1)
    figures = list(re.finditer(r"[\d.]+|[a-zA-Z]+", text[:4200]))
    for figure in chance.sample(figures, 150):
        other = chance.choice(["", "0", "-1", "1e308", "1e-320", "9999", "x", "\n", "9" * 30])
        with contextlib.suppress(InputError):
            for part in read(text[: figure.start()] + other + text[figure.end() :]):
                assert np.isfinite(part.accel_g).all()


@pytest.mark.parametrize(
    ("name", "recording", "band", "facts"),
    [
        (
            "cosmos",
            "20201030115124_XX.TST",
            (0.075, 40),
            {"event": "Example Bay", "mw": 6.6, "vs30_mps": 410, "repi_km": 42.5, "depth_km": 11.5}
            | {"station_name": "Harbour Road", "network": "XX", "station_lon_deg": 27.1},
        ),
        ("cosmos raw", "20201030115124_XX.TST_raw", (None, None), {"time": "11:51:24"}),
        (
            "geonet",
            "20160214001343_NZ.TSTS.20",
            (0.1, 24.5),
            {"station_lat_deg": -43.5, "event_lon_deg": 172.5, "mw": 5.7, "repi_km": 34, "depth_km": 8}
            | {"station_name": "Test School"},
        ),
        ("cwa", "20220917184415_TST_raw", (None, None), {"date": "2022-09-17", "ml": 6.8, "depth_km": 7.8}),
        (
            "asa",
            "20170919181440_PRUE_raw",
            (None, None),
            {"mw": 7.1, "mb": 6.5, "event_lon_deg": -98.67, "station_lat_deg": 19.33, "depth_km": 38.5},
        ),
        ("itaca", "20090406013239_77", (0.08, 30), {"station_name": "Testville, Italy", "network": "XX"}),
    ],
)
def test_the_facts(name, recording, band, facts):
    for header in headers(FILES[name][0]):
        assert (header.recording, (header.highpass_hz, header.lowpass_hz)) == (recording, band)
        assert {fact: header.metadata.get(fact) for fact in facts} == facts


def test_start_times_are_in_utc():
    assert headers(cosmos())[0].start_s == datetime(2020, 10, 30, 11, 51, 30, 500_000, UTC).timestamp()
    assert headers(cwa())[0].start_s == datetime(2022, 9, 17, 18, 44, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(("write_file", "peak_g"), [(cosmos, 9), (geonet, 90), (asa, 15)])
def test_fields_that_are_full_to_the_edge(write_file, peak_g):
    motion = np.abs(MOTION) / np.abs(MOTION).max() * peak_g
    text = write_file(motion)
    assert re.search(r"\.\d+\.", text.rpartition(":")[2])
    np.testing.assert_allclose([part.accel_g for part in read(text)], motion, atol=1e-5)


def test_cosmos_velocity_is_passed_over():
    velocity = cosmos_series(MOTION[1], title="Corrected velocity", units="cm/sec (05)")
    (part,) = read(velocity + cosmos_series() + velocity)
    np.testing.assert_allclose(part.accel_g, MOTION[0], atol=1e-7)


@pytest.mark.parametrize(
    ("changes", "vertical", "azimuth", "warned"),
    [
        ({"azimuth": 0, "label": "Other", "scnl": "TST.BNZ.XX.--"}, True, None, False),
        ({"azimuth": -999, "label": "Other", "scnl": "", "integers": {55: 402}}, True, None, False),
        ({"azimuth": -999, "label": "140 Deg", "integers": {55: 90}}, False, 140, False),
        ({"azimuth": 701, "label": "H2", "scnl": ""}, False, None, False),
        ({"azimuth": 400, "label": "340 deg"}, True, None, True),
    ],
)
def test_cosmos_directions(changes, vertical, azimuth, warned):
    (header,) = headers(cosmos_series(**changes))
    assert (header.vertical, header.azimuth_deg, bool(header.warnings)) == (vertical, azimuth, warned)


def test_cosmos_1_0_has_its_rate_and_direction_in_words():
    text = cosmos_series(label="0 deg", scnl="", reals={62: -999, 64: 42}).replace("v01.20", "v01.00")
    text = re.sub("pts, approx.*", "pts a  200 pts/sec, Units=cm/s/s     , Format=(8F10.5  )", text)
    (header,) = headers(text)
    assert (header.dt_s, header.azimuth_deg, header.warnings) == (0.005, 0, ())


def test_sensors_of_one_station_stay_apart(tmp_path):
    text = cosmos(location="Free-field") + cosmos(MOTION[::-1], location="Roof")
    (ground, roof), _ = load_records(write(tmp_path, {"a.V2c": text}))
    assert [list(record.components) for record in (ground, roof)] == [["h1", "h2", "v"]] * 2
    assert (ground.warnings, "location is Roof" in roof.warnings[0]) == ((), True)
    nine = headers(asa(np.tile(MOTION, (3, 1)), ("N00E", "N90E", "V") * 3))
    assert [header.recording[-3:] for header in nine] == ["ch1"] * 3 + ["ch4"] * 3 + ["ch7"] * 3


def test_geonet_steps_and_factors():
    assert headers(geonet(dt=0.0025))[0].dt_s == 0.0025
    np.testing.assert_allclose(read(geonet(raw=True, factor=0.1))[0].accel_g, MOTION[0], atol=1e-6)
    odd = MOTION[:, :193]
    np.testing.assert_allclose([part.accel_g for part in read(geonet(odd))], odd, atol=1e-5)


@pytest.mark.parametrize(
    "labels", [("N00E;", "N90E;", "V;+"), ("NOOE", "N9OE", "+V"), ("N--S", "E--W", "VERT")]
)
def test_asa_spellings(labels):
    text = asa(labels=labels).replace("2017/09/19", "19 de SEPTIEMBRE del 2017").replace("LONG. W", "Long. O")
    found = headers(text)
    assert [(each.azimuth_deg, each.vertical) for each in found] == [(0, False), (90, False), (None, True)]
    assert found[0].metadata == headers(asa())[0].metadata


def test_an_asa_channel_may_end_early():
    parts = read(asa([MOTION[0, :150], MOTION[1], MOTION[2]]))
    np.testing.assert_allclose(parts[1].accel_g, MOTION[1], atol=1e-7)
    assert [part.header.npts for part in parts] == [150, 200, 200]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (asa(quality="REGISTRO INCOMPLETO EN SU PARTE INTENSA"), "flags a problem"),
        (asa().replace("/200/200/200", "/198/198/198"), "says 198 points"),
        (cosmos(integers={76: 2}), "flags a problem"),
        (cosmos(integers={19: 12}), "a dam"),
        (cosmos(reals={62: 50}), "last 10 s"),
        (cosmos(reals={64: 2 * GAL}), "header says 2 g"),
        (geonet(MOTION[:2]), "three components"),
    ],
    ids=range(7),
)
def test_warnings(text, doubt):
    (warning,) = headers(text)[0].warnings
    assert doubt in warning


def without_line(text, at):
    lines = text.split("\n")
    return "\n".join(lines[:at] + lines[at + 1 :])


NUMBERS = "\n" + "    .000   .099   .004  -.085\n" * 30


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (cosmos_series(title="Corrected velocity"), "COSMOS file .* no acceleration"),
        (cosmos_series(integers={2: 3}), "COSMOS file .* no acceleration"),
        (cosmos_series(units="cm/sec (05)"), "one of velocity"),
        (cosmos_series(title="Raw acceleration counts"), "COSMOS volume 0.*V1c or V2c"),
        (cosmos_series(units="g (04)"), "more than one unit"),
        (cosmos_series(reals={62: -999}), "no time step"),
        (without_line(geonet(), 30), "not as long as the header says"),
        (cwa().replace("gal.", "cm/s."), "CWA velocity file"),
        (cwa().replace("(Hz): 100", "(Hz): 50"), "times are 0.01 s apart"),
        (cwa()[: -41 * 50], "cut short"),
        (asa().replace("/N00E/N90E/V", "/V/N90E/N00E"), "ORIENTACION is V/N90E/N00E"),
        (asa().replace("/100/100/100", "/200/200/200"), "more than one time step"),
        (re.sub("(DECIMACION.*)1", r"\g<1>2", asa()).replace("/2.0", "/4.0"), "decimated"),
        (
            itaca().replace("Accelaration time series in m/s/s", "Velocity time series in m/s"),
            "velocity file",
        ),
        ("FILE     1 OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I:" + NUMBERS, "USC.*PEER"),
        ("* VOL1DS FILE:  1234/01\nInst Type = SSA-2" + NUMBERS, "BHRC.*ESM"),
        ("Uncorrected Accelerogram Data     Processed: 01/01/20" + NUMBERS, "CSMIP Volume 1.*V2"),
        (b"\x89HDF\r\n\x1a\n" + bytes(600), "ASDF.*miniSEED"),
    ],
    ids=range(18),
)
def test_refusals(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_itaca_files_form_one_record_whatever_their_names(tmp_path):
    files = {f"{at}.acc": itaca(MOTION[at], label) for at, label in enumerate(("NS", "WE", "UP"))}
    (record,), _ = load_records(write(tmp_path, files))
    assert {role: part.header.name for role, part in record.components.items()} == {
        "h1": "NS",
        "h2": "WE",
        "v": "UP",
    }


@pytest.mark.parametrize("date", ["15 OCT 1979 - 2317 UTC", "MAY 2, 1983 16:42 PDT", "DATE UNKNOWN"])
def test_csmip_channels_with_no_start_time_pair_across_files(tmp_path, date):
    files = {}
    for at, channel in enumerate(re.split("(?m)^(?=Corrected)", csmip())[1:]):
        lines = re.sub(r"(?i)\(?(origin|start time|trigger time).*", "", channel).split("\n")
        lines[3:3] = [date, "01234-C0100-79290.04"]
        files[f"CHAN{at + 14}.V2"] = "\n".join(lines)
    (record,), _ = load_records(write(tmp_path, files))
    assert list(record.components) == ["h1", "h2", "v"]
    assert record.metadata.get("time") == {"1": "23:17:00", "M": "16:42:00 PDT", "D": None}[date[0]]


@pytest.mark.parametrize("event", ["Example", "Example_2011-08-23"])
@pytest.mark.parametrize("location", ["00", "10", "--", ""])
def test_nga_east_names_and_titles(tmp_path, event, location):
    files = {}
    for accel, channel in zip(MOTION, ("BH1", "BH2", "BHZ"), strict=True):
        lines = at2(accel).decode().split("\n")
        lines[1] = f"{event}, 8/23/2011, Some Place, {channel}{location}"
        files[f"RSN9_{event}_XX.STA.{channel}.{location}.AT2"] = "\n".join(lines)
    (record,), _ = load_records(write(tmp_path, files))
    assert [(role, part.header.azimuth_deg) for role, part in record.components.items()] == [
        ("h1", None),
        ("h2", None),
        ("v", None),
    ]
    assert (record.metadata["event"], record.metadata["station"]) == (event, "Some Place")


@pytest.mark.parametrize("word", ["S", "SE", "SECO", "SECONDS"])
def test_a_peer_header_cut_in_its_last_word(word):
    assert headers(re.sub(r"(DT=.*)SEC", rf"\g<1>{word}", at2(MOTION[0]).decode())) == headers(at2(MOTION[0]))


@pytest.mark.parametrize("case", ["01", "04", "08", "09", "10", "11", "12", "13", "19", "21"])
def test_the_reference_files(case):
    folder = reference("../cases/records")
    rows = csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines())
    rows = [row for row in rows if row["file"].startswith(case)]
    for row in rows:
        found = headers((folder / row["file"]).read_bytes(), row["file"])
        expected = [list(map(float, each.split())) for each in row["npts dt pga"].split(";")]
        np.testing.assert_allclose(
            [(each.npts, each.dt_s, each.pga_g) for each in found], expected, rtol=1e-5
        )
        assert ";".join("hv"[each.vertical] for each in found) == row["roles"]
    records, rejected = load_records([folder / row["file"] for row in rows], keep_unpaired=True)
    assert (len(records), rejected) == (3 if case == "19" else 1, [])
