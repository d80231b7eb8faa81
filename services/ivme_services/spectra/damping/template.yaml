# The damping factor B = PSA(5 %) / PSA(damping), along every direction of every pair.
kind: damping
records:
  path: records/              # a file, folder, glob or zip, relative to this file; or `library: NAME`
  # metadata: metadata.csv    # a row for each record
  # units: cm/s2              # for files that do not state theirs
  # where: {mw: [6.5, 7.6], vs30_mps: [360, 760]}
periods: {min: 0.2, max: 6, count: 40, spacing: log}      # in s
damping: [0.1, 0.2, 0.3]      # fractions of critical
angles: {step: 10}
groups: {by: pgv_cm_s, edges: [30, 50, 70]}               # or by any metadata column
