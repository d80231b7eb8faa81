kind: match
records: {path: select/records/at2/}
target: {code: tbdy2018, ss: 1.09, s1: 0.30, site_class: ZC, level: DD-2}
period_range: [0.05, 4]
rules: {code: tbdy2018, dimensions: 3, period_s: 1.0}
plots: false
