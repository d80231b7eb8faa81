# From a site's hazard to an isolated building's response. The sources are invented: NOT FOR DESIGN.
kind: study
sweep:
  grid: {friction: [0.04, 0.05, 0.06]}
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
    target: {step: hazard, site: site, return_period_yr: 2475}
  suite:                      # one suite serves every friction: its range covers all their effective periods
    kind: select
    records: {path: ../out/demo/records, metadata: ../out/demo/metadata.csv}
    target: {step: design}
    rules: &rules {code: tbdy2018, isolated: true, period_s: [1.8, 3.2]}
    method: ranked
    formats: []
  matched:
    kind: match
    records: {step: suite}
    target: {step: design}
    period_range: [0.2, 4]
    rules: *rules
    plots: false              # true draws each record before and after
  response:                   # nominal properties only: its checks name what a design must add
    kind: isolation
    building:
      base_mass_t: 7355
      storeys:
        - {height_m: 5.1, mass_t: 5965, stiffness_kn_m: 4149892}
        - {height_m: 4.5, mass_t: 5773, stiffness_kn_m: 4485004}
        - {height_m: 4.5, mass_t: 5725, stiffness_kn_m: 4280883}
    isolator: {type: slider, friction: $friction, radius_m: 2.5, coupled: true}
    target: {step: design}
    static: {method: tbdy2018}
    records: {step: matched}
reports: [suite]
