# Make motions that were never recorded. They are written as records/*.AT2, and marked as such.
kind: simulate
count: 11                     # pairs
seed: 1                       # the same seed gives the same motions
# Artificial motions that meet a spectrum:
target: {code: tbdy2018, ss: 1.09, s1: 0.30, site_class: ZC}
period_range: [0.05, 6]       # in s
envelope: {duration_s: 30, rise_s: 3, strong_s: 10}
# suite: true                 # raises them until their mean is nowhere under the target
# Or, in place of those keys, motions simulated from an earthquake, a path and a site:
# scenario: {mw: 7.0, distance_km: 20, vs30_m_s: 760}
