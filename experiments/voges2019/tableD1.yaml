description: Wald tests that d1, d2 or beta is 0, among the interior fits of the GARMA model
extends: voges2019/table2
grid:
  model: garma
