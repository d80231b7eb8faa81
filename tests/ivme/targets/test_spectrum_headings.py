"""What the heading of a target's table, and the lines around it, say of the spectrum."""

import pytest
from numpy.testing import assert_allclose

from ivme import InputError
from ivme.targets import read_spectrum

ALL_KEYS = {"reduced": False, "direction": "horizontal", "damping": 0.05}


def read(heading, above="", below="", **keys):
    return read_spectrum(f"{above}\nT (s);{heading}\n0,2;0,9\n1;0,4\n2;0,2\n{below}".encode(), **keys)


def meaning(target):
    """Return what differs from an elastic horizontal spectrum at 5 %."""
    said = {key: target.parameters.get(key) for key in ("r", "level", "factor")}
    said |= {"reduced": target.reduced, "direction": target.direction, "damping": target.damping}
    return {key: value for key, value in said.items() if value is not None and value != ALL_KEYS.get(key)}


@pytest.mark.parametrize(
    "heading",
    [
        *("Sae (g)", "Sae(T) [g]", "SAE (G)", "Se(T) (g)", "S_a (g)", "psa_g", "Sa/g", "Sa, g", "Sa in g"),
        *("Target pSa (g)", "Pseudo-Acceleration (g)", "Spectral Accel. (g)", "A(T) (g)", "Sa (g) 5% damped"),
        *("Yatay Elastik Tasarım Spektral İvmesi, Sae (g)", "Hedef spektrum (g)", "İvme (g cinsinden)"),
        *("Sahaya özel spektrum (g)", "Site-specific UHS (g)", "TBDY 2018 (g)", "TBDY-2018 ZC Sae (g)"),
        *("Sa (g, ξ=%5)", "Sa RotD50 (g)", "Mean (g)", "Site A (g)", "EC8 Type 1 Se (g)", "Sae-X (g)"),
        *("Azaltılmamış Sa (g)", "Sa, R=1 (g)", "ASCE 7-16 design spectrum (g)", "Sa (g) %5 sönümlü"),
        *("S_e [g]", "Sa_el (g)", "Sa(T1) (g)", "Sae (g) I=1.0", "Sae (g) (TBDY-2018 Denk. 2.2)"),
        *("Sae (g) SDS=1,308", "Sae(g)", "SA_g", "Design Sa [g]", "Tasarım İvme Spektrumu (g)"),
    ],
)
def test_ordinary_headings_are_elastic_horizontal_and_at_five_percent(heading):
    target = read(heading)
    assert (meaning(target), target.notes) == ({}, ())
    assert_allclose(target.sa_g([1, 2]), [0.4, 0.2])


SAYINGS = {
    (("reduced", True),): (
        *("SaR (g)", "SaR(T) [g]", "Sa,R (g)", "sa_r_g", "SAR (g)", "Azaltılmış Sae (g)", "Sae/Ra(T) (g)"),
        *(
            "Sae/R (g)",
            "Reduced design spectrum (g)",
            "Sd(T) (g)",
            "SaRx (g)",
            "İnelastik Sa (g)",
            "Se/q (g)",
        ),
        *("AZALTILMIŞ TASARIM SPEKTRAL İVMESİ (g)", "Sae/(R/I) (g)", "SaeR (g)", "Sae*I/R (g)"),
    ),
    (("reduced", True), ("r", 8)): (
        "Sa (g) R = 8",
        "Sae (R=8) (g)",
        "Sa_R8 (g)",
        "Sd q=8,0 (g)",
        "Sa (R=8, D=3) (g)",
    ),
    (("direction", "vertical"),): (
        *("SaeD (g)", "Sae,D(T) (g)", "saed_g", "Düşey Sae (g)", "Sa vertical (g)", "Sve (g)", "Sa_V (g)"),
        *("SaeV (g)", "DÜŞEY SPEKTRUM (g)", "Sa (düşey, g)", "Sa-Z (g)", "Vert. Sa (g)", "Sa UD (g)"),
    ),
    (("direction", "maximum"),): ("RotD100 (g)", "Sa max. direction (g)", "Yatay Sa, en büyük doğrultu (g)"),
    (("direction", "srss"),): ("SRSS (g)", "Bileşke yatay spektrum (g)"),
    (("damping", 0.2),): (
        *("Sa 20% damping (g)", "Sa %20 (g)", "Sa (g) 20 %", "Sa ξ = 0.2 (g)", "Sa (ζ=20%) (g)"),
        *("%20 sönümlü Sae (g)", "Sa sönüm oranı 0,20 (g)", "sa_20pct_g", "Sa (g) damping=20"),
        *(
            "Acc./Damp.=20.0% (g)",
            "Sa, 20%-damped (g)",
            "TBDY 2018 %20 (g)",
            "Sa ksi=0,2 (g)",
            "Sa β=%20 (g)",
        ),
    ),
    (("level", "DD-1"),): (
        *("Sae DD-1 (g)", "DD1 (g)", "sae_dd1_g", "SaeDD1 (g)", "Sa 2475 yıl (g)", "Sa TR=2.475 (g)"),
        *(
            "Sa 2% in 50 years (g)",
            "50 yılda %2 Sa (g)",
            "UHS 2475-yr (g)",
            "MCE DD-1 (g)",
            "Sa 2%/50yr (g)",
            "UHS_2475 (g)",
        ),
    ),
    (("level", "DD-2"), ("damping", 0.1)): ("Sae DD-2 %10 (g)", "Sa 475 yıl %10 sönüm (g)"),
    (("factor", 1.3),): ("1.3 x Sae (g)", "1,3Sae (g)", "1.3*Sae(T) (g)", "Sae × 1,3 (g)", "1.3xHedef (g)"),
    (("factor", 0.9),): ("%90 Sae (g)", "0.9 Sae (g)"),
}


