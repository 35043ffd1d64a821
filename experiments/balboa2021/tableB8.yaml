description: Size of the robust test with a mean, under Student t GARCH, in longer samples
extends: balboa2021/tableB7
grid:
  T: 1000
