"""Flags, assumed directions and factors, in jobs and libraries."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from ivme.records import load_records
from ivme.records.quality.flags import COLUMNS
from ivme.records.writers import write_record
from ivme_jobs.jobs import JobBook
from ivme_jobs.libraries import Libraries
from ivme_jobs.objects import get_table, put_table
from ivme_jobs.store import FolderStore
from ivme_services.sections.records.catalogue import OWN_COLUMNS, Catalogue, next_version
from tests.motions import quake
from tests.running import write_pair


def rows(cli, records, *columns):
    result = cli.run({"records": records, "periods": [1], "plots": False})
    assert result.status == 0, result.text
    return {row["record"]: tuple(row[name] for name in columns) for row in result.rows("records")}


def add(cli, *arguments):
    result = cli("library", "add", "firm", *arguments)
    assert result.status == 0, result.text
    return " ".join(result.text.split())


def shown(cli):
    result = cli("library", "show", "firm", "--json")
    return {row["record"]: row for row in json.JSONDecoder().raw_decode(result.text)[0]}


@pytest.fixture
def mixed(records):
    write_pair(records, 1, quake(1, 600))
    write_pair(records, 2, quake(2)[:, :400])


def test_where_uses_the_flags_on_files_and_libraries(cli, records, mixed):
    add(cli, records)
    for source in ({"path": "records"}, {"library": "firm"}):
        assert rows(cli, source, "flagged", "flag_stops_early", "flag_clipped") == {
            "RSN1": ("no", "no", "no"),
            "RSN2": ("yes", "yes", "no"),
        }
        assert list(rows(cli, source | {"where": {"flagged": False}})) == ["RSN1"]
        assert list(rows(cli, source | {"where": dict.fromkeys(COLUMNS[2:], "no")})) == ["RSN1", "RSN2"]


def test_a_library_of_the_first_release_is_screened_when_it_is_used(cli, records, mixed, ivme_home):
    add(cli, records)
    store = JobBook(FolderStore(ivme_home), "local").store
    base, entries = Libraries(store).open("firm"), []
    for entry in Catalogue.load(store, base).entries():
        headers = {
            r: replace(h, flags=None, shape=(), warnings=()) for r, h in entry.record.components.items()
        }
        if entry.record.id == "RSN1":
            headers["h2"] = replace(headers["h2"], file="RSN1_U-D.txt", name="RSN1_U-D", azimuth_deg=None)
        entries.append(replace(entry, record=replace(entry.record.with_components(headers), warnings=())))
    old = next_version(store, base, entries, "as 0.1.0 stored it")
    put_table(store, old.catalogue, get_table(store, old.catalogue, without=OWN_COLUMNS))
    Libraries(store).commit(old)

    assert "stored before Ivme screened" in " ".join(cli("library", "show", "firm").text.split())
    found = rows(cli, {"library": "firm"}, "flagged", "direction_assumed")
    assert found == {"RSN1": ("no", "yes"), "RSN2": ("yes", "no")}
    assert list(rows(cli, {"library": "firm", "where": {"flagged": "no", "total_factor": 1}})) == ["RSN1"]
    assert (
        cli.run(json.dumps({"kind": "import", "library": "firm", "records": {"library": "firm"}})).status == 0
    )
    assert [row["flagged"] for row in shown(cli).values()] == ["no", "yes"]


def test_a_table_gathers_components_that_were_imported_in_doubt(cli, records):
    for name, size in (("east", 600), ("other", 560), ("third", 520)):
        np.savetxt(records / f"{name[::-1]}.txt", quake(size, size)[0])
    options = ("--units", "g", "--dt", 0.01)
    add(cli, records, *options)
    assert [row["direction_assumed"] for row in shown(cli).values()] == ["yes"] * 3
    (cli.folder / "table.csv").write_text("file_h1,file_h2,file_v\ntsae.txt,rehto.txt,driht.txt\n")
    add(cli, records, *options, "--metadata", cli.folder / "table.csv")
    assert [(row["components"], row["direction_assumed"]) for row in shown(cli).values()] == [
        ("h1 h2 v", "no")
    ]


def test_a_scaled_copy_stays_apart_from_its_original(cli, records):

    write_pair(records, 1, quake(1, 600))
    (copies := cli.folder / "copies").mkdir()
    for name, data in write_record(load_records(records)[0][0], "at2", scale_factor=2.5).items():
        (copies / name).write_bytes(data)
    add(cli, records)
    assert "at another scale too" in add(cli, copies)
    assert {name: row["total_factor"] for name, row in shown(cli).items()} == {"RSN1": 1, "RSN1@2": 2.5}
    assert list(rows(cli, {"library": "firm", "where": {"total_factor": 1}})) == ["RSN1"]

    exported = {"kind": "export", "records": {"library": "firm", "where": {"record": "RSN1@2"}}}
    assert cli.run(json.dumps(exported)).status == 0
    (written,), _ = load_records(sorted(cli.folder.glob("**/records/**/RSN1_2*.AT2")))
    assert written.h1.header.factors == (2.5,)
    assert written.h1.header.origin == load_records(records)[0][0].h1.header.origin
    assert json.loads(cli("inspect", copies, "--json").text)[0]["total_factor"] == 2.5


def test_a_job_finds_the_table_in_a_zip(cli, records):
    write_pair(records, 1, quake(1, 600))
    with zipfile.ZipFile(cli.folder / "all.zip", "w") as archive:
        for path in records.iterdir():
            archive.write(path, path.name)
        archive.writestr("metadata.csv", "rsn,zemin\n1,ZC\n")
    for source in ({"path": "all.zip"}, {"path": "records", "metadata": "all.zip"}):
        assert rows(cli, source, "zemin") == {"RSN1": ("ZC",)}
    summary = cli.run({"records": {"path": "all.zip"}, "plots": False}).summary
    assert summary["rejected"] == 0
    assert any("is used as their metadata" in warning for warning in summary["warnings"])
