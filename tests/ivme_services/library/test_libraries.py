"""`ivme library`, and jobs on libraries, without a server."""

import json
import shutil
import subprocess

import pytest

from ivme_jobs.jobs import JobBook
from ivme_jobs.libraries import Libraries
from ivme_jobs.steps import advance
from ivme_jobs.store import FolderStore
from ivme_services.registry import REGISTRY
from ivme_services.sections.records.catalogue import Catalogue
from ivme_services.sections.records.record_set import tabulated_spectra
from tests.motions import quake, sine
from tests.reference_data import reference
from tests.running import IVME, at2, write_pair

TABLE = """rsn;Deprem;mw;Vs30;Mechanism;Zemin
1;Düzce;7,1;300;Strike-Slip;ZD
2;DÜZCE;7,1;-999;SS;ZC
3;Van;7,2;800;Reverse;ZB
4;İzmit;6,0;450;Normal;
"""
FLATFILE = """rsn,event,station,mw,pga_g,RotD50 T=0.2s (g),RotD50 T=1.0s (g)
1,A,S1,7.0,0.2,0.5,0.25
9,B,S9,6.1,0.1,0.3,-999
"""


@pytest.fixture
def firm(cli, records):
    for rsn in (1, 2, 3, 4):
        write_pair(records, rsn, quake(rsn, 400, pga=rsn / 10))
    (cli.folder / "table.csv").write_text(TABLE, encoding="cp1254")
    added = cli("library", "add", "firm", records, "--metadata", cli.folder / "table.csv")
    assert "4 added, 0 updated, 0 duplicates, 0 rejected" in added.text


def shown(cli, *conditions, name="firm"):
    result = cli("library", "show", name, "--json", *(f"--where={each}" for each in conditions))
    assert result.status == 0, result.text
    return {row["record"]: row for row in json.JSONDecoder().raw_decode(result.text)[0]}


def test_a_job_on_a_library_equals_one_on_its_files_even_after_they_are_gone(cli, records, firm):
    source = {"path": "records", "metadata": "table.csv"}
    expected = cli.run({"records": source}).rows("spectra")
    shutil.rmtree(records)
    assert cli("gc", "--older-than", 0, "--delete-jobs-older-than", 0).status == 0
    result = cli.run({"records": {"library": "firm"}})
    assert result.rows("spectra") == expected
    assert result.summary["provenance"]["spec"]["records"]["version"] == 1


@pytest.mark.parametrize(
    ("where", "rsns"),
    [
        ({"mw": [6.5, 7.1]}, [1, 2]),
        ({"Magnitude": [None, 7]}, [4]),
        ({"event": "duzce"}, [1, 2]),
        ({"event": ["VAN", "IZMIT"]}, [3, 4]),
        ({"event": {"contains": "zmi"}}, [4]),
        ({"mechanism": "doğrultu atımlı", "vs30": [0, 400]}, [1]),
        ({"vs30_mps": {"max": 400, "keep_missing": True}}, [1, 2]),
        ({"Zemin": {"none_of": "ZB"}}, [1, 2]),
        ({"rsn": {"any_of": [1, 4]}}, [1, 4]),
        ({"record": "RSN3"}, [3]),
        ({"pga_g": [0.25, 0.35]}, [3]),
    ],
)
def test_filters_are_the_same_on_a_library_and_on_files(cli, firm, where, rsns):
    for source in ({"library": "firm"}, {"path": "records", "metadata": "table.csv"}):
        result = cli.run({"records": source | {"where": where}})
        assert [row["record"] for row in result.rows("records")] == [f"RSN{rsn}" for rsn in rsns]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"where": {"mww": [6, 7]}}, "did you mean `mw`"),
        ({"where": {"mw": [8, 9], "event": "Van"}}, "each alone leaves: mw 0, event 1"),
        ({"where": {"mw": [7, 6]}}, "runs backwards"),
        ({"where": {"mw": "big"}}, "holds numbers"),
        ({"where": {"event": [1, 2]}}, "holds text"),
        ({"where": {"rsn": [1, 4]}}, "a range or two records"),
        ({"where": {"mechanism": ["normal", "revers"]}}, "`revers` is no mechanism"),
        ({"where": {"mw": {"mni": 6}}}, "did you mean `min`"),
        ({"library": "frim"}, "there are: firm"),
        ({"version": 7}, "no version 7"),
        ({"path": "records"}, "not path and library"),
        ({"units": "g"}, "`units` has no use with `library`"),
    ],
)
def test_a_bad_source_is_explained(cli, firm, source, message):
    result = cli.run({"records": {"library": "firm"} | source})
    assert (result.status, message in result.text) == (2, True), result.text


