description: Size of the robust test with a mean, under Student t GARCH
extends: balboa2021/tableB5
grid:
  dist: t5
