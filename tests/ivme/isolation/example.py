"""The example of Atasever, Aydoğdu and Erkuş: Tables 1, 2 and 5."""

from functools import cache

import numpy as np

from ivme.isolation import Building, Storey, bilinear
from ivme.records import load_records
from tests.reference_data import reference

STOREYS = [
    {"height_m": 5.1, "mass_t": 5965, "stiffness_kn_m": 4149892},
    {"height_m": 4.5, "mass_t": 5773, "stiffness_kn_m": 4485004},
    {"height_m": 4.5, "mass_t": 5725, "stiffness_kn_m": 4280883},
    {"height_m": 4.5, "mass_t": 5036, "stiffness_kn_m": 3717489},
    {"height_m": 4.5, "mass_t": 4335, "stiffness_kn_m": 2432279},
]
SPRINGS = {"k1_kn_m": 915263, "k2_kn_m": 77470, "fy_kn": 17390}
MODEL = {
    "building": {"base_mass_t": 7355, "damping": 0.05, "storeys": STOREYS},
    "isolator": {"type": "bilinear", **SPRINGS, "coupled": False},
}
BUILDING = Building(7355, tuple(Storey(**storey) for storey in STOREYS))
RUBBER = bilinear(**SPRINGS)
DD1 = {"code": "tbdy2018", "ss": 1.897, "s1": 0.532, "site_class": "ZC", "level": "DD-1"}

TABLE_2 = {
    "GO": {"displacement_m": 0.48, "damping": 0.18, "period_s": 3.49, "base_kn": 53089, "first_kn": 45944},
    "MY": {"displacement_m": 0.79, "damping": 0.13, "period_s": 3.72, "base_kn": 77387, "first_kn": 65020},
}
TABLE_5 = {  # P-GO, P-MY, T1-GO, T1-MY
    "RSN6953": (2.074, 1.899, 1.835, 1.662),
    "RSN3758": (4.199, 4.494, 3.266, 4.102),
    "RSN1762": (2.747, 2.950, 2.644, 2.389),
    "RSN1166": (4.356, 4.492, 5.582, 7.030),
    "RSN1110": (3.138, 3.264, 4.303, 3.699),
    "RSN882": (5.375, 5.825, 5.412, 5.358),
    "RSN5836": (2.752, 2.718, 2.482, 2.391),
}


def files(name):
    return sorted(reference("records/peer").glob(f"{name}_*.AT2"))


@cache
def pair(name):
    (record,), _ = load_records(files(name))
    return record.h1.accel_g, record.h2.accel_g, record.h1.header.dt_s


def one_second_g(spectrum):
    """Return the S1 of a spectrum S1/T that gives a row of Table 2, worked back from its shear by hand."""
    shear_kn, mass_t, yield_m = TABLE_2[spectrum]["base_kn"], 34189, 17390 / 915263
    strength_kn = 17390 - 77470 * yield_m
    moved_m = (shear_kn - strength_kn) / 77470
    damping = 2 * strength_kn * (moved_m - yield_m) / (np.pi * shear_kn * moved_m)
    period_s = 2 * np.pi * np.sqrt(mass_t * moved_m / shear_kn)
    return float(shear_kn / (mass_t * 9.80665) * (damping / 0.05) ** 0.3 * period_s)


def write_spectrum(path, s1_g, periods_s=(0.1, 10)):
    path.write_text("period_s,sa_g\n" + "".join(f"{t},{s1_g / t!r}\n" for t in periods_s))
    return {"path": path.name}