@pytest.mark.parametrize(("heading", "said"), [(h, dict(said)) for said, hs in SAYINGS.items() for h in hs])
def test_a_heading_says_what_the_spectrum_is(heading, said):
    target = read(heading)
    assert meaning(target) == said
    assert_allclose(target.sa_g([1, 2]), [0.4, 0.2])


@pytest.mark.parametrize(
    ("title", "said"),
    [
        ("Sarıyer Hastanesi, Rev. R2, ver. 3, 2018 yılı, faya uzaklık R = 12 km, ekonomik ömür 50 yıl", {}),
        ("Yatay Elastik Tasarım Spektrumu\nSDS = 1,308;SD1 = 0,45\nShear wave velocity 400 m/s", {}),
        ("Generated 2024-03-05 by x 2; M 7.0, R 15; spectrum of the 84% fractile", {}),
        ("Düşey Elastik Tasarım Spektrumu", {"direction": "vertical"}),
        ("# Azaltılmış elastik spektrum", {"reduced": True}),
        ("Taşıyıcı sistem davranış katsayısı (R);7", {"reduced": True, "r": 7}),
        ("Behaviour factor 3.9", {"reduced": True, "r": 3.9}),
        ("Sönüm oranı (%);10", {"damping": 0.1}),
        ("Function Damping Ratio;0,02", {"damping": 0.02}),
        ("Deprem Yer Hareketi Düzeyi: DD-2\n50 yılda aşılma olasılığı %10", {"level": "DD-2"}),
        ("Uniform hazard spectrum, 2% probability of exceedance in 50 years", {"level": "DD-1"}),
        ("Tekrarlanma periyodu 72 yıl", {"level": "DD-3"}),
        ("Target: 1.3 x Sae", {"factor": 1.3}),
    ],
)
def test_a_title_says_the_same(title, said):
    assert meaning(read("Sa (g)", title)) == said


def test_so_do_a_note_under_the_table_and_a_column_of_one_value():
    assert read("Sa (g)", below="Not: değerler R = 4 ile azaltılmıştır").parameters["r"] == 4
    etabs = "Name,Period,Value,Damping Ratio\n,sec,,\nDD2-Düşey,0.2,0.9,0.1\nDD2-Düşey,1,0.4,\n"
    target = read_spectrum(etabs.encode(), units="g")
    assert meaning(target) == {"level": "DD-2", "direction": "vertical", "damping": 0.1}
    assert target.notes == (
        "table: these columns are not used: Name",
        "table: 'Name: DD2-Düşey' is taken to describe the spectrum",
    )


def test_a_title_may_speak_of_the_other_columns():
    text = "Yatay ve düşey spektrumlar, R = 8\nT;Sae (g);SaeD (g);SaR (g)\n1;0,4;0,3;0,05\n2;0,2;0,1;0,02\n"
    found = [meaning(read_spectrum(text.encode(), column=name)) for name in ("Sae", "SaeD", "SaR")]
    assert found == [{}, {"direction": "vertical"}, {"reduced": True, "r": 8}]


