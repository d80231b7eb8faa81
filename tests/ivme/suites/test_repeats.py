from dataclasses import replace

import numpy as np
import pytest

from ivme.records.model import Header, Record
from ivme.records.origins import FIRST_ID, scaled
from ivme.records.reading.loading import load_records
from ivme.suites.motions import Motion, Motions
from ivme.suites.repeats import originals, recording_doubts, recordings
from ivme.suites.rules.counts import LeastCount
from tests.reference_data import reference


def record(name, *digests, pga_g=0.1):
    parts = [Header(file="", name="", npts=2, dt_s=0.01, pga_g=pga_g, digest=each) for each in digests]
    return Record(id=name, **dict(zip(("h1", "h2"), parts, strict=False)))


def test_versions_of_a_recording_share_an_original():
    same = ["20230206011732_TK.3139_raw", "20230206011734_TK.3139_ap_refiltered", "20230206011732_TK.3139@b"]
    others = ["20230206102447_TK.3139_ap", "20230206011732_TK.3138_ap", "RSN61", "motion@a", "motion@b"]
    names = [*same, *others, "RSN6@old", "RSN6@new"]
    assert originals([record(name) for name in names]) == [*[same[0]] * 3, *others, "RSN6@old", "RSN6@old"]


def test_shared_samples_join_records_unless_they_are_silent():
    records = [record("A", "x"), record("B", "y"), record("C", "y", "x")]
    silent = [record(name, "zeros", pga_g=0) for name in "DE"]
    assert originals(records + silent) == list("AAADE")


def at_station(name, peaks_g=(0.2, 0.3), **facts):
    h1, h2 = (record(name, f"{name} {peak_g}", pga_g=peak_g).h1 for peak_g in peaks_g)
    return Record(id=name, h1=h1, h2=h2, metadata={"event": "Tepe"} | facts)


def test_what_travels_with_a_record_makes_it_a_sure_repeat():
    first = record("RSN7", "x" * 64)
    copy = Record(id="copy", h1=replace(scaled(first.h1, 2), digest="y"))
    records = [first, copy, at_station("A", rsn=7), at_station("B", **{FIRST_ID: "RSN7@2"})]
    assert (originals(records), recording_doubts(records)) == (["RSN7"] * 4, [""] * 4)


HERE = {"station_lat_deg": 40.746, "station_lon_deg": 31.607}
NEAR = {"station_lat_deg": 40.7457, "station_lon_deg": 31.6073}
FAR = {"station_lat_deg": 40.9, "station_lon_deg": 31.607}


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ({"station": "Bolu"}, {"station": "BOLU", "event": "Tepe Depremi"}, True),
        ({"station_code": "TK-0905"}, {"station_code": "905", "network": "TK"}, True),
        ({"station": "Bolu", **HERE}, {"station": "1401", **NEAR}, True),
        ({"rsn": 1, "station": "Bolu"}, {"station": "1401", "peaks_g": (0.303, 0.199)}, True),
        ({"rsn": 1, "station": "Bolu"}, {"station": "1401", "peaks_g": (0.33, 0.2)}, False),
        ({"rsn": 1, **HERE}, FAR, False),
        ({"rsn": 1, "station": "Bolu"}, {"rsn": 2, "station": "Bolu"}, False),
        ({"station": "Bolu"}, {"station": "Bolu", "event": "Ova"}, False),
        ({"station": "Bolu"}, {"station": "Bolu", "peaks_g": (0.1, 0.12)}, False),
        ({"station_code": "1", **HERE}, {"station_code": "2", **NEAR}, False),
    ],
)
def test_one_earthquake_at_one_station_may_be_one_recording(one, other, same):
    records = [at_station("A", **one), at_station("B", **other)]
    assert (originals(records)[1], recording_doubts(records)) == ("A" if same else "B", ["", "B" * same])


def test_afads_bolu_record_is_peers():
    peer, afad = reference("records/peer"), reference("records/afad/1999_duzce")
    records, _ = load_records([peer / "RSN16*", afad])
    headers = [each.with_components({r: c.header for r, c in each.components.items()}) for each in records]
    pairs = zip(records, originals(headers), strict=True)
    assert [{each.id, first} for each, first in pairs if each.id != first] == [
        {"RSN1602", "19991112165721_TK.1401_raw"}
    ]


def spectra(names, noise, events=None):
    """The second has the first's shape, but for the noise."""
    random, period_s = np.random.default_rng(1), np.geomspace(0.2, 1.5, 30)
    ln = random.normal(0, 0.3, (len(names), 30))
    ln[1] = ln[0] + 0.7 + random.normal(0, noise, 30)
    members = tuple(Motion(name, "srss", events and events[at]) for at, name in enumerate(names))
    return Motions(members, period_s, np.exp(ln))


def test_spectra_of_one_shape_fail_the_count():
    found = LeastCount("clause", 3).judge(spectra("ABC", 0.01), np.ones(3), np.ones(30))
    assert (found.verdict, found.reached, "A = B" in found.note) == ("fail", 2, True)


def test_facts_settle_a_likeness_of_shape_but_not_a_copy():
    assert recordings(spectra("ABC", 0.01, "xyz")) == recordings(spectra("ABC", 0.1)) == list("ABC")
    assert recordings(spectra(["RSN1", "RSN2"], 0.01)) == ["RSN1", "RSN2"]
    assert recordings(spectra("ABC", 0, "xyz")) == list("AAC")


def test_smooth_spectra_are_alike_by_chance():
    smooth = spectra("AB", 0)
    assert recordings(replace(smooth, psa_g=np.outer([1, 2], smooth.period_s**-2))) == list("AB")
