description: Size of seven calibrated tests where the null model is known to fail, and how often it warns
dgp: {name: awkward, beta: 0}
grid:
  T: 250
  d: [0.4, 1]
  failures:
    - {failure: lead of 2, lead: 2}
    - {failure: weak lead of 2, lead: 2, lead_weight: 0.25}
    - {failure: lead of 15, lead: 15}
    - {failure: unequal memory, b: 0.2}
    - {failure: unequal and correlated, b: 0.2, rho: 0.9}
    - {failure: drift, drift: {by: d, 0.4: 0.03, 1: 0.3}}
    - {failure: weak drift, drift: {by: d, 0.4: 0.005, 1: 0.1}}
    - {failure: MA -0.5, ma: -0.5}
methods:
  - {method: ch06, calibrate: 19}
  - {method: hv08, calibrate: 19}
  - {method: srfb18, calibrate: 19}
  - {method: r08, calibrate: 19}
  - {method: wwc15, calibrate: 19}
  - {method: n10, calibrate: 19, when: d > 0.5}
  - {method: mv04, calibrate: 19, when: d > 0.5}
measures:
  - rejection
  - {name: asymptotic, share: asymptotic_pvalue <= 0.05}
  - {name: warned, share: warn_lead or warn_memory or warn_drift}
  - {name: rejection_unwarned, share: reject and not (warn_lead or warn_memory or warn_drift)}
table: {rows: [measure, failure, d], columns: [method], digits: 2}
reps: 500
