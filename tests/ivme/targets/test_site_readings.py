"""Profiles on which TBDY 2018, 16.4 is easy to misread."""

import pytest

from ivme.errors import InputError
from ivme.targets import Layer, classify_site

ROCK = Layer(40, 1600)


def soft_clay(thickness_m):
    return Layer(thickness_m, 140, cu_kpa=20, plasticity_index=35, water_content_pct=50)


@pytest.mark.parametrize(
    ("layers", "site_class", "soil_m", "note"),
    [
        ([Layer(2, 500), Layer(1, 900), Layer(4, 600), ROCK], "ZC", 6, "lens"),
        ([Layer(0.4, 1200), Layer(5, 550), ROCK], "ZC", 5, "lens"),
        ([Layer(1.5, 600), Layer(0.3, 900)] * 3 + [ROCK], "ZC", 4.5, "lens"),
        ([Layer(1, 500), Layer(4, 1000), Layer(6, 600), ROCK], "ZC", 7, "lens"),
        ([Layer(1, 500), Layer(1, 700, material="rock"), Layer(3, 600), ROCK], "ZC", 4, "lens"),
        ([Layer(4, 340, material="rock"), ROCK], "ZC", 4, None),
        ([Layer(1, 500), Layer(0.5, 900), Layer(1.5, 600), ROCK], "ZB", 2.5, None),
        ([Layer(2, 500), *[Layer(1, 1200)] * 18, Layer(2, 700), ROCK], "ZB", 2, "does not continue"),
    ],
)
def test_rock_begins_where_it_continues_downward(layers, site_class, soil_m, note):
    site = classify_site(layers)
    assert site.means["vs30_m_s"] > 760
    assert (site.site_class, site.facts["soil_over_rock_m"]) == (site_class, soil_m)
    assert [note in each for each in site.notes[1:]] == [True] * bool(note)
    assert classify_site(layers, piles=True).site_class == "ZB"


def test_soft_clay_counts_in_the_top_30_m_and_is_named_below_them():
    layers = [Layer(34, 450), soft_clay(5), Layer(20, 600)]
    deep = classify_site(layers)
    assert (deep.site_class, deep.facts["other_site_class"]) == ("ZC", "ZE")
    assert "5 m lies below the top 30 m" in deep.notes[-1]
    assert "3 m lies below the top 30 m" in classify_site(layers, foundation_depth_m=6).notes[1]
    assert classify_site(layers, foundation_depth_m=8).site_class == "ZE"


def test_zf_by_a_deep_layer_says_so():
    peat = Layer(4, 100, material="peat")
    assert "below the top 30 m" in classify_site([Layer(40, 400), peat]).notes[0]
    assert classify_site([peat, Layer(40, 400)]).notes == ()


def test_a_boring_that_stops_in_soft_clay_cannot_rule_out_zf():
    assert "over 35 m makes the site ZF" in classify_site([soft_clay(30)]).notes[-1]
    assert len(classify_site([soft_clay(30), ROCK]).notes) == 1


def test_a_measure_that_some_layers_lack_still_bounds_the_class():
    # 30 / (24 / 130) = 162.5 m/s, however stiff the last 6 m are.
    with pytest.raises(InputError, match="make the site ZE or softer"):
        classify_site([Layer(24, 130, n60=55), Layer(6, n60=60)])
    site = classify_site([Layer(20, 380, n60=20), Layer(10, 500)])
    assert (site.site_class, site.facts["other_site_class"]) == ("ZC", "ZD")
