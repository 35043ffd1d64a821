description: Bias and RMSE of the interior fits, with d2 = 0.2
extends: voges2019/_common
grid:
  d2: 0.2
