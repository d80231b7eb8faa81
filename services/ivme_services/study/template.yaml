# Jobs of any kind, chained, and swept over parameters. `ivme run --dry-run` checks it and estimates its cost.
kind: study
sweep:
  grid:                       # every combination is a case
    site_class: [ZC, ZD]
    period_s: [0.5, 1.0]
  # table: buildings.xlsx     # a row for each case; or a list under `cases`
steps:
  design:
    kind: target
    target: {code: tbdy2018, ss: 1.09, s1: 0.30, site_class: $site_class}   # $name is a parameter
  suite:
    kind: select
    records: {path: records/}
    target: {step: design}    # the result of another step
    rules: {code: tbdy2018, dimensions: 3, period_s: $period_s}
    formats: [at2]
