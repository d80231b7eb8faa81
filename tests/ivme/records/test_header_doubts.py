"""Headers that gloss a direction, or spell out a unit or a step."""

import pytest

from ivme.errors import InputError
from ivme.records.formats import ReadOptions, read_components
from tests.motions import quake
from tests.running import at2

BODY = "".join(f"{value:.6f}\n" for value in quake(1, 400)[0])


def read(title, file="Bolu.txt", units="g", dt_s=0.01):
    (part,) = read_components(f"# {title}\n{BODY}".encode(), file, ReadOptions(units=units, dt_s=dt_s))
    return part.header


@pytest.mark.parametrize(
    "title",
    [
        "Direction: Y (vertical)",
        "Direction: Y, vertical",
        "Component: T - vertical",
        "Component: 360 UP",
        "Channel 3: Up",
        "Bileşen: 0 (düşey)",
        "Orientation: 0, -90",
        "Component azimuth: 0\n# Inclination: 0 (up)",
        "Richtung: vertikal",
        "DÜŞEY",
    ],
)
def test_a_gloss_makes_a_vertical(title):
    assert read(title, "Bolu_X.txt").vertical


@pytest.mark.parametrize("title", ["Component: NS, positive up", "Component: NS (up to 20 s)"])
def test_other_words_after_a_label_do_not(title):
    assert read(title).azimuth_deg == 0


def test_not_available_is_not_north():
    assert read("Component: N/A").direction_assumed


@pytest.mark.parametrize(
    ("title", "right"),
    [
        ("Ускорение, см/с2", {"units": "cm/s2"}),  # noqa: RUF001
        ("metres per second per second", {"units": "m/s2"}),
        ("Zentimeter pro Sekunde Quadrat", {"units": "cm/s2"}),
        ("Шаг 0.005 с", {"dt_s": 0.005}),  # noqa: RUF001
        ("Saniyede 200 örnek", {"dt_s": 0.005}),
        ("zaman artımı 0.005", {"dt_s": 0.005}),
        ("采样率：200", {"dt_s": 0.005}),  # noqa: RUF001
    ],
)
def test_an_option_cannot_gainsay_what_is_spelled_out(title, right):
    with pytest.raises(InputError, match="speaks of another"):
        read(title)
    assert read(title, **right).dt_s == right.get("dt_s", 0.01)


def test_a_rate_over_one_column_is_no_heading():
    data = f"200 örnek/sn\n{BODY}".encode()
    assert read_components(data, "Bolu.txt", ReadOptions(units="g", dt_s=0.005))[0].header.npts == 400
    with pytest.raises(InputError, match="another time step"):
        read_components(data, "Bolu.txt", ReadOptions(units="g", dt_s=0.01))


def test_a_location_code_in_a_peer_title_is_no_azimuth():
    (part,) = read_components(at2(quake(1, 400)[0], component="10"), "RSN9_Quake_XX.STA.HNZ.10.AT2")
    assert part.header.vertical
