# What the tables of size and power in Rodrigues, Sibbertsen and Voges (2019) have in common.
grid:
  T: [250, 500]
  b: range(0, 0.55, 0.05)
  rho: 0
# The printed numbers take no supremum, and use the residuals of a regression in levels. hb_full is compared with
# chi2(1). The other critical values are those printed in Table 4.1; at any other T, a test simulates its own.
methods:
  - method: hb_split_star
    <<: &paper {d: 1, residuals: levels, scan: last, draws: {by: T, 250: 0, 500: 0, else: 9999}}
    reject: {by: T, 250: statistic > 5.960, 500: statistic > 5.737, else: reject}
  - method: hb_forward
    <<: *paper
    reject: {by: T, 250: statistic > 4.458, 500: statistic > 4.293, else: reject}
  - method: hb_backward
    <<: *paper
    reject: {by: T, 250: statistic > 4.471, 500: statistic > 4.296, else: reject}
  - method: hb_rolling
    <<: *paper
    reject: {by: T, 250: statistic > 4.112, 500: statistic > 3.955, else: reject}
  - {method: hb_full, d: 1, residuals: levels, draws: 0, reject: statistic > 3.841}
null_cell: {b: 0}
reps: 5000
