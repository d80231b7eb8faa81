# What four ways of scaling, and matching, do to the response of an isolated building.
kind: isolation-comparison
building:
  base_mass_t: 1200           # the slab on the isolators
  storeys:                    # from the bottom up; with none, the building is a rigid mass
    - {height_m: 4.0, mass_t: 1000, stiffness_kn_m: 1500000}
    - {height_m: 3.5, mass_t: 800, stiffness_kn_m: 1200000}
isolator:                     # all of them together
  type: bilinear              # or slider, with friction and radius_m
  k1_kn_m: 110000             # before yield
  k2_kn_m: 11000              # after yield
  fy_kn: 2200
  coupled: true               # x and y share one circular yield surface
target:                       # a geometric-mean spectrum; or {path: spectrum.csv}, or {job: ID}
  code: tbdy2018
  ss: 1.897                   # Ss and S1 from the site's AFAD report, in g
  s1: 0.532
  site_class: ZC
  level: DD-1
records:                      # unscaled pairs
  path: records/              # a file, folder, glob or zip, relative to this file; or `library: NAME`
# methods: [P-GO, P-MY, T1-GO, T1-MY, matched]
# max_direction: huang_2008   # the ratios that give the maximum-direction spectrum
