"""TBDY 2018, 16.4: each rule of Table 16.1, on both sides of its limit."""

import pytest

from ivme import InputError
from ivme.targets import Layer, classify_site, read_profile
from tests.workbooks import workbook

SOFT_CLAY = {"vs_m_s": 150, "cu_kpa": 20, "plasticity_index": 30, "water_content_pct": 45}
DENSE = Layer(40, 500)


def test_means_are_harmonic_over_thirty_metres_below_the_foundation():
    layers = [Layer(12, 200, 10, 60), Layer(50, 400, 40, 240)]
    site = classify_site(layers, foundation_depth_m=2)
    assert site.means == pytest.approx({"vs30_m_s": 300, "n60_30": 20, "cu30_kpa": 120})
    assert site.site_class == "ZD"


@pytest.mark.parametrize(
    ("name", "classes"),
    [
        (
            "vs_m_s",
            {179: "ZE", 180: "ZD", 360: "ZD", 361: "ZC", 760: "ZC", 761: "ZB", 1500: "ZB", 1501: "ZA"},
        ),
        ("n60", {0: "ZE", 14.9: "ZE", 15: "ZD", 50: "ZD", 51: "ZC", 200: "ZC"}),
        ("cu_kpa", {69: "ZE", 70: "ZD", 250: "ZD", 251: "ZC"}),
    ],
)
def test_class_limits_survive_rounding(name, classes):
    assert {v: classify_site([Layer(0.1, **{name: v})] * 300).site_class for v in classes} == classes


def test_the_softest_indicator_governs_with_a_note():
    site = classify_site([Layer(30, 400, n60=30)])
    assert site.site_class == "ZD"
    assert "vs30_m_s = 400 gives ZC, n60_30 = 30 gives ZD" in site.notes[-1]
    assert classify_site([Layer(30, 900, n60=100)]).site_class == "ZB"


@pytest.mark.parametrize(
    ("layers", "site_class"),
    [
        ([Layer(3, **SOFT_CLAY), DENSE], "ZC"),
        ([Layer(2, **SOFT_CLAY), Layer(5, 500), Layer(1.1, **SOFT_CLAY), DENSE], "ZE"),
        ([Layer(3.1, **SOFT_CLAY | {"water_content_pct": 40}), DENSE], "ZC"),
        ([Layer(0.5, 300, material="liquefiable"), DENSE], "ZF"),
        ([Layer(3, 300, material="peat"), DENSE], "ZC"),
        ([Layer(2, 300, material="peat"), Layer(1.5, 300, material="organic"), DENSE], "ZF"),
        ([Layer(8, 400, plasticity_index=60), DENSE], "ZC"),
        ([Layer(8.1, 400, plasticity_index=60), DENSE], "ZF"),
        ([Layer(35, cu_kpa=40), DENSE], "ZE"),
        ([Layer(36, cu_kpa=40), DENSE], "ZF"),
        ([Layer(3, 400), Layer(40, 1400)], "ZB"),
        ([Layer(3.5, 400), Layer(40, 1400)], "ZC"),
        ([Layer(3.5, 600, material="rock"), Layer(40, 1400)], "ZB"),
    ],
)
def test_soft_clay_zf_and_soil_over_rock(layers, site_class):
    assert classify_site(layers).site_class == site_class


def test_a_slow_layer_that_cannot_be_checked_for_soft_clay_is_noted():
    assert "4 m of the profile is soft or loose" in classify_site([Layer(4, 150), DENSE]).notes[-1]
    assert len(classify_site([Layer(4, 150, plasticity_index=0), DENSE]).notes) == 1


@pytest.mark.parametrize("foundation", [{"piles": True}, {"foundation_depth_m": 1}])
def test_the_three_metre_rule_is_for_soil_under_a_shallow_foundation(foundation):
    assert classify_site([Layer(3.5, 400), Layer(40, 1400)], **foundation).site_class == "ZB"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: classify_site([Layer(30, 300)], foundation_depth_m=2), "reach 28 m"),
        (lambda: classify_site([Layer(10, n60=20), Layer(20, cu_kpa=90)]), "in every layer"),
        (lambda: classify_site([Layer(4, 150, cu_kpa=20), DENSE]), "may be soft clay"),
        (lambda: classify_site([Layer(4, **SOFT_CLAY | {"cu_kpa": None}), DENSE]), "may be soft clay"),
        (lambda: Layer(10, 0.35), "check its unit"),
        (lambda: Layer(10, water_content_pct=0.45), "in percent"),
        (lambda: Layer(-1, 300), "thickness_m"),
    ],
)
def test_bad_profiles(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    "data",
    [
        b"thickness_m,vs_m_s,cu_kpa,material,Note\n2.5,180,40,clay,a\n30,800,,rock,b\n",
        "Kalınlık (m);Vs (m/sn);Cu (kPa);Malzeme;Note\n2,5;180;40;KİL;a\n30;800;-;Kaya;b\n".encode("cp1254"),
        b"From,To,Vs,Su,Material,Note\nm,m,m/s,kPa,,\n0,2.5,180,40,clay,a\n2.5,32.5,800,,rock,b\n",
        workbook(A=[["h", "Vs", "cu", "material", "Note"], [2.5, 180, 40, "clay"], [30, 800, None, "rock"]]),
    ],
    ids=range(4),
)
def test_profile_tables(data):
    layers = [Layer(2.5, 180, cu_kpa=40, material="clay"), Layer(30, 800, material="rock")]
    assert read_profile(data) == (layers, ["Note"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth,vs\n10,200\n30,400", "no column is thickness_m"),
        ("thickness_ft,vs\n100,400", "must be in m, not ft"),
        ("h,Vs (ft/s)\n30,400", "must be in m/s"),
        ("top,bottom,vs\n0,10,200\n12,40,400", "line 3.*begins at 12"),
        ("h,bottom,vs\n10,10,200\n40,40,400", "line 3.*not 40 m thick"),
        ("h  vs  n60\n30     40", "spaces do not show which"),
        ("h,n60\n30,R", "line 2.*not a number"),
        ("h,vs\n,300", "line 2: h is empty"),
        ("h,vs,material\n30,300,peet", "line 2: material is one of"),
    ],
)
def test_bad_profile_tables(text, message):
    with pytest.raises(InputError, match=message):
        read_profile(text.encode())