def test_records_that_lack_a_filtered_value_are_counted(cli, firm):
    result = cli.run({"records": {"library": "firm", "where": {"vs30_mps": [0, 400], "mw": [7, 8]}}})
    assert "1 records that meet the other conditions have no `vs30_mps`" in result.text


def test_show_list_and_remove(cli, firm):
    assert list(shown(cli, "mw=6,5..7,15")) == list(shown(cli, "event~düz")) == ["RSN1", "RSN2"]
    assert list(shown(cli, "mw>=7", "event!=Van", "pga_g<=0.15")) == ["RSN1"]
    assert "no condition" in cli("library", "show", "firm", "--where", "mw>7").text
    assert "ZB" in cli("library", "show", "firm", "--column", "zemin").text
    assert "no record `RSN5`" in cli("library", "remove", "firm", "RSN1", "RSN5").text
    assert "2 records left" in cli("library", "remove", "firm", "RSN1", "RSN2").text
    (library,) = json.loads(cli("library", "list", "--json").text)
    assert (library["name"], library["records"], library["version"]) == ("firm", 2, 2)
    assert cli.run({"records": {"library": "firm", "version": 1}}).summary["records"] == 4
    assert cli("library", "remove", "firm").status == 0
    assert json.loads(cli("library", "list", "--json").text) == []
    assert cli("library", "show", "firm").status == 2


def test_intensity_measures_are_those_of_the_stronger_horizontal(cli, records):
    wave = sine(0.1, 1, 0.005, 10)
    write_pair(records, 1, (wave, 2 * wave), dt=0.005)
    cli("library", "add", "firm", records)
    record = shown(cli)["RSN1"]
    assert (record["pga_g"], record["length_s"]) == pytest.approx((0.2, 10))
    assert record["cav_m_s"] == pytest.approx(0.2 * 9.80665 * 10 * 2 / 3.14159265, rel=1e-3)


def test_duplicates_are_known_by_content_and_namesakes_are_kept_apart(cli, firm):
    more = cli.folder / "more"
    write_pair(more, 77, quake(1, 400, pga=0.1))
    write_pair(more, 2, quake(99, 400))
    (more / "broken.AT2").write_bytes(at2([0.1] * 4, npts=5))
    added = cli("library", "add", "firm", more, "--out", cli.folder / "out", out=cli.folder / "out")
    assert "1 added, 0 updated, 1 duplicates, 1 rejected. The library firm has 5 records" in added.text
    assert "Rejected: more/broken.AT2" in added.text
    assert [list(row.values()) for row in added.rows("imported")] == [
        ["RSN2@2", "added", "the library has another record called RSN2"],
        ["RSN1", "duplicate", "it came as RSN77"],
    ]
    assert (
        "such as RSN2, belong to more than one" in cli.run({"records": {"library": "firm"}}, out="job").text
    )
    assert "0 added, 0 updated, 2 duplicates" in cli("library", "add", "firm", more).text
    assert json.loads(cli("library", "list", "--json").text)[0]["version"] == 2


def test_a_later_import_completes_a_record_and_only_a_table_changes_its_facts(cli, records):
    h1, _ = write_pair(records, 1)
    cli("library", "add", "firm", records / "RSN1_TEST_ST000.AT2")
    assert shown(cli)["RSN1"]["components"] == "h1"
    (records / "RSN1_TEST_ST-UP.AT2").write_bytes(at2(h1 / 2, component="UP", station="Station 1"))
    assert "1 updated" in cli("library", "add", "firm", records).text
    assert shown(cli)["RSN1"]["components"] == "h1 h2 v"
    (cli.folder / "t.csv").write_text("rsn,event,mw,file_h1\n1,Kocaeli,7.5,RSN1_TEST_ST090.AT2\n")
    assert "1 updated" in cli("library", "add", "firm", records, "--metadata", cli.folder / "t.csv").text
    assert "1 duplicates" in cli("library", "add", "firm", records).text
    (row,) = cli.run({"records": {"library": "firm"}}).rows("records")
    assert (row["event"], row["mw"], row["azimuth_h1_deg"]) == ("Kocaeli", "7.5", "90")


