"""PEER's published spectra, at every period that it gives: within 0.2 % up to 5 s, and 1 % beyond.

docs/validation.md explains the exceptions. Each is held here to its explanation.
"""

import csv
import gzip
import json
from functools import cache

import numpy as np
import pytest

import ivme
from ivme.records import load_records
from tests.reference_data import reference


@cache
def peer_records():
    peer = reference("records/peer")
    records, rejected = load_records(sorted(peer.glob("*.AT2")), peer / "flatfile.csv")
    assert (len(records), rejected) == (161, [])
    return {record.id: record for record in records}


def published(name):
    with reference(f"records/reference/{name}").open() as file:
        for row in csv.DictReader(file):
            spectrum = {float(key[1:]): float(value) for key, value in row.items() if key[0] == "T" and value}
            yield (
                row,
                peer_records()[f"RSN{row['rsn']}"],
                np.array(list(spectrum)),
                np.array(list(spectrum.values())),
            )


def spectra(record, periods, damping=0.05, samples=None):
    h1, h2 = record.h1.accel_g[:samples], record.h2.accel_g
    return ivme.pair_spectra(h1, h2, record.h1.header.dt_s, periods, [damping])


def beyond_tolerance(periods, ours, theirs):
    return periods[np.abs(ours / theirs - 1) > np.where(periods <= 5, 0.002, 0.01)].tolist()


def test_rotd50_of_all_161_pairs():
    rows = list(published("peer_rotd50.csv"))
    exceptions = {}
    for row, record, periods, psa in rows:
        periods, psa = np.append(periods, 0), np.append(psa, float(row["pga_g"]))
        if off := beyond_tolerance(periods, spectra(record, periods).rotd50[0], psa):
            exceptions[record.id] = off
    assert len(rows) == 161
    assert exceptions == {"RSN832": [2.2, 2.5, 11, 12, 14, 20]}


def test_rsn832_agrees_up_to_10_s_once_its_last_seconds_are_cut():
    ((_, record, periods, psa),) = (row for row in published("peer_rotd50.csv") if row[1].id == "RSN832")
    assert beyond_tolerance(periods, spectra(record, periods, samples=2330).rotd50[0], psa) == [
        11,
        12,
        14,
        20,
    ]


def test_component_spectra():
    exceptions, count = {}, 0
    for row, record, periods, psa in published("peer_components.csv"):
        count += 1
        (role,) = (role for role, part in record.components.items() if part.header.file.endswith(row["file"]))
        if role == "v":
            ours = ivme.response_spectrum(record.v.accel_g, record.v.header.dt_s, periods, [0.05])[0]
            if all(float(f"{value:.3g}") == value for value in psa):
                # Published to three digits, which alone is up to 0.5 %. Compare beyond that rounding.
                half_digit = 0.5 * 10 ** (np.floor(np.log10(psa)) - 2)
                psa = np.clip(ours, psa - half_digit, psa + half_digit)
        else:
            ours = getattr(spectra(record, periods), role)[0]
        if off := beyond_tolerance(periods, ours, psa):
            exceptions[row["file"]] = off
    assert count == 157
    assert exceptions == {"RSN719_SUPER.B_B-BRA315.AT2": [4.0]}


def test_rsn719_agrees_without_its_last_sample():
    name = "RSN719_SUPER.B_B-BRA315.AT2"
    ((_, record, periods, psa),) = (row for row in published("peer_components.csv") if row[0]["file"] == name)
    ours = spectra(record, [4.0], samples=record.h2.header.npts - 1).h2
    assert ours.item() == pytest.approx(psa[periods == 4].item(), rel=1e-6)


def test_two_more_pairs_at_2_and_5_percent_damping():
    folder = reference("records/reference/rsn8883_8884")
    records = {record.id: record for record in load_records(sorted(folder.glob("*.AT2")))[0]}
    entries = json.loads(gzip.decompress((folder / "peer_nga_west2.json.gz").read_bytes()))
    assert len(entries) == 2
    for entry in entries:
        periods = np.array(entry["period"])
        for theirs in entry["spectra"]:
            ours = spectra(records[f"RSN{entry['rsn']}"], periods, theirs["damping"])
            assert beyond_tolerance(periods, ours.rotd50[0], np.array(theirs["rotd50"])) == []
