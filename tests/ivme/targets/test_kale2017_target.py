"""The spectrum that Kale (2017) proposes."""

import json

import numpy as np
import pytest

from ivme.targets import kale2017_from_pga, kale2017_from_spectral
from ivme.targets.kale2017 import RETURN_PERIODS_YR, VS30_M_S, published_fits


def test_the_worked_values_at_475_years():
    assert kale2017_from_pga(0.4, "rock", 475).parameters["ts_s"] == pytest.approx(0.2876, abs=5e-5)
    assert kale2017_from_pga(0.4, "soft", 475).parameters["fa"] == pytest.approx(1.3520, abs=5e-5)
    spectral = kale2017_from_spectral(1.0, 0.3, "soft", 475).parameters
    assert (spectral["fa"], spectral["fv"]) == pytest.approx((1.3170, 2.1727), abs=5e-5)


def test_the_spectrum_is_equation_2():
    sds, sd1 = 1.3170, 2.1727 * 0.3
    periods = [0, 0.1 * sd1 / sds, 0.3, 2, 4]
    expected = [0.4 * sds, 0.7 * sds, sds, sd1 / 2, sd1 * 3 / 16]
    assert kale2017_from_spectral(1.0, 0.3, "soft", 475, 3).sa_g(periods) == pytest.approx(expected, rel=1e-4)
    assert kale2017_from_pga(0.4, "rock", 475).sa_g([0, 0.2, 1]) == pytest.approx([0.4, 1, 0.2876], rel=2e-4)


@pytest.mark.parametrize("years", RETURN_PERIODS_YR)
@pytest.mark.parametrize("soil", VS30_M_S)
def test_the_two_routes_agree_on_a_typical_site(soil, years):
    """They come from separate tables, so a slip in one would show."""
    assert len(published_fits()) == 39
    pga = {72: 0.15, 475: 0.35, 2475: 0.6}[years]
    ss = 2.3 * pga
    s1 = ss * kale2017_from_pga(pga, "rock", years).parameters["ts_s"]
    first, second = kale2017_from_pga(pga, soil, years), kale2017_from_spectral(ss, s1, soil, years)
    assert first.parameters["fa"] == pytest.approx(second.parameters["fa"], rel=0.03)


KALE = {"code": "kale2017", "site_class": "Yumuşak", "return_period_yr": 475, "ss": 1.0, "s1": 0.3}


def run(cli, target, **keys):
    return cli.run(json.dumps({"kind": "target", "target": target, "periods": [0.3, 1, 5]} | keys))


def test_it_is_compared_with_the_codes(cli):
    tbdy = {"code": "tbdy2018", "ss": 1.0, "s1": 0.3, "site_class": "ZD"}
    older = {"code": "dbybhy2007", "a0": 0.4, "site_class": "Z3"}
    done = run(cli, KALE, compare=[tbdy, older, tbdy | {"component": "vertical"}, older])
    assert done.summary["sds"] == pytest.approx(1.3170, abs=5e-5)
    assert done.column("comparison", "sa_g", target="TBDY 2018, ZD") == pytest.approx([1.1, 0.6, 0.12])
    ratio = done.column("comparison", "ratio", target="TBDY 2018, ZD")
    assert ratio[:2] == pytest.approx([1.1 / 1.3170, 2.0 / 2.1727], rel=1e-4)
    assert np.isnan(done.column("comparison", "sa_g", target="TBDY 2018, ZD, vertical")[-1])
    assert len({row["target"] for row in done.rows("comparison")}) == 5
    warnings = "\n".join(done.summary["warnings"])
    assert "a research proposal" in warnings
    assert "(vertical, damping 0.05) is compared as it is" in warnings
    assert (done.out / "plots/comparison.png").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pga": 0.4}, "either pga, or ss and s1"),
        ({"s1": None}, "s1 is missing"),
        ({"return_period_yr": 43}, "72, 475 or 2475"),
        ({"site_class": 400}, "'rock', 'stiff', 'soft' or 'very_soft'"),
        ({"ss": 981}, "at most 10 g"),
        ({"tl_s": 0.3}, "beyond TL"),
    ],
)
def test_bad_keys_name_their_cause(cli, changes, message):
    done = run(cli, KALE | changes)
    assert done.status == 2
    assert message in " ".join(done.text.split())
