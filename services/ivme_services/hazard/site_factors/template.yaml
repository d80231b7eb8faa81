# Corner periods and site factors from the hazard on several soils, with Weibull fits (Kale 2017).
kind: site-factors
sources: source_model.xml     # NRML, or Ivme's YAML or GeoJSON; or weighted `branches` of such
sites:
  grid: {box: [29.0, 39.6, 32.0, 41.4], spacing_deg: 0.2}   # west, south, east, north
  each_vs30_m_s: [760, 520, 255, 180]                       # 760 is the rock
ground_motion: {KAAH15: 0.3, ASB14: 0.3, CY08: 0.3, Zh06: 0.1}
return_periods_yr: [72, 475, 2475]
# periods: [0, 0.1, 0.2, 0.5, 1, 2, 4]   # in s; by default PGA and 26 from 0.03 to 4
