# The factor that fits each record to a target. No code rule is applied: for that, see `select`.
kind: scale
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
periods: {min: 0.2, max: 1.5, count: 131, spacing: linear}   # in s; each counts alike
measure: rotd50               # or h1, h2, component, v, geomean, srss, rotd100
method: least_squares         # or log_mean, single_period, common, joint
# formats: [at2]              # writes the scaled records
