# Ground-motion models scored against records (EDR, LLH, LH and NSE), with trellis plots.
kind: gmpe-ranking
records:
  flatfile: flatfile.csv      # or `library: NAME`, or `path` with `metadata`; needs magnitude, distance and Vs30
  # units: g                  # where the table does not say
  # measure: geomean
  # where: {mw: [4, 8], rjb_km: [0, 200]}
models: [KAAH15, ASB14, Bnd14, CY08, Zh06]
periods: [0, 0.1, 0.2, 0.5, 1, 2, 3]   # in s; 0 is PGA
# trellis: {magnitudes: [5, 6, 7, 8], rjb_km: [2.5, 50, 100], vs30_m_s: 760}
