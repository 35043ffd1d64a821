description: Size of the robust test with a mean, under Gaussian GARCH, in longer samples
extends: balboa2021/tableB5
grid:
  T: 1000
