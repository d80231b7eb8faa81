# Hazard curves and uniform hazard spectra from a source model.
kind: hazard
sources: source_model.xml     # NRML, or Ivme's YAML or GeoJSON; or weighted `branches` of such
sites:                        # or `path: sites.csv`, or a `grid`
  - {name: site, lon: 28.98, lat: 41.01, vs30_m_s: 760}
ground_motion: {KAAH15: 0.3, ASB14: 0.3, CY08: 0.3, Zh06: 0.1}   # the weights sum to 1
periods: [0, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4]          # in s; 0 is PGA
return_periods_yr: [72, 475, 2475]
# fractiles: [0.16, 0.84]
# disaggregation: {periods: [0, 1]}
# conditional_spectrum: {period_s: 1}
