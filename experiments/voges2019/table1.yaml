description: Bias and RMSE of the interior fits, with d2 = 0.4
extends: voges2019/_common
