kind: isolation
building:
  base_mass_t: 600
  damping: 0.05
  storeys:
    - {height_m: 4.0, mass_t: 500, stiffness_kn_m: 900000}
    - {height_m: 3.2, mass_t: 450, stiffness_kn_m: 800000}
    - {height_m: 3.2, mass_t: 350, stiffness_kn_m: 600000}
  plan: {x_m: 30, y_m: 18, eccentricity_x_m: 0.6, eccentricity_y_m: 0.2}
  vertical_period_s: 0.06
isolator: {type: bilinear, k1_kn_m: 100000, k2_kn_m: 10000, fy_kn: 700, coupled: true, bounds: tbdy2018}
target: {code: tbdy2018, ss: 1.3, s1: 0.37, site_class: ZC, level: DD-1}
static: {performance: KK, wind_kn: 400}
records: {path: long/records/at2/}
plots: false
