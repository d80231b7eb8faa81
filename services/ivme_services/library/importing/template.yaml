# Adds records to a library, making it if need be. A record that it already has is not added again.
kind: import
library: firm
records:
  path: records/              # a file, folder, glob or zip, relative to this file; or `library: NAME`
  # metadata: metadata.csv    # a row for each record
  # units: cm/s2              # for files that do not state theirs
  # where: {mw: [6.5, 7.6], vs30_mps: [360, 760]}
  # processing: {highpass_hz: 0.1, lowpass_hz: 25}        # for uncorrected records