@pytest.mark.parametrize("flatfile_first", [True, False])
def test_a_flatfile_and_waveforms_join_in_either_order(cli, records, flatfile_first):
    write_pair(records, 1, quake(1, 400, pga=0.3))
    (cli.folder / "flat.csv").write_text(FLATFILE)
    imports = [[records], ["--flatfile", cli.folder / "flat.csv"]]
    for arguments in (imports[::-1] if flatfile_first else imports) * 2:
        added = cli("library", "add", "firm", *arguments)
        assert added.status == 0, added.text
    assert "0 added, 0 updated" in added.text
    both = shown(cli)
    assert {name: row["components"] for name, row in both.items()} == {"RSN1": "h1 h2", "RSN9": "none"}
    assert [both["RSN1"][key] for key in ("mw", "pga_g", "listed_pga_g")] == pytest.approx([7, 0.3, 0.2])
    (rejected,) = cli.run({"records": {"library": "firm"}}).rows("rejected")
    assert (rejected["file"], "not its waveforms" in rejected["reason"]) == ("RSN9", True)
    assert "needs waveforms" in cli.run({"records": {"flatfile": "flat.csv"}}).text


def test_a_library_keeps_spectra_without_waveforms(cli, ivme_home):
    (cli.folder / "flat.csv").write_text(FLATFILE)
    cli("library", "add", "Şirket 1", "--flatfile", cli.folder / "flat.csv")
    cli("gc", "--older-than", 0, "--delete-jobs-older-than", 0)
    store = JobBook(FolderStore(ivme_home), "local").store
    entries = Catalogue.load(store, Libraries(store).open("Şirket 1")).entries()
    spectra = {
        name: [(s.measure, s.damping, s.period_s.tolist(), s.psa_g.tolist()) for s in each]
        for name, each in tabulated_spectra(store, entries).items()
    }
    assert spectra == {
        "RSN1": [("rotd50", 0.05, [0.2, 1], [0.5, 0.25])],
        "RSN9": [("rotd50", 0.05, [0.2], [0.3])],
    }


def test_imports_at_once_lose_nothing(cli):
    for rsn in range(1, 4):
        write_pair(cli.folder / f"batch{rsn}", rsn)
    commands = [[*IVME, "library", "add", "firm", f"batch{rsn}"] for rsn in range(1, 4)]
    processes = [subprocess.Popen(command, cwd=cli.folder) for command in commands]
    assert [process.wait(120) for process in processes] == [0] * 3
    assert list(shown(cli)) == ["RSN1", "RSN2", "RSN3"]


def test_an_import_that_loses_the_race_builds_on_the_winner(cli, records, monkeypatch):
    write_pair(records, 1)
    write_pair(cli.folder / "rival", 2)
    commit = Libraries.commit

    def rival_first(self, version):
        monkeypatch.setattr(Libraries, "commit", commit)
        subprocess.run([*IVME, "library", "add", "firm", "rival"], cwd=cli.folder, check=True)
        return commit(self, version)

    monkeypatch.setattr(Libraries, "commit", rival_first)
    assert "1 added" in cli("library", "add", "firm", records).text
    assert list(shown(cli)) == ["RSN1", "RSN2"]


def test_an_import_combined_twice_changes_the_library_once(cli, firm, ivme_home):
    book = JobBook(FolderStore(ivme_home), "local")
    (job_id,) = book.ids()
    cli("library", "remove", "firm", "RSN4")
    book.store.delete(f"results/{book.result(job_id).id}/manifest.json")
    assert advance(REGISTRY, book.store, REGISTRY.parse(book.spec(job_id))).summary["added"] == 4
    assert list(shown(cli)) == ["RSN1", "RSN2", "RSN3"]


