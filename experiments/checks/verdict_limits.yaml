description: The verdict beyond the race, with strong cointegration, three series, a lag, a curved trend and much noise
dgp:
  name: ${cell.model}
  add: [{name: noise, sd: "${cell.noise}"}, {name: trend, slope: 0, curvature: "${cell.curvature}"}]
grid:
  T: 250
  d: 1
  designs:
    - {situation: plain, model: awkward, d: 0.6, b: [0.4, 1]}
    - {situation: plain, model: awkward, b: 1}
    - {situation: AR 0.5, model: awkward, phi: 0.5, b: 1}
    - {situation: drift, model: awkward, drift: 0.2, b: 1}
    - {situation: three series, model: triangular, p: 3, b: [0, 0.4]}
    - {situation: noise and correlation, model: independent, rho: 0.9, noise: 1, d: [1, 0.6], b: 0}
    - {situation: unrelated but correlated, model: awkward, beta: 0, rho: 0.9, b: 0.2}
    - {situation: unrelated with one quadratic trend, model: awkward, beta: 0, b: 0, curvature: 0.004}
    # y - x is minus the last shock of x, plus noise of sd 0.1. So y is the lag of x, plus that noise.
    - {situation: a walk and its own lag, model: awkward, b: 1, rho: -0.995}
methods: [verdict]
measures:
  - rejection
  - {name: no_evidence, share: not reject and not undecided}
table: {rows: [situation, d, b], columns: [measure], digits: 2}
reps: 1000
