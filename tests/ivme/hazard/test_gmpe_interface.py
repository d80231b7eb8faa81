"""What all the models share: shapes, periods, ranges, names and plug-ins."""

import importlib
import math
import sys

import numpy as np
import pytest

from ivme.errors import InputError
from ivme.hazard.gmpe import (
    PREDICTORS,
    GroundMotionModel,
    Scenario,
    catalogue,
    find_model,
    model_names,
    period_warnings,
    range_warnings,
)

NAMES = ["KAAH15", "ASB14", "CY08", "Zh06", "Bnd14", "CF08", "AS08", "BA08", "CB08", "KG04", "Sadigh97"]
ONE = {
    "magnitude": 6.8,
    "rake_deg": 90.0,
    "dip_deg": 45.0,
    "ztor_km": 2.0,
    "width_km": 15.0,
    "hypo_depth_km": 18.0,
    "rjb_km": 4.0,
    "rrup_km": 11.0,
    "rx_km": 14.0,
    "rhypo_km": 25.0,
    "vs30_m_s": 300.0,
    "vs30_measured": True,
    "z1pt0_m": 700.0,
    "z2pt5_km": 4.0,
}
OTHER = {name: 0.5 * value for name, value in ONE.items()} | {
    "magnitude": 6.2,
    "rake_deg": 0.0,
    "dip_deg": 80.0,
    "width_km": 25.0,
    "vs30_measured": False,
}


def predicted(name, periods, **changes):
    found = find_model(name).predict(Scenario(**ONE | changes), periods)
    return np.array([found.ln_median_g, found.sigma, found.tau, found.phi])


@pytest.mark.parametrize("name", NAMES)
def test_a_model_depends_on_just_the_predictors_that_it_declares(name):
    base = predicted(name, [0, 1])
    for predictor in PREDICTORS:
        changed = predicted(name, [0, 1], **{predictor: OTHER[predictor]})
        assert np.array_equal(base, changed, equal_nan=True) != (predictor in find_model(name).predictors)


@pytest.mark.parametrize("name", NAMES)
def test_a_batch_gives_what_its_scenarios_give_alone(name):
    """The kernels keep terms from one scenario to the next."""
    rng = np.random.default_rng(1)
    batch = {key: rng.choice([ONE[key], OTHER[key]], 60) for key in PREDICTORS}
    batch["z1pt0_m"][rng.random(60) < 0.4] = np.nan
    periods = [2.0, 0.0, 0.03, 0.33]
    alone = [predicted(name, periods, **{key: each[i] for key, each in batch.items()}) for i in range(60)]
    np.testing.assert_array_equal(predicted(name, periods, **batch), np.stack(alone, axis=-1))


@pytest.mark.parametrize("name", NAMES)
def test_the_declared_periods_are_the_tables(name):
    model = find_model(name)
    period_s = model.equation.table["period_s"]
    assert (period_s[0], period_s[1], period_s[-1]) == (0, *model.period_range_s)
    assert (np.diff(period_s) > 0).all()
    with pytest.raises(InputError, match=f"{name} ends at {period_s[-1]:g} s"):
        predicted(name, [1.0, period_s[-1] + 0.01])


def test_arrays_broadcast():
    grid = {"magnitude": [[5.0], [7.0]], "rjb_km": [1.0, 10.0, 100.0]}
    found = predicted("KAAH15", [0, 1], **grid)
    assert found.shape == (4, 2, 2, 3)
    np.testing.assert_array_equal(found[..., 1, 2], predicted("KAAH15", [0, 1], magnitude=7, rjb_km=100))
    assert predicted("KAAH15", [0, 1], rjb_km=[]).shape == (4, 2, 0)
    with pytest.raises(InputError, match="do not fit together"):
        predicted("KAAH15", [0], magnitude=[5, 6], rjb_km=[1, 2, 3])


def test_between_periods_the_coefficients_are_linear_in_ln_t():
    """Sadigh97 is linear in those of its coefficients that vary with period."""
    ends = predicted("Sadigh97", [1.0, 1.5])[:2]
    np.testing.assert_allclose(predicted("Sadigh97", [math.sqrt(1.5)])[:2, 0], ends.mean(axis=1), rtol=1e-12)


@pytest.mark.parametrize("name", ["Zh06", "CF08"])
def test_the_gap_from_pga_to_the_first_period_is_bridged_with_a_warning(name):
    pga, first = predicted(name, [0, 0.05])[:2].T
    found = predicted(name, [0.005, 0.01, 0.03])[:2].T
    np.testing.assert_allclose(found, [pga, pga, pga + (first - pga) * math.log(3) / math.log(5)], rtol=1e-12)
    (warning,) = period_warnings(find_model(name), [0, 0.03, 1])
    assert f"{name} has no period below 0.05 s: at 0.03 s" in warning
    assert period_warnings(find_model(name), [0, 0.05, 1]) == []


def test_an_unknown_basin_depth_is_each_models_default():
    cy08_m = math.exp(28.5 - 3.82 / 8 * math.log(300.0**8 + 378.7**8))
    as08_m = math.exp(6.745 - 1.35 * math.log(300 / 180))
    for name, key, depth in (
        ("CY08", "z1pt0_m", cy08_m),
        ("AS08", "z1pt0_m", as08_m),
        ("CB08", "z2pt5_km", 0.519 + 3.595e-3 * cy08_m),
    ):
        for unknown in (None, math.nan):
            np.testing.assert_allclose(
                predicted(name, [3], **{key: unknown}), predicted(name, [3], **{key: depth})
            )


