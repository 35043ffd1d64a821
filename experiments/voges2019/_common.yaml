# What the tables of Voges (2019, chapter 5 and appendix D) have in common.
# Both models are the filter (1 - L)^-d (1 - L^13)^-d. They differ in how they start.
dgp:
  name: ${cell.model}
  periods: {by: model, sarfima: [1, 13], else: null}
  period: {by: model, garma: 13, else: null}
  type: {by: model, sarfima: mixed, else: II}
  burn: {by: model, sarfima: 250, else: 1000}
  demean: {by: model, sarfima: true, else: false}
grid:
  model: [sarfima, garma]
  beta: [0, 1]
  T: [500, 1000, 2000]
  delta_m: [0.55, 0.6, 0.65]
  d2: 0.4
  d1: ["${cell.d2} / 2", 0]
  phase: half
# The options are those that reproduce the printed numbers: a local search from the true values, with the fits that
# end on a bound thrown away. That flatters beta, so the defaults differ; see docs/papers/voges2019.md.
methods:
  - method: smlw
    period: 13
    delta_m: ${cell.delta_m}
    guard: false
    trend: none
    seasons: null
    beta_bounds: [-5, 5]
    phase: ${cell.phase}
    optimizer: local
    start: ["${cell.d1}", "${cell.d2}", "${cell.beta}"]
    d_bounds: [-0.001, 0.496]
    covariance: paper
    keep: interior
measures: ["bias:d1", "bias:d2", "bias:beta", "rmse:d1", "rmse:d2", "rmse:beta", kept]
table: {rows: [model, measure, beta, T], columns: [delta_m, d1]}
reps: 10000  # drawn; as few as a sixth are kept
