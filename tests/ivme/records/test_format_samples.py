"""Real files of every format against an independent read."""

import csv
from functools import cache

import pytest

from ivme.records import ReadOptions, load_records
from tests.reference_data import reference

# Only these files' sources give their components; nothing in the files or their names does.
UNLABELLED = ("SortedEQFile", "elcentro")
UNSTATED_UNIT = ("sac/", "one_column/RSN1114", "two_column/LIMA", "two_column/Sorted")


@cache
def loaded(folder, options):
    records, rejected = load_records(folder, options=options)
    return records, [part.header for record in records for part in record.components.values()], rejected


@pytest.mark.parametrize(("name", "least"), [("formats", 47), ("afad", 54)])
def test_every_expected_row(name, least):
    pytest.importorskip("obspy")
    root = reference(f"records/{name}")
    with (root / "expected.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) >= least
    for row in rows:
        path = root / row["file"]
        options = ReadOptions()
        if row["file"].startswith(UNSTATED_UNIT):
            assert any(
                r.file == path.as_posix() and "no unit" in r.reason for r in loaded(path.parent, options)[2]
            )
            options = ReadOptions(units=row["unit_in_file"], dt_s=float(row["dt_s"]))
        _, headers, rejected = loaded(path.parent, options)
        if not row["pga_g"]:
            assert any(r.file == path.as_posix() and row["format"] in r.reason for r in rejected)
            continue
        (header,) = (
            header
            for header in headers
            if header.file.startswith(path.as_posix())
            and (header.name == row["component"] or path.name.startswith(UNLABELLED))
        )
        assert (header.npts, header.dt_s) == (int(row["npts"]), float(row["dt_s"])), row
        assert header.pga_g == pytest.approx(float(row["pga_g"]), rel=1e-5), row
        assert ["the header says" in doubt for doubt in header.warnings] == [True] * (
            "DIFFERS" in row["pga_source"]
        )


def test_afad_records():
    root = reference("records/afad")
    records, _, rejected = loaded(root, ReadOptions())
    assert (len(records), [rejection.file for rejection in rejected]) == (
        21,
        [f"{root.as_posix()}/expected.csv"],
    )
    for record in records:
        raw = "RawAcc" in record.h1.header.file or record.h1.header.file.endswith(".txt")
        assert {record.h1.header.azimuth_deg, record.h2.header.azimuth_deg} == {0, 90}
        assert (record.h1.header.corrected, record.id.endswith("_raw")) == (not raw, raw)
        assert record.metadata["station"] in record.h1.header.file
    (record,) = (record for record in records if record.id == "20230206011732_TK.3139_ap")
    assert [record.metadata[name] for name in ("mw", "vs30_mps", "repi_km")] == [7.7, 272, 96.19]


@pytest.mark.parametrize(
    "folder", ["afad_asc", "afad_txt", "afad_zip", "csmip_v2", "esm", "knet", "mseed", "smc"]
)
def test_a_networks_three_components_are_one_record(folder):
    if folder == "mseed":
        pytest.importorskip("obspy")
    (record,), _, rejected = loaded(reference(f"records/formats/{folder}"), ReadOptions())
    assert (list(record.components), record.warnings, rejected) == (["h1", "h2", "v"], (), [])
