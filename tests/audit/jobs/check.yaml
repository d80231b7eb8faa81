kind: check
records: {path: select/records/at2/}
target: {code: tbdy2018, ss: 1.15, s1: 0.532, site_class: ZD, level: DD-1}
rules: {code: tbdy2018, dimensions: 3, period_s: 0.8}
formats: [at2]
plots: false
