"""Each clause has a row, and a row passes only on evidence."""

import numpy as np
import pytest

from ivme.matching.pulses import pulse_lost
from ivme.suites import rules
from ivme.suites.motions import Motion
from ivme.suites.stand_ins import margin
from ivme.targets import asce7, ec8, tabulated, tbdy2018
from tests.ivme_services.sections.suite.suites import by_record
from tests.made_up_suites import FLAT, PERIODS_S, audit, finding, motions
from tests.matching_helpers import peer, run
from tests.reference_data import reference

TBDY = {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": "ZC"}


def matched(psa_g, usable_s=np.nan):
    components_g = np.broadcast_to(psa_g, (11, 2, PERIODS_S.size))
    return motions([2 * psa_g] * 11, components_g=components_g, matched=[True] * 11, usable_s=[usable_s] * 11)


@pytest.mark.parametrize(
    ("weak_s", "usable_s", "verdict"),
    [
        ((0.04, 0.08), np.nan, "fail"),
        ((4, 5), np.nan, "fail"),
        ((4, 5), 3, "pass"),
        ((8, 20), 30, "pass"),
        ((0, 0.04), 3, "pass"),
    ],
)
def test_a_matched_suite_is_held_from_a_twentieth_of_a_second_to_its_usable_limit(weak_s, usable_s, verdict):
    suite = matched(np.where((weak_s[0] <= PERIODS_S) & (weak_s[1] >= PERIODS_S), 0.7, 1.05), usable_s)
    result = audit(rules.tbdy2018(FLAT, 1.0, 3), suite)
    row = finding(result, "matched components")
    assert (row.verdict, result.verdict) == (verdict, verdict)
    assert row.reached == pytest.approx(0.7 if verdict == "fail" else 1.05)


def test_a_target_that_stops_short_cannot_pass_a_matched_suite():
    result = audit(rules.tbdy2018(tabulated([0.2, 1.5], [1, 1]), 1.0, 3), matched(np.full(60, 1.05)))
    assert (finding(result, "matched components").verdict, result.compliant) == ("unchecked", False)


def test_an_isolated_building_needs_pairs():
    result = audit(rules.tbdy2018(tbdy2018(0.3, 0.1, "ZB"), (2, 3), 2, isolated=True), motions([5] * 11))
    assert (finding(result, "act together").verdict, result.compliant) == ("fail", False)


def test_a_code_is_not_met_on_a_fraction_of_its_spectrum():
    suite = motions([5] * 7, pga_g=[2] * 7)
    spectrum = ec8(0.3, "B", 1)
    assert audit(rules.ec8(spectrum, 1.0, 2), suite).verdict == "pass"
    assert finding(audit(rules.ec8(spectrum.scaled(0.8), 1.0, 2), suite), "code's spectrum").verdict == "fail"
    assert finding(audit(rules.ec8(FLAT, 1.0, 2), suite), "elastic spectrum").verdict == "engineer"
    design = asce7("asce7_10", 1.5, 0.6, "C", 8, "mce").scaled(2 / 3)
    assert audit(rules.asce7_10(design, 1.0, 3), suite).verdict == "pass"
    assert audit(rules.asce7_10(design.scaled(0.9), 1.0, 3), suite).verdict == "fail"


@pytest.mark.parametrize("doubt", ["direction", "quality", "uncorrected", "unconverged"])
def test_every_check_has_a_row_for_a_doubt_about_a_record(doubt):
    suite = motions([5] * 11, pga_g=[2] * 11, doubts=[(doubt,)] + [()] * 10)
    codes = (
        rules.tbdy2018(FLAT, 1.0, 3),
        rules.ec8(FLAT, 1.0, 3),
        rules.asce7_16(FLAT, 1.0),
        rules.dbybhy2007(FLAT, 1.0, 3),
    )
    for each in (*codes, rules.custom(FLAT, (0.2, 2), "srss")):
        assert [(f.verdict, f.note) for f in audit(each, suite).findings if f.clause == "records"] == [
            ("engineer", "in doubt: R0")
        ]


def test_a_pulse_that_matching_flattens_is_noticed():
    t, rng = np.arange(2000) * 0.01, np.random.default_rng(1)
    pulse, noise = (
        np.gradient(np.sin(np.pi * t) * np.exp(-((t - 6) ** 2)), 0.01) / 10,
        rng.normal(0, 0.03, t.size),
    )
    noise = np.diff(noise, prepend=0)
    assert pulse_lost(pulse + noise, np.pad(0.55 * pulse + noise, (40, 0)), 0.01, 40)
    assert not pulse_lost(pulse + noise, np.pad(0.9 * pulse + 2 * noise, (40, 0)), 0.01, 40)


def test_match_warns_of_a_real_pulse_that_it_takes_away(cli):
    outcome = run(cli, "match", records=peer(1063, 174), target=TBDY, period_range=[0.1, 6])
    (warning,) = [each for each in outcome.summary["warnings"] if "velocity pulse" in each]
    assert "pulse of RSN1063 h1;" in warning  # Rinaldi's, which Shahi and Baker (2014) list


def test_the_margin_grows_with_a_tables_gaps_and_with_fewer_records():
    def of(step, count):
        return margin([Motion("R", "srss", stand_ins=("a",), table_step=step, estimated=True)], "srss", count)

    assert margin([Motion("R", "srss")], "srss", 11) == 1 < of(0.05, 11) < of(0.16, 11) < of(0.16, 7) < 1.15


def test_a_provisional_suite_holds_on_its_waveforms(cli):
    table, pairs = reference("../cases/verdicts/flatfile-compliant/ff30.csv"), reference("records/peer")
    keys = {"target": TBDY, "rules": {"code": "tbdy2018", "period_s": 1.0}}
    source = {"flatfile": str(table), "measure": "rotd50", "units": "g"}
    chosen = run(cli, "select", "chosen", records=source, formats=[], **keys)
    assert (chosen.summary["verdict"], chosen.summary["compliant"]) == ("provisional", False)
    assert chosen.summary["least_excess_pct"] >= 100 * (chosen.summary["margin"] - 1)
    suite, spares = by_record(chosen, "scale_factor"), by_record(chosen, "own_factor", "spares")
    assert len(spares) == len(spares.keys() - suite.keys()) == 11
    assert all(name[3:] in (chosen.out / "downloads/peer.txt").read_text() for name in (*suite, *spares))
    files = {"path": [f"{pairs}/{name}_*" for name in suite], "metadata": f"{pairs}/flatfile.csv"}
    assert run(cli, "check", records=files, suite="chosen/suite.csv", **keys).summary["verdict"] == "pass"
