"""Processing in jobs and libraries, and the kind `export`."""

import json

import numpy as np
import pytest

from ivme.records import ReadOptions, load_records
from ivme.records.writers import FORMATS
from tests.motions import quake, sine
from tests.reference_data import reference
from tests.running import write_pair


def write_columns(path, *columns, dt=0.01):
    rows = zip(np.arange(len(columns[0])) * dt, *columns, strict=True)
    path.write_text(
        "time (s),NS (g),EW (g)\n" + "".join(",".join(f"{x:.12g}" for x in row) + "\n" for row in rows)
    )


def test_processing_removes_an_offset_and_is_kept_in_the_history(cli, records):
    wave = sine(0.1, 2.5, 0.01, 40) * np.hanning(4001)
    write_columns(records / "site.csv", wave + 0.05, wave / 2 - 0.02)
    job = {"periods": [0, 20]}
    assert cli.run(job).column("spectra", "psa_g", measure="h1")[0] == pytest.approx(0.15, rel=1e-3)
    result = cli.run(job | {"records": {"path": "records", "processing": {"highpass_hz": 0.1}}})
    assert result.column("spectra", "psa_g", measure="h1")[0] == pytest.approx(0.1, rel=1e-3)
    assert "highpass Butterworth filter at 0.1 Hz" in result.rows("records")[0]["processing"]
    assert "beyond the usable range of 1 of 1 records" in result.text

    cli("library", "add", "firm", records, "--highpass", "0,1")
    stored = cli.run(job | {"records": {"library": "firm"}}, out="stored")
    assert stored.rows("spectra") == result.rows("spectra")
    assert stored.rows("records")[0]["processing"] == result.rows("records")[0]["processing"]


def test_a_corrected_record_is_left_alone_unless_asked(cli, records):
    write_pair(records, 1, quake(1, 3000))
    plain = cli.run({}, out="plain").rows("spectra")
    spared = cli.run({"records": {"path": "records", "processing": {"highpass_hz": 2}}})
    assert (spared.rows("spectra"), "left 1 of 1 records as they were" in spared.text) == (plain, True)
    forced = cli.run({"records": {"path": "records", "processing": {"highpass_hz": 2, "apply_to": "all"}}})
    assert forced.rows("spectra") != plain


def test_a_record_that_cannot_be_processed_is_rejected_and_the_rest_go_on(cli, records):
    write_columns(records / "fine.csv", *quake(1, 2000), dt=0.005)
    write_columns(records / "coarse.csv", *quake(2, 2000), dt=0.02)
    result = cli.run({"records": {"path": "records", "processing": {"highpass_hz": 0.2, "lowpass_hz": 40}}})
    assert [row["record"] for row in result.rows("records")] == ["fine"]
    assert "must be below 25 Hz" in result.rows("rejected")[0]["reason"]
    bad = cli.run({"records": {"path": "records", "processing": {"highpass_hz": 0}}})
    assert (bad.status, "records.processing: highpass_hz" in bad.text) == (2, True)


def test_a_job_warns_of_an_uncorrected_record_until_it_is_processed(cli):
    source = {"path": str(reference("records/afad/2017_bodrum"))}
    raw = cli.run({"records": source})
    assert "3 of 3 records are uncorrected" in raw.text
    assert sum("uncorrected" in row["warning"] for row in raw.rows("warnings")) == 3
    processed = cli.run({"records": source | {"processing": {"highpass_hz": 0.1}}})
    assert "uncorrected" not in json.dumps(processed.summary["warnings"] + processed.rows("warnings"))


def test_export_writes_every_format_and_it_reads_back(cli, records):
    motion = write_pair(records, 7)
    result = cli.run(
        json.dumps({"kind": "export", "records": "records", "formats": FORMATS, "units": "cm/s2"})
    )
    assert {row["file"].split("/")[1] for row in result.rows("files")} == set(FORMATS)
    assert "the AT2 files are in g" in result.text
    for name, options in (("at2", ReadOptions()), ("two_column", ReadOptions(units="cm/s2"))):
        ((record,), rejected) = load_records(result.out / "records" / name, options=options)
        assert (record.id, rejected) == ("RSN7", [])
        assert np.array([record.h1.accel_g, record.h2.accel_g]) == pytest.approx(motion, rel=1e-7)


def test_ids_that_no_file_name_can_hold_stay_apart(cli, records):
    write_columns(records / "a.csv", *quake(1, 300))
    write_columns(records / "b.csv", *quake(2, 300))
    (cli.folder / "t.csv").write_text("file,record\na.csv,x:y\nb.csv,x?y\n")
    result = cli.run(json.dumps({"kind": "export", "records": {"path": "records", "metadata": "t.csv"}}))
    assert len({path.read_bytes() for path in result.out.rglob("*.AT2")}) == 4


@pytest.mark.parametrize(
    ("keys", "message"), [({"formats": ["sap"]}, "the formats are"), ({"units": "kg"}, "units")]
)
def test_bad_export_keys_are_named(cli, keys, message):
    result = cli.run(json.dumps({"kind": "export", "records": "records"} | keys))
    assert (result.status, message in result.text) == (2, True)


def test_an_exported_at2_keeps_its_filter_and_so_its_usable_range(cli, records):
    write_pair(records, 1)
    steps = {"highpass_hz": 0.5, "lowpass_hz": 20, "apply_to": "all"}
    cli.run(json.dumps({"kind": "export", "records": {"path": "records", "processing": steps}}), out="files")
    result = cli.run({"records": {"path": "files/records/at2"}, "periods": [3]})
    assert "beyond the usable range of 1 of 1" in result.text

    table = cli.folder / "original.csv"
    table.write_text("rsn,lowest_usable_freq_hz\n1,0.1\n")
    cli("library", "add", "firm", cli.folder / "files/records/at2")
    assert cli("library", "add", "firm", "--flatfile", table).status == 0
    for source in ({"path": "files/records/at2", "metadata": table.name}, {"library": "firm"}):
        assert "beyond the usable range of 1 of 1" in cli.run({"records": source, "periods": [3]}).text
