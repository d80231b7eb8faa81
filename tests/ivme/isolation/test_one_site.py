"""The spectra that a job gives for one building are of one site, and are what their files are called."""

import json

import pytest

from ivme.targets import read_spectrum, tabulated, tbdy2018
from ivme.targets.floor import with_floor
from ivme_services.locale import pieces
from ivme_services.registry import REGISTRY
from tests.ivme_services.isolation.test_verdicts import DD1, DD2, run, warned

TABLE = b"T (s),Sa (g)\n0,0.4\n0.1,1\n0.5,1\n4,0.12\n"


def in_turkish(note):
    return "english" not in dict(pieces(note, "tr"))


def test_the_two_levels_are_of_one_site_class(cli):
    outcome = run(cli, target=DD2, dd1_target=DD1 | {"site_class": "ZD"}, static={"performance": "SH"})
    assert (outcome.status, "site_class is ZB" in " ".join(outcome.text.split())) == (2, True)


def test_a_floor_on_soft_soil_bars_the_static_method_whatever_the_table_was_for(cli):
    assert cli.run(json.dumps({"kind": "target", "target": DD1, "plots": False}), out="rock").status == 0
    target = {"path": "rock/target.csv", "floor": DD1 | {"site_class": "ZE"}}
    outcome = run(cli, target=target, static={"method": "tbdy2018"})
    assert [row["verdict"] for row in outcome.rows("checks", name="site_class")] == ["fail"]
    assert warned(outcome, "ground of class ZB, but its `floor` is for ZE")


@pytest.mark.parametrize(("vs30_m_s", "site", "notes"), [(760, "ZD", 1), (760, "ZC", 1), (420, "ZC", 0)])
def test_a_hazard_for_other_ground_than_its_floor_is_warned_of(vs30_m_s, site, notes):
    hazard = tabulated([0, 0.2, 4], [2, 4, 1]).annotated(vs30_m_s=vs30_m_s)
    said = with_floor(hazard, tbdy2018(1.0, 0.3, site)).notes
    assert [in_turkish(note) for note in said if "ground of class ZB" in note] == [True] * notes


@pytest.mark.parametrize(
    ("name", "level", "notes"),
    [
        ("Hastane_DD2_spektrum.csv", "DD-1", 1),
        ("uhs 475 yr.txt", "DD-1", 1),
        ("düşey_spektrum.csv", None, 1),
        ("azaltilmis-spektrum.csv", None, 1),
        ("Hastane_DD2_yatay.csv", "DD-2", 0),
        ("DD2.csv", None, 0),
        ("target_v2_R1.csv", "DD-1", 0),
    ],
)
def test_a_file_whose_name_says_otherwise_is_warned_of(name, level, notes):
    said = read_spectrum(TABLE, label=name, level=level).notes
    assert [in_turkish(note) for note in said if "the right file" in note] == [True] * notes


def test_design_values_alone_are_told_what_to_give(cli):
    outcome = run(cli, target={"code": "tbdy2018", "sds": 1.35, "sd1": 0.36, "level": "DD-1"})
    assert outcome.summary["verdict"] == "unchecked"
    assert warned(outcome, "give `ss`, `s1` and `site_class`")


def test_the_template_passes(cli):
    assert cli.run(REGISTRY.template("isolation") + "plots: false\n").summary["verdict"] == "pass"
