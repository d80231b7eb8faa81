"""Bad input is named, with its cause, and one bad file never stops a batch."""

import os
import zipfile

import pytest

from tests.motions import quake
from tests.running import at2, write_pair

GOOD = "kind: spectra\nplots: false\nrecords: {path: records}\n"


def test_bad_files_are_rejected_and_the_rest_computed(cli, records):
    write_pair(records, 1)
    write_pair(records, 2)
    accel = quake(3, 50)[0]

    def other(quantity, unit):
        return at2(accel).replace(b"ACCELERATION", quantity).replace(b"OF G", b"OF " + unit)

    bad = {
        "RSN3_A000.AT2": (at2(accel[:4], npts=5), ["5", "4"]),
        "RSN4_A000.AT2": (at2([0.1, float("nan"), 0.2]), ["NaN"]),
        "RSN5_A000.AT2": (at2(accel, dt=0), ["DT"]),
        "RSN6_A-UP.AT2": (at2(accel, component="UP"), ["vertical"]),
        "RSN1_TEST_ST000.VT2": (other(b"VELOCITY", b"CM/S"), ["velocity"]),
        "RSN1_TEST_ST000.DT2": (other(b"DISPLACEMENT", b"CM"), ["displacement"]),
        "empty.AT2": (b"", ["empty"]),
        "cut.zip": (b"PK\x03\x04 and no more", ["damaged"]),
    }
    for name, (data, _) in bad.items():
        (records / name).write_bytes(data)
    (records / "link.AT2").symlink_to("gone")
    os.mkfifo(records / "pipe.AT2")
    bad |= {"link.AT2": (None, ["cannot be read"]), "pipe.AT2": (None, ["not an ordinary file"])}

    result = cli.run({})
    assert [row["record"] for row in result.rows("records")] == ["RSN1", "RSN2"]
    reasons = {row["file"]: row["reason"].lower() for row in result.rows("rejected")}
    assert set(reasons) == {f"records/{name}" for name in bad}
    for name, (_, words) in bad.items():
        assert all(word.lower() in reasons[f"records/{name}"] for word in words), reasons
    assert "10 files were rejected" in result.text


def test_the_partner_of_a_bad_file_is_not_passed_off_as_a_record(cli, records):
    write_pair(records, 1)
    write_pair(records, 2)
    cut = records / "RSN2_TEST_ST000.AT2"
    cut.write_bytes(cut.read_bytes()[:3000])
    result = cli.run({})
    assert {row["record"] for row in result.rows("spectra")} == {"RSN1"}
    assert cut.name in result.rows("rejected", file="records/RSN2_TEST_ST090.AT2")[0]["reason"]


def test_a_record_too_long_for_its_periods_is_rejected_alone(cli, records):
    write_pair(records, 1, quake(1, 20), dt=0.001)
    write_pair(records, 2, quake(2, 2000), dt=0.02)
    result = cli.run({"periods": [1e-5]})
    assert result.summary["records"] == 1
    assert "over the limit" in result.rows("rejected")[0]["reason"]


def test_a_damaged_member_of_a_zip_is_rejected_alone(cli, records):
    write_pair(records, 1)
    with zipfile.ZipFile(cli.folder / "some.zip", "w") as archive:
        for file in records.iterdir():
            archive.write(file, f"../../{file.name}")
        archive.writestr("other.AT2", b"XXXXXXXX")
    (cli.folder / "some.zip").write_bytes(
        (cli.folder / "some.zip").read_bytes().replace(b"XXXXXXXX", b"YYYYYYYY")
    )
    result = cli.run({"records": "some.zip"})
    assert result.summary["records"] == 1
    assert "damaged" in result.rows("rejected", file="some.zip/other.AT2")[0]["reason"]


def test_with_no_usable_record_the_reasons_are_printed(cli, records):
    (records / "short.AT2").write_bytes(at2([0.1] * 4, npts=5))
    result = cli.run({})
    assert result.status == 2
    assert "no usable record" in result.text
    assert "records/short.AT2" in result.text


