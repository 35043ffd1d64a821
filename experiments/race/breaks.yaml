description: Size and size-adjusted power of the two families of break tests, with their defaults, on common samples
# The error is continuous at the break: a jump there would give the tests power that is not due to cointegration.
dgp: {name: segmented, join: continuous}
grid:
  situations:
    - {situation: plain}
    - {situation: plain, d: 0.7}
    - {situation: correlation 0.9, rho: 0.9}
    - {situation: AR 0.5, phi: 0.5}
    - {situation: AR -0.5, phi: -0.5}
    - {situation: means, mu_y: 50, mu_x: -20}
  stretches:
    - {stretch: never, b: 0, lam: 1, cointegrated: first}
    - {stretch: always, b: 0.4, lam: 1, cointegrated: first}
    - {stretch: first half, b: 0.4, lam: 0.5, cointegrated: first}
    - {stretch: last half, b: 0.4, lam: 0.5, cointegrated: last}
  T: 250
  d: 1
methods: [
  hb_full, hb_split, hb_split_star, hb_forward, hb_backward, hb_rolling, hb_rolling_star,
  wwc_full, wwc_split, wwc_split_star, wwc_forward, wwc_backward, wwc_rolling, wwc_rolling_star,
  {name: hb_rolling_lags, method: hb_rolling, lags: schwert, robust: true},   # as advised for real data
]
measures: [rejection, adjusted_power]
null_cell: {stretch: never, b: 0, lam: 1, cointegrated: first}
table: {rows: [situation, d, method], columns: [measure, stretch], digits: 2}
reps: 1000
