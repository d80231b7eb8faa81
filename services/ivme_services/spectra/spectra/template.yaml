# Response spectra of every record: each component, the geometric mean, SRSS and RotD.
kind: spectra
records:
  path: records/              # a file, folder, glob or zip, relative to this file; or `library: NAME`
  # metadata: metadata.csv    # a row for each record
  # units: cm/s2              # for files that do not state theirs
  # where: {mw: [6.5, 7.6], vs30_mps: [360, 760]}
periods: {min: 0.01, max: 10, count: 100, spacing: log}   # in s; or a list, where 0 is PGA
damping: [0.05]               # fractions of critical
# angles: {step: 10}          # adds the spectrum along each direction
# statistics: {fractiles: [0.16, 0.84], groups: {by: mw, edges: [6, 7]}}   # over the records
# true_response: true         # adds absolute acceleration and relative velocity
