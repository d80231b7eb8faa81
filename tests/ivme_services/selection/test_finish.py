"""From a flatfile to a verdict: the lists to download, and `ivme finish`."""

import csv
import json
import shutil

import pytest

import ivme
from ivme.records.metadata.downloads import download_lists
from ivme.spectra import grids
from tests.ivme_services.console.serving import Served
from tests.motions import quake
from tests.reference_data import reference

TARGET = {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": "ZC", "level": "DD-2"}
RULES = {"code": "tbdy2018", "period_s": 1.0}


def test_each_archive_gets_its_own_form():
    records = {f"RSN{n}": {"rsn": n} for n in range(1, 103)}
    records |= {f"20230206011734_{code:04}": {} for code in range(110, 121)}
    records["x"] = {"network": "TK", "station_code": "905", "date": "2020-10-30", "time": "11:51:24"}
    records |= {"INT-20230206_0000008_TK.4614..HN": {"network": "TK"}, "own": {"event": "Van"}}
    peer, afad, esm, other = download_lists(records)
    assert peer.lines == [",".join(map(str, range(1, 101))), "101,102"]
    assert (afad.lines[0].count(","), afad.lines[1]) == (9, "20230206011734_0120, 20201030115124_0905")
    assert esm.lines == ["ivme library fetch esm --record INT-20230206_0000008_TK.4614..HN"]
    assert (other.lines, other.records) == (["own (Van)"], ["own"])


def test_a_suite_from_peers_flatfile_ends_in_a_verdict_that_a_check_confirms(cli, tmp_path):
    peer, flatfile = (
        reference("records/peer"),
        reference("records/flatfiles/nga_west2_rotd50_30periods.csv.gz"),
    )
    with (peer / "flatfile.csv").open(encoding="utf-8") as file:
        held = [int(row["rsn"]) for row in csv.DictReader(file)]
    job = {"kind": "select", "target": TARGET, "rules": RULES, "formats": [], "plots": False}
    source = {"flatfile": str(flatfile), "units": "g", "where": {"rsn": {"any_of": held}}}
    provisional = cli.run(json.dumps(job | {"records": source}))
    (listed,) = provisional.summary["downloads"]
    assert provisional.summary["compliant"] is not True
    assert listed["lines"][0] in provisional.text

    def finish(rsns):
        folder = tmp_path / "downloads"
        folder.mkdir(exist_ok=True)
        for path in (path for rsn in rsns for path in peer.rglob(f"RSN{rsn}_*")):
            shutil.copy(path, folder)
        return cli(
            "finish",
            provisional.out,
            "--records",
            folder,
            "--out",
            tmp_path / "final",
            out=tmp_path / "final",
        )

    *most, last = listed["lines"][0].split(",")
    outcome = finish(most[:4])
    assert (outcome.status, ",".join([*most[4:], last]) in outcome.text) == (2, True), outcome.text
    outcome = finish(most)
    assert f"Still without usable waveforms: RSN{last}\n" in outcome.text
    assert outcome.text.lower().count("verdict") == 1
    assert (outcome.summary["compliant"], "downloads" in outcome.summary) == (True, False)
    assert all(row["mw"] and row["vs30_mps"] for row in outcome.rows("suite"))  # an AT2 file has neither

    records = {"path": "downloads", "metadata": str(peer / "flatfile.csv")}
    check = job | {"kind": "check", "records": records, "suite": "final/suite.csv"}
    assert cli.run(json.dumps(check), out="checked").summary["compliant"] is True


def afad_like(folder):
    """Write eight records as AFAD names them, and a flatfile whose ids and times differ from theirs."""
    period_s = [round(each, 4) for each in grids.search_periods((0.1, 2.0))[::8].tolist()] + [2.5]
    lines = ["record,event,date,station_code,mw," + ",".join(f"T{each}" for each in period_s)]
    (folder / "afad").mkdir()
    for number in range(1, 9):
        code, pair = f"{number:04}", quake(number, 1500)
        for axis, accel_g in zip("EN", pair, strict=True):
            head = (
                f"EVENT_ID: 13{number}\nEVENT_DATE_YYYYMMDD: 2023/02/0{number}\nEVENT_TIME_HHMMSS: 01:17:32\n"
                f"NETWORK: TK\nSTATION_CODE: {code}\nSAMPLING_INTERVAL_S: 0.01\nNDATA: {accel_g.size}\n"
                f"STREAM: HN{axis}\nUNITS: cm/s^2\nLOW_CUT_FREQUENCY_HZ: 0.05\n"
            )
            body = "".join(f"{980.665 * value:.5f}\n" for value in accel_g)
            (folder / "afad" / f"2023020{number}011732_{code}_ap_Acc_{axis}.asc").write_text(head + body)
        psa_g = ",".join(f"{each:.5f}" for each in ivme.pair_spectra(*pair, 0.01, period_s, [0.05]).rotd50[0])
        lines.append(
            f"2023020{number}011734_{code},E{number},2023-02-0{number} 01:17:00,TK-{code},7.{number},{psa_g}"
        )
    (folder / "flat.csv").write_text("\n".join(lines))
    rules = {"code": "custom", "period_range": [0.2, 1.5]}
    job = {"kind": "select", "target": TARGET, "rules": rules, "count": 3, "method": "ranked", "formats": []}
    records = {"flatfile": "flat.csv", "units": "g", "measure": "rotd50", "where": {"mw": [7.15, 8]}}
    (folder / "job.yaml").write_text(
        json.dumps(job | {"records": records, "scale_limits": [0.01, 100], "plots": False})
    )


@pytest.mark.parametrize("table_format", ["csv", "xlsx"])
def test_afads_files_are_recognised_by_station_and_time(cli, tmp_path, table_format):
    afad_like(tmp_path)
    first = cli(
        "run", tmp_path / "job.yaml", "--out", tmp_path / "a", "--format", table_format, out=tmp_path / "a"
    )
    (listed,) = first.summary["downloads"]
    final = cli(
        "finish", first.out, "--records", tmp_path / "afad", "--out", tmp_path / "b", out=tmp_path / "b"
    )
    assert {row["record"] for row in final.rows("records")} == set(listed["records"])
    assert all(float(row["mw"]) == 7 + int(row["record"][-1]) / 10 for row in final.rows("suite"))
    assert final.summary["compliant"] is True


def test_a_job_file_is_finished_from_a_servers_library(cli, tmp_path, monkeypatch):
    afad_like(tmp_path)
    monkeypatch.setenv("IVME_API_KEY", "the-finish-tests-own-key")
    with Served(tmp_path, IVME_API_KEY="the-finish-tests-own-key") as server:
        monkeypatch.setenv("IVME_SERVER", server.url)
        assert cli("library", "add", "afad", tmp_path / "afad").status == 0
        final = cli(
            "finish", tmp_path / "job.yaml", "--library", "afad", "--out", tmp_path / "b", out=tmp_path / "b"
        )
    assert (final.summary["compliant"], len(final.rows("suite"))) == (True, 3)


def test_what_is_no_selection_is_refused(cli, tmp_path):
    outcome = cli("finish", tmp_path, "--records", tmp_path, "--out", tmp_path / "b")
    assert (outcome.status, "name the job file instead" in outcome.text) == (2, True)
    assert "either --records or --library" in cli("finish", tmp_path, "--out", tmp_path / "b").text