def test_an_empty_folder(cli, records):
    result = cli.run({})
    assert result.status == 2
    assert "records: the folder is empty" in result.text


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (GOOD + "periods: [0.1, -1]", "periods[1]: a period cannot be negative"),
        (GOOD + "periods: [.nan]", "periods[0]: should be a valid number"),
        (GOOD + "periods: [true]", "periods[0]: should be a number"),
        (GOOD + "periods: []", "periods: List should have at least 1"),
        (GOOD + "periods: {min: 2, max: 1}", "periods: min (2) must be less than max (1)"),
        (GOOD + "periods: {min: 0, max: 1}", "log spacing cannot start at 0"),
        (GOOD + "periods: {min: 1, max: 2, cuont: 5}", "periods.cuont: unknown key; did you mean `count`?"),
        (GOOD + "damping: [5]", "damping[0]: damping is a fraction of critical"),
        (GOOD + "damping: 5", "for 5 % write 0.05"),
        (GOOD + "dampng: [0.05]", "dampng: unknown key; did you mean `damping`?"),
        (GOOD + "zzz: 1", "zzz: unknown key; the keys are kind, records"),
        (GOOD + "angles: {step: 0}", "angles.step: should be greater"),
        (GOOD + "angles: 10", "angles: should be a mapping"),
        (GOOD + "angles: {step: 0.01}\nperiods: {min: 1, max: 2, count: 5000}", "a larger angles.step"),
        (GOOD + "periods: [1]\nperiods: [2]", "line 5: the key `periods` is given twice"),
        (GOOD + "periods: [0,1, 0,2]", "line 4: `0,1` is ambiguous"),
        (GOOD + "periods: [0,5]", "`0,5` is ambiguous"),
        (GOOD + "periods: [0,2,0,5]", "`0,2` is ambiguous"),
        (GOOD + "periods: {min: 0,01, max: 10}", "`0,01` is ambiguous"),
        (GOOD + "periods: [1", "line 4"),
        (GOOD + "periods: !!python/object/apply:os.getcwd []", "could not determine a constructor"),
        ("kind: spectra\nrecords: {pth: records}", "records.pth: unknown key; did you mean `path`?"),
        ("kind: spectra\nrecords: {path: nowhere}", "nowhere: there is no such file or folder"),
        ("kind: spectra\nrecords: {path: records, metadata: no.csv}", "records.metadata: cannot read"),
        ("kind: spectra\nrecords: {path: records, metadata: job.yaml}", "records.metadata: "),
        ('kind: spectra\nrecords: "C:\\data"', "write a Windows path with /"),
        ("kind: spectra", "records: missing"),
        ("kind: spektra", "did you mean `spectra`?"),
        ("knid: spectra", "is `knid` misspelt?"),
        ("", "a job is a mapping"),
        (GOOD.replace("spectra", "damping") + "angles: {step: 7}", "must divide 180°"),
        (GOOD.replace("spectra", "damping") + "groups: statoin", "did you mean `station`?"),
        (GOOD.replace("spectra", "damping") + "groups: {by: station, edges: [1]}", "holds text"),
        (GOOD.replace("spectra", "damping") + "groups: {edges: [50, 30]}", "edges must rise"),
        (
            GOOD.replace("spectra", "damping") + "models: {hatzigeorgiou: {c1: 1}}",
            "hatzigeorgiou.c2: missing",
        ),
    ],
)
def test_a_bad_job_file(cli, records, job, message):
    write_pair(records, 1)
    result = cli.run(job)
    assert result.status == 2
    assert message in result.text
    assert "job.yaml" in result.text
    assert not result.out.exists()


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("cp1254"),
        lambda text: text.replace("  ", "\t").encode(),
        lambda text: text.replace("0.5", "0,5").encode(),
        lambda text: text.replace("0.5", "5e-1").encode(),
    ],
)
def test_a_job_file_as_people_save_it(cli, saved):
    write_pair(cli.folder / "kayıtlar", 1)
    text = "kind: spectra # İzmir\nplots: false\nrecords:\n  path: kayıtlar\nperiods:\n  - 0.5\n  - 010\n"
    assert cli.run(saved(text)).column("spectra", "period_s", measure="h1").tolist() == [0.5, 10]


def test_a_missing_job_file_and_an_unusable_output_folder(cli, records):
    missing = cli("run", cli.folder / "none.yaml", "--out", cli.folder / "out")
    assert (missing.status, "none.yaml: cannot read" in missing.text) == (2, True)
    (cli.folder / "file").touch()
    blocked = cli.run({}, out="file/out")
    assert (blocked.status, "--out: cannot write" in blocked.text) == (2, True)


def test_an_unusable_store_is_no_fault_of_the_input(cli, records, ivme_home):
    write_pair(records, 1)
    ivme_home.touch()
    result = cli.run({})
    assert result.status == 1
    assert f"cannot write to the store in {ivme_home}" in result.text
