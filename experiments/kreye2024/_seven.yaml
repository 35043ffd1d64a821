# What the tables of size and power in Kreye (2024) have in common.
dgp: scenarios
grid:
  T: [250, 500]
# The paper fits no level, and reads the backward windows in reversed time. wwc_full is compared with chi2(1).
# The other critical values are those printed in its Table 1; at any other T, a test simulates its own.
methods:
  - method: wwc_full
    trend: none
    draws: 0
    reject: {by: alpha, 0.01: statistic > 6.635, 0.05: statistic > 3.841, 0.1: statistic > 2.706}
  - method: wwc_split
    trend: none
    alpha: ${cell.alpha}
    draws: &own {by: T, 250: 0, 500: 0, else: 1999}
    reject:
      by: T
      250: {by: alpha, 0.01: statistic > 26.457, 0.05: statistic > 12.322, 0.1: statistic > 8.162}
      500: {by: alpha, 0.01: statistic > 16.973, 0.05: statistic > 8.860, 0.1: statistic > 6.163}
      else: reject
  - method: wwc_split_star
    trend: none
    alpha: ${cell.alpha}
    draws: *own
    reject:
      by: T
      250: {by: alpha, 0.01: statistic > 26.714, 0.05: statistic > 12.490, 0.1: statistic > 8.295}
      500: {by: alpha, 0.01: statistic > 17.268, 0.05: statistic > 8.979, 0.1: statistic > 6.268}
      else: reject
  - method: wwc_forward
    trend: none
    alpha: ${cell.alpha}
    draws: *own
    reject:
      by: T
      250: {by: alpha, 0.01: statistic > 24.647, 0.05: statistic > 12.223, 0.1: statistic > 8.218}
      500: {by: alpha, 0.01: statistic > 17.252, 0.05: statistic > 9.339, 0.1: statistic > 6.669}
      else: reject
  - method: wwc_backward
    trend: none
    reverse: true
    alpha: ${cell.alpha}
    draws: *own
    reject:
      by: T
      250: {by: alpha, 0.01: statistic > 17.091, 0.05: statistic > 7.847, 0.1: statistic > 5.327}
      500: {by: alpha, 0.01: statistic > 11.261, 0.05: statistic > 6.055, 0.1: statistic > 4.247}
      else: reject
  - method: wwc_rolling
    trend: none
    alpha: ${cell.alpha}
    draws: *own
    reject:
      by: T
      250: {by: alpha, 0.01: statistic > 47.088, 0.05: statistic > 22.220, 0.1: statistic > 14.654}
      500: {by: alpha, 0.01: statistic > 27.178, 0.05: statistic > 14.746, 0.1: statistic > 10.572}
      else: reject
  - method: wwc_rolling_star
    trend: none
    alpha: ${cell.alpha}
    draws: *own
    reject:
      by: T
      250: {by: alpha, 0.01: statistic > 47.228, 0.05: statistic > 22.220, 0.1: statistic > 14.655}
      500: {by: alpha, 0.01: statistic > 27.178, 0.05: statistic > 14.759, 0.1: statistic > 10.585}
      else: reject
reps: 5000
