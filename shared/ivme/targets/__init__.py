"""Target spectra: design codes, users' tables, conversions, and the site values that lead to them."""

from ivme.targets.asce_7 import asce7
from ivme.targets.dbybhy_2007 import dbybhy2007
from ivme.targets.ec8_2004 import ec8
from ivme.targets.hazard_grid import HazardGrid
from ivme.targets.interpolation import tabulated
from ivme.targets.kale2017 import kale2017_from_pga, kale2017_from_spectral
from ivme.targets.layers import Layer
from ivme.targets.max_direction import to_maximum_direction
from ivme.targets.other_damping import to_damping
from ivme.targets.profile_file import read_profile
from ivme.targets.return_period import exceedance_probability, return_period_yr
from ivme.targets.ryteie_2019 import ryteie2019
from ivme.targets.site_class import classify_site
from ivme.targets.spectrum_file import read_spectrum
from ivme.targets.target import Target
from ivme.targets.tbdy_2018 import tbdy2018, tbdy2018_from_design

__all__ = [
    "HazardGrid",
    "Layer",
    "Target",
    "asce7",
    "classify_site",
    "dbybhy2007",
    "ec8",
    "exceedance_probability",
    "kale2017_from_pga",
    "kale2017_from_spectral",
    "read_profile",
    "read_spectrum",
    "return_period_yr",
    "ryteie2019",
    "tabulated",
    "tbdy2018",
    "tbdy2018_from_design",
    "to_damping",
    "to_maximum_direction",
]
