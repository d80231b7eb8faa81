"""Words in a spectrum's or a profile's table that change nothing, beside those that could."""

import pytest

from ivme import InputError
from ivme.targets import read_spectrum
from ivme.targets.profile_file import read_soil_table


def spectrum(heading, title=""):
    return read_spectrum(f"{title}\nT (s);{heading}\n0,2;0,9\n1;0,4\n".encode())


@pytest.mark.parametrize(
    ("heading", "warned"),
    [
        *((each, False) for each in ("Sa1 (g)", "Spektrum 1 (g)", "pSae (g)", "Sa_rev2 (g)", "Ax (g)")),
        *((each, True) for each in ("Sa2 (g)", "sa_3_g", "Kadıköy (g)")),
    ],
)
def test_a_label_leaves_a_spectrum_as_it_is(heading, warned):
    target = spectrum(heading)
    assert (target.sa_g(1).item(), target.damping, target.direction) == (0.4, 0.05, "horizontal")
    assert (target.reduced, bool(target.notes)) == (False, warned)


@pytest.mark.parametrize("heading", ["Sa 10 (g)", "Sa/4 (g)", "Sa_1.3 (g)", "Sad (g)"])
def test_a_number_or_symbol_that_may_be_more_than_a_label_is_refused(heading):
    with pytest.raises(InputError, match="does not understand"):
        spectrum(heading)


def test_a_projects_name_gives_no_direction():
    assert spectrum("Sae (g)", "Proje: Dikey Konutlar").direction == "horizontal"
    assert spectrum("Sa (g)", "Proje: Okul, düşey spektrum").direction == "vertical"


@pytest.mark.parametrize(
    "note",
    [
        "Not: sıvılaşma analizi ayrıca yapılmıştır.",
        "Not: Sıvılaşma potansiyeli bulunmamaktadır.",
        "Note: liquefaction is not expected.",
        "Note: liquefaction was assessed separately.",
    ],
)
def test_a_note_that_finds_no_liquefaction_is_only_named(note):
    layers, _, warnings = read_soil_table(f"h;Vs\n30;250\n{note}".encode())
    assert ([layer.material for layer in layers], len(warnings)) == ([None], 1)


@pytest.mark.parametrize(
    "note",
    [
        "Not: sıvılaşma analizine göre risk yüksektir.",
        "Note: liquefaction analysis gives FS < 1.",
        "Not: sıvılaşma beklenmektedir.",
        "Not: sıvılaşma potansiyeli bulunmaktadır.",
        "Note: liquefaction potential is low to high.",
    ],
)
def test_one_that_finds_it_is_refused(note):
    with pytest.raises(InputError, match="speaks of liquefiable"):
        read_soil_table(f"h;Vs\n30;250\n{note}".encode())
