"""The kind `spectra`, from the job file to the tables."""

import json
import shutil

import numpy as np
import openpyxl
import pyarrow.parquet as pq
import pytest
from pytest import approx  # noqa: PT013

from tests import plain_spectra
from tests.motions import quake, sine
from tests.running import at2, write_pair


def test_every_measure_and_angle_equals_the_plain_method(cli, records):
    motions = {f"RSN{rsn}": write_pair(records, rsn) for rsn in (10, 9)}
    vertical = quake(5, 300)[0]
    (records / "RSN9_TEST_ST-UP.AT2").write_bytes(at2(vertical, 0.01, "UP", "Station 9"))
    periods, dampings = [1.0, 0.0, 0.05], [0.05, 0.0]
    result = cli.run({"periods": periods, "damping": dampings, "angles": {"step": 22.5}})

    assert [row["record"] for row in result.rows("records")] == ["RSN9", "RSN10"]
    for record, motion in motions.items():
        each = plain_spectra.rotated(*motion, 0.01, periods, dampings, range(180))
        h1, h2 = each[..., 0], each[..., 90]
        expected = {"h1": h1, "h2": h2, "geomean": np.sqrt(h1 * h2), "srss": np.hypot(h1, h2)}
        expected |= {f"rotd{p:02}": np.percentile(each, p, axis=-1) for p in (0, 50, 100)}
        for measure, psa in expected.items():
            assert result.column("spectra", "psa_g", record=record, measure=measure) == approx(
                psa.ravel(), 1e-9
            )
        angle = result.column("spectra", "rotd100_angle_deg", record=record, measure="rotd100")
        assert angle.tolist() == each.argmax(axis=-1).ravel().tolist()
        rows = result.rows("rotated", record=record)
        assert len(rows) == 8 * 2 * 3
        for row in rows:
            point = [[float(row[name])] for name in ("period_s", "damping", "angle_deg")]
            assert float(row["psa_g"]) == approx(plain_spectra.rotated(*motion, 0.01, *point).item(), 1e-9)
    up = plain_spectra.rotated(vertical, vertical, 0.01, periods, dampings, [0])
    assert result.column("spectra", "psa_g", measure="v") == approx(up.ravel(), 1e-9)


def test_each_quantity_has_its_unit_and_is_not_taken_for_another(cli, records):
    write_pair(records, 1, [sine(0.1, 1, 0.005, 60), sine(0.05, 1, 0.005, 60)], dt=0.005)
    result = cli.run({"periods": [1], "damping": [0.05, 0.2], "true_response": True, "angles": {"step": 90}})
    light, heavy = result.rows("spectra", measure="h1")
    assert float(light["psa_g"]) == approx(1.000, abs=5e-4)
    assert float(light["psv_m_s"]) == approx(1.561, abs=5e-4)
    assert float(light["sd_m"]) == approx(0.2484, abs=5e-5)
    assert float(light["sv_m_s"]) == approx(1.561, abs=5e-4)
    assert float(heavy["psa_g"]) == approx(0.250, abs=5e-4)
    assert float(heavy["sa_g"]) == approx(0.269, abs=5e-4)
    assert result.column("rotated", "sa_g", damping=0.2) == approx([0.269, 0.1346], abs=5e-4)


def test_intensity_and_husid_of_a_sine(cli, records):
    write_pair(records, 1, [sine(0.1, 1, 0.005, 20), sine(0.2, 1, 0.005, 20)], dt=0.005)
    result = cli.run({"duration_threshold_g": 0.15})
    assert result.column("intensity", "pga_g") == approx([0.1, 0.2])
    assert result.column("intensity", "arias_m_s") == approx(np.pi / 2 * 9.80665 * np.array([0.1, 0.4]), 1e-3)
    assert result.column("intensity", "bracketed_duration_s") == approx([0, 19.73], abs=0.02)
    assert result.column("husid", "time_s", component="h2", arias_fraction=0.41) == approx([8.22], abs=0.03)


def test_band_limited_resampling_is_named_in_the_result(cli, records):
    write_pair(records, 1, [sine(0.1, 10, 0.02, 30), sine(0.1, 5, 0.02, 30)], dt=0.02)
    for resampling, psa_g in (("linear", 0.875), ("band_limited", 1.0)):
        result = cli.run({"periods": [0.1], "resampling": resampling})
        assert result.column("spectra", "psa_g", measure="h1") == approx([psa_g], abs=0.005)
        assert result.summary["resampling"] == resampling


@pytest.mark.parametrize("table_format", ["csv", "parquet", "xlsx"])
def test_small_numbers_survive_every_export(cli, records, table_format):
    write_pair(records, 1, [[0, 2.66e-6, 0, -1e-6], [0, 1e-6, 0, 0]])
    result = cli.run({"periods": [0, 0.01, 0.02, 0.075]}, "--format", table_format)
    if table_format == "csv":
        periods, psa = (result.column("spectra", name).tolist() for name in ("period_s", "psa_g"))
    elif table_format == "parquet":
        periods, psa = (
            pq.read_table(result.out / "spectra.parquet").select(["period_s", "psa_g"]).to_pydict().values()
        )
    else:
        columns = {
            c[0]: c[1:]
            for c in zip(*openpyxl.load_workbook(result.out / "spectra.xlsx").active.values, strict=True)
        }
        periods, psa = columns["period_s"], columns["psa_g"]
    assert list(periods[:4]) == [0, 0.01, 0.02, 0.075]
    assert psa[0] == 2.66e-6


