description: Mean and MSE of memories in longer samples (GARCH alpha = 0.1 unless beta = 0)
extends: balboa2021/tableB2
grid:
  T: 1000