def test_a_rake_of_270_is_normal_faulting():
    np.testing.assert_array_equal(
        predicted("ASB14", [0], rake_deg=270), predicted("ASB14", [0], rake_deg=-90)
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rjb_km": None}, "KAAH15 needs Rjb"),
        ({"rjb_km": [3, -999]}, "is -999, but must be from 0"),
        ({"magnitude": [6, math.nan]}, "magnitude.* is nan"),
        ({"vs30_m_s": 0.76}, "Vs30.* is 0.76"),
    ],
)
def test_impossible_predictors_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        predicted("KAAH15", [0], **changes)


def test_use_beyond_a_range_is_a_warning():
    assert range_warnings(find_model("KAAH15"), Scenario(**ONE)) == []
    assert range_warnings(find_model("Zh06"), Scenario(magnitude=[4.5, 6, 8.5], rrup_km=[0, 300])) == [
        "Zh06 was made for magnitude from 5 to 8.3, and is used down to 4.5 and up to 8.5"
    ]
    assert "Vs30 from 750" in range_warnings(find_model("Sadigh97"), Scenario(**ONE))[0]
    assert range_warnings(find_model("KG04"), Scenario()) == [
        "KG04 is not verified against an independent program"
    ]


def test_names():
    assert model_names() == NAMES
    assert find_model("KaleEtAl2015Turkey") is find_model(" kaah15")
    with pytest.raises(InputError, match="the nearest is KAAH15"):
        find_model("KAH15")
    with pytest.raises(InputError, match="no open source gives its coefficients"):
        find_model("Ozb04")


PLUG_IN = """
import numpy as np
from ivme.hazard.gmpe import GroundMotionModel

def equation(period_s, x):
    out = np.full((4, period_s.size, x["rjb_km"].size), np.nan)
    out[0] = {constant} + x["magnitude"] - np.log(x["rjb_km"] + 10) - period_s[:, None]
    out[1] = 0.7
    return out

MODEL = GroundMotionModel(
    name="Mine", citation="Ours", predictors=("magnitude", "rjb_km"),
    period_range_s=(0.1, 4), equation=equation
)
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Install a package as pip would, and forget it as a new process would."""
    site = tmp_path / "site"
    (site / "firm-1.2.dist-info").mkdir(parents=True)
    (site / "firm-1.2.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: firm\nVersion: 1.2\n")
    monkeypatch.syspath_prepend(site)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        sys.modules.pop("firm_models", None)
        importlib.invalidate_caches()
        catalogue._plug_ins.cache_clear()
        catalogue._load.cache_clear()

    def install(source, name="Mine"):
        points = f"[ivme.ground_motion_models]\n{name} = firm_models:MODEL\n"
        (site / "firm-1.2.dist-info/entry_points.txt").write_text(points)
        (site / "firm_models.py").write_text(source)
        forget()

    yield install
    forget()


def test_a_plug_in_is_found_and_its_version_follows_its_files(install):
    install(PLUG_IN.format(constant=-5))
    assert model_names()[-1] == "Mine"
    assert predicted("mine", [1.0])[0, 0] == pytest.approx(-5 + 6.8 - math.log(14) - 1)
    before = find_model("Mine").version
    install(PLUG_IN.format(constant=-6))
    with pytest.raises(InputError, match="planned with version"):
        find_model("Mine", before)


def test_a_changed_plug_in_is_not_served_an_old_result(install, cli, tmp_path):
    rows = "".join(f"r{n},{5 + n / 4},{10 * n},{0.1 / n}\n" for n in range(1, 6))
    (tmp_path / "flat.csv").write_text("record,mw,rjb,SA(1.0) (g)\n" + rows)
    records = {"flatfile": "flat.csv", "measure": "geomean"}
    job = {"kind": "gmpe-ranking", "records": records, "models": "Mine", "periods": [1]}
    found = []
    for constant in (-5, -6):
        install(PLUG_IN.format(constant=constant))
        found.append(cli.run(job).column("scores", "mean_z")[0])
    assert found[1] - found[0] == pytest.approx(1 / 0.7)


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        ("import nothing_of_the_kind", "Mine", "cannot be loaded: No module"),
        ("MODEL = 3", "Mine", "is not a GroundMotionModel"),
        (PLUG_IN.format(constant=0), "CY08", "by Ivme itself: rename"),
        (PLUG_IN.format(constant="np.nan"), "Mine", "no finite median"),
        (PLUG_IN.format(constant=0).replace("return out", "return out[0]"), "Mine", "returned an array"),
    ],
)
def test_a_bad_plug_in_is_named_and_harms_no_other_model(install, source, name, message):
    install(source, name)
    with pytest.raises(InputError, match=message):
        predicted(name, [1.0])
    assert find_model("KAAH15").name == "KAAH15"


def test_a_model_must_name_real_predictors():
    with pytest.raises(InputError, match="distance"):
        GroundMotionModel(
            name="X", citation="", predictors=("distance",), period_range_s=(1, 2), equation=max
        )
