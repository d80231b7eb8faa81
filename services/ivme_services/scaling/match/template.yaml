# Change records until their spectra match a target. They are written as records/*.AT2.
kind: match
records:
  path: records/              # a file, folder, glob or zip; or `library: NAME`; or `job: ID` of a selection
  # metadata: metadata.csv    # a row for each record
target:                       # or {path: spectrum.csv}, or {job: ID}
  code: tbdy2018
  ss: 1.09                    # Ss and S1 from the site's AFAD report, in g
  s1: 0.30
  site_class: ZC
period_range: [0.05, 6]       # in s; it starts at two time steps or later
measure: component            # or a pair together: geomean, rotd50, rotd100
method: wavelet               # or frequency
# suite: true                 # raises the records until their mean is nowhere under the target
# rules: {code: tbdy2018, dimensions: 3, period_s: 1.0}   # and checks them against a code
