description: Size and size-adjusted power of every test of no cointegration, with its defaults, on common samples
extends: race/_situations
grid:
  b: [0, 0.2, 0.4]
methods: [
  lw_coherence, ch06, hv08, srfb18, ldr, r08, wwc15, n10, mv04, fcvar_rank, hb_full, wwc_full,
  eg_adf, eg_pp_rho, eg_pp_t, eg_mrr, eg_gph, eg_lm, gph_residual,
]
measures:
  - rejection
  - {name: adjusted_power, when: beta != 0}
null_cell: {b: 0}
reps: 2000
