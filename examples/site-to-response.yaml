# From a site's hazard to an isolated building's response. The sources are invented: NOT FOR DESIGN.
kind: study
sweep:
  grid: {friction: [0.065, 0.07, 0.075]}
steps:
  hazard:
    kind: hazard
    sources:
      branches:
        - {name: zones, weight: 0.5, path: hazard/zones.geojson}
        - {name: faults, weight: 0.5, path: [hazard/faults.yaml, hazard/catalogue.csv]}
    sites: [{name: site, lon: 29.9, lat: 40.8, vs30_m_s: 520}]
    ground_motion: {ASB14: 0.5, CY08: 0.5}
    periods: [0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4]
    return_periods_yr: [2475]
  design:
    kind: target
    target:
      step: hazard
      site: site
      return_period_yr: 2475
      floor: {code: tbdy2018, ss: 1.2, s1: 0.33, site_class: ZC, level: DD-1}   # from the site's AFAD report
  suite:                      # one suite serves every friction: its range covers all their effective periods
    kind: select
    records: {path: ../out/demo/records, metadata: ../out/demo/metadata.csv}
    target: {step: design}
    rules: &rules {code: tbdy2018, isolated: true, period_s: [1.5, 3.2]}
    method: ranked
    formats: []
  matched:
    kind: match
    records: {step: suite}
    target: {step: design}
    period_range: [0.05, 4]   # TBDY holds a matched suite to the target at all periods
    rules: *rules
    plots: false              # true draws each record before and after
  response:                   # at DD-1, for the isolators and the substructure
    kind: isolation
    building:
      base_mass_t: 7355
      storeys:
        - {height_m: 5.1, mass_t: 5965, stiffness_kn_m: 4149892}
        - {height_m: 4.5, mass_t: 5773, stiffness_kn_m: 4485004}
        - {height_m: 4.5, mass_t: 5725, stiffness_kn_m: 4280883}
      plan: {x_m: 70, y_m: 70}
      vertical_period_s: 0.06
    isolator: {type: slider, friction: $friction, radius_m: 2.5, coupled: true, bounds: tbdy2018}
    target: {step: design}
    static: {method: tbdy2018}
    records: {step: matched}
reports: [suite]
