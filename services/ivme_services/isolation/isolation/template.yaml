# An isolated building: the static method under `target`, and time histories under `records`.
kind: isolation
building:
  base_mass_t: 1200           # the slab on the isolators
  storeys:                    # from the bottom up; with none, the building is a rigid mass
    - {height_m: 4.0, mass_t: 1000, stiffness_kn_m: 1500000}
    - {height_m: 3.5, mass_t: 800, stiffness_kn_m: 1200000}
  plan: {x_m: 40, y_m: 25}    # for the torsion factor
  vertical_period_s: 0.06     # from YOUR model; above 0.1 s the code asks for the vertical component
isolator:                     # all of them together; a list in place of a number sweeps it
  type: bilinear              # or slider, with friction and radius_m
  k1_kn_m: 110000             # before yield
  k2_kn_m: 11000              # after yield
  fy_kn: 2200
  coupled: true               # x and y share one circular yield surface
  bounds: tbdy2018            # the lower- and upper-bound properties that the code asks for
target:                       # or {path: spectrum.csv}, or {job: ID}; elastic, at 5 % damping
  code: tbdy2018
  ss: 1.897                   # Ss and S1 from the site's AFAD report, in g
  s1: 0.532
  site_class: ZC
  level: DD-1                 # for the isolators and the substructure; the superstructure takes DD-2,
                              # with `static: {performance: SH}` and this spectrum as `dd1_target`
# For time histories, first run this job as it is. Then `select` a suite under the same target, with `rules` that
# have `isolated: true` and this job's `static.effective_periods_s` as `period_s`, and name that job here.
# records: {job: ID}          # or `path` or `library`; they are run as they are, and checked against the target
# angles: {step: 15}          # repeats every time history with the building turned
