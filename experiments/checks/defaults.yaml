description: Size of every test with its defaults on ordinary data, and its power beside it
# The target: no size above 12%. docs/calibration.md names the tests that miss it.
# The tests of no cointegration are calibrated, as on one data set, but with 39 draws, which costs them some power.
extends: checks/_ordinary
methods:
  - &own {method: verdict, when: "case == 'unrelated' or case == 'cointegrated'"}
  - {<<: *own, method: lw_coherence}
  - &calibrated {<<: *own, method: hv08, calibrate: 39, stop_early: true}
  - {<<: *calibrated, method: ch06}
  - {<<: *calibrated, method: ldr}
  - {<<: *calibrated, method: srfb18}
  - {<<: *calibrated, method: r08}
  - {<<: *calibrated, method: wwc15}
  - {<<: *calibrated, method: n10}
  - {<<: *calibrated, method: mv04}
  - &simulated {<<: *calibrated, method: eg_adf, draws: 0}
  - {<<: *simulated, method: eg_pp_rho}
  - {<<: *simulated, method: eg_pp_t}
  - {<<: *simulated, method: eg_mrr}
  - {<<: *simulated, method: eg_gph}
  - {<<: *simulated, method: eg_lm}
  - {<<: *simulated, method: gph_residual}
  - {<<: *simulated, method: hb_full}
  - {<<: *simulated, method: hb_split}
  - {<<: *simulated, method: hb_split_star}
  - {<<: *simulated, method: hb_forward}
  - {<<: *simulated, method: hb_backward}
  - {<<: *simulated, method: hb_rolling}
  - {<<: *simulated, method: hb_rolling_star}
  - {<<: *simulated, method: wwc_full}
  - {<<: *simulated, method: wwc_split}
  - {<<: *simulated, method: wwc_split_star}
  - {<<: *simulated, method: wwc_forward}
  - {<<: *simulated, method: wwc_backward}
  - {<<: *simulated, method: wwc_rolling}
  - {<<: *simulated, method: wwc_rolling_star}
  - &memories {method: equal_d, when: "case == 'unrelated' or case == 'less memory'"}
  - {<<: *memories, method: lm_fgls, d: "${cell.d}"}
  - {<<: *memories, method: lm_mle, d: "${cell.d}"}
  - {<<: *memories, method: bh, d: "${cell.d}"}
  - &walks {method: adf, when: "(case == 'unrelated' and d == 1) or case == 'less memory'"}
  - {<<: *walks, method: pp}
  - {<<: *walks, method: gph_unit_root}
  - {<<: *walks, method: fcvar_restriction, rank: 0, null_d: 1}
  - {method: kpss, when: "case == 'short memory' or case == 'long memory'"}
  - &spurious {method: qu11, when: "case == 'unrelated' or case == 'level shifts'"}
  - {<<: *spurious, method: mlws}
  - &seasonal {method: seasonal_lw, period: 12, when: "case == 'unrelated' or case == 'seasonal relation'"}
  - {<<: *seasonal, method: seasonal_gph}
  - {method: smlw, period: 12, when: "model == 'sarfima'"}
reps: 256
