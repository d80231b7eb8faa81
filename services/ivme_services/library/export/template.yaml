# Writes records as the input of analysis programs.
kind: export
records:
  path: records/              # a file, folder, glob or zip, relative to this file; or `library: NAME`
  # metadata: metadata.csv    # a row for each record
  # units: cm/s2              # for files that do not state theirs
  # where: {mw: [6.5, 7.6], vs30_mps: [360, 760]}
formats: [at2, opensees, sap2000]
units: m/s2                   # AT2 is always in g
