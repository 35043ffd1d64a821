description: Size and power of the same tests when calibrated, on the first of the same samples
extends: race/_situations
grid:
  b: [0, 0.4]
methods:
  - {method: ch06, calibrate: 39}
  - {method: hv08, calibrate: 39}
  - {method: srfb18, calibrate: 39}
  - {method: ldr, calibrate: 39}
  - {method: r08, calibrate: 39}
  - {method: wwc15, calibrate: 39}
  - {method: n10, calibrate: 39}
  - {method: mv04, calibrate: 39}
  - {method: fcvar_rank, calibrate: 39}
  # draws: 0 spares the asymptotic p-value, which full_sample has.
  - {method: hb_full, calibrate: 39, draws: 0}
  - {method: wwc_full, calibrate: 39, draws: 0}
  - {method: eg_adf, calibrate: 39, draws: 0}
  - {method: eg_pp_rho, calibrate: 39, draws: 0}
  - {method: eg_pp_t, calibrate: 39, draws: 0}
  - {method: eg_mrr, calibrate: 39, draws: 0}
  - {method: eg_gph, calibrate: 39, draws: 0}
  - {method: eg_lm, calibrate: 39, draws: 0}
  - {method: gph_residual, calibrate: 39, draws: 0}
measures:
  - rejection
  - {name: warned, share: warn_lead or warn_memory or warn_drift}
reps: 256
