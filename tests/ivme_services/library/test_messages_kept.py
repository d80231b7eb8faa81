"""What reading says keeps its id through shards, catalogues and replies, and stays text to its users."""

import json

import ivme
from ivme.records.model import Rejection
from ivme.records.origins import recalled
from ivme_jobs.jobs import JobBook
from ivme_jobs.store import FolderStore
from ivme_services.library.browsing import RecordPage, Shelf
from ivme_services.library.viewing import RecordView
from ivme_services.locale import pieces, said
from tests.running import write_pair


def _english_left(message):
    return [text for sort, text in pieces(message, "tr") if sort == "english"]


def test_warnings_and_steps_come_back_from_a_library_in_turkish(cli, records, ivme_home):
    write_pair(records, 1, components=("000", "080"))
    source = {"path": "records", "processing": {"highpass_hz": 0.25, "apply_to": "all"}}
    assert cli.run(json.dumps({"kind": "import", "library": "firm", "records": source})).status == 0
    shelf = Shelf(JobBook(FolderStore(ivme_home), "local").store)

    sent = json.loads(shelf.record("firm", "RSN1", 100).model_dump_json())
    assert all(type(each) is str for each in sent["warnings"] + sent["components"][0]["processing"])
    view = RecordView(**sent)
    assert "azimutları (0° ve 80°)" in said(view.warnings[0], "tr")
    assert any("0,25 Hz" in said(step, "tr") for step in view.components[0].processing)
    assert not any(map(_english_left, view.warnings + view.components[0].processing))

    page = RecordPage(**shelf.records("firm", {"station": "Bolu"}).model_dump(mode="json"))
    assert page.warnings == ["where.station: no record has `Bolu`"]
    assert "hiçbir kayıtta yoktur" in said(page.warnings[0], "tr")


def test_a_scaling_step_read_from_an_export_is_a_message_again():
    assert said(recalled("scaled by 2.5"), "tr") == "2,5 ile ölçeklendirildi"
    assert recalled("scaled by 2.50") == "scaled by 2.50"


def test_the_python_interface_takes_and_compares_plain_text(records):
    write_pair(records, 1)
    read = ivme.read(records)
    mine = type(read)([read[0].scaled(2)], [Rejection("a.txt", "not mine")], ["my own note"])
    assert mine.warnings == ("my own note",)
    assert mine[0].h1.header.history == ("scaled by 2.0",)
    assert "a.txt is left out: not mine" in repr(mine)
    assert mine.table()["processing"].to_pylist() == ["h1: scaled by 2.0 | h2: scaled by 2.0"]
