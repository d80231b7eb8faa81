"""Every quantity that a table or a job file can give, with its plausible range."""

from ivme.text.ranges import Range

_RANGES = {
    "ss": Range(0, 10, "g"),
    "s1": Range(0, 10, "g"),
    "sa_g": Range(0, 20, "g"),
    "pga_g": Range(0, 10, "g"),
    "period_s": Range(0, 100, "s"),
    "damping": Range(0, 1),
    "lat": Range(-90, 90, "degrees"),
    "lon": Range(-180, 360, "degrees"),
    "mw": Range(-3, 10),
    "vs30_m_s": Range(50, 4000, "m/s"),
    "vs_m_s": Range(10, 5000, "m/s"),
    "scale_factor": Range(0, 500),
    "return_period_yr": Range(10, 1e8, "years"),
    "mass_t": Range(20, 1e6, "t"),
    "base_mass_t": Range(20, 1e6, "t"),
    "height_m": Range(0.5, 500, "m"),
    "stiffness_kn_m": Range(1000, 1e11, "kN/m"),
}


def range_of(key: str) -> Range | None:
    """Return the plausible range of the quantity that a job key or a column of Ivme's names."""
    return _RANGES.get(key)
