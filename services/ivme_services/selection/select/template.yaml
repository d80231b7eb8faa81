# Chooses and scales a suite that meets a code with the least to spare, and writes its report.
kind: select
records:
  path: records/              # a file, folder, glob or zip, relative to this file; or `library: NAME`
  # metadata: metadata.csv    # a row for each record
  # units: cm/s2              # for files that do not state theirs
  # where: {mw: [6.5, 7.6], vs30_mps: [360, 760]}
target:                       # or {path: spectrum.csv}, or {job: ID}
  code: tbdy2018
  ss: 1.09                    # Ss and S1 from the site's AFAD report, in g
  s1: 0.30
  site_class: ZC
rules:
  code: tbdy2018
  dimensions: 3               # 3 for pairs, 2 for single components
  period_s: 1.0               # the building's dominant period
# scenario: {mw: 7.2, rrup_km: 15, vs30_mps: 450, mechanism: strike slip}   # what the records should resemble
scale_limits: [0.25, 4]       # of the total factor, from the motion as recorded
formats: [at2]                # of the scaled records; also opensees, sap2000 and others
# exclude: [RSN175]
