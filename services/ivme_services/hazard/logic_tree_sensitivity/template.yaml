# Which of many ground-motion logic trees gives the hazard nearest their median?
kind: logic-tree-sensitivity
sources: source_model.xml     # NRML, or Ivme's YAML or GeoJSON; or weighted `branches` of such
sites:                        # or `path: sites.csv`, or a `grid`
  - {name: site, lon: 28.98, lat: 41.01, vs30_m_s: 760}
candidates:
  models: [KAAH15, ASB14, CY08, Zh06]   # in groups of three and four, under several patterns of weights
  # weight_below: {Zh06: 0.5}
periods: [0, 0.2, 1]          # in s; 0 is PGA
return_periods_yr: [72, 475, 2475]