def test_spectra_side_by_side_have_their_own_periods():
    target = read_spectrum(b"T (s),Sae (g),T (s),SaeD (g)\n1,0.4,0.5,0.3\n2,0.2,3,0.1\n", column="SaeD")
    assert target.period_range_s == (0.5, 3)


def test_one_of_several_damping_ratios_is_chosen_by_its_heading():
    text = (
        "Elastic Spectrum. Number of Viscous Damping Values: 2\n\n"
        "Period [sec]\tAcc./Damp.=2.0%\tAcc./Damp.=15.0%\n0.5\t0.6\t0.3\n1.0\t0.4\t0.2\n"
    )
    target = read_spectrum(text.encode(), units="g", column="Acc./Damp.=15.0%")
    assert (target.damping, target.sa_g(1).item()) == (0.15, 0.2)


@pytest.mark.parametrize(
    ("heading", "word"),
    [("Sa Bemessung (g)", "Bemessung"), ("Sae/8 (g)", "8"), ("Sa max (g)", "max"), ("Sa η=0,7 (g)", "η")],
)
def test_unknown_words_are_asked_about_until_the_job_says_all(heading, word):
    for keys in ({}, {"direction": "horizontal"}, {"column": heading}):
        with pytest.raises(
            InputError, match=f"understand '{word}'.*`reduced`, `direction` and `table_damping`"
        ):
            read(heading, **keys)
    assert word in read(heading, **ALL_KEYS).notes[0]


def test_a_column_that_the_job_names_may_have_any_name():
    assert "taken for a name" in read("Kadıköy (g)", column="Kadıköy").notes[0]


@pytest.mark.parametrize(
    ("heading", "title", "keys", "message"),
    [
        ("SaR (g)", "", {"reduced": False}, "both elastic and reduced, by `reduced`"),
        ("SaeD (g)", "", {"direction": "horizontal"}, "both horizontal and vertical"),
        ("Sa RotD50 (g)", "", {"direction": "maximum"}, "both maximum and horizontal"),
        ("Sa %20 (g)", "", {"damping": 0.05}, "both 0.05 and 0.2 damping, by `table_damping`"),
        ("Sa 475 yıl (g)", "", {"level": "DD-1"}, "both DD-1 and DD-2"),
        ("Sa (g)", "Düşey spektrum", {"direction": "horizontal"}, "by 'Düşey spektrum'"),
        ("Sae (g)", "R = 8", {}, "says elastic, and 'R = 8' says reduced; set `reduced`"),
        ("Sae DD-1 (g)", "DD-2 spektrumu", {}, "set `level`"),
        ("Sa V/H (g)", "", {}, "set `direction`"),
        ("Sa (g)", "High damping spectrum", {}, "set `table_damping`"),
        ("Sde (m)", "", {"column": "Sde"}, "one of displacement"),
        ("Spektral yerdeğiştirme", "", {"units": "g"}, "speaks of displacement"),
        ("PSV", "", {"units": "g"}, "cannot be given as velocity"),
        ("Value", "Velocity spectrum", {"units": "g"}, "speaks of velocity"),
    ],
)
def test_contradictions_and_other_responses_are_refused(heading, title, keys, message):
    with pytest.raises(InputError, match=message):
        read(heading, title, **keys)


def test_a_key_chooses_where_the_table_disagrees_with_itself():
    assert [read("Sae (g)", "R = 8", reduced=each).reduced for each in (False, True)] == [False, True]
    assert read("Yatay Sae (g)", direction="maximum").direction == "maximum"


@pytest.mark.parametrize(
    "header", ["Periyot, T (s);Spektral ivme, Sae (g)", "Periyot, T, sn;İvme, Sae, g", "Period, s\tSa, g"]
)
def test_commas_in_headings_do_not_part_them(header):
    rows = "\n1;0,4\n2;0,2".replace(";", "\t" if "\t" in header else ";")
    assert_allclose(read_spectrum((header + rows).encode()).sa_g([1, 2]), [0.4, 0.2])


@pytest.mark.parametrize(
    "header",
    ["Period (s)   Spectral acceleration (g)", "Period Sa(g)", "T Sae (g)", "Periyot T (s)  Sae (g)"],
)
def test_spaces_may_part_the_columns(header):
    assert_allclose(read_spectrum(f"{header}\n1.0  0.4\n2.0  0.2".encode()).sa_g([1, 2]), [0.4, 0.2])
