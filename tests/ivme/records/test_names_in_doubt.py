"""Names with two words for a direction, and a motion that rounding makes look clipped."""

import numpy as np
import pytest

from ivme.records.quality.screening import screen
from tests.ivme.records.test_directions import MOTIONS, files_of, grouped
from tests.running import at2


@pytest.mark.parametrize(
    "pattern", ["Van_{}_180.txt", "DB_{}_1.txt", "Van_{}_X.txt", "{}/Van_090.txt", "Van_{}_1999_E.txt"]
)
def test_a_word_that_all_three_share_directs_none(pattern):
    names = [pattern.format(word) for word in "ENZ"]
    (record,) = grouped("|".join(names)).records
    assert files_of(record)["v"] == names[2]
    assert {record.h1.azimuth_deg, record.h2.azimuth_deg} == {0, 90}
    assert not any(header.direction_assumed for header in record.components.values())


@pytest.mark.parametrize("name", ["Van_Z_090.txt", "Düşey/Van_X.txt", "Z_Van_DB.txt"])
def test_a_lone_name_that_says_both_is_assumed(name):
    (record,) = grouped(name).records
    assert record.h1.direction_assumed


def test_a_partner_vouches_for_such_a_name():
    (record,) = grouped("Van_V_000.txt|Van_V_090.txt").records
    assert (record.id, record.h1.direction_assumed, record.h2.direction_assumed) == ("Van_V", False, False)


def test_an_azimuth_that_the_header_confirms_is_no_part_of_the_id():
    files = {
        f"H-A07{n}.AT2": at2(accel, component=n) for n, accel in zip(("025", "115"), MOTIONS, strict=False)
    }
    assert [record.id for record in grouped(files).records] == ["H-A07"]


def test_a_rounded_crest_is_not_clipping():
    t = np.arange(8000) * 0.004
    wave = np.sin(2 * np.pi * t) * np.exp(-(((t - 16.25) / 3) ** 2))
    assert screen((60 * wave).round() / 1e3, 0.004).faults == {}
    assert "clipped" in screen((120 * wave).round().clip(-60, 60) / 1e3, 0.004).faults
