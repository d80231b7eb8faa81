"""Peaks against those that OpenSeesPy gave. `python -m benchmarks.isolation --table` remakes the table."""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.isolation import MODELS
from ivme.isolation.history import time_histories
from ivme.isolation.response import Case
from ivme.isolation.stepping import Stepping
from tests.ivme.isolation.example import BUILDING, TABLE_5, pair

PEAKS = defaultdict(list)
with Path(__file__).with_name("opensees_peaks.csv").open(encoding="utf-8") as file:
    for _, model, record, step, _, *values in list(csv.reader(file))[1:]:
        PEAKS[model, record, float(step)].append(np.array(values, float).reshape(3, 3))


def peaks(model, record, **stepping):
    case = Case(MODELS[model][1], TABLE_5[record][0])
    return time_histories(BUILDING, [case], *pair(record), Stepping(**stepping))[0].peaks


def test_the_table_has_the_seven_pairs():
    assert [record for model, record, _ in PEAKS if model == "uncoupled"] == list(TABLE_5)


@pytest.mark.parametrize("key", PEAKS, ids=str)
def test_every_peak_is_within_one_percent_by_default_and_the_same_at_the_same_step(key):
    model, record, step_s = key
    assert_allclose(peaks(model, record), PEAKS[key], rtol=0.01)
    same, theirs = peaks(model, record, dt_s=step_s, check=False), np.array(PEAKS[key])
    assert_allclose(same[:, :2], theirs[:, :2], rtol=1e-3)
    assert_allclose(same[1:, 2], theirs[1:, 2], rtol=1e-3)
    assert (same[0, 2] > 0.999 * theirs[0, 2]).all()  # Ivme also finds the slab's peaks between steps
