# A design spectrum, as a table and a plot.
kind: target
target:                       # or {path: spectrum.csv}, or {job: ID}
  code: tbdy2018
  ss: 1.09                    # Ss and S1 from the site's AFAD report, in g
  s1: 0.30
  site_class: ZC
  # component: vertical
  # damping: 0.1
# periods: [0, 0.2, 1.0]      # in s; by default every 0.01 s, and the corners
