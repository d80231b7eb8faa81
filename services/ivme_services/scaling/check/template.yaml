# Audits a suite against a code, clause by clause.
kind: check
records:
  path: records/              # a file, folder, glob or zip, relative to this file; or `library: NAME`
  # metadata: metadata.csv    # a row for each record
  # units: cm/s2              # for files that do not state theirs
  # where: {mw: [6.5, 7.6], vs30_mps: [360, 760]}
# suite: {RSN175: 1.8, RSN1158: 0.95}   # ids and factors, or a table; without it, every record as it is
# factors: total              # or further: what those factors mean, for records that are scaled already
# scenario: {mw: 7.2, rrup_km: 15, vs30_mps: 450}   # to set the records beside
target:                       # or {path: spectrum.csv}, or {job: ID}
  code: tbdy2018
  ss: 1.09                    # Ss and S1 from the site's AFAD report, in g
  s1: 0.30
  site_class: ZC
rules:
  code: tbdy2018
  dimensions: 3               # 3 for pairs, 2 for single components
  period_s: 1.0               # the building's dominant period
