description: Size of the 14 subsample tests with their defaults, on data with constants and correlated shocks
dgp: {name: segmented, rho: 0.5, mu_y: 100, mu_x: 50}
grid:
  T: 250
  d: [0.65, 1]
  # The default, and enough to leave little of the null law's own noise: 0.005 and 0.002 in a rate of 5%.
  draws: [1999, 9999]
methods:
  - {method: wwc_full, draws: "${cell.draws}"}
  - {method: wwc_split, draws: "${cell.draws}"}
  - {method: wwc_split_star, draws: "${cell.draws}"}
  - {method: wwc_forward, draws: "${cell.draws}"}
  - {method: wwc_backward, draws: "${cell.draws}"}
  - {method: wwc_rolling, draws: "${cell.draws}"}
  - {method: wwc_rolling_star, draws: "${cell.draws}"}
  - {method: hb_full, draws: "${cell.draws}"}
  - {method: hb_split, draws: "${cell.draws}"}
  - {method: hb_split_star, draws: "${cell.draws}"}
  - {method: hb_forward, draws: "${cell.draws}"}
  - {method: hb_backward, draws: "${cell.draws}"}
  - {method: hb_rolling, draws: "${cell.draws}"}
  - {method: hb_rolling_star, draws: "${cell.draws}"}
  - {name: hb_full_known_d, method: hb_full, d: "${cell.d}", draws: "${cell.draws}"}
  - {name: hb_split_known_d, method: hb_split, d: "${cell.d}", draws: "${cell.draws}"}
  - {name: hb_split_star_known_d, method: hb_split_star, d: "${cell.d}", draws: "${cell.draws}"}
  - {name: hb_forward_known_d, method: hb_forward, d: "${cell.d}", draws: "${cell.draws}"}
  - {name: hb_backward_known_d, method: hb_backward, d: "${cell.d}", draws: "${cell.draws}"}
  - {name: hb_rolling_known_d, method: hb_rolling, d: "${cell.d}", draws: "${cell.draws}"}
  - {name: hb_rolling_star_known_d, method: hb_rolling_star, d: "${cell.d}", draws: "${cell.draws}"}
table: {rows: [method], columns: [draws, d]}
reps: 10000
