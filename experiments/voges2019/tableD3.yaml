description: Bias and RMSE of the interior fits, with d2 = 0.4 and the phase pi (d2 - d1)
extends: voges2019/_common
grid:
  phase: full
