"""Every model against its verification table."""

import numpy as np
import pyarrow.csv
import pytest

from ivme.hazard.gmpe import Scenario, find_model
from tests.reference_data import reference

COLUMNS = {
    "magnitude": "mag",
    "rake_deg": "rake",
    "dip_deg": "dip",
    "ztor_km": "ztor",
    "width_km": "width",
    "hypo_depth_km": "hypo_depth",
    "rjb_km": "rjb",
    "rrup_km": "rrup",
    "rx_km": "rx",
    "rhypo_km": "rhypo",
    "vs30_m_s": "vs30",
    "vs30_measured": "vs30_measured",
    "z1pt0_m": "z1pt0_m",
    "z2pt5_km": "z2pt5_km",
}
# By source of the rows: relative in the median, absolute in the standard deviations. These are the
# differences that the data's README reports, to one significant figure, for an exact implementation.
AGREEMENT = {
    "AS08": {"boore-fortran": (6e-6, 1e-7), "nga-test-tables": (5e-4, 0.0)},
    "ASB14": {"authors": (5e-8, 1e-8)},
    "BA08": {"nga-test-tables": (5e-3, 1e-8)},
    "Bnd14": {"gem-test-tables": (5e-7, 5e-8)},
    "CB08": {"authors": (6e-6, 5e-6)},
    "CF08": {"opensha": (5e-4, 1e-5)},
    "CY08": {"nga-test-tables": (5e-4, 5e-5)},
    "KAAH15": {"authors": (5e-8, 1e-8)},
    "KG04": {"formula-only": (5e-8, 1e-8)},
    "Sadigh97": {"opensha": (4e-3, 1e-8)},
    "Zh06": {"authors": (3e-3, 5e-4)},
}


def differences(name):
    """Return, by source, the number of rows and the largest differences in the median and the sigmas."""
    model = find_model(name)
    table = pyarrow.csv.read_csv(reference(f"hazard/gmpe/{name}/verification.csv.gz"))
    sources = np.array(table["source"].to_pylist())
    given = {key: np.array(table[key].to_pylist(), dtype=float) for key in table.column_names[1:]}
    errors = np.zeros((4, len(table)))
    for period in np.unique(given["period"]):
        rows = given["period"] == period
        found = model.predict(Scenario(**{p: given[COLUMNS[p]][rows] for p in model.predictors}), [period])
        errors[0, rows] = np.exp(found.ln_median_g[0]) / given["median_g"][rows] - 1.0
        for k, key in enumerate(("sigma", "tau", "phi"), start=1):
            errors[k, rows] = getattr(found, key)[0] - given[key][rows]
    errors = np.where(np.isnan([given[key] for key in ("median_g", "sigma", "tau", "phi")]), 0.0, abs(errors))
    return {
        str(s): ((sources == s).sum(), errors[0, sources == s].max(), errors[1:, sources == s].max())
        for s in np.unique(sources)
    }


@pytest.mark.parametrize("name", AGREEMENT)
def test_a_model_meets_its_verification_table(name):
    expected = AGREEMENT[name]
    found = differences(name)
    if name != "KG04":
        rows, median, spread = found.pop("openquake-3.26.2")
        assert rows == 2000
        assert max(median, spread) < 1e-7
    assert found.keys() == expected.keys()
    for source, (rows, median, spread) in found.items():
        assert rows > 1000
        assert float(f"{median:.0e}") <= expected[source][0], source
        assert float(f"{spread:.0e}") <= expected[source][1], source
