"""Quality screening: real records that are sound, and the same records spoilt."""

import csv
import re
from functools import cache

import numpy as np
import pytest

from ivme.records import ReadOptions, Record, load_records
from ivme.records.formats.samples import make_component
from ivme.records.grouping.groups import group
from ivme.records.processing import Processing, process_record
from ivme.records.quality.flags import flag_columns, flags
from ivme.records.quality.screening import screen
from ivme.records.writers import write_at2, write_record
from tests.motions import quake, sine
from tests.reference_data import reference


def faults(accel_g, dt_s):
    return screen(accel_g, dt_s).faults


@cache
def real():
    records, _ = load_records([reference("records/peer"), reference("records/afad")])
    assert len(records) == 182
    return records


def flags_of(record):
    return flags(record.with_components({role: part.header for role, part in record.components.items()}))


def record_of(*motions):
    labels = zip(("NS", "EW", "UP"), motions, strict=False)
    headers = [
        make_component(motion, unit="g", dt_s=0.01, file=f"a_{name}.txt", name=name, metadata={}).header
        for name, motion in labels
    ]
    return group(headers).records[0]


def test_no_false_alarm_on_real_records():
    others, _ = load_records(
        [reference("records/peer_west1"), reference("records/formats")], keep_unpaired=True
    )
    assert {record.id: flags_of(record) for record in [*real(), *others] if flags_of(record)} == {}


def reached(accel_g, share):
    energy = np.cumsum(accel_g**2)
    return int(np.searchsorted(energy, share * energy[-1]))


def changed(accel_g, at, values):
    accel_g = accel_g.copy()
    accel_g[at : at + len(values)] = values
    return accel_g


def tapered(accel_g):
    count = accel_g.size // 20
    return changed(
        accel_g, accel_g.size - count, accel_g[-count:] * np.cos(np.linspace(0, np.pi / 2, count)) ** 2
    )


def clipped(accel_g, share):
    return np.clip(accel_g, *(share * np.abs(accel_g).max() * np.array([-1, 1])))


# The flag, the damage, and the least percentage of single components in which it is found.
SPOILT = {
    "cut at half": ("stops_early", lambda a: a[: reached(a, 0.5)], 90),
    "cut at 90 %": ("stops_early", lambda a: a[: reached(a, 0.9)], 75),
    "cut and padded": ("stops_early", lambda a: np.pad(a[: reached(a, 0.5)], (0, 900)), 90),
    "cut and tapered": ("stops_early", lambda a: tapered(a[: reached(a, 0.5)]), 90),
    "late by 10 %": ("starts_late", lambda a: a[reached(a, 0.1) :], 85),
    "late by 25 %": ("starts_late", lambda a: a[reached(a, 0.25) :], 95),
    "clipped at 70 %": ("clipped", lambda a: clipped(a, 0.7), 98),
    "clipped at 90 %": ("clipped", lambda a: clipped(a, 0.9), 80),
    "clipped at 30 %, with noise": (
        "clipped",
        lambda a: clipped(a, 0.3) + np.random.default_rng(1).normal(0, 0.0015 * np.abs(a).max(), a.size),
        90,
    ),
    "spike in the coda": ("spike", lambda a: changed(a, a.size - 150, [1.5 * np.abs(a).max()]), 98),
    "spike in the shaking": ("spike", lambda a: changed(a, reached(a, 0.5), [-3 * np.abs(a).max()] * 2), 95),
    "gap": ("dead_channel", lambda a: changed(a, reached(a, 0.5), np.zeros(250)), 95),
}


@pytest.mark.parametrize("damage", SPOILT)
def test_damage_to_real_records_is_found(damage):
    flag, spoil, least_pct = SPOILT[damage]
    parts = [record.h1 for record in real()]
    found = [flag in faults(spoil(p.accel_g - p.accel_g.mean()), p.header.dt_s) for p in parts]
    print(f"{damage}: {sum(found)} of {len(found)}")
    assert 100 * np.mean(found) >= least_pct


@pytest.mark.parametrize(
    ("gains", "expected"),
    [
        ((1, 1, 0.5), ()),
        ((1, 0, 1), ("dead_channel",)),
        ((1, 1e-3, 1), ("dead_channel",)),
        ((1, 1 / 9.81, 1), ("unbalanced",)),
        ((1, 1, 1e-3), ("vertical_dead_channel",)),
        ((1, 1, 0.02), ("vertical_unbalanced",)),
        ((0.1, 0.1, 1), ("unbalanced",)),
        ((981, 981, 981), ("impossible_amplitude",)),
    ],
)
def test_flags_from_the_peaks(gains, expected):
    motions = [quake(seed)[0] for seed in range(3)]
    record = record_of(*(0.3 * gain * m / np.abs(m).max() for gain, m in zip(gains, motions, strict=True)))
    assert flags(record) == expected
    level = tuple(flag for flag in expected if "vertical" not in flag)
    assert flags(record, vertical=False) == level
    assert flag_columns(record)["flagged"] == ("yes" if level else "vertical" if expected else "no")


def test_rounding_and_sines_are_not_clipping():
    for seed in range(20):
        assert "clipped" not in faults(np.round(quake(seed)[0] * 40), 0.01)
    for frequency_hz in (0.25, 0.5, 1, 1.37, 2, 5):
        assert "clipped" not in faults(sine(0.2, frequency_hz, 0.01, 20), 0.01)


@pytest.mark.parametrize("layout", ["at2", "two_column", "xlsx"])
def test_flags_outlast_processing_and_export(layout, tmp_path):
    first, second = quake(3)
    for name, motion in (("a_NS.AT2", clipped(first, 0.6)), ("a_EW.AT2", second)):
        (tmp_path / name).write_bytes(write_at2(motion, 0.01, event="E", station="S", component=name[2:4]))
    (record,), _ = load_records(tmp_path, options=ReadOptions())
    record = process_record(record, Processing(highpass_hz=0.3, lowpass_hz=5))
    assert not faults(record.h2.accel_g, 0.01)
    (out := tmp_path / "out").mkdir()
    for name, data in write_record(record, layout, scale_factor=100).items():
        (out / name).write_bytes(data)
    (again,), _ = load_records(out)
    assert again.h1.header.pga_g > 5
    assert flags_of(again) == ("clipped",)
    assert any("flagged before it was exported: clipped" in warning for warning in again.warnings)


@pytest.mark.parametrize("saved_by", ["notepad", "excel", "turkish excel"])
def test_a_description_that_was_saved_again_still_holds(saved_by, tmp_path):
    motion = make_component(clipped(quake(3)[0], 0.6), unit="g", dt_s=0.01, file="a", name="a", metadata={})
    files = write_record(
        Record(id="a", h1=motion), "one_column" if saved_by == "notepad" else "csv", scale_factor=2.5
    )
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    (info,) = tmp_path.glob("*_info.*")
    lines = info.read_text("utf-8-sig").splitlines()
    if saved_by == "notepad":
        info.write_text("\r\n".join(lines), "utf-16")
    else:
        turkish = saved_by == "turkish excel"
        with info.open("w", encoding="cp1254", newline="") as stream:
            rows = (
                [re.sub(r"(?<=\d)\.(?=\d)", ".,"[turkish], cell) for cell in row] for row in csv.reader(lines)
            )
            csv.writer(stream, delimiter=",;"[turkish]).writerows(rows)
    (record,), rejected = load_records(tmp_path)
    header = record.h1.header
    assert (header.factors, header.direction_assumed, header.dt_s, rejected) == ((2.5,), True, 0.01, [])