def test_csv_holds_every_bit_of_the_stored_table(cli, records):
    write_pair(records, 1)
    job = {"periods": {"min": 0.05, "max": 10, "count": 100}, "damping": [0.05, 0.1], "angles": {}}
    text, binary = cli.run(job), cli.run(job, "--format", "parquet", out="binary")
    for name, column in (
        pq.read_table(binary.out / "rotated.parquet").drop_columns("record").to_pydict().items()
    ):
        assert text.column("rotated", name).tolist() == column
    assert (
        (text.out / "rotated.csv").read_text().startswith("record,angle_deg,damping,period_s,psa_g\nRSN1,0,")
    )


def test_a_linear_range_has_round_periods(cli, records):
    write_pair(records, 1)
    result = cli.run({"periods": {"min": 0, "max": 0.5, "count": 51, "spacing": "linear"}})
    assert result.column("spectra", "period_s", measure="h1").tolist() == [k / 100 for k in range(51)]


def test_the_sensor_s_orientation_does_not_change_rotd(cli, records):
    north, east = quake(1, 600)
    for rsn, azimuths in enumerate([(0, 90), (5, 95), (5, 96)], 1):
        motion = [north * np.cos(a) + east * np.sin(a) for a in np.radians(azimuths)]
        write_pair(records, rsn, motion, components=[f"{a:03}" for a in azimuths])
    result = cli.run({})
    for measure in ("rotd00", "rotd50", "rotd100"):
        square, turned, _ = result.column("spectra", "psa_g", measure=measure).reshape(3, -1)
        assert turned == approx(square, rel=1e-9)
    assert [row["record"] for row in result.rows("warnings")] == ["RSN3"]
    assert "RSN3" in result.text


def test_metadata_is_joined_and_decides_which_is_h1(cli, records):
    first, second = write_pair(records, 7)
    (cli.folder / "table.csv").write_text(
        "rsn,station,mw,file_h1,file_h2,lowest_usable_freq_hz\n"
        '7,"=1+1, İğdır",6.5,RSN7_TEST_ST090.AT2,RSN7_TEST_ST000.AT2,0.5\n',
        encoding="utf-8",
    )
    job = {"records": {"path": "records", "metadata": "table.csv"}, "periods": [0, 3]}
    result = cli.run(job)
    assert result.column("spectra", "psa_g", period_s=0.0)[:2].tolist() == [
        abs(second).max(),
        abs(first).max(),
    ]
    (row,) = result.rows("records")
    assert (row["mw"], row["station"]) == ("6.5", "'=1+1, İğdır")
    assert "usable only up to 2 s" in result.rows("warnings")[0]["warning"]

    sheet = openpyxl.load_workbook(cli.run(job, "--format", "xlsx").out / "records.xlsx").active
    assert [cell.data_type for cell in sheet[2] if cell.value == "=1+1, İğdır"] == ["s"]


def test_a_folder_a_glob_a_list_and_a_zip_give_one_table(cli, records):
    write_pair(records / "a", 1)
    write_pair(records / "b [2020]", 2)
    (records / ".DS_Store").write_bytes(b"\0\1")
    shutil.make_archive(cli.folder / "all", "zip", records)
    paths = [
        "records",
        "records/**/*.AT2",
        ["records/b [2020]", "records/a", "records/a/*"],
        "all.zip",
        str(records),
    ]
    results = [cli.run({"records": {"path": path}}, out=f"out{n}") for n, path in enumerate(paths)]
    assert len(results[0].rows("spectra")) == 2 * 7 * 2
    for result in results:
        assert result.rows("spectra") == results[0].rows("spectra")
        assert result.rows("rejected") == []


def test_a_lone_horizontal_gets_its_own_spectrum_and_a_warning(cli, records):
    (records / "RSN1_TEST_ST000.AT2").write_bytes(at2(quake(1)[0]))
    result = cli.run({"angles": {"step": 10}, "plots": True})
    assert {row["measure"] for row in result.rows("spectra")} == {"h1"}
    assert result.rows("rotated") == []
    assert len(result.rows("warnings")) == 1


@pytest.mark.parametrize("count", [1, 3, 10])
def test_plots_and_provenance_come_with_the_result(cli, records, count):
    for rsn in range(1, count + 1):
        write_pair(records, rsn)
    result = cli.run({"plots": True, "periods": [0, 0.3, 2] if count == 3 else {"min": 0.05, "max": 5}})
    for name in ("spectra", "polar"):
        assert (result.out / "plots" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    provenance = result.summary["provenance"]
    assert provenance["ivme_version"] == cli("--version").text.strip()
    assert provenance["spec"]["damping"] == [0.05]
    assert provenance["inputs"][0]["sha256"] in json.dumps(provenance["spec"])


def test_a_new_result_replaces_the_old_one_and_nothing_else(cli, records):
    write_pair(records, 1)
    out = cli.run({"angles": {"step": 30}}).out
    (out / "notes.csv").write_text("mine")
    cli.run({})
    assert not (out / "rotated.csv").exists()
    assert (out / "notes.csv").read_text() == "mine"


def test_a_changed_file_is_never_answered_from_the_store(cli, records):
    motion = write_pair(records, 1)
    before = cli.run({}).column("spectra", "psa_g")
    write_pair(records, 1, 2 * motion)
    assert cli.run({}).column("spectra", "psa_g") == approx(2 * before)