def test_a_real_mix_of_formats_and_a_real_flatfile(cli):
    added = cli("library", "add", "afad", reference("records/afad"))
    assert added.status == 0, added.text
    assert len({row["station_code"] for row in shown(cli, name="afad").values()}) >= 20
    flatfile = reference("records/flatfiles/nga_west2_rotd50_30periods.csv.gz")
    assert "4,491 added" in cli("library", "add", "nga", "--flatfile", flatfile).text


def test_a_second_table_leaves_what_the_first_corrected(cli, records):
    for rsn in (1, 2):
        write_pair(records, rsn)

    def add(table):
        (cli.folder / "t.csv").write_text(table)
        return cli("library", "add", "firm", records, "--metadata", cli.folder / "t.csv").text

    add("rsn,event,file_h1\n1,Kocaeli,RSN1_TEST_ST090.AT2\n2,Van,RSN2_TEST_ST090.AT2\n")
    assert "1 updated, 1 duplicates" in add("rsn,mw\n1,7.5\n")
    rows = cli.run({"records": {"library": "firm"}}).rows("records")
    assert [(row["event"], row["azimuth_h1_deg"]) for row in rows] == [("Kocaeli", "90"), ("Van", "90")]
    assert "RSN1 (event was Kocaeli)" in add("rsn,event\n1,Testquake\n")
    assert shown(cli)["RSN1"]["event"] == "Testquake"


def test_a_flatfile_describes_every_version_of_a_record(cli, records):
    write_pair(records / "old", 1, quake(1, 400))
    write_pair(records / "new", 1, quake(2, 400))
    (cli.folder / "flat.csv").write_text(FLATFILE)
    cli("library", "add", "firm", records)
    cli("library", "add", "firm", "--flatfile", cli.folder / "flat.csv")
    assert {name: row["mw"] for name, row in shown(cli).items()} == {
        "RSN1@new": 7,
        "RSN1@old": 7,
        "RSN9": 6.1,
    }


def test_the_spectra_imported_last_are_used_even_if_they_came_before(cli, ivme_home):
    for table in (FLATFILE, FLATFILE.replace("0.25", "0.35"), FLATFILE):
        (cli.folder / "flat.csv").write_text(table)
        cli("library", "add", "firm", "--flatfile", cli.folder / "flat.csv")
    store = JobBook(FolderStore(ivme_home), "local").store
    entries = Catalogue.load(store, Libraries(store).open("firm")).entries()
    assert tabulated_spectra(store, entries)["RSN1"][0].psa_g.tolist() == [0.5, 0.25]


def test_codes_and_ids_are_matched_as_typed_and_a_misspelt_one_is_reported(cli):
    rows = ("RSN6@2,0905", "RSN62,3513", "other,TK-1")
    (cli.folder / "flat.csv").write_text("record,station,mw\n" + "".join(f"{row},7\n" for row in rows))
    cli("library", "add", "firm", "--flatfile", cli.folder / "flat.csv")
    assert set(shown(cli, "station!=0905")) == {"RSN62", "other"}
    assert list(shown(cli, "station=0905")) == list(shown(cli, "station~090")) == ["RSN6@2"]
    assert list(shown(cli, "record=rsn62")) == ["RSN62"]
    assert "no record has `3531`" in cli("library", "show", "firm", "--where", "station!=3531").text
    assert "a letter or a digit" in cli("library", "show", "firm", "--where", "record~@").text


def test_peers_download_brings_its_own_metadata(cli, records):
    write_pair(records, 1616)
    write_pair(records, 1)
    shutil.copy(reference("records/flatfiles/peer_search_scaled/_SearchResults.csv"), records)
    download = shutil.make_archive(cli.folder / "download", "zip", records)
    assert "2 added, 0 updated, 0 duplicates, 0 rejected" in cli("library", "add", "firm", download).text
    (inspected, _) = reversed(json.loads(cli("inspect", download, "--json").text))
    for facts in (shown(cli)["RSN1616"], inspected["metadata"]):
        assert [facts[name] for name in ("mw", "vs30_mps", "lowest_usable_freq_hz")] == [7.14, 517, 0.075]
    assert "mw" not in shown(cli)["RSN1"]
    for file in records.glob("RSN1616*"):
        file.unlink()
    assert "lists none of these records" in cli.run({}).rows("rejected")[0]["reason"]
