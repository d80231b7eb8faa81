"""Record files as a job and `ivme inspect` take them."""

import json
import subprocess

import numpy as np
import pytest

from ivme.records import load_records
from ivme.records.writers import write_record
from tests.motions import quake
from tests.record_files import GAL, MOTION, afad_text, columns, dyna, mseed, stationxml, trace, write, zipped
from tests.running import IVME, at2, write_pair

PEAKS = np.abs(MOTION).max(axis=1)


def pga(result, measure):
    return result.column("spectra", "psa_g", measure=measure, period_s=0.0).tolist()


def test_options_reach_the_files_and_the_cache(cli, records):
    write(records, {"a.txt": columns(*MOTION * GAL, dt=None)})
    source = {"path": "records", "dt": 0.01, "columns": [0, 90, "v"]}
    lacking = cli.run({"records": source})
    assert (lacking.status, "records.units" in lacking.text) == (2, True)
    for units, scale in (("cm/s2", 1), ("mm/s2", 0.1)):
        result = cli.run({"records": source | {"units": units}, "periods": [0]}, out=f"out{scale}")
        assert pga(result, "h2") + pga(result, "v") == pytest.approx(PEAKS[1:] * scale)


def test_one_g_is_one_g_each_time(cli, records):
    write(records, {"a.csv": "t,acc (cm/s2)\n0,0\n0.01,980.665\n0.02,-1\n"})
    assert [pga(cli.run({"periods": [0]}, out=out), "h1") for out in ("first", "again")] == [[1], [1]]


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ({"units": "cm/s"}, "records.units: 'cm/s' is not a known unit"),
        ({"dt": 0}, "records.dt: the time step"),
        ({"columns": "time, up, sideways"}, "records.columns: 'sideways'"),
        ({"unit": "g"}, "did you mean `units`?"),
    ],
)
def test_a_bad_option(cli, records, key, message):
    result = cli.run({"records": {"path": "records", **key}})
    assert (result.status, message in result.text) == (2, True), result.text


def test_stationxml_and_partners_in_other_shards(cli, records):
    pytest.importorskip("obspy")
    files = {
        "east.zip": zipped({"e.mseed": mseed(trace()), "afad.zip": zipped({"three.txt": afad_text()})}),
        "north.zip": zipped({"n.mseed": mseed(trace(MOTION[1, 3:], "HNN", start_s=0.03))}),
        "station.xml": stationxml(),
    }
    write(records, files)
    result = cli.run({"periods": [0]})
    assert result.rows("rejected") == []
    rows = [(row["record"], row["npts_h1"]) for row in result.rows("records")]
    assert rows == [("20170720223109_TK.4899_raw", "200"), ("20201030115124_KO.TST_raw", "197")]
    assert pga(result, "h1") == pytest.approx(
        [PEAKS[0], np.abs(MOTION[0] - MOTION[0].mean()).max()], rel=1e-5
    )

    write(records, {"station.xml": stationxml(sensitivity=800_000)})
    assert pga(cli.run({"periods": [0]}, out="halved"), "h1")[1] == pytest.approx(pga(result, "h1")[1] / 2)
    (records / "station.xml").unlink()
    reasons = [row["reason"] for row in cli.run({}, out="none").rows("rejected")]
    assert ["no StationXML" in reason for reason in reasons] == [True, True]


def test_written_columns_find_their_description_in_a_job(cli, records, tmp_path):
    (record,), _ = load_records(write(tmp_path / "in", {"a": afad_text()}))
    write(records, write_record(record, "one_column", units="m/s2"))
    result = cli.run({"periods": [0]})
    assert (result.rows("rejected"), pga(result, "h2")) == ([], pytest.approx([PEAKS[1]]))


def test_the_metadata_table_among_the_records_is_not_rejected(cli, records):
    write_pair(records, 1)
    write(records, {"table.csv": "rsn,mw\n1,6.5\n"})
    result = cli.run({"records": {"path": "records", "metadata": "records/table.csv"}})
    assert (result.rows("rejected"), result.rows("records")[0]["mw"]) == ([], "6.5")


def test_inspect_prints_only_json(records):
    motion = write_pair(records, 175)
    write(records, {"RSN3_A-UP.AT2": at2(MOTION[2], component="UP"), "bad.AT2": at2([0.1] * 4, npts=5)})
    write(records, {"some.zip": zipped({"one.txt": columns(MOTION[0] * GAL, dt=None)})})
    command = [*IVME, "inspect", "*.AT2", "some.zip", "--json", "--units", "cm/s2", "--dt", "0,02"]
    done = subprocess.run(command, cwd=records, capture_output=True, text=True, check=True)
    found = {
        record["id"]: [
            [part[key] for key in ("name", "npts", "dt_s", "pga_g")] for part in record["components"]
        ]
        for record in json.loads(done.stdout)
    }
    first, second = np.abs(motion).max(axis=1)
    assert found == {
        "one": [["one", 200, 0.02, pytest.approx(PEAKS[0])]],
        "RSN3": [["UP", 200, 0.01, PEAKS[2]]],
        "RSN175": [["000", 400, 0.01, first], ["090", 400, 0.01, second]],
    }
    assert "Rejected: bad.AT2: the header says 5 points" in done.stderr


def test_inspect_shows_users_text_as_text(cli, records):
    write(records, {"[bold]a.asc": dyna(EVENT_NAME="[red]1[/red] \x1b[2J"), "b.AT2": at2(quake(1)[0])})
    result = cli("inspect", records)
    assert result.status == 0
    assert all(text in result.text for text in ("[red]1[/red]", "[bold]a.asc", "0.1-25 Hz", "Mw 7.7"))
    assert "\x1b" not in result.text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.txt"], "--units"),
        (["a.txt", "--units", "g"], "--dt"),
        (["a.txt", "--units", "furlongs"], "--units: 'furlongs' is not a known unit"),
        (["a.txt", "--dt", "nan"], "--dt: should be a finite number"),
        (["nowhere*"], "no such file"),
    ],
)
def test_inspect_with_nothing_to_show(cli, records, monkeypatch, arguments, message):
    monkeypatch.chdir(write(records, {"a.txt": columns(dt=None)}))
    result = cli("inspect", *arguments)
    assert (result.status, message in result.text) == (2, True), result.text
