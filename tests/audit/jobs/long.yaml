kind: select
records: {path: records/, metadata: metadata.csv}
target: {code: tbdy2018, ss: 1.3, s1: 0.37, site_class: ZC, level: DD-1}
rules: {code: tbdy2018, isolated: true, period_s: [1.4, 3.2]}
formats: [at2]
plots: false
