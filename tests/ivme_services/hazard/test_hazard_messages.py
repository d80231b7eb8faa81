"""Warnings keep their ids on the way from a job.ini, a shard or a derived table to the result."""

import json

import pytest

from ivme.hazard.gmpe import GroundMotionModel, Scenario
from ivme.hazard.gmpe.validity import range_warnings
from ivme_services.hazard.sources import notes
from ivme_services.jobfile.reading import read_job_file
from ivme_services.locale import said
from tests.ivme.hazard.source_helpers import Planning, write_job

POINT = {
    "point": [29, 41],
    "a": 3,
    "b": 1,
    "min_mw": 5,
    "max_mw": 7,
    "upper_depth_km": 0,
    "lower_depth_km": 20,
}
POINT |= {"strike_deg": 0, "dip_deg": 90, "rake_deg": 0, "depth_km": 10}


def test_a_sites_warning_is_turkish_after_its_table_is_stored(tmp_path):
    plan = Planning(tmp_path)
    path = plan.write("s.csv", "lon,lat,vs30,slope\n29,41,760,2\n")
    for _ in range(2):
        (warning,) = plan.sites(path).warnings
        assert warning == "s.csv: these columns are not used: slope"
        assert said(warning, "tr") == "s.csv: şu sütunlar kullanılmamıştır: slope"


def test_a_shards_warning_is_turkish_and_the_users_own_is_left_alone(tmp_path):
    plan = Planning(tmp_path)
    model = {
        "warning": "the file is empty",
        "defaults": {"slip_mm_yr": 3, "rigidity_gpa": 30},
        "sources": [POINT],
    }
    own, idle = plan.tree(plan.write("m.json", json.dumps(model))).warnings
    assert said(own, "tr") == "the file is empty"
    assert "hiçbir kaynağı" in said(idle, "tr")


def test_the_notes_of_a_job_ini_are_turkish_after_the_job_was_json(tmp_path):
    job = read_job_file(write_job(tmp_path, number_of_logic_tree_samples=10, std="true", max="true"))
    samples, outputs = Planning(tmp_path).tree(json.loads(json.dumps(job))["sources"]).warnings
    assert "örnekleme yapmaz" in said(samples, "tr")
    assert said(outputs, "tr") == "max, std: Ivme böyle bir çıktı vermez"


@pytest.mark.parametrize("note", [notes.on_every_path("'b{2}'"), notes.lacking_disaggregation("TRT Lon_Lat")])
def test_a_note_gets_its_values_back(note):
    assert notes.restored(note[:]).stored() == note.stored()
    assert said(notes.restored(f"Note: {note}" * 9), "tr") == f"Note: {note}" * 9


def test_a_firms_model_of_plain_strings_is_warned_of_in_turkish():
    model = GroundMotionModel(
        name="Firm24",
        citation="An example",
        predictors=("magnitude",),
        period_range_s=(0.05, 4.0),
        ranges={"magnitude": (4.0, 7.5)},
        equation=lambda period_s, x: period_s,
    )
    unverified, outside = range_warnings(model, Scenario(magnitude=[3.5, 7.9]))
    assert said(unverified, "tr") == "Firm24 bağımsız bir programla doğrulanmamıştır"
    assert outside == "Firm24 was made for magnitude from 4 to 7.5, and is used down to 3.5 and up to 7.9"
    assert all(part in said(outside, "tr") for part in ("büyüklük", "7,5", "3,5", "7,9"))
