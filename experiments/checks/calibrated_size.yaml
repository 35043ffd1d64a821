description: Size of seven calibrated tests in 18 ordinary cells, and their power in one
# The target: every calibrated size in [0.005, 0.11] (n10: up to 0.12), each test's mean size in [0.025, 0.065],
# a warning in at most 15% of the samples, and power of at least 0.85. `python docs/remake.py` checks it.
dgp: ${cell.model}
grid:
  T: 250
  designs:
    - {model: independent, b: 0, d: [0.4, 0.7, 1], rho: [0, 0.9], phi: [0, 0.5, -0.5]}
    - {model: triangular, b: 1, d: 1, rho: 0, phi: 0}
methods:
  - {method: ch06, calibrate: 99}
  - {method: hv08, calibrate: 99}
  - {method: srfb18, calibrate: 99}
  - {method: r08, calibrate: 99}
  - {method: wwc15, calibrate: 99}
  - {method: n10, calibrate: 99, when: d > 0.5}
  - {method: mv04, calibrate: 99, when: d > 0.5}
measures:
  - rejection
  - {name: asymptotic, share: asymptotic_pvalue <= 0.05}
  - {name: warned, share: warn_lead or warn_memory or warn_drift}
table: {rows: [measure, b, d, rho, phi], columns: [method]}
reps: 1000
