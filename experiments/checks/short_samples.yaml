description: Size at T = 100 of the tests that race/full_sample lacks. Below that, every test warns
dgp: independent
grid:
  T: 100
  d: [0, 0.4, 1]
methods:
  - {method: wwc_split, when: d == 1}
  - {method: wwc_split_star, when: d == 1}
  - {method: wwc_forward, when: d == 1}
  - {method: wwc_backward, when: d == 1}
  - {method: wwc_rolling, when: d == 1}
  - {method: wwc_rolling_star, when: d == 1}
  - {method: hb_split, when: d == 1}
  - {method: hb_split_star, when: d == 1}
  - {method: hb_forward, when: d == 1}
  - {method: hb_backward, when: d == 1}
  - {method: hb_rolling, when: d == 1}
  - {method: hb_rolling_star, when: d == 1}
  - {method: gph_unit_root, when: d == 1}
  - {method: adf, when: d == 1}
  - {method: pp, when: d == 1}
  - {method: kpss, when: d == 0}
  - {method: fcvar_restriction, rank: 0, null_d: 1, when: d == 1}
  - {method: lm_fgls, d: "${cell.d}", when: d > 0}
  - {method: lm_mle, d: "${cell.d}", when: d > 0}
  - {method: bh, d: "${cell.d}", when: d > 0}
  - {method: equal_d, when: d > 0}
  - {method: qu11, when: d > 0}
  - {method: mlws, when: d > 0}
  - {method: seasonal_lw, period: 4, delta_m: 0.5, when: d == 0}
  - {method: seasonal_gph, period: 4, delta_m: 0.5, when: d == 0}
  - {method: smlw, period: 4, delta_m: 0.5, when: d == 0}
measures: [rejection]
table: {rows: [method], columns: [d], digits: 2}
reps: 2000
