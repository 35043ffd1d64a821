description: Size and power of the same tests when calibrated, on the first of the same samples
extends: race/_situations
grid:
  b: [0, 0.4]
methods:
  - {method: ch06, calibrate: 199, stop_early: true}
  - {method: hv08, calibrate: 199, stop_early: true}
  - {method: srfb18, calibrate: 199, stop_early: true}
  - {method: ldr, calibrate: 199, stop_early: true}
  - {method: r08, calibrate: 199, stop_early: true}
  - {method: wwc15, calibrate: 199, stop_early: true}
  - {method: n10, calibrate: 199, stop_early: true}
  - {method: mv04, calibrate: 199, stop_early: true}
  # draws: 0 spares the asymptotic p-value, which full_sample has.
  - {method: hb_full, calibrate: 199, stop_early: true, draws: 0}
  - {method: wwc_full, calibrate: 199, stop_early: true, draws: 0}
  - {method: eg_adf, calibrate: 199, stop_early: true, draws: 0}
  - {method: eg_pp_rho, calibrate: 199, stop_early: true, draws: 0}
  - {method: eg_pp_t, calibrate: 199, stop_early: true, draws: 0}
  - {method: eg_mrr, calibrate: 199, stop_early: true, draws: 0}
  - {method: eg_gph, calibrate: 199, stop_early: true, draws: 0}
  - {method: eg_lm, calibrate: 199, stop_early: true, draws: 0}
  - {method: gph_residual, calibrate: 199, stop_early: true, draws: 0}
measures:
  - rejection
  - {name: warned, share: warn_lead or warn_memory or warn_drift or warn_shifts}
reps: 1000
