# For `mcsim worst`, which `make sizes` runs over rho, phi and d, and then over delta_m too.
description: Size of every test of no cointegration at T = 250
dgp: triangular
grid: {T: 250}
methods: [
  lw_coherence, ch06, hv08, srfb18, ldr, r08, wwc15, n10, mv04, fcvar_rank, hb_full, wwc_full,
  eg_adf, eg_pp_rho, eg_pp_t, eg_mrr, eg_gph, eg_lm, gph_residual,
]
reps: 1024
