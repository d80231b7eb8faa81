kind: select
records: {path: records/, metadata: metadata.csv}
target: {code: tbdy2018, ss: 1.09, s1: 0.30, site_class: ZC, level: DD-2}
rules: {code: tbdy2018, dimensions: 3, period_s: 1.0}
scenario: {mw: 7.2, rrup_km: 15, vs30_mps: 450}
formats: [at2]
plots: false
