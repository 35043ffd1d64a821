# The situations of the race: a plain one, and then one change at a time. b = 0 is the null, and so is beta = 0.
dgp:
  name: awkward
  dist: {by: dist, t5: {name: t5, shared_scale: true}, else: "${cell.dist}"}   # both series have their outliers at once
  add: [{name: noise, sd: "${cell.noise}"}, {name: level_shifts, shifts: "${cell.shifts}"}]
grid:
  situations:
    - {situation: plain}
    - {situation: plain, T: [100, 1000]}
    - {situation: plain, d: [0.7, 0.4]}
    - {situation: correlation 0.9, rho: 0.9}
    - {situation: AR 0.5, phi: 0.5}
    - {situation: AR -0.5, phi: -0.5}
    - {situation: AR and correlation, phi: 0.5, rho: 0.9}
    - {situation: MA -0.5, ma: -0.5}
    - {situation: fat tails, dist: t5}
    - {situation: GARCH, garch_alpha: 0.15, garch_beta: 0.8}
    - {situation: variance break, var_ratio: 9}
    - {situation: lead of 2, lead: 2}
    - {situation: weak lead of 2, lead: 2, lead_weight: 0.25}
    - {situation: lead of 1, lead: 1}
    - {situation: drift, drift: 0.2}
    - {situation: means, mu: [[50, -20]]}
    - {situation: noise, noise: 1}
    # These are never cointegrated: here b is the gap between the two memories.
    - {situation: unrelated, beta: 0}
    - {situation: unrelated but correlated, beta: 0, rho: 0.9}
    - {situation: level shifts, beta: 0, d: 0, shifts: 5}
  T: 250
  d: 1
table: {rows: [measure, b, situation, T, d], columns: [method], digits: 2}
